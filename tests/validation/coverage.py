"""How often all pads exceed each limit, in simulated shops whose true strengths are known.

Each trial draws coupons and computes the limits. The chance that all pads exceed a limit is then known exactly, so no
pads are drawn. A trial with no usable limit makes no claim, and counts as covered.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from analytics.methods.strength import Sample, strength_limit

MIXES, PADS_PER_MIX, COUPONS_PER_MIX = 82, 27, 6
PADS = MIXES * PADS_PER_MIX
MEAN, SD = 14.0, 0.75
SHAPE, SCALE = 23.0, 14.3


def _normal_cover(limits):
    return np.exp(PADS * special.log_ndtr((MEAN - limits) / SD))


def _weibull_cover(limits):
    return np.exp(-PADS * (limits / SCALE) ** SHAPE)


def _mixed_cover(limits):
    offsets, weights = np.polynomial.hermite_e.hermegauss(80)
    of_one_mix = special.ndtr((MEAN - limits[:, None]) / SD + offsets) ** PADS_PER_MIX @ weights / weights.sum()
    return of_one_mix**MIXES


def _normal_bonds(random, n, bonds):
    return random.normal(MEAN, SD, (n, bonds))


def _weibull_bonds(random, n, bonds):
    return SCALE * random.weibull(SHAPE, (n, bonds))


def _mixed_bonds(random, n, bonds):
    return _normal_bonds(random, n, bonds) + random.normal(0, SD, (n, 1))[np.arange(n) // COUPONS_PER_MIX]


SHOPS = {
    "normal": (_normal_bonds, _normal_cover),
    "Weibull": (_weibull_bonds, _weibull_cover),
    "mixes differ": (_mixed_bonds, _mixed_cover),
    "Weibull, half run out": (_weibull_bonds, _weibull_cover),
}


@dataclass(frozen=True)
class Coverage:
    share: float
    error: float
    usable: float


def simulate(shop, methods, *, n, double_lap, trials, seed=1):
    """Each method's coverage at 95 % confidence, and under `lowest` that of the lowest of them that applies."""
    draw, cover = SHOPS[shop]
    bonds = 2 if double_lap else 1
    stop = SCALE * (np.log(2) / bonds) ** (1 / SHAPE) if shop.endswith("run out") else np.inf
    random = np.random.default_rng([seed, n, bonds])
    mixes = (np.arange(n) // COUPONS_PER_MIX).tolist() if shop == "mixes differ" else None
    limits = np.zeros((len(methods), trials))
    for trial in range(trials):
        values = draw(random, n, bonds).min(axis=1)
        run_outs = np.full((values >= stop).sum(), stop)
        sample = Sample.of(values[values < stop], run_outs=run_outs, double_lap=double_lap, mixes=mixes)
        limits[:, trial] = [strength_limit(method, sample, pads=PADS).limit_mpa or 0 for method in methods]
    return {
        name: Coverage(cover(row).mean(), cover(row).std() / np.sqrt(trials), (row > 0).mean())
        for name, row in zip([*methods, "lowest"], [*limits, limits.min(axis=0)], strict=True)
    }


def simulated_double_lap_factor(n, pads, coupons):
    """`fleet_normal`'s k at 95 % confidence, from this many simulated coupons, and its standard error."""
    random = np.random.default_rng([2, n])
    values = np.minimum(*random.standard_normal((2, coupons // n, n)))
    means, deviations = values.mean(axis=1), values.std(axis=1, ddof=1)

    def covered(k):
        return np.exp(pads * special.log_ndtr(k * deviations - means))

    k = optimize.brentq(lambda k: covered(k).mean() - 0.95, 1, 50, rtol=1e-6)
    slope = (covered(k + 0.01).mean() - covered(k - 0.01).mean()) / 0.02
    return k, covered(k).std() / np.sqrt(means.size) / slope
