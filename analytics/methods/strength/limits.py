"""The nine methods behind one call, and the rule for which of them governs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analytics.methods.strength import basis
from analytics.methods.strength.inputs import METHODS, require_choice, require_pads, require_probability
from analytics.methods.strength.normal import fleet_factor
from analytics.methods.strength.paper import paper_limit
from analytics.methods.strength.sample import NoAnswer, Sample
from analytics.methods.strength.wording import counted


def _fleet_normal(sample: Sample, pads: int, confidence: float) -> float:
    return sample.mean - fleet_factor(sample.failures.size, pads, confidence, sample.double_lap) * sample.sd


def _fleet_weibull(sample: Sample, pads: int, confidence: float) -> float:
    # A double-lap coupon is the weaker of two bonds, so m pads are as weak as m/2 coupons.
    coupons = pads / 2 if sample.double_lap else pads
    return sample.weibull.fleet_limit(coupons, confidence)


# Each takes the sample, the pad count and the confidence.
_FLEET: dict[str, Callable[[Sample, int, float], float]] = {
    "hu2024": lambda sample, pads, _: paper_limit(sample, pads, as_printed=False),
    "hu2024_eq1": lambda sample, pads, _: paper_limit(sample, pads, as_printed=True),
    "fleet_normal": _fleet_normal,
    "fleet_weibull": _fleet_weibull,
}
# Each takes the sample, the content and the confidence.
_BASIS: dict[str, Callable[[Sample, float, float], float]] = {
    "basis_normal": basis.normal_basis,
    "basis_lognormal": basis.lognormal_basis,
    "basis_weibull": lambda sample, content, confidence: sample.weibull.basis_value(content, confidence),
    "basis_nonparametric": basis.nonparametric_basis,
    "basis_anova": basis.anova_basis,
}
# The one distribution that a method fits to all the coupons.
DISTRIBUTIONS = {
    **dict.fromkeys(("hu2024", "hu2024_eq1", "fleet_normal", "basis_normal"), "normal"),
    **dict.fromkeys(("fleet_weibull", "basis_weibull"), "weibull"),
    "basis_lognormal": "lognormal",
}
# Methods that work in logarithms never reach zero. Below this share of the weakest failure they mean it.
NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Limit:
    """One method's limit, or the reason why there is none. `pads` is None for a basis value."""

    method: str
    pads: int | None
    limit_mpa: float | None
    reason: str | None = None
    note: str | None = None


def strength_limit(
    method: str, sample: Sample, *, pads: int | None = None, confidence: float = 0.95, content: float = 0.90
) -> Limit:
    """One method's limit for one population."""
    require_choice("method", method, METHODS)
    require_pads(pads)
    require_probability("confidence", confidence)
    require_probability("content", content)
    pads = int(pads) if pads and method in _FLEET else None
    try:
        value = _usable_value(method, sample, pads, confidence, content)
    except NoAnswer as reason:
        return Limit(method, pads, None, str(reason))
    except ArithmeticError:
        return Limit(method, pads, None, "The method has no finite solution for these strengths and settings.")
    return Limit(method, pads, value, note=_censoring_note(method, sample))


def governing_methods(sample: Sample, chosen: Sequence[str]) -> list[str]:
    """The chosen methods; but with any run-out, `fleet_weibull` takes the place of those that cannot use it."""
    if sample.run_outs.size and not all(map(_takes_censoring, chosen)):
        chosen = ["fleet_weibull", *filter(_takes_censoring, chosen)]
    return [method for method in METHODS if method in chosen]


def lowest(limits: Sequence[Limit]) -> Limit:
    """The lowest limit, where having none is lower than any."""
    return min(limits, key=lambda limit: limit.limit_mpa or 0.0)


def _takes_censoring(method: str) -> bool:
    return DISTRIBUTIONS.get(method) == "weibull"


def _usable_value(method: str, sample: Sample, pads: int | None, confidence: float, content: float) -> float:
    """The method's value, if it is one that can be relied on. Otherwise it raises `NoAnswer`."""
    if not _takes_censoring(method):
        sample.require_no_run_outs()
    sample.require_fit()
    if method in _BASIS:
        value = _BASIS[method](sample, content, confidence)
    elif pads is None:
        raise NoAnswer("This method needs a pad count.")
    else:
        value = _FLEET[method](sample, pads, confidence)
    if math.isnan(value) or value == math.inf:
        raise ArithmeticError
    if value <= NEGLIGIBLE * sample.failures[0]:
        scope = f" for {counted(pads, 'pad')}" if pads else ""
        raise NoAnswer(
            f"The scatter of {counted(sample.failures.size, 'failure')} leaves no stress above zero "
            f"that can be trusted{scope}."
        )
    return value


def _censoring_note(method: str, sample: Sample) -> str | None:
    if not sample.censored.size:
        return None
    if _takes_censoring(method):
        return f"Counts {counted(sample.censored.size, 'coupon')} as censored: at least that strong."
    return f"Leaves out {counted(sample.fixture.size, 'coupon')} whose fixture failed."
