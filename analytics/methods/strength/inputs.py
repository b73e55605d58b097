"""What an analysis is given: coupons and settings. Nonsense is refused as they are made."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from process.rules.errors import Invalid
from process.rules.specimens import FAILURE_MODES, GEOMETRIES, LOADS

FLEET_METHODS = ("hu2024", "hu2024_eq1", "fleet_normal", "fleet_weibull", "fleet_mixes")
BASIS_METHODS = ("basis_normal", "basis_lognormal", "basis_weibull", "basis_nonparametric", "basis_anova")
METHODS = FLEET_METHODS + BASIS_METHODS
DEFAULT_GOVERNING = ("hu2024", "fleet_normal", "fleet_weibull", "fleet_mixes")

PADS_PER_MIX = 27
MOST_PADS = 10**9
# The quadratures cut their tails at 1e-13, so a probability must stay well clear of that.
SMALLEST_TAIL = 1e-9


def require_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise Invalid(f"Must be a number above zero, not {value}.", field=name)


def require_probability(name: str, value: float) -> None:
    if not SMALLEST_TAIL <= value <= 1 - SMALLEST_TAIL:
        raise Invalid(f"Must lie between 0 and 1, such as 0.95, and at least 1e-9 from each; not {value}.", field=name)


def require_count(name: str, count: int) -> None:
    if not (1 <= count <= MOST_PADS and count == int(count)):
        raise Invalid(f"Must be a whole number from 1 to {MOST_PADS:,}, not {count}.", field=name)


def require_pads(
    pads: int | None, pads_per_mix: int, pad_area_mm2: float | None, pad_areas_mm2: Sequence[float]
) -> None:
    if pads is not None:
        require_count("pads", pads)
    require_count("pads_per_mix", pads_per_mix)
    if pad_area_mm2 is not None:
        require_positive("pad_area_mm2", pad_area_mm2)
    for area in pad_areas_mm2:
        require_positive("pad_areas_mm2", area)


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise Invalid(f"{value!r} is not one of {', '.join(choices)}.", field=name)


@dataclass(frozen=True, slots=True)
class Coupon:
    """One tested coupon. For `fixture` and `run_out`, the bond was at least as strong as `strength_mpa`."""

    serial: str
    load: str
    geometry: str
    strength_mpa: float
    failure_mode: str | None = None
    mix: str | None = None
    area_mm2: float | None = None

    def __post_init__(self) -> None:
        require_choice("load", self.load, LOADS)
        require_choice("geometry", self.geometry, GEOMETRIES)
        require_choice("failure_mode", self.failure_mode or "unknown", FAILURE_MODES)
        require_positive("strength_mpa", self.strength_mpa)
        if self.area_mm2 is not None:
            require_positive("area_mm2", self.area_mm2)

    @property
    def failed(self) -> bool:
        """Whether the bond itself broke."""
        return self.failure_mode not in ("fixture", "run_out")


@dataclass(frozen=True)
class Settings:
    """How a fleet's coupons are analysed, and what its pads must bear.

    `methods` are listed side by side, and the lowest of `governing` is the limit. `content` is for basis values.
    For `fleet_mixes`, one mix bonds the pads of `pad_areas_mm2`, or else `pads_per_mix` pads of `pad_area_mm2`.
    """

    pads: int | None = None
    confidence: float = 0.95
    content: float = 0.90
    methods: Sequence[str] = METHODS
    governing: Sequence[str] = DEFAULT_GOVERNING
    safety_factor: float = 4.0
    design_stress_mpa: Mapping[str, float | None] = field(default_factory=dict)
    pad_area_mm2: float | None = None
    pads_per_mix: int = PADS_PER_MIX
    pad_areas_mm2: Sequence[float] = ()

    def __post_init__(self) -> None:
        require_pads(self.pads, self.pads_per_mix, self.pad_area_mm2, self.pad_areas_mm2)
        require_probability("confidence", self.confidence)
        require_probability("content", self.content)
        require_positive("safety_factor", self.safety_factor)
        if not self.governing:
            raise Invalid("Name at least one method.", field="governing")
        for method in self.methods:
            require_choice("methods", method, METHODS)
        for method in self.governing:
            require_choice("governing", method, METHODS)
        for load, stress in self.design_stress_mpa.items():
            require_choice("design_stress_mpa", load, LOADS)
            if stress is not None:
                require_positive("design_stress_mpa", stress)
                if not 1e-12 <= stress * self.safety_factor <= 1e12:
                    raise Invalid("Times the safety factor, it must be 1e-12 to 1e12 MPa.", field="design_stress_mpa")
