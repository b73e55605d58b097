"""Storing a computed snapshot with its new verdicts, and announcing what is new in it."""

from dataclasses import replace
from hashlib import sha256

import orjson

from analytics.limits.causes import find_causes
from analytics.limits.computation import ComputedSnapshot
from analytics.limits.coupon_flags import flagged_serials
from analytics.limits.documents import FleetLimitsDocument, SnapshotLimitsDocument
from analytics.limits.margins import all_populations, find_shortfalls, margins_of
from analytics.limits.models import Snapshot
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import METHOD_VERSION
from analytics.verdicts.services import store_verdicts
from analytics.verdicts.stored import LastVerdicts
from process.ledger import services as ledger
from process.ledger.models import Event
from process.rules.inputs import fold


class Overtaken(Exception):
    """Raised where a verdict was stored while a snapshot was being computed from the ones before it."""


@ledger.writing()
def store_snapshot(computed: ComputedSnapshot) -> Snapshot | None:
    """Store a fleet's new verdicts and its next snapshot. None if the same or a later one is stored already."""
    fleet = computed.fleet
    previous = fleet.snapshots.order_by("-number").first()
    if previous and previous.as_of_event > computed.as_of_event:
        return None
    if LastVerdicts.now(fleet) != computed.inputs.last_verdicts:
        raise Overtaken
    store_verdicts(fleet, computed.verdicts)
    computed = replace(computed, inputs=replace(computed.inputs, last_verdicts=LastVerdicts.now(fleet)))
    if previous and SnapshotInputs.of(previous) == computed.inputs and previous.method_version >= METHOD_VERSION:
        return None
    snapshot = _next_snapshot(computed, previous)
    snapshot.save()
    data = {
        "coupons": snapshot.coupons,
        "pads": snapshot.pads,
        "tensile_mpa": snapshot.tensile_mpa,
        "shear_mpa": snapshot.shear_mpa,
        "enough": snapshot.enough,
        "verdict": snapshot.verdict,
        "snapshot": snapshot.number,
    }
    ledger.append("limits.computed", actor=None, subject=fleet, fleet=fleet, rows=[snapshot], data=data)
    _announce_shortfalls(snapshot, computed.limits, previous)
    _announce_flags(snapshot, computed.limits)
    _announce_doubts(snapshot, computed.limits, previous)
    return snapshot


def _next_snapshot(computed: ComputedSnapshot, previous: Snapshot | None) -> Snapshot:
    """The unsaved row, with its document and the document's hash."""
    inputs, limits = computed.inputs, computed.limits
    limit_by_load = {load["load"]: load["limit_mpa"] for load in limits["loads"]}
    snapshot = Snapshot(
        fleet=computed.fleet,
        number=previous.number + 1 if previous else 1,
        as_of_event=computed.as_of_event,
        **inputs.columns(),
        method_version=METHOD_VERSION,
        coupons=sum(population["n"] for population in all_populations(limits)),
        tensile_mpa=limit_by_load["tensile"],
        shear_mpa=limit_by_load["shear"],
        enough=limits["enough"],
        verdict=limits["verdict"],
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
    announced = set()
    if previous and previous.shortfalls:
        before = margins_of(previous.read())
        announced = {(before[name].process, before[name].of) for name in previous.shortfalls}
    for name in snapshot.shortfalls:
        process, of, margin = margins_of(limits)[name]
        # A snapshot of method version 1 names no process, and spoke for all.
        if announced.isdisjoint([(process, of), (None, of)]):
            data = {
                "snapshot": snapshot.number,
                "of": of,
                "process": process,
                "margin": margin["margin"],
                "text": margin["sentence"],
            }
            ledger.append("limits.margin_negative", actor=None, subject=fleet, fleet=fleet, data=data)


def _announce_doubts(snapshot: Snapshot, limits: FleetLimitsDocument, previous: Snapshot | None) -> None:
    """Append an event for each doubt as it opens."""
    fleet = snapshot.fleet
    announced = {doubt["id"] for doubt in previous.read()["doubts"] if doubt["open"]} if previous else set()
    for doubt in limits["doubts"]:
        if doubt["open"] and doubt["id"] not in announced:
            data = {"snapshot": snapshot.number, "doubt": doubt["id"], "code": doubt["code"], "text": doubt["text"]}
            ledger.append("limits.doubt_raised", actor=None, subject=fleet, fleet=fleet, data=data)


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
