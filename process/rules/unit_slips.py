"""Strengths that look as if they were entered in kPa or GPa, or from a load in kN."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_high, median_low

# A slip is a factor of 1,000, but the coupon behind it may be several times weaker or stronger than its neighbours.
SUSPECT_RATIO = 100


@dataclass(frozen=True)
class UnitSlip:
    """A strength that is probably in the wrong unit.

    `index` is its place in the strengths that were checked; `typical_mpa` is what it was compared with.
    """

    index: int
    strength_mpa: float
    typical_mpa: float
    message: str


def find_unit_slips(strengths: Sequence[float], neighbours: Sequence[float] = ()) -> tuple[UnitSlip, ...]:
    """Which new strengths are at least 100 times, or at most a hundredth of, the median of their neighbours.

    `neighbours` are the population's stored strengths, so that a whole file in the wrong unit is caught. Without any,
    the new strengths are compared with each other. If those split evenly, nothing says which half is right, and each
    is queried against the other.
    """
    new = {index: value for index, value in enumerate(strengths) if 0 < value < math.inf}
    stored = [value for value in neighbours if 0 < value < math.inf]
    pool = stored or list(new.values())
    if not pool:
        return ()
    low = median_low(pool)
    high = median_high(pool)
    slips = []
    for index, value in new.items():
        if value >= SUSPECT_RATIO * low:
            slips.append(_slip(index, value, low, "kPa"))
        elif value * SUSPECT_RATIO <= high:
            slips.append(_slip(index, value, high, "GPa, or from a load in kN"))
    return tuple(slips)


def _slip(index: int, value: float, typical: float, unit: str) -> UnitSlip:
    ratio = float(f"{max(value / typical, typical / value):.2g}")
    direction = "more" if value > typical else "less"
    message = (
        f"{value:g} MPa is about {ratio:,g} times {direction} than similar coupons "
        f"({typical:g} MPa). Check the unit: is it in {unit}?"
    )
    return UnitSlip(index, value, typical, message)
