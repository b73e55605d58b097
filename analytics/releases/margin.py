"""The release rule that the fleet's margins are current and not negative."""

from typing import Any

from analytics.limits.alerts import verdicts
from analytics.releases.rules import Rule

MARGIN = "margin"
_LABEL = "A current, non-negative fleet margin"
_STATED = ("stale", "pads", "method_version", "settings", "glass", "enough", "simulated_coupons")


def margin_rule(limits: dict[str, Any]) -> Rule:
    """How the rule stands for every segment of a fleet, given its `current_limits`."""
    snapshot = limits["snapshot"] or {}
    evidence = {
        "snapshot": snapshot.get("number"),
        "computed_at": snapshot.get("computed_at"),
        "coupons": snapshot.get("coupons"),
        **{name: limits[name] for name in _STATED},
        "loads": [{**load, "cautions": [caution["text"] for caution in load["cautions"]]} for load in limits["loads"]],
    }
    if limits["stale"]:
        passed, message = False, "The fleet's limits are stale, and are being recomputed. Try again in a moment."
    elif all(load["enough"] is None for load in limits["loads"]):
        passed, message = False, "The fleet has no design stress, so it has no margin. An engineer sets one."
    else:
        passed = limits["enough"]
        message = " ".join(verdict["sentence"] for verdict in verdicts(limits).values() if verdict["enough"] is passed)
    return Rule(MARGIN, _LABEL, passed, message, waivable=True, evidence=evidence, pending=limits["stale"])
