"""Values that were made together, such as the pads of one segment, reduced to what the charts need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]
Values = Sequence[float | None] | NDArray[Any]


def floats(values: Values) -> Floats:
    """A copy with NaN for whatever is missing or not finite."""
    array = np.array(values, dtype=np.float64)
    array[~np.isfinite(array)] = np.nan
    return array


def with_nones(values: Floats) -> tuple[float | None, ...]:
    """The values with None for NaN, ready for JSON."""
    return tuple(np.where(np.isnan(values), np.array(None), values).tolist())


@dataclass(frozen=True, eq=False)
class Subgroups:
    """The count, mean, deviation and extremes of each subgroup, in the order of the work.

    An empty subgroup keeps its place, and all but its count is NaN. `sd` is the sample standard deviation, and is NaN
    for a subgroup of one.
    """

    count: Counts
    mean: Floats
    sd: Floats
    minimum: Floats
    maximum: Floats

    @classmethod
    def from_summaries(cls, *, count: Values, mean: Values, sd: Values, minimum: Values, maximum: Values) -> Self:
        """Subgroups from what a database's aggregates give, with an entry for each subgroup."""
        if len({len(column) for column in (count, mean, sd, minimum, maximum)}) > 1:
            raise ValueError("Every summary needs one entry for each subgroup.")
        means, low, high = floats(mean), floats(minimum), floats(maximum)
        counts = np.where(np.isnan(means), 0, np.nan_to_num(floats(count))).astype(np.int64)
        # Summing equal values leaves rounding error, which must not pass for scatter.
        means = np.where(low == high, low, means)
        deviations = np.where(low == high, 0, floats(sd))
        means, low, high = (np.where(counts > 0, column, np.nan) for column in (means, low, high))
        return cls(counts, means, np.where(counts > 1, deviations, np.nan), low, high)

    @classmethod
    def from_values(cls, subgroups: Sequence[Values] | NDArray[Any]) -> Self:
        """Subgroups from each subgroup's values. None is a missing value."""
        values = floats([value for subgroup in subgroups for value in subgroup])
        sizes = np.array([len(subgroup) for subgroup in subgroups], dtype=np.int64)
        return cls.from_owners(values, np.repeat(np.arange(len(sizes)), sizes), len(sizes))

    @classmethod
    def from_owners(cls, values: Floats, owners: Counts, size: int) -> Self:
        """Subgroups from values in any order. `owners` has the index of each one's subgroup, among `size` of them."""
        known = ~np.isnan(values)
        owners, values = owners[known], values[known]
        count = np.bincount(owners, minlength=size)
        mean = np.bincount(owners, values, size) / np.maximum(count, 1)
        sd = np.sqrt(np.bincount(owners, (values - mean[owners]) ** 2, size) / np.maximum(count - 1, 1))
        low, high = np.full(size, np.inf), np.full(size, -np.inf)
        np.minimum.at(low, owners, values)
        np.maximum.at(high, owners, values)
        return cls.from_summaries(count=count, mean=mean, sd=sd, minimum=low, maximum=high)

    @classmethod
    def from_individuals(cls, values: Values) -> Self:
        """Subgroups of one, as a segment's own field has."""
        return cls.from_summaries(count=np.ones(len(values)), mean=values, sd=values, minimum=values, maximum=values)

    def __len__(self) -> int:
        return len(self.count)

    def __getitem__(self, chosen: slice | NDArray[Any]) -> Self:
        summaries = (column[chosen] for column in (self.mean, self.sd, self.minimum, self.maximum))
        return type(self)(self.count[chosen], *summaries)

    @property
    def range(self) -> Floats:
        return np.where(self.count > 1, self.maximum - self.minimum, np.nan)
