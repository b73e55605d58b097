"""Correcting a mix, which is here because the bonds made from it are judged again."""

from typing import Any

from django import forms
from django.urls import reverse

from process.ledger.coded import find
from process.rules import wording
from process.rules.roles import May
from process.supplies.models import Mix
from process.supplies.views.mixes import MixForm
from process.travelers.services.mixes import correct_mix
from process.web.forms import ActionPage, ReasonForm
from process.web.shapes import FormValues


class MixCorrectionForm(ReasonForm, MixForm):
    code = None  # type: ignore[assignment]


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
        return form

    def act(self, values: FormValues) -> tuple[str, str]:
        raised = [f"NC-{number}" for number in correct_mix(mix=self.mix, **values, actor=self.actor)]
        said = f"Corrected mix {self.mix}."
        if raised:
            said += f" That raised {wording.listed(raised)}."
        return reverse("mix", args=[self.mix.code]), said
