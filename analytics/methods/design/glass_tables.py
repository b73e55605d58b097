"""Laboratory strengths and grain sizes from SCHOTT's TIE-33, "Design strength of optical glass and ZERODUR®"."""

from collections.abc import Iterable
from dataclasses import dataclass

from analytics.methods.design.ranges import CteRange, Range
from analytics.methods.design.table_files import read_table
from process.rules.errors import Invalid

STRENGTH = Range(1, 10_000, "MPa")
WEIBULL_MODULUS = Range(1, 200)
CORROSION_CONSTANT = Range(1, 500)
GLASS_CTE = CteRange(-1, 14, "(in 10⁻⁶/K)")


@dataclass(frozen=True, kw_only=True)
class Glass:
    """Two-parameter Weibull strength of one glass and surface, as tested on 113 mm² at 2 MPa/s.

    A glass of one's own needs only the first three values.
    """

    strength_mpa: float
    weibull_modulus: float
    corrosion_constant: float
    material: str | None = None
    surface: str | None = None
    medium: str | None = None
    toughness_mpa_sqrt_m: float | None = None
    rule_of_thumb_mpa: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        STRENGTH.check(strength_mpa=self.strength_mpa)
        WEIBULL_MODULUS.check(weibull_modulus=self.weibull_modulus)
        CORROSION_CONSTANT.check(corrosion_constant=self.corrosion_constant)


@dataclass(frozen=True)
class Grain:
    """One abrasive of TIE-33's Table 4, with the mean and largest size of its grains."""

    name: str
    kind: str
    mean_um: float
    max_um: float
    astm_mesh: str | None


def glass_surfaces() -> dict[str, tuple[str, ...]]:
    """Each material of Tables 1 and 2, with its surfaces."""
    surfaces: dict[str, tuple[str, ...]] = {}
    for row in read_table("tie33_strength"):
        surfaces[row["material"]] = (*surfaces.get(row["material"], ()), row["surface"])
    return surfaces


def surfaces_of(material: str) -> tuple[str, ...]:
    """The surfaces that the tables have for a material; none for a material that they lack."""
    return next((surfaces for name, surfaces in glass_surfaces().items() if _key(name) == _key(material)), ())


def fracture_toughness() -> dict[str, float]:
    """K_IC in MPa·√m for each material of Table 3."""
    return {row["material"]: float(row["toughness_mpa_sqrt_m"]) for row in read_table("tie33_toughness")}


def grain_sizes() -> tuple[Grain, ...]:
    """The abrasives of Table 4."""
    return tuple(
        Grain(row["name"], row["kind"], float(row["mean_um"]), float(row["max_um"]), row["astm_mesh"] or None)
        for row in read_table("tie33_grains")
    )


def _table_glass(material: str, surface: str, medium: str | None = None) -> Glass:
    """A row of Tables 1 and 2, with the lowest corrosion constant listed for the medium, or for any medium."""
    surfaces = glass_surfaces()
    material = _match(material, surfaces, field="material", owner="TIE-33")
    surface = _match(surface, surfaces[material], field="surface", owner=material)
    row = next(row for row in read_table("tie33_strength") if (row["material"], row["surface"]) == (material, surface))
    family = "ZERODUR" if "ZERODUR" in material else material
    constants = [each for each in read_table("tie33_corrosion") if each["material"] == family]
    if medium:
        medium = _match(medium, [each["medium"] for each in constants], field="medium", owner=material)
        constants = [each for each in constants if each["medium"] == medium]
    constant = min(constants, key=lambda each: float(each["corrosion_constant"]))
    notes = []
    rule_of_thumb_mpa = None
    if family == material:
        rule_of_thumb_mpa = 10.0 if family == "ZERODUR" else 8.0
    else:
        notes.append(f"TIE-33 lists no separate corrosion constant for {material}, so that of {family} is used.")
    if constant["basis"] == "estimated":
        notes.append("TIE-33 estimated this corrosion constant from the CTE. It was not measured.")
    if surface.endswith(("etched", "polish")):
        notes.append(
            "Etched and polished glass is stronger than ground glass in the laboratory, but scatters more. "
            "Over a large area the two-parameter model can therefore rate it lower than ground glass."
        )
    return Glass(
        strength_mpa=float(row["strength_mpa"]),
        weibull_modulus=float(row["weibull_modulus"]),
        corrosion_constant=float(constant["corrosion_constant"]),
        material=material,
        surface=surface,
        medium=constant["medium"],
        toughness_mpa_sqrt_m=fracture_toughness().get(material),
        rule_of_thumb_mpa=rule_of_thumb_mpa,
        notes=tuple(notes),
    )


def choose_glass(
    *,
    material: str | None = None,
    surface: str | None = None,
    medium: str | None = None,
    strength_mpa: float | None = None,
    weibull_modulus: float | None = None,
    corrosion_constant: float | None = None,
) -> Glass:
    """The glass that a form or a command names: a row of the tables or one's own three values, never a blend."""
    own = {"strength_mpa": strength_mpa, "weibull_modulus": weibull_modulus, "corrosion_constant": corrosion_constant}
    given = [field for field, value in own.items() if value is not None]
    either = "Give either a material and surface, or your own strength, Weibull modulus and corrosion constant."
    if given and (material or surface or medium):
        raise Invalid(f"This cannot be combined with a material, surface or medium. {either}", field=given[0])
    if strength_mpa is not None and weibull_modulus is not None and corrosion_constant is not None:
        return Glass(strength_mpa=strength_mpa, weibull_modulus=weibull_modulus, corrosion_constant=corrosion_constant)
    if given:
        missing = next(field for field in own if field not in given)
        raise Invalid(f"This is missing. {either}", field=missing)
    if not material:
        raise Invalid(f"This is missing. {either}", field="material")
    return _table_glass(material, surface or "", medium)


def estimate_corrosion_constant(cte: float) -> float:
    """The corrosion constant of a glass for which none was measured: n ≈ 38 − 2.6·α, with α in 10⁻⁶/K."""
    GLASS_CTE.check(cte=cte)
    return 38 - 2.6 * cte


def _match(typed: str, names: Iterable[str], *, field: str, owner: str) -> str:
    """The name that was typed, as the tables spell it."""
    by_key = {_key(name): name for name in names}
    if _key(typed) in by_key:
        return by_key[_key(typed)]
    problem = f"{owner} has no {field} {typed!r} in its table." if typed.strip() else "This is missing."
    raise Invalid(f"{problem} Choose from {', '.join(by_key.values())}; or give your own values.", field=field)


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold().replace("(r)", "")))
