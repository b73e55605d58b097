"""Factors k for limits of the form mean − k·s, from n independent normal strengths."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from analytics.methods.strength.roots import Floats, solve_rising

TAIL = 1e-13
# The mean and standard deviation of the lesser of two standard normal values.
LESSER_MEAN = -1 / math.sqrt(math.pi)
LESSER_SD = math.sqrt(1 - 1 / math.pi)


def tolerance_factor(n: int, content: float, confidence: float) -> float:
    """The one-sided tolerance factor of CMH-17-1G, exactly, from the noncentral t distribution."""
    root = math.sqrt(n)
    return float(special.nctdtrit(n - 1, special.ndtri(content) * root, confidence)) / root


@lru_cache(maxsize=4096)
def fleet_factor(n: int, pads: int, confidence: float, double_lap: bool = False) -> float:
    """The k at which all pads exceed mean − k·s with this confidence: the mean of Φ(k·s₀ − E₀)^m is γ.

    E₀ and s₀ are the mean and deviation of n standard normal values or, for double-lap coupons, of n values that are
    each the lesser of two. A pad is a single bond in both cases.
    """
    means, deviations, weights = _sampling_distribution(n, double_lap)

    def risk(k: float) -> float:
        return float(weights @ -np.expm1(pads * special.log_ndtr(k * deviations - means)))

    guess = -float(special.stdtrit(n - 1, (1 - confidence) / pads))
    return solve_rising(lambda k: 1 - confidence - risk(k), guess, step=0.25 * max(1, abs(guess)))


@lru_cache(maxsize=16)
def _sampling_distribution(n: int, double_lap: bool) -> tuple[Floats, Floats, Floats]:
    """Nodes and weights of the trapezoid rule over E₀ and ln s₀."""
    centre, spread = (LESSER_MEAN, LESSER_SD) if double_lap else (0.0, 1.0)
    across, along = _grid_size(n)
    half = (n - 1) / 2
    low, high = (math.sqrt(inverse(half, TAIL) / half) for inverse in (special.gammaincinv, special.gammainccinv))
    means = np.tile(centre + spread / math.sqrt(n) * np.linspace(-8, 8, across), along)
    deviations = np.repeat(spread * np.geomspace(low, high, along), across)
    log_density = (n - 1) * np.log(deviations) - half * deviations**2 - n * means**2 / 2
    if double_lap:
        # The lesser of two has density 2·φ(x)·Φ(−x), so each coupon multiplies the normal case by Φ(−x).
        for residual, count in zip(*_typical_residuals(n), strict=True):
            log_density += count * special.log_ndtr(-means - deviations * residual)
    weights = special.softmax(log_density)
    kept = weights > TAIL * 1e-3
    return means[kept], deviations[kept], weights[kept]


def _grid_size(n: int) -> tuple[int, int]:
    """The count of nodes over E₀, and over ln s₀. Few coupons spread them wide, so need more."""
    if n < 12:
        return 65, 256
    if n < 100:
        return 41, 128
    return 25, 48


def _typical_residuals(n: int) -> tuple[Floats, Floats]:
    """Values of (x − E₀)/s₀ in a typical double-lap sample, and how many coupons each stands for.

    ln Φ is so nearly quadratic that the product of Φ(−x) depends on little but E₀ and s₀. One typical pattern can then
    stand for all, and no random numbers are needed. docs/validation.md compares the result with a simulation.
    """
    if n <= 40:
        values = -special.ndtri(np.sqrt((np.arange(n) + 0.625) / (n + 0.25)))
        counts = np.ones(n)
    else:
        values, counts = np.polynomial.hermite_e.hermegauss(24)
        counts = counts * special.ndtr(-values)
        counts *= n / counts.sum()
    values = values - counts @ values / n
    return values / math.sqrt(counts @ values**2 / (n - 1)), counts
