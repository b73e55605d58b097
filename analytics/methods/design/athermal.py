"""The bond thickness at which a change of temperature leaves no radial stress.

Sources: Monti, "Athermal Bonded Mounts", and Fan, Chang and Chen, "Design of bonding layer in lens athermal mount".
With κ = ν/(1−ν), every equation is h = r·(αc − αo) / (αb − αc + κ·X), and they differ only in X: how far the
parts restrain the adhesive along and around the bond. The bond is a full ring of linear elastic adhesive between
rigid parts, at one temperature throughout, and no property changes with temperature.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from analytics.methods.design.ranges import ADHESIVE_CTE, PART_CTE, POISSON, SIZE, Range
from analytics.methods.design.series import Series, log_steps
from process.rules.errors import Invalid

MODULUS = Range(0.01, 100_000, "MPa")
TEMPERATURE_CHANGE = Range(-500, 500, "K")

# Fan's third case, at h/L = 0.103, is one of those that the paper calls "about 1/10".
THIN_RATIO = 0.105
THICK_RATIO = 1 / 3


@dataclass(frozen=True, kw_only=True)
class Joint:
    """A ring of adhesive. CTEs are in 10⁻⁶/K, and `poisson` is the adhesive's.

    The optic is always the glass and the cell the metal. With `insert` the metal sits inside the glass.
    `radius_mm` is that of the inner part.
    """

    radius_mm: float
    width_mm: float
    cte_optic: float
    cte_cell: float
    cte_adhesive: float
    poisson: float
    insert: bool = False

    def __post_init__(self) -> None:
        SIZE.check(radius_mm=self.radius_mm, width_mm=self.width_mm)
        PART_CTE.check(cte_optic=self.cte_optic, cte_cell=self.cte_cell)
        ADHESIVE_CTE.check(cte_adhesive=self.cte_adhesive)
        POISSON.check(poisson=self.poisson)

    @property
    def cte_inner(self) -> float:
        return self.cte_cell if self.insert else self.cte_optic

    @property
    def cte_outer(self) -> float:
        return self.cte_optic if self.insert else self.cte_cell


@dataclass(frozen=True)
class Equation:
    """One published form of the restraint X, which `restraint` shows as text.

    X = (adhesive − adhesive_relief·h/L)·αb − (parts − parts_relief·h/L)·(αo + αc)/2.
    """

    title: str
    restraint: str
    adhesive: float
    parts: float
    adhesive_relief: float = 0
    parts_relief: float = 0


EQUATIONS = {
    "bayar": Equation("Bayar", "0", adhesive=0, parts=0),
    "modified_bayar": Equation("Modified Bayar", "2·αb", adhesive=2, parts=0),
    "van_bezooijen": Equation("Van Bezooijen", "2·β", adhesive=2, parts=2),
    "modified_van_bezooijen": Equation("Modified Van Bezooijen", "β", adhesive=1, parts=1),
    "aspect_ratio": Equation("Aspect ratio", "(2 − h/L)·β", adhesive=2, parts=2, adhesive_relief=1, parts_relief=1),
    "simplified": Equation("Simplified", "1.5·β", adhesive=1.5, parts=1.5),
    "modified_approximation": Equation(
        "Modified approximation", "(2 − h/(2L))·αb − 0.75·(αo + αc)", adhesive=2, parts=1.5, adhesive_relief=0.5
    ),
}
LOWER_BOUND = "van_bezooijen"
UPPER_BOUND = "modified_van_bezooijen"


@dataclass(frozen=True)
class AthermalThickness:
    """The athermal thickness of a joint by each equation, and the one to use.

    `thickness_mm` has every equation, and `reasons` says why for each that is None. `reason` says why `recommended`
    was chosen, or why there is none.
    """

    joint: Joint
    thickness_mm: dict[str, float | None]
    reasons: dict[str, str]
    lower_bound_mm: float | None
    upper_bound_mm: float | None
    recommended: str | None
    recommended_mm: float | None
    reason: str
    warnings: tuple[str, ...]


def athermal_thickness(joint: Joint) -> AthermalThickness:
    """Solve all seven equations, and recommend one by h/L as Fan does."""
    solutions = {name: _solve(joint, equation) for name, equation in EQUATIONS.items()}
    thickness = {name: value for name, (value, _) in solutions.items()}
    reasons = {name: reason for name, (_, reason) in solutions.items() if reason}
    choice, reason = _recommend(thickness, joint.width_mm)
    chosen_mm = thickness[choice]
    warnings = []
    if chosen_mm is not None:
        if thickness["aspect_ratio"] is None:
            warnings.append("The simplified equation ignores the bond's width. Check the result by finite elements.")
        if max(chosen_mm, thickness["aspect_ratio"] or 0) > joint.width_mm:
            warnings.append(
                "The bond is thicker than it is wide (h/L is above 1), which none of the equations covers. "
                "Widen the bond, or match the CTEs more closely."
            )
    return AthermalThickness(
        joint=joint,
        thickness_mm=thickness,
        reasons=reasons,
        lower_bound_mm=thickness[LOWER_BOUND],
        upper_bound_mm=thickness[UPPER_BOUND],
        recommended=None if chosen_mm is None else choice,
        recommended_mm=chosen_mm,
        reason=reasons.get(choice, reason),
        warnings=tuple(warnings),
    )


def radial_stress_mpa(
    joint: Joint, *, thickness_mm: float, modulus_mpa: float, temperature_change_k: float, equation: str
) -> float:
    """The radial stress after a change of temperature. Tension is positive.

    σ = −E·ΔT·(1−ν)/((1+ν)(1−2ν)) · (αb − αc − r·(αc−αo)/h + κ·X).
    """
    SIZE.check(thickness_mm=thickness_mm)
    if equation not in EQUATIONS:
        raise Invalid(f"There is no equation {equation!r}. Choose from {', '.join(EQUATIONS)}.", field="equation")
    return _stiffness(joint, modulus_mpa, temperature_change_k) * _misfit(joint, EQUATIONS[equation], thickness_mm)


def thickness_against_poisson(joint: Joint) -> tuple[Series, ...]:
    """Thickness in mm for each equation, as the adhesive's Poisson's ratio runs from 0 to just under 0.5."""
    ratios = tuple(sorted({*(step / 100 for step in range(50)), 0.499, joint.poisson}))
    joints = [replace(joint, poisson=ratio) for ratio in ratios]
    return tuple(
        Series(name, ratios, tuple(_solve(each, equation)[0] for each in joints))
        for name, equation in EQUATIONS.items()
    )


def stress_against_thickness(joint: Joint, *, modulus_mpa: float, temperature_change_k: float) -> tuple[Series, ...]:
    """Radial stress in MPa against thickness in mm for each equation, over a span that holds every zero."""
    stiffness = _stiffness(joint, modulus_mpa, temperature_change_k)
    zeros = [value for value in athermal_thickness(joint).thickness_mm.values() if value is not None]
    steps = log_steps(min(zeros) / 2, max(zeros) * 1.25) if zeros else log_steps(0.03, 3)
    return tuple(
        Series(name, steps, tuple(stiffness * _misfit(joint, equation, step) for step in steps))
        for name, equation in EQUATIONS.items()
    )


class _Terms(NamedTuple):
    """An equation for one joint, in the form h = gap / (swell − relief·h)."""

    gap: float
    swell: float
    relief: float


def _terms(joint: Joint, equation: Equation) -> _Terms:
    kappa = joint.poisson / (1 - joint.poisson)
    adhesive = joint.cte_adhesive
    parts = (joint.cte_inner + joint.cte_outer) / 2
    return _Terms(
        gap=joint.radius_mm * (joint.cte_outer - joint.cte_inner),
        swell=adhesive - joint.cte_outer + kappa * (equation.adhesive * adhesive - equation.parts * parts),
        relief=kappa * (equation.adhesive_relief * adhesive - equation.parts_relief * parts) / joint.width_mm,
    )


def _solve(joint: Joint, equation: Equation) -> tuple[float | None, str | None]:
    """The thickness in mm, or else the reason why there is none."""
    gap, swell, relief = _terms(joint, equation)
    if gap <= 0:
        outer, inner = ("glass", "insert") if joint.insert else ("cell", "optic")
        return None, (
            f"No athermal thickness exists: the {outer} ({joint.cte_outer:g}) expands no more than the {inner} "
            f"inside it ({joint.cte_inner:g}), so warming opens no gap for the adhesive to fill."
        )
    if swell <= 0:
        return None, (
            f"No athermal thickness exists: the adhesive ({joint.cte_adhesive:g}) expands too little to fill "
            "the gap that warming opens. Choose an adhesive with a higher CTE."
        )
    discriminant = swell**2 - 4 * relief * gap
    if discriminant < 0:
        return None, "The equation has no real root: the bond is too narrow for the thickness that it would need."
    # The smaller root, in the form that also holds where relief is zero and the equation is linear.
    return 2 * gap / (swell + math.sqrt(discriminant)), None


def _recommend(thickness: dict[str, float | None], width_mm: float) -> tuple[str, str]:
    """The name of the equation to use, and the reason."""
    if thickness["aspect_ratio"] is None:
        return "simplified", "The aspect-ratio equation has no solution, so the simplified one stands in."
    ratio = thickness["aspect_ratio"] / width_mm
    if ratio <= THIN_RATIO:
        name, span = "modified_approximation", "Up to about 1/10"
    elif ratio <= THICK_RATIO:
        name, span = "aspect_ratio", "From 1/10 to 1/3"
    else:
        name, span = "simplified", "Above 1/3"
    return name, f"h/L is {ratio:.3g}. {span}, this equation came nearest to Fan's finite elements."


def _stiffness(joint: Joint, modulus_mpa: float, temperature_change_k: float) -> float:
    """Stress in MPa for each 10⁻⁶/K of misfit."""
    MODULUS.check(modulus_mpa=modulus_mpa)
    TEMPERATURE_CHANGE.check(temperature_change_k=temperature_change_k)
    nu = joint.poisson
    return -1e-6 * modulus_mpa * temperature_change_k * (1 - nu) / ((1 + nu) * (1 - 2 * nu))


def _misfit(joint: Joint, equation: Equation, thickness_mm: float) -> float:
    """How much more the adhesive would expand than the gap does, in 10⁻⁶/K."""
    gap, swell, relief = _terms(joint, equation)
    return swell - relief * thickness_mm - gap / thickness_mm
