"""A fleet's tested coupons as one snapshot had them: which counted, in which process, and why the others did not."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from django.db.models import Q, QuerySet

from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import Coupon
from analytics.verdicts.counting import TestedCoupon, purpose_counts
from analytics.verdicts.models import MixStatus, MixVerdict
from analytics.verdicts.stored import FleetVerdicts
from process.coupons.models import Result
from process.fleets.models import Fleet
from process.supplies.models import Lot, Mix
from process.travelers.models import Record, Traveler
from process.travelers.pad_work import bonds
from process.travelers.states import TravelerStatus


class ReportedMix(NamedTuple):
    """A mix in one fleet. `segments` is how many of the fleet's have pads of it in place."""

    code: str
    lot: str
    verdict: str
    reasons: list[str]
    segments: int
    simulated: bool


class ReportedLot(NamedTuple):
    code: str
    verdict: str
    reasons: list[str]


class UncountedCoupon(NamedTuple):
    coupon: Coupon
    why: str


@dataclass(frozen=True)
class ReportedCoupons:
    """`counted` is by process, and `mixes` by code, in the order of mixing. `later` have a result since the inputs."""

    counted: dict[str | None, list[Coupon]]
    uncounted: list[UncountedCoupon]
    later: list[Coupon]
    mixes: dict[str, ReportedMix]
    lots: list[ReportedLot]

    @classmethod
    def read(cls, fleet: Fleet, inputs: SnapshotInputs) -> Self:
        """Call it inside `reading()`."""
        verdicts = inputs.verdicts(fleet)
        tested = inputs.tested(fleet)
        counted = inputs.counted(fleet)
        counted_results = {each.result_id for coupons in counted.values() for each in coupons}
        uncounted = [
            UncountedCoupon(each.coupon, _why_not_counted(each, verdicts))
            for each in tested
            if each.result_id not in counted_results
        ]
        excluded = inputs.results(fleet).filter(excluded=True)
        uncounted += [UncountedCoupon(coupon, "It is excluded.") for coupon in _coupons(excluded)]
        lots = Lot.objects.filter(pk__in=list(verdicts.lots)).order_by("pk").values_list("pk", "code")
        return cls(
            counted={process: [each.coupon for each in coupons] for process, coupons in counted.items()},
            uncounted=uncounted,
            later=_coupons(Result.objects.filter(fleet=fleet, pk__gt=inputs.last_result)),
            mixes=_mixes(fleet, verdicts),
            lots=[ReportedLot(code, verdicts.lots[pk].verdict, verdicts.lots[pk].reasons) for pk, code in lots],
        )


def _coupons(results: QuerySet[Any]) -> list[Coupon]:
    columns = ("coupon__serial", "load", "geometry", "strength_mpa", "failure_mode", "mix__code")
    return [Coupon(*row) for row in results.order_by("pk").values_list(*columns)]


def _why_not_counted(tested: TestedCoupon, verdicts: FleetVerdicts) -> str:
    verdict = verdicts.mixes.get(tested.mix_id or 0)
    if not purpose_counts(tested.purpose, lot_was_accepted=True):
        return f"Its purpose is {tested.purpose}, which never counts."
    if verdict and not verdict.counts:
        return "Its mix is rejected."
    return "Its purpose is lot acceptance, and quality has not accepted its lot."


def mixes_of(fleet: Fleet) -> QuerySet[Mix]:
    """Each mix that has, or has had, a result, a verdict or a bond in this fleet."""
    return Mix.objects.filter(
        Q(pk__in=Result.objects.filter(fleet=fleet).values("mix"))
        | Q(pk__in=MixVerdict.objects.filter(fleet=fleet).values("mix"))
        | Q(pk__in=Record.objects.filter(traveler__segment__fleet=fleet).values("mix"))
    )


def _mixes(fleet: Fleet, verdicts: FleetVerdicts) -> dict[str, ReportedMix]:
    travelers = Traveler.objects.filter(segment__fleet=fleet).exclude(status=TravelerStatus.SCRAPPED)
    in_place = bonds().filter(traveler__in=travelers).values_list("traveler", "mix").distinct()
    segments = Counter(mix_id for _, mix_id in in_place)
    unjudged = MixVerdict(verdict=MixStatus.PENDING.value, reasons=["It has not been judged."])
    rows = mixes_of(fleet).order_by("mixed_at", "pk").values_list("pk", "code", "lot__code", "simulated")
    mixes = {}
    for pk, code, lot, simulated in rows:
        verdict = verdicts.mixes.get(pk, unjudged)
        mixes[code] = ReportedMix(code, lot, verdict.verdict, verdict.reasons, segments[pk], simulated)
    return mixes
