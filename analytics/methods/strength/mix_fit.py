"""The fit of `fleet_mixes`: weighted points (a, c, τ) that stand for all that the coupons allow.

mix_density.py has the model. The measure is da·dc·dξ, with τ² = (k/r)·(e^ξ − 1) for k mixes and r failures, and a
further mass where mixes don't differ at all. The nodes of ξ are Gauss and Legendre's, over the range that carries
weight. At each, nodes of ln c and then of a are laid about the peak. Many coupons need few nodes.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal, Self

import numpy as np
from scipy import special

from analytics.methods.strength.mix_density import WITHIN_VARIANCE, MixedCoupons, Peaks
from analytics.methods.strength.roots import Floats

LEAST_MIXES = 3
LEAST_REPEATS = 2
# With too few mixes to tell, this share of the variance is taken to lie between them.
ASSUMED_SHARE = 0.8
NO_VARIANCE = 1e-8
MASS_AT_NO_VARIANCE = 8.0
MOST_XI = 12.0
# Past this ratio of the mean squares between and within mixes, ξ would lie beyond its range.
TIED_RATIO = 50_000
SCOUTS = 9
# The range of ξ ends where the log density is this far below its peak.
NEGLIGIBLE_DROP = 11.0
NEGLIGIBLE_WEIGHT = 1e-9
MANY_FAILURES = 50
# Where τ is assumed, the method's reference values are those of 13 even nodes over ±6 standard deviations.
PLAIN_GRID = np.linspace(-6, 6, 13), np.zeros(13)
BLOCK = 2**15

Spread = Literal["estimated", "assumed", "tied", "none"]


@dataclass(frozen=True, eq=False)
class MixFit:
    """Weighted points, with a as the level of a coupon."""

    coupons: MixedCoupons
    a: Floats
    c: Floats
    tau: Floats
    weights: Floats

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each named mix's place among the coupons' mixes."""
        return {name: number for number, name in enumerate(self.coupons.names) if name}

    def projected(self, growth: float) -> Self:
        """The fit to be expected of so many times the coupons, in mixes like today's. Its points close in as 1/√n."""
        closer = 1 / math.sqrt(growth)
        # These three are nearly independent of one another, as a, c and τ are not.
        today = np.array([self.a / self.c, np.log(_deviation(self.tau) / self.c), np.arcsinh(self.tau)])
        middle = (today @ self.weights)[:, None]
        level, log_scatter, spread = middle + closer * (today - middle)
        tau = np.sinh(np.clip(spread, 0, MOST_XI))
        c = _deviation(tau) / np.exp(log_scatter)
        return replace(self, a=level * c, c=c, tau=tau)


def _deviation(tau: Floats) -> Floats:
    return np.sqrt(WITHIN_VARIANCE + tau**2)


def spread_of(coupons: MixedCoupons) -> Spread:
    """Whether these coupons can show how far mixes differ, or must assume it, or have no mixes to speak of.

    Failures are `tied` if they all but repeat one another in every mix, and so say no more than one of each would.
    """
    if coupons.names == ("",) or coupons.sizes.max() == 1:
        return "none"
    mixes = np.count_nonzero(coupons.failures_by_mix)
    repeats = coupons.failures - mixes
    if mixes < LEAST_MIXES or repeats < LEAST_REPEATS:
        return "assumed"
    between = coupons.failures_by_mix @ coupons.failed_means**2 / (mixes - 1)
    return "tied" if between > TIED_RATIO * coupons.squares_within / repeats else "estimated"


def fit_mixes(coupons: MixedCoupons, pooled_shape: float) -> MixFit:
    """The weighted points. `pooled_shape` is that of the plain Weibull fit, where the search starts."""
    spread = spread_of(coupons)
    if spread == "tied":
        coupons = coupons.one_of_each_mix()
    # A trial step may overflow. It is then not uphill, and is taken back.
    with np.errstate(all="ignore"):
        if spread == "estimated":
            variance, masses, peaks = _variance_nodes(coupons, pooled_shape)
        else:
            assumed = WITHIN_VARIANCE * ASSUMED_SHARE / (1 - ASSUMED_SHARE)
            variance, masses = np.array([NO_VARIANCE if spread == "none" else assumed]), np.ones(1)
            peaks = coupons.peaks(variance, *coupons.first_guess(variance, pooled_shape))
        a, c, log_weights = _points(coupons, variance, peaks)
        log_weights += np.log(masses)[:, None, None]
        weights = np.exp(log_weights - log_weights.max())
    if not np.isfinite(weights).all():
        raise ArithmeticError("The density is not finite.")
    kept = weights > NEGLIGIBLE_WEIGHT * weights.sum()
    a, c, tau = np.broadcast_arrays(a, c, np.sqrt(variance)[:, None, None])
    return MixFit(coupons, a[kept], c[kept], tau[kept], weights[kept] / weights[kept].sum())


def _variance_nodes(coupons: MixedCoupons, pooled_shape: float) -> tuple[Floats, Floats, Peaks]:
    """Values of τ², the measure that each stands for, and the peak at each."""

    def variance_at(xi: Floats) -> Floats:
        return np.maximum(coupons.sizes.size / coupons.failures * np.expm1(xi), NO_VARIANCE)

    def peaks_at(xi: Floats, known_xi: Floats, known: Peaks) -> Peaks:
        c = np.exp(np.interp(xi, known_xi, np.log(known.c)))
        return coupons.peaks(variance_at(xi), c * np.interp(xi, known_xi, known.a / known.c), c)

    xi = np.linspace(0, MOST_XI, SCOUTS)
    peaks = coupons.peaks(variance_at(xi), *coupons.first_guess(variance_at(xi), pooled_shape))
    low, high = _weighty_range(xi, peaks.log_mass)
    while high - low < (xi[-1] - xi[0]) * 0.4:
        closer = np.linspace(low, high, SCOUTS)
        xi, peaks = closer, peaks_at(closer, xi, peaks)
        low, high = _weighty_range(xi, peaks.log_mass)
    nodes, masses = _legendre(20 if coupons.sizes.size < 8 else 14)
    nodes, masses = low + (high - low) * nodes, (high - low) * masses
    if xi[0] == 0:
        nodes, masses = np.append(0.0, nodes), np.append(MASS_AT_NO_VARIANCE, masses)
    return variance_at(nodes), masses, peaks_at(nodes, xi, peaks)


def _weighty_range(xi: Floats, log_mass: Floats) -> tuple[float, float]:
    """The range outside which the density is negligible.

    The root of the drop from the peak is nearly straight on each side, so the ends are interpolated in that. Next to
    the best scout they are not, since the true peak may lie between the two.
    """
    depth = np.sqrt((log_mass.max() - log_mass) / NEGLIGIBLE_DROP)
    if not np.isfinite(depth).all():
        raise ArithmeticError("The density is not finite.")
    inside = np.flatnonzero(depth < 1)

    def end(last: int, beyond: int) -> float:
        if not 0 <= beyond < xi.size:
            return float(xi[last])
        if depth[last] == 0:
            return float(xi[beyond])
        return float(np.interp(1, depth[[last, beyond]], xi[[last, beyond]]))

    return end(inside[0], inside[0] - 1), end(inside[-1], inside[-1] + 1)


def _points(coupons: MixedCoupons, variance: Floats, peaks: Peaks) -> tuple[Floats, Floats, Floats]:
    """a, c and the log weight, on axes of τ², c and a."""
    if spread_of(coupons) == "assumed" and coupons.failures < MANY_FAILURES:
        c_offsets, c_log_weights = a_offsets, a_log_weights = PLAIN_GRID
    else:
        c_offsets, c_log_weights = _shape_nodes(coupons.failures, alone=variance.size == 1)
        a_offsets, a_log_weights = _level_nodes(coupons)
    c = peaks.c[:, None] * np.exp(peaks.log_c_sd[:, None] * c_offsets)
    on_ridge = (peaks.a[:, None] + peaks.ridge[:, None] * (c - peaks.c[:, None])).reshape(-1, 1)
    variances, a_sd = (np.repeat(each, c_offsets.size)[:, None] for each in (variance, peaks.a_sd))
    shapes = c.reshape(-1, 1)
    a, log_density = np.empty((2, c.size, a_offsets.size))
    rows = max(1, BLOCK // (coupons.y.size * a_offsets.size))
    for block in (slice(start, start + rows) for start in range(0, c.size, rows)):
        log_exposures = coupons.log_exposures(shapes[block])
        a[block] = coupons.better_level(on_ridge[block], variances[block], log_exposures) + a_sd[block] * a_offsets
        log_density[block] = coupons.log_density(a[block], shapes[block], variances[block], log_exposures)
    log_weights = log_density.reshape(*c.shape, -1) + a_log_weights + c_log_weights[:, None]
    log_weights += np.log(peaks.a_sd * peaks.log_c_sd)[:, None, None]
    return a.reshape(log_weights.shape), c[..., None], log_weights


def _shape_nodes(failures: int, *, alone: bool) -> tuple[Floats, Floats]:
    """Offsets of ln c in standard deviations, and the log of the measure of each.

    c is nearly a gamma variable, so the nodes are its quantiles at normal scores. With few failures, a limit turns on
    a narrow band of low c, and needs close nodes; closer still where one τ is `alone`, with no others to blur them.
    """
    if failures >= MANY_FAILURES:
        scores, weights = _hermite(7 if failures < 150 else 4)
    else:
        scores = np.arange(-5.5, 4.5, math.sqrt(failures) * (0.08 if alone else 0.16))
        weights = np.exp(-(scores**2) / 2)
    shape = failures - 1
    ratios = special.gammaincinv(shape, special.ndtr(scores)) / shape
    return np.log(ratios) * math.sqrt(shape), np.log(weights) - shape * (np.log(ratios) - ratios + 1)


def _level_nodes(coupons: MixedCoupons) -> tuple[Floats, Floats]:
    """Offsets of a in standard deviations, and the log of the measure of each."""
    failed_mixes = int(np.count_nonzero(coupons.failures_by_mix))
    mixes = min(failed_mixes, coupons.failures // 2)
    if failed_mixes < coupons.sizes.size and mixes < 16:
        # A mix with no failure bounds a on one side only, so the tails are longer than the peak suggests.
        return np.linspace(-9, 9, 25), np.zeros(25)
    scores, weights = _hermite(11 if mixes < 3 else 5 if mixes < 8 else 3)
    return scores, np.log(weights) + scores**2 / 2


@cache
def _hermite(count: int) -> tuple[Floats, Floats]:
    return np.polynomial.hermite_e.hermegauss(count)


@cache
def _legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
