"""What drives strength: each population of a fleet's coupons against each factor of the process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import F

from analytics.control.conditions import MIX_AGE, mix_conditions
from analytics.control.fields import StrengthField, recipe_fields, strength_fields
from analytics.control.series import UNBROKEN, tested_coupons, unbroken_cautions
from analytics.methods.control import FactorEffect, factor_effects
from process.fleets.models import Fleet
from process.ledger.transactions import reading
from process.rules import wording


@dataclass(frozen=True)
class Factor:
    """Something about the process that may drive strength.

    `traced_as` is the kind of trace that follows one of its groups. Only a categorical factor has one.
    """

    key: str
    label: str
    unit: str = ""
    traced_as: str | None = None


_ADHESIVE_LOT = Factor("adhesive-lot", "Adhesive lot", traced_as="lot")
_MIX_OPERATOR = Factor("mix-operator", "Operator", traced_as="person")


@dataclass(frozen=True)
class Driver:
    """A factor, with its effect on one population. `values` holds the factor for each of the population's coupons."""

    factor: Factor
    effect: FactorEffect
    values: Sequence[Any]

    @property
    def sentence(self) -> str:
        """The effect in words, or why there is none to tell."""
        effect, factor = self.effect, self.factor
        if effect.effect is None or effect.low is None or effect.high is None:
            return effect.warnings[0]
        direction = "weaker" if effect.effect < 0 else "stronger"
        size = f"{wording.number(abs(effect.effect), 3)} MPa {direction}"
        interval = f"(95 % interval {effect.low:+.3g} to {effect.high:+.3g} MPa)"
        if effect.span is None:
            return f"{factor.label} {effect.group} is {size} than the others {interval}."
        start, end = (wording.number(each, 3) for each in effect.span)
        if factor.unit:
            start = f"{start} {factor.unit}"
        return f"{factor.label}: coupons are {size} at {end} than at {start} {interval}."


@dataclass(frozen=True)
class PopulationDrivers:
    """The broken coupons of one population, and the effect of each factor on them, the surest first."""

    field: StrengthField
    serials: list[str]
    strengths: list[float]
    mixes: int
    drivers: list[Driver]
    cautions: tuple[str, ...]

    @property
    def judged(self) -> list[Driver]:
        """The drivers whose effect could be estimated."""
        return [driver for driver in self.drivers if driver.effect.effect is not None]


class StrengthFinding(NamedTuple):
    """A factor that clearly drives a population's strength."""

    population: PopulationDrivers
    driver: Driver


class _TestedCoupon(NamedTuple):
    """What the analysis reads of a coupon. `lot` and `operator` are those of its mix."""

    serial: str
    strength_mpa: float
    failure_mode: str | None
    measurements: dict[str, float]
    mix_id: int | None
    lot: str | None
    operator: str | None


def strength_drivers(fleet: Fleet) -> list[PopulationDrivers]:
    """Each population of a fleet's coupons against each factor.

    The numeric factors are the age of the mix, each field that has a window, and any that coupons carry.
    """
    with reading():
        populations = {field: _read_coupons(fleet, field) for field in strength_fields(fleet).values()}
        carried: set[str] = set()
        for coupon in chain.from_iterable(populations.values()):
            carried.update(coupon.measurements)
        fields = {key: field for key, field in recipe_fields(fleet).items() if field.has_window or key in carried}
        conditions = mix_conditions(fleet, fields.values()) if populations else {}
    numeric = {key: Factor(key, key) for key in sorted(carried)}
    numeric[MIX_AGE] = Factor(MIX_AGE, "Mix age at bonding", "min")
    numeric |= {key: Factor(key, field.label, field.unit) for key, field in fields.items()}
    return [_population_drivers(field, coupons, numeric, conditions) for field, coupons in populations.items()]


def _read_coupons(fleet: Fleet, field: StrengthField) -> list[_TestedCoupon]:
    coupons = tested_coupons(fleet, field).annotate(lot=F("mix__lot__code"), operator=F("mix__by__username"))
    return [_TestedCoupon._make(row) for row in coupons.order_by("pk").values_list(*_TestedCoupon._fields)]


def _population_drivers(
    field: StrengthField,
    tested: list[_TestedCoupon],
    numeric: dict[str, Factor],
    conditions: Mapping[tuple[int, str], float],
) -> PopulationDrivers:
    coupons = [coupon for coupon in tested if coupon.failure_mode not in UNBROKEN]
    strengths = [coupon.strength_mpa for coupon in coupons]
    mixes = [coupon.mix_id for coupon in coupons]
    groups = {
        _ADHESIVE_LOT.key: [coupon.lot for coupon in coupons],
        _MIX_OPERATOR.key: [coupon.operator for coupon in coupons],
    }
    numbers = {key: [_number_of(coupon, key, conditions) for coupon in coupons] for key in numeric}
    effects = factor_effects(strengths, mixes, categorical=groups, numeric=numbers)

    factors = {**numeric, _ADHESIVE_LOT.key: _ADHESIVE_LOT, _MIX_OPERATOR.key: _MIX_OPERATOR}
    values: dict[str, Sequence[Any]] = {**groups, **numbers}
    return PopulationDrivers(
        field=field,
        serials=[coupon.serial for coupon in coupons],
        strengths=strengths,
        mixes=len(set(mixes) - {None}),
        drivers=[Driver(factors[effect.name], effect, values[effect.name]) for effect in effects],
        cautions=unbroken_cautions(len(tested) - len(coupons)),
    )


def _number_of(coupon: _TestedCoupon, key: str, conditions: Mapping[tuple[int, str], float]) -> float | None:
    """A coupon's own measurement, or else that of the pads which its mix bonded."""
    if key in coupon.measurements:
        return coupon.measurements[key]
    if coupon.mix_id is None:
        return None
    return conditions.get((coupon.mix_id, key))


def findings(populations: list[PopulationDrivers]) -> list[StrengthFinding]:
    """The clear effects: lots and operators first, since those can be traced, and then the surest."""
    clear = []
    for population in populations:
        clear += [
            StrengthFinding(population, driver) for driver in population.drivers if driver.effect.verdict == "clear"
        ]
    return sorted(clear, key=lambda found: (not found.driver.factor.traced_as, found.driver.effect.p_value))
