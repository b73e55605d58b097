"""The control chart constants of normal samples, computed for any size. Each is NaN for a size below 2."""

from functools import lru_cache

import numpy as np
from scipy.special import gammaln, ndtr

from analytics.methods.control.subgroups import Counts, Floats

_STEP = 0.05
_LEAST = np.arange(-9, 9, _STEP)
_WIDEST = 16


def sd_constants(sizes: Counts) -> tuple[Floats, Floats]:
    """c4 and √(1 − c4²): the mean and deviation of a sample's standard deviation, in σ."""
    n = np.where(sizes > 1, sizes, np.nan)
    c4 = np.sqrt(2 / (n - 1)) * np.exp(gammaln(n / 2) - gammaln((n - 1) / 2))
    return c4, np.sqrt(1 - c4**2)


def range_constants(sizes: Counts) -> tuple[Floats, Floats]:
    """d2 and d3: the mean and deviation of a sample's range, in σ."""
    distinct, places = np.unique(sizes, return_inverse=True)
    table = np.array([_range_moments(int(size)) for size in distinct]).reshape(-1, 2)
    return table[places, 0], table[places, 1]


@lru_cache(maxsize=1024)
def _range_moments(n: int) -> tuple[float, float]:
    """d2 and d3 for one size, from P(range ≤ w) = n·∫φ(x)·(Φ(x + w) − Φ(x))^(n−1) dx."""
    if n < 2:
        return np.nan, np.nan
    nodes, weights = np.polynomial.legendre.leggauss(64)
    widths, weights = (nodes + 1) * _WIDEST / 2, weights * _WIDEST / 2
    density = np.exp(-(_LEAST**2) / 2) / np.sqrt(2 * np.pi)
    wider = 1 - n * _STEP * (ndtr(_LEAST + widths[:, None]) - ndtr(_LEAST)) ** (n - 1) @ density
    mean = float(weights @ wider)
    return mean, float(np.sqrt(weights @ (2 * widths * wider) - mean**2))
