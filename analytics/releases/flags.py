"""The background job that flags each release which later evidence undermines, and closes a flag with its cause."""

from collections.abc import Sequence

from django.db.models import Q
from django.utils import timezone

from analytics.limits.current import current_limits
from analytics.releases.causes import CauseKind, kind_of
from analytics.releases.findings import Finding, FindingSearch
from analytics.releases.services import raise_flag
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.ledger.jobs import Job
from process.ledger.models import Event
from process.ledger.transactions import reading
from process.travelers.flags import flags_in_force
from process.travelers.models import Flag

EVENT_KINDS = ("coupon.", "limits.", "lot.quarantine", "record.corrected", "nonconformance.closed", "segment.released")
FLAGS_AT_ONCE = 50
CLOSED_BY_ITSELF = "Closed by itself: what raised it no longer stands."
# The causes that can be told while the fleet's limits are stale.
_OF_THE_WORK = (CauseKind.QUARANTINE, CauseKind.CORRECTION)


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
        limits = current_limits(fleet)
        # A correction can put a release out of force until its disposition. Its flags wait for it as they are.
        flags = flags_in_force(fleet).filter(Q(standing=True) | Q(reviewed_at=None))
        rows = list(flags.values_list("pk", "release", "cause", "standing"))
        search = FindingSearch(fleet, limits)
        findings = list(search.findings())
    new = [each for each in findings if each.outgrows_review or (each.release, each.cause) not in search.standing]
    new = [each for each in new if each.message]
    for start in range(0, len(new), FLAGS_AT_ONCE):
        _raise(new[start : start + FLAGS_AT_ONCE])

    found = {(finding.release, finding.cause) for finding in findings}
    cleared = []
    for pk, release, of, is_standing in rows:
        can_be_told = not limits["stale"] or (is_standing and kind_of(of) in _OF_THE_WORK)
        # Release 1.0.0 left a flag open when its cause cleared. A correction's is never closed but by a person.
        has_cleared = (release, of) not in found if is_standing else kind_of(of) != CauseKind.CORRECTION
        if can_be_told and has_cleared:
            cleared.append(pk)
    if cleared:
        _clear(fleet, cleared)


@ledger.writing()
def _raise(findings: Sequence[Finding]) -> None:
    for release_id, of, message, outgrows_review in findings:
        standing = Flag.objects.filter(release=release_id, cause=of, standing=True).first()
        if message and (standing is None or (outgrows_review and standing.reviewed_at)):
            raise_flag(release_id, str(of), message, replaces=standing)


@ledger.writing()
def _clear(fleet: Fleet, ids: list[int]) -> None:
    """Mark these flags' causes as gone, and close those of them that are open. Only a person closes a correction's."""
    flags = list(Flag.objects.filter(Q(standing=True) | Q(reviewed_at=None), pk__in=ids).order_by("pk"))
    closed = [flag for flag in flags if flag.reviewed_at is None and kind_of(flag.cause) != CauseKind.CORRECTION]
    closing = {"reviewed_at": timezone.now(), "finding": CLOSED_BY_ITSELF}
    Flag.objects.filter(pk__in=[flag.pk for flag in flags]).update(standing=False)
    Flag.objects.filter(pk__in=[flag.pk for flag in closed]).update(**closing)
    if flags:
        data = {"flags": [flag.pk for flag in flags], "closed": [flag.pk for flag in closed]}
        changed = Flag.objects.filter(pk__in=data["flags"])
        ledger.append("release.causes_cleared", actor=None, subject=fleet, fleet=fleet, rows=changed, data=data)
