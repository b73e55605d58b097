"""What drives strength: each population of a fleet's coupons against each factor of the process."""

from dataclasses import dataclass
from typing import Any

from analytics.control.conditions import MIX_AGE, mix_conditions
from analytics.control.fields import ChartedField, recipe_fields, strength_fields
from analytics.control.series import UNBROKEN, left_out, tested_coupons
from analytics.methods.control import FactorEffect, factor_effects
from process.fleets.models import Fleet
from process.ledger.transactions import reading
from process.rules import wording


@dataclass(frozen=True)
class Factor:
    """`traced_as` is the kind of trace that follows one of its groups. Only a categorical factor has one."""

    key: str
    label: str
    unit: str = ""
    traced_as: str | None = None


_OF_MIXES = {
    "mix__lot__code": Factor("adhesive-lot", "Adhesive lot", traced_as="lot"),
    "mix__by__username": Factor("mix-operator", "Operator", traced_as="person"),
}


@dataclass(frozen=True)
class Driver:
    """`values` holds the factor for each of the population's coupons."""

    factor: Factor
    effect: FactorEffect
    values: list[Any]

    @property
    def sentence(self) -> str:
        effect, factor = self.effect, self.factor
        if effect.effect is None or effect.low is None or effect.high is None:
            return effect.warnings[0]
        size = f"{wording.number(abs(effect.effect), 3)} MPa {'weaker' if effect.effect < 0 else 'stronger'}"
        interval = f"(95 % interval {effect.low:+.3g} to {effect.high:+.3g} MPa)"
        if effect.span is None:
            return f"{factor.label} {effect.group} is {size} than the others {interval}."
        start, end = (wording.number(each, 3) for each in effect.span)
        return f"{factor.label}: coupons are {size} at {end} than at {start} {factor.unit}".strip() + f" {interval}."


@dataclass(frozen=True)
class PopulationDrivers:
    """`drivers` has the surest first."""

    field: ChartedField
    serials: list[str]
    strengths: list[float]
    mixes: int
    drivers: list[Driver]
    cautions: tuple[str, ...]


def strength_drivers(fleet: Fleet) -> list[PopulationDrivers]:
    """The numeric factors are the age of the mix, each field that has a window, and any that coupons carry."""
    columns = ("serial", "strength_mpa", "failure_mode", "mix", "measurements", *_OF_MIXES)
    with reading():
        coupons: dict[ChartedField, list[Any]] = {
            field: list(tested_coupons(fleet, field).order_by("pk").values(*columns))
            for field in strength_fields(fleet).values()
        }
        carried = {key for rows in coupons.values() for row in rows for key in row["measurements"]}
        fields = {key: field for key, field in recipe_fields(fleet).items() if field.has_window or key in carried}
        conditions = mix_conditions(fleet, fields.values()) if coupons else {}
    numeric = {key: Factor(key, key) for key in sorted(carried)}
    numeric |= {MIX_AGE: Factor(MIX_AGE, "Mix age at bonding", "min")}
    numeric |= {key: Factor(key, field.label, field.unit) for key, field in fields.items()}
    return [_population(field, rows, numeric, conditions) for field, rows in coupons.items()]


def _population(
    field: ChartedField, tested: list[Any], numeric: dict[str, Factor], conditions: dict[tuple[int, str], float]
) -> PopulationDrivers:
    rows = [row for row in tested if row["failure_mode"] not in UNBROKEN]
    strengths, mixes = [row["strength_mpa"] for row in rows], [row["mix"] for row in rows]
    groups = {factor.key: [row[column] for row in rows] for column, factor in _OF_MIXES.items()}
    numbers = {
        key: [row["measurements"].get(key, conditions.get((row["mix"], key))) for row in rows] for key in numeric
    }
    factors, values = numeric | {factor.key: factor for factor in _OF_MIXES.values()}, groups | numbers
    effects = factor_effects(strengths, mixes, categorical=groups, numeric=numbers)
    return PopulationDrivers(
        field=field,
        serials=[row["serial"] for row in rows],
        strengths=strengths,
        mixes=len(set(mixes) - {None}),
        drivers=[Driver(factors[effect.name], effect, values[effect.name]) for effect in effects],
        cautions=left_out(len(tested) - len(rows)),
    )


def findings(populations: list[PopulationDrivers]) -> list[tuple[PopulationDrivers, Driver]]:
    """The clear effects: lots and operators first, since those can be traced, and then the surest."""
    clear = [(each, driver) for each in populations for driver in each.drivers if driver.effect.verdict == "clear"]
    return sorted(clear, key=lambda found: (not found[1].factor.traced_as, found[1].effect.p_value))
