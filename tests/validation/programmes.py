"""Whole programmes, simulated: mixes are made and judged, and the limit is worked out for the pads of those that pass.

Each mix's true level is known, so the chance that all released pads exceed the limit is exact, and no pads are drawn.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.methods.strength import Coupon, Settings, analyse, judge_mixes
from tests.validation.coverage import MEAN, PADS_PER_MIX, SCALE, SD, SHAPE

MIXES, WEAK_MIXES, WITNESSES = 100, 2, 3
LOSSES = (0.20, 0.35, 0.65)
LEVEL_SD = 0.04


@dataclass(frozen=True)
class Shop:
    """A bond's strength is its mix's level times a value from `draw`. `level_sd` is that of the level's logarithm."""

    draw: Callable
    log_survival: Callable
    level_sd: float


_NORMAL = (lambda random, size: random.normal(MEAN, SD, size), lambda stress: special.log_ndtr((MEAN - stress) / SD))
_WEIBULL = (lambda random, size: SCALE * random.weibull(SHAPE, size), lambda stress: -((stress / SCALE) ** SHAPE))
SHOPS = {
    "normal, mixes differ": Shop(*_NORMAL, LEVEL_SD),
    "Weibull, mixes differ": Shop(*_WEIBULL, LEVEL_SD),
    "Weibull, mixes alike": Shop(*_WEIBULL, 0.0),
}


@dataclass(frozen=True)
class Outcome:
    """One programme. A coverage is None where there is no limit, so that nothing is released."""

    sound_failed: float
    weak_passed: float
    coverage: float | None
    coverage_unjudged: float | None


def run_programme(shop, geometry, loss, random):
    levels = np.exp(random.normal(0, shop.level_sd, MIXES))
    weak = random.permutation(MIXES) < WEAK_MIXES
    levels[weak] *= 1 - loss
    bonds = shop.draw(random, (MIXES, WITNESSES, 2 if geometry == "double-lap" else 1))
    strengths = levels[:, None] * bonds.min(axis=2)
    order = [f"M{mix:03}" for mix in range(MIXES)]
    coupons = [
        Coupon(f"{mix}-{place}", "shear", geometry, strength, mix=mix)
        for mix, witnesses in zip(order, strengths.tolist(), strict=True)
        for place, strength in enumerate(witnesses)
    ]
    judgements = judge_mixes(coupons, order)
    passed = np.array([judgements[mix].passed is True for mix in order])

    def coverage(counted, released):
        settings = Settings(MIXES * PADS_PER_MIX, methods=(), pads_per_mix=PADS_PER_MIX)
        limit = analyse(counted, settings).populations[0].governing.limit_mpa
        return limit and float(np.exp(PADS_PER_MIX * shop.log_survival(limit / released).sum()))

    return Outcome(
        sound_failed=1 - passed[~weak].mean(),
        weak_passed=passed[weak].mean(),
        coverage=coverage([coupon for coupon in coupons if judgements[coupon.mix].passed], levels[passed]),
        coverage_unjudged=coverage(coupons, levels),
    )


def simulate(shop, geometry, loss, trials):
    random = np.random.default_rng([3, list(SHOPS).index(shop), geometry == "double-lap", round(100 * loss)])
    return [run_programme(SHOPS[shop], geometry, loss, random) for _ in range(trials)]


def mean_and_error(values):
    """The mean of the values that are not None, and its standard error."""
    known = np.array([value for value in values if value is not None])
    return known.mean(), known.std() / np.sqrt(known.size)
