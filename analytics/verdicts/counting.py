"""Which of a fleet's tested coupons count towards a limit, and towards that of which process."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from analytics.methods.strength import Coupon
from analytics.verdicts.models import MixStatus
from analytics.verdicts.stored import FleetVerdicts
from process.coupons.models import Exclusion, Result
from process.coupons.origins import entry_processes, purpose_of
from process.fleets.models import Fleet
from process.rules.specimens import LOT_ACCEPTANCE, QUALIFICATION, WITNESS
from process.supplies.models import Mix
from process.travelers.mix_processes import mix_processes

_DECIDED = (MixStatus.USED_AS_IS, MixStatus.REJECTED)
_AS_THE_METHODS_TAKE = ("coupon__serial", "load", "geometry", "strength_mpa", "failure_mode", "mix__code", "area_mm2")


class TestedCoupon(NamedTuple):
    """A coupon's result that is not excluded. `process` is None where it has a mix, whose process it has."""

    coupon: Coupon
    result_id: int
    mix_id: int | None
    purpose: str
    process: str | None
    simulated: bool


def results_at(fleet: Fleet, last_result: int, last_exclusion: int) -> QuerySet[Any]:
    """The result that each tested coupon then had, with whether it was `excluded`, and the `exclusion_reason`."""
    stated = Result.objects.filter(pk__lte=last_result)
    # `+ 0` keeps PostgreSQL from scanning a range of ids for each row, until it has analysed a large import.
    others = stated.filter(coupon=OuterRef("coupon")).alias(place=F("pk") + 0)
    replaced = Exists(others.filter(place__gt=OuterRef("pk")))
    last = Exclusion.objects.filter(coupon=OuterRef("coupon"), pk__lte=last_exclusion).order_by("-pk")
    return stated.filter(~replaced, fleet=fleet).annotate(
        excluded=Coalesce(Subquery(last.values("excluded")[:1]), False),
        exclusion_reason=Subquery(last.values("reason")[:1]),
    )


def load_tested(fleet: Fleet, results: QuerySet[Any]) -> list[TestedCoupon]:
    """Those of `results_at` that were not excluded, oldest first."""
    results = results.filter(excluded=False).order_by("pk")
    derived = dict(results.filter(mix=None, process=None).values_list("pk", "coupon__entered_at"))
    process_at = entry_processes(fleet) if derived else None
    tested = []
    for pk, mix_id, purpose, process, simulated, *values in results.values_list(
        "pk", "mix", "purpose", "process", "coupon__simulated", *_AS_THE_METHODS_TAKE
    ):
        if mix_id:
            process = None
        elif process_at and pk in derived:
            process = process_at(derived[pk])
        tested.append(TestedCoupon(Coupon(*values), pk, mix_id, purpose_of(purpose, bool(mix_id)), process, simulated))
    return tested


def purpose_counts(purpose: str, *, lot_was_accepted: bool) -> bool:
    """Whether a coupon made for this purpose counts, as long as its mix does."""
    return purpose in (WITNESS, QUALIFICATION) or (purpose == LOT_ACCEPTANCE and lot_was_accepted)


def counted_by_process(tested: Sequence[TestedCoupon], verdicts: FleetVerdicts) -> dict[str, list[TestedCoupon]]:
    """The coupons that count, by process. A mix that has no verdict yet is pending, and so counts."""
    accepted_lots = {lot_id for lot_id, verdict in verdicts.lots.items() if verdict.was_accepted}
    unjudged = {each.mix_id for each in tested if each.mix_id and each.mix_id not in verdicts.mixes}
    processes = mix_processes(Mix.objects.filter(pk__in=unjudged)) if unjudged else {}
    counted = defaultdict(list)
    for each in tested:
        verdict = verdicts.mixes.get(each.mix_id or 0)
        # Quality has accepted the lot, or has let pads of this mix stay though it failed or was rejected.
        is_accepted = verdict is not None and (verdict.lot_id in accepted_lots or verdict.verdict in _DECIDED)
        if not purpose_counts(each.purpose, lot_was_accepted=is_accepted):
            continue
        if verdict is None:
            counted[each.process or processes[each.mix_id or 0]].append(each)
        elif verdict.counts:
            counted[verdict.process].append(each)
    return dict(counted)


def method_coupons(tested: Iterable[TestedCoupon]) -> list[Coupon]:
    return [each.coupon for each in tested]


def count_simulated(tested: Iterable[TestedCoupon]) -> int:
    return sum(each.simulated for each in tested)
