"""What a waiver covers: the failure that its signer was shown, as the release's stored evidence has it."""

from analytics.limits.documents import MarginDocument, ReleasedLimitsDocument
from analytics.releases.readiness import Readiness
from analytics.releases.witness import WitnessEvidence

# Shortfalls of the whole fleet, beside those of `tensile`, `shear` and `glass`.
_STALE = "stale"
_NO_DESIGN_STRESS = "no_design_stress"


def covers_witness(waived: WitnessEvidence, now: Readiness) -> bool:
    """Whether each mix that now lacks a witness lacked one when the rule was waived.

    A pad without a mix had none then either, since no correction can take a bond's mix away.
    """
    lacked = {each["mix"] for each in waived["mixes"] if not each["coupons"]}
    return lacked.issuperset(now.mixes_without_witness)


def covers_margin(waived: ReleasedLimitsDocument, now: ReleasedLimitsDocument) -> bool:
    """Whether each margin that is now short was short when the rule was waived, and is no lower.

    A missing limit that becomes a negative margin is news, and so is the reverse.
    """
    before = _shortfalls(waived)
    for name, margin in _shortfalls(now).items():
        if name not in before:
            return False
        was = before[name]
        if (margin is None) != (was is None):
            return False
        if margin is not None and was is not None and margin < was:
            return False
    return True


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
