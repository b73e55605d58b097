"""The nonconformances that a rejected mix raises, and whether quality has let any of its pads stay."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from analytics.verdicts.models import LotVerdict, RejectionHold, Verdict
from analytics.verdicts.stored import Rejections
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.quality.models import Cause
from process.supplies.models import Mix
from process.travelers.history import load_history
from process.travelers.models import Record
from process.travelers.pad_work import bonds
from process.travelers.services import holding, storing
from process.travelers.states import TravelerStatus


class RejectedBond(NamedTuple):
    """One pad's bond of a rejected mix. `is_held` and `is_open` are about the nonconformances of that attempt."""

    serial: str
    mix_id: int
    lot_id: int
    pad: str
    attempt: int
    step: str
    is_held: bool
    is_open: bool


def _rejected_bonds(rejections: Rejections, fleet: Fleet | None = None) -> Iterator[RejectedBond]:
    """The bonds of rejected mixes that still count, on segments that are not scrapped, in one fleet or in all."""
    mixes = Mix.objects.filter(rejections.among())
    records = Record.objects.filter(mix__in=mixes).exclude(traveler__status=TravelerStatus.SCRAPPED)
    if fleet:
        records = records.filter(traveler__segment__fleet=fleet)
    holds = defaultdict(list)
    for serial, mix_id, rejected_at, attempts, disposition in RejectionHold.objects.filter(mix__in=mixes).values_list(
        "nonconformance__segment__serial", "mix", "rejection", "attempts", "nonconformance__disposition"
    ):
        holds[serial, mix_id].append((rejected_at, attempts, disposition))

    rows = bonds().filter(record__in=records).order_by("traveler", "mix", "pk")
    for serial, mix_id, lot_id, pad, attempt, step in rows.values_list(
        "traveler__segment__serial", "mix", "mix__lot", "pad", "attempt", "step"
    ):
        standing = [each.entered_at for each in (rejections.mixes.get(mix_id), rejections.lots.get(lot_id)) if each]
        dispositions = [
            disposition
            for rejected_at, attempts, disposition in holds[serial, mix_id]
            if rejected_at in standing and attempts.get(pad) == attempt
        ]
        yield RejectedBond(serial, mix_id, lot_id, pad, attempt, step, bool(dispositions), None in dispositions)


def mixes_kept_in(fleet: Fleet, rejections: Rejections) -> set[int]:
    """The rejected mixes with a pad that is still in place, though its nonconformance is closed.

    Only such a pad can be released, by a waiver. So its mix's coupons count again from then on.
    """
    return {bond.mix_id for bond in _rejected_bonds(rejections, fleet) if bond.is_held and not bond.is_open}


def unheld_bonds(rejections: Rejections) -> dict[tuple[str, int, int], list[RejectedBond]]:
    """The bonds of rejected mixes that have had no nonconformance, by serial, mix id and lot id."""
    unheld = defaultdict(list)
    for bond in _rejected_bonds(rejections):
        if not bond.is_held:
            unheld[bond.serial, bond.mix_id, bond.lot_id].append(bond)
    return dict(unheld)


@ledger.writing()
def hold_rejected_pads() -> None:
    """Raise a nonconformance on each segment that has pads of a rejected mix, in the name of whoever rejected it.

    A decision calls this, and so does the background job, for a bond that is recorded after the decision.
    """
    rejections = Rejections.now()
    for (serial, mix_id, lot_id), work in unheld_bonds(rejections).items():
        rejection: Any = rejections.of(mix_id, lot_id)
        history = load_history(serial)
        mix = Mix.objects.select_related("lot").get(pk=mix_id)
        attempts = {bond.pad: bond.attempt for bond in work}
        raised = holding.store_nonconformance(
            history,
            rejection.by,
            _description(mix, rejection, history.segment.fleet_id),
            cause=Cause.REPORTED,
            step=work[0].step,
            pads=[pad for pad in history.pads if pad in attempts],
        )
        hold = RejectionHold(nonconformance=raised, mix=mix, rejection=rejection.entered_at, attempts=attempts)
        ledger.store(hold)
        storing.append("mix.pads_held", history, rejection.by, [hold], mix=mix.code, nonconformance=raised.pk)
        storing.refresh(history)


def _description(mix: Mix, rejection: Verdict, fleet_id: int) -> str:
    what = f"Lot {mix.lot}, and so its mix {mix}," if isinstance(rejection, LotVerdict) else f"Mix {mix}"
    if rejection.fleet_id != fleet_id:
        # The reason may quote the other fleet's coupons.
        return f"{what} was rejected in another fleet."
    return f"{what} was rejected: {rejection.reason}"
