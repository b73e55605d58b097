"""The background job that flags each release which later evidence undermines, and closes a flag with its cause."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

from django.db.models import F, OuterRef, Q, Subquery
from django.utils import timezone

from analytics.limits.current import current_limits
from analytics.limits.documents import CurrentLimitsDocument, DoubtDocument, ReleasedLimitsDocument
from analytics.limits.models import DoubtCode
from analytics.releases import rules, waivers
from analytics.releases.causes import CauseKind, cause, kind_of, released_under
from analytics.releases.readiness import Readiness, assess
from analytics.releases.reviews import flags_in_force
from analytics.releases.services import lots_in, raise_flag
from analytics.releases.witness import mix_in_the_way, witnesses_lacking
from analytics.verdicts.models import MixStatus
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.ledger.jobs import Job
from process.ledger.models import Event
from process.ledger.transactions import reading
from process.supplies.models import Lot
from process.travelers.history import load_history
from process.travelers.models import Flag, Record, Release, Traveler

EVENT_KINDS = ("coupon.", "limits.", "lot.quarantine", "record.corrected", "nonconformance.closed", "segment.released")
FLAGS_AT_ONCE = 50
CLOSED_BY_ITSELF = "Closed by itself: what raised it no longer stands."
# The causes that can be told while the fleet's limits are stale.
_OF_THE_WORK = (CauseKind.QUARANTINE, CauseKind.CORRECTION)


class _Finding(NamedTuple):
    """Something that undermines a release. One with no `message` keeps a flag standing, and raises none."""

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
        limits = current_limits(fleet)
        # A correction can put a release out of force until its disposition. Its flags wait for it as they are.
        flags = flags_in_force(fleet).filter(Q(standing=True) | Q(reviewed_at=None))
        rows = list(flags.values_list("pk", "release", "cause", "standing"))
        standing = {(release, of) for _, release, of, is_standing in rows if is_standing}
        findings = list(_findings(fleet, limits, standing))
    new = [finding for finding in findings if finding.message and (finding.release, finding.cause) not in standing]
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


def _findings(fleet: Fleet, limits: CurrentLimitsDocument, standing: set[tuple[int, str]]) -> Iterator[_Finding]:
    """What undermines each release that is in force in this fleet. `standing` are the causes that have a flag."""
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
            message = f"Record {correction} corrected it after its release."
            yield _Finding(release, cause(CauseKind.CORRECTION, correction), message)
            lots = lots_in(load_history(serial))
        for code in sorted(quarantined.keys() & lots):
            message = f"Lot {code} is in quarantine: {quarantined[code]}"
            yield _Finding(release, cause(CauseKind.QUARANTINE, code), message)
    if limits["stale"]:
        return

    readiness = assess(travelers, {fleet.pk: limits})
    shortfalls = waivers.FleetShortfalls(fleet, limits)
    waived = {
        release: {rule["key"]: rule["evidence"] for rule in stored if not rule["passed"]}
        for release, stored in in_force.exclude(waivers={}).values_list("pk", "rules")
    }
    for release, traveler, *_ in releases:
        now = readiness[traveler]
        yield from _about_mixes(release, now, waived.get(release, {}))
        yield from _about_margin(release, now, shortfalls, waived.get(release, {}))
        for doubt in now.doubts:
            if (release, released_under(doubt)) in standing:
                yield _Finding(release, released_under(doubt), None)
            elif _reaches_back(doubt, now):
                yield _Finding(release, doubt["topic"], doubt["text"])


def _about_mixes(release: int, now: Readiness, waived: Mapping[str, Any]) -> Iterator[_Finding]:
    """The mixes that fail the witness rule in a way that no waiver covers. `waived` has each waived rule's evidence.

    A pad with no mix had none at the release either, since no correction can take a bond's mix away.
    """
    pending = []
    for mix in now.mixes:
        if mix.is_being_judged:
            yield _Finding(release, CauseKind.WITNESS, None)
            yield _Finding(release, cause(CauseKind.WITNESS, mix.code), None)
        elif mix.is_releasable or (rules.WITNESS in waived and waivers.covers_mix(waived[rules.WITNESS], mix)):
            continue
        elif mix.verdict == MixStatus.PENDING:
            pending.append(mix)
        else:
            yield _Finding(release, cause(CauseKind.WITNESS, mix.code), mix_in_the_way(mix))
    if pending or (now.pads_without_mix and rules.WITNESS not in waived):
        yield _Finding(release, CauseKind.WITNESS, witnesses_lacking(now.pads_without_mix, pending))


def _about_margin(
    release: int, now: Readiness, shortfalls: waivers.FleetShortfalls, waived: Mapping[str, Any]
) -> Iterator[_Finding]:
    if now.margin.passed:
        return
    evidence = cast(ReleasedLimitsDocument, now.margin.evidence)
    if not (rules.MARGIN in waived and shortfalls.are_covered(evidence, waived[rules.MARGIN])):
        yield _Finding(release, CauseKind.MARGIN, now.margin.message)


def _reaches_back(doubt: DoubtDocument, now: Readiness) -> bool:
    """Whether a doubt that touches a segment also puts under review a release that was made before it opened."""
    if doubt["code"] == DoubtCode.PROCESS_FAULT:
        return any(mix.code in doubt["mixes"] for mix in now.mixes)
    return doubt["flags_earlier_releases"]


@ledger.writing()
def _raise(findings: Sequence[_Finding]) -> None:
    for release_id, of, message in findings:
        if message and not Flag.objects.filter(release=release_id, cause=of, standing=True).exists():
            raise_flag(release_id, str(of), message)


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
