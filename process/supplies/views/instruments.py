from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from process.attachments.views import AttachPage
from process.ledger.coded import find
from process.recipes.models import Recipe
from process.rules import wording
from process.rules.roles import May
from process.supplies import services
from process.supplies.listings import Instruments
from process.supplies.models import Instrument
from process.supplies.views.certificates import attach_certificate, certificate_field
from process.supplies.views.changes import changes_of
from process.web.forms import ActionPage, CodeField, DayField, NoteField, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues


class InstrumentsPage(ListPage):
    listing = Instruments()
    title = "Instruments"
    empty = "No instrument yet. An engineer enters each gauge with the last day of its calibration."
    actions = (("New instrument", "instrument-new", May.MANAGE_SUPPLIES),)
    template_name = "supplies/list.html"

    def context(self) -> Context:
        return {"kind": "instrument"}


def instrument_page(request: HttpRequest, code: str) -> HttpResponse:
    instrument = find(Instruments().rows(), code)
    context = {
        "title": f"Instrument {instrument}",
        "kind": "instrument",
        "supply": instrument,
        "changes": changes_of(instrument),
        "calibrations": instrument.calibrations.select_related("by").order_by("-pk"),
    }
    return render(request, "supplies/instrument.html", context)


def _kinds_in_recipes() -> list[str]:
    """The kinds of instrument that the gates of any published version ask for."""
    kinds: set[str] = set()
    for recipe in Recipe.objects.all():
        for step in recipe.definition.steps:
            kinds.update(gate.kind for gate in step.gates.instruments)
    return sorted(kinds)


class InstrumentForm(forms.Form):
    code = CodeField(help_text="Its asset or serial number. Fixed from now on.")
    kind = CodeField()
    calibrated_until = DayField(help_text="It is good through the end of this day.")
    description = forms.CharField(max_length=200, required=False, help_text="Maker and model.")
    certificate = certificate_field()

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if kinds := _kinds_in_recipes():
            self.fields["kind"].help_text = f"Recipes ask for {wording.listed(kinds, most=20)}."


class NewInstrumentPage(ActionPage):
    permission = May.MANAGE_SUPPLIES
    form_class = InstrumentForm
    title = "New instrument"
    submit = "Enter instrument"

    def act(self, values: FormValues) -> tuple[str, str]:
        certificate = values.pop("certificate")
        instrument = services.add_instrument(**values, actor=self.actor)
        attach_certificate(certificate, instrument, _certificate_note(instrument), self.actor)
        return reverse("instrument", args=[instrument.code]), f"Entered instrument {instrument}."


class InstrumentCorrectionForm(ReasonForm, InstrumentForm):
    code = calibrated_until = certificate = None  # type: ignore[assignment]


class CorrectInstrumentPage(ActionPage):
    permission = May.MANAGE_SUPPLIES
    form_class = InstrumentCorrectionForm
    intro = "The old values and your reason stay on record. To correct its date, record a calibration."
    submit = "Record the correction"

    def load(self, code: str) -> None:
        self.instrument = find(Instrument, code)
        self.title = f"Correct instrument {self.instrument}"
        self.initial = {"kind": self.instrument.kind, "description": self.instrument.description}

    def act(self, values: FormValues) -> tuple[str, str]:
        instrument = services.correct_instrument(instrument=self.instrument, **values, actor=self.actor)
        return reverse("instrument", args=[instrument.code]), f"Corrected instrument {instrument}."


class CalibrationForm(forms.Form):
    calibrated_until = DayField(help_text="If it was found out of calibration, give the last day that it was good.")
    note = NoteField(required=False)
    certificate = certificate_field()


class CalibratePage(ActionPage):
    permission = May.MANAGE_SUPPLIES
    form_class = CalibrationForm
    submit = "Record calibration"

    def load(self, code: str) -> None:
        self.instrument = find(Instrument, code)
        self.title = f"Calibration of {self.instrument}"
        self.intro = f"Its last calibration is good through {self.instrument.calibrated_until}."

    def act(self, values: FormValues) -> tuple[str, str]:
        instrument = self.instrument
        certificate = values.pop("certificate")
        services.calibrate(instrument=instrument, **values, actor=self.actor)
        attach_certificate(certificate, instrument, _certificate_note(instrument), self.actor)
        said = f"{instrument} is calibrated through {instrument.calibrated_until}."
        return reverse("instrument", args=[instrument.code]), said


def _certificate_note(instrument: Instrument) -> str:
    return f"Certificate, calibrated through {instrument.calibrated_until}"


class InstrumentAttachPage(AttachPage):
    def subject(self, code: str) -> tuple[Instrument, None, str]:
        instrument = find(Instrument, code)
        return instrument, None, reverse("instrument", args=[instrument.code])
