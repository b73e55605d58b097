"""How many coupons a target limit would likely need, if more coupons turn out like today's."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from analytics.methods.strength.fleet_mixes import MixOfPads, fleet_limit
from analytics.methods.strength.inputs import FLEET_METHODS, Settings, require_positive
from analytics.methods.strength.limits import DISTRIBUTIONS, NEGLIGIBLE, governing_methods, limit_under
from analytics.methods.strength.sample import LEAST_FAILURES, NoAnswer, Sample
from analytics.methods.strength.weibull import fit_weibull
from analytics.methods.strength.wording import counted, named, stress

MOST_COUPONS = 10_000


@dataclass(frozen=True)
class Plan:
    """An estimate of the coupons that a limit would need.

    `coupons` counts failures in all, and `more` those still to pull. Both are None where no count would do.
    `reachable_mpa` is then the highest limit that any count would likely give, if there is one.
    """

    target_mpa: float | None
    coupons: int | None
    more: int | None
    sentence: str
    reachable_mpa: float | None = None


def plan_coupons(sample: Sample, settings: Settings, target_mpa: float | None = None) -> Plan:
    """The least n at which the governing limit would reach the target or, with no target, be usable at all.

    For each n, the coupons are taken to be the (i − ½)/n quantiles of each method's own fitted distribution, rescaled
    to keep today's fit; for `fleet_mixes`, to come in mixes like today's. It is an estimate: real coupons will move
    the fit, up or down.
    """
    if target_mpa is not None:
        require_positive("target_mpa", target_mpa)
    methods = governing_methods(sample, settings.governing)
    today = sample.failures.size
    goal = "a usable limit" if target_mpa is None else f"a limit of at least {stress(target_mpa)}"

    def reaches(limit: float | None) -> bool:
        return limit is not None and limit >= (target_mpa or 0)

    def would_reach(method: str, n: int) -> bool:
        return reaches(_projected_limit(sample, settings, method, n))

    try:
        sample.require_fit()
        if settings.pads is None and set(methods) & set(FLEET_METHODS):
            raise NoAnswer("It takes a pad count.")
        if unfitted := [method for method in methods if method not in DISTRIBUTIONS]:
            raise NoAnswer(f"{named(unfitted[0])} fits no single distribution from which to project more coupons.")
    except NoAnswer as reason:
        return Plan(target_mpa, None, None, f"The coupons needed for {goal} cannot be estimated. {reason}")

    limits_today = [limit_under(settings, method, sample).limit_mpa for method in methods]
    reached = all(map(reaches, limits_today))
    n, most = (LEAST_FAILURES, today) if reached else (today + 1, MOST_COUPONS)
    # Each limit rises with n, so each method's search starts where the one before ended.
    for method in methods:
        n = _least_count(partial(would_reach, method), n, most)
    if reached:
        return Plan(target_mpa, min(n, today), 0, f"Today's {counted(today, 'failure')} already give {goal}.")
    if n > most:
        verdict = f"By today's fit, no count of coupons up to {MOST_COUPONS:,} would likely give {goal}."
        at_most = [_projected_limit(sample, settings, method, MOST_COUPONS) for method in methods]
        reachable = max(min(limit or 0.0 for limit in limits) for limits in (limits_today, at_most)) or None
        if reachable:
            verdict += f" About {stress(reachable)} can be reached; a higher limit takes stronger or more even bonds."
        if "fleet_mixes" in methods and sample.mix_spread == "assumed":
            verdict += " This takes mixes to differ widely, and coupons from more mixes may show that they don't."
        return Plan(target_mpa, None, None, verdict, reachable)
    sentence = (
        f"About {counted(n - today, 'more coupon')} pulled to failure, {n:,} in all, would likely give {goal}; "
        "this is an estimate from today's fit."
    )
    return Plan(target_mpa, coupons=n, more=n - today, sentence=sentence)


def _least_count(is_enough: Callable[[int], bool], least: int, most: int) -> int:
    """The least count in a range that is enough, or one past the range.

    Large counts are slow to try, so the search goes up in steps that double, and then halves the last step.
    """
    step = 1
    while least <= most:
        probe = min(least + step - 1, most)
        if is_enough(probe):
            return least + bisect_left(range(least, probe), True, key=is_enough)
        least = probe + 1
        step *= 2
    return least


def _projected_limit(sample: Sample, settings: Settings, method: str, n: int) -> float | None:
    """The limit that n failures would likely give, if it is a usable one."""
    if method == "fleet_mixes" and settings.pads and sample.mix_spread != "none":
        mix = MixOfPads.of(sample, settings.pads_per_mix, settings.pad_area_mm2, settings.pad_areas_mm2)
        try:
            fit = sample.mix_fit.projected(n / sample.failures.size)
            limit = fleet_limit(sample, int(settings.pads), mix, settings.confidence, fit)
        except ArithmeticError:
            return None
        return limit if NEGLIGIBLE * sample.failures[0] < limit < math.inf else None
    coupons, shift = _projected(sample, DISTRIBUTIONS[method], n)
    shifted = limit_under(settings, method, coupons).limit_mpa or 0.0
    return shifted - shift if shifted > shift else None


def _projected(sample: Sample, distribution: str, n: int) -> tuple[Sample, float]:
    """n ideal coupons with today's fit, and how far they were shifted up to keep them all above zero."""
    shares = (np.arange(n) + 0.5) / n
    shift = 0.0
    if distribution == "weibull":
        z = fit_weibull(-np.log1p(-shares), np.empty(0)).z
        values = np.exp(np.clip(sample.weibull.log_scale + z / sample.weibull.shape, -700, 700))
    else:
        z = special.ndtri(shares)
        z /= z.std(ddof=1)
        if distribution == "lognormal":
            logs = np.log(sample.failures)
            values = np.exp(np.clip(logs.mean() + logs.std(ddof=1) * z, -700, 700))
        else:
            shift = max(0.0, sample.sd * (1 - float(z[0])) - sample.mean)
            values = sample.mean + shift + sample.sd * z
    none = np.empty(0)
    return Sample(values, none, none, double_lap=sample.double_lap, area_mm2=sample.area_mm2), shift
