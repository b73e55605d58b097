"""Pages of published versions, and the ways to start a draft."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from process.recipes import drafts, wording
from process.recipes.definition import Definition
from process.recipes.difference import difference
from process.recipes.downloads import version_file
from process.recipes.exchange import MOST_BYTES, as_data, decode_recipe
from process.recipes.listings import Drafts, Recipes
from process.recipes.models import Draft, DraftState, Recipe
from process.recipes.processes import process_names
from process.recipes.services import current_version, find_version
from process.rules.roles import May
from process.web.forms import ActionPage, CodeField
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues


def definition_context(definition: Definition) -> Context:
    """The context of `recipes/definition.html`."""
    steps = [
        {
            "step": step,
            "after": [definition.step_by_key[key].name for key in step.after],
            "needs": wording.gate_words(step.gates),
            "fields": [(field, wording.entry_words(field), wording.window_limits(field)) for field in step.fields],
        }
        for step in definition.in_order
    ]
    schedules = [(each, list(map(wording.stage_words, each.stages))) for each in definition.adhesive.cure_schedules]
    return {"definition": definition, "steps": steps, "schedules": schedules}


class RecipesPage(ListPage):
    listing = Recipes()
    template_name = "recipes/list.html"
    title = "Recipes"
    empty = "No recipe yet. Import one from a file."
    actions = (("Import a file", "recipe-import", May.MANAGE_RECIPES),)

    def context(self) -> Context:
        open_count = Draft.objects.filter(state=DraftState.DRAFT).count()
        return {"drafts_tab": f"Drafts ({open_count} open)"}


class DraftsPage(RecipesPage):
    listing = Drafts()  # type: ignore[assignment]
    title = "Recipe drafts"
    empty = "No draft yet. An engineer opens a published version and copies it to a draft."


def recipe_page(request: HttpRequest, code: str, version: int) -> HttpResponse:
    """One version, and how it differs from the one before. A first version is compared with what it was copied from."""
    recipe = find_version(code, version)
    draft = Draft.objects.filter(published_as=recipe).first()
    before = Recipe.objects.filter(code=recipe.code, version=version - 1).first()
    if before is None and draft:
        before = draft.based_on
    names = process_names()
    fellows = [pk for pk, name in names.items() if name == names[recipe.pk] and pk != recipe.pk]
    context = {
        "title": str(recipe),
        "recipe": recipe,
        "process": names[recipe.pk],
        "same_process": Recipe.objects.filter(pk__in=fellows).order_by("pk"),
        "current": current_version(recipe.code),
        "draft": draft,
        "before": before,
        "changes": difference(before.definition, as_data(recipe.definition)) if before else None,
    }
    return render(request, "recipes/recipe.html", context | definition_context(recipe.definition))


def export_version(request: HttpRequest, code: str, version: int) -> HttpResponse:
    return version_file(find_version(code, version))


class CopyForm(forms.Form):
    code = CodeField(help_text="Keep it, to make the next version. Change it, to make a recipe of its own.")


class CopyPage(ActionPage):
    permission = May.MANAGE_RECIPES
    form_class = CopyForm
    intro = "Nothing changes on the floor until a second person publishes the draft."
    submit = "Start draft"

    def load(self, code: str, version: int) -> None:
        self.recipe = find_version(code, version)
        self.title = f"Copy {self.recipe} to a draft"
        self.initial = {"code": self.recipe.code}

    def act(self, values: FormValues) -> tuple[str, str]:
        draft = drafts.copy_to_draft(recipe=self.recipe, **values, actor=self.actor)
        return reverse("recipe-draft", args=[draft.pk]), f"Started a draft from {self.recipe}."


class RecipeFileForm(forms.Form):
    file = forms.FileField(help_text=f"TOML, up to {MOST_BYTES // 2**20} MB.")
    encoding = CodeField(required=False, help_text="Only if letters come out wrong: cp1252, cp1250, gbk, cp932…")


class ImportRecipePage(ActionPage):
    permission = May.MANAGE_RECIPES
    form_class = RecipeFileForm
    title = "Import a recipe"
    intro = "The file becomes a draft, for a second person to publish."
    submit = "Import"

    def act(self, values: FormValues) -> tuple[str, str]:
        text, notes = decode_recipe(values["file"].read(MOST_BYTES + 1), values["encoding"])
        draft = drafts.import_draft(text=text, actor=self.actor)
        for note in notes:
            messages.warning(self.request, note)
        return reverse("recipe-draft", args=[draft.pk]), f"Imported {draft.code} as a draft."
