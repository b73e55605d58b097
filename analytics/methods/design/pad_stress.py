"""The design stress that a segment's own weight puts on its pads."""

import math
from dataclasses import dataclass

from analytics.methods.design.ranges import SIZE, Range
from process.rules.errors import Invalid

STANDARD_GRAVITY_M_S2 = 9.80665
MASS = Range(0.001, 100_000, "kg")
PADS = Range(1, 100_000)
G_LOAD = Range(0.01, 1_000, "g")


@dataclass(frozen=True)
class DesignStress:
    """The force and stress on each pad, with the inputs that they come from."""

    mass_kg: float
    pads: int
    pad_diameter_mm: float
    g_load: float
    pad_area_mm2: float
    force_per_pad_n: float
    stress_mpa: float


def design_stress(*, mass_kg: float, pads: int, pad_diameter_mm: float, g_load: float) -> DesignStress:
    """Weight times the g-load, shared equally among round pads and spread evenly over each."""
    MASS.check(mass_kg=mass_kg)
    PADS.check(pads=pads)
    if pads != int(pads):
        raise Invalid(f"{pads} is not a count. Give a whole number {PADS}.", field="pads")
    SIZE.check(pad_diameter_mm=pad_diameter_mm)
    G_LOAD.check(g_load=g_load)
    area = math.pi * pad_diameter_mm**2 / 4
    force = mass_kg * STANDARD_GRAVITY_M_S2 * g_load / pads
    return DesignStress(
        mass_kg=mass_kg,
        pads=int(pads),
        pad_diameter_mm=pad_diameter_mm,
        g_load=g_load,
        pad_area_mm2=area,
        force_per_pad_n=force,
        stress_mpa=force / area,
    )
