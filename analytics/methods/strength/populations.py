"""Everything about the coupons of one load and geometry."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from analytics.methods.strength import cautions
from analytics.methods.strength.cautions import Caution
from analytics.methods.strength.diagnostics import Diagnostic, diagnose
from analytics.methods.strength.inputs import METHODS, Coupon, Settings
from analytics.methods.strength.limits import DISTRIBUTIONS, Limit, governing_methods, limit_under, lowest
from analytics.methods.strength.outliers import sort_outliers
from analytics.methods.strength.planner import Plan, plan_coupons
from analytics.methods.strength.refutation import refuting_coupons, why_withheld
from analytics.methods.strength.sample import LEAST_FAILURES, NoAnswer, Sample
from process.rules.specimens import GEOMETRIES, LOADS, PROCESS_FAULTS


@dataclass(frozen=True)
class Population:
    """The limits, checks and cautions of the coupons of one load and geometry.

    `n` counts every coupon; the mean and deviation are those of the failures. `plan` is set if more coupons
    might give a limit where there is none.

    `refuted_by` are the coupons that refute the limit. While one is not explained, `governing` has no limit, and
    `withheld_mpa` is what it would be. `failed_fit` is the distribution of the method that gives that limit, if the
    strengths fail its test. `removed_methods` were chosen to govern, and cannot use the `removing_run_outs`.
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
    refuted_by: tuple[str, ...] = ()
    withheld_mpa: float | None = None
    failed_fit: str | None = None
    removed_methods: tuple[str, ...] = ()
    removing_run_outs: tuple[str, ...] = ()


def by_population(coupons: Iterable[Coupon]) -> dict[tuple[str, str], list[Coupon]]:
    """The coupons of each (load, geometry) that has any: tensile first, and each list by serial."""
    groups: dict[tuple[str, str], list[Coupon]] = {(load, geometry): [] for load in LOADS for geometry in GEOMETRIES}
    for coupon in sorted(coupons, key=lambda coupon: coupon.serial):
        groups[coupon.load, coupon.geometry].append(coupon)
    return {key: members for key, members in groups.items() if members}


def analyse_population(coupons: Sequence[Coupon], settings: Settings, explained: Collection[str] = ()) -> Population:
    """Every limit and check, for coupons that have one load and geometry."""
    sample = Sample.of_coupons(coupons)
    failures = sample.failures.size
    methods = governing_methods(sample, settings.governing)
    limits = {method: limit_under(settings, method, sample) for method in {*settings.methods, *methods}}
    governing = lowest([limits[method] for method in methods])
    limit = governing.limit_mpa
    refuting = refuting_coupons(coupons, sample, limit) if limit else []
    unexplained = [coupon for coupon in refuting if coupon.serial not in explained]
    if limit and unexplained:
        governing = replace(governing, limit_mpa=None, reason=why_withheld(unexplained, limit), note=None)
    # With too few failures no method gives a limit, so run-outs have taken none away.
    removed = [method for method in METHODS if method in settings.governing and method not in methods]
    if failures < LEAST_FAILURES:
        removed = []
    diagnostics = diagnose(sample)
    outliers = sort_outliers(sample, diagnostics)
    shape = scale = None
    with suppress(NoAnswer, ArithmeticError):
        shape, scale = sample.weibull.shape, sample.weibull.scale_mpa
    needs_plan = limit is None and shape is not None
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
            *cautions.about_methods(methods),
        ),
        refuted_by=tuple(coupon.serial for coupon in refuting),
        withheld_mpa=limit if unexplained else None,
        failed_fit=_failed_fit(governing.method, diagnostics) if limit else None,
        removed_methods=tuple(removed),
        removing_run_outs=tuple(sorted(sample.run_out_serials[-sample.late_run_outs :])) if removed else (),
    )


def _failed_fit(method: str, diagnostics: Sequence[Diagnostic]) -> str | None:
    distribution = DISTRIBUTIONS.get(method)
    failed = any(check.name == f"fit_{distribution}" and check.status == "failed" for check in diagnostics)
    return distribution if failed else None
