"""What a waiver covers: the failure that its signer was shown, as the release's stored evidence has it."""

from analytics.limits.documents import CurrentLimitsDocument, MarginDocument, PopulationDocument, ReleasedLimitsDocument
from analytics.limits.models import Snapshot
from analytics.releases.margin import margin_evidence
from analytics.releases.readiness import Readiness
from analytics.releases.witness import WitnessEvidence
from process.fleets.models import Fleet

# Shortfalls of the whole fleet, beside those of `tensile`, `shear` and `glass`.
_STALE = "stale"
_NO_DESIGN_STRESS = "no_design_stress"


def covers_witness(waived: WitnessEvidence, now: Readiness) -> bool:
    """Whether each mix that now lacks a witness lacked one when the rule was waived.

    A pad without a mix had none then either, since no correction can take a bond's mix away.
    """
    lacked = {each["mix"] for each in waived["mixes"] if not each["coupons"]}
    return lacked.issuperset(now.mixes_without_witness)


class FleetShortfalls:
    """The margins of one fleet that are short now, to hold against what its releases waived."""

    def __init__(self, fleet: Fleet, limits: CurrentLimitsDocument) -> None:
        self.fleet = fleet
        self.margins = _shortfalls(margin_evidence(limits))
        self.populations = limits["populations"]
        self._populations_by_snapshot: dict[int | None, list[PopulationDocument]] = {}

    def are_covered_by(self, waived: ReleasedLimitsDocument) -> bool:
        """Whether each was short when the rule was waived, and is no worse.

        A negative margin must be no lower. A missing limit has no figure to compare, and "too few coupons" can turn
        into "too weak" without one appearing, so it must rest on the same coupons.
        """
        before = _shortfalls(waived)
        for name, margin in self.margins.items():
            if name not in before:
                return False
            was = before[name]
            if margin is None and was is None:
                if _sample(name, self.populations) != _sample(name, self._populations_at(waived["snapshot"])):
                    return False
            elif margin is None or was is None or margin < was:
                return False
        return True

    def _populations_at(self, number: int | None) -> list[PopulationDocument]:
        if number not in self._populations_by_snapshot:
            snapshot = Snapshot.objects.filter(fleet=self.fleet, number=number or 0).first()
            self._populations_by_snapshot[number] = snapshot.read()["populations"] if snapshot else []
        return self._populations_by_snapshot[number]


def _sample(load: str, populations: list[PopulationDocument]) -> list[tuple[object, ...]]:
    """The figures that tell one set of a load's coupons from another. A shortfall that is not a load's has none."""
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
