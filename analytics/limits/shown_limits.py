"""The part of a snapshot that a page shows: the limits of one process, and why the whole is not enough."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from analytics.limits.documents import FleetLimitsDocument, LoadVerdictDocument, PopulationDocument
from analytics.limits.models import DoubtCode
from analytics.limits.open_doubts import is_in_doubt
from analytics.methods.strength.wording import signed_percent
from process.rules.errors import NotFound


@dataclass(frozen=True)
class ShownProcess:
    """One process's limits. `name` is None in a snapshot of method version 1, which pooled them all.

    No doubt is looked for in such a snapshot, nor in a process that no segment follows: those are not `checked`.
    """

    name: str | None
    loads: list[LoadVerdictDocument]
    populations: list[PopulationDocument]
    checked: bool
    in_doubt: bool

    @classmethod
    def of(cls, limits: FleetLimitsDocument, name: str = "") -> Self:
        """The process with this name, or else that of new segments."""
        if limits["process"] is None:
            return cls(None, limits["loads"], limits["populations"], checked=False, in_doubt=False)
        name = name or limits["process"]
        own = next((each for each in limits["processes"] if each["process"] == name), None)
        if own is None:
            raise NotFound(f"These limits of fleet {limits['fleet']} have no process {name[:100]!r}.")
        in_doubt = is_in_doubt(limits["doubts"], name)
        return cls(name, own["loads"], own["populations"], checked=own["in_use"], in_doubt=in_doubt)


def withheld_mpa(load: Mapping[str, Any]) -> float | None:
    """The limit that coupons refute, if any. A snapshot of method version 1 has no such member."""
    return load.get("withheld_mpa")


def is_glass_in_doubt(limits: FleetLimitsDocument) -> bool:
    """Whether a doubt is open about the settings, which are all that the glass's margin rests on."""
    return any(doubt["open"] and doubt["code"] == DoubtCode.LOOSENED for doubt in limits["doubts"])


def why_not_enough(limits: FleetLimitsDocument) -> list[str]:
    """A short sentence for each margin that is negative or missing, in every process that is in use."""
    if all(load["enough"] is None for load in limits["loads"]):
        return ["No design stress is set, so there is no margin."]
    in_use = [each for each in limits["processes"] if each["in_use"]]
    sentences = []
    for process in in_use:
        whose = f" of process {process['process']}" if len(limits["processes"]) > 1 else ""
        sentences += [_shortfall(load, whose) for load in process["loads"] if load["enough"] is False]
    glass = limits["glass"]
    if glass and glass["enough"] is False:
        if glass["margin"] is None:
            sentences.append("The glass has no design strength.")
        else:
            sentences.append(f"The glass's margin is {signed_percent(glass['margin'])}.")
    return sentences


def _shortfall(load: LoadVerdictDocument, whose: str) -> str:
    if load["margin"] is not None:
        return f"The {load['load']} margin{whose} is {signed_percent(load['margin'])}."
    if withheld_mpa(load):
        return f"The {load['load']} limit{whose} is withheld."
    return f"There is no {load['load']} limit{whose} yet."
