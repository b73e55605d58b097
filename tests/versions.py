"""Further recipe versions for tests, and rows as release 1.0.0 left them."""

from process.recipes.definition import Definition
from process.recipes.models import Recipe
from process.recipes.services import newest_version, store_version

FIRST = "pad-bonding/1"
SECOND = "pad-bonding/2"


def publish_version(code="pad-bonding", *, coupons_carry_over=None, based_on=None, **adhesive):
    """Publish the shipped recipe's first version again, with these values in its adhesive."""
    data = Recipe.objects.get(code=newest_version().code, version=1).definition.model_dump(exclude_none=True)
    data["code"] = code
    data["adhesive"] |= adhesive
    definition = Definition.model_validate(data)
    return store_version(
        definition, author=None, publisher=None, based_on=based_on, coupons_carry_over=coupons_carry_over
    )


def forget_processes():
    """Release 1.0.0 stored no version's process."""
    Recipe.objects.update(stored_process=None)
