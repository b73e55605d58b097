"""Processes: the recipe versions that make the same bond, and so share coupons.

A process is named for its first version, as in `pad-bonding/1`. A version's process is decided when it is
published, and never changes.
"""

from collections import defaultdict

from django.db.models import Case, CharField, Expression, F, Value, When
from django.db.models.lookups import In

from process.ledger.prepared import PreparedInstances, PreparedValues
from process.recipes.definition import Adhesive, Definition
from process.recipes.models import Recipe
from process.rules.errors import Invalid
from process.rules.inputs import fold

_stored_processes = PreparedValues(Recipe, by="id", paths=("id", "stored_process"))
_versions = PreparedInstances(Recipe, by="id")


def process_names() -> dict[int, str]:
    """The process of every recipe version, by the version's id, oldest first.

    Release 1.0.0 stored none. Each of its versions has the process of the first with the same adhesive and ratio.
    """
    names = {row[0]: row[1] for row in _stored_processes.of_every_row()}
    first_names: dict[tuple[str, str], str] = {}
    for version in _versions([version_id for version_id, name in names.items() if name is None]):
        own_name = process_begun_by(version.code, version.version)
        names[version.pk] = first_names.setdefault(formulation(version.definition.adhesive), own_name)
    return names


def process_of(recipe: Recipe) -> str:
    """The process of one version. For many, use `process_names`."""
    return recipe.stored_process or process_names()[recipe.pk]


def known_processes() -> list[str]:
    """The name of each process, oldest first."""
    return list(dict.fromkeys(process_names().values()))


def process_of_version(version_id: Expression | F, names: dict[int, str]) -> Expression:
    """For a query, the process of the version with this id. `names` is from `process_names`."""
    versions = defaultdict(list)
    for pk, name in names.items():
        versions[name].append(pk)
    *older, newest = versions or [""]
    cases = [When(In(version_id, versions[name]), then=Value(name)) for name in older]
    return Case(*cases, default=Value(newest), output_field=CharField())


def process_begun_by(code: str, version: int) -> str:
    return f"{code}/{version}"


def inherited_process(
    definition: Definition, based_on: Recipe | None = None, coupons_carry_over: bool | None = None
) -> str | None:
    """The process that a definition joins if it is published now. None means that it begins its own.

    It follows from the adhesive and ratio, unless the publisher says whether coupons carry over.
    """
    if coupons_carry_over is False:
        return None
    newest_first = list(Recipe.objects.order_by("-pk"))
    forebears = [version for version in newest_first if version.code == definition.code]
    if based_on:
        forebears.append(based_on)
    if coupons_carry_over:
        if not forebears:
            raise Invalid(
                "This draft neither replaces a version nor came from one, so it has no coupons to carry over.",
                field="coupons_carry_over",
            )
        return process_of(forebears[0])
    wanted = formulation(definition.adhesive)
    for version in [*forebears, *newest_first]:
        if formulation(version.definition.adhesive) == wanted:
            return process_of(version)
    return None


def formulation(adhesive: Adhesive) -> tuple[str, str]:
    """An adhesive's name and ratio, as they are compared: 100 to 7 is 200 to 14."""
    return fold(adhesive.name), f"{adhesive.accelerator_parts / adhesive.base_parts:.9g}"
