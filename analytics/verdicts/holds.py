"""The nonconformances that a rejected mix raises, and whether quality has let any of its pads stay."""

from collections import defaultdict
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from analytics.verdicts.models import LotVerdict, RejectionHold, Verdict
from analytics.verdicts.stored import Rejections
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.quality.models import Cause
from process.supplies.models import Mix
from process.travelers.history import load_history
from process.travelers.models import PadWork, Record
from process.travelers.pad_work import bonds
from process.travelers.services import holding, storing
from process.travelers.states import TravelerStatus


def _rejected_bonds(rejections: Rejections) -> QuerySet[PadWork]:
    """The bonds of rejected mixes that still count, on segments that are not scrapped."""
    mixes = Mix.objects.filter(rejections.among())
    records = Record.objects.filter(mix__in=mixes).exclude(traveler__status=TravelerStatus.SCRAPPED)
    return bonds().filter(record__in=records)


def mixes_kept_in(fleet: Fleet, rejections: Rejections) -> set[int]:
    """The rejected mixes with a pad that is still in place, though its nonconformance is closed.

    Only such a pad can be released, by a waiver. So its mix's coupons count again from then on.
    """
    holds = RejectionHold.objects.filter(mix=OuterRef("mix"), nonconformance__segment=OuterRef("traveler__segment"))
    in_place = _rejected_bonds(rejections).filter(traveler__segment__fleet=fleet)
    kept = in_place.filter(Exists(holds), ~Exists(holds.filter(nonconformance__disposition=None)))
    return set(kept.values_list("mix", flat=True))


def unheld_bonds(rejections: Rejections) -> dict[tuple[str, int, int], list[tuple[str, str]]]:
    """The pads and steps of rejected mixes that have had no nonconformance, by serial, mix id and lot id."""
    held = set(RejectionHold.objects.values_list("nonconformance__segment__serial", "mix", "rejection"))
    rows = _rejected_bonds(rejections).order_by("traveler", "mix", "pk")
    unheld = defaultdict(list)
    for serial, mix_id, lot_id, pad, step in rows.values_list(
        "traveler__segment__serial", "mix", "mix__lot", "pad", "step"
    ):
        standing = (rejections.mixes.get(mix_id), rejections.lots.get(lot_id))
        if not any((serial, mix_id, rejection.entered_at) in held for rejection in standing if rejection):
            unheld[serial, mix_id, lot_id].append((pad, step))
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
        pads = {pad for pad, _ in work}
        raised = holding.store_nonconformance(
            history,
            rejection.by,
            _description(mix, rejection, history.segment.fleet_id),
            cause=Cause.REPORTED,
            step=work[0][1],
            pads=[pad for pad in history.pads if pad in pads],
        )
        hold = ledger.store(RejectionHold(nonconformance=raised, mix=mix, rejection=rejection.entered_at))
        storing.append("mix.pads_held", history, rejection.by, [hold], mix=mix.code, nonconformance=raised.pk)
        storing.refresh(history)


def _description(mix: Mix, rejection: Verdict, fleet_id: int) -> str:
    what = f"Lot {mix.lot}, and so its mix {mix}," if isinstance(rejection, LotVerdict) else f"Mix {mix}"
    if rejection.fleet_id != fleet_id:
        # The reason may quote the other fleet's coupons.
        return f"{what} was rejected in another fleet."
    return f"{what} was rejected: {rejection.reason}"
