"""Every write to coupons."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from process.coupons.changes import CouponChange, CouponOutcome
from process.coupons.entries import CouponEntry
from process.coupons.models import Coupon, CouponStatus, CouponValues, Exclusion, Result
from process.coupons.review import review_entries
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict
from process.rules.inputs import CODE_LENGTH, clean_text, fold
from process.rules.roles import May, require
from process.supplies.models import Mix

SERIALS_IN_EVENT = 100


@dataclass(frozen=True)
class CouponBatch:
    """What `record_coupons` did: a coupon and an outcome for each entry, in the order given."""

    coupons: list[Coupon]
    outcomes: list[CouponOutcome]

    @property
    def counts(self) -> dict[str, int]:
        """How many entries had each outcome."""
        return {outcome.value: count for outcome, count in Counter(self.outcomes).items()}

    def require_news(self) -> "CouponBatch":
        """Refuse a batch that changed nothing. In a form or a request, that is most likely a mistyped serial."""
        if set(self.outcomes) == {CouponOutcome.UNCHANGED}:
            what = f"Coupon {self.coupons[0]} is" if len(self.coupons) == 1 else "Each of these coupons is"
            raise Conflict(f"{what} already on record with these values.", field="serial", code="duplicate")
        return self


@ledger.writing()
def record_coupons(
    *,
    fleet: Fleet,
    entries: Sequence[CouponEntry],
    reason: str = "",
    confirm_units: bool = False,
    simulated: bool | None = None,
    query_tenfold: bool = False,
    actor: User,
) -> CouponBatch:
    """Register, give results to and correct coupons: all or none, as one event.

    An entry that contradicts the record is a `result_differs` conflict, unless there is a `reason` to correct it.
    A strength that looks like a unit slip is a `unit_slip` conflict, until `confirm_units`, here or on its entry.
    With `query_tenfold`, which forms give, so is one that looks like a slipped decimal point.
    A new coupon is simulated if its fleet or mix is, or a demo sign-in enters it, unless `simulated` says.
    """
    require(actor, May.RECORD_COUPONS)
    reason = clean_text(reason, "reason")
    review = review_entries(fleet, entries)
    review.refuse(correcting=bool(reason), confirm_units=confirm_units, query_tenfold=query_tenfold)

    coupons = []
    stored = []
    results = []
    for change in review.changes:
        coupon = change.coupon or _new_coupon(change, fleet, simulated, actor)
        coupons.append(coupon)
        if change.outcome == CouponOutcome.UNCHANGED:
            continue
        _set_values(coupon, change.values)
        stored.append(coupon)
        if coupon.strength_mpa is not None:
            why = reason if change.outcome == CouponOutcome.CORRECTED else ""
            results.append(Result(fleet=fleet, coupon=coupon, **change.values, reason=why, by=actor))
    batch = CouponBatch(coupons, [change.outcome for change in review.changes])
    if not stored:
        return batch
    _save_coupons(stored)
    Result.objects.bulk_create(results)

    kind = "coupon.recorded"
    data: dict[str, object] = {**batch.counts, "serials": [coupon.serial for coupon in stored[:SERIALS_IN_EVENT]]}
    if review.conflicts:
        kind = "coupon.corrected"
        data["reason"] = reason
    if reclassified := [change for change in review.changes if change.reclassified]:
        data["reclassified"] = [{"serial": str(change.coupon), **change.reclassified} for change in reclassified]
    if review.queries or (confirm_units and review.tenfold_queries) or any(entry.confirm_units for entry in entries):
        data["units_confirmed"] = True
    subject = stored[0] if len(stored) == 1 else fleet
    ledger.append(kind, actor=actor, subject=subject, fleet=fleet, rows=[*stored, *results], data=data)
    return batch


def _new_coupon(change: CouponChange, fleet: Fleet, simulated: bool | None, actor: User) -> Coupon:
    if simulated is None:
        mix = change.values["mix"]
        simulated = fleet.simulated or actor.demo or (mix is not None and mix.simulated)
    serial = change.entry.serial
    return Coupon(fleet=fleet, serial=serial, key=fold(serial), simulated=simulated, by=actor)


def _set_values(coupon: Coupon, values: CouponValues) -> None:
    for name, value in values.items():
        setattr(coupon, name, value)
    coupon.status = _status(coupon, excluded=coupon.status == CouponStatus.EXCLUDED)


def _save_coupons(coupons: list[Coupon]) -> None:
    for coupon in coupons:
        if coupon.pk is not None:
            coupon.save()
    Coupon.objects.bulk_create([coupon for coupon in coupons if coupon.pk is None])


def _status(coupon: Coupon, *, excluded: bool) -> CouponStatus:
    if excluded:
        return CouponStatus.EXCLUDED
    if coupon.strength_mpa is None:
        return CouponStatus.REGISTERED
    return CouponStatus.TESTED


@ledger.writing()
def set_exclusion(*, coupon: Coupon, excluded: bool, reason: str, actor: User) -> Exclusion:
    """Leave a coupon out of future limits and releases, or take it back. Either way it stays on record."""
    require(actor, May.EXCLUDE_COUPONS)
    reason = clean_text(reason, "reason", required=True)
    coupon.refresh_from_db()
    if not ledger.change(coupon, status=_status(coupon, excluded=excluded)):
        raise Conflict(f"Coupon {coupon} is {'already' if excluded else 'not'} excluded.")
    exclusion = ledger.store(Exclusion(fleet=coupon.fleet, coupon=coupon, excluded=excluded, reason=reason, by=actor))
    kind = "coupon.excluded" if excluded else "coupon.reinstated"
    rows = [coupon, exclusion]
    ledger.append(kind, actor=actor, subject=coupon, fleet=coupon.fleet, rows=rows, data={"reason": reason})
    return exclusion


@ledger.writing()
def register_witnesses(
    *,
    mix: Mix,
    fleet: Fleet,
    load: str,
    geometry: str,
    count: int,
    area_mm2: float | None = None,
    purpose: str | None = None,
    actor: User,
) -> CouponBatch:
    """Register coupons to be pulled after cure, named after their mix."""
    entries = [
        CouponEntry(serial, load, geometry, area_mm2=area_mm2, mix=mix.code, purpose=purpose)
        for serial in free_serials(mix, load, count)
    ]
    return record_coupons(fleet=fleet, entries=entries, actor=actor)


def free_serials(mix: Mix, load: str, count: int) -> list[str]:
    """Serials for new coupons of a mix: M-0412-T1, M-0412-T2… They stay free while the caller is `writing()`."""
    stem = f"{mix.code[: CODE_LENGTH - 8]}-{load[:1].upper()}"
    taken = set(Coupon.objects.filter(key__startswith=fold(stem)).values_list("key", flat=True))
    serials = (f"{stem}{number}" for number in range(1, len(taken) + count + 1))
    return [serial for serial in serials if fold(serial) not in taken][:count]
