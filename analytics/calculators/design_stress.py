"""The stress that a segment's weight puts on its pads."""

from urllib.parse import urlencode

from analytics.calculators.calculator import Calculator, Input, Section
from analytics.methods.design import design_stress
from analytics.methods.design.examples import SEGMENT_WEIGHT
from analytics.methods.design.pad_stress import G_LOAD, MASS, PADS, DesignStress
from analytics.methods.design.ranges import SIZE
from process.fleets.models import Fleet
from process.rules.specimens import LOADS
from process.web.shapes import Context, FormValues


class DesignStressCalculator(Calculator):
    """The calculator of the stress on each pad."""

    slug = "design-stress"
    title = "Design stress"
    summary = "The stress on each pad from a segment's mass and a g-load, for a fleet's strength settings."
    example = SEGMENT_WEIGHT
    example_note = "A 155 kg segment that hangs at rest on 27 pads of 25 mm."
    sections = (
        Section(
            "Segment",
            (
                Input("mass_kg", "Mass m, kg", MASS),
                Input("g_load", "Load n, in g", G_LOAD),
                Input("pads", "Pads that bear it, N", PADS),
                Input("pad_diameter_mm", "Pad diameter D, mm", SIZE),
            ),
        ),
    )
    answer = DesignStress

    def compute(self, values: FormValues) -> DesignStress:
        return design_stress(**values)

    def context(self, answer: DesignStress) -> Context:
        """The fleets and, for each load, the query that fills in a fleet's strength settings."""
        working = f"{answer.mass_kg:g} kg at {answer.g_load:g} g on {answer.pads} pads of {answer.pad_diameter_mm:g} mm"
        queries = {}
        for load in LOADS:
            reason = f"Design stress, {load}: {working}."
            queries[load] = urlencode({f"{load}_stress_mpa": f"{answer.stress_mpa:.6g}", "reason": reason})
        return {
            "fleets": Fleet.objects.order_by("key").values_list("code", flat=True),
            "queries": queries,
        }
