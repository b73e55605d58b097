"""What a fleet has charts of: its recipes' numbers, and the strength of each population of coupons."""

from dataclasses import dataclass

from django.db.models import QuerySet

from process.coupons.models import Coupon, CouponStatus
from process.fleets.models import Fleet
from process.recipes.definition import Field
from process.recipes.models import Recipe
from process.recipes.services import newest_version
from process.rules.errors import NotFound
from process.rules.inputs import CODE_LENGTH, fold
from process.rules.specimens import NEVER_COUNTED
from process.travelers.models import Traveler


@dataclass(frozen=True)
class ChartedField:
    """A number that a fleet has charts of. `step` is the name of the step that measures it.

    `unlike` holds the ids of recipe versions in which this key has another unit, or is no number.
    """

    key: str
    label: str
    unit: str
    step: str
    scope: str
    has_window: bool = False
    unlike: tuple[int, ...] = ()

    @property
    def is_strength(self) -> bool:
        return isinstance(self, StrengthField)

    @property
    def title(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label


@dataclass(frozen=True, kw_only=True)
class StrengthField(ChartedField):
    """The strength of one population of coupons."""

    load: str
    geometry: str


def fleet_recipes(fleet: Fleet) -> list[Recipe]:
    """The recipe versions that a fleet's travelers follow, newest first, then the one that its next segment will."""
    used = Traveler.objects.filter(segment__fleet=fleet).values("recipe")
    return [*Recipe.objects.filter(pk__in=used).order_by("-pk"), newest_version(fleet.recipe)]


def recipe_fields(fleet: Fleet) -> dict[str, ChartedField]:
    """The numbers of a fleet's recipes, by key. The first of `fleet_recipes` that has one gives its label and unit."""
    recipes = fleet_recipes(fleet)
    found: dict[str, ChartedField] = {}
    for recipe in recipes:
        for step in recipe.definition.in_order:
            for field in step.measured:
                if field.is_numeric and field.key not in found:
                    found[field.key] = _charted_field(field, step.name, recipes)
    return found


def _charted_field(field: Field, step_name: str, recipes: list[Recipe]) -> ChartedField:
    unlike = []
    has_window = False
    for recipe in recipes:
        namesake = recipe.definition.field_by_key.get(field.key)
        if namesake is None:
            continue
        if not namesake.is_numeric or namesake.unit != field.unit:
            unlike.append(recipe.pk)
        if namesake.window:
            has_window = True
    return ChartedField(
        key=field.key,
        label=field.label,
        unit=field.unit,
        step=step_name,
        scope=field.scope,
        has_window=has_window,
        unlike=tuple(unlike),
    )


def strength_field(load: str, geometry: str) -> StrengthField:
    """The strength of one population. Its key has hyphens, which no recipe's field has."""
    return StrengthField(
        key=f"strength-{load}-{geometry}",
        label=f"{load.capitalize()} strength ({geometry})",
        unit="MPa",
        step="Coupons",
        scope="coupon",
        load=load,
        geometry=geometry,
    )


def charted_coupons(fleet: Fleet) -> QuerySet[Coupon]:
    """The fleet's coupons that have a result and are not excluded. Trial and aged ones say nothing of its work."""
    return Coupon.objects.filter(fleet=fleet, status=CouponStatus.TESTED).exclude(purpose__in=NEVER_COUNTED)


def strength_fields(fleet: Fleet) -> dict[str, StrengthField]:
    """The strength of each population in which the fleet has a tested coupon, by key."""
    populations = charted_coupons(fleet).values_list("load", "geometry").distinct().order_by("-load", "geometry")
    fields = [strength_field(load, geometry) for load, geometry in populations]
    return {field.key: field for field in fields}


def charted_fields(fleet: Fleet) -> dict[str, ChartedField]:
    """All that a fleet has charts of, by key."""
    return {**recipe_fields(fleet), **strength_fields(fleet)}


def find_field(fleet: Fleet, key: str) -> ChartedField:
    """The charted field with this key, in any case. Refuses if there is none."""
    if found := recipe_fields(fleet).get(fold(key)) or strength_fields(fleet).get(fold(key)):
        return found
    known = ", ".join(charted_fields(fleet))
    raise NotFound(f"Fleet {fleet} has no chart of {key[:CODE_LENGTH]!r}. It has charts of {known}.")
