"""What a fleet has charts of: its recipes' numbers, and the strength of each population of coupons."""

from dataclasses import dataclass

from process.coupons.models import Coupon, CouponStatus
from process.fleets.models import Fleet
from process.recipes.models import Recipe
from process.recipes.services import newest_version
from process.rules.errors import NotFound
from process.rules.inputs import CODE_LENGTH, fold
from process.travelers.models import Traveler


@dataclass(frozen=True)
class ChartedField:
    """`unlike` holds the ids of recipe versions in which this key has another unit, or is no number."""

    key: str
    label: str
    unit: str
    step: str
    scope: str
    has_window: bool = False
    unlike: tuple[int, ...] = ()
    population: tuple[str, str] | None = None

    @property
    def title(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label


def fleet_recipes(fleet: Fleet) -> list[Recipe]:
    """The versions that its travelers follow, newest first, and then the one that its next segment will."""
    used = Traveler.objects.filter(segment__fleet=fleet).values("recipe")
    return [*Recipe.objects.filter(pk__in=used).order_by("-pk"), newest_version(fleet.recipe)]


def recipe_fields(fleet: Fleet) -> dict[str, ChartedField]:
    recipes = fleet_recipes(fleet)
    found: dict[str, ChartedField] = {}
    for step in (step for recipe in recipes for step in recipe.definition.in_order):
        for field in step.measured:
            if field.is_numeric and field.key not in found:
                versions = [
                    (each.pk, same) for each in recipes if (same := each.definition.field_by_key.get(field.key))
                ]
                unlike = tuple(pk for pk, same in versions if not same.is_numeric or same.unit != field.unit)
                has_window = any(same.window for _, same in versions)
                found[field.key] = ChartedField(
                    field.key, field.label, field.unit, step.name, field.scope, has_window, unlike
                )
    return found


def strength_field(load: str, geometry: str) -> ChartedField:
    """Its key has hyphens, which no recipe's field has."""
    label = f"{load.capitalize()} strength ({geometry})"
    return ChartedField(f"strength-{load}-{geometry}", label, "MPa", "Coupons", "coupon", population=(load, geometry))


def strength_fields(fleet: Fleet) -> dict[str, ChartedField]:
    populations = (
        Coupon.objects.filter(fleet=fleet, status=CouponStatus.TESTED).values_list("load", "geometry").distinct()
    )
    fields = (strength_field(*population) for population in populations.order_by("-load", "geometry"))
    return {field.key: field for field in fields}


def charted_fields(fleet: Fleet) -> dict[str, ChartedField]:
    return recipe_fields(fleet) | strength_fields(fleet)


def find_field(fleet: Fleet, key: str) -> ChartedField:
    if found := recipe_fields(fleet).get(fold(key)) or strength_fields(fleet).get(fold(key)):
        return found
    known = ", ".join(charted_fields(fleet))
    raise NotFound(f"Fleet {fleet} has no chart of {key[:CODE_LENGTH]!r}. It has charts of {known}.")
