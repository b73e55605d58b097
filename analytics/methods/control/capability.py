"""How well a process fits its window. The indices assume normal values from a process in control."""

from dataclasses import dataclass

import numpy as np

from analytics.methods.control.baseline import FEWEST_POINTS, ROUNDING_ERROR, Baseline, estimate_baseline
from analytics.methods.control.subgroups import Subgroups, Values, floats, with_nones

# The range is the customary estimate for small subgroups, and wastes much of a larger one.
LARGEST_FOR_RANGES = 10


@dataclass(frozen=True, kw_only=True)
class Capability:
    """The capability indices of the subgroups that were made to one window.

    Ppk uses `sigma_overall`, and Cpk `sigma_within`. `pp` and `cp` need both bounds. `reason` says why there is
    no Ppk, or else why there is no Cpk.
    """

    lower: float | None
    upper: float | None
    points: int
    count: int
    mean: float
    sigma_overall: float | None
    sigma_within: float | None
    ppk: float | None
    pp: float | None
    cpk: float | None
    cp: float | None
    reason: str | None


def capability(
    subgroups: Subgroups, *, lower: Values | float | None = None, upper: Values | float | None = None
) -> tuple[Capability, ...]:
    """One result for each window, the most recently used first: values are judged only by their own window.

    A bound is one number, None, or one of those for each subgroup.
    """
    lowers = _for_each(lower, len(subgroups))
    uppers = _for_each(upper, len(subgroups))
    members: dict[tuple[float | None, float | None], list[int]] = {}
    for place in np.flatnonzero(subgroups.count)[::-1].tolist():
        members.setdefault((lowers[place], uppers[place]), []).append(place)
    return tuple(_against(subgroups[np.array(places[::-1])], *window) for window, places in members.items())


def _for_each(bound: Values | float | None, subgroups: int) -> tuple[float | None, ...]:
    values = floats(np.atleast_1d(np.array(bound)))
    return with_nones(np.broadcast_to(values, subgroups))


def _against(subgroups: Subgroups, lower: float | None, upper: float | None) -> Capability:
    baseline = estimate_baseline(subgroups)
    mean = baseline.grand_mean or 0.0
    overall = _sigma_overall(subgroups, mean) if baseline.points >= FEWEST_POINTS else None
    within = _sigma_within(baseline)
    ppk, pp = _indices(mean, overall, lower, upper)
    cpk, cp = _indices(mean, within, lower, upper)
    if lower is None and upper is None:
        reason = "There is no window to judge these values by."
    elif overall is None:
        reason = f"Too few points for capability: {baseline.points} of the {FEWEST_POINTS} needed."
    elif not overall:
        reason = "Every value is the same, so there is no scatter to compare with the window."
    elif not within:
        reason = "No scatter shows within the points, so there is no Cpk."
    else:
        reason = None
    return Capability(
        lower=lower,
        upper=upper,
        points=baseline.points,
        count=int(subgroups.count.sum()),
        mean=mean,
        sigma_overall=overall,
        sigma_within=within,
        ppk=ppk,
        pp=pp,
        cpk=cpk,
        cp=cp,
        reason=reason,
    )


def _sigma_overall(subgroups: Subgroups, mean: float) -> float:
    """The standard deviation of all the values, from the squares within subgroups and between them."""
    within = np.nansum((subgroups.count - 1) * subgroups.sd**2)
    between = subgroups.count @ (subgroups.mean - mean) ** 2
    sigma = float(np.sqrt((within + between) / (subgroups.count.sum() - 1)))
    return sigma if sigma > ROUNDING_ERROR * abs(mean) else 0.0


def _sigma_within(baseline: Baseline) -> float | None:
    if baseline.size == 1:
        return baseline.sigma_of_means
    if baseline.size <= LARGEST_FOR_RANGES:
        return baseline.sigma_from_range
    return baseline.sigma_from_sd


def _indices(
    mean: float, sigma: float | None, lower: float | None, upper: float | None
) -> tuple[float | None, float | None]:
    """The room to the nearer bound over 3σ, and the whole window over 6σ."""
    room = [side * (bound - mean) for side, bound in ((-1, lower), (1, upper)) if bound is not None]
    if not sigma or not room:
        return None, None
    nearer = min(room) / (3 * sigma)
    whole = sum(room) / (6 * sigma) if len(room) == 2 else None
    return nearer, whole
