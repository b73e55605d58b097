"""Thickness and length of an epoxy bond.

Source: Cui and He, "Cementation Technique for Reducing Stress in Mirror Fixation".
"""

import math
from dataclasses import dataclass

from analytics.methods.design.athermal import Joint, athermal_thickness
from analytics.methods.design.ranges import SIZE, STRESS, Range

EPOXY_THICKNESS = Range(0.03, 0.25, "mm")
FORM_ERROR = Range(0, 1, "mm")
FORCE = Range(0.001, 1e8, "N")
SAFETY_FACTOR = Range(1, 100)
LONGEST_IN_DIAMETERS = 1.5


@dataclass(frozen=True)
class LowStressBond:
    """The thickness of a low-stress epoxy bond: the athermal one, and an allowance for errors of form.

    `epoxy_thickness_mm` is the thickness nearest to `thickness_mm` at which epoxy bonds soundly. Where there is no
    athermal thickness, `reason` says why, and only the allowance has a value.
    """

    joint: Joint
    allowance_mm: float
    athermal_mm: float | None = None
    thickness_mm: float | None = None
    suits_epoxy: bool | None = None
    epoxy_thickness_mm: float | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class BondLength:
    """The length of bond that carries a force, and the length past which a bond gains little."""

    length_mm: float
    longest_useful_mm: float
    warnings: tuple[str, ...]


def low_stress_bond(
    joint: Joint,
    *,
    perpendicularity_optic_mm: float,
    perpendicularity_cell_mm: float,
    cylindricity_optic_mm: float,
    cylindricity_cell_mm: float,
) -> LowStressBond:
    """The `modified_approximation` thickness, plus half the sum of the four form errors."""
    errors = {
        "perpendicularity_optic_mm": perpendicularity_optic_mm,
        "perpendicularity_cell_mm": perpendicularity_cell_mm,
        "cylindricity_optic_mm": cylindricity_optic_mm,
        "cylindricity_cell_mm": cylindricity_cell_mm,
    }
    FORM_ERROR.check(**errors)
    allowance = sum(errors.values()) / 2
    athermal = athermal_thickness(joint)
    athermal_mm = athermal.thickness_mm["modified_approximation"]
    if athermal_mm is None:
        return LowStressBond(joint, allowance, reason=athermal.reasons["modified_approximation"])
    thickness = athermal_mm + allowance
    nearest = min(max(thickness, EPOXY_THICKNESS.low), EPOXY_THICKNESS.high)
    warnings = []
    if nearest != thickness:
        warnings.append(
            f"Epoxy bonds soundly {EPOXY_THICKNESS}, and {thickness:.3g} mm is outside that. "
            f"Use {nearest:g} mm, and check the radial stress at that thickness."
        )
    if athermal.recommended != "modified_approximation":
        warnings.append("The equation suits bonds up to about 1/10 as thick as they are wide, and this one is thicker.")
    return LowStressBond(
        joint=joint,
        allowance_mm=allowance,
        athermal_mm=athermal_mm,
        thickness_mm=thickness,
        suits_epoxy=nearest == thickness,
        epoxy_thickness_mm=nearest,
        warnings=tuple(warnings),
    )


def bond_length(*, force_n: float, diameter_mm: float, shear_strength_mpa: float, safety_factor: float) -> BondLength:
    """The length that carries a force as shear spread evenly over a cylinder: L = k·F/(π·D·J)."""
    FORCE.check(force_n=force_n)
    SIZE.check(diameter_mm=diameter_mm)
    STRESS.check(shear_strength_mpa=shear_strength_mpa)
    SAFETY_FACTOR.check(safety_factor=safety_factor)
    length = safety_factor * force_n / (math.pi * diameter_mm * shear_strength_mpa)
    longest = LONGEST_IN_DIAMETERS * diameter_mm
    warnings = []
    if length > longest:
        warnings.append(
            f"A bond gains little strength past {LONGEST_IN_DIAMETERS} diameters ({longest:.4g} mm). "
            "Use a larger diameter, or share the load among more bonds."
        )
    return BondLength(length, longest, tuple(warnings))
