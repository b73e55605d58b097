"""Strengths that look as if they were entered in kPa or GPa, from a load in kN, or with a slipped decimal point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_high, median_low

# A slip is a factor of 1,000, but the coupon behind it may be several times weaker or stronger than its neighbours.
SUSPECT_RATIO = 100
# A slipped decimal point is a factor of ten. Exactly ten would miss every other one, since strengths scatter.
SLIPPED_POINT_RATIO = 8


@dataclass(frozen=True)
class UnitSlip:
    """A strength that is probably in the wrong unit.

    `index` is its place in the strengths that were checked; `typical_mpa` is what it was compared with.
    """

    index: int
    strength_mpa: float
    typical_mpa: float
    message: str


def find_unit_slips(
    strengths: Sequence[float], neighbours: Sequence[float] = (), ratio: float = SUSPECT_RATIO
) -> tuple[UnitSlip, ...]:
    """Which new strengths are at least `ratio` times more, or less, than the median of their neighbours.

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
        if value >= ratio * low:
            slips.append(_slip(index, value, low, "kPa"))
        elif value * ratio <= high:
            slips.append(_slip(index, value, high, "GPa, or from a load in kN"))
    return tuple(slips)


def _slip(index: int, value: float, typical: float, unit: str) -> UnitSlip:
    ratio = float(f"{max(value / typical, typical / value):.2g}")
    direction = "more" if value > typical else "less"
    if max(value, typical) >= SUSPECT_RATIO * min(value, typical):
        advice = f"Check the unit: is it in {unit}?"
    else:
        meant = value * 10 ** round(math.log10(typical / value))
        advice = f"Check the decimal point: is it {meant:g}?"
    message = f"{value:g} MPa is about {ratio:,g} times {direction} than similar coupons ({typical:g} MPa). {advice}"
    return UnitSlip(index, value, typical, message)
