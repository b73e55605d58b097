"""The words for a coupon, and what its strength is, for the records and the methods alike."""

from process.rules.errors import Invalid

LOADS = ("tensile", "shear")
DOUBLE_LAP = "double-lap"
GEOMETRIES = ("butt", "single-lap", DOUBLE_LAP)
PROCESS_FAULTS = ("glass_interface", "metal_interface", "interface", "glass_fracture")
FAILURE_MODES = ("cohesive", "mixed", *PROCESS_FAULTS, "fixture", "run_out", "unknown")

WITNESS = "witness"
QUALIFICATION = "qualification"
LOT_ACCEPTANCE = "lot_acceptance"
TRIAL = "trial"
AGED = "aged"
PURPOSES = (WITNESS, QUALIFICATION, LOT_ACCEPTANCE, TRIAL, AGED)
# Coupons of these purposes say nothing of the bonds as they are made, and never count towards a limit.
NEVER_COUNTED = (TRIAL, AGED)

AGREEMENT = 0.01


def purpose_of(stated: str | None, has_mix: bool) -> str:
    """A coupon's purpose: the one that was stated, or else the default."""
    return stated or (WITNESS if has_mix else QUALIFICATION)


def strength_of(strength_mpa: float | None, peak_load_n: float | None, area_mm2: float | None) -> float | None:
    """The strength as given, or else load over area. Where there are both, they must agree."""
    derived = peak_load_n / area_mm2 if peak_load_n and area_mm2 else None
    if strength_mpa and derived and abs(derived - strength_mpa) > AGREEMENT * strength_mpa * (1 + 1e-9):
        raise Invalid(
            f"{strength_mpa:g} MPa disagrees by over 1 % with the peak load and area, which give {derived:.4g} MPa.",
            field="strength_mpa",
        )
    return strength_mpa or derived
