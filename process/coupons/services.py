"""Every write to coupons."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from process.coupons.entries import CouponEntry
from process.coupons.models import Coupon, CouponStatus, Exclusion, Result
from process.coupons.review import CouponChange, review_entries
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
    """A coupon and an outcome for each entry, in the order given."""

    coupons: list[Coupon]
    outcomes: list[str]

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(self.outcomes))

    @property
    def summary(self) -> str:
        return ", ".join(f"{count:,} {outcome}" for outcome, count in self.counts.items())

    def require_news(self) -> "CouponBatch":
        """For a form or a request, where nothing new is more likely a mistyped serial than a repeat."""
        if set(self.outcomes) == {"unchanged"}:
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
    actor: User,
) -> CouponBatch:
    """Register, give results to and correct coupons: all or none, as one event.

    An entry that contradicts the record is a `result_differs` conflict, unless there is a `reason` to correct it.
    A strength that looks like a unit slip is a `unit_slip` conflict, until `confirm_units`, here or on its entry.
    A new coupon is simulated if its fleet or mix is, or a demo sign-in enters it, unless `simulated` says.
    """
    require(actor, May.RECORD_COUPONS)
    reason = clean_text(reason, "reason")
    review = review_entries(fleet, entries)
    review.refuse(correcting=bool(reason), confirm_units=confirm_units)

    coupons = [_apply(change, fleet, simulated, actor) for change in review.changes]
    batch = CouponBatch(coupons, [change.outcome for change in review.changes])
    news = [pair for pair in zip(coupons, review.changes, strict=True) if pair[1].outcome != "unchanged"]
    if not news:
        return batch
    for coupon, change in news:
        if change.coupon:
            coupon.save()
    Coupon.objects.bulk_create(coupon for coupon, change in news if not change.coupon)
    results = Result.objects.bulk_create(
        Result(fleet=fleet, coupon=coupon, **change.values, reason=reason if change.differences else "", by=actor)
        for coupon, change in news
        if coupon.strength_mpa is not None
    )
    stored = [coupon for coupon, _ in news]
    data: dict[str, object] = {**batch.counts, "serials": [coupon.serial for coupon in stored[:SERIALS_IN_EVENT]]}
    if review.conflicts:
        data["reason"] = reason
    if review.queries or any(entry.confirm_units for entry in entries):
        data["units_confirmed"] = True
    kind = "coupon.corrected" if review.conflicts else "coupon.recorded"
    subject = stored[0] if len(stored) == 1 else fleet
    ledger.append(kind, actor=actor, subject=subject, fleet=fleet, rows=[*stored, *results], data=data)
    return batch


def _apply(change: CouponChange, fleet: Fleet, simulated: bool | None, actor: User) -> Coupon:
    coupon = change.coupon
    if coupon is None:
        if simulated is None:
            simulated = fleet.simulated or actor.demo or getattr(change.values["mix"], "simulated", False)
        serial = change.entry.serial
        coupon = Coupon(fleet=fleet, serial=serial, key=fold(serial), simulated=bool(simulated), by=actor)
    if change.outcome != "unchanged":
        for name, value in change.values.items():
            setattr(coupon, name, value)
        coupon.status = _status(coupon, excluded=coupon.status == CouponStatus.EXCLUDED)
    return coupon


def _status(coupon: Coupon, *, excluded: bool) -> str:
    return (
        CouponStatus.EXCLUDED
        if excluded
        else CouponStatus.REGISTERED
        if coupon.strength_mpa is None
        else CouponStatus.TESTED
    )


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
    *, mix: Mix, fleet: Fleet, load: str, geometry: str, count: int, area_mm2: float | None = None, actor: User
) -> CouponBatch:
    """Coupons to be pulled after cure, named after their mix: M-0412-T1, M-0412-T2…"""
    stem = f"{mix.code[: CODE_LENGTH - 8]}-{load[:1].upper()}"
    taken = set(Coupon.objects.filter(key__startswith=fold(stem)).values_list("key", flat=True))
    serials = (f"{stem}{number}" for number in range(1, len(taken) + count + 1))
    free = [serial for serial in serials if fold(serial) not in taken][:count]
    entries = [CouponEntry(serial, load, geometry, area_mm2=area_mm2, mix=mix.code) for serial in free]
    return record_coupons(fleet=fleet, entries=entries, actor=actor)
