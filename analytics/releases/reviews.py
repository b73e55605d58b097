"""Flagging a release that later evidence undermines, and reviewing the flag. The release itself never changes."""

from collections.abc import Iterator

from django.db.models import F, OuterRef, Q, Subquery
from django.utils import timezone

from analytics.limits.current import current_limits
from analytics.releases.margin import margin_rule
from analytics.releases.services import lots_in
from analytics.releases.witness import witness_rules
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
from process.travelers.models import Flag, Record, Release

KINDS = ("coupon.", "limits.", "lot.quarantine", "record.corrected", "segment.released")
FLAGS_AT_ONCE = 50


def flag_undermined(after: int, upto: int) -> None:
    concerned = Q(*(("kind__startswith", kind) for kind in KINDS), _connector=Q.OR)
    codes = set(Event.objects.filter(concerned, number__gt=after, number__lte=upto).values_list("fleet", flat=True))
    # An event of no fleet, such as a quarantine, concerns them all.
    fleets = Fleet.objects.all() if "" in codes else Fleet.objects.filter(code__in=codes)
    for fleet in fleets.select_related("pad_pattern"):
        with reading():
            causes = dict(_causes(fleet))
            standing = Flag.objects.filter(release__traveler__segment__fleet=fleet, standing=True)
            flagged = {(release, cause): pk for pk, release, cause in standing.values_list("pk", "release", "cause")}
        new = [(*place, message) for place, message in causes.items() if message and place not in flagged]
        for start in range(0, len(new), FLAGS_AT_ONCE):
            _raise(fleet, new[start : start + FLAGS_AT_ONCE])
        if cleared := [pk for place, pk in flagged.items() if place not in causes]:
            _clear(fleet, cleared)


JOB = Job("reviews", flag_undermined, KINDS)


def _causes(fleet: Fleet) -> Iterator[tuple[tuple[int, str], str | None]]:
    """By release and cause: what is wrong, or None where it cannot be told yet."""
    later = Record.objects.filter(traveler=OuterRef("traveler"), pk__gt=OuterRef("after_record")).order_by("-pk")
    rows = Release.objects.filter(traveler__segment__fleet=fleet, traveler__release=F("pk"))
    rows = rows.annotate(correction=Subquery(later.values("pk")[:1]))
    releases = list(rows.values("pk", "traveler__segment__serial", "mixes", "lots", "waivers", "correction"))
    if not releases:
        return
    quarantined = dict(Lot.objects.filter(quarantined=True).values_list("code", "quarantine_reason"))
    for release in releases:
        if correction := release["correction"]:
            yield (release["pk"], f"correction {correction}"), f"Record {correction} corrected it after its release."
            history = load_history(release["traveler__segment__serial"])
            release["mixes"], release["lots"] = history.mix_ids, lots_in(history)
        for code in quarantined.keys() & release["lots"]:
            yield (release["pk"], f"quarantine {code}"), f"Lot {code} is in quarantine: {quarantined[code]}"
    margin = margin_rule(current_limits(fleet))
    witnesses = witness_rules(fleet, [frozenset(release["mixes"]) for release in releases])
    for release, witness in zip(releases, witnesses, strict=True):
        for rule in (witness, margin):
            if not rule.passed and rule.message != release["waivers"].get(rule.key, {}).get("message"):
                yield (release["pk"], rule.key), None if rule.pending else rule.message


@ledger.writing()
def _raise(fleet: Fleet, found: list[tuple[int, str, str]]) -> None:
    for release_id, cause, message in found:
        if not Flag.objects.filter(release=release_id, cause=cause, standing=True).exists():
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
    return list(Flag.objects.filter(release__traveler__segment=segment, reviewed_at=None).order_by("pk"))
