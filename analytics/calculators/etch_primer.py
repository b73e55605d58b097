"""Etch cycles, primer thickness and wedge, by the same formulas as a traveler's derived fields."""

from dataclasses import dataclass

from analytics.calculators import plots
from analytics.calculators.calculator import Calculator, Input, Picker, PickerFills, Section, TypedTexts
from analytics.methods.design import grain_sizes
from analytics.methods.design.ranges import SIZE, Range
from process.recipes import formulas
from process.rules.errors import Invalid
from process.web.shapes import Context, Figure, FormValues

GRIT = Range(0.1, 1_000, "µm")
FRINGES = Range(0, 1_000)
_ORIENTATION_COLORS = ("#0b5cad", "#c25400")
_GRAIN_DASHES = {"mean": "dash", "largest": "longdashdot"}


def _grains() -> PickerFills:
    return {
        f"{grain.name}: {grain.mean_um:g} µm": {"grit_um": grain.mean_um, "largest_grit_um": grain.max_um}
        for grain in grain_sizes()
    }


ETCH = Section(
    "Etch",
    (
        Input("grit_um", "Final grit, mean, µm", GRIT),
        Input("largest_grit_um", "Largest grain, µm", GRIT, required=False),
    ),
    (Picker("grain", "Grain", _grains),),
    optional=True,
)
PRIMER = Section(
    "Primer",
    (
        Input("fringes_before", "Fringes before", FRINGES),
        Input("fringes_after", "Fringes after", FRINGES),
        Input("wavelength_nm", "Wavelength λ, nm", Range(200, 2_000, "nm"), help="Mercury 546, sodium 589.3."),
        Input("view_angle_deg", "Viewing angle θ, °", Range(1, 90, "degrees")),
    ),
    optional=True,
)
WEDGE = Section(
    "Wedge",
    (
        Input("pad_diameter_mm", "Pad diameter D, mm", SIZE),
        Input("tilt_deg", "Tilt α, °", Range(-10, 10, "degrees")),
        Input("bondline_mm", "Bond line, mm", SIZE),
    ),
    optional=True,
)


@dataclass(frozen=True)
class Etch:
    """The etch that one size of grain needs, on a surface of one orientation.

    `grain` is `mean` or `largest`. `depth_um` is what the cycles are expected to remove.
    """

    grain: str
    grit_um: float
    orientation: str
    needed_um: float
    cycles: int
    depth_um: float
    extrapolated: bool


@dataclass(frozen=True)
class EtchPrimerAnswer:
    """Etch cycles, primer thickness and wedge. Each part is empty where its inputs were left out."""

    etch: tuple[Etch, ...]
    primer_thickness_um: float | None
    wedge_um: float | None
    wedge_pct: float | None


class EtchPrimerCalculator(Calculator):
    """The calculator of etch cycles, primer thickness and wedge. Each of the three may be left out."""

    slug = "etch-primer"
    title = "Etch and primer"
    summary = "Etch cycles for a grit, primer thickness from fringes, and the wedge of a tilted pad."
    example = {
        "grit_um": 9,
        "largest_grit_um": 19,
        "fringes_before": 3,
        "fringes_after": 12,
        "wavelength_nm": 546,
        "view_angle_deg": 45,
        "pad_diameter_mm": 25,
        "tilt_deg": 0.06,
        "bondline_mm": 0.28,
    }
    example_note = "The fringe counts and the worst tilt of Hu et al. 2024, with TIE-33's grain sizes for SiC 600."
    sections = (ETCH, PRIMER, WEDGE)
    answer = EtchPrimerAnswer

    def opening(self, typed: TypedTexts) -> TypedTexts:
        if "grit_um" in typed:
            # The example's largest grain does not belong to another grit.
            typed = {"largest_grit_um": ""} | typed
        return super().opening(typed)

    def compute(self, values: FormValues) -> EtchPrimerAnswer:
        if all(value is None for value in values.values()):
            raise Invalid("Give the inputs of the etch, the primer or the wedge.", field="grit_um")
        _require_order(values, "grit_um", "largest_grit_um", "the mean grain")
        _require_order(values, "fringes_before", "fringes_after", "the count before priming")

        etches = []
        for grain, grit_um in (("mean", values["grit_um"]), ("largest", values["largest_grit_um"])):
            if grit_um is not None:
                etches += [_etch(grain, grit_um, orientation) for orientation in formulas.ETCH_DEPTHS_UM]
        primer_um = None
        if values["wavelength_nm"] is not None:
            primer_um = formulas.primer_thickness_um(**PRIMER.own(values))
        wedge_pct = wedge_um = None
        if values["bondline_mm"] is not None:
            wedge_pct = formulas.wedge_pct(**WEDGE.own(values))
            wedge_um = wedge_pct / 100 * values["bondline_mm"] * 1000
        return EtchPrimerAnswer(
            etch=tuple(etches), primer_thickness_um=primer_um, wedge_um=wedge_um, wedge_pct=wedge_pct
        )

    def context(self, answer: EtchPrimerAnswer) -> Context:
        return {"etch_plot": _etch_plot(answer.etch)} if answer.etch else {}


def _etch_plot(etches: tuple[Etch, ...]) -> Figure:
    """Depth against cycles for each orientation, with the depth that each grain needs."""
    most_cycles = max(5, *(etch.cycles for etch in etches))
    cycles = list(range(1, most_cycles + 1))
    traces = []
    for (orientation, measured), color in zip(formulas.ETCH_DEPTHS_UM.items(), _ORIENTATION_COLORS, strict=True):
        known = plots.line_trace(orientation.capitalize(), cycles[: len(measured)], measured, color=color)
        traces.append(known | {"mode": "lines+markers"})
        beyond = cycles[len(measured) - 1 :]
        depths = [formulas.etch_depth_um(count, orientation) for count in beyond]
        estimate = plots.line_trace("Extrapolated", beyond, depths, color=color, dash="dot")
        traces.append(estimate | {"showlegend": False})
    needs = {etch.grain: etch.needed_um for etch in etches}
    for grain, needed_um in needs.items():
        traces.append(plots.level_line(f"Needed for the {grain} grain", cycles, needed_um, _GRAIN_DASHES[grain]))
    return plots.line_figure(traces, "Cycles", "Depth, µm", dtick=1 + most_cycles // 12)


def _require_order(values: FormValues, lesser: str, greater: str, words: str) -> None:
    """Refuse the input `greater` if it is below the input `lesser`, which `words` names."""
    if values[greater] is not None and values[greater] < values[lesser]:
        raise Invalid(f"This is below {words}. Give a value from {values[lesser]:g} up.", field=greater)


def _etch(grain: str, grit_um: float, orientation: str) -> Etch:
    cycles = formulas.etch_cycles(grit_um, orientation)
    return Etch(
        grain=grain,
        grit_um=grit_um,
        orientation=orientation,
        needed_um=formulas.rounded(formulas.DAMAGE_PER_GRIT * grit_um),
        cycles=cycles,
        depth_um=formulas.etch_depth_um(cycles, orientation),
        extrapolated=cycles > len(formulas.ETCH_DEPTHS_UM[orientation]),
    )
