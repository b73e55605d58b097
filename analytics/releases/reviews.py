"""Reviewing flagged releases, one at a time or all that one cause has flagged. A release itself never changes."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Annotated, NamedTuple, TypedDict

from django.db.models import Q, QuerySet
from django.utils import timezone

from analytics.limits.current import current_limits
from analytics.releases.causes import CauseKind, kind_of
from analytics.releases.findings import FindingSearch
from process.fleets.models import Fleet, Segment
from process.ledger import services as ledger
from process.ledger.transactions import reading
from process.people.models import User
from process.rules.errors import Conflict, Invalid, TooLarge
from process.rules.inputs import CODE_LENGTH, clean_text, fold
from process.rules.roles import May, require
from process.rules.wording import listed
from process.travelers.flags import open_flags
from process.travelers.models import Flag

MOST_SEGMENTS = 10_000
_SEGMENT = "release__traveler__segment"
_UNDER_DOUBT = "was released under a doubt, and is under review until that doubt is closed"


class OpenFlag(NamedTuple):
    id: int
    cause: str
    message: str
    serial: str


class FlagCauseDocument(TypedDict):
    """One cause, with the segments whose releases it has flagged and nobody has reviewed."""

    cause: str
    message: Annotated[str, "How the cause stands now."]
    reviewable: bool
    segments: list[str]
    last_flag: int


def open_release_flags(segment: Segment) -> QuerySet[Flag]:
    """The flags on a segment's releases that are not closed, oldest first."""
    return Flag.objects.filter(reviewed_at=None, release__traveler__segment=segment).order_by("pk")


def is_reviewable(cause: str) -> bool:
    return kind_of(cause) != CauseKind.DOUBT


def as_they_stand(fleet: Fleet, flags: QuerySet[Flag]) -> list[OpenFlag]:
    """Some of a fleet's open flags, each with what its cause says now. That is what a review would accept."""
    with reading():
        rows = list(flags.values_list("pk", "release", "cause", "message", f"{_SEGMENT}__serial"))
        findings = FindingSearch(fleet, current_limits(fleet)).findings() if rows else ()
        now = {(finding.release, finding.cause): finding.message for finding in findings}
    return [OpenFlag(pk, of, now.get((release, of)) or message, serial) for pk, release, of, message, serial in rows]


def open_causes(fleet: Fleet) -> list[FlagCauseDocument]:
    """A fleet's open flags by cause, in the order in which the causes arose."""
    by_cause = defaultdict(list)
    for flag in as_they_stand(fleet, open_flags(fleet)):
        by_cause[flag.cause].append(flag)
    return [
        {
            "cause": cause,
            "message": " ".join(dict.fromkeys(flag.message for flag in flags)),
            "reviewable": is_reviewable(cause),
            "segments": list(dict.fromkeys(flag.serial for flag in flags)),
            "last_flag": flags[-1].id,
        }
        for cause, flags in by_cause.items()
    ]


@ledger.writing()
def review_release_flags(*, segment: Segment, reason: str, seen: int | None = None, actor: User) -> list[Flag]:
    """Close a segment's open flags, up to the id `seen`. To take the segment back, raise a nonconformance."""
    require(actor, May.RELEASE_SEGMENTS)
    reason = clean_text(reason, "reason", required=True)
    return _close(_reviewable(open_release_flags(segment), seen, f"Segment {segment}"), reason, actor)


@ledger.writing()
def review_releases(
    *,
    fleet: Fleet,
    finding: str,
    cause: str | None = None,
    segments: Sequence[str] | None = None,
    seen: int | None = None,
    actor: User,
) -> list[Flag]:
    """Close the open flags of one `cause`, of some `segments`, or of that cause on those segments. All or none.

    A cause that is only a kind, such as `quarantine`, takes in every cause of that kind unless some flag has just it.
    """
    require(actor, May.RELEASE_SEGMENTS)
    finding = clean_text(finding, "finding", required=True)
    if not (cause or segments):
        raise Invalid("Name the cause whose flags you have reviewed, or the segments.", field="cause")
    flags = open_flags(fleet)
    if cause:
        cause = clean_text(cause, "cause", limit=100)
        flags = flags.filter(Q(cause=cause) if flags.filter(cause=cause) else Q(cause__startswith=f"{cause} "))
    if segments:
        flags = _of_segments(flags, fleet, segments)
    whose = f"The cause {cause!r} in fleet {fleet}" if cause else "Each of these segments"
    return _close(_reviewable(flags, seen, whose), finding, actor)


def _of_segments(flags: QuerySet[Flag], fleet: Fleet, serials: Sequence[str]) -> QuerySet[Flag]:
    """Those of the flags that are on these segments. Each segment must have one."""
    if len(serials) > MOST_SEGMENTS:
        raise TooLarge(f"That is {len(serials):,} segments. The limit is {MOST_SEGMENTS:,} at a time.")
    flags = flags.filter(**{f"{_SEGMENT}__key__in": [fold(serial) for serial in serials]})
    flagged = set(flags.values_list(f"{_SEGMENT}__key", flat=True))
    if others := [serial[:CODE_LENGTH] for serial in serials if fold(serial) not in flagged]:
        message = f"Fleet {fleet} has no such flag to review on {listed(others)}. Nothing was closed."
        raise Conflict(message, field="segments", code="not_flagged")
    return flags


def _reviewable(flags: QuerySet[Flag], seen: int | None, whose: str) -> list[Flag]:
    """Those of the flags that were `seen` and that a review can close. Refuses if there are none."""
    found = list((flags if seen is None else flags.filter(pk__lte=seen)).select_related(f"{_SEGMENT}__fleet"))
    if not found:
        raise Conflict(f"{whose} has no flag to review.", code="not_flagged")
    reviewable = [flag for flag in found if is_reviewable(flag.cause)]
    if not reviewable:
        segment = found[0].release.traveler.segment
        raise Conflict(f"Segment {segment} {_UNDER_DOUBT}. See the fleet's strength page.", code="doubt_open")
    return reviewable


def _close(flags: list[Flag], finding: str, actor: User) -> list[Flag]:
    """Close these flags, with an event for each segment."""
    closing = {"reviewed_by": actor, "reviewed_at": timezone.now(), "finding": finding}
    Flag.objects.filter(pk__in=[flag.pk for flag in flags]).update(**closing)
    for flag in flags:
        for name, value in closing.items():
            setattr(flag, name, value)
    by_traveler = sorted(flags, key=lambda flag: flag.release.traveler_id)
    for segment, of_segment in groupby(by_traveler, key=lambda flag: flag.release.traveler.segment):
        own = list(of_segment)
        data = {"flags": [flag.pk for flag in own], "reason": finding}
        ledger.append("release.reviewed", actor=actor, subject=segment, fleet=segment.fleet, rows=own, data=data)
    return flags
