"""A fleet's margins, of each process and of the glass alike, and which of them fall short."""

from typing import NamedTuple

from analytics.limits.documents import FleetLimitsDocument, MarginDocument, PopulationDocument, ProcessLimitsDocument
from analytics.limits.models import FleetVerdict, Snapshot

GLASS = "glass"


class Margin(NamedTuple):
    """One margin of a fleet. `of` is a load, or the glass, which has no `process`."""

    process: str | None
    of: str
    verdict: MarginDocument


def limits_of(limits: FleetLimitsDocument, process: str) -> ProcessLimitsDocument | None:
    """One process's limits, if the snapshot has any. One of method version 1 gives the same for every process."""
    if limits["process"] is None:
        return {
            "process": process,
            "in_use": True,
            "verdict": FleetVerdict.IN_DOUBT if limits["enough"] else FleetVerdict.NOT_ENOUGH,
            "enough": limits["enough"],
            "loads": limits["loads"],
            "populations": limits["populations"],
            "simulated_coupons": limits["simulated_coupons"],
        }
    return next((each for each in limits["processes"] if each["process"] == process), None)


def all_populations(limits: FleetLimitsDocument) -> list[PopulationDocument]:
    """The populations of every process."""
    return limits["populations"] + [each for other in limits["processes"][1:] for each in other["populations"]]


def margins_of(limits: FleetLimitsDocument) -> dict[str, Margin]:
    """The margins that the fleet stands on, by name.

    `tensile` and `shear` are those of the process of new segments, `tensile of pad-bonding/1` is that of another
    process that a segment follows, and `glass` is there if the fleet names one.
    """
    margins = {load["load"]: Margin(limits["process"], load["load"], load) for load in limits["loads"]}
    for other in limits["processes"][1:]:
        if other["in_use"]:
            process = other["process"]
            for load in other["loads"]:
                verdict: MarginDocument = {
                    "margin": load["margin"],
                    "enough": load["enough"],
                    "sentence": f"Process {process}: {load['sentence']}",
                }
                margins[f"{load['load']} of {process}"] = Margin(process, load["load"], verdict)
    if limits["glass"]:
        margins[GLASS] = Margin(None, GLASS, limits["glass"])
    return margins


def find_shortfalls(limits: FleetLimitsDocument, previous: Snapshot | None) -> list[str]:
    """The names of the margins that are negative, or whose limit was lost.

    A process that awaits its first limit has none.
    """
    had_margin = set()
    if previous:
        for name, before in margins_of(previous.read()).items():
            if before.verdict["enough"] or name in previous.shortfalls:
                had_margin.add((before.process, before.of))

    shortfalls = []
    for name, (process, of, verdict) in margins_of(limits).items():
        # A snapshot of method version 1 names no process, and spoke for all.
        awaits_first_limit = verdict["margin"] is None and had_margin.isdisjoint([(process, of), (None, of)])
        if verdict["enough"] is False and not awaits_first_limit:
            shortfalls.append(name)
    return shortfalls
