"""The witness rule: each mix under a segment's pads has passed in the segment's fleet, or is used as is."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, NotRequired, TypedDict, cast

from django.db.models import Exists, OuterRef, Q, QuerySet

from analytics.limits.current import stale_fleets
from analytics.limits.models import Snapshot
from analytics.verdicts.models import RELEASABLE, MixStatus, MixVerdict
from analytics.verdicts.stored import mix_status, newest, of_mix, weak_verdicts
from process.coupons.models import Coupon, CouponStatus, Exclusion, Result
from process.coupons.origins import PURPOSE
from process.rules.wording import listed
from process.travelers.models import PadWork, Record, Traveler
from process.travelers.pad_work import bonds

_FLEET = OuterRef("traveler__segment__fleet")


class BondedMix(NamedTuple):
    """A mix under a segment's pads. `process` is None while it has no verdict.

    It `is_being_judged` if one of its coupons has changed, in any fleet, since that fleet's verdicts were stored.
    """

    id: int
    code: str
    lot: str
    verdict: str
    process: str | None
    is_being_judged: bool

    @property
    def is_releasable(self) -> bool:
        return self.verdict in RELEASABLE and not self.is_being_judged


class WitnessCoupon(TypedDict):
    serial: str
    load: str
    geometry: str
    strength_mpa: float | None
    failure_mode: str
    simulated: bool
    purpose: NotRequired[str]


class MixWitnesses(TypedDict):
    """One mix and its tested coupons. A release of version 1.0.0 stored no verdict."""

    mix: str
    coupons: list[WitnessCoupon]
    verdict: NotRequired[str]
    reasons: NotRequired[list[str]]


class WitnessEvidence(TypedDict):
    """What a release stores of this rule: each mix under the pads, with its verdict and its witnesses."""

    mixes: list[MixWitnesses]


def bonded_mixes(travelers: QuerySet[Traveler]) -> dict[int, list[BondedMix]]:
    """The mixes under the pads of each of these travelers, by its id, oldest first."""
    being_judged = _mixes_being_judged()
    # A verdict is sought once for each record, and not for each pad.
    in_place = Exists(bonds().filter(record=OuterRef("pk")))
    records = Record.objects.filter(in_place, traveler__in=travelers, mix__isnull=False).order_by("mix")
    rows = records.values_list(
        "traveler",
        "mix",
        "mix__code",
        "mix__lot__code",
        mix_status(fleet=_FLEET, mix=OuterRef("mix")),
        of_mix("process", fleet=_FLEET, mix=OuterRef("mix")),
    )
    mixes: dict[int, list[BondedMix]] = defaultdict(list)
    for traveler, mix_id, code, lot, verdict, process in rows:
        mix = BondedMix(mix_id, code, lot, verdict, process, mix_id in being_judged)
        if mix not in mixes[traveler]:
            mixes[traveler].append(mix)
    return dict(mixes)


def _mixes_being_judged() -> set[int]:
    """The ids of the mixes whose verdicts a stale fleet may be about to change.

    A coupon that is newer than its snapshot names them, or once did, or they have failed in another fleet.
    """
    mixes: set[int] = set()
    for fleet in stale_fleets():
        snapshots = Snapshot.objects.filter(fleet=fleet).order_by("-number")
        last_result, last_exclusion = snapshots.values_list("last_result", "last_exclusion").first() or (0, 0)
        changed = Q(coupon__in=Result.objects.filter(fleet=fleet, pk__gt=last_result).values("coupon"))
        changed |= Q(coupon__in=Exclusion.objects.filter(fleet=fleet, pk__gt=last_exclusion).values("coupon"))
        mixes.update(Result.objects.filter(changed, mix__isnull=False).values_list("mix", flat=True))
        passed = newest(MixVerdict.objects.filter(fleet=fleet), "mix").filter(verdict=MixStatus.PASSED)
        mixes.update(passed.filter(mix__in=weak_verdicts().values("mix")).values_list("mix", flat=True))
    return mixes


def pending_bonds() -> QuerySet[PadWork]:
    """The bonds that count, in every fleet, whose mix has no witness yet that can be judged."""
    being_judged = _mixes_being_judged()
    # For `IS NOT NULL` in place of `> 0`, SQLite would read every record.
    records = Record.objects.filter(mix__gt=0).exclude(mix__in=being_judged)
    records = records.alias(verdict=mix_status(fleet=_FLEET, mix=OuterRef("mix")))
    return bonds().filter(record__in=records.filter(verdict=MixStatus.PENDING))


def witness_evidence(fleet_id: int, mixes: Sequence[BondedMix]) -> WitnessEvidence:
    """These mixes, each with its verdict and its tested coupons. Another fleet's are out of this one's sight."""
    evidence: dict[int, MixWitnesses] = {}
    for mix in mixes:
        stored = MixVerdict.objects.filter(fleet=fleet_id, mix=mix.id).order_by("-pk")
        reasons = stored.values_list("reasons", flat=True).first() or []
        verdict = MixStatus.PENDING.value if mix.is_being_judged else mix.verdict
        evidence[mix.id] = {"mix": mix.code, "verdict": verdict, "reasons": reasons, "coupons": []}
    coupons = Coupon.objects.filter(status=CouponStatus.TESTED, fleet=fleet_id, mix__in=list(evidence)).order_by("key")
    for coupon in coupons.values("mix", *WitnessCoupon.__required_keys__, effective_purpose=PURPOSE):
        mix_id = coupon.pop("mix")
        coupon["purpose"] = coupon.pop("effective_purpose")
        in_order = {name: coupon[name] for name in WitnessCoupon.__annotations__}
        evidence[mix_id]["coupons"].append(cast(WitnessCoupon, in_order))
    return {"mixes": list(evidence.values())}


def mix_in_the_way(mix: BondedMix) -> str:
    """Why a mix's pads cannot be released, in words."""
    if mix.is_being_judged:
        return f"Mix {mix.code} has a new or changed coupon, and is being judged. Try again in a moment."
    if mix.verdict == MixStatus.FAILED:
        return f"Mix {mix.code} failed, and quality has not decided it."
    if mix.verdict == MixStatus.REJECTED:
        return f"Mix {mix.code} is rejected."
    return f"Mix {mix.code} has no witness in this fleet that can be judged yet."


def witnesses_lacking(pads_without_mix: Sequence[str], mixes: Sequence[BondedMix]) -> str:
    """Why the rule fails, in words."""
    sentences = [mix_in_the_way(mix) for mix in mixes if not mix.is_releasable]
    if pads_without_mix:
        sentences.insert(0, f"No mix is on record for {listed(pads_without_mix)}, so no coupon witnesses that bond.")
    return " ".join(sentences)


def witnesses_found(mixes: Sequence[BondedMix]) -> str:
    """Why the rule is met, in words."""
    sentences = []
    if passed := [mix.code for mix in mixes if mix.verdict == MixStatus.PASSED]:
        sentences.append(f"Passed: {listed(passed)}.")
    if used := [mix.code for mix in mixes if mix.verdict == MixStatus.USED_AS_IS]:
        sentences.append(f"Failed, and used as is by quality: {listed(used)}.")
    return " ".join(sentences) or "No mix is on record."
