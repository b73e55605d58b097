"""Lines for plots."""

from dataclasses import dataclass

POINTS = 61


@dataclass(frozen=True)
class Series:
    """One line. `y` is None where there is no value, which a plot shows as a gap."""

    name: str
    x: tuple[float, ...]
    y: tuple[float | None, ...]


def log_steps(low: float, high: float) -> tuple[float, ...]:
    """Values from `low` to exactly `high`, evenly spaced on a log axis."""
    return (*(low * (high / low) ** (step / (POINTS - 1)) for step in range(POINTS - 1)), high)
