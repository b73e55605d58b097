"""What should make an engineer doubt a population's limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analytics.methods.strength.diagnostics import Diagnostic
from analytics.methods.strength.inputs import Coupon, Settings
from analytics.methods.strength.limits import DISTRIBUTIONS, governing_methods
from analytics.methods.strength.outliers import Outliers
from analytics.methods.strength.sample import LEAST_FAILURES, Sample
from analytics.methods.strength.wording import DISTRIBUTION_NAMES, counted, first_serials, named, stress
from process.rules.specimens import PROCESS_FAULTS

FEW_FAILURES = 18
AREA_TOLERANCE = 0.25


@dataclass(frozen=True)
class Caution:
    """A reason to doubt a limit, with the coupons that it is about. `code` is for programs, and `text` for people."""

    code: str
    text: str
    serials: tuple[str, ...] = ()


def about_coupons(coupons: Sequence[Coupon], sample: Sample, settings: Settings) -> Iterator[Caution]:
    """Cautions on how many coupons there are, how they broke and how large they were."""
    failures = counted(sample.failures.size, "failure")
    if sample.failures.size < LEAST_FAILURES:
        yield Caution("too_few_failures", f"With {failures}, these coupons don't count yet: it takes {LEAST_FAILURES}.")
    elif sample.failures.size < FEW_FAILURES:
        yield Caution(
            "few_coupons", f"Only {failures}. Fewer than {FEW_FAILURES} say little about the shape of the weak tail."
        )
    if sample.late_run_outs:
        yield Caution(
            "run_outs",
            f"With {counted(sample.late_run_outs, 'run-out')}, only the Weibull fit applies, and it cannot be tested.",
        )
    if early := tuple(sorted(sample.run_out_serials[: sample.run_outs.size - sample.late_run_outs])):
        yield Caution(
            "early_run_outs",
            f"The test of {first_serials(early)} was stopped below the weakest failure: "
            "censored in the Weibull methods, and left out of the others.",
            early,
        )
    if fixture := tuple(coupon.serial for coupon in coupons if coupon.failure_mode == "fixture"):
        yield Caution(
            "fixture",
            f"The fixture failed for {first_serials(fixture)}: "
            "censored in the Weibull methods, and left out of the others.",
            fixture,
        )
    if faults := tuple(coupon.serial for coupon in coupons if coupon.failure_mode in PROCESS_FAULTS):
        yield Caution(
            "process_fault",
            f"{first_serials(faults)} broke at an interface or in the glass, which is a sign of a process fault.",
            faults,
        )
    if settings.pad_area_mm2:
        yield from _about_areas(coupons, settings.pad_area_mm2)


def _about_areas(coupons: Sequence[Coupon], pad_mm2: float) -> Iterator[Caution]:
    areas = [coupon.area_mm2 for coupon in coupons if coupon.area_mm2]
    unlike = [area for area in areas if abs(area - pad_mm2) > AREA_TOLERANCE * pad_mm2]
    if not unlike:
        return
    least, most = f"{min(unlike):,.0f}", f"{max(unlike):,.0f}"
    span = least if least == most else f"{least} to {most}"
    yield Caution(
        "area",
        f"The area of {counted(len(unlike), 'coupon')} ({span} mm²) differs from a pad's ({pad_mm2:,.0f} mm²) "
        f"by over {100 * AREA_TOLERANCE:.0f} %, and strength depends on size.",
    )


def about_diagnostics(diagnostics: Sequence[Diagnostic], sample: Sample, settings: Settings) -> Iterator[Caution]:
    """Cautions for the failed checks that bear on a governing method."""
    failed = {diagnostic.name for diagnostic in diagnostics if diagnostic.status == "failed"}
    methods = governing_methods(sample, settings.governing)
    for distribution, name in DISTRIBUTION_NAMES.items():
        users = [method for method in methods if DISTRIBUTIONS.get(method) == distribution]
        if users and f"fit_{distribution}" in failed:
            yield Caution(
                f"fit_{distribution}",
                f"The strengths fail the test for a {name} distribution, assumed by {named(*users)}.",
            )
    if "adk" in failed:
        if "fleet_mixes" in methods:
            advice = f"Of the fleet methods, only {named('fleet_mixes')} allows for that."
        else:
            advice = f"The limit is less sure than stated: compare {named('fleet_mixes')}, and test more mixes."
        yield Caution("mixes_differ", f"The mixes differ, so coupons are not independent. {advice}")
    if "levene" in failed and "basis_anova" in methods:
        yield Caution(
            "scatter_differs", f"The mixes scatter differently, and {named('basis_anova')} assumes that they don't."
        )


def about_methods(governing: Sequence[str]) -> Iterator[Caution]:
    """Cautions on letting `fleet_mixes` govern."""
    if "fleet_mixes" in governing and "fleet_weibull" not in governing:
        yield Caution(
            "mixes_alone",
            f"{named('fleet_mixes')} takes the mixes' levels as normal, and is too high if they have a longer tail. "
            f"Let {named('fleet_weibull')} govern with it.",
        )


def about_outliers(outliers: Outliers) -> Iterator[Caution]:
    if flagged := outliers.flagged:
        what = "an outlier" if len(flagged) == 1 else "outliers"
        yield Caution("outliers", f"Flagged as {what}, and still counted: {first_serials(flagged)}.", flagged)
    if by_chance := outliers.by_chance:
        yield Caution(
            "odd_in_mix",
            f"Odd within a mix, but no more than chance gives among so many coupons: {first_serials(by_chance)}.",
            by_chance,
        )


def about_limit(coupons: Sequence[Coupon], limit: float) -> Iterator[Caution]:
    """Cautions on a limit that some coupon fell short of, or that none reached."""
    weak = tuple(coupon.serial for coupon in coupons if coupon.failed and coupon.strength_mpa < limit)
    if weak:
        yield Caution("below_limit", f"{first_serials(weak)} broke below the limit of {stress(limit)}.", weak)
    highest = max(coupon.strength_mpa for coupon in coupons)
    if limit > highest:
        yield Caution(
            "above_tested", f"No coupon was loaded past {stress(highest)}, so the limit rests on the fit alone."
        )
