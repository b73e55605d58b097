"""What a waiver covers: the failure that its signer was shown, as the release's stored evidence has it."""

from analytics.limits.documents import (
    CurrentLimitsDocument,
    FleetLimitsDocument,
    MarginDocument,
    PopulationDocument,
    ReleasedLimitsDocument,
    SnapshotLimitsDocument,
)
from analytics.limits.margins import limits_of
from analytics.limits.models import Snapshot
from analytics.releases.witness import BondedMix, WitnessEvidence
from analytics.verdicts.models import MixStatus
from process.fleets.models import Fleet

# Shortfalls of the whole fleet, beside those of `tensile`, `shear` and `glass`.
_STALE = "stale"
_NO_DESIGN_STRESS = "no_design_stress"
# The verdicts that need a waiver, each worse than the one before.
_WORSENING = (MixStatus.PENDING, MixStatus.FAILED, MixStatus.REJECTED)


def covers_mix(waived: WitnessEvidence, mix: BondedMix) -> bool:
    """Whether a mix stood as it does now, or worse, when the rule was waived."""
    for each in waived["mixes"]:
        if each["mix"] == mix.code:
            # Release 1.0.0 asked only for a tested coupon.
            was = each.get("verdict", MixStatus.PASSED if each["coupons"] else MixStatus.PENDING)
            return was in _WORSENING and _WORSENING.index(was) >= _WORSENING.index(mix.verdict)
    return False


class FleetShortfalls:
    """One fleet's limits now and at earlier snapshots, to hold what is short against what its releases waived."""

    def __init__(self, fleet: Fleet, limits: CurrentLimitsDocument) -> None:
        self.fleet = fleet
        self.limits = limits
        self._earlier: dict[int | None, SnapshotLimitsDocument | None] = {}

    def are_covered(self, now: ReleasedLimitsDocument, waived: ReleasedLimitsDocument) -> bool:
        """Whether each margin that is short was short when the rule was waived, and is no worse.

        A negative margin must be no lower. A missing limit has no figure to compare, and "too few coupons" can turn
        into "too weak" without one appearing, so it must rest on the same coupons.
        """
        process = now["process"]
        if waived.get("process", process) != process:
            return False
        before = _shortfalls(waived)
        for name, margin in _shortfalls(now).items():
            if name not in before:
                return False
            was = before[name]
            if margin is None and was is None:
                if _sample(self.limits, process, name) != _sample(self.limits_at(waived["snapshot"]), process, name):
                    return False
            elif margin is None or was is None or margin < was:
                return False
        return True

    def limits_at(self, number: int | None) -> SnapshotLimitsDocument | None:
        """The limits of the snapshot with this number, if there is one."""
        if number not in self._earlier:
            snapshot = Snapshot.objects.filter(fleet=self.fleet, number=number or 0).first()
            self._earlier[number] = snapshot.read() if snapshot else None
        return self._earlier[number]


def _sample(limits: FleetLimitsDocument | None, process: str | None, load: str) -> list[tuple[object, ...]]:
    """The figures that tell one set of a load's coupons from another. A shortfall that is not a load's has none."""
    own = limits_of(limits, process or "") if limits else None
    populations: list[PopulationDocument] = own["populations"] if own else []
    return [
        (each["geometry"], each["n"], each["failures"], each["mean_mpa"], each["sd_mpa"])
        for each in populations
        if each["load"] == load
    ]


def _shortfalls(evidence: ReleasedLimitsDocument) -> dict[str, float | None]:
    """Each reason that the margin rule fails, with its margin if it has one. Stale figures were shown to nobody."""
    if evidence["stale"]:
        return {_STALE: None}
    verdicts: dict[str, MarginDocument] = {load["load"]: load for load in evidence["loads"]}
    if all(verdict["enough"] is None for verdict in verdicts.values()):
        return {_NO_DESIGN_STRESS: None}
    if evidence["glass"]:
        verdicts["glass"] = evidence["glass"]
    return {name: verdict["margin"] for name, verdict in verdicts.items() if verdict["enough"] is False}
