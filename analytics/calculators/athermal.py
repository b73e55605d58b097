"""Athermal thickness by all seven equations, and the stress at any other thickness."""

from dataclasses import dataclass
from typing import NamedTuple

from analytics.calculators import plots
from analytics.calculators.calculator import Calculator, Input, Section
from analytics.calculators.joint import GEOMETRY, MATERIALS, read_joint
from analytics.methods import design
from analytics.methods.design.athermal import (
    LOWER_BOUND,
    MODULUS,
    TEMPERATURE_CHANGE,
    UPPER_BOUND,
    AthermalThickness,
    Equation,
)
from analytics.methods.design.examples import FAN_JOINT, FAN_WARMING
from analytics.methods.design.ranges import SIZE
from analytics.methods.design.series import Series
from process.web.shapes import Context, Figure, FormValues

SWING = Section(
    "Radial stress",
    (
        Input("modulus_mpa", "Adhesive modulus E, MPa", MODULUS, required=False),
        Input("temperature_change_k", "Temperature swing ΔT, K", TEMPERATURE_CHANGE, required=False),
        Input("bondline_mm", "Thickness as built, mm", SIZE, required=False),
    ),
)
_DASHES = {
    "bayar": "dot",
    "modified_bayar": "dashdot",
    "van_bezooijen": "dash",
    "modified_van_bezooijen": "dash",
    "aspect_ratio": "solid",
    "simplified": "solid",
    "modified_approximation": "longdash",
}
_BOUND_NOTES = {LOWER_BOUND: "lower bound", UPPER_BOUND: "upper bound"}


@dataclass(frozen=True)
class AthermalAnswer(AthermalThickness):
    """The athermal thickness by each equation, and the radial stress at other thicknesses.

    Stresses are in MPa, with tension positive. They need a modulus and a temperature change.
    """

    bondline_mm: float | None
    radial_stress_mpa: dict[str, float]
    thickness_against_poisson: tuple[Series, ...]
    stress_against_thickness: tuple[Series, ...]


class EquationRow(NamedTuple):
    """One equation's row in the page's table."""

    equation: Equation
    thickness_mm: float | None
    stress_mpa: float | None
    recommended: bool
    note: str


class AthermalCalculator(Calculator):
    """The calculator of a ring bond's athermal thickness."""

    slug = "athermal"
    title = "Athermal thickness"
    summary = "The bond thickness at which a change of temperature leaves no radial stress, by seven equations."
    example = FAN_JOINT | FAN_WARMING | {"insert": False}
    example_note = (
        "Fan's first assembly: a silicon lens in an aluminium cell, bonded with RTV and warmed by 20 K. "
        "The paper's finite elements give 1.34 mm."
    )
    sections = (GEOMETRY, MATERIALS, SWING)
    answer = AthermalAnswer

    def compute(self, values: FormValues) -> AthermalAnswer:
        joint = read_joint(values)
        bondline = values["bondline_mm"]
        swing = {name: values[name] for name in ("modulus_mpa", "temperature_change_k")}
        has_swing = None not in swing.values()
        stresses = {}
        if has_swing and bondline:
            for name in design.EQUATIONS:
                stresses[name] = design.radial_stress_mpa(joint, thickness_mm=bondline, equation=name, **swing)
        return AthermalAnswer(
            **vars(design.athermal_thickness(joint)),
            bondline_mm=bondline,
            radial_stress_mpa=stresses,
            thickness_against_poisson=design.thickness_against_poisson(joint),
            stress_against_thickness=design.stress_against_thickness(joint, **swing) if has_swing else (),
        )

    def context(self, answer: AthermalAnswer) -> Context:
        has_numbers = any(answer.thickness_mm.values()) or bool(answer.radial_stress_mpa)
        return {
            "rows": [_equation_row(answer, name) for name in design.EQUATIONS] if has_numbers else [],
            "recommended": design.EQUATIONS[answer.recommended] if answer.recommended else None,
            "poisson_plot": _plot(answer, answer.thickness_against_poisson, "Poisson's ratio ν", "Thickness, mm"),
            "stress_plot": _plot(answer, answer.stress_against_thickness, "Thickness, mm", "Radial stress, MPa"),
        }


def _equation_row(answer: AthermalAnswer, name: str) -> EquationRow:
    if name not in answer.reasons:
        note = _BOUND_NOTES.get(name, "")
    elif answer.reasons[name] == answer.reason:
        note = ""  # It stands above the table already.
    else:
        note = answer.reasons[name]
    return EquationRow(
        equation=design.EQUATIONS[name],
        thickness_mm=answer.thickness_mm[name],
        stress_mpa=answer.radial_stress_mpa.get(name),
        recommended=name == answer.recommended,
        note=note,
    )


def _plot(answer: AthermalAnswer, lines: tuple[Series, ...], x_title: str, y_title: str) -> Figure | None:
    """A line for each equation, the recommended one bold. None if there is nothing to draw."""
    if all(y is None for line in lines for y in line.y):
        return None
    traces = []
    for line in lines:
        title = design.EQUATIONS[line.name].title
        width = 4 if line.name == answer.recommended else 1.5
        traces.append(plots.line_trace(title, line.x, line.y, dash=_DASHES[line.name], width=width))
    return plots.line_figure(traces, x_title, y_title)
