from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from analytics.calculators import services
from analytics.calculators.listings import MaterialListing
from analytics.calculators.models import SOURCE_LENGTH, Material
from analytics.methods.design.materials import KINDS
from process.ledger.coded import find
from process.rules.roles import May
from process.web.forms import ActionPage, CodeField, NumberField
from process.web.lists import ListPage
from process.web.shapes import FormValues


class MaterialsPage(ListPage):
    """The materials table."""

    listing = MaterialListing()
    title = "Materials"
    empty = "No material yet. An engineer adds one, with the source of each value."
    actions = (("Add a material", "material-new", May.MANAGE_MATERIALS),)
    template_name = "calculators/materials.html"


def material_page(request: HttpRequest, name: str) -> HttpResponse:
    """One material, with the source of each value."""
    material = find(Material, name)
    return render(request, "calculators/material.html", {"title": material.name, "material": material})


class MaterialChangeForm(forms.Form):
    """The form for a material's values and their sources."""

    kind = forms.ChoiceField(choices=[(kind, kind) for kind in KINDS])
    cte = NumberField(label="CTE, 10⁻⁶/K", required=False, help_text="Such as 23, not 2.3e-5.")
    cte_source = forms.CharField(label="Source of the CTE", required=False, max_length=SOURCE_LENGTH)
    poisson = NumberField(label="Poisson's ratio", required=False)
    poisson_source = forms.CharField(label="Source of the ratio", required=False, max_length=SOURCE_LENGTH)
    modulus_mpa = NumberField(label="Young's modulus, MPa", required=False)
    modulus_source = forms.CharField(label="Source of the modulus", required=False, max_length=SOURCE_LENGTH)


class NewMaterialForm(MaterialChangeForm):
    """The form for a new material: its name, its values and their sources."""

    field_order = ["name"]
    name = CodeField()


class NewMaterialPage(ActionPage):
    """The form that adds a shop's own material."""

    permission = May.MANAGE_MATERIALS
    form_class = NewMaterialForm
    title = "Add a material"
    intro = "Give the values that you have a source for, such as a data sheet and its date. Leave the others empty."
    submit = "Add material"

    def act(self, values: FormValues) -> tuple[str, str]:
        material = services.add_material(**values, actor=self.actor)
        return reverse("materials"), f"Added {material}."


class ChangeMaterialPage(ActionPage):
    """The form that changes a shop's own material."""

    permission = May.MANAGE_MATERIALS
    form_class = MaterialChangeForm

    def load(self, name: str) -> None:
        self.material = find(Material, name)
        self.title = f"Change {self.material}"
        self.initial = {field: getattr(self.material, field) for field in services.PROPERTIES}

    def act(self, values: FormValues) -> tuple[str, str]:
        material = services.change_material(material=self.material, **values, actor=self.actor)
        return reverse("material", args=[material.name]), f"Saved {material}."
