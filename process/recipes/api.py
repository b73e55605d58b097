from dataclasses import asdict

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from process.attachments.api import File
from process.recipes import drafts
from process.recipes.difference import RecipeChange, difference
from process.recipes.downloads import TOML, version_file
from process.recipes.exchange import MOST_BYTES, MOST_CHARACTERS, decode_recipe
from process.recipes.listings import Drafts, Recipes
from process.recipes.models import Draft, Recipe
from process.recipes.review import review
from process.recipes.services import find_version, newest_version
from process.rules.errors import Invalid
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.documents import FaultDocument, fault_document
from process.web.lists import ListEndpoint
from process.web.replies import dataclass_reply, document_reply, row_reply
from process.web.serializers import Body, Boolean, Code, Text, WholeNumber


class RecipeVersion(row_reply(Recipes)):  # type: ignore[misc]
    definition = serializers.DictField(help_text="The recipe file's content, with its defaults filled in.")


class ReviewedDraft(row_reply(Drafts)):  # type: ignore[misc]
    text = serializers.CharField(help_text="TOML.")
    faults = document_reply(FaultDocument)(
        many=True, help_text="`field` is the place. A draft with any cannot be published."
    )
    changes = dataclass_reply(RecipeChange, "")(
        many=True, allow_null=True, help_text="From its base. Null if the text has no recipe's shape."
    )


class ImportedDraft(ReviewedDraft):
    notes = serializers.ListField(child=serializers.CharField(), help_text="What was assumed.")


class NewDraft(Body):
    """Give either `recipe`, to copy it, or `text`, to import it."""

    recipe = Code(required=False)
    version = WholeNumber(required=False, min_value=1, help_text="The default is the newest.")
    code = Code(required=False, help_text="A new code for the copy.")
    text = Text(required=False, max_length=MOST_CHARACTERS, trim_whitespace=False)


class RecipeUpload(Body):
    file = File()
    encoding = Code(required=False, allow_blank=True)


class Revision(Body):
    revision = WholeNumber(
        min_value=1, help_text="The one that you read. If there is a newer one, the answer is a 409."
    )


class DraftText(Revision):
    text = Text(max_length=MOST_CHARACTERS, trim_whitespace=False)


class Publication(Revision):
    replaces = WholeNumber(
        required=False, min_value=1, help_text="The current version, if the draft did not come from it."
    )
    coupons_carry_over = Boolean(
        required=False,
        allow_null=True,
        help_text="True keeps the process of the version that it replaces or came from, and false begins a new one. "
        "By default, versions with the same adhesive name and ratio are one process.",
    )


def _version(recipe: Recipe) -> dict[str, object]:
    """A `RecipeVersion`: the version's row in the list, and its definition."""
    return {**Recipes().one(recipe.pk), "definition": recipe.definition.model_dump(mode="json")}


def _draft(draft: Draft) -> dict[str, object]:
    """A `ReviewedDraft`: the draft's row in the list, and what a reviewer needs of its text."""
    found = review(draft.text)
    changes = None
    if found.data is not None:
        base = draft.based_on.definition if draft.based_on else None
        changes = [asdict(change) for change in difference(base, found.data)]
    return {
        **Drafts().one(draft.pk),
        "text": draft.text,
        "revision": draft.revision,  # this text's, even if someone has just saved another
        "faults": [fault_document(fault) for fault in found.faults],
        "changes": changes,
    }


class RecipeList(ListEndpoint):
    """Published recipe versions."""

    listing = Recipes()


class RecipeDetail(Endpoint):
    """One version. It never changes."""

    @extend_schema(responses=RecipeVersion)
    def get(self, request: Request, code: str, version: int) -> Response:
        return Response(_version(find_version(code, version)))


class RecipeFile(Endpoint):
    """One version as a TOML file."""

    @extend_schema(responses={(200, TOML): str})
    def get(self, request: Request, code: str, version: int) -> HttpResponse:
        return version_file(find_version(code, version))


class DraftList(ListEndpoint):
    """Recipe drafts."""

    listing = Drafts()
    permission = May.MANAGE_RECIPES

    @extend_schema(request=NewDraft, responses={201: ReviewedDraft})
    def post(self, request: Request) -> Response:
        body = self.body(NewDraft)
        if body.keys() == {"text"}:
            draft = drafts.import_draft(text=body["text"], actor=self.actor)
            return Response(_draft(draft), status=201)
        if "text" in body or "recipe" not in body:
            raise Invalid("Give either a recipe to copy, or a text alone.", field="recipe")
        recipe = newest_version(body["recipe"])
        if "version" in body:
            recipe = find_version(recipe.code, body["version"])
        draft = drafts.copy_to_draft(recipe=recipe, code=body.get("code", ""), actor=self.actor)
        return Response(_draft(draft), status=201)


class DraftImport(Endpoint):
    """Start a draft from a TOML file, in any common encoding. A file with a fault is refused."""

    permission = May.MANAGE_RECIPES
    parser_classes = [MultiPartParser]

    @extend_schema(request=RecipeUpload, responses={201: ImportedDraft})
    def post(self, request: Request) -> Response:
        body = self.body(RecipeUpload)
        text, notes = decode_recipe(body["file"].read(MOST_BYTES + 1), body.get("encoding"))
        draft = drafts.import_draft(text=text, actor=self.actor)
        return Response(_draft(draft) | {"notes": notes}, status=201)


class DraftDetail(Endpoint):
    """One draft, with its faults and its changes. Any text can be saved."""

    permission = May.MANAGE_RECIPES

    @extend_schema(responses=ReviewedDraft)
    def get(self, request: Request, id: int) -> Response:
        return Response(_draft(drafts.find_draft(id)))

    @extend_schema(request=DraftText, responses=ReviewedDraft)
    def put(self, request: Request, id: int) -> Response:
        draft = drafts.save_draft(draft=drafts.find_draft(id), **self.body(DraftText), actor=self.actor)
        return Response(_draft(draft))


class DraftDiscard(Endpoint):
    """Close a draft without publishing it. It stays on record."""

    permission = May.MANAGE_RECIPES

    @extend_schema(request=Revision, responses=ReviewedDraft)
    def post(self, request: Request, id: int) -> Response:
        draft = drafts.discard_draft(draft=drafts.find_draft(id), **self.body(Revision), actor=self.actor)
        return Response(_draft(draft))


class DraftPublish(Endpoint):
    """Publish the revision that you reviewed. Nobody who worked on the draft may."""

    permission = May.PUBLISH_RECIPES

    @extend_schema(request=Publication, responses={201: RecipeVersion})
    def post(self, request: Request, id: int) -> Response:
        recipe = drafts.publish_draft(draft=drafts.find_draft(id), **self.body(Publication), actor=self.actor)
        return Response(_version(recipe), status=201)
