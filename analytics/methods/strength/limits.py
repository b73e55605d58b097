"""The methods behind one call, and the rule for which of them governs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analytics.methods.strength import basis
from analytics.methods.strength.fleet_mixes import MixOfPads, fleet_limit, spread_note
from analytics.methods.strength.inputs import (
    FLEET_METHODS,
    METHODS,
    PADS_PER_MIX,
    Settings,
    require_choice,
    require_pads,
    require_probability,
)
from analytics.methods.strength.normal import fleet_factor
from analytics.methods.strength.paper import paper_limit
from analytics.methods.strength.sample import NoAnswer, Sample
from analytics.methods.strength.wording import counted


def _fleet_normal(sample: Sample, pads: int, confidence: float) -> float:
    return sample.mean - fleet_factor(sample.failures.size, pads, confidence, sample.double_lap) * sample.sd


def _fleet_weibull(sample: Sample, pads: int, confidence: float) -> float:
    # A double-lap coupon is the weaker of two bonds, so m pads are as weak as m/2 coupons.
    return sample.weibull.fleet_limit(pads / sample.bonds_per_coupon, confidence)


# Each takes the sample, the pad count and the confidence. `fleet_mixes` also needs the pads of a mix.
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
    **dict.fromkeys(("fleet_weibull", "fleet_mixes", "basis_weibull"), "weibull"),
    "basis_lognormal": "lognormal",
}
# Methods that work in logarithms never reach zero. Below this share of the weakest failure they mean it.
NEGLIGIBLE = 1e-6
NO_SOLUTION = "The method has no finite solution for these strengths and settings."


@dataclass(frozen=True)
class Limit:
    """One method's limit, or the reason why there is none. `pads` is None for a basis value, or a segment's."""

    method: str
    pads: int | None
    limit_mpa: float | None
    reason: str | None = None
    note: str | None = None


def strength_limit(
    method: str,
    sample: Sample,
    *,
    pads: int | None = None,
    confidence: float = 0.95,
    content: float = 0.90,
    pads_per_mix: int = PADS_PER_MIX,
    pad_area_mm2: float | None = None,
    pad_areas_mm2: Sequence[float] = (),
) -> Limit:
    """One method's limit for one population. The last three are for `fleet_mixes`, as in `Settings`."""
    require_choice("method", method, METHODS)
    require_pads(pads, pads_per_mix, pad_area_mm2, pad_areas_mm2)
    require_probability("confidence", confidence)
    require_probability("content", content)
    pads = int(pads) if pads and method in FLEET_METHODS else None
    try:
        if not _takes_censoring(method):
            sample.require_no_run_outs()
        sample.require_fit()
        if method in _BASIS:
            value = _BASIS[method](sample, content, confidence)
        elif pads is None:
            raise NoAnswer("This method needs a pad count.")
        elif method in _FLEET:
            value = _FLEET[method](sample, pads, confidence)
        else:
            mix = MixOfPads.of(sample, pads_per_mix, pad_area_mm2, pad_areas_mm2)
            value = fleet_limit(sample, pads, mix, confidence)
        require_usable(value, sample, pads)
    except NoAnswer as reason:
        return Limit(method, pads, None, str(reason))
    except ArithmeticError:
        return Limit(method, pads, None, NO_SOLUTION)
    notes = (spread_note(sample) if method == "fleet_mixes" else None, _censoring_note(method, sample))
    return Limit(method, pads, value, note=" ".join(filter(None, notes)) or None)


def limit_under(settings: Settings, method: str, sample: Sample) -> Limit:
    return strength_limit(
        method,
        sample,
        pads=settings.pads,
        confidence=settings.confidence,
        content=settings.content,
        pads_per_mix=settings.pads_per_mix,
        pad_area_mm2=settings.pad_area_mm2,
        pad_areas_mm2=settings.pad_areas_mm2,
    )


def governing_methods(sample: Sample, chosen: Sequence[str]) -> list[str]:
    """The chosen methods; but with a late run-out, `fleet_weibull` takes the place of those that cannot use it."""
    if sample.late_run_outs and not all(map(_takes_censoring, chosen)):
        chosen = ["fleet_weibull", *filter(_takes_censoring, chosen)]
    return [method for method in METHODS if method in chosen]


def lowest(limits: Sequence[Limit]) -> Limit:
    """The lowest limit, where having none is lower than any."""
    return min(limits, key=lambda limit: limit.limit_mpa or 0.0)


def _takes_censoring(method: str) -> bool:
    return DISTRIBUTIONS.get(method) == "weibull"


def require_usable(value: float, sample: Sample, pads: int | None) -> None:
    """Raise `NoAnswer` unless a method's value is one that can be relied on."""
    if math.isnan(value) or value == math.inf:
        raise NoAnswer(NO_SOLUTION)
    if value <= NEGLIGIBLE * sample.failures[0]:
        scope = f" for {counted(pads, 'pad')}" if pads else ""
        raise NoAnswer(
            f"The scatter of {counted(sample.failures.size, 'failure')} leaves no stress above zero "
            f"that can be trusted{scope}."
        )


def _censoring_note(method: str, sample: Sample) -> str | None:
    if not sample.censored.size:
        return None
    if _takes_censoring(method):
        return f"Counts {counted(sample.censored.size, 'coupon')} as censored: at least that strong."
    left_out = []
    if sample.fixture.size:
        left_out.append(f"{counted(sample.fixture.size, 'coupon')} whose fixture failed")
    if sample.run_outs.size:
        left_out.append(f"{counted(sample.run_outs.size, 'run-out')} below the weakest failure")
    return f"Leaves out {' and '.join(left_out)}."
