"""Every write to a draft: starting, saving, discarding and publishing it."""

from django.utils import timezone

from process.ledger import services as ledger
from process.people.models import User
from process.recipes.definition import Definition
from process.recipes.exchange import as_data, clean_recipe_text, to_toml
from process.recipes.files import parse_recipe, validate
from process.recipes.models import Draft, DraftState, Recipe
from process.recipes.review import review
from process.recipes.services import current_version, store_version
from process.rules.errors import Conflict, Forbidden, NotFound
from process.rules.inputs import fold
from process.rules.roles import May, require


def find_draft(draft_id: int) -> Draft:
    if draft := Draft.objects.filter(pk=draft_id).first():
        return draft
    raise NotFound(f"There is no recipe draft {draft_id}.")


@ledger.writing()
def copy_to_draft(*, recipe: Recipe, code: str = "", actor: User) -> Draft:
    """Start a draft of a recipe's next version. With a new `code`, it becomes a recipe of its own instead."""
    require(actor, May.MANAGE_RECIPES)
    definition = validate(as_data(recipe.definition) | {"code": fold(code) or recipe.code})
    if definition.code != recipe.code and current_version(definition.code):
        raise Conflict(f"There is already a recipe {definition.code}.", field="code", code="duplicate")
    return _start(to_toml(as_data(definition)), definition, recipe, actor)


def import_draft(*, text: str, actor: User) -> Draft:
    """Start a draft from a file's text, unless it has any fault. Like every draft, a second person publishes it."""
    require(actor, May.MANAGE_RECIPES)
    text = clean_recipe_text(text)
    definition = parse_recipe(text)
    with ledger.writing():
        return _start(text, definition, current_version(definition.code), actor)


def _start(text: str, definition: Definition, based_on: Recipe | None, actor: User) -> Draft:
    draft = Draft(
        code=definition.code, name=definition.name, text=text, based_on=based_on, author=actor, editors=[actor.username]
    )
    ledger.store(draft)
    data = {"code": definition.code, "based_on": str(based_on) if based_on else None}
    ledger.append("recipe_draft.started", actor=actor, subject=draft, rows=[draft], data=data)
    return draft


def save_draft(*, draft: Draft, revision: int, text: str, actor: User) -> Draft:
    """Save any text, faults and all, if `revision` is still the draft's newest."""
    require(actor, May.MANAGE_RECIPES)
    text = clean_recipe_text(text)
    definition = review(text).definition
    with ledger.writing():
        require_revision(draft, revision)
        if text == draft.text:
            return draft
        others = [name for name in draft.editors if name != actor.username]
        values: dict[str, object] = {"editors": [*others, actor.username]}
        if definition:
            values |= {"code": definition.code, "name": definition.name}
        ledger.change(draft, text=text, revision=revision + 1, changed_at=timezone.now(), **values)
        data = {"revision": draft.revision}
        ledger.append("recipe_draft.saved", actor=actor, subject=draft, rows=[draft], data=data)
    return draft


@ledger.writing()
def discard_draft(*, draft: Draft, revision: int, actor: User) -> Draft:
    """Close a draft without publishing it. It stays on record."""
    require(actor, May.MANAGE_RECIPES)
    require_revision(draft, revision)
    ledger.change(draft, state=DraftState.DISCARDED.value, changed_at=timezone.now())
    ledger.append("recipe_draft.discarded", actor=actor, subject=draft, rows=[draft])
    return draft


@ledger.writing()
def publish_draft(
    *, draft: Draft, revision: int, replaces: int | None = None, coupons_carry_over: bool | None = None, actor: User
) -> Recipe:
    """Publish a draft as its recipe's next version. `revision` is the one that the publisher reviewed.

    Publishing over a version that the draft did not come from would undo that version's changes unseen,
    so `replaces` must then name it. `coupons_carry_over` overrules what the adhesive says of its process.
    """
    require(actor, May.PUBLISH_RECIPES)
    require_revision(draft, revision)
    definition = parse_recipe(draft.text)
    require_second_person(draft, actor)
    current = current_version(definition.code)
    if current and current != draft.based_on and current.version != replaces:
        raise Conflict(
            f"This would replace {current}, which the draft did not come from. Review the difference from it, "
            f"and publish with replaces = {current.version}.",
            code="newer_version",
        )
    recipe = store_version(
        definition, author=draft.author, publisher=actor, based_on=draft.based_on, coupons_carry_over=coupons_carry_over
    )
    ledger.change(draft, state=DraftState.PUBLISHED.value, published_as=recipe, changed_at=timezone.now())
    data = {"revision": revision, "recipe": str(recipe), "editors": draft.editors}
    ledger.append("recipe_draft.published", actor=actor, subject=draft, rows=[draft], data=data)
    return recipe


def require_second_person(draft: Draft, actor: User) -> None:
    if actor.username in draft.editors:
        raise Forbidden("You worked on this draft, so someone else must publish it.", code="second_person_needed")


def require_open(draft: Draft) -> None:
    if not draft.is_open:
        raise Conflict(f"This draft was {draft.state}. Start another.", code="draft_closed")


def require_revision(draft: Draft, revision: int) -> None:
    """Read the draft afresh, and refuse unless it is open and still at this revision."""
    draft.refresh_from_db()
    require_open(draft)
    if revision != draft.revision:
        raise Conflict(
            f"The draft is now at revision {draft.revision}, saved by {draft.editors[-1]}, and you had {revision}. "
            "Nothing was changed. Open it again to see what differs.",
            code="stale_revision",
        )
