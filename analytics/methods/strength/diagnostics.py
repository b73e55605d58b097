"""The handbook's checks on one population (CMH-17-1G chapter 8). They use its failures only, and drop none."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy import special

from analytics.methods.strength import between_mixes
from analytics.methods.strength.roots import Floats
from analytics.methods.strength.sample import NoAnswer, Sample, has_scatter
from analytics.methods.strength.weibull import fit_weibull

ALPHA = 0.05


@dataclass(frozen=True)
class Diagnostic:
    """The result of one of the handbook's checks.

    `status` is `passed`, `failed` or `not_applicable`; the last has a `reason`. `outliers` are serials.
    """

    name: str
    title: str
    status: str
    statistic: float | None = None
    critical: float | None = None
    p_value: float | None = None
    reason: str | None = None
    outliers: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    """What a check found, where it could be made."""

    failed: bool
    statistic: float
    critical: float | None = None
    p_value: float | None = None
    outliers: tuple[str, ...] = ()


def diagnose(sample: Sample) -> tuple[Diagnostic, ...]:
    """Every check, always in the same order."""
    return tuple(_run(name, title, check, sample) for name, (title, check) in _CHECKS.items())


def _run(name: str, title: str, check: Callable[[Sample], Finding], sample: Sample) -> Diagnostic:
    try:
        found = check(sample)
    except NoAnswer as reason:
        return Diagnostic(name, title, "not_applicable", reason=str(reason))
    if not math.isfinite(found.statistic):
        return Diagnostic(name, title, "not_applicable", reason="The statistic is not finite for these strengths.")
    return Diagnostic(
        name=name,
        title=title,
        status="failed" if found.failed else "passed",
        statistic=found.statistic,
        critical=found.critical,
        p_value=found.p_value,
        outliers=found.outliers,
    )


@lru_cache(maxsize=1024)
def _critical_residual(n: int) -> float:
    t = float(special.stdtrit(n - 2, ALPHA / (2 * n)))
    return (n - 1) / math.sqrt(n) * math.sqrt(t**2 / (n - 2 + t**2))


def _screen(sample: Sample, places: list[int]) -> Finding | None:
    """The maximum normed residual of some failures, repeated without each outlier until no more is found.

    The statistic is that of the first round.
    """
    values = sample.relative[places]
    first_round = None
    outliers = []
    low, high = 0, len(places)
    while _can_be_screened(rest := values[low:high]):
        n = rest.size
        residuals = rest - rest.sum() / n
        deviation = math.sqrt(residuals @ residuals / (n - 1) or math.inf)
        statistic = float(max(-residuals[0], residuals[-1])) / deviation
        critical = _critical_residual(n)
        if first_round is None:
            first_round = statistic, critical
        if statistic <= critical:
            break
        if -residuals[0] >= residuals[-1]:
            outliers.append(sample.serials[places[low]])
            low += 1
        else:
            high -= 1
            outliers.append(sample.serials[places[high]])
    if first_round is None:
        return None
    return Finding(bool(outliers), *first_round, outliers=tuple(outliers))


def _can_be_screened(ascending: Floats) -> bool:
    if ascending.size < 3 or not has_scatter(ascending):
        return False
    # Two equal readings of three put the statistic at its ceiling, however close the third is.
    return ascending.size > 3 or (has_scatter(ascending[:2]) and has_scatter(ascending[1:]))


def _outliers(sample: Sample) -> Finding:
    sample.require_fit()
    if found := _screen(sample, list(range(sample.failures.size))):
        return found
    raise NoAnswer("Two of the three failures are equal, so the statistic says nothing about the third.")


def _outliers_within_mixes(sample: Sample) -> Finding:
    """Screen each mix alone. The statistic is that of the mix nearest to, or furthest past, its critical value."""
    members: dict[str, list[int]] = {}
    for place, mix in enumerate(sample.mixes):
        if mix:
            members.setdefault(mix, []).append(place)
    screened = (_screen(sample, places) for places in members.values() if len(places) >= 3)
    findings = [found for found in screened if found]
    if not findings:
        raise NoAnswer("It takes a mix with at least 3 failures that differ.")
    worst = max(findings, key=lambda found: found.statistic / (found.critical or 1))
    outliers = tuple(serial for found in findings for serial in found.outliers)
    return Finding(bool(outliers), worst.statistic, worst.critical, outliers=outliers)


def _same_population(sample: Sample) -> Finding:
    statistic, critical = between_mixes.anderson_darling(sample)
    return Finding(statistic > critical, statistic, critical)


def _same_scatter(sample: Sample) -> Finding:
    statistic, p_value = between_mixes.levene(sample)
    return Finding(p_value <= ALPHA, statistic, p_value=p_value)


def _fit(distribution: str, sample: Sample) -> Finding:
    """The Anderson-Darling statistic, and the handbook's observed significance level."""
    if sample.late_run_outs:
        raise NoAnswer("The test is for complete samples, and this one has run-outs.")
    sample.require_fit(4)
    n = sample.failures.size
    if distribution == "weibull":
        # The sample's own fit counts censored coupons, and this test leaves them out.
        fit = fit_weibull(sample.failures, np.empty(0)) if sample.censored.size else sample.weibull
        z = fit.z
        statistic = _anderson_darling(z + np.log(special.exprel(-np.exp(z))), -np.exp(z))
        adjusted = statistic * (1 + 0.2 / math.sqrt(n))
        a, b, c = -0.10, 1.24, 4.48
    else:
        values = np.log(sample.failures) if distribution == "lognormal" else sample.relative
        z = (values - values.mean()) / values.std(ddof=1)
        statistic = _anderson_darling(special.log_ndtr(z), special.log_ndtr(-z))
        adjusted = statistic * (1 + 4 / n - 25 / n**2)
        a, b, c = -0.48, 0.78, 4.58
    level = float(special.expit(-(a + b * math.log(adjusted) + c * adjusted)))
    return Finding(level <= ALPHA, statistic, p_value=level)


def _anderson_darling(log_below: Floats, log_above: Floats) -> float:
    n = log_below.size
    return -n - float(np.arange(1, 2 * n, 2) @ (log_below + log_above[::-1])) / n


_CHECKS: dict[str, tuple[str, Callable[[Sample], Finding]]] = {
    "mnr": ("Outliers (maximum normed residual)", _outliers),
    "mnr_within_mixes": ("Outliers within a mix (maximum normed residual)", _outliers_within_mixes),
    "adk": ("Mixes alike (k-sample Anderson-Darling)", _same_population),
    "fit_normal": ("Normal fit (Anderson-Darling)", partial(_fit, "normal")),
    "fit_lognormal": ("Lognormal fit (Anderson-Darling)", partial(_fit, "lognormal")),
    "fit_weibull": ("Weibull fit (Anderson-Darling)", partial(_fit, "weibull")),
    "levene": ("Mixes scatter alike (Levene)", _same_scatter),
}
