"""The release rule that the fleet's margins are current and not negative."""

from analytics.limits.documents import (
    CurrentLimitsDocument,
    LoadVerdictDocument,
    ReleasedLimitsDocument,
    ReleasedLoadDocument,
)
from analytics.limits.margins import margins_of
from analytics.releases.rules import MARGIN, Rule

_LABEL = "A current, non-negative fleet margin"


def margin_rule(limits: CurrentLimitsDocument) -> Rule:
    """How the rule stands for every segment of a fleet, given its `current_limits`."""
    if limits["stale"]:
        passed = False
        message = "The fleet's limits are stale, and are being recomputed. Try again in a moment."
    elif all(load["enough"] is None for load in limits["loads"]):
        passed = False
        message = "The fleet has no design stress, so it has no margin. An engineer sets one."
    else:
        passed = limits["enough"]
        deciding = [margin for margin in margins_of(limits).values() if margin["enough"] is passed]
        message = " ".join(margin["sentence"] for margin in deciding)
    evidence = margin_evidence(limits)
    return Rule(MARGIN, _LABEL, passed, message, waivable=True, evidence=evidence, pending=limits["stale"])


def margin_evidence(limits: CurrentLimitsDocument) -> ReleasedLimitsDocument:
    """What a release keeps of the fleet's limits: all but the populations."""
    snapshot = limits["snapshot"]
    return {
        "snapshot": snapshot["number"] if snapshot else None,
        "computed_at": snapshot["computed_at"] if snapshot else None,
        "coupons": snapshot["coupons"] if snapshot else None,
        "stale": limits["stale"],
        "pads": limits["pads"],
        "method_version": limits["method_version"],
        "settings": limits["settings"],
        "glass": limits["glass"],
        "enough": limits["enough"],
        "simulated_coupons": limits["simulated_coupons"],
        "loads": [_released_load(load) for load in limits["loads"]],
    }


def _released_load(load: LoadVerdictDocument) -> ReleasedLoadDocument:
    return {**load, "cautions": [caution["text"] for caution in load["cautions"]]}
