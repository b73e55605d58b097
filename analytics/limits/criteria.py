"""A fleet's strength settings: as they are stored, and as the methods take them."""

import math
from dataclasses import replace

from analytics.limits.documents import StrengthSettingsDocument
from analytics.limits.models import Criteria
from analytics.methods.design import Glass, choose_glass
from analytics.methods.strength import Settings
from process.fleets.models import Fleet
from process.rules.errors import Invalid

_GLASS_ARGUMENTS = ("material", "surface", "medium", "strength_mpa", "weibull_modulus", "corrosion_constant")


def criteria_of(fleet: Fleet, version: int | None = None) -> Criteria:
    """That version of a fleet's strength settings, or else the newest. With none stored, it is the defaults."""
    versions = fleet.criteria.all() if version is None else fleet.criteria.filter(version=version)
    return versions.order_by("-version").first() or Criteria(fleet=fleet)


def settings_document(criteria: Criteria) -> StrengthSettingsDocument:
    return {
        "version": criteria.version,
        "tensile_stress_mpa": criteria.tensile_stress_mpa,
        "shear_stress_mpa": criteria.shear_stress_mpa,
        "safety_factor": criteria.safety_factor,
        "confidence": criteria.confidence,
        "governing": criteria.governing_now,
        "glass_material": criteria.glass_material,
        "glass_surface": criteria.glass_surface,
        "glass_medium": criteria.glass_medium,
        "glass_strength_mpa": criteria.glass_strength_mpa,
        "glass_weibull_modulus": criteria.glass_weibull_modulus,
        "glass_corrosion_constant": criteria.glass_corrosion_constant,
        "service_years": criteria.service_years,
        "failure_probability": criteria.failure_probability,
    }


def pad_area_mm2(fleet: Fleet) -> float:
    """The bonded area of one pad: the mean over the fleet's pattern."""
    areas = pad_areas_mm2(fleet)
    return math.fsum(areas.values()) / len(areas)


def pad_areas_mm2(fleet: Fleet) -> dict[str, float]:
    """The bonded area of each pad of one segment, by its name."""
    return {name: math.pi / 4 * pad.diameter_mm**2 for name, pad in fleet.pad_pattern.pads.items()}


def method_settings(criteria: Criteria, pads: int) -> Settings:
    """The settings as the methods take them. Raises `Invalid` for any that they cannot."""
    return Settings(
        pads=pads,
        confidence=criteria.confidence,
        governing=criteria.governing_now,
        safety_factor=criteria.safety_factor,
        design_stress_mpa={"tensile": criteria.tensile_stress_mpa, "shear": criteria.shear_stress_mpa},
        pad_area_mm2=pad_area_mm2(criteria.fleet),
        pad_areas_mm2=tuple(pad_areas_mm2(criteria.fleet).values()),
    )


def named_glass(criteria: Criteria) -> Glass | None:
    """The glass that the settings name or give the constants of, if any. A refusal names the settings' own fields."""
    values = {name: getattr(criteria, f"glass_{name}") for name in _GLASS_ARGUMENTS}
    given = {name: value for name, value in values.items() if value is not None}
    if not given:
        return None
    try:
        return choose_glass(**given)
    except Invalid as refusal:
        raise Invalid(faults=[replace(fault, field=f"glass_{fault.field}") for fault in refusal.faults]) from None
