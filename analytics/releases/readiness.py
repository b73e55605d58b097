"""Whether a segment can be released. The release page and service, Today and review flags all ask `assess`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet

from analytics.limits.documents import CurrentLimitsDocument
from analytics.releases import rules
from analytics.releases.margin import margin_rule
from analytics.releases.rules import Rule
from analytics.releases.witness import unwitnessed_bonds
from process.quality.models import Nonconformance
from process.travelers.models import Traveler
from process.travelers.pad_work import bonds
from process.travelers.states import TravelerStatus


class Readiness(NamedTuple):
    """What stands between one segment and its release, whoever signs it. `margin` is its fleet's rule."""

    is_scrapped: bool
    is_finished: bool
    open_nonconformances: Sequence[int]
    pads_without_mix: Sequence[str]
    mixes_without_witness: Sequence[str]
    margin: Rule

    @property
    def unmet(self) -> list[str]:
        """The keys of the rules that fail. With none, the segment can be released without a waiver."""
        keys = []
        if self.is_scrapped:
            keys.append(rules.NOT_SCRAPPED)
        if not self.is_finished:
            keys.append(rules.STEPS_DONE)
        if self.open_nonconformances:
            keys.append(rules.NO_OPEN_NONCONFORMANCE)
        if self.pads_without_mix or self.mixes_without_witness:
            keys.append(rules.WITNESS)
        if not self.margin.passed:
            keys.append(rules.MARGIN)
        return keys


def assess(travelers: QuerySet[Traveler], limits: Mapping[int, CurrentLimitsDocument]) -> dict[int, Readiness]:
    """The readiness of any number of travelers, by id and oldest first, in four queries.

    `limits` has the current limits of their fleets, by id. Call it inside `reading()` or `writing()`.
    """
    margins = {fleet: margin_rule(of_fleet) for fleet, of_fleet in limits.items()}
    undecided = Nonconformance.objects.filter(segment__traveler__in=travelers, disposition=None)
    holds = _by_traveler(undecided.order_by("pk").values_list("segment__traveler", "pk"))
    unnamed = bonds().filter(traveler__in=travelers, mix=None)
    pads = _by_traveler(unnamed.order_by("pad").values_list("traveler", "pad").distinct())
    mixes = _by_traveler(unwitnessed_bonds(travelers).order_by("mix").values_list("traveler", "mix__code").distinct())
    rows = travelers.order_by("pk").values_list("pk", "segment__fleet", "status", "step")
    return {
        pk: Readiness(
            is_scrapped=status == TravelerStatus.SCRAPPED,
            is_finished=not next_step,
            open_nonconformances=holds.get(pk, ()),
            pads_without_mix=pads.get(pk, ()),
            mixes_without_witness=mixes.get(pk, ()),
            margin=margins[fleet],
        )
        for pk, fleet, status, next_step in rows
    }


def _by_traveler(rows: Iterable[tuple[int, Any]]) -> dict[int, list[Any]]:
    grouped = defaultdict(list)
    for traveler, value in rows:
        grouped[traveler].append(value)
    return dict(grouped)
