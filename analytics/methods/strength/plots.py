"""The points of the strength plots, ready to draw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from analytics.methods.strength.inputs import FLEET_METHODS, Settings, require_choice
from analytics.methods.strength.limits import limit_under
from analytics.methods.strength.roots import Floats
from analytics.methods.strength.sample import NoAnswer, Sample

TICKS = (1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999, 0.9999)


@dataclass(frozen=True)
class LimitCurve:
    """One method's limit at each pad count; None where it has none."""

    method: str
    pads: tuple[int, ...]
    limit_mpa: tuple[float | None, ...]


def limit_curves(sample: Sample, settings: Settings, pads: Sequence[int] | None = None) -> tuple[LimitCurve, ...]:
    """A curve for each fleet method in `settings.methods`.

    The pad counts default to 3, 10, 30… 100,000, or on to the fleet's own count, which is always among them.
    """
    if pads is None:
        own = settings.pads or 3
        steps = [first * 10**power for power in range(9) for first in (3, 10)]
        pads = sorted({own, *(step for step in steps if step <= max(100_000, own))})
    curves = []
    for method in FLEET_METHODS:
        if method in settings.methods:
            limits = [limit_under(replace(settings, pads=count), method, sample) for count in pads]
            curves.append(LimitCurve(method, tuple(pads), tuple(limit.limit_mpa for limit in limits)))
    return tuple(curves)


@dataclass(frozen=True)
class ProbabilityPlot:
    """The failures and their fit, on paper that makes the fit straight.

    Draw `score` against `strength_mpa`, on a logarithmic strength axis if `log_strength`. `tick_probability` labels
    the score axis at `tick_score`. Without a fit, the line is empty and `reason` says why.
    """

    distribution: str
    log_strength: bool
    serials: tuple[str, ...]
    strength_mpa: tuple[float, ...]
    probability: tuple[float, ...]
    score: tuple[float, ...]
    line_strength_mpa: tuple[float, ...]
    line_score: tuple[float, ...]
    tick_probability: tuple[float, ...]
    tick_score: tuple[float, ...]
    reason: str | None


def probability_plot(sample: Sample, distribution: str) -> ProbabilityPlot:
    """The failures on `normal` or `weibull` paper, with the line of the fit that the limits use.

    Positions are Benard's median ranks, (i − 0.3)/(n + 0.4). Censored coupons aren't drawn, but move the ranks of
    stronger failures by Johnson's rule. As in its limits, the normal plot leaves out fixture failures, and
    run-outs below the weakest failure.
    """
    require_choice("distribution", distribution, ("normal", "weibull"))
    weibull = distribution == "weibull"

    def score(probability: Floats) -> Floats:
        return np.log(-np.log1p(-probability)) if weibull else special.ndtri(probability)

    censored = np.sort(sample.censored) if weibull else sample.run_outs[sample.run_outs.size - sample.late_run_outs :]
    probability = _positions(sample.failures, censored)
    ends = line = np.empty(0)
    reason = None
    try:
        if not weibull:
            sample.require_no_run_outs()
        sample.require_fit()
        ends = sample.failures[[0, -1]]
        line = sample.weibull.z[[0, sample.failures.size - 1]] if weibull else (ends - sample.mean) / sample.sd
    except NoAnswer as error:
        reason = str(error)
    return ProbabilityPlot(
        distribution=distribution,
        log_strength=weibull,
        serials=sample.serials,
        strength_mpa=tuple(sample.failures.tolist()),
        probability=tuple(probability.tolist()),
        score=tuple(score(probability).tolist()),
        line_strength_mpa=tuple(ends.tolist()),
        line_score=tuple(line.tolist()),
        tick_probability=TICKS,
        tick_score=tuple(score(np.array(TICKS)).tolist()),
        reason=reason,
    )


def _positions(failures: Floats, censored: Floats) -> Floats:
    """The share of the population that is estimated to be weaker than each failure."""
    n = failures.size + censored.size
    at_risk = n - np.arange(failures.size) - np.searchsorted(censored, failures, side="left")
    ranks = (n + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return (ranks - 0.3) / (n + 0.4)
