"""Three-sigma control charts, as in the NIST/SEMATECH e-Handbook of Statistical Methods, section 6.3.

Each takes its limits from a frozen baseline if it is given one, and otherwise from all of its points.
The limits assume independent subgroups of normal values.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from analytics.methods.control.baseline import FEWEST_POINTS, SETTLED_POINTS, Baseline, estimate_baseline
from analytics.methods.control.constants import range_constants, sd_constants
from analytics.methods.control.subgroups import Counts, Floats, Subgroups, with_nones
from analytics.methods.control.western_electric import find_signals
from process.rules.errors import Invalid


@dataclass(frozen=True, kw_only=True)
class Chart:
    """A control chart's points, lines and signals.

    Each tuple has an entry for each subgroup, None where there is nothing to draw. `center`, `lower` and `upper` are
    those of a subgroup of the usual size (for EWMA, once the limits have settled). The lines differ from them at
    subgroups of another size. Without limits, `reason` says why.
    """

    values: tuple[float | None, ...]
    signals: tuple[tuple[str, ...], ...]
    center: float | None
    lower: float | None
    upper: float | None
    center_line: tuple[float | None, ...]
    lower_line: tuple[float | None, ...]
    upper_line: tuple[float | None, ...]
    reason: str | None
    cautions: tuple[str, ...]


def individuals_chart(subgroups: Subgroups, baseline: Baseline | None = None) -> Chart:
    """Subgroup means as individuals: centre ± 2.66 mean moving ranges, with the Western Electric rules.

    The mean of fewer values than usual scatters more, so its limits are wider by that much.
    """
    baseline = baseline or estimate_baseline(subgroups)
    sigmas = _sigmas_of_means(_sizes(subgroups, baseline), baseline)
    return _chart(subgroups.mean, _number(baseline.center), sigmas, baseline, _why_no_limits(baseline), runs=True)


def xbar_chart(subgroups: Subgroups, baseline: Baseline | None = None) -> Chart:
    """Subgroup means: grand mean ± 3·σ/√n with σ from the ranges, and the Western Electric rules."""
    baseline = baseline or estimate_baseline(subgroups)
    within = baseline.sigma_from_range
    sigmas = _number(within) / np.sqrt(np.maximum(_sizes(subgroups, baseline), 1))
    cautions = []
    if _number(baseline.sigma_of_means) > 1.5 * sigmas[-1] > 0:
        cautions.append(
            "Subgroups differ from each other more than the scatter within them explains, so this chart "
            "signals even when nothing has changed. Judge drift on the individuals chart."
        )
    center, reason = _number(baseline.grand_mean), _why_no_limits_within(within)
    return _chart(subgroups.mean, center, sigmas, baseline, reason, runs=True, cautions=tuple(cautions))


def s_chart(subgroups: Subgroups, baseline: Baseline | None = None) -> Chart:
    """Standard deviation within each subgroup: (c4 ± 3·√(1 − c4²))·σ."""
    baseline = baseline or estimate_baseline(subgroups)
    return _spread_chart(subgroups, subgroups.sd, baseline, baseline.sigma_from_sd, sd_constants)


def range_chart(subgroups: Subgroups, baseline: Baseline | None = None) -> Chart:
    """Range within each subgroup: (d2 ± 3·d3)·σ."""
    baseline = baseline or estimate_baseline(subgroups)
    return _spread_chart(subgroups, subgroups.range, baseline, baseline.sigma_from_range, range_constants)


def ewma_chart(subgroups: Subgroups, baseline: Baseline | None = None, *, weight: float = 0.2) -> Chart:
    """The exponentially weighted moving average of the subgroup means.

    zᵢ = λ·x̄ᵢ + (1 − λ)·zᵢ₋₁, from the centre, with σ of the individuals chart and exact limits at each point.
    """
    if not 0 < weight <= 1:
        raise Invalid(f"{weight} is out of range. Give a value above 0 and up to 1.", field="weight")
    baseline = baseline or estimate_baseline(subgroups)
    center = _number(baseline.center)
    present = np.flatnonzero(subgroups.count)
    inputs = _sigmas_of_means(_sizes(subgroups, baseline), baseline)
    smoothed = np.full(len(subgroups), np.nan)
    sigmas = np.full(len(inputs), np.nan)
    smoothed[present] = center + _decaying_sums(weight * (subgroups.mean[present] - center), 1 - weight)
    sigmas[present] = np.sqrt(_decaying_sums((weight * inputs[present]) ** 2, (1 - weight) ** 2))
    sigmas[-1] = inputs[-1] * np.sqrt(weight / (2 - weight))
    return _chart(smoothed, center, sigmas, baseline, _why_no_limits(baseline))


def _spread_chart(
    subgroups: Subgroups,
    spreads: Floats,
    baseline: Baseline,
    sigma: float | None,
    constants: Callable[[Counts], tuple[Floats, Floats]],
) -> Chart:
    """A chart of scatter. The run rules do not apply, because a spread is not symmetric about its mean."""
    sizes = _sizes(subgroups, baseline)
    sizes[-1] = max(sizes[-1], 2)
    centers, sigmas = (factor * _number(sigma) for factor in constants(sizes))
    return _chart(spreads, centers, sigmas, baseline, _why_no_limits_within(sigma), floor=0)


def _chart(
    values: Floats,
    center: Floats | float,
    sigmas: Floats,
    baseline: Baseline,
    reason: str | None,
    *,
    runs: bool = False,
    floor: float = -np.inf,
    cautions: tuple[str, ...] = (),
) -> Chart:
    """Draw the limits, and find the signals.

    `sigmas` ends with one more entry than `values`, for the usual subgroup.
    """
    if reason:
        sigmas, cautions = np.full_like(sigmas, np.nan), ()
    elif baseline.points < SETTLED_POINTS:
        cautions += (f"These limits rest on {baseline.points} points. They are provisional until {SETTLED_POINTS}.",)
    centers = np.broadcast_to(center, sigmas.shape)
    middle = with_nones(centers)
    lower = with_nones(np.maximum(centers - 3 * sigmas, floor))
    upper = with_nones(centers + 3 * sigmas)
    return Chart(
        values=with_nones(values),
        signals=find_signals((values - centers[:-1]) / sigmas[:-1], runs=runs),
        center=middle[-1],
        lower=lower[-1],
        upper=upper[-1],
        center_line=middle[:-1],
        lower_line=lower[:-1],
        upper_line=upper[:-1],
        reason=reason,
        cautions=cautions,
    )


def _sizes(subgroups: Subgroups, baseline: Baseline) -> Counts:
    """Each subgroup's size, then the usual one. An empty subgroup takes the usual, so the lines run on past it."""
    return np.append(np.where(subgroups.count > 0, subgroups.count, baseline.size), baseline.size)


def _sigmas_of_means(sizes: Counts, baseline: Baseline) -> Floats:
    """The sigma of the mean of each size, which is greater for a subgroup smaller than usual."""
    shortfall = np.maximum(1 / np.maximum(sizes, 1) - 1 / max(baseline.size, 1), 0)
    return np.sqrt(_number(baseline.sigma_of_means) ** 2 + (baseline.sigma_from_sd or 0) ** 2 * shortfall)


def _decaying_sums(terms: Floats, decay: float) -> Floats:
    """Running sums, in which the total so far is multiplied by `decay` at each step."""
    return np.array(list(accumulate(terms.tolist(), lambda total, term: decay * total + term)))


def _why_no_limits(baseline: Baseline) -> str | None:
    if baseline.sigma_of_means is None:
        return f"Too few points for limits: {baseline.points} of the {FEWEST_POINTS} needed."
    return None if baseline.sigma_of_means else "Every point of the baseline is the same, so there are no limits."


def _why_no_limits_within(sigma: float | None) -> str | None:
    if sigma is None:
        return f"Too few points for limits: this chart needs {FEWEST_POINTS} with two or more values each."
    return None if sigma else "The values within each point of the baseline are the same, so there are no limits."


def _number(value: float | None) -> float:
    return np.nan if value is None else value
