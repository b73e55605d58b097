"""The glass under all of a fleet's pads, beside the adhesive."""

from analytics.limits.criteria import named_glass, pad_area_mm2
from analytics.limits.documents import FleetGlassDocument, GlassBesideAdhesiveDocument, LoadVerdictDocument
from analytics.limits.models import Criteria
from analytics.methods.design import glass_strength
from analytics.methods.strength.wording import signed_percent, stress
from process.rules.errors import Invalid


def glass_verdict(criteria: Criteria, pads: int, loads: list[LoadVerdictDocument]) -> FleetGlassDocument | None:
    """The design strength of the glass and its margin, or None if the fleet names no glass.

    TIE-33's factors are its safety factor, so the adhesive's is not applied. Pure shear has a principal tension of
    the same size, so each load's design stress counts in full.
    """
    glass = named_glass(criteria)
    if glass is None:
        return None
    name = f"{glass.material}, {glass.surface}" if glass.material else "the fleet's own constants"
    area_mm2 = pads * pad_area_mm2(criteria.fleet)
    try:
        strength = glass_strength(
            glass,
            area_mm2=area_mm2,
            failure_probability=criteria.failure_probability or 0,
            years=criteria.service_years or 0,
        )
    except Invalid as refusal:
        return _without_strength(name, area_mm2, refusal)

    design_mpa = strength.design_strength_mpa
    comparisons = [_beside_adhesive(load, design_mpa) for load in loads]
    margin = min((each["glass_margin"] for each in comparisons if each["glass_margin"] is not None), default=None)
    if margin is None:
        enough = None
        against = "no design stress is set, so there is no margin"
    else:
        enough = margin >= 0
        against = f"its margin is {signed_percent(margin)}, which is {'enough' if enough else 'not enough'}"
    return {
        "name": name,
        "area_mm2": area_mm2,
        "design_strength_mpa": design_mpa,
        "area_factor": strength.area_factor,
        "probability_factor": strength.probability_factor,
        "fatigue_factor": strength.fatigue_factor,
        "margin": margin,
        "loads": comparisons,
        "warnings": list(strength.warnings),
        "enough": enough,
        "sentence": f"The design strength of the glass ({name}) under all pads is {stress(design_mpa)}; {against}.",
    }


def _without_strength(name: str, area_mm2: float, refusal: Invalid) -> FleetGlassDocument:
    return {
        "name": name,
        "area_mm2": area_mm2,
        "design_strength_mpa": None,
        "area_factor": None,
        "probability_factor": None,
        "fatigue_factor": None,
        "margin": None,
        "loads": [],
        "warnings": [],
        "enough": False,
        "sentence": f"The glass has no design strength. {refusal}",
    }


def _beside_adhesive(load: LoadVerdictDocument, glass_mpa: float) -> GlassBesideAdhesiveDocument:
    design, allowable = load["design_stress_mpa"], load["allowable_mpa"]
    return {
        "load": load["load"],
        "design_stress_mpa": design,
        "adhesive_allowable_mpa": allowable,
        "adhesive_margin": load["margin"],
        "glass_margin": glass_mpa / design - 1 if design else None,
        "governs": "glass" if allowable and glass_mpa < allowable else "adhesive",
    }
