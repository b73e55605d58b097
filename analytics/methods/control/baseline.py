"""What a process does when it is in control: the estimates from which every chart draws its limits."""

from dataclasses import dataclass

import numpy as np

from analytics.methods.control.constants import range_constants, sd_constants
from analytics.methods.control.subgroups import Floats, Subgroups

FEWEST_POINTS = 5
SETTLED_POINTS = 20
MOVING_RANGE_FACTOR = 2.66
ROUNDING_ERROR = 1e-12


@dataclass(frozen=True, kw_only=True)
class Baseline:
    """The centre and scatter of a process in control.

    They are plain numbers, so that `asdict` freezes one and `Baseline(**stored)` brings it back.
    `center` weighs each subgroup equally, and `grand_mean` each value. `size` is the median subgroup's.
    `sigma_of_means` is a third of 2.66 mean moving ranges. The other two are the scatter within subgroups,
    from their standard deviations and from their ranges. A sigma is None where too few points show it.
    """

    points: int
    size: int
    center: float | None
    grand_mean: float | None
    sigma_of_means: float | None
    sigma_from_sd: float | None
    sigma_from_range: float | None

    @property
    def has_limits(self) -> bool:
        """Whether there is anything to freeze."""
        return bool(self.sigma_of_means or self.sigma_from_sd)


def estimate_baseline(subgroups: Subgroups) -> Baseline:
    """The baseline of these subgroups. Empty subgroups are passed over, so a moving range spans them."""
    filled = subgroups[subgroups.count > 0]
    points = len(filled)
    sigma_of_means = None
    if points >= FEWEST_POINTS:
        sigma_of_means = MOVING_RANGE_FACTOR / 3 * float(np.abs(np.diff(filled.mean)).mean())
        largest = np.fmax(abs(filled.minimum), abs(filled.maximum)).max()
        if sigma_of_means <= ROUNDING_ERROR * largest:
            sigma_of_means = 0.0
    return Baseline(
        points=points,
        size=int(np.sort(filled.count)[points // 2]) if points else 0,
        center=_average(filled.mean, np.ones(points)),
        grand_mean=_average(filled.mean, filled.count.astype(np.float64)),
        sigma_of_means=sigma_of_means,
        sigma_from_sd=_sigma_within(filled.sd, *sd_constants(filled.count)),
        sigma_from_range=_sigma_within(filled.range, *range_constants(filled.count)),
    )


def _average(values: Floats, weights: Floats) -> float | None:
    """The weighted mean, taken about the first value so that the mean of a constant is exactly that constant."""
    if not len(values):
        return None
    return float(values[0] + np.average(values - values[0], weights=weights))


def _sigma_within(spreads: Floats, mean_factor: Floats, deviation_factor: Floats) -> float | None:
    """Each subgroup's unbiased estimate, weighted by its precision: s̄/c4 or R̄/d2 where sizes are equal."""
    known = ~np.isnan(spreads)
    if known.sum() < FEWEST_POINTS:
        return None
    estimates = spreads / mean_factor
    precisions = (mean_factor / deviation_factor) ** 2
    return _average(estimates[known], precisions[known])
