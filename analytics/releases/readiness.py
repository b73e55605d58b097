"""Whether a segment can be released. The release page and service, Today, the map and flags all ask `assess`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from django.db.models import QuerySet

from analytics.limits.documents import CurrentLimitsDocument, DoubtDocument
from analytics.limits.open_doubts import doubts_touching
from analytics.releases import rules
from analytics.releases.margin import margin_rule
from analytics.releases.rules import Rule
from analytics.releases.witness import BondedMix, bonded_mixes
from process.quality.models import Nonconformance
from process.recipes.processes import process_names
from process.travelers.models import Traveler
from process.travelers.pad_work import bonds
from process.travelers.states import TravelerStatus


class Readiness(NamedTuple):
    """What stands between one segment and its release, whoever signs it.

    `margin` is the rule for its processes. `doubts` are the open ones that touch it: they stop no release, but put
    it under review.
    """

    is_scrapped: bool
    is_finished: bool
    open_nonconformances: Sequence[int]
    pads_without_mix: Sequence[str]
    mixes: Sequence[BondedMix]
    margin: Rule
    doubts: Sequence[DoubtDocument]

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
        if self.pads_without_mix or not all(mix.is_releasable for mix in self.mixes):
            keys.append(rules.WITNESS)
        if not self.margin.passed:
            keys.append(rules.MARGIN)
        return keys


def assess(travelers: QuerySet[Traveler], limits: Mapping[int, CurrentLimitsDocument]) -> dict[int, Readiness]:
    """The readiness of any number of travelers, by id and oldest first, in a number of queries that does not grow.

    `limits` has the current limits of their fleets, by id. Call it inside `reading()` or `writing()`.
    """
    undecided = Nonconformance.objects.filter(segment__traveler__in=travelers, disposition=None)
    holds = _by_traveler(undecided.order_by("pk").values_list("segment__traveler", "pk"))
    unnamed = bonds().filter(traveler__in=travelers, mix=None)
    pads = _by_traveler(unnamed.order_by("pad").values_list("traveler", "pad").distinct())
    mixes = bonded_mixes(travelers)
    process_of_recipe = process_names()
    open_doubts = {fleet: [each for each in own["doubts"] if each["open"]] for fleet, own in limits.items()}

    @cache
    def margin_for(fleet: int, processes: tuple[str, ...]) -> Rule:
        return margin_rule(limits[fleet], processes)

    readiness = {}
    rows = travelers.order_by("pk").values_list("pk", "segment__fleet", "recipe", "status", "step")
    for pk, fleet, recipe, status, next_step in rows:
        own_mixes = mixes.get(pk, [])
        processes = tuple(
            dict.fromkeys([process_of_recipe[recipe], *(mix.process for mix in own_mixes if mix.process)])
        )
        readiness[pk] = Readiness(
            is_scrapped=status == TravelerStatus.SCRAPPED,
            is_finished=not next_step,
            open_nonconformances=holds.get(pk, ()),
            pads_without_mix=pads.get(pk, ()),
            mixes=own_mixes,
            margin=margin_for(fleet, processes),
            doubts=doubts_touching(open_doubts[fleet], processes, {mix.code: mix.lot for mix in own_mixes}),
        )
    return readiness


def _by_traveler(rows: Iterable[tuple[int, Any]]) -> dict[int, list[Any]]:
    grouped = defaultdict(list)
    for traveler, value in rows:
        grouped[traveler].append(value)
    return dict(grouped)
