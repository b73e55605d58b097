"""Every write of this app: strength settings, snapshots of limits, and reviews of flagged coupons."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any

import orjson

from analytics.limits.causes import find_causes
from analytics.limits.computation import ComputedSnapshot
from analytics.limits.coupon_flags import flagged_serials, newest_results, open_coupon_flags
from analytics.limits.criteria import criteria_of, method_settings, named_glass
from analytics.limits.documents import FleetLimitsDocument, SnapshotLimitsDocument
from analytics.limits.margins import find_shortfalls, margins_of
from analytics.limits.models import Criteria, FlagReview, Snapshot
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.design.glass import PROBABILITY, YEARS
from analytics.methods.strength import METHOD_VERSION, METHODS
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.ledger.models import Event
from process.people.models import User
from process.rules.errors import Conflict, Invalid
from process.rules.inputs import CODE_LENGTH, clean_text, fold
from process.rules.roles import May, require

MOST_REVIEWED = 500


@ledger.writing()
def set_criteria(*, fleet: Fleet, reason: str, actor: User, based_on: int | None = None, **values: Any) -> Criteria:
    """Store the next version of a fleet's strength settings.

    `values` are any of `SETTINGS`: one left out is kept, and None clears one. A form sends every value, so it names
    the version that it was `based_on`, lest it undo a later change unseen.
    """
    require(actor, May.SET_CRITERIA)
    old = criteria_of(fleet)
    if based_on not in (None, old.version):
        raise Conflict(f"Version {old.version} was saved after you opened this page. Open it again, and redo yours.")
    given = {name: None if value == "" else value for name, value in values.items()}
    reason = clean_text(reason, "reason", required=True)
    new = ledger.check(Criteria(fleet=fleet, version=old.version + 1, **(old.values | given), reason=reason, by=actor))
    method_settings(new, fleet.pad_count)  # refuses what the methods cannot take
    new.governing = [method for method in METHODS if method in new.governing]
    _settle_glass(new)

    before, after = old.values, new.values
    changes = {name: {"from": before[name], "to": after[name]} for name in before if before[name] != after[name]}
    if not changes:
        raise Conflict("These are the fleet's settings already.", code="unchanged")
    new.save()
    data = {"version": new.version, "reason": reason, "changes": changes}
    ledger.append("strength_settings.changed", actor=actor, subject=fleet, fleet=fleet, rows=[new], data=data)
    return new


def _settle_glass(criteria: Criteria) -> None:
    """Check the settings of the glass, and spell its names as TIE-33's tables do."""
    glass = named_glass(criteria)
    for name, allowed in (("service_years", YEARS), ("failure_probability", PROBABILITY)):
        value = getattr(criteria, name)
        if value is not None:
            allowed.check(**{name: value})
        elif glass:
            raise Invalid("A fleet that names its glass needs this too.", field=name)
    if glass and glass.material:
        criteria.glass_material = glass.material
        criteria.glass_surface = glass.surface
        criteria.glass_medium = glass.medium if criteria.glass_medium else None


@ledger.writing()
def store_snapshot(computed: ComputedSnapshot) -> Snapshot | None:
    """Store a fleet's next snapshot, and announce its alerts. None if another run stored the same or a later one."""
    fleet = computed.fleet
    previous = fleet.snapshots.order_by("-number").first()
    if previous and _makes_needless(previous, computed):
        return None
    snapshot = _next_snapshot(computed, previous)
    snapshot.save()
    data = {
        "coupons": snapshot.coupons,
        "pads": snapshot.pads,
        "tensile_mpa": snapshot.tensile_mpa,
        "shear_mpa": snapshot.shear_mpa,
        "enough": snapshot.enough,
        "snapshot": snapshot.number,
    }
    ledger.append("limits.computed", actor=None, subject=fleet, fleet=fleet, rows=[snapshot], data=data)
    _announce_shortfalls(snapshot, computed.limits, previous)
    _announce_flags(snapshot, computed.limits)
    return snapshot


def _makes_needless(stored: Snapshot, computed: ComputedSnapshot) -> bool:
    if stored.as_of_event > computed.as_of_event:
        return True
    return SnapshotInputs.of(stored) == computed.inputs and stored.method_version >= METHOD_VERSION


def _next_snapshot(computed: ComputedSnapshot, previous: Snapshot | None) -> Snapshot:
    """The unsaved row, with its document and the document's hash."""
    inputs, limits = computed.inputs, computed.limits
    limit_by_load = {load["load"]: load["limit_mpa"] for load in limits["loads"]}
    snapshot = Snapshot(
        fleet=computed.fleet,
        number=previous.number + 1 if previous else 1,
        as_of_event=computed.as_of_event,
        last_result=inputs.last_result,
        last_exclusion=inputs.last_exclusion,
        settings_version=inputs.settings_version,
        pads=inputs.pads,
        method_version=METHOD_VERSION,
        coupons=sum(population["n"] for population in limits["populations"]),
        tensile_mpa=limit_by_load["tensile"],
        shear_mpa=limit_by_load["shear"],
        enough=limits["enough"],
        shortfalls=find_shortfalls(limits, previous),
        causes=find_causes(computed.fleet, previous, inputs),
    )
    document: SnapshotLimitsDocument = {
        "snapshot": {
            "number": snapshot.number,
            "computed_at": snapshot.computed_at.isoformat(),
            "as_of_event": snapshot.as_of_event,
            "coupons": snapshot.coupons,
            "shortfalls": snapshot.shortfalls,
            "causes": snapshot.causes,
        },
        **limits,
    }
    encoded = orjson.dumps(document)
    snapshot.document = encoded.decode()
    snapshot.sha256 = sha256(encoded).hexdigest()
    return snapshot


def _announce_shortfalls(snapshot: Snapshot, limits: FleetLimitsDocument, previous: Snapshot | None) -> None:
    """Append an event for each margin as it turns negative."""
    fleet = snapshot.fleet
    announced = previous.shortfalls if previous else []
    for name in snapshot.shortfalls:
        if name not in announced:
            margin = margins_of(limits)[name]
            data = {"snapshot": snapshot.number, "of": name, "margin": margin["margin"], "text": margin["sentence"]}
            ledger.append("limits.margin_negative", actor=None, subject=fleet, fleet=fleet, data=data)


def _announce_flags(snapshot: Snapshot, limits: FleetLimitsDocument) -> None:
    """Append an event for each coupon the first time that it has a flag."""
    fleet = snapshot.fleet
    for flag, serials in flagged_serials(limits).items():
        if not serials:
            continue
        kind = f"limits.{flag}"
        announced = set(Event.objects.filter(kind=kind, fleet=fleet.code).values_list("subject", flat=True))
        keys = [fold(serial) for serial in serials if serial not in announced]
        for coupon in fleet.coupons.filter(key__in=keys).order_by("pk"):
            ledger.append(kind, actor=None, subject=coupon, fleet=fleet, data={"snapshot": snapshot.number})


@ledger.writing()
def review_coupon_flags(*, fleet: Fleet, serials: Sequence[str], reason: str, actor: User) -> list[FlagReview]:
    """Record what was found of these coupons' open flags, all or none. A later result needs its own review."""
    require(actor, May.REVIEW_COUPONS)
    reason = clean_text(reason, "reason", required=True)
    if not 1 <= len(serials) <= MOST_REVIEWED:
        raise Invalid(f"Name from 1 to {MOST_REVIEWED} coupons.", field="serials")
    waiting = {fold(serial): flags for serial, flags in open_coupon_flags(fleet).items()}
    for serial in serials:
        if fold(serial) not in waiting:
            message = f"Fleet {fleet} has no coupon {serial[:CODE_LENGTH]!r} with a flag that awaits a review."
            raise Conflict(message, field="serials")

    results = newest_results([fleet.pk]).filter(coupon__key__in=[fold(serial) for serial in serials])
    results = results.select_related("coupon").order_by("coupon")
    reviews = []
    for result in results:
        for flag in waiting[result.coupon.key]:
            reviews.append(FlagReview(result=result, kind=flag.value, reason=reason, by=actor))
    FlagReview.objects.bulk_create(reviews)
    data = {"serials": [result.coupon.serial for result in results], "reason": reason}
    subject = results[0].coupon if len(results) == 1 else fleet
    ledger.append("limits.flags_reviewed", actor=actor, subject=subject, fleet=fleet, rows=reviews, data=data)
    return reviews
