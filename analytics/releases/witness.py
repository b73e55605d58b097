"""The witness rule: each mix under a segment's pads has a tested coupon in the segment's fleet.

Only the fleet's own coupons count: another fleet's are in neither its limits nor its readers' sight.
"""

from collections.abc import Sequence
from typing import TypedDict, cast

from django.db.models import Exists, OuterRef, QuerySet

from process.coupons.models import Coupon, CouponStatus
from process.rules.wording import listed
from process.travelers.models import PadWork, Record, Traveler
from process.travelers.pad_work import bonds


class WitnessCoupon(TypedDict):
    serial: str
    load: str
    geometry: str
    strength_mpa: float | None
    failure_mode: str
    simulated: bool


class MixWitnesses(TypedDict):
    mix: str
    coupons: list[WitnessCoupon]


class WitnessEvidence(TypedDict):
    """What a release stores of this rule: each mix under the pads, with its witnesses."""

    mixes: list[MixWitnesses]


def _witnesses() -> QuerySet[Coupon]:
    return Coupon.objects.filter(status=CouponStatus.TESTED)


def unwitnessed_bonds(travelers: QuerySet[Traveler] | None = None) -> QuerySet[PadWork]:
    """The bonds that count and whose mix has no witness, on some travelers or on all."""
    is_witnessed = Exists(_witnesses().filter(mix=OuterRef("mix"), fleet=OuterRef("traveler__segment__fleet")))
    # A witness is sought once for each record, and not for each pad. For `IS NOT NULL` in place of `> 0`,
    # SQLite would read every record.
    records = Record.objects.filter(~is_witnessed, mix__gt=0)
    if travelers is not None:
        # Few bonds lack a witness. With `IN`, SQLite would start from the travelers, and read all their records.
        records = records.filter(Exists(travelers.filter(pk=OuterRef("traveler"))))
    return bonds().filter(record__in=records)


def witness_evidence(traveler: Traveler) -> WitnessEvidence:
    """Each mix under one segment's pads, oldest first, with its witnesses."""
    used = bonds().filter(traveler=traveler, mix__isnull=False).order_by("mix")
    mixes: dict[int, MixWitnesses] = {
        mix_id: {"mix": code, "coupons": []} for mix_id, code in used.values_list("mix", "mix__code").distinct()
    }
    coupons = _witnesses().filter(fleet=traveler.segment.fleet_id, mix__in=list(mixes)).order_by("key")
    for coupon in coupons.values("mix", *WitnessCoupon.__annotations__):
        mix_id = coupon.pop("mix")
        mixes[mix_id]["coupons"].append(cast(WitnessCoupon, coupon))
    return {"mixes": list(mixes.values())}


def witnesses_lacking(pads_without_mix: Sequence[str], mixes_without_witness: Sequence[str]) -> str:
    """Why the rule fails, in words."""
    sentences = []
    if pads_without_mix:
        sentences.append(f"No mix is on record for {listed(pads_without_mix)}, so no coupon witnesses that bond.")
    if mixes_without_witness:
        codes = listed(mixes_without_witness)
        which = f"Mix {codes} has" if len(mixes_without_witness) == 1 else f"Mixes {codes} have"
        sentences.append(f"{which} no coupon in this fleet that is tested and not excluded.")
    return " ".join(sentences)


def witnesses_found(evidence: WitnessEvidence) -> str:
    """Why the rule is met, in words."""
    if not evidence["mixes"]:
        return "No mix is on record."
    return f"Each mix has a tested coupon: {listed(each['mix'] for each in evidence['mixes'])}."
