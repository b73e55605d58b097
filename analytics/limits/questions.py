"""What an engineer may ask of a fleet's coupons as they stand. Nothing is stored, and no limit changes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Min, QuerySet
from django.forms import Form

from analytics.limits.criteria import criteria_of, method_settings
from analytics.limits.documents import (
    CouponPlanDocument,
    LotVerdictDocument,
    PopulationCouponPlanDocument,
    PopulationLotVerdictDocument,
    StrengthAnalysisDocument,
)
from analytics.limits.forms import CouponPlanForm, LotAcceptanceForm, WhatIfForm
from analytics.limits.snapshot_inputs import SnapshotInputs, count_simulated, method_coupons
from analytics.methods.strength import Sample, Settings, accept_lot, analyse, by_population, plain, plan_coupons
from process.fleets.models import Fleet
from process.ledger.coded import find
from process.ledger.transactions import reading
from process.rules.errors import Invalid
from process.supplies.models import Lot


def _results_and_settings(fleet: Fleet) -> tuple[QuerySet[Any], Settings]:
    """The results that count now, and the fleet's own settings."""
    with reading():
        inputs = SnapshotInputs.now(fleet)
    criteria = criteria_of(fleet, inputs.settings_version)
    return inputs.counted(fleet), method_settings(criteria, inputs.pads)


def _samples(results: QuerySet[Any]) -> dict[tuple[str, str], Sample]:
    """A sample for each load and geometry."""
    return {key: Sample.of_coupons(members) for key, members in by_population(method_coupons(results)).items()}


def what_if(
    fleet: Fleet,
    *,
    method: Sequence[str] = (),
    pads: int | None = None,
    confidence: float | None = None,
    content: float | None = None,
) -> StrengthAnalysisDocument:
    """The analysis with other methods, pad count, confidence or content. What is not given is the fleet's own.

    It does not say whether the whole is enough: only a snapshot speaks for release.
    """
    results, settings = _results_and_settings(fleet)
    asked: dict[str, Any] = {"methods": method or None, "pads": pads, "confidence": confidence, "content": content}
    given = {name: value for name, value in asked.items() if value is not None}
    analysis = analyse(method_coupons(results), replace(settings, **given))
    return {
        "method_version": analysis.method_version,
        "pads": analysis.pads,
        "confidence": analysis.confidence,
        "content": analysis.content,
        "loads": plain(analysis.loads),
        "populations": plain(analysis.populations),
        "simulated_coupons": count_simulated(results),
    }


def coupon_plan(fleet: Fleet, *, load: str = "", target_mpa: float | None = None) -> CouponPlanDocument:
    """The coupons that each population would likely need.

    With no target, it is the safety factor times the design stress, or failing that any usable limit.
    """
    results, settings = _results_and_settings(fleet)
    if target_mpa is not None and target_mpa <= 0:
        raise Invalid("Give a stress above zero.", field="target_mpa")
    chosen = results.filter(load=load) if load else results
    plans: list[PopulationCouponPlanDocument] = []
    for (own_load, geometry), sample in _samples(chosen).items():
        design_mpa = settings.design_stress_mpa[own_load]
        required_mpa = design_mpa * settings.safety_factor if design_mpa else None
        plan = plan_coupons(sample, settings, target_mpa or required_mpa)
        plans.append(
            {
                "load": own_load,
                "geometry": geometry,
                "target_mpa": plan.target_mpa,
                "coupons": plan.coupons,
                "more": plan.more,
                "sentence": plan.sentence,
            }
        )
    return {"populations": plans, "simulated_coupons": count_simulated(results)}


def lot_acceptance(fleet: Fleet, *, lot: str, alpha: float | None = None) -> LotVerdictDocument:
    """Vangel's test, for each population in which the lot has coupons.

    The earlier coupons are all the fleet's others, but for those of lots that were first mixed after this one.
    """
    lots = Lot.objects.filter(material="adhesive").annotate(first_mixed=Min("mixes__mixed_at"))
    judged: Any = find(lots, lot, field="lot")
    results, _ = _results_and_settings(fleet)
    others = results.exclude(mix__lot=judged)
    if judged.first_mixed:
        later = lots.filter(first_mixed__gt=judged.first_mixed).values_list("pk", flat=True)
        others = others.exclude(mix__lot__in=list(later))
    earlier_samples = _samples(others)
    options = {} if alpha is None else {"alpha": alpha}

    verdicts: list[PopulationLotVerdictDocument] = []
    for (load, geometry), sample in _samples(results.filter(mix__lot=judged)).items():
        earlier = earlier_samples.get((load, geometry)) or Sample.of([])
        verdict = accept_lot(earlier, sample, **options)
        verdicts.append(
            {
                "load": load,
                "geometry": geometry,
                "accepted": verdict.accepted,
                "sentence": verdict.sentence,
                "alpha": verdict.alpha,
                "n": verdict.n,
                "earlier_n": verdict.earlier_n,
                "mean_mpa": verdict.mean_mpa,
                "minimum_mpa": verdict.minimum_mpa,
                "least_mean_mpa": verdict.least_mean_mpa,
                "least_minimum_mpa": verdict.least_minimum_mpa,
            }
        )
    return {"populations": verdicts, "simulated_coupons": count_simulated(results)}


@dataclass(frozen=True)
class StrengthQuestion:
    """A question that has both a page and a route, at `limits/{slug}/`.

    `answer` takes the fleet and the form's values, and gives a `document`, which `answer_template` shows.
    """

    slug: str
    title: str
    summary: str
    form_class: type[Form]
    answer: Callable[..., Mapping[str, object]]
    document: type
    answer_template: str


STRENGTH_QUESTIONS = (
    StrengthQuestion(
        slug="what-if",
        title="What if",
        summary=(
            "The limits by any method, at any pad count, confidence and content. The fleet's own limits don't change."
        ),
        form_class=WhatIfForm,
        answer=what_if,
        document=StrengthAnalysisDocument,
        answer_template="limits/what_if.html",
    ),
    StrengthQuestion(
        slug="plan",
        title="Plan coupons",
        summary="How many coupons the governing limit would likely need to reach a target, if they are like today's.",
        form_class=CouponPlanForm,
        answer=coupon_plan,
        document=CouponPlanDocument,
        answer_template="limits/sentences.html",
    ),
    StrengthQuestion(
        slug="lot-acceptance",
        title="Lot acceptance",
        summary=(
            "Vangel's test of the mean and the minimum of an adhesive lot's coupons, against the fleet's earlier ones."
        ),
        form_class=LotAcceptanceForm,
        answer=lot_acceptance,
        document=LotVerdictDocument,
        answer_template="limits/sentences.html",
    ),
)
