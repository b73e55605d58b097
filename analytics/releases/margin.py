"""The release rule that the margins of a segment's process are current and not negative."""

from collections.abc import Sequence

from analytics.limits.documents import (
    CurrentLimitsDocument,
    LoadVerdictDocument,
    MarginDocument,
    ReleasedLimitsDocument,
    ReleasedLoadDocument,
)
from analytics.limits.margins import limits_of
from analytics.releases.rules import MARGIN, Rule

_LABEL = "A current, non-negative fleet margin"


def margin_rule(limits: CurrentLimitsDocument, processes: Sequence[str]) -> Rule:
    """How the rule stands for pads of these processes, given their fleet's `current_limits`.

    A segment has one process, unless a mix of another went onto it past the gate. Each then needs its margin, and
    the rule speaks of the first that has none.
    """
    rules = [_rule_for(limits, process) for process in processes]
    return next((rule for rule in rules if not rule.passed), rules[0])


def _rule_for(limits: CurrentLimitsDocument, process: str) -> Rule:
    evidence = margin_evidence(limits, process)
    loads = evidence["loads"]
    passed = False
    if limits["stale"]:
        message = "The fleet's limits are stale, and are being recomputed. Try again in a moment."
    elif not loads:
        message = f"The fleet has no coupons of process {process}, so its pads have no limit."
    elif all(load["enough"] is None for load in loads):
        message = "The fleet has no design stress, so it has no margin. An engineer sets one."
    else:
        passed = evidence["enough"]
        margins: list[MarginDocument | None] = [*loads, limits["glass"]]
        message = " ".join(margin["sentence"] for margin in margins if margin and margin["enough"] is passed)
        if len(limits["processes"]) > 1:
            message = f"Process {process}: {message}"
    return Rule(MARGIN, _LABEL, passed, message, waivable=True, evidence=evidence, pending=limits["stale"])


def margin_evidence(limits: CurrentLimitsDocument, process: str) -> ReleasedLimitsDocument:
    """What a release keeps of the limits of one process: all but the populations."""
    snapshot = limits["snapshot"]
    own = limits_of(limits, process)
    return {
        "snapshot": snapshot["number"] if snapshot else None,
        "computed_at": snapshot["computed_at"] if snapshot else None,
        "coupons": sum(population["n"] for population in own["populations"]) if snapshot and own else None,
        "stale": limits["stale"],
        "process": process,
        "pads": limits["pads"],
        "method_version": limits["method_version"],
        "settings": limits["settings"],
        "glass": limits["glass"],
        "enough": own is not None and own["enough"],
        "simulated_coupons": own["simulated_coupons"] if own else 0,
        "loads": [_released_load(load) for load in own["loads"]] if own else [],
    }


def _released_load(load: LoadVerdictDocument) -> ReleasedLoadDocument:
    return {**load, "cautions": [caution["text"] for caution in load["cautions"]]}
