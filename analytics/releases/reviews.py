"""Flagging a release that later evidence undermines, and reviewing the flag. The release itself never changes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import F, OuterRef, Q, Subquery
from django.utils import timezone

from analytics.limits.current import current_limits
from analytics.releases import rules, waivers
from analytics.releases.readiness import Readiness, assess
from analytics.releases.services import lots_in
from analytics.releases.witness import witnesses_lacking
from process.fleets.models import Fleet, Segment
from process.ledger import services as ledger
from process.ledger.jobs import Job
from process.ledger.models import Event
from process.ledger.transactions import reading
from process.people.models import User
from process.rules.errors import Conflict
from process.rules.inputs import TEXT_LENGTH, clean_text
from process.rules.roles import May, require
from process.supplies.models import Lot
from process.travelers.history import load_history
from process.travelers.models import Flag, Record, Release, Traveler

EVENT_KINDS = ("coupon.", "limits.", "lot.quarantine", "record.corrected", "segment.released")
FLAGS_AT_ONCE = 50


class _Finding(NamedTuple):
    """Something that undermines a release. It has no `message` while that cannot be told, as with stale limits."""

    release: int
    cause: str
    message: str | None


def flag_undermined(after: int, upto: int) -> None:
    """Look again at the releases of each fleet that the events between these numbers concern."""
    concerned = Q()
    for kind in EVENT_KINDS:
        concerned |= Q(kind__startswith=kind)
    codes = set(Event.objects.filter(concerned, number__gt=after, number__lte=upto).values_list("fleet", flat=True))
    # An event of no fleet, such as a quarantine, concerns them all.
    fleets = Fleet.objects.all() if "" in codes else Fleet.objects.filter(code__in=codes)
    for fleet in fleets:
        _update_flags(fleet)


JOB = Job("reviews", flag_undermined, EVENT_KINDS)


def _update_flags(fleet: Fleet) -> None:
    with reading():
        findings = list(_findings(fleet))
        standing = Flag.objects.filter(release__traveler__segment__fleet=fleet, standing=True)
        flags = {(release, cause): pk for pk, release, cause in standing.values_list("pk", "release", "cause")}
    new = [finding for finding in findings if finding.message and (finding.release, finding.cause) not in flags]
    for start in range(0, len(new), FLAGS_AT_ONCE):
        _raise(fleet, new[start : start + FLAGS_AT_ONCE])
    found = {(finding.release, finding.cause) for finding in findings}
    if cleared := [pk for place, pk in flags.items() if place not in found]:
        _clear(fleet, cleared)


def _findings(fleet: Fleet) -> Iterator[_Finding]:
    """What undermines each release that is in force in this fleet."""
    travelers = Traveler.objects.filter(segment__fleet=fleet, release__isnull=False)
    later = Record.objects.filter(traveler=OuterRef("traveler"), pk__gt=OuterRef("after_record")).order_by("-pk")
    in_force = Release.objects.filter(pk__in=travelers.values("release")).order_by("pk")
    rows = in_force.annotate(serial=F("traveler__segment__serial"), correction=Subquery(later.values("pk")[:1]))
    releases = list(rows.values_list("pk", "traveler", "serial", "lots", "correction"))
    if not releases:
        return

    quarantined = dict(Lot.objects.filter(quarantined=True).values_list("code", "quarantine_reason"))
    for release, _, serial, lots, correction in releases:
        if correction:
            yield _Finding(release, f"correction {correction}", f"Record {correction} corrected it after its release.")
            lots = lots_in(load_history(serial))
        for code in sorted(quarantined.keys() & lots):
            yield _Finding(release, f"quarantine {code}", f"Lot {code} is in quarantine: {quarantined[code]}")

    limits = current_limits(fleet)
    readiness = assess(travelers, {fleet.pk: limits})
    shortfalls = waivers.FleetShortfalls(fleet, limits)
    waived = {
        release: {rule["key"]: rule["evidence"] for rule in stored if not rule["passed"]}
        for release, stored in in_force.exclude(waivers={}).values_list("pk", "rules")
    }
    for release, traveler, *_ in releases:
        yield from _unwaived_failures(release, readiness[traveler], shortfalls, waived.get(release, {}))


def _unwaived_failures(
    release: int, now: Readiness, shortfalls: waivers.FleetShortfalls, waived: Mapping[str, Any]
) -> Iterator[_Finding]:
    """The rules that now fail in a way that no waiver covers. `waived` has each waived rule's stored evidence."""
    if rules.WITNESS in now.unmet:
        is_covered = rules.WITNESS in waived and waivers.covers_witness(waived[rules.WITNESS], now)
        if not is_covered:
            yield _Finding(release, rules.WITNESS, witnesses_lacking(now.pads_without_mix, now.mixes_without_witness))
    if now.margin.pending:
        yield _Finding(release, rules.MARGIN, None)
    elif rules.MARGIN in now.unmet:
        is_covered = rules.MARGIN in waived and shortfalls.are_covered_by(waived[rules.MARGIN])
        if not is_covered:
            yield _Finding(release, rules.MARGIN, now.margin.message)


@ledger.writing()
def _raise(fleet: Fleet, findings: Sequence[_Finding]) -> None:
    for release_id, cause, message in findings:
        if not message or Flag.objects.filter(release=release_id, cause=cause, standing=True).exists():
            continue
        flag = ledger.store(Flag(release_id=release_id, cause=cause, message=message[:TEXT_LENGTH]))
        segment = Segment.objects.get(traveler__releases=release_id)
        data = {"release": release_id, "flag": flag.pk, "message": flag.message}
        ledger.append("release.flagged", actor=None, subject=segment, fleet=fleet, rows=[flag], data=data)


@ledger.writing()
def _clear(fleet: Fleet, ids: list[int]) -> None:
    flags = list(Flag.objects.filter(pk__in=ids, standing=True))
    for flag in flags:
        flag.standing = False
    if Flag.objects.filter(pk__in=ids, standing=True).update(standing=False):
        ledger.append("release.causes_cleared", actor=None, subject=fleet, fleet=fleet, rows=flags, data={"flags": ids})


@ledger.writing()
def review_release_flags(*, segment: Segment, reason: str, seen: int | None = None, actor: User) -> list[Flag]:
    """Close a segment's open flags, up to the id `seen`. To take the segment back, raise a nonconformance."""
    require(actor, May.RELEASE_SEGMENTS)
    reason = clean_text(reason, "reason", required=True)
    flags = [flag for flag in open_release_flags(segment) if seen is None or flag.pk <= seen]
    if not flags:
        raise Conflict(f"Segment {segment} has no flag to review.", code="not_flagged")
    for flag in flags:
        ledger.change(flag, reviewed_by=actor, reviewed_at=timezone.now(), finding=reason)
    data = {"flags": [flag.pk for flag in flags], "reason": reason}
    ledger.append("release.reviewed", actor=actor, subject=segment, fleet=segment.fleet, rows=flags, data=data)
    return flags


def open_release_flags(segment: Segment) -> list[Flag]:
    """The flags on a segment's releases that nobody has reviewed, oldest first."""
    return list(Flag.objects.filter(release__traveler__segment=segment, reviewed_at=None).order_by("pk"))
