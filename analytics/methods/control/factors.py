"""What drives strength: each factor of the process on its own, with the mix as the independent unit.

Coupons of one mix share its faults, so they count once together, however many they are. These are associations
in production data: two factors that changed together show the same effect, whichever was the cause.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypedDict, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from analytics.methods.control.baseline import ROUNDING_ERROR
from analytics.methods.control.subgroups import Counts, Floats, Values, floats

FEWEST_MIXES = 6
FEWEST_DEGREES_OF_FREEDOM = 3
CONFIDENCE = 0.95

Verdict = Literal["clear", "possible", "no_evidence", "too_few_mixes", "constant"]
FactorKind = Literal["categorical", "numeric"]
_SUREST_FIRST = get_args(Verdict)


@dataclass(frozen=True, kw_only=True)
class GroupEffect:
    """One group of a categorical factor, such as one lot, against the others.

    `difference` is the mean of this group's mixes less that of all other mixes. The intervals hold jointly.
    """

    name: str
    mixes: int
    coupons: int
    mean: float
    difference: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, kw_only=True)
class FactorEffect:
    """What one factor does to strength.

    `effect`, and its 95 % interval from `low` to `high`, are in the unit of strength.
    A categorical factor's effect is the difference of the group that departs most surely from the rest: `group`.
    A numeric factor's is the change along `intercept + slope·x` over `span`, the 10th to 90th percentile of x.
    The verdict is `possible` where the interval excludes zero, and `clear` where that also survives the number
    of factors that were tried. Only then is `group` the `standout`.
    """

    name: str
    kind: FactorKind
    verdict: Verdict
    mixes: int
    coupons: int
    mean: float | None = None
    effect: float | None = None
    low: float | None = None
    high: float | None = None
    p_value: float | None = None
    groups: tuple[GroupEffect, ...] = ()
    group: str | None = None
    slope: float | None = None
    intercept: float | None = None
    span: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()

    @property
    def standout(self) -> str | None:
        return self.group if self.verdict == "clear" else None


class _TestResult(TypedDict):
    """The fields of a `FactorEffect` that a t test gives."""

    effect: float
    low: float
    high: float
    p_value: float
    verdict: Verdict


def factor_effects(
    strengths: Values,
    mixes: Sequence[Hashable | None],
    *,
    categorical: Mapping[str, Sequence[str | None]] | None = None,
    numeric: Mapping[str, Values] | None = None,
) -> tuple[FactorEffect, ...]:
    """The effect of each factor, the surest first.

    Each sequence has an entry for each coupon of one population; None is unknown.
    """
    factors: list[tuple[str, FactorKind, NDArray[Any]]] = []
    for name, words in (categorical or {}).items():
        factors.append((name, "categorical", np.array([word or "" for word in words], dtype=str)))
    for name, numbers in (numeric or {}).items():
        factors.append((name, "numeric", floats(numbers)))
    if len(mixes) != len(strengths) or any(len(column) != len(strengths) for _, _, column in factors):
        raise ValueError("Every factor needs one entry for each coupon.")
    owners = _numbered(mixes)
    values = floats(strengths)
    effects = _with_clear_verdicts([_effect(name, kind, column, values, owners) for name, kind, column in factors])
    return tuple(sorted(effects, key=lambda effect: (_SUREST_FIRST.index(effect.verdict), effect.p_value or 0)))


def _numbered(mixes: Sequence[Hashable | None]) -> Counts:
    """Each coupon's mix as 0, 1, 2…, or −1 if it has none."""
    named = dict.fromkeys(mix for mix in mixes if mix is not None)
    numbers = {mix: number for number, mix in enumerate(named)}
    return np.array([numbers.get(mix, -1) for mix in mixes], dtype=np.int64)


def _with_clear_verdicts(effects: list[FactorEffect]) -> list[FactorEffect]:
    """Mark the effects that survive Bonferroni's allowance for the number of factors that were tested."""
    tested = sum(effect.p_value is not None for effect in effects)
    bar = (1 - CONFIDENCE) / max(tested, 1)
    return [
        replace(effect, verdict="clear") if effect.p_value is not None and effect.p_value < bar else effect
        for effect in effects
    ]


def _effect(name: str, kind: FactorKind, factor: NDArray[Any], strengths: Floats, owners: Counts) -> FactorEffect:
    """One factor's effect. It starts as `too_few_mixes`, which stands unless an interval can be had."""
    tested = ~np.isnan(strengths)
    has_value = factor != "" if kind == "categorical" else ~np.isnan(factor)
    known = tested & (owners >= 0) & has_value
    distinct, owners = np.unique(owners[known], return_inverse=True)
    effect = FactorEffect(name=name, kind=kind, verdict="too_few_mixes", mixes=len(distinct), coupons=len(owners))
    if known.any():
        factor, strengths = factor[known], strengths[known]
        effect = replace(effect, mean=float(np.average(strengths, weights=_equal_for_each_mix(owners))))
        if kind == "categorical":
            effect = _compare_groups(effect, factor, strengths, owners)
        else:
            effect = _fit_line(effect, factor, strengths, owners)
    warnings = list(effect.warnings)
    if effect.verdict == "too_few_mixes" and effect.mixes < FEWEST_MIXES:
        warnings = [
            f"Too few mixes to tell: {effect.mixes} of the {FEWEST_MIXES} needed. A mix's coupons count as one."
        ]
    if left_out := int(tested.sum()) - effect.coupons:
        warnings.append(f"Coupons with no mix, or no value for this, are left out: {left_out:,}.")
    return replace(effect, warnings=tuple(warnings))


def _equal_for_each_mix(owners: Counts) -> Floats:
    """A weight for each coupon, such that those of each mix sum to one."""
    return 1 / np.bincount(owners)[owners]


def _compare_groups(effect: FactorEffect, factor: NDArray[Any], strengths: Floats, owners: Counts) -> FactorEffect:
    """Contrasts of mix means with a pooled variance, and Bonferroni's allowance for the number of groups.

    A mix that spans groups gives a mean to each. That errs towards wider intervals.
    """
    names, members = np.unique(factor, return_inverse=True)
    # A cell is the coupons of one mix in one group.
    cells, cell_of = np.unique(members * effect.mixes + owners, return_inverse=True)
    cell_means = np.bincount(cell_of, strengths) / np.bincount(cell_of)
    cell_groups = cells // effect.mixes
    sizes = np.bincount(cell_groups)
    means = np.bincount(cell_groups, cell_means) / sizes
    groups = tuple(
        GroupEffect(name=str(name), mixes=int(size), coupons=int(coupons), mean=float(mean))
        for name, size, coupons, mean in zip(names, sizes, np.bincount(members), means, strict=True)
    )
    if len(groups) == 1:
        return _constant(replace(effect, groups=groups))
    freedom = min(len(cells) - len(groups), effect.mixes - 1)
    if effect.mixes < FEWEST_MIXES or freedom < FEWEST_DEGREES_OF_FREEDOM:
        warning = "Too few mixes to tell: most groups have only one, so a weak group looks like a weak mix."
        return replace(effect, groups=groups, warnings=(warning,))
    others = len(cells) - sizes
    differences = means - (cell_means.sum() - sizes * means) / others
    variance = ((cell_means - means[cell_groups]) ** 2).sum() / (len(cells) - len(groups))
    errors = np.maximum(np.sqrt(variance * (1 / sizes + 1 / others)), _least_error(strengths))
    comparisons = len(groups) if len(groups) > 2 else 1
    tests = [_test(each, error, freedom, comparisons) for each, error in zip(differences, errors, strict=True)]
    groups = tuple(
        replace(group, difference=test["effect"], low=test["low"], high=test["high"])
        for group, test in zip(groups, tests, strict=True)
    )
    # Two groups depart from each other equally, and the weaker is the one to name.
    surest = int(np.argmin(means) if len(groups) == 2 else np.argmax(np.abs(differences) / errors))
    warnings: tuple[str, ...] = ()
    if sizes[surest] == 1 and tests[surest]["verdict"] == "possible":
        warnings = (f"{names[surest]} has only one mix, so the difference may be that mix's own.",)
    return replace(effect, groups=groups, group=str(names[surest]), warnings=warnings, **tests[surest])


def _fit_line(effect: FactorEffect, factor: Floats, strengths: Floats, owners: Counts) -> FactorEffect:
    """Least squares with each mix weighted equally. The error comes from leaving out one mix at a time."""
    if np.ptp(factor) <= ROUNDING_ERROR * np.abs(factor).max():
        return _constant(effect)
    if effect.mixes < FEWEST_MIXES:
        return effect
    weights = _equal_for_each_mix(owners)
    x_mean = np.average(factor, weights=weights)
    y_mean = np.average(strengths, weights=weights)
    x, y = factor - x_mean, strengths - y_mean
    of_mixes = np.array([np.bincount(owners, weights * term) for term in (x, y, x * x, x * y)])
    totals = of_mixes.sum(axis=1)
    _, _, total_xx, total_xy = totals
    # Each of these has an entry for each mix: the sum over all the others.
    sum_x, sum_y, sum_xx, sum_xy = totals[:, None] - of_mixes
    rest = effect.mixes - 1
    spreads = sum_xx - sum_x**2 / rest
    if spreads.min() <= 1e-9 * total_xx:
        return replace(effect, warnings=("Too few mixes to tell: only one differs from the rest in this.",))
    slope = float(total_xy / total_xx)
    slopes_without_one = (sum_xy - sum_x * sum_y / rest) / spreads
    error = np.sqrt(rest / effect.mixes * ((slopes_without_one - slope) ** 2).sum())
    start, end = np.percentile(factor, [10, 90])
    if start == end:
        start, end = factor.min(), factor.max()
    test = _test(slope * (end - start), max(error * (end - start), _least_error(strengths)), effect.mixes - 2)
    return replace(
        effect, slope=slope, intercept=float(y_mean - slope * x_mean), span=(float(start), float(end)), **test
    )


def _test(estimate: float, error: float, freedom: int, comparisons: int = 1) -> _TestResult:
    """Student's two-sided test and interval, with Bonferroni's allowance for the number of comparisons."""
    reach = error * stdtrit(freedom, 1 - (1 - CONFIDENCE) / (2 * comparisons))
    return {
        "effect": float(estimate),
        "low": float(estimate - reach),
        "high": float(estimate + reach),
        "p_value": min(float(2 * comparisons * stdtr(freedom, -abs(estimate) / error)), 1.0),
        "verdict": "possible" if abs(estimate) > reach else "no_evidence",
    }


def _least_error(strengths: Floats) -> float:
    """A floor for the standard error, so that equal strengths do not make rounding error look certain."""
    return ROUNDING_ERROR * (float(np.abs(strengths).max()) or 1)


def _constant(effect: FactorEffect) -> FactorEffect:
    return replace(effect, verdict="constant", warnings=("This was the same for every coupon, so it shows no effect.",))
