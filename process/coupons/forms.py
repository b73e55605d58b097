from collections.abc import Iterable
from typing import Any

from django import forms

from process.coupons.entries import CouponEntry
from process.coupons.models import (
    FAILURE_MODE_CHOICES,
    GEOMETRY_CHOICES,
    LOAD_CHOICES,
    PURPOSE_CHOICES,
    VALUE_NAMES,
    Coupon,
)
from process.fleets.models import Fleet
from process.fleets.views import fleet_choices
from process.recipes.processes import known_processes
from process.recipes.services import newest_version
from process.supplies.models import Lot
from process.web.forms import CodeField, MomentField, NoteField, NumberField
from process.web.shapes import FormValues

MEASURED = "measured_"
MOST_WITNESSES = 100
LOT_COUPON_ROWS = 10


def _choice(choices: list[tuple[str, str]], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[("", "–"), *choices], **options)


def _purpose(default: str) -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=[("", default), *PURPOSE_CHOICES],
        required=False,
        help_text="Trial and aged coupons never count. Lot acceptance ones count once their lot is accepted.",
    )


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
    purpose = _purpose("Default: witness if it has a mix")
    process = forms.ChoiceField(required=False, help_text="A coupon with a mix has that mix's process.")
    reason = NoteField(label="Reason for the correction", required=False)
    confirm_units = forms.BooleanField(label="The strength is right as typed", required=False)

    def __init__(self, *, fleet: Fleet, coupon: Coupon | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.coupon = coupon
        own_keys = coupon.measurements if coupon else ()
        for key, label in measurement_labels(fleet, own_keys).items():
            self.fields[MEASURED + key] = NumberField(label=label, required=False)
        self._offer_processes()
        if coupon:
            self._open_on(coupon)
        first_field = "strength_mpa" if coupon else "serial"
        self.fields[first_field].widget.attrs["autofocus"] = True

    def _offer_processes(self) -> None:
        """Ask for the process only where there is more than one."""
        processes = known_processes()
        if len(processes) > 1:
            field: Any = self.fields["process"]
            field.choices = [("", "Its mix's, or the fleet's"), *((name, name) for name in processes)]
        else:
            del self.fields["process"]

    def _open_on(self, coupon: Coupon) -> None:
        del self.fields["serial"]
        for name in ("load", "geometry"):
            self.fields[name].required = True
            self.fields[name].help_text = ""
        self.initial = dict(coupon.as_values())
        if coupon.mix_id:
            self.initial["process"] = None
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
    purpose = _purpose("witness (the default)")
    count = forms.IntegerField(label="How many", min_value=1, max_value=MOST_WITNESSES, initial=1)
    area_mm2 = NumberField(label="Area, mm²", required=False, help_text="With it, a peak load is all a result needs.")
    serials = NoteField(
        required=False, help_text="One on each line, if they have their own. Otherwise they are named after the mix."
    )


class LotCouponsForm(forms.Form):
    """The form for several acceptance coupons of one lot, which share a mix, a load and a geometry."""

    mix = forms.ChoiceField(help_text="The mix that these coupons were made from.")
    load = _choice(LOAD_CHOICES)
    geometry = _choice(GEOMETRY_CHOICES)
    confirm_units = forms.BooleanField(label="The strengths are right as typed", required=False)

    def __init__(self, *, lot: Lot | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        codes = list(lot.mixes.order_by("-mixed_at").values_list("code", flat=True)) if lot else []
        mix: Any = self.fields["mix"]
        mix.choices = [(code, code) for code in codes]
        for row in range(1, LOT_COUPON_ROWS + 1):
            boxes = {
                "strength_mpa": NumberField(label=f"Strength {row}, MPa", required=False),
                "failure_mode": _choice(FAILURE_MODE_CHOICES, label=f"Failure mode {row}", required=False),
                "serial": CodeField(label=f"Serial {row}", required=False),
            }
            for name, box in boxes.items():
                box.widget.attrs["aria-label"] = box.label
                self.fields[self.box_name(name, row)] = box

    @staticmethod
    def box_name(name: str, row: int) -> str:
        return f"{name}.{row}"

    def rows(self) -> list[dict[str, forms.BoundField]]:
        """Each row's boxes, by the value that they hold."""
        names = ("strength_mpa", "failure_mode", "serial")
        return [{name: self[self.box_name(name, row)] for name in names} for row in range(1, LOT_COUPON_ROWS + 1)]

    def filled_rows(self) -> dict[int, FormValues]:
        """By number, what a valid form says in each row that is not empty."""
        filled = {}
        for number, boxes in enumerate(self.rows(), 1):
            values = {name: self.cleaned_data.get(box.name) for name, box in boxes.items()}
            if given := {name: value for name, value in values.items() if value not in (None, "")}:
                filled[number] = given
        return filled

    def clean(self) -> None:
        if self.errors:
            return
        filled = self.filled_rows()
        for number in filled or [1]:
            if "strength_mpa" not in filled.get(number, ()):
                self.add_error(self.box_name("strength_mpa", number), "Give the strength.")
