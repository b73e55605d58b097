from typing import Any

from django import forms

from process.coupons.entries import CouponEntry
from process.coupons.models import VALUES, Coupon
from process.fleets.models import Fleet
from process.fleets.views import fleet_choices
from process.recipes.services import newest_version
from process.rules.specimens import FAILURE_MODES, GEOMETRIES, LOADS
from process.web.forms import CodeField, MomentField, NoteField, NumberField

MEASURED = "measured_"
MOST_WITNESSES = 100


def _choice(words: tuple[str, ...], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[("", "–"), *((word, word.replace("_", " ")) for word in words)], **options)


def measurement_labels(fleet: Fleet, keys: Any = ()) -> dict[str, str]:
    """The numbers that the fleet's recipe holds to a window, which a coupon may have too, and any other `keys`."""
    fields = newest_version(fleet.recipe).definition.field_by_key
    labels = {key: ", ".join(filter(None, [field.label, field.unit])) for key, field in fields.items()}
    offered = [key for key, field in fields.items() if field.is_numeric and field.window]
    return {key: labels.get(key, key) for key in [*offered, *keys]}


class CouponForm(forms.Form):
    """With a `coupon`, it opens on that coupon's values, and a box that is emptied clears its value."""

    serial = CodeField(help_text="A registered coupon needs only its serial and its result.")
    mix = CodeField(required=False)
    load = _choice(LOADS, required=False, help_text="A new coupon needs it.")
    geometry = _choice(GEOMETRIES, required=False, help_text="A new coupon needs it.")
    strength_mpa = NumberField(label="Strength, MPa", required=False, help_text="Or give the peak load and the area.")
    failure_mode = _choice(FAILURE_MODES, required=False, help_text="Fixture and run out mean at least this strong.")
    peak_load_n = NumberField(label="Peak load, N", required=False)
    area_mm2 = NumberField(label="Area, mm²", required=False, help_text="The area that carried the load.")
    tested_at = MomentField(required=False)
    reason = NoteField(label="Reason for the correction", required=False)
    confirm_units = forms.BooleanField(label="The strength is right as typed", required=False)

    def __init__(self, *, fleet: Fleet, coupon: Coupon | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.coupon = coupon
        for key, label in measurement_labels(fleet, coupon.measurements if coupon else ()).items():
            self.fields[MEASURED + key] = NumberField(label=label, required=False)
        if coupon:
            del self.fields["serial"]
            for name in ("load", "geometry"):
                self.fields[name].required, self.fields[name].help_text = True, ""
            self.initial = {name: getattr(coupon, name) for name in VALUES}
            self.initial |= {MEASURED + key: value for key, value in coupon.measurements.items()}
            if coupon.strength_is_derived:
                self.initial["strength_mpa"] = None
        self.fields["strength_mpa" if coupon else "serial"].widget.attrs["autofocus"] = True

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name == "serial" or field.name in VALUES]

    def measured_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(MEASURED)]

    def has_measurements(self) -> bool:
        return any(field.value() not in (None, "") for field in self.measured_fields())

    def entry(self) -> CouponEntry:
        typed = {name: None if value == "" else value for name, value in self.cleaned_data.items()}
        values = {name: typed[name] for name in VALUES if name in typed}
        measured = {name.removeprefix(MEASURED): value for name, value in typed.items() if name.startswith(MEASURED)}
        return CouponEntry(
            self.coupon.serial if self.coupon else self.cleaned_data["serial"],
            **values,
            measurements={key: value for key, value in measured.items() if self.coupon or value is not None},
            confirm_units=self.cleaned_data["confirm_units"],
            cleared=frozenset(name for name, value in values.items() if self.coupon and value is None),
        )


class WitnessForm(forms.Form):
    fleet = forms.ChoiceField(
        choices=lambda: [("", "–"), *fleet_choices()], help_text="The fleet whose pads this mix bonds."
    )
    load = _choice(LOADS)
    geometry = _choice(GEOMETRIES)
    count = forms.IntegerField(label="How many", min_value=1, max_value=MOST_WITNESSES, initial=1)
    area_mm2 = NumberField(label="Area, mm²", required=False, help_text="With it, a peak load is all a result needs.")
    serials = NoteField(
        required=False, help_text="One on each line, if they have their own. Otherwise they are named after the mix."
    )
