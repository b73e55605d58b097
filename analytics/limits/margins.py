"""A fleet's margins, of the adhesive and the glass alike, and which of them fall short."""

from analytics.limits.documents import FleetLimitsDocument, MarginDocument
from analytics.limits.models import Snapshot


def margins_of(limits: FleetLimitsDocument) -> dict[str, MarginDocument]:
    """The margins by name: `tensile`, `shear` and, if the fleet names one, `glass`."""
    margins: dict[str, MarginDocument] = {load["load"]: load for load in limits["loads"]}
    if limits["glass"]:
        margins["glass"] = limits["glass"]
    return margins


def find_shortfalls(limits: FleetLimitsDocument, previous: Snapshot | None) -> list[str]:
    """The names of the margins that are negative, or whose limit was lost.

    A fleet that awaits its first limit has none.
    """
    had_margin: set[str] = set()
    if previous:
        had_margin.update(previous.shortfalls)
        had_margin.update(name for name, margin in margins_of(previous.read()).items() if margin["enough"])

    shortfalls = []
    for name, margin in margins_of(limits).items():
        awaits_first_limit = margin["margin"] is None and name not in had_margin
        if margin["enough"] is False and not awaits_first_limit:
            shortfalls.append(name)
    return shortfalls
