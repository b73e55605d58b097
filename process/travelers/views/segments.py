"""Listing segments, adding them, and correcting the final grit."""

import re
from typing import Any, NotRequired, TypedDict

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse

from process.fleets.models import Segment
from process.fleets.views import find_fleet, fleet_choices
from process.ledger.coded import find
from process.rules import wording
from process.rules.errors import Fault, Invalid, TooLarge
from process.rules.roles import May
from process.travelers.listings import FleetSegments, Segments
from process.travelers.services.segments import MOST_AT_ONCE, SegmentEntry, clean_grit, correct_grit, start_segments
from process.web.forms import ActionPage, NumberField, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues

_NUMBERED = re.compile(r"(?P<prefix>.*[^0-9]|)(?P<number>[0-9]{1,9})")


class SegmentsPage(ListPage):
    listing = Segments()
    title = "Segments"
    empty = "No segment yet. An engineer creates a fleet, then adds its segments."
    actions = (("Add segments", "segment-new", May.MANAGE_FLEETS),)


class FleetSegmentsPage(ListPage):
    listing = FleetSegments()
    title = "Segments"
    empty = "This fleet has no segment yet. An engineer adds them."
    template_name = "travelers/fleet_segments.html"

    def get(self, request: HttpRequest, **address: Any) -> Any:
        self.fleet = find_fleet(address["code"])
        return super().get(request)

    def rows(self) -> QuerySet[Any]:
        return super().rows().filter(fleet=self.fleet)

    def context(self) -> Context:
        return {"fleet": self.fleet}


class TypedSerial(TypedDict):
    """A segment that was typed, with the `line` that a fault about it names."""

    serial: str
    position: str | None
    line: NotRequired[int]


def read_serials(text: str) -> list[TypedSerial]:
    """The segments in a text. Each line is a serial, a serial and its position with a tab between, or a range."""
    rows: list[TypedSerial] = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        serial, *rest = (cell.strip() for cell in line.rstrip().split("\t"))
        if len(rest) > 1:
            raise Invalid(faults=[Fault("Paste a serial and at most a position. Import a wider table.", row=number)])
        position = rest[0] if rest else None
        serials = _serials_in_range(serial, number) if ".." in serial else [serial]
        if len(rows) + len(serials) > MOST_AT_ONCE:
            raise TooLarge(f"The limit is {MOST_AT_ONCE:,} segments at a time.", field="serials")
        rows += [TypedSerial(serial=each, position=position, line=number) for each in serials]
    return rows


def _serials_in_range(text: str, line: int) -> list[str]:
    """The serials that a range such as `S-01..S-20` stands for, up to one more than can be added at once."""
    no_range = Invalid(faults=[Fault("Write a range as S-001..S-020: one prefix, and numbers that rise.", row=line)])
    first, last = (_NUMBERED.fullmatch(end.strip()) for end in text.split("..", 1))
    if not (first and last):
        raise no_range
    prefix, width = first["prefix"], len(first["number"])
    numbers = range(int(first["number"]), int(last["number"]) + 1)
    if last["prefix"] not in ("", prefix) or not numbers:
        raise no_range
    return [f"{prefix}{number:0{width}}" for number in numbers[: MOST_AT_ONCE + 1]]


class NewSegmentsForm(forms.Form):
    fleet = forms.ChoiceField(choices=fleet_choices)
    serials = forms.CharField(
        strip=False,
        max_length=200 * MOST_AT_ONCE,
        widget=forms.Textarea(attrs={"rows": 6, "autocapitalize": "off", "spellcheck": "false"}),
        help_text="One on each line, typed, scanned or pasted. S-001..S-020 is a range of 20. "
        f"A second pasted column gives positions. Up to {MOST_AT_ONCE:,} at a time.",
    )
    position = forms.CharField(required=False, help_text="For a single segment, such as A1. A spare has none.")
    final_grit_um = NumberField(
        label="Final grit, µm", help_text="The mean grain size of the last grinding. It sets how deep to etch."
    )


class NewSegmentsPage(ActionPage):
    permission = May.MANAGE_FLEETS
    form_class = NewSegmentsForm
    template_name = "travelers/new_segments.html"
    title = "Add segments"
    submit = "Add segments"

    def get_initial(self) -> FormValues:
        return {"fleet": self.request.GET.get("fleet")}

    def act(self, values: FormValues) -> tuple[str, str]:
        rows = read_serials(values["serials"])
        if not rows:
            raise Invalid("Give at least one serial.", field="serials")
        if values["position"]:
            if len(rows) > 1 or rows[0]["position"]:
                raise Invalid("This is for a single serial. Paste positions as a second column.", field="position")
            rows[0]["position"] = values["position"]
        fleet, grit = values["fleet"], values["final_grit_um"]
        clean_grit(grit)  # or every row would repeat the fault
        if len(rows) == 1:
            del rows[0]["line"]
        entries: list[SegmentEntry] = [{**row, "fleet": fleet, "final_grit_um": grit} for row in rows]
        started = start_segments(rows=entries, actor=self.actor)
        if len(started) == 1:
            return reverse("segment", args=[started[0].serial]), f"Added segment {started[0]}."
        said = f"Added {len(started):,} segments: {wording.listed(map(str, started), 4)}."
        return reverse("fleet-segments", args=[fleet]), said


class GritForm(ReasonForm):
    field_order = ["final_grit_um"]
    final_grit_um = NumberField(label="Final grit, µm")


class GritPage(ActionPage):
    permission = May.MANAGE_FLEETS
    form_class = GritForm
    intro = "The etch window depends on the final grit, so the depths on record are judged again."
    submit = "Correct the grit"

    def load(self, serial: str) -> None:
        self.segment = find(Segment, serial)
        self.title = f"Final grit of {self.segment}"
        self.initial = {"final_grit_um": wording.number(self.segment.final_grit_um, 15)}

    def act(self, values: FormValues) -> tuple[str, str]:
        segment = correct_grit(segment=self.segment, **values, actor=self.actor)
        said = f"The final grit is now {wording.number(segment.final_grit_um)} µm."
        return reverse("segment", args=[segment.serial]), said
