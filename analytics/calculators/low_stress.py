"""Cui and He's epoxy bond: its thickness with form errors allowed for, and the length that a load needs."""

from dataclasses import dataclass

from analytics.calculators import plots
from analytics.calculators.calculator import Calculator, Input, Section
from analytics.calculators.joint import GEOMETRY, MATERIALS, read_joint
from analytics.methods import design
from analytics.methods.design.examples import CUI_FORM_ERRORS, CUI_JOINT
from analytics.methods.design.low_stress import (
    EPOXY_THICKNESS,
    FORCE,
    FORM_ERROR,
    SAFETY_FACTOR,
    BondLength,
    LowStressBond,
)
from analytics.methods.design.ranges import STRESS
from process.web.shapes import Context, FormValues

FORM_ERRORS = Section(
    "Form errors",
    (
        Input("perpendicularity_optic_mm", "Glass perpendicularity, mm", FORM_ERROR),
        Input("perpendicularity_cell_mm", "Metal perpendicularity, mm", FORM_ERROR),
        Input("cylindricity_optic_mm", "Glass cylindricity, mm", FORM_ERROR),
        Input("cylindricity_cell_mm", "Metal cylindricity, mm", FORM_ERROR),
    ),
)
LOAD = Section(
    "Load",
    (
        Input("force_n", "Force F, N", FORCE),
        Input("shear_strength_mpa", "Shear strength J, MPa", STRESS),
        Input("safety_factor", "Safety factor k", SAFETY_FACTOR),
    ),
    optional=True,
)


@dataclass(frozen=True, kw_only=True)
class LowStressAnswer(LowStressBond):
    """The thickness of an epoxy bond. `length` is the bond width that the load needs, where one is given."""

    length: BondLength | None
    carries_load: bool | None


class LowStressCalculator(Calculator):
    """The calculator of an epoxy bond's thickness and length."""

    slug = "low-stress"
    title = "Low-stress bond"
    summary = "An epoxy bond's thickness with form errors allowed for, and the length that its load needs."
    example = CUI_JOINT | CUI_FORM_ERRORS | {"force_n": 10_000, "shear_strength_mpa": 10, "safety_factor": 4}
    example_note = (
        "Cui and He's 300 mm mirror with a 4J32 insert, for which they find 0.027 mm and use 0.03 mm. "
        "They state no Poisson's ratio; 0.49 gives their result. They state no load; this one is an illustration."
    )
    sections = (GEOMETRY, MATERIALS, FORM_ERRORS, LOAD)
    answer = LowStressAnswer

    def compute(self, values: FormValues) -> LowStressAnswer:
        joint = read_joint(values)
        length = carries_load = None
        if values["force_n"] is not None:
            length = design.bond_length(diameter_mm=2 * joint.radius_mm, **LOAD.own(values))
            carries_load = length.length_mm <= min(joint.width_mm, length.longest_useful_mm)
        return LowStressAnswer(
            **vars(design.low_stress_bond(joint, **FORM_ERRORS.own(values))),
            length=length,
            carries_load=carries_load,
        )

    def context(self, answer: LowStressAnswer) -> Context:
        if answer.thickness_mm is None:
            return {}
        curves = {curve.name: curve for curve in design.thickness_against_poisson(answer.joint)}
        curve = curves["modified_approximation"]
        thicknesses = [None if athermal is None else athermal + answer.allowance_mm for athermal in curve.y]
        traces = [
            plots.line_trace("With the allowance", curve.x, thicknesses),
            plots.level_line("Thinnest for epoxy", curve.x, EPOXY_THICKNESS.low),
            plots.point_trace("This joint", answer.joint.poisson, answer.thickness_mm),
        ]
        if max(filter(None, thicknesses)) > EPOXY_THICKNESS.high / 2:
            traces.append(plots.level_line("Thickest for epoxy", curve.x, EPOXY_THICKNESS.high, "dot"))
        return {"poisson_plot": plots.line_figure(traces, "Poisson's ratio ν", "Thickness, mm")}
