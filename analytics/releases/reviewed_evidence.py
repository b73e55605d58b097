"""What a review covers: the evidence of the snapshot that was its fleet's newest at the time."""

from bisect import bisect_right
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from analytics.limits.documents import DoubtDocument, ReleasedLimitsDocument
from analytics.releases.margin import margin_evidence
from analytics.releases.waivers import FleetShortfalls
from analytics.releases.witness import BondedMix
from analytics.verdicts.models import MixStatus, MixVerdict
from process.fleets.models import Fleet


class _Snapshot(NamedTuple):
    number: int | None
    last_mix_verdict: int


class ReviewedEvidence:
    """Says whether one fleet already had, at the time of a review, what now undermines a release."""

    def __init__(self, fleet: Fleet, shortfalls: FleetShortfalls) -> None:
        self.fleet = fleet
        self.shortfalls = shortfalls

    def had_shortfalls(self, at: datetime, now: ReleasedLimitsDocument) -> bool:
        """Whether each margin that is short was so then, and is no worse: the rule that a waiver has."""
        then = self.shortfalls.limits_at(self._snapshot_at(at).number)
        if then is None:
            return False
        return self.shortfalls.are_covered(now, margin_evidence({**then, "stale": False}, now["process"] or ""))

    def had_doubt(self, at: datetime, doubt: DoubtDocument) -> bool:
        """Whether the same doubt was open then, or one on its topic that named all of its coupons."""
        then = self.shortfalls.limits_at(self._snapshot_at(at).number)
        for was in then["doubts"] if then else ():
            if was["open"] and was["topic"] == doubt["topic"]:
                return set(doubt["serials"]) <= set(was["serials"]) if doubt["serials"] else was["id"] == doubt["id"]
        return False

    def had_mix(self, at: datetime, mix: BondedMix) -> bool:
        """Whether a mix has had no new verdict since, or has been pending all along."""
        last = self._snapshot_at(at).last_mix_verdict
        verdicts = MixVerdict.objects.filter(fleet=self.fleet, mix=mix.id).order_by("-pk")
        if mix.verdict == MixStatus.PENDING:
            return verdicts.filter(pk__lte=last).values_list("verdict", flat=True).first() in (None, MixStatus.PENDING)
        return not verdicts.filter(pk__gt=last).exists()

    def _snapshot_at(self, at: datetime) -> _Snapshot:
        times, snapshots = self._snapshots
        earlier = bisect_right(times, at)
        return snapshots[earlier - 1] if earlier else _Snapshot(None, 0)

    @cached_property
    def _snapshots(self) -> tuple[list[datetime], list[_Snapshot]]:
        rows = list(self.fleet.snapshots.order_by("number").values_list("computed_at", "number", "last_mix_verdict"))
        return [at for at, _, _ in rows], [_Snapshot(number, last) for _, number, last in rows]
