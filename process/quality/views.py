from typing import Any

from django import forms
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from process.attachments.views import AttachPage
from process.quality.listings import Nonconformances
from process.quality.models import Decision
from process.quality.services import (
    find_nonconformance,
    give_disposition,
    raise_nonconformance,
    rework_steps,
)
from process.rules.roles import May
from process.travelers.history import History, load_history
from process.web.forms import ActionPage, NoteField
from process.web.lists import ListPage
from process.web.shapes import FormValues


class NonconformancesPage(ListPage):
    listing = Nonconformances()
    title = "Nonconformances"
    empty = "None so far. An out-of-window value raises one, and so can anyone, from a segment's page."


def _pads_field(history: History, **more: Any) -> forms.Field:
    choices = [(pad, pad) for pad in history.pads]
    return forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple, required=False, **more)


def _step_field(history: History, keys: list[str], blank: str, **more: Any) -> forms.Field:
    choices = [("", blank), *((key, history.recipe.step_by_key[key].name) for key in keys)]
    return forms.ChoiceField(choices=choices, required=False, **more)


class RaisePage(ActionPage):
    permission = May.RAISE_NONCONFORMANCES
    intro = "This holds the segment until quality decides. You can attach photos next."
    submit = "Raise and hold"

    def load(self, serial: str) -> None:
        self.history = history = load_history(serial)
        self.title = f"Raise a nonconformance on {history.segment}"

        class RaiseForm(forms.Form):
            description = NoteField(label="What is wrong")
            step = _step_field(history, list(history.states), "No one step")
            pads = _pads_field(history, label="Pads, if it is about some")

        self.form_class = RaiseForm

    def act(self, values: FormValues) -> tuple[str, str]:
        raised = raise_nonconformance(segment=self.history.segment, **values, actor=self.actor)
        return reverse("nonconformance", args=[raised.pk]), f"Raised {raised}. {self.history.segment} is on hold."


def nonconformance(request: HttpRequest, id: int) -> HttpResponse:
    found = find_nonconformance(id)
    context = {"title": str(found), "nonconformance": found, "disposition": getattr(found, "disposition", None)}
    return render(request, "quality/nonconformance.html", context)


class DispositionPage(ActionPage):
    permission = May.GIVE_DISPOSITIONS
    template_name = "quality/disposition.html"
    submit = "Give disposition"

    def load(self, id: int) -> None:
        self.found = found = find_nonconformance(id)
        history = load_history(found.segment.serial)
        self.title = f"Disposition of {found} on {found.segment}"
        self.extra_context = {"nonconformance": found}

        class DispositionForm(forms.Form):
            decision = forms.ChoiceField(
                choices=[
                    (Decision.USE_AS_IS, "Use as is"),
                    (Decision.REWORK, "Rework"),
                    (Decision.SCRAP, "Scrap the segment"),
                ],
                widget=forms.RadioSelect,
            )
            step = _step_field(
                history,
                rework_steps(history, found),
                "Choose a step",
                label="Start again from",
                help_text="That step and all after it are reopened for the pads below.",
            )
            pads = _pads_field(history, label="Pads to rework", initial=found.pads)
            accept_rest = forms.BooleanField(required=False, label="Use its other pads as they are")
            final = forms.BooleanField(required=False, label=f"I know that scrapping {found.segment} cannot be undone")
            reason = NoteField()

            def clean(self) -> None:
                values = self.cleaned_data
                if values.get("decision") == Decision.SCRAP and not values["final"]:
                    self.add_error("final", "Tick this to scrap the segment.")
                if values.get("decision") == Decision.REWORK and not values.get("pads"):
                    self.add_error("pads", "Tick the pads to rework.")

        self.form_class = DispositionForm

    def act(self, values: FormValues) -> tuple[str, str]:
        wanted = ["decision", "reason"]
        if values["decision"] == Decision.REWORK:
            wanted += ["step", "pads", "accept_rest"]
        given = give_disposition(nonconformance=self.found, **{key: values[key] for key in wanted}, actor=self.actor)
        said = f"Closed {self.found}: {given.decision.replace('_', ' ')}."
        return reverse("segment", args=[self.found.segment.serial]), said


class NonconformanceAttachPage(AttachPage):
    def subject(self, id: int) -> tuple[Model, Model, str]:
        found = find_nonconformance(id)
        return found, found.segment.fleet, reverse("nonconformance", args=[id])
