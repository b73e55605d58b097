from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from process.attachments.views import AttachPage
from process.ledger.coded import find
from process.recipes.models import Recipe
from process.rules.roles import May
from process.supplies import services
from process.supplies.listings import Lots, mixes_with_state
from process.supplies.models import Lot, LotMaterial
from process.supplies.views.certificates import attach_certificate, certificate_field
from process.supplies.views.changes import changes_of
from process.web.forms import ActionPage, CodeField, DayField, OfferingInput, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues

MIXES_SHOWN = 10


class LotsPage(ListPage):
    listing = Lots()
    title = "Lots"
    empty = "No lot yet. An engineer enters each delivery of etchant, primer, adhesive, beads and pads."
    actions = (("New lot", "lot-new", May.MANAGE_SUPPLIES),)
    template_name = "supplies/list.html"

    def context(self) -> Context:
        return {"kind": "lot"}


def lot_page(request: HttpRequest, code: str) -> HttpResponse:
    lot = find(Lots().rows(), code)
    context = {
        "title": f"Lot {lot}",
        "kind": "lot",
        "supply": lot,
        "changes": changes_of(lot),
        "mixes": mixes_with_state().filter(lot=lot).order_by("-mixed_at")[:MIXES_SHOWN],
    }
    return render(request, "supplies/lot.html", context)


class NewLotForm(forms.Form):
    code = CodeField(help_text="The maker's lot number, or your own. Fixed from now on.")
    material = forms.ChoiceField(choices=[("", "Choose…"), *((name, name) for name in LotMaterial.values)])
    expires_on = DayField(help_text="It is good through the end of this day.")
    product = forms.CharField(
        max_length=200,
        required=False,
        help_text="For an adhesive, choose its name in the recipe. A bond that calls for another is then stopped.",
    )
    description = forms.CharField(max_length=200, required=False, help_text="Maker, pack size and the like.")
    certificate = certificate_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        adhesives = {version.definition.adhesive.name for version in Recipe.objects.all()}
        self.fields["product"].widget = OfferingInput(sorted(adhesives))


class NewLotPage(ActionPage):
    permission = May.MANAGE_SUPPLIES
    form_class = NewLotForm
    title = "New lot"
    submit = "Enter lot"

    def act(self, values: FormValues) -> tuple[str, str]:
        certificate = values.pop("certificate")
        lot = services.add_lot(**values, actor=self.actor)
        attach_certificate(certificate, lot, "Certificate", self.actor)
        return reverse("lot", args=[lot.code]), f"Entered lot {lot}."


class QuarantinePage(ActionPage):
    permission = May.QUARANTINE_LOTS
    form_class = ReasonForm
    quarantined: ClassVar[bool] = True
    intro = "No step can use a lot in quarantine, or a mix made from it. Only quality can lift a quarantine."
    submit = "Quarantine"

    def load(self, code: str) -> None:
        self.lot = find(Lot, code)
        self.title = f"{self.submit}: lot {self.lot}"

    def act(self, values: FormValues) -> tuple[str, str]:
        lot = services.set_quarantine(lot=self.lot, quarantined=self.quarantined, **values, actor=self.actor)
        state = "in quarantine" if lot.quarantined else "out of quarantine"
        return reverse("lot", args=[lot.code]), f"Lot {lot} is {state}."


class LiftQuarantinePage(QuarantinePage):
    permission = May.LIFT_QUARANTINES
    quarantined = False
    intro = "Steps can use the lot again while it is in date. Segments on hold stay on hold."
    submit = "Lift quarantine"


class LotCorrectionForm(ReasonForm, NewLotForm):
    code = certificate = None  # type: ignore[assignment]


class CorrectLotPage(ActionPage):
    permission = May.MANAGE_SUPPLIES
    form_class = LotCorrectionForm
    intro = (
        "The old values and your reason stay on record. Work already recorded keeps its verdict: "
        "if the lot was used after its true expiry, or as another product, trace it and hold what it touched."
    )
    submit = "Record the correction"

    def load(self, code: str) -> None:
        self.lot = find(Lot, code)
        self.title = f"Correct lot {self.lot}"
        self.initial = {name: getattr(self.lot, name) for name in ("material", "expires_on", "product", "description")}

    def act(self, values: FormValues) -> tuple[str, str]:
        lot = services.correct_lot(lot=self.lot, **values, actor=self.actor)
        return reverse("lot", args=[lot.code]), f"Corrected lot {lot}."


class LotAttachPage(AttachPage):
    def subject(self, code: str) -> tuple[Lot, None, str]:
        lot = find(Lot, code)
        return lot, None, reverse("lot", args=[lot.code])
