"""A fleet's strength settings: as they are stored, and as the methods take them."""

import math
from dataclasses import replace

from analytics.limits.models import Criteria
from analytics.methods.design import Glass, choose_glass
from analytics.methods.strength import Settings
from process.fleets.models import Fleet
from process.rules.errors import Invalid

_GLASS = ("material", "surface", "medium", "strength_mpa", "weibull_modulus", "corrosion_constant")


def criteria_of(fleet: Fleet, version: int | None = None) -> Criteria:
    """That version, or else the newest."""
    versions = fleet.criteria.all() if version is None else fleet.criteria.filter(version=version)
    return versions.order_by("-version").first() or Criteria(fleet=fleet)


def pad_area_mm2(fleet: Fleet) -> float:
    """The mean over the pattern's pads."""
    pads = fleet.pad_pattern.pads.values()
    return math.fsum(math.pi / 4 * pad.diameter_mm**2 for pad in pads) / len(pads)


def method_settings(criteria: Criteria, pads: int) -> Settings:
    return Settings(
        pads=pads,
        confidence=criteria.confidence,
        governing=criteria.governing,
        safety_factor=criteria.safety_factor,
        design_stress_mpa={"tensile": criteria.tensile_stress_mpa, "shear": criteria.shear_stress_mpa},
        pad_area_mm2=pad_area_mm2(criteria.fleet),
    )


def named_glass(criteria: Criteria) -> Glass | None:
    given = {name: value for name in _GLASS if (value := getattr(criteria, f"glass_{name}")) is not None}
    try:
        return choose_glass(**given) if given else None
    except Invalid as refusal:
        raise Invalid(faults=[replace(fault, field=f"glass_{fault.field}") for fault in refusal.faults]) from None
