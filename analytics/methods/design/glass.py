"""Design strength of glass under a constant tensile stress.

Source: SCHOTT's TIE-33, "Design strength of optical glass and ZERODUR®". σ = σ₀/(fA·fP·fF), with

    fA = (area/113)^(1/λ)     fP = (−ln(1−F))^(−1/λ)     fF = (t·fA·fP·R·(n+1)/σ₀)^(1/n)

The stress is taken as even over the area, and the surface as free of scratches. The three factors are the
safety factor: apply no other.
"""

import math
from dataclasses import dataclass

from analytics.methods.design.glass_tables import Glass
from analytics.methods.design.ranges import STRESS, Range
from analytics.methods.design.series import Series, log_steps

LABORATORY_AREA_MM2 = 113
LABORATORY_RATE_MPA_S = 2
YEAR_S = 365.25 * 86_400

AREA = Range(0.01, 1e10, "mm²")
PROBABILITY = Range(1e-15, 1, "(0.001 is one in a thousand)", excludes_high=True)
YEARS = Range(1e-9, 10_000, "years")
TOUGHNESS = Range(0.1, 20, "MPa·√m")


@dataclass(frozen=True)
class GlassStrength:
    """The design strength of a glass in service, and the factors that lead to it.

    `safety_factor` is the product of the three factors. `warnings` include the notes of the glass.
    """

    glass: Glass
    area_mm2: float
    failure_probability: float
    years: float
    area_factor: float
    probability_factor: float
    fatigue_factor: float
    safety_factor: float
    design_strength_mpa: float
    warnings: tuple[str, ...]


def glass_strength(glass: Glass, *, area_mm2: float, failure_probability: float, years: float) -> GlassStrength:
    """The stress that the whole area bears for that long, with that chance of a break anywhere in it."""
    AREA.check(area_mm2=area_mm2)
    PROBABILITY.check(failure_probability=failure_probability)
    YEARS.check(years=years)
    area = _area_factor(glass, area_mm2)
    probability = (-math.log1p(-failure_probability)) ** (-1 / glass.weibull_modulus)
    fatigue = (area * probability * _relative_duration(glass, years)) ** (1 / glass.corrosion_constant)
    factors = {"area": area, "probability": probability, "fatigue": fatigue}
    warnings = [
        f"The {name} factor is below 1, so it credits the glass with more than its laboratory strength."
        for name, factor in factors.items()
        if factor < 1
    ]
    total = math.prod(factors.values())
    return GlassStrength(
        glass=glass,
        area_mm2=area_mm2,
        failure_probability=failure_probability,
        years=years,
        area_factor=area,
        probability_factor=probability,
        fatigue_factor=fatigue,
        safety_factor=total,
        design_strength_mpa=glass.strength_mpa / total,
        warnings=(*glass.notes, *warnings),
    )


def failure_probability_at(glass: Glass, *, stress_mpa: float, area_mm2: float, years: float) -> float:
    """The chance of a break under a stress: the inverse of `glass_strength`."""
    STRESS.check(stress_mpa=stress_mpa)
    AREA.check(area_mm2=area_mm2)
    YEARS.check(years=years)
    n = glass.corrosion_constant
    log_area_and_probability = (
        n * math.log(glass.strength_mpa / stress_mpa) - math.log(_relative_duration(glass, years))
    ) / (n + 1)
    log_risk = glass.weibull_modulus * (math.log(_area_factor(glass, area_mm2)) - log_area_and_probability)
    # Past e⁵ the answer is 1 to the last digit, and a far larger exponent would overflow.
    return -math.expm1(-math.exp(min(log_risk, 5)))


def critical_flaw_depth_um(*, stress_mpa: float, toughness_mpa_sqrt_m: float) -> float:
    """The depth at which a shallow flaw in a thick plate breaks at once: (K_IC/(2σ))²."""
    STRESS.check(stress_mpa=stress_mpa)
    TOUGHNESS.check(toughness_mpa_sqrt_m=toughness_mpa_sqrt_m)
    return 1e6 * (toughness_mpa_sqrt_m / (2 * stress_mpa)) ** 2


def strength_against_area(result: GlassStrength) -> Series:
    """Design strength in MPa against area in mm², from a laboratory sample to 100 m². For a log axis."""
    areas = log_steps(min(LABORATORY_AREA_MM2, result.area_mm2), max(1e8, result.area_mm2))
    return Series("area_mm2", areas, tuple(_strength_mpa(result, area, result.years) for area in areas))


def strength_against_duration(result: GlassStrength) -> Series:
    """Design strength in MPa against years under load, from an hour to a century. For a log axis."""
    durations = log_steps(min(3600 / YEAR_S, result.years), max(100, result.years))
    return Series("years", durations, tuple(_strength_mpa(result, result.area_mm2, years) for years in durations))


def _strength_mpa(like: GlassStrength, area_mm2: float, years: float) -> float:
    return glass_strength(
        like.glass, area_mm2=area_mm2, failure_probability=like.failure_probability, years=years
    ).design_strength_mpa


def _area_factor(glass: Glass, area_mm2: float) -> float:
    return (area_mm2 / LABORATORY_AREA_MM2) ** (1 / glass.weibull_modulus)


def _relative_duration(glass: Glass, years: float) -> float:
    """The time under load, over the effective time of a laboratory test."""
    return years * YEAR_S * LABORATORY_RATE_MPA_S * (glass.corrosion_constant + 1) / glass.strength_mpa
