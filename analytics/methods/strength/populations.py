"""Everything about the coupons of one load and geometry."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from analytics.methods.strength import cautions
from analytics.methods.strength.cautions import Caution
from analytics.methods.strength.diagnostics import Diagnostic, diagnose
from analytics.methods.strength.inputs import Coupon, Settings
from analytics.methods.strength.limits import Limit, governing_methods, lowest, strength_limit
from analytics.methods.strength.outliers import sort_outliers
from analytics.methods.strength.planner import Plan, plan_coupons
from analytics.methods.strength.sample import NoAnswer, Sample
from process.rules.specimens import GEOMETRIES, LOADS, PROCESS_FAULTS


@dataclass(frozen=True)
class Population:
    """The limits, checks and cautions of the coupons of one load and geometry.

    `n` counts every coupon; the mean and deviation are those of the failures. `plan` is set if there is no limit.
    """

    load: str
    geometry: str
    n: int
    mean_mpa: float | None
    sd_mpa: float | None
    limits: tuple[Limit, ...]
    diagnostics: tuple[Diagnostic, ...]
    failures: int
    run_outs: int
    fixture_failures: int
    mixes: int
    weibull_shape: float | None
    weibull_scale_mpa: float | None
    governing_methods: tuple[str, ...]
    governing: Limit
    plan: Plan | None
    outliers: tuple[str, ...]
    process_faults: tuple[str, ...]
    cautions: tuple[Caution, ...]


def by_population(coupons: Iterable[Coupon]) -> dict[tuple[str, str], list[Coupon]]:
    """The coupons of each (load, geometry) that has any: tensile first, and each list by serial."""
    groups: dict[tuple[str, str], list[Coupon]] = {(load, geometry): [] for load in LOADS for geometry in GEOMETRIES}
    for coupon in sorted(coupons, key=lambda coupon: coupon.serial):
        groups[coupon.load, coupon.geometry].append(coupon)
    return {key: members for key, members in groups.items() if members}


def analyse_population(coupons: Sequence[Coupon], settings: Settings) -> Population:
    """Every limit and check, for coupons that have one load and geometry."""
    sample = Sample.of_coupons(coupons)
    failures = sample.failures.size
    methods = governing_methods(sample, settings.governing)
    limits = {
        method: strength_limit(
            method, sample, pads=settings.pads, confidence=settings.confidence, content=settings.content
        )
        for method in {*settings.methods, *methods}
    }
    governing = lowest([limits[method] for method in methods])
    diagnostics = diagnose(sample)
    outliers = sort_outliers(sample, diagnostics)
    shape = scale = None
    with suppress(NoAnswer, ArithmeticError):
        shape, scale = sample.weibull.shape, sample.weibull.scale_mpa
    needs_plan = governing.limit_mpa is None and shape is not None
    return Population(
        load=coupons[0].load,
        geometry=coupons[0].geometry,
        n=len(coupons),
        mean_mpa=sample.mean if failures else None,
        sd_mpa=sample.sd if failures > 1 else None,
        limits=tuple(limits[method] for method in dict.fromkeys(settings.methods)),
        diagnostics=diagnostics,
        failures=failures,
        run_outs=sample.run_outs.size,
        fixture_failures=sample.fixture.size,
        mixes=len({coupon.mix for coupon in coupons if coupon.mix}),
        weibull_shape=shape,
        weibull_scale_mpa=scale,
        governing_methods=tuple(methods),
        governing=governing,
        plan=plan_coupons(sample, settings) if needs_plan else None,
        outliers=outliers.flagged,
        process_faults=tuple(coupon.serial for coupon in coupons if coupon.failure_mode in PROCESS_FAULTS),
        cautions=(
            *cautions.about_diagnostics(diagnostics, sample, settings),
            *cautions.about_outliers(outliers),
            *cautions.about_coupons(coupons, sample, settings),
        ),
    )
