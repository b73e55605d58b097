from collections.abc import Iterable
from typing import Any

from django import forms

from process.coupons.entries import CouponEntry
from process.coupons.models import FAILURE_MODE_CHOICES, GEOMETRY_CHOICES, LOAD_CHOICES, VALUE_NAMES, Coupon
from process.fleets.models import Fleet
from process.fleets.views import fleet_choices
from process.recipes.services import newest_version
from process.web.forms import CodeField, MomentField, NoteField, NumberField

MEASURED = "measured_"
MOST_WITNESSES = 100


def _choice(choices: list[tuple[str, str]], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[("", "–"), *choices], **options)


def measurement_labels(fleet: Fleet, keys: Iterable[str] = ()) -> dict[str, str]:
    """A label for each number that the fleet's recipe holds to a window, and for any other of these `keys`."""
    fields = newest_version(fleet.recipe).definition.field_by_key
    offered = [key for key, field in fields.items() if field.is_numeric and field.window]
    labels = {}
    for key in [*offered, *keys]:
        field = fields.get(key)
        if field is None:
            labels[key] = key
        elif field.unit:
            labels[key] = f"{field.label}, {field.unit}"
        else:
            labels[key] = field.label
    return labels


class CouponForm(forms.Form):
    """The form for one coupon. With a `coupon`, it opens on its values, and a box that is emptied clears its value."""

    serial = CodeField(help_text="A registered coupon needs only its serial and its result.")
    mix = CodeField(required=False)
    load = _choice(LOAD_CHOICES, required=False, help_text="A new coupon needs it.")
    geometry = _choice(GEOMETRY_CHOICES, required=False, help_text="A new coupon needs it.")
    strength_mpa = NumberField(label="Strength, MPa", required=False, help_text="Or give the peak load and the area.")
    failure_mode = _choice(
        FAILURE_MODE_CHOICES, required=False, help_text="Fixture and run out mean at least this strong."
    )
    peak_load_n = NumberField(label="Peak load, N", required=False)
    area_mm2 = NumberField(label="Area, mm²", required=False, help_text="The area that carried the load.")
    tested_at = MomentField(required=False)
    reason = NoteField(label="Reason for the correction", required=False)
    confirm_units = forms.BooleanField(label="The strength is right as typed", required=False)

    def __init__(self, *, fleet: Fleet, coupon: Coupon | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.coupon = coupon
        own_keys = coupon.measurements if coupon else ()
        for key, label in measurement_labels(fleet, own_keys).items():
            self.fields[MEASURED + key] = NumberField(label=label, required=False)
        if coupon:
            self._open_on(coupon)
        first_field = "strength_mpa" if coupon else "serial"
        self.fields[first_field].widget.attrs["autofocus"] = True

    def _open_on(self, coupon: Coupon) -> None:
        del self.fields["serial"]
        for name in ("load", "geometry"):
            self.fields[name].required = True
            self.fields[name].help_text = ""
        self.initial = dict(coupon.as_values())
        for key, number in coupon.measurements.items():
            self.initial[MEASURED + key] = number
        if coupon.strength_is_derived:
            self.initial["strength_mpa"] = None

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name == "serial" or field.name in VALUE_NAMES]

    def measured_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(MEASURED)]

    def has_measurements(self) -> bool:
        return any(field.value() not in (None, "") for field in self.measured_fields())

    def entry(self) -> CouponEntry:
        """What a valid form says. Without a `coupon`, an empty box says nothing."""
        given = {}
        emptied = set()
        measurements = {}
        for name, value in self.cleaned_data.items():
            is_empty = value in (None, "")
            if is_empty and not self.coupon:
                continue
            if name.startswith(MEASURED):
                measurements[name.removeprefix(MEASURED)] = value
            elif name in VALUE_NAMES and is_empty:
                emptied.add(name)
            elif name in VALUE_NAMES:
                given[name] = value
        return CouponEntry(
            self.coupon.serial if self.coupon else self.cleaned_data["serial"],
            **given,
            measurements=measurements,
            confirm_units=self.cleaned_data["confirm_units"],
            cleared=frozenset(emptied),
        )


class WitnessForm(forms.Form):
    """The form that registers several witnesses of one mix."""

    fleet = forms.ChoiceField(
        choices=lambda: [("", "–"), *fleet_choices()], help_text="The fleet whose pads this mix bonds."
    )
    load = _choice(LOAD_CHOICES)
    geometry = _choice(GEOMETRY_CHOICES)
    count = forms.IntegerField(label="How many", min_value=1, max_value=MOST_WITNESSES, initial=1)
    area_mm2 = NumberField(label="Area, mm²", required=False, help_text="With it, a peak load is all a result needs.")
    serials = NoteField(
        required=False, help_text="One on each line, if they have their own. Otherwise they are named after the mix."
    )
