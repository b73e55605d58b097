from typing import Any

from django import forms
from django.urls import reverse

from process.recipes.models import Recipe
from process.recipes.processes import process_names
from process.recipes.services import SHIPPED, find_version, newest_version
from process.rules.errors import Conflict
from process.rules.roles import May
from process.supplies import services
from process.supplies.listings import Lots
from process.supplies.models import LotMaterial, Mix
from process.supplies.states import LotState
from process.web.forms import ActionPage, CodeField, MomentField, NumberField
from process.web.listing import whole_parameter
from process.web.shapes import Context, FormValues

# Those that expire first get a button. Any other is scanned or typed.
LOTS_ON_OFFER = 12


class MixForm(forms.Form):
    lot = CodeField(label="Adhesive lot")
    base_g = NumberField(label="Base, g")
    accelerator_g = NumberField(label="Accelerator, g")
    code = CodeField(label="Mix code")
    mixed_at = MomentField(required=False, help_text="Empty means now.")


def _newest_of_each_process(code: str) -> dict[str, int]:
    """By process, the number of a recipe's newest version in it."""
    versions = list(Recipe.objects.filter(code=code).order_by("version").values_list("pk", "version"))
    names = process_names()
    return {names[pk]: number for pk, number in versions}


class NewMixPage(ActionPage):
    """The form at the scale. `?recipe=` chooses the adhesive, and the default is that of the last mix.

    `?version=` names a version of that recipe, and `?lot=` fills in the lot.
    """

    permission = May.RECORD_MIXES
    form_class = MixForm
    template_name = "supplies/new_mix.html"
    title = "New mix"
    submit = "Record mix"

    def load(self) -> None:
        last = Mix.objects.order_by("-pk").values_list("recipe__code", flat=True).first()
        self.recipe = newest_version(self.request.GET.get("recipe") or last or SHIPPED)
        self.version = None
        if "version" in self.request.GET:
            self.version = whole_parameter(self.request.GET, "version", 1, least=1, most=self.recipe.version)
            self.recipe = find_version(self.recipe.code, self.version)
        self.lots = Lots().rows().filter(material=LotMaterial.ADHESIVE)
        self.usable = list(self.lots.filter(state=LotState.USABLE).order_by("expires_on", "key")[:LOTS_ON_OFFER])
        only_lot = self.usable[0].code if len(self.usable) == 1 else ""
        self.initial = {"code": services.suggest_mix_code(), "lot": self.request.GET.get("lot") or only_lot}

    def get_context_data(self, **kwargs: Any) -> Context:
        return super().get_context_data(
            recipe=self.recipe,
            recipes=Recipe.objects.order_by("code").values_list("code", flat=True).distinct(),
            version=self.version,
            versions=_newest_of_each_process(self.recipe.code),
            adhesive=self.recipe.definition.adhesive,
            usable=self.usable,
            lot_states=list(self.lots.exclude(state=LotState.USABLE).values_list("key", "state")),
            **kwargs,
        )

    def act(self, values: FormValues) -> tuple[str, str]:
        try:
            mix = services.add_mix(**values, recipe=self.recipe.code, recipe_version=self.version, actor=self.actor)
        except Conflict as taken:
            if taken.code != "duplicate":
                raise
            # Two benches that open this page at once are offered the same code.
            raise Conflict(f"{taken.faults[0].message} {services.suggest_mix_code()} is free.", field="code") from None
        return reverse("mix", args=[mix.code]), f"Recorded mix {mix}."
