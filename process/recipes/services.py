"""Published recipe versions."""

from importlib.resources import files

from process.ledger import services as ledger
from process.people.models import User
from process.recipes.definition import Definition
from process.recipes.files import parse_recipe
from process.recipes.models import Recipe
from process.recipes.processes import inherited_process, process_begun_by
from process.rules.errors import Invalid, NotFound
from process.rules.inputs import CODE_LENGTH, fold

SHIPPED = "pad-bonding"


def find_version(code: str, version: int) -> Recipe:
    if recipe := Recipe.objects.filter(code=fold(code), version=version).first():
        return recipe
    raise NotFound(f"There is no version {version} of a recipe {code[:CODE_LENGTH]!r}.")


def current_version(code: str) -> Recipe | None:
    """The version that publishing under exactly this code would replace, if there is one."""
    return Recipe.objects.filter(code=code).order_by("-version").first()


def newest_version(code: str = SHIPPED) -> Recipe:
    """The version that new work follows. `code` is as someone typed it, and an unknown one is bad input."""
    if recipe := current_version(fold(code)):
        return recipe
    raise Invalid(f"There is no published recipe {code[:CODE_LENGTH]!r}.", field="recipe")


@ledger.writing()
def store_version(
    definition: Definition,
    *,
    author: User | None,
    publisher: User | None,
    based_on: Recipe | None = None,
    coupons_carry_over: bool | None = None,
) -> Recipe:
    """Store a recipe's next version. The caller has validated it, and checked who may publish it."""
    version = Recipe.objects.filter(code=definition.code).count() + 1
    inherited = inherited_process(definition, based_on, coupons_carry_over)
    recipe = Recipe(
        code=definition.code,
        version=version,
        name=definition.name,
        text=definition.model_dump_json(exclude_none=True),
        author=author,
        published_by=publisher,
        stored_process=inherited or process_begun_by(definition.code, version),
    )
    ledger.store(recipe)
    data = {"code": recipe.code, "version": version, "process": recipe.stored_process}
    if coupons_carry_over is not None:
        data["coupons_carry_over"] = coupons_carry_over
    ledger.append("recipe.published", actor=publisher, subject=recipe, rows=[recipe], data=data)
    return recipe


def shipped_text() -> str:
    """The file of the recipe that comes with BondTrack."""
    return files(__package__).joinpath("shipped", f"{SHIPPED}.toml").read_text(encoding="utf-8")


@ledger.writing()
def install_shipped_recipe() -> None:
    if not Recipe.objects.filter(code=SHIPPED).exists():
        store_version(parse_recipe(shipped_text()), author=None, publisher=None)
