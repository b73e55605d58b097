"""The stress at which whole mixes of bonds all hold, under a fit of `fleet_mixes`.

A mix holds with the chance S = mean over b of exp(−exp(t + τ·b)), where t = level + c·y and b is standard normal.
ln(−ln S) is a gentle function of v = 1/√(1 + τ²) and z = t·v, so it is worked out once on a grid, and interpolated.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from analytics.methods.strength.mix_fit import BLOCK, MixFit
from analytics.methods.strength.roots import Floats

ROWS = 96
COLUMNS = 180
LEAST_Z, MOST_Z = -14.0, 4.0
MOST_STEPS = 200


class Mixes(NamedTuple):
    """A number of like mixes. At each of a fit's points, `level` is ln of one's cumulative hazard at y = 0."""

    number: int
    level: Floats
    tau: Floats


def new_mixes(fit: MixFit, number: int, coupons: float) -> Mixes:
    """Mixes of which nothing is known, each with bonds that are together as weak as so many coupons."""
    return Mixes(number, fit.a + math.log(coupons), fit.tau)


def stresses_held(fit: MixFit, cases: Sequence[Sequence[Mixes]], confidence: float) -> list[float]:
    """For each case, the stress at which all its mixes hold with this confidence. NaN where there is none."""
    together = max(1, BLOCK // (2 * fit.c.size))
    stresses = []
    with np.errstate(all="ignore"):
        for start in range(0, len(cases), together):
            stresses += np.exp(fit.coupons.centre + _solve(fit, cases[start : start + together], confidence)).tolist()
    return stresses


def _solve(fit: MixFit, cases: Sequence[Sequence[Mixes]], confidence: float) -> Floats:
    """Each case's y, by Newton's method on ln(−ln(chance that all hold)), kept within a bracket that it narrows."""
    lengths = np.array([len(case) for case in cases])
    starts = np.cumsum(lengths) - lengths
    numbers, levels, tau = (np.array(each) for each in zip(*(mixes for case in cases for mixes in case), strict=True))
    hazards_at = _Hazards(levels, fit.c, tau)
    log_numbers = np.log(numbers)[:, None]
    target = math.log(-math.log(confidence))
    y = np.minimum.reduceat(((target - log_numbers - levels - tau) / fit.c) @ fit.weights, starts)
    scale = 1 / float(fit.weights @ (fit.c / np.sqrt(1 + fit.tau**2)))
    low, high, reach = np.full_like(y, -np.inf), np.full_like(y, np.inf), 4 * scale
    for _ in range(MOST_STEPS):
        log_hazards, slopes = hazards_at(np.repeat(y, lengths))
        hazards = np.exp(np.minimum(log_hazards + log_numbers, 50))
        lost = np.expm1(-np.add.reduceat(hazards, starts))
        risk = np.minimum(-lost @ fit.weights, 1)
        rise = ((1 + lost) * np.add.reduceat(hazards * slopes, starts)) @ fit.weights
        hazard = -np.log1p(-risk)
        excess = np.log(hazard) - target
        low, high = np.where(excess < 0, y, low), np.where(excess < 0, high, y)
        step = -excess * hazard * (1 - risk) / rise
        step = np.where(np.abs(step) < reach, step, -np.sign(excess) * reach)
        settled = np.abs(step) < 1e-6 * scale
        y = np.where(settled | ((low < y + step) & (y + step < high)), y + step, (low + high) / 2)
        if settled.all():
            break
        reach *= 2
    return np.where(settled, y, np.nan)


class _Hazards:
    """ln(−ln S) and its slope in y, for rows of mixes at each of a fit's points. Past the grid it goes on straight."""

    def __init__(self, levels: Floats, c: Floats, tau: Floats) -> None:
        v = 1 / np.sqrt(1 + tau**2)
        row = np.minimum((v * ROWS).astype(np.intp), ROWS - 1)
        self.row_share = v * ROWS - row
        self.row_start = row * COLUMNS
        columns_per_z = COLUMNS / (MOST_Z - LEAST_Z)
        self.column_at_zero = (levels * v - LEAST_Z) * columns_per_z
        self.columns_per_y = c * v * columns_per_z

    def __call__(self, y: Floats) -> tuple[Floats, Floats]:
        place = self.column_at_zero + self.columns_per_y * y[:, None]
        column = np.fmin(np.fmax(place, 0), COLUMNS - 1).astype(np.intp)
        corner, down, across, twist = _cells().take(self.row_start + column, axis=1)
        slope = across + twist * self.row_share
        return corner + down * self.row_share + slope * (place - column), slope * self.columns_per_y


@cache
def _cells() -> Floats:
    """The four coefficients of bilinear interpolation, for each cell of the grid."""
    z = np.linspace(LEAST_Z, MOST_Z, COLUMNS + 1)
    grid = np.array([_log_hazard(z, v) for v in np.linspace(0, 1, ROWS + 1)])
    down, across = np.diff(grid, axis=0), np.diff(grid, axis=1)
    return np.array([grid[:-1, :-1], down[:, :-1], across[:-1], np.diff(across, axis=0)]).reshape(4, -1)


def _log_hazard(z: Floats, v: float) -> Floats:
    """ln(−ln S). S is the chance that a Gumbel variable exceeds t + τ·b, summed over whichever is the narrower."""
    share = math.sqrt(1 - v**2)
    if v > 0.6:
        b = np.arange(-8, 8.1, 0.5)
        weights = special.softmax(-(b**2) / 2)
        hazards = np.exp((z[:, None] + share * b) / v)
        risk = -np.expm1(-hazards) @ weights
        return np.log(np.where(risk < 0.5, -np.log1p(-np.minimum(risk, 0.5)), -np.log(np.exp(-hazards) @ weights)))
    gumbel = np.arange(-48, 4, 0.75)
    risk = special.ndtr((z[:, None] - v * gumbel) / share) @ special.softmax(gumbel - np.exp(gumbel))
    return np.log(-np.log1p(-risk))
