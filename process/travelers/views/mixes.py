"""The pages of mixes, which are here because a mix's bonds settle its process, and are judged again with it."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from process.ledger.coded import find
from process.rules import wording
from process.rules.roles import May
from process.supplies.models import Mix
from process.supplies.views.changes import changes_of
from process.supplies.views.mixes import MixForm
from process.travelers.listings import Mixes
from process.travelers.mix_processes import settled_version
from process.travelers.services.mixes import correct_mix
from process.web.forms import ActionPage, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues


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
        "is_settled": settled_version(mix) is not None,
        "is_other_product": mix.lot.names_other_product(adhesive),
        "wanted_g": adhesive.accelerator_g(mix.base_g),
        "error": f"{adhesive.ratio_error_pct(mix.base_g, mix.accelerator_g):+.2f} %",
        "lot_expired": mix.lot.expires_on < timezone.localdate(),
    }
    return render(request, "supplies/mix.html", context)


class MixCorrectionForm(ReasonForm, MixForm):
    code = None  # type: ignore[assignment]
    recipe_version = forms.IntegerField(min_value=1, required=False)
    field_order = ["lot", "base_g", "accelerator_g", "mixed_at", "recipe_version", "reason"]


class CorrectMixPage(ActionPage):
    permission = May.CORRECT_RECORDS
    form_class = MixCorrectionForm
    intro = (
        "The old values and your reason stay on record. Bonds made from this mix are judged again, "
        "and one that a gate would have stopped puts its segment on hold."
    )
    submit = "Record the correction"

    def load(self, code: str) -> None:
        mix = self.mix = find(Mix, code)
        self.title = f"Correct mix {mix}"
        self.initial = {"lot": mix.lot.code, "base_g": mix.base_g, "accelerator_g": mix.accelerator_g}

    def get_form(self, form_class: Any = None) -> forms.BaseForm:
        form: forms.BaseForm = super().get_form(form_class)
        form.fields["mixed_at"].help_text = f"Blank keeps {wording.moment(self.mix.mixed_at)}."
        blank = f"keeps {self.mix.recipe}" if self.mix.names_version else "leaves that to its first bond"
        form.fields["recipe_version"].help_text = f"It settles the mix's process. Blank {blank}."
        return form

    def act(self, values: FormValues) -> tuple[str, str]:
        raised = [f"NC-{number}" for number in correct_mix(mix=self.mix, **values, actor=self.actor)]
        said = f"Corrected mix {self.mix}."
        if raised:
            said += f" That raised {wording.listed(raised)}."
        return reverse("mix", args=[self.mix.code]), said
