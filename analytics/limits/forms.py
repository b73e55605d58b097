"""The forms for strength settings, for questions about the limits, and for reviewing flagged coupons."""

from typing import Any

from django import forms

from analytics.methods.design import glass_surfaces
from analytics.methods.strength import METHODS
from analytics.methods.strength.inputs import MOST_PADS
from analytics.methods.strength.wording import METHOD_NAMES
from process.rules.specimens import LOADS
from process.web.forms import CodeField, NoteField, NumberField
from process.web.shapes import FormValues

METHOD_MEANINGS = {
    "hu2024": "As the paper computed it: about one pad may fall below",
    "hu2024_eq1": "The paper's equation, which differs from its own figures",
    "fleet_normal": "All pads exceed it, if strengths are normal",
    "fleet_weibull": "All pads exceed it, if strengths are Weibull",
    "fleet_mixes": "All pads exceed it, if strengths are Weibull and their level differs from mix to mix",
    "basis_normal": "For one bond, if strengths are normal",
    "basis_lognormal": "For one bond, if strengths are lognormal",
    "basis_weibull": "For one bond, if strengths are Weibull",
    "basis_nonparametric": "For one bond, with no distribution assumed",
    "basis_anova": "For one bond, allowing for differences between mixes",
}


def _methods(**options: Any) -> forms.MultipleChoiceField:
    choices = [(method, METHOD_NAMES[method]) for method in METHODS]
    return forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple, **options)


def _optional(label: str, help_text: str = "") -> NumberField:
    return NumberField(label=label, help_text=help_text, required=False)


def _process() -> forms.CharField:
    return forms.CharField(required=False, max_length=100, help_text="Empty for that of the fleet's new segments.")


def glass_choice(material: str | None, surface: str | None) -> str:
    """The form's one choice for a glass and its surface. It is empty for no glass of TIE-33's tables."""
    return f"{material} / {surface}" if material else ""


def _glasses_by_choice() -> dict[str, tuple[str, str]]:
    glasses = {}
    for material, surfaces in glass_surfaces().items():
        for surface in surfaces:
            glasses[glass_choice(material, surface)] = material, surface
    return glasses


def _glasses() -> list[tuple[str, str]]:
    return [("", "None, or own constants"), *((choice, choice) for choice in _glasses_by_choice())]


class CriteriaForm(forms.Form):
    """A fleet's strength settings. Its cleaned values are the arguments of `set_criteria`."""

    tensile_stress_mpa = _optional("Design stress in tension, MPa", "The most that one pad will carry.")
    shear_stress_mpa = _optional("Design stress in shear, MPa")
    safety_factor = NumberField(help_text="For the adhesive. The glass has its own factors.")
    confidence = NumberField(help_text="Such as 0.95.")
    governing = _methods(label="Governing methods", help_text="The lowest of these is the limit.")
    glass_material = forms.ChoiceField(label="Glass and surface", choices=_glasses, required=False)
    glass_medium = forms.ChoiceField(
        label="Medium", choices=[("", "The harshest listed"), ("air", "air"), ("water", "water")], required=False
    )
    service_years = _optional("Service life, years")
    failure_probability = _optional("Accepted failure probability", "Of a break under any pad, such as 0.01.")
    glass_strength_mpa = _optional("Own glass: characteristic strength, MPa")
    glass_weibull_modulus = _optional("Own glass: Weibull modulus")
    glass_corrosion_constant = _optional("Own glass: stress corrosion constant")
    reason = NoteField(label="Reason for the change")
    based_on = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def clean(self) -> FormValues:
        values = self.cleaned_data
        material, surface = _glasses_by_choice().get(values.get("glass_material", ""), ("", ""))
        return {**values, "glass_material": material, "glass_surface": surface}

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        """The fields of the settings, under the heading of each column."""
        fields = [field for field in self.visible_fields() if field.name != "reason"]
        glass = list(self.fields).index("glass_material")
        return [("Adhesive", fields[:glass]), ("Glass, after SCHOTT's TIE-33", fields[glass:])]


class WhatIfForm(forms.Form):
    """What to change, for a look at other limits."""

    method = _methods(label="Methods", required=False, help_text="With none, all.")
    pads = forms.IntegerField(required=False, min_value=1, max_value=MOST_PADS, help_text="Empty for the fleet's own.")
    confidence = _optional("Confidence", "Empty for the fleet's own.")
    content = _optional("Content", "For basis values: 0.90, the default, is B-basis, and 0.99 is A-basis.")
    process = _process()
    without = CodeField(label="Leave out coupon", required=False, help_text="A serial, such as an outlier's.")


class CouponPlanForm(forms.Form):
    """The limit to plan coupons for."""

    load = forms.ChoiceField(choices=[("", "both"), *((load, load) for load in LOADS)], required=False)
    target_mpa = _optional("Target limit, MPa", "Empty for the safety factor times the design stress.")
    process = _process()


class LotAcceptanceForm(forms.Form):
    """The adhesive lot to judge."""

    lot = CodeField(label="Adhesive lot", help_text="The lot's code.")
    alpha = _optional("Alpha", "The chance of failing a good lot. The default is 0.01.")
    without = CodeField(label="Leave out lot", required=False, help_text="An earlier lot to leave out of the standard.")


class FlagReviewForm(forms.Form):
    """The flagged coupons that someone has looked into. The page supplies the choices."""

    serials = forms.MultipleChoiceField(
        label="Coupons",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": "Coupon %(value)s no longer awaits a review."},
    )
    reason = NoteField(label="What you found")


class DoubtAnswerForm(forms.Form):
    """Why a limit can be trusted in spite of a doubt."""

    reason = NoteField(
        label="Why the limit can be trusted", help_text="The strength report quotes this, with your name."
    )
