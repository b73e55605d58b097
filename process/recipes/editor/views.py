from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from process.recipes import drafts
from process.recipes.definition import Definition, TomlTable
from process.recipes.difference import difference
from process.recipes.downloads import draft_file
from process.recipes.editor.forms import PART_FORMS
from process.recipes.editor.part_form import RevisionForm
from process.recipes.editor.parts import DraftPart, address_of, find_part
from process.recipes.exchange import to_toml
from process.recipes.formulas import FORMULAS
from process.recipes.models import Draft
from process.recipes.processes import inherited_process, process_begun_by, process_of
from process.recipes.review import DraftReview, review
from process.recipes.services import current_version
from process.recipes.views import definition_context
from process.recipes.wording import WindowLimit, window_limits
from process.rules.errors import Conflict, Fault, Invalid, NotFound
from process.rules.roles import May
from process.web.forms import ActionPage
from process.web.shapes import Context, FormValues

FAULTS_SHOWN = 100


def _comparisons(draft: Draft, found: DraftReview) -> list[Context]:
    """A draft's differences from the version that it came from, and from the one that it would replace."""
    if found.data is None:
        return []
    versions = [draft.based_on] if draft.based_on else []
    current = current_version(draft.code) if draft.is_open else None
    if current and current != draft.based_on:
        versions.append(current)
    return [{"version": version, "changes": difference(version.definition, found.data)} for version in versions]


def _faults_with_addresses(found: DraftReview) -> list[tuple[Fault, str | None]]:
    """The first faults, each with the address of the part whose form can mend it, if the forms can read the text."""
    faults = found.faults[:FAULTS_SHOWN]
    if not found.data:
        return [(fault, None) for fault in faults]
    return [(fault, address_of(fault.field or "", found.data)) for fault in faults]


def _fields_with_limits(step: TomlTable, definition: Definition | None) -> list[tuple[TomlTable, list[WindowLimit]]]:
    """A step's fields, each with its window in words. A draft with a fault has no definition, and shows no window."""
    fields = step.get("fields", ())
    if definition is None:
        return [(field, []) for field in fields]
    return [(field, window_limits(definition.field_by_key[field["key"]])) for field in fields]


def draft_page(request: HttpRequest, id: int) -> HttpResponse:
    """A draft's faults and differences, and the way to each part's form."""
    draft = drafts.find_draft(id)
    found = review(draft.text)
    steps = found.data.get("steps", ()) if found.data else ()
    context = {
        "title": f"Draft {draft.pk} of {draft.code}",
        "draft": draft,
        "review": found,
        "faults": _faults_with_addresses(found),
        "steps": [(step, _fields_with_limits(step, found.definition)) for step in steps],
        "comparisons": _comparisons(draft, found),
        "is_editor": request.user.get_username() in draft.editors,
    }
    return render(request, "recipes/draft.html", context)


def export_draft(request: HttpRequest, id: int) -> HttpResponse:
    return draft_file(drafts.find_draft(id))


class DraftAction(ActionPage):
    """The base of a page that acts on a draft.

    Its form carries the revision that it was made from, so nobody acts on a text that they did not see.
    """

    permission = May.MANAGE_RECIPES
    form_class: type[forms.Form] = RevisionForm
    template_name = "recipes/draft_form.html"

    def load(self, id: int, **_: Any) -> None:
        self.draft = drafts.find_draft(id)
        self.initial = {"revision": self.draft.revision}
        self.extra_context: Context = {"draft": self.draft}
        if self.request.method == "GET":
            drafts.require_open(self.draft)

    def save(self, text: str, revision: int) -> tuple[str, str]:
        drafts.save_draft(draft=self.draft, revision=revision, text=text, actor=self.actor)
        return reverse("recipe-draft", args=[self.draft.pk]), f"Saved. The draft is at revision {self.draft.revision}."


class DraftTextForm(RevisionForm):
    text = forms.CharField(
        label="The recipe file",
        strip=False,
        widget=forms.Textarea(attrs={"rows": 30, "spellcheck": "false", "style": "font-family: monospace"}),
        help_text="TOML. It is saved even if it has faults. Comments last until a form is saved.",
    )


class DraftTextPage(DraftAction):
    form_class = DraftTextForm
    title = "Edit the draft as text"

    def get_initial(self) -> FormValues:
        return super().get_initial() | {"text": self.draft.text}

    def act(self, values: FormValues) -> tuple[str, str]:
        return self.save(**values)


class PartAction(DraftAction):
    """The base of a page that changes one part of a draft, and then saves the whole text."""

    part: DraftPart

    def load(self, id: int, address: str = "", **_: Any) -> None:
        super().load(id)
        data = review(self.draft.text).data
        if data is None:
            raise Conflict("The forms cannot read this draft's text. Mend its faults in the text first.")
        self.part = find_part(data, address)

    def act(self, values: FormValues) -> tuple[str, str]:
        # Writing the text afresh loses its comments, so a form that changed nothing leaves it alone.
        untouched = self.part.recipe == review(self.draft.text).data
        text = self.draft.text if untouched else to_toml(self.part.recipe)
        found = review(text)
        if found.data is None:
            raise Invalid(faults=found.faults)
        return self.save(text, values["revision"])


class PartPage(PartAction):
    template_name = "recipes/part.html"

    def load(self, id: int, address: str = "", **_: Any) -> None:
        super().load(id, address)
        part = self.part
        self.title = f"New {part.kind.noun}" if part.is_new else f"{part.kind.noun.capitalize()}: {part.name}"
        self.extra_context |= {"formulas": FORMULAS, "removable": address if part.is_removable else None}

    def get_form(self, form_class: Any = None) -> Any:
        self.form = PART_FORMS[self.part.kind](part=self.part, **self.get_form_kwargs())
        return self.form

    def act(self, values: FormValues) -> tuple[str, str]:
        self.form.apply()
        return super().act(values)


class RemovePage(PartAction):
    submit = "Remove"

    def load(self, id: int, address: str = "", **_: Any) -> None:
        super().load(id, address)
        if not self.part.is_removable:
            raise NotFound("This part cannot be removed.")
        self.title = f"Remove the {self.part.kind.noun} {self.part.name}?"
        self.intro = "Whatever depends on it will show as a fault of the draft."

    def act(self, values: FormValues) -> tuple[str, str]:
        self.part.remove()
        return super().act(values)


class DiscardPage(DraftAction):
    title = "Discard the draft?"
    intro = "It stays on record, but can no longer be edited or published."
    submit = "Discard"

    def act(self, values: FormValues) -> tuple[str, str]:
        drafts.discard_draft(draft=self.draft, **values, actor=self.actor)
        return reverse("recipe-drafts"), f"Discarded {self.draft}."


class PublishForm(RevisionForm):
    replaces = forms.IntegerField(widget=forms.HiddenInput, required=False)
    coupons_carry_over = forms.TypedChoiceField(
        label="Do the coupons made so far speak for this version?",
        widget=forms.RadioSelect,
        required=False,
        coerce=lambda word: word == "true",
        empty_value=None,
    )


def _process_choices(definition: Definition, draft: Draft, own: str) -> list[tuple[str, str]]:
    """The processes that a draft may have, each with the `coupons_carry_over` that gives it. The default is first."""
    words_by_process = {inherited_process(definition, draft.based_on): ""}
    if draft.based_on or current_version(definition.code):
        words_by_process.setdefault(inherited_process(definition, draft.based_on, True), "true")
    words_by_process.setdefault(None, "false")
    choices = []
    for process, word in words_by_process.items():
        if process:
            choices.append((word, f"Yes. It makes the same bond as process {process}, and shares its coupons."))
        else:
            choices.append((word, f"No. It begins process {own}, which needs coupons of its own."))
    return choices


class PublishPage(DraftAction):
    """The whole draft and its differences, for the second person who publishes it."""

    permission = May.PUBLISH_RECIPES
    form_class = PublishForm
    template_name = "recipes/publish.html"

    def load(self, id: int, **_: Any) -> None:
        super().load(id)
        found = review(self.draft.text)
        if found.definition is None:
            raise Invalid(faults=found.faults)
        drafts.require_second_person(self.draft, self.actor)
        current = current_version(self.draft.code)
        self.initial["replaces"] = current.version if current else None
        next_version = current.version + 1 if current else 1
        self.title = f"Review {self.draft.code} v{next_version}"
        self.submit = f"Publish revision {self.draft.revision}"
        own_process = process_begun_by(self.draft.code, next_version)
        self.process_choices = _process_choices(found.definition, self.draft, own_process)
        self.extra_context |= definition_context(found.definition) | {
            "comparisons": _comparisons(self.draft, found),
            "inherited_process": inherited_process(found.definition, self.draft.based_on),
            "own_process": own_process,
        }

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["coupons_carry_over"].choices = self.process_choices
        return form

    def act(self, values: FormValues) -> tuple[str, str]:
        recipe = drafts.publish_draft(draft=self.draft, **values, actor=self.actor)
        return reverse(
            "recipe", args=[recipe.code, recipe.version]
        ), f"Published {recipe}, in process {process_of(recipe)}."
