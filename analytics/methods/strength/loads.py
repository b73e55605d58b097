"""The answer for one load: its limit, its margin, and whether that is enough."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from analytics.methods.strength.cautions import Caution, about_limit
from analytics.methods.strength.inputs import Coupon, Settings
from analytics.methods.strength.populations import Population
from analytics.methods.strength.sample import LEAST_FAILURES
from analytics.methods.strength.wording import (
    DISTRIBUTION_NAMES,
    METHOD_NAMES,
    counted,
    load_noun,
    named,
    percent,
    signed_percent,
    stress,
)

# The paper's procedure comes with no statement of confidence.
WITHOUT_CONFIDENCE = ("hu2024", "hu2024_eq1")


@dataclass(frozen=True)
class LoadVerdict:
    """The limit for one load, its margin over the design stress, and whether that is enough.

    `enough` is None without a design stress, and False with one and no limit. Without a limit, `method` and
    `geometry` say which has none, and `more_coupons` how many would likely give one. `withheld_mpa` is the
    limit that the load would have, but for coupons that refute it.
    """

    load: str
    pads: int | None
    limit_mpa: float | None
    method: str | None
    geometry: str | None
    reason: str | None
    more_coupons: int | None
    design_stress_mpa: float | None
    safety_factor: float
    required_mpa: float | None
    allowable_mpa: float | None
    margin: float | None
    enough: bool | None
    sentence: str
    cautions: tuple[Caution, ...]
    withheld_mpa: float | None = None


class _Shortfall(NamedTuple):
    """Why a load has no limit, how many more coupons would likely give one, and that as a sentence."""

    reason: str
    more_coupons: int | None
    advice: str


def judge_load(
    load: str, populations: Sequence[Population], coupons: Sequence[Coupon], settings: Settings
) -> LoadVerdict:
    """The verdict on the lowest limit among this load's populations that have enough failures.

    If one of those has no limit, nor has the load.
    """
    counting = [population for population in populations if population.failures >= LEAST_FAILURES]
    withheld = [population for population in counting if population.withheld_mpa]
    weakest = min(withheld or counting, key=lambda population: _unrefuted(population) or 0.0, default=None)
    limit = weakest.governing.limit_mpa if weakest else None
    design = settings.design_stress_mpa.get(load)
    required = settings.safety_factor * design if design else None
    margin = min(limit / required - 1, 1e300) if limit and required else None
    cautions = _cautions(populations)
    shortfall = withheld_mpa = None
    verdict = ", which is not enough" if design else ""
    if weakest and limit:
        cautions = [*about_limit(coupons, limit), *cautions]
        sentence = f"{_claim(weakest, limit, settings)}; {_against(design, margin, settings)}."
    elif withheld:
        withheld_mpa = min(filter(None, map(_unrefuted, counting)))
        cautions = [*about_limit(coupons, withheld_mpa), *cautions]
        shortfall = _refuted(withheld, several=len(populations) > 1)
        sentence = f"there is no usable limit{verdict}. {shortfall.reason} {shortfall.advice}"
    else:
        shortfall = _without_a_limit(counting) if counting else _too_few_failures(populations)
        sentence = f"there is no usable limit yet{verdict}. {shortfall.reason} {shortfall.advice}".rstrip()
    enough = None
    if design is not None:
        enough = margin is not None and margin >= 0
    return LoadVerdict(
        load=load,
        pads=settings.pads,
        limit_mpa=limit,
        method=weakest.governing.method if weakest else None,
        geometry=weakest.geometry if weakest else None,
        reason=shortfall.reason if shortfall else None,
        more_coupons=shortfall.more_coupons if shortfall else None,
        design_stress_mpa=design,
        safety_factor=settings.safety_factor,
        required_mpa=required,
        allowable_mpa=limit / settings.safety_factor if limit else None,
        margin=margin,
        enough=enough,
        sentence=f"In {load_noun(load)}, {sentence}",
        cautions=tuple(cautions),
        withheld_mpa=withheld_mpa,
    )


def _unrefuted(population: Population) -> float | None:
    """The population's limit, whether or not it is withheld."""
    return population.withheld_mpa or population.governing.limit_mpa


def _cautions(populations: Sequence[Population]) -> list[Caution]:
    """The cautions of all these populations. Where there are several, each says which it is about."""
    cautions = []
    for population in populations:
        prefix = f"{population.geometry.capitalize()} coupons: " if len(populations) > 1 else ""
        cautions += [replace(caution, text=prefix + caution.text) for caution in population.cautions]
    return cautions


def _claim(population: Population, limit: float, settings: Settings) -> str:
    """What the limit means, and no more than its method says: only the fleet methods speak for every pad."""
    governing = population.governing
    basis = METHOD_NAMES[governing.method]
    has_confidence = governing.method not in WITHOUT_CONFIDENCE
    if population.failed_fit:
        basis += f"; the strengths fail the test of its {DISTRIBUTION_NAMES[population.failed_fit]} fit"
        if has_confidence:
            basis += f", so its {percent(settings.confidence)} confidence is not assured"
    elif has_confidence:
        basis += f"; {percent(settings.confidence)} confidence"
    if governing.pads is None:
        return f"{percent(settings.content)} of bonds exceed {stress(limit)} ({basis})"
    return f"the limit for {counted(governing.pads, 'pad')} is {stress(limit)} ({basis})"


def _against(design: float | None, margin: float | None, settings: Settings) -> str:
    if design is None or margin is None:
        return "no design stress is set, so there is no margin"
    verdict = "enough" if margin >= 0 else "not enough"
    return (
        f"the margin over {settings.safety_factor:g} × {design:g} MPa is {signed_percent(margin)}, which is {verdict}"
    )


def _too_few_failures(populations: Sequence[Population]) -> _Shortfall:
    most = max((population.failures for population in populations), default=0)
    verb = "is" if most == 1 else "are"
    more = LEAST_FAILURES - most
    return _Shortfall(
        reason=f"It takes {LEAST_FAILURES} failures of one geometry, and there {verb} {most or 'none'}.",
        more_coupons=more,
        advice=f"Pull at least {counted(more, 'more coupon')} to failure.",
    )


def _refuted(withheld: Sequence[Population], *, several: bool) -> _Shortfall:
    reasons = [
        (f"{population.geometry.capitalize()} coupons: " if several else "") + (population.governing.reason or "")
        for population in withheld
    ]
    advice = "Find the cause: the limit returns when that is stated, or when such coupons no longer count."
    return _Shortfall(reason=" ".join(reasons), more_coupons=None, advice=advice)


def _without_a_limit(counting: Sequence[Population]) -> _Shortfall:
    """The shortfall of populations that have enough failures, of which at least one has no limit."""
    lacking = [population for population in counting if population.governing.limit_mpa is None]
    first = lacking[0]
    why = first.governing.reason or ""
    counts = []
    advice = []
    for population in lacking:
        if plan := population.plan:
            prefix = f"{population.geometry.capitalize()}: " if len(lacking) > 1 else ""
            advice.append(prefix + plan.sentence)
            if plan.more:
                counts.append(plan.more)
    return _Shortfall(
        reason=f"By {named(first.governing.method)} on the {first.geometry} coupons, {why[:1].lower()}{why[1:]}",
        more_coupons=sum(counts) if len(counts) == len(lacking) else None,
        advice=" ".join(advice),
    )
