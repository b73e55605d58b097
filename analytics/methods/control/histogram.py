"""Counts in bins of a round width."""

import math
from dataclasses import dataclass

import numpy as np

from analytics.methods.control.baseline import ROUNDING_ERROR
from analytics.methods.control.subgroups import Floats, Values, floats

MOST_BINS = 50
NARROWEST_BIN = 1e-300


@dataclass(frozen=True)
class Histogram:
    """Counts of values in bins.

    Bin i holds values from `edges[i]` to below `edges[i + 1]`. Both are empty where there are no values.
    """

    edges: tuple[float, ...]
    counts: tuple[int, ...]


def histogram(values: Values) -> Histogram:
    """Count the values that are not missing, in at most 50 bins whose width is 1, 2 or 5 times a power of ten."""
    numbers = floats(values)
    numbers = numbers[~np.isnan(numbers)]
    if not len(numbers):
        return Histogram((), ())
    width = _round_up(max(_ideal_width(numbers), NARROWEST_BIN))
    # Readings are typed to round digits, so many lie on an edge. Rounding error must not scatter them to both sides.
    places = np.floor(np.round(numbers / width, 6))
    totals = np.bincount((places - places.min()).astype(np.int64))
    edges = (places.min() + np.arange(len(totals) + 1)) * width
    return Histogram(tuple(float(f"{edge:.15g}") for edge in edges), tuple(totals.tolist()))


def _ideal_width(numbers: Floats) -> float:
    """The width of 2·∛n bins; or a hundredth of the value, if all are the same."""
    span = float(np.ptp(numbers))
    largest = float(np.abs(numbers).max())
    if span <= ROUNDING_ERROR * largest:
        return (largest or 1) / 100
    return span / min(2 * len(numbers) ** (1 / 3), MOST_BINS - 2)


def _round_up(width: float) -> float:
    decade = 10.0 ** math.floor(math.log10(width))
    return next(step * decade for step in (1, 2, 5, 10, 20) if step * decade >= width)
