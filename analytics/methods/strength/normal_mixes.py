"""What a new mix's coupons would show, if strength = μ + σ·(τ·b + e), with b and e standard normal.

b is the mix's and e the coupon's. The uncertainty of σ and τ is carried by weighted points. Each τ is the one at
which the ratio of the scatter between mixes to that within them takes a given quantile of F, and each σ follows from
a quantile of χ². Given both, μ is normal, and so only widens the new mix's own scatter.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from analytics.methods.strength.roots import Floats, solve_rising
from analytics.methods.strength.sample import NoAnswer, Sample

# Normal scores of the quantiles, for the trapezoid rule. A low F means a wide τ, and a limit turns on that tail.
F_SCORES = np.arange(-4.8, 4.1, 0.3)
CHI_SCORES = np.arange(-4.5, 3.5, 1.1)
# With no scatter within mixes τ has no bound, but σ·τ has. This share of the whole scatter is as good as none.
LEAST_WITHIN = 1e-12
RATIOS = np.append(0, np.geomspace(1e-2, 1e32, 120))


@dataclass(frozen=True, eq=False)
class NormalMixes:
    """Weighted points, in units of `unit_mpa`. `mix_variance` is that of a new mix's level about `mean`, over σ²."""

    unit_mpa: float
    mean: Floats
    sigma: Floats
    mix_variance: Floats
    weights: Floats

    def least_mean(self, coupons: int, risk: float) -> float:
        """The strength that the mean of a new mix's coupons falls below with this chance."""
        return self._quantile(risk, 0.0, 1 / coupons, 0.0)

    def least_single(self, coupons: int, risk: float) -> float:
        """The strength that the weakest of a new mix's coupons falls below with this chance."""
        return self._quantile(risk, *_cumulants_of_least(coupons))

    def _quantile(self, risk: float, offset: float, variance: float, third: float) -> float:
        """The quantile of a mix's level plus σ times a variable with these three cumulants.

        Their sum is only slightly skewed, and is taken as a gamma variable, by Wilson and Hilferty's cube root.
        """
        spread = np.sqrt(self.mix_variance + variance)
        middle, deviation = self.mean + self.sigma * offset, self.sigma * spread
        skew = np.minimum(third / spread**3, -1e-6)

        def excess(strength: float) -> float:
            scores = 6 / skew * (np.cbrt(1 + skew / 2 * (strength - middle) / deviation) - 1) + skew / 6
            return float(np.vdot(self.weights, special.ndtr(scores))) - risk

        typical = 1 / float(np.vdot(self.weights, 1 / deviation))
        guess = float(np.vdot(self.weights, middle)) + typical * float(special.ndtri(risk))
        return self.unit_mpa * solve_rising(excess, guess, step=typical / 2)


def fit_normal_mixes(sample: Sample) -> NormalMixes:
    """The points for a sample's failures. Those that name no mix form one mix together."""
    sample.require_fit()
    _, members, sizes = np.unique(sample.batches, return_inverse=True, return_counts=True)
    values, n, k = sample.relative, members.size, sizes.size
    if k < 2:
        raise NoAnswer("It takes failures in at least 2 mixes.")
    means = np.bincount(members, values) / sizes
    within = max(float(((values - means[members]) ** 2).sum()), LEAST_WITHIN * n * float(values.var()))
    # Mixes of one size have one weight, so each size is summed once.
    distinct, kind, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    centres = np.bincount(kind, means) / counts
    squares = np.bincount(kind, (means - centres[kind]) ** 2)

    def between(ratios: Floats) -> tuple[Floats, Floats, Floats]:
        """At each τ²: the weighted squares of the mixes' means, their weighted mean, and the sum of the weights."""
        weights = 1 / (ratios[:, None] + 1 / distinct)
        total = weights @ counts
        mean = weights @ (counts * centres) / total
        return np.vecdot(weights, squares + counts * (centres - mean[:, None]) ** 2), mean, total

    ratios, ratio_weights = np.zeros(1), np.ones(1)
    if n > k and between(ratios)[0][0] > LEAST_WITHIN * within:
        wanted = special.fdtri(k - 1, n - k, special.ndtr(F_SCORES)) * (k - 1) * within / (n - k)
        # The inverse of the squares is straight in τ² for mixes of one size, and nearly so for others.
        ratios = np.interp(1 / wanted, 1 / between(RATIOS)[0], RATIOS)
        ratio_weights = np.exp(-(F_SCORES**2) / 2)
    squares_between, mean, total = between(ratios)
    # With one τ, nothing blurs the steps between the nodes of σ, and few coupons make those wide.
    chi_scores = CHI_SCORES if ratios.size > 1 else F_SCORES
    sigma = np.sqrt((within + squares_between[:, None]) / special.chdtri(n - 1, special.ndtr(-chi_scores)))
    weights = np.outer(ratio_weights, np.exp(-(chi_scores**2) / 2))
    return NormalMixes(
        float(sample.failures[-1]), mean[:, None], sigma, (ratios + 1 / total)[:, None], weights / weights.sum()
    )


@lru_cache(maxsize=256)
def _cumulants_of_least(count: int) -> tuple[float, float, float]:
    """The mean, variance and third central moment of the least of so many standard normal values."""
    values = np.linspace(-10, 8, 361)
    weights = special.softmax((count - 1) * special.log_ndtr(-values) - values**2 / 2)
    mean = math.fsum(weights * values)
    return mean, float(weights @ (values - mean) ** 2), float(weights @ (values - mean) ** 3)
