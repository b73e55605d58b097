"""What undermines the releases of one fleet now, and which of that nobody has waived or reviewed."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple, cast

from django.db.models import F, OuterRef, Subquery

from analytics.limits.documents import CurrentLimitsDocument, DoubtDocument, ReleasedLimitsDocument
from analytics.limits.models import DoubtCode
from analytics.releases import rules, waivers
from analytics.releases.causes import CauseKind, cause, released_under
from analytics.releases.readiness import Readiness, assess
from analytics.releases.reviewed_evidence import ReviewedEvidence
from analytics.releases.services import lots_in
from analytics.releases.witness import mix_in_the_way, witnesses_lacking
from analytics.verdicts.models import MixStatus
from process.fleets.models import Fleet
from process.supplies.models import Lot
from process.travelers.history import load_history
from process.travelers.models import Flag, Record, Release, Traveler


class Finding(NamedTuple):
    """Something that undermines a release. One with no `message` keeps a flag standing, and raises none.

    It `outgrows_review` if its flag was reviewed, and the evidence is now worse than the reviewer was shown.
    """

    release: int
    cause: str
    message: str | None
    outgrows_review: bool = False


class _Released(NamedTuple):
    """A release in force. `waived` has the evidence of each rule that its signer waived."""

    id: int
    now: Readiness
    waived: Mapping[str, Any]


class FindingSearch:
    """The findings of one fleet. Use it inside `reading()`."""

    def __init__(self, fleet: Fleet, limits: CurrentLimitsDocument) -> None:
        self.fleet = fleet
        self.limits = limits
        self.shortfalls = waivers.FleetShortfalls(fleet, limits)
        self.reviewed = ReviewedEvidence(fleet, self.shortfalls)
        flags = Flag.objects.filter(release__traveler__segment__fleet=fleet, standing=True)
        # When each standing flag was reviewed, if it was, by its release and cause.
        self.standing: dict[tuple[int, str], datetime | None] = {
            (release, of): at for release, of, at in flags.values_list("release", "cause", "reviewed_at")
        }

    def findings(self) -> Iterator[Finding]:
        """What undermines each release that is in force. While the limits are stale, only the work is looked at."""
        travelers = Traveler.objects.filter(segment__fleet=self.fleet, release__isnull=False)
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
                yield Finding(release, cause(CauseKind.CORRECTION, correction), message)
                lots = lots_in(load_history(serial))
            for code in sorted(quarantined.keys() & lots):
                message = f"Lot {code} is in quarantine: {quarantined[code]}"
                yield Finding(release, cause(CauseKind.QUARANTINE, code), message)
        if self.limits["stale"]:
            return

        readiness = assess(travelers, {self.fleet.pk: self.limits})
        waived = {
            release: {rule["key"]: rule["evidence"] for rule in stored if not rule["passed"]}
            for release, stored in in_force.exclude(waivers={}).values_list("pk", "rules")
        }
        for release, traveler, *_ in releases:
            released = _Released(release, readiness[traveler], waived.get(release, {}))
            yield from self._about_mixes(released)
            yield from self._about_margin(released)
            yield from self._about_doubts(released)

    def _about_mixes(self, released: _Released) -> Iterator[Finding]:
        """The mixes that fail the witness rule in a way that no waiver covers.

        A pad with no mix had none at the release either, since no correction can take a bond's mix away.
        """
        release, now, waived = released
        pending = []
        for mix in now.mixes:
            of = cause(CauseKind.WITNESS, mix.code)
            if mix.is_being_judged:
                yield Finding(release, CauseKind.WITNESS, None)
                yield Finding(release, of, None)
            elif mix.is_releasable or (rules.WITNESS in waived and waivers.covers_mix(waived[rules.WITNESS], mix)):
                continue
            elif mix.verdict == MixStatus.PENDING:
                pending.append(mix)
            else:
                at = self.standing.get((release, of))
                is_worse = at is not None and not self.reviewed.had_mix(at, mix)
                yield Finding(release, of, mix_in_the_way(mix), is_worse)
        if pending or (now.pads_without_mix and rules.WITNESS not in waived):
            at = self.standing.get((release, CauseKind.WITNESS))
            is_worse = at is not None and not all(self.reviewed.had_mix(at, mix) for mix in pending)
            yield Finding(release, CauseKind.WITNESS, witnesses_lacking(now.pads_without_mix, pending), is_worse)

    def _about_margin(self, released: _Released) -> Iterator[Finding]:
        release, now, waived = released
        if now.margin.passed:
            return
        evidence = cast(ReleasedLimitsDocument, now.margin.evidence)
        if rules.MARGIN in waived and self.shortfalls.are_covered(evidence, waived[rules.MARGIN]):
            return
        at = self.standing.get((release, CauseKind.MARGIN))
        is_worse = at is not None and not self.reviewed.had_shortfalls(at, evidence)
        yield Finding(release, CauseKind.MARGIN, now.margin.message, is_worse)

    def _about_doubts(self, released: _Released) -> Iterator[Finding]:
        for doubt in released.now.doubts:
            if (released.id, released_under(doubt)) in self.standing:
                yield Finding(released.id, released_under(doubt), None)
            elif _reaches_back(doubt, released):
                at = self.standing.get((released.id, doubt["topic"]))
                is_worse = at is not None and not self.reviewed.had_doubt(at, doubt)
                yield Finding(released.id, doubt["topic"], doubt["text"], is_worse)


def _reaches_back(doubt: DoubtDocument, released: _Released) -> bool:
    """Whether a doubt that touches a segment also puts under review a release that was made before it opened."""
    if doubt["code"] == DoubtCode.PROCESS_FAULT:
        return any(mix.code in doubt["mixes"] for mix in released.now.mixes)
    # A release that waived stale limits may have been made under a doubt that no snapshot showed yet.
    was_unseen = rules.MARGIN in released.waived and released.waived[rules.MARGIN]["stale"]
    return doubt["flags_earlier_releases"] or (was_unseen and doubt["code"] in (DoubtCode.LOOSENED, DoubtCode.FIT))
