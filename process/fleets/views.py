from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from process.fleets import services
from process.fleets.drawing import draw_pads
from process.fleets.listings import Fleets, PadPatterns
from process.fleets.models import MOST_SEGMENTS, Fleet, PadPattern
from process.ledger.coded import find
from process.recipes.models import Recipe
from process.recipes.services import SHIPPED
from process.rules.roles import May
from process.web.forms import ActionPage, CodeField
from process.web.lists import ListPage
from process.web.shapes import FormValues


def find_fleet(code: str) -> Fleet:
    """The fleet that a page's address names, with its pad pattern."""
    return find(Fleet, code, related=("pad_pattern",))


def fleet_choices() -> list[tuple[str, str]]:
    """Every fleet, as the choices of a form's field."""
    return [(code, f"{code}: {name}") for code, name in Fleet.objects.order_by("key").values_list("code", "name")]


def _pattern_choices() -> list[tuple[str, str]]:
    choices = []
    patterns = PadPattern.objects.order_by("key").values_list("code", "pad_count", "representative")
    for code, pad_count, representative in patterns:
        words = f"{code}: {pad_count} pads"
        if representative:
            words += ", representative"
        choices.append((code, words))
    return choices


def _recipe_choices() -> list[tuple[str, str]]:
    return [(code, code) for code in Recipe.objects.order_by("code").values_list("code", flat=True).distinct()]


class FleetsPage(ListPage):
    listing = Fleets()
    title = "Fleets"
    empty = "No fleet yet. An engineer starts by creating one, then adds its segments."
    actions = (("New fleet", "fleet-new", May.MANAGE_FLEETS),)


class FleetChangeForm(forms.Form):
    name = forms.CharField(max_length=200)
    installed_segments = forms.IntegerField(
        min_value=1, max_value=MOST_SEGMENTS, help_text="Without spares. The limits are for this many segments' pads."
    )
    recipe = forms.ChoiceField(
        choices=_recipe_choices, initial=SHIPPED, help_text="A new segment follows its newest published version."
    )


class NewFleetForm(FleetChangeForm):
    field_order = ["code", "name", "installed_segments", "pad_pattern"]
    code = CodeField(help_text="Short, and fixed from now on, such as TMT-M1.")
    pad_pattern = forms.ChoiceField(choices=_pattern_choices, initial="whiffletree-27", help_text="Fixed from now on.")


class NewFleetPage(ActionPage):
    permission = May.MANAGE_FLEETS
    form_class = NewFleetForm
    title = "New fleet"
    template_name = "fleets/new.html"
    submit = "Create fleet"

    def act(self, values: FormValues) -> tuple[str, str]:
        fleet = services.add_fleet(**values, actor=self.actor)
        said = f"Created fleet {fleet}, with {fleet.pad_count:,} pads. Next, add its segments and its design stress."
        return reverse("fleet", args=[fleet.code]), said


class ChangeFleetPage(ActionPage):
    permission = May.MANAGE_FLEETS
    form_class = FleetChangeForm

    def load(self, code: str) -> None:
        self.fleet = find_fleet(code)
        self.title = f"Change fleet {self.fleet}"
        self.initial = {name: getattr(self.fleet, name) for name in FleetChangeForm.base_fields}

    def act(self, values: FormValues) -> tuple[str, str]:
        fleet = services.change_fleet(fleet=self.fleet, **values, actor=self.actor)
        return reverse("fleet", args=[fleet.code]), f"Saved fleet {fleet}."


class PadPatternsPage(ListPage):
    listing = PadPatterns()
    title = "Pad patterns"
    empty = "No pad pattern yet. Import one from a file of coordinates."
    template_name = "fleets/pad_patterns.html"


def pad_pattern_page(request: HttpRequest, code: str) -> HttpResponse:
    pattern = find(PadPattern, code)
    context = {"title": f"Pad pattern {pattern}", "pattern": pattern, "drawing": draw_pads(pattern)}
    return render(request, "fleets/pad_pattern.html", context)
