"""How well a Weibull model whose level differs from mix to mix explains one population's coupons.

With y = ln strength, centred on the failures' mean, a bond's cumulative hazard is exp(a + c·y + u), and u is normal
with variance τ² for each mix. Each u is integrated out by Laplace's method, at a mode that Wright's ω gives in closed
form. Densities are in a and ln c. The last axis of an array is over mixes or coupons, and the others over trial points.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from analytics.methods.strength.roots import Floats

# The variance of the logarithm of a Weibull strength of shape 1.
WITHIN_VARIANCE = math.pi**2 / 6
MOST_STEPS = 200
# A peak only places the nodes of a quadrature, so within a tenth of a standard deviation is near enough.
NEAR_PEAK = 0.1


class Peaks(NamedTuple):
    """For each τ², where the density is greatest, and its shape there.

    `ridge` is how far the best a moves with c. `a_sd` is the deviation of a given c.
    """

    a: Floats
    c: Floats
    log_density: Floats
    ridge: Floats
    a_sd: Floats
    log_c_sd: Floats

    @property
    def log_mass(self) -> Floats:
        return self.log_density + np.log(self.a_sd * self.log_c_sd)


@dataclass(frozen=True, eq=False)
class MixedCoupons:
    """One population's y, mix after mix, and ascending in each. Coupons that name no mix form one mix, named ""."""

    centre: float
    y: Floats
    broke: NDArray[np.bool_]
    names: tuple[str, ...]
    sizes: NDArray[np.intp]

    @classmethod
    def of(cls, failures: Floats, censored: Floats, mixes: Sequence[str | None]) -> Self:
        """`mixes` has one entry for each failure, and then for each censored coupon."""
        names = sorted({mix or "" for mix in mixes})
        numbers = {name: number for number, name in enumerate(names)}
        members = np.array([numbers[mix or ""] for mix in mixes], dtype=np.intp)
        logs = np.log(np.concatenate([failures, censored]))
        centre = float(logs[: failures.size].mean())
        order = np.lexsort((logs, members))
        return cls(centre, logs[order] - centre, order < failures.size, tuple(names), np.bincount(members))

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def failures_by_mix(self) -> Floats:
        return self._by_mix(self.broke.astype(np.float64))

    @cached_property
    def failures(self) -> int:
        return int(self.broke.sum())

    @cached_property
    def failed_means(self) -> Floats:
        """The mean y of each mix's failures, or 0 if it has none."""
        return self._by_mix(np.where(self.broke, self.y, 0.0)) / np.maximum(self.failures_by_mix, 1)

    @cached_property
    def squares_within(self) -> float:
        """The sum of the squares of the failures' y about the means of their mixes."""
        return float(((self.y - np.repeat(self.failed_means, self.sizes))[self.broke] ** 2).sum())

    def one_of_each_mix(self) -> Self:
        """Each mix as one coupon: a failure at the mean of its own or, if it has none, its strongest coupon."""
        broke = self.failures_by_mix > 0
        y = np.where(broke, self.failed_means, self._tops)
        shift = float(y[broke].mean())
        return replace(self, centre=self.centre + shift, y=y - shift, broke=broke, sizes=np.ones_like(self.sizes))

    def log_exposures(self, c: Floats) -> Floats:
        """ln A of each mix, where A = Σ exp(c·y) over its coupons."""
        return c[..., None] * self._tops + np.log(self._by_mix(np.exp(c[..., None] * self._below_top)))

    def log_exposure(self, mix: int, c: Floats) -> Floats:
        """ln A of one mix."""
        below = self._below_top[self.starts[mix] : self.starts[mix] + self.sizes[mix]]
        return c * self._tops[mix] + np.log(np.exp(below[:, None] * c).sum(axis=0))

    def log_density(self, a: Floats, c: Floats, variance: Floats, log_exposures: Floats) -> Floats:
        return self._log_density(a, c, variance, self._omegas(a, variance, log_exposures))

    def better_level(self, a: Floats, variance: Floats, log_exposures: Floats) -> Floats:
        """One Newton step towards the a at which as many failures are expected as were seen. It is exact at τ = 0."""
        expected, curvature = _slopes(self._omegas(a, variance, log_exposures), variance)
        total = expected.sum(axis=-1)
        return a + np.log(self.failures / total) * total / curvature.sum(axis=-1)

    def first_guess(self, variance: Floats, pooled_shape: float) -> tuple[Floats, Floats]:
        """An a and c for each τ², from the sums of squares, scaled so that c is the plain Weibull shape at τ = 0."""
        counts = self.failures_by_mix
        between = counts * self.failed_means**2
        unexplained = (between / (1 + counts * variance[:, None] / WITHIN_VARIANCE)).sum(axis=-1)
        c = pooled_shape * np.sqrt((self.squares_within + between.sum()) / (self.squares_within + unexplained))
        log_exposures = self.log_exposures(c)
        pooled = math.log(self.failures) - np.logaddexp.reduce(log_exposures, axis=-1)
        apart = (np.log(np.maximum(counts, 1)) - log_exposures) @ counts / self.failures
        return (pooled + variance * apart) / (1 + variance), c

    def peaks(self, variance: Floats, a: Floats, c: Floats) -> Peaks:
        """Climb from a and c by Newton's method. A step that leads downhill, as with run-outs, is halved."""
        here, a_step, c_step, distance = self._survey(variance, a, c)
        stride = np.ones_like(a)
        for _ in range(MOST_STEPS):
            if (distance * stride < NEAR_PEAK).all():
                return here
            # No step more than triples c, or takes over two thirds off it.
            share = stride / np.maximum(1, np.maximum(c_step / 2, -1.5 * c_step) / here.c)
            there, *onward = self._survey(variance, here.a + share * a_step, here.c + share * c_step)
            uphill = there.log_density >= here.log_density
            here = Peaks(*np.where(uphill, there, here))
            a_step, c_step, distance = np.where(uphill, onward, (a_step, c_step, distance))
            stride = np.where(uphill, np.minimum(1, 2 * stride), stride / 2)
        raise ArithmeticError("The density has no peak.")

    def _survey(self, variance: Floats, a: Floats, c: Floats) -> tuple[Peaks, Floats, Floats, Floats]:
        """The density's shape at a and c; Newton's step in each; and that step's length in standard deviations."""
        r = self.failures
        powers = np.exp(c[:, None] * self._below_top)
        sums = self._by_mix(powers)
        powers *= self._below_top
        mean_below = self._by_mix(powers) / sums
        # The first and second derivatives of ln A by c.
        first = mean_below + self._tops
        second = np.maximum(self._by_mix(powers * self._below_top) / sums - mean_below**2, 0)
        omegas = self._omegas(a, variance, c[:, None] * self._tops + np.log(sums))
        expected, curvature = _slopes(omegas, variance)
        a_information = curvature.sum(axis=-1)
        ridge = -np.vecdot(curvature, first) / a_information
        off_ridge = first + ridge[:, None]
        c_information = (r - 1) / c**2 + np.vecdot(curvature, off_ridge**2) + np.vecdot(expected, second)
        a_slope = r - expected.sum(axis=-1)
        c_slope = (r - 1) / c - np.vecdot(expected, first) + ridge * a_slope
        c_step = c_slope / c_information
        distance = np.sqrt(a_slope**2 / a_information + c_slope * c_step)
        log_density = self._log_density(a, c, variance, omegas)
        shape = Peaks(a, c, log_density, ridge, a_information**-0.5, c_information**-0.5 / c)
        return shape, a_slope / a_information + ridge * c_step, c_step, distance

    def _omegas(self, a: Floats, variance: Floats, log_exposures: Floats) -> Floats:
        return omega(a[..., None], variance[..., None], log_exposures, self.failures_by_mix)

    def _log_density(self, a: Floats, c: Floats, variance: Floats, omegas: Floats) -> Floats:
        u = self.failures_by_mix * variance[..., None] - omegas
        of_mixes = (
            u @ self.failures_by_mix
            - (omegas.sum(axis=-1) + np.vecdot(u, u) / 2) / variance
            - np.log(1 + omegas).sum(axis=-1) / 2
        )
        return self.failures * a + (self.failures - 1) * np.log(c) + of_mixes

    def _by_mix(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts, axis=-1)

    @cached_property
    def _tops(self) -> Floats:
        return self.y[self.starts + self.sizes - 1]

    @cached_property
    def _below_top(self) -> Floats:
        """Each y less the greatest of its mix, so that no power overflows."""
        return self.y - np.repeat(self._tops, self.sizes)


def omega(a: Floats, variance: Floats, log_exposure: Floats, failures: Floats | float) -> Floats:
    """A mix's ω. Its likeliest u is failures·τ² − ω, with the variance τ²/(1 + ω)."""
    return special.wrightomega(np.log(variance) + a + failures * variance + log_exposure)


def _slopes(omegas: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """How fast each mix's term of the log density falls as a rises, and how fast that grows, kept above zero."""
    variance = variance[..., None]
    rest = 1 / (1 + omegas)
    of_logarithm = omegas * rest * rest / 2
    expected = omegas / variance
    return expected + of_logarithm, expected * rest + of_logarithm * rest * np.maximum(2 * rest - 1, 0)
