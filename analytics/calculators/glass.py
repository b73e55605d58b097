"""Design strength of glass, the chance of a break at a given stress, and the critical flaw depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytics.calculators import plots
from analytics.calculators.calculator import Calculator, Input, Section, TypedTexts, entry_text
from analytics.methods import design
from analytics.methods.design import glass_tables as tables
from analytics.methods.design.examples import TIE33_GLASS, TIE33_SERVICE
from analytics.methods.design.glass import AREA, PROBABILITY, TOUGHNESS, YEARS, GlassStrength
from analytics.methods.design.ranges import STRESS
from analytics.methods.design.series import Series
from process.rules.errors import Invalid
from process.web.shapes import Context, Figure, FormValues

OWN = Section(
    "Your own glass",
    (
        Input("strength_mpa", "Characteristic strength σ₀, MPa", tables.STRENGTH, required=False),
        Input("weibull_modulus", "Weibull modulus λ", tables.WEIBULL_MODULUS, required=False),
        Input("corrosion_constant", "Corrosion constant n", tables.CORROSION_CONSTANT, required=False),
        Input("cte", "Or CTE, 10⁻⁶/K", tables.GLASS_CTE, required=False, help="To estimate n, if it is not known."),
    ),
)
_OWN_NAMES = tuple(each.name for each in OWN.inputs)
MATERIAL = Input(
    "material",
    "Material",
    required=False,
    options={**{name: name for name in design.glass_surfaces()}, "": "Your own values"},
    resets=("surface", "medium", "toughness_mpa_sqrt_m", *_OWN_NAMES),
)
SURFACE = Input("surface", "Surface", required=False)
MEDIUM = Input("medium", "Medium", required=False, options={"": "The worst listed", "air": "Air", "water": "Water"})
SERVICE = Section(
    "Service",
    (
        Input("area_mm2", "Area under tension, mm²", AREA),
        Input("failure_probability", "Failure probability F", PROBABILITY),
        Input("years", "Time under load, years", YEARS),
    ),
)
CHECK = Section(
    "At a given stress",
    (
        Input("stress_mpa", "Stress, MPa", STRESS, required=False),
        Input("toughness_mpa_sqrt_m", "Toughness, MPa·√m", TOUGHNESS, required=False, help="If not the table's."),
    ),
)


@dataclass(frozen=True)
class GlassAnswer(GlassStrength):
    """The design strength of a glass, and its chance of breaking at a given stress.

    A flaw depth needs a fracture toughness. Those `at_stress` need `stress_mpa`.
    """

    toughness_mpa_sqrt_m: float | None
    critical_flaw_depth_um: float | None
    stress_mpa: float | None
    failure_probability_at_stress: float | None
    critical_flaw_depth_at_stress_um: float | None
    strength_against_area: Series
    strength_against_duration: Series


class GlassCalculator(Calculator):
    """The calculator of the design strength of a glass, from the table or of one's own."""

    slug = "glass"
    title = "Glass design strength"
    summary = "The stress that glass bears over a given area and time, or its chance of breaking at a given stress."
    example = TIE33_GLASS | TIE33_SERVICE | {"stress_mpa": 25}
    example_note = (
        "The ground ZERODUR of TIE-33's Figure 3. The note works no design strength through, "
        "so the area, probability and time are an illustration."
    )
    sections = (Section("Glass", (MATERIAL, SURFACE, MEDIUM)), OWN, SERVICE, CHECK)
    answer = GlassAnswer

    def opening(self, typed: TypedTexts) -> TypedTexts:
        """The page's entries. Once the address names a glass, nothing of the example's glass is mixed into it."""
        entries = super().opening(typed)
        if typed and "stress_mpa" not in typed:
            entries["stress_mpa"] = ""  # The example's stress belongs to the example alone.
        no_table_glass = dict.fromkeys(TIE33_GLASS, "")
        if _has_own_values(typed):
            return entries | no_table_glass | typed
        if "material" not in typed:
            return entries
        if typed["material"]:
            first_surface = next(iter(tables.surfaces_of(typed["material"])), "")
            return entries | {"surface": first_surface, "medium": ""} | typed
        # "Your own values" was just chosen. They start as those of the example's glass.
        example_glass = design.choose_glass(**TIE33_GLASS)
        own = {name: entry_text(getattr(example_glass, name, None)) for name in _OWN_NAMES}
        return entries | own | typed | no_table_glass

    def shown(self, typed: TypedTexts) -> Sequence[Section]:
        if not any(typed[name] for name in TIE33_GLASS):
            return Section("Glass", (MATERIAL,)), OWN, SERVICE, CHECK
        surface = replace(SURFACE, options={name: name for name in tables.surfaces_of(typed["material"])})
        from_table = Section("Glass", (MATERIAL, surface, MEDIUM))
        if _has_own_values(typed):
            return from_table, OWN, SERVICE, CHECK
        return from_table, SERVICE, CHECK

    def compute(self, values: FormValues) -> GlassAnswer:
        glass = _chosen_glass(values)
        stress = values["stress_mpa"]
        result = design.glass_strength(glass, **SERVICE.own(values))
        toughness = values["toughness_mpa_sqrt_m"] or glass.toughness_mpa_sqrt_m
        probability = None
        if stress is not None:
            probability = design.failure_probability_at(
                glass, stress_mpa=stress, area_mm2=result.area_mm2, years=result.years
            )
        return GlassAnswer(
            **vars(result),
            toughness_mpa_sqrt_m=toughness,
            critical_flaw_depth_um=_flaw_depth_um(result.design_strength_mpa, toughness),
            stress_mpa=stress,
            failure_probability_at_stress=probability,
            critical_flaw_depth_at_stress_um=_flaw_depth_um(stress, toughness),
            strength_against_area=design.strength_against_area(result),
            strength_against_duration=design.strength_against_duration(result),
        )

    def context(self, answer: GlassAnswer) -> Context:
        return {
            "area_plot": _plot(answer, answer.strength_against_area, answer.area_mm2, "Area, mm²"),
            "duration_plot": _plot(answer, answer.strength_against_duration, answer.years, "Time under load, years"),
        }


def _has_own_values(typed: TypedTexts) -> bool:
    return any(typed.get(name) for name in _OWN_NAMES)


def _chosen_glass(values: FormValues) -> design.Glass:
    """The table's glass, or one's own, whose corrosion constant may be estimated from its CTE."""
    named = {name: values[name] for name in (*TIE33_GLASS, *_OWN_NAMES)}
    cte = named.pop("cte")
    if cte is None:
        return design.choose_glass(**named)
    if named["corrosion_constant"] or named["material"]:
        raise Invalid("This serves only for your own glass, in place of its corrosion constant.", field="cte")
    named["corrosion_constant"] = design.estimate_corrosion_constant(cte)
    glass = design.choose_glass(**named)
    return replace(glass, notes=("The corrosion constant is estimated from the CTE, as 38 − 2.6 × CTE.",))


def _flaw_depth_um(stress_mpa: float | None, toughness: float | None) -> float | None:
    """The critical flaw depth, or None without a toughness or for a stress outside the method's range."""
    if not (stress_mpa and toughness and STRESS.low <= stress_mpa <= STRESS.high):
        return None
    return design.critical_flaw_depth_um(stress_mpa=stress_mpa, toughness_mpa_sqrt_m=toughness)


def _plot(answer: GlassAnswer, curve: Series, at: float, x_title: str) -> Figure:
    """Design strength along one variable, with this case marked `at` its value."""
    traces = [
        plots.line_trace("Design strength", curve.x, curve.y),
        plots.point_trace("This case", at, answer.design_strength_mpa),
    ]
    if answer.glass.rule_of_thumb_mpa:
        traces.append(plots.level_line("Rule of thumb", curve.x, answer.glass.rule_of_thumb_mpa))
    return plots.line_figure(traces, x_title, "Design strength, MPa", type="log", dtick=1, exponentformat="power")
