"""All that a fleet's verdicts are judged from, read at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from django.db.models import Min, Q

from analytics.verdicts.counting import TestedCoupon
from analytics.verdicts.holds import mixes_kept_in
from analytics.verdicts.models import LotVerdict, MixVerdict
from analytics.verdicts.stored import FleetVerdicts, LastVerdicts, Rejections, failures_elsewhere
from process.coupons.models import Coupon, CouponStatus
from process.fleets.models import Fleet
from process.supplies.models import Lot, Mix
from process.travelers.mix_processes import mix_processes
from process.travelers.models import Record


class JudgedMix(NamedTuple):
    id: int
    code: str
    lot_id: int
    process: str


class JudgedLot(NamedTuple):
    id: int
    code: str
    quarantined: bool


@dataclass(frozen=True)
class FleetEvidence:
    """A fleet's coupons, its mixes and lots in the order of mixing, and what has been decided about them.

    `kept` are the rejected mixes that still hold a pad which quality has let stay. `excluded` are coupons' serials.
    """

    fleet: Fleet
    tested: Sequence[TestedCoupon]
    mixes: Sequence[JudgedMix]
    lots: Sequence[JudgedLot]
    before: FleetVerdicts
    rejections: Rejections
    failures_elsewhere: dict[int, int]
    kept: set[int]
    excluded: set[str]

    @classmethod
    def read(cls, fleet: Fleet, tested: Sequence[TestedCoupon], last: LastVerdicts) -> Self:
        """Call it inside `reading()`."""
        rejections = Rejections.now()
        elsewhere = failures_elsewhere(fleet)
        # A mix with no result is pending, which needs no row, unless another fleet or quality has found against it.
        in_trouble = rejections.among("mix", "mix__lot") | Q(mix__in=list(elsewhere))
        mixes = Mix.objects.filter(
            Q(pk__in=Coupon.objects.filter(in_trouble | Q(strength_mpa__isnull=False), fleet=fleet).values("mix"))
            | Q(pk__in=MixVerdict.objects.filter(fleet=fleet).values("mix"))
            | Q(pk__in=Record.objects.filter(in_trouble, traveler__segment__fleet=fleet).values("mix"))
        )
        processes = mix_processes(mixes)
        rows = mixes.order_by("mixed_at", "pk").values_list("pk", "code", "lot")
        judged = [JudgedMix(pk, code, lot_id, processes[pk]) for pk, code, lot_id in rows]
        lots = Lot.objects.filter(
            Q(pk__in={mix.lot_id for mix in judged}) | Q(pk__in=LotVerdict.objects.filter(fleet=fleet).values("lot"))
        )
        lots = lots.alias(first_mixed=Min("mixes__mixed_at")).order_by("first_mixed", "pk")
        return cls(
            fleet=fleet,
            tested=tested,
            mixes=judged,
            lots=[JudgedLot(*row) for row in lots.values_list("pk", "code", "quarantined")],
            before=FleetVerdicts.at(fleet, last),
            rejections=rejections,
            failures_elsewhere=elsewhere,
            kept=mixes_kept_in(fleet, rejections),
            excluded=set(fleet.coupons.filter(status=CouponStatus.EXCLUDED).values_list("serial", flat=True)),
        )

    def lot_was_accepted(self, lot_id: int) -> bool:
        verdict = self.before.lots.get(lot_id)
        return verdict is not None and verdict.was_accepted
