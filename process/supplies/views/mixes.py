from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from process.ledger.coded import find
from process.recipes.models import Recipe
from process.recipes.services import SHIPPED, newest_version
from process.rules.errors import Conflict
from process.rules.roles import May
from process.supplies import services
from process.supplies.listings import Lots, Mixes
from process.supplies.models import LotMaterial, Mix
from process.supplies.states import LotState
from process.supplies.views.changes import changes_of
from process.web.forms import ActionPage, CodeField, MomentField, NumberField
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues

# Those that expire first get a button. Any other is scanned or typed.
LOTS_ON_OFFER = 12


class MixesPage(ListPage):
    listing = Mixes()
    title = "Mixes"
    empty = "No mix yet. An operator records each pot of adhesive as it is weighed."
    actions = (("New mix", "mix-new", May.RECORD_MIXES),)
    template_name = "supplies/list.html"

    def context(self) -> Context:
        return {"kind": "mix"}


def mix_page(request: HttpRequest, code: str) -> HttpResponse:
    mix = find(Mixes().rows().select_related("lot", "recipe", "by"), code)
    adhesive = mix.recipe.definition.adhesive
    context = {
        "title": f"Mix {mix}",
        "kind": "mix",
        "supply": mix,
        "mix": mix,
        "changes": changes_of(mix),
        "adhesive": adhesive,
        "wanted_g": adhesive.accelerator_g(mix.base_g),
        "error": f"{adhesive.ratio_error_pct(mix.base_g, mix.accelerator_g):+.2f} %",
        "lot_expired": mix.lot.expires_on < timezone.localdate(),
    }
    return render(request, "supplies/mix.html", context)


class MixForm(forms.Form):
    lot = CodeField(label="Adhesive lot")
    base_g = NumberField(label="Base, g")
    accelerator_g = NumberField(label="Accelerator, g")
    code = CodeField(label="Mix code")
    mixed_at = MomentField(required=False, help_text="Empty means now.")


class NewMixPage(ActionPage):
    """The form at the scale. `?recipe=` chooses the adhesive, and the default is that of the last mix."""

    permission = May.RECORD_MIXES
    form_class = MixForm
    template_name = "supplies/new_mix.html"
    title = "New mix"
    submit = "Record mix"

    def load(self) -> None:
        last = Mix.objects.order_by("-pk").values_list("recipe__code", flat=True).first()
        self.recipe = newest_version(self.request.GET.get("recipe") or last or SHIPPED)
        self.lots = Lots().rows().filter(material=LotMaterial.ADHESIVE)
        self.usable = list(self.lots.filter(state=LotState.USABLE).order_by("expires_on", "key")[:LOTS_ON_OFFER])
        only_lot = self.usable[0].code if len(self.usable) == 1 else ""
        self.initial = {"code": services.suggest_mix_code(), "lot": only_lot}

    def get_context_data(self, **kwargs: Any) -> Context:
        return super().get_context_data(
            recipe=self.recipe,
            recipes=Recipe.objects.order_by("code").values_list("code", flat=True).distinct(),
            adhesive=self.recipe.definition.adhesive,
            usable=self.usable,
            lot_states=list(self.lots.exclude(state=LotState.USABLE).values_list("key", "state")),
            **kwargs,
        )

    def act(self, values: FormValues) -> tuple[str, str]:
        try:
            mix = services.add_mix(**values, recipe=self.recipe.code, actor=self.actor)
        except Conflict as taken:
            if taken.code != "duplicate":
                raise
            # Two benches that open this page at once are offered the same code.
            raise Conflict(f"{taken.faults[0].message} {services.suggest_mix_code()} is free.", field="code") from None
        return reverse("mix", args=[mix.code]), f"Recorded mix {mix}."
