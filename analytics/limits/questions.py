"""What an engineer may ask of a fleet's coupons as they stand. Nothing is stored, and no limit changes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from django.forms import Form

from analytics.limits.criteria import criteria_of, method_settings
from analytics.limits.documents import (
    CouponPlanDocument,
    LotVerdictDocument,
    PopulationCouponPlanDocument,
    StrengthAnalysisDocument,
)
from analytics.limits.doubts import DoubtSearch
from analytics.limits.forms import CouponPlanForm, LotAcceptanceForm, WhatIfForm
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import Sample, Settings, analyse, by_population, plain, plan_coupons
from analytics.verdicts.counting import TestedCoupon, count_simulated, counted_by_process, method_coupons
from analytics.verdicts.evidence import FleetEvidence
from analytics.verdicts.lots import ALPHA, try_lot
from analytics.verdicts.mixes import judge_fleet_mixes
from process.fleets.models import Fleet
from process.ledger.coded import find
from process.ledger.transactions import reading
from process.rules.errors import Invalid
from process.rules.inputs import fold
from process.supplies.models import Lot, LotMaterial


class _Standing(NamedTuple):
    """The coupons that count now for one process, the fleet's settings, and the coupons that quality has explained."""

    process: str
    coupons: list[TestedCoupon]
    settings: Settings
    explained: set[str]


def _standing(fleet: Fleet, process: str, of_coupon: str = "") -> _Standing:
    """By default, the process is that of the coupon with this serial, or else that of the fleet's new segments."""
    with reading():
        inputs = SnapshotInputs.now(fleet)
        counted = counted_by_process(inputs.tested(fleet), inputs.verdicts(fleet))
    known = list(dict.fromkeys([*inputs.processes, *counted]))
    if process and process not in known:
        raise Invalid(f"Give one of {', '.join(known)}.", field="process")
    if of_coupon and not process:
        process = next((name for name, coupons in counted.items() if _among(coupons, of_coupon)), "")
    process = process or known[0]
    coupons = counted.get(process, [])
    settings = method_settings(criteria_of(fleet, inputs.settings_version), inputs.pads)
    return _Standing(process, coupons, settings, DoubtSearch(fleet, inputs).explained(coupons))


def _among(coupons: Sequence[TestedCoupon], serial: str) -> TestedCoupon | None:
    return next((each for each in coupons if fold(each.coupon.serial) == fold(serial)), None)


def what_if(
    fleet: Fleet,
    *,
    method: Sequence[str] = (),
    pads: int | None = None,
    confidence: float | None = None,
    content: float | None = None,
    process: str = "",
    without: str = "",
) -> StrengthAnalysisDocument:
    """The analysis with other settings, or without one coupon. What is not given is the fleet's own.

    It does not say whether the whole is enough: only a snapshot speaks for release.
    """
    process, coupons, settings, explained = _standing(fleet, process, of_coupon=without)
    if without:
        left_out = _among(coupons, without)
        if left_out is None:
            raise Invalid(f"No coupon {without!r} counts towards the limits of {process}.", field="without")
        coupons = [each for each in coupons if each is not left_out]
    asked: dict[str, Any] = {"methods": method or None, "pads": pads, "confidence": confidence, "content": content}
    given = {name: value for name, value in asked.items() if value is not None}
    analysis = analyse(method_coupons(coupons), replace(settings, **given), explained=explained)
    return {
        "method_version": analysis.method_version,
        "pads": analysis.pads,
        "confidence": analysis.confidence,
        "content": analysis.content,
        "process": process,
        "loads": plain(analysis.loads),
        "populations": plain(analysis.populations),
        "simulated_coupons": count_simulated(coupons),
    }


def coupon_plan(
    fleet: Fleet, *, load: str = "", target_mpa: float | None = None, process: str = ""
) -> CouponPlanDocument:
    """The coupons that each population of one process would likely need.

    With no target, it is the safety factor times the design stress, or failing that any usable limit.
    """
    process, coupons, settings, _ = _standing(fleet, process)
    if target_mpa is not None and target_mpa <= 0:
        raise Invalid("Give a stress above zero.", field="target_mpa")
    chosen = [coupon for coupon in method_coupons(coupons) if load in ("", coupon.load)]
    plans: list[PopulationCouponPlanDocument] = []
    for (own_load, geometry), members in by_population(chosen).items():
        design_mpa = settings.design_stress_mpa[own_load]
        required_mpa = design_mpa * settings.safety_factor if design_mpa else None
        plan = plan_coupons(Sample.of_coupons(members), settings, target_mpa or required_mpa)
        plans.append(
            {
                "process": process,
                "load": own_load,
                "geometry": geometry,
                "target_mpa": plan.target_mpa,
                "coupons": plan.coupons,
                "more": plan.more,
                "reachable_mpa": plan.reachable_mpa,
                "sentence": plan.sentence,
            }
        )
    return {"populations": plans, "simulated_coupons": count_simulated(coupons)}


def lot_acceptance(fleet: Fleet, *, lot: str, alpha: float | None = None, without: str = "") -> LotVerdictDocument:
    """Vangel's test, for each population in which the lot has coupons. With no option, it is the lot's own verdict."""
    adhesives = Lot.objects.filter(material=LotMaterial.ADHESIVE)
    judged = find(adhesives, lot, field="lot")
    left_out = find(adhesives, without, field="without").code if without else None
    with reading():
        inputs = SnapshotInputs.now(fleet)
        evidence = FleetEvidence.read(fleet, inputs.tested(fleet), inputs.last_verdicts)
    checks = try_lot(evidence, judge_fleet_mixes(evidence), judged.pk, ALPHA if alpha is None else alpha, left_out)
    return {"populations": checks, "simulated_coupons": count_simulated(evidence.tested)}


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
            "Vangel's test of the mean and the minimum of a lot's coupons, against the passed mixes of earlier lots."
        ),
        form_class=LotAcceptanceForm,
        answer=lot_acceptance,
        document=LotVerdictDocument,
        answer_template="limits/sentences.html",
    ),
)
