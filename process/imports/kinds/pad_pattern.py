"""A shop's own pad coordinates."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from django import forms
from django.urls import reverse

from process.fleets.models import Pad
from process.fleets.patterns import MOST_PADS, add_pattern
from process.imports.kinds.importer import Importer, StoredImport, counted
from process.imports.sources import SourceFile
from process.imports.uploads import Upload
from process.people.models import User
from process.readers import FileReading, Options, read_pad_pattern
from process.rules.errors import Fault, Invalid, TooLarge
from process.rules.roles import May
from process.web.forms import CodeField, NumberField
from process.web.shapes import Figure


class PadPatternImporter(Importer):
    key = "pad_pattern"
    noun = "pad pattern"
    about = f"The name, x and y of each pad of a segment, with its kind and diameter: up to {MOST_PADS} pads."
    permission = May.MANAGE_FLEETS
    template = "pad_pattern"
    most_records = MOST_PADS

    def fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        return {
            "code": CodeField(label="Code of the new pattern", required=False, help_text="A pattern never changes."),
            "name": forms.CharField(required=False, max_length=200),
            "diameter_mm": NumberField(label="Pad diameter, mm", required=False, help_text="For rows with none."),
        }

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_pad_pattern(data, options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        rows, preview = sources[0].reading.rows, self.preview
        if len(rows) > MOST_PADS:
            raise TooLarge(f"That is {len(rows):,} pads. A pattern has at most {MOST_PADS}.")
        preview.hints["code"] = sources[0].upload.stem
        self.code = values.get("code", preview.hints["code"])
        self.name = values.get("name", "")
        self.lines = [row.line for row in rows]
        if any(row.kind is None for row in rows):
            preview.notes.append("Where no kind is given, pads named L01… are lateral and the rest axial.")
        diameter: Any = values.get("diameter_mm")
        self.pads = [
            Pad(row.name, row.kind or _kind_by_name(row.name), row.x_mm, row.y_mm, row.diameter_mm or diameter)
            for row in rows
        ]
        preview.labels = {"row": "Row", "name": "Pad", "kind": "Kind", "x_mm": "x, mm", "y_mm": "y, mm"}
        preview.labels["diameter_mm"] = "Diameter, mm"
        preview.rows = [{"row": line, **asdict(pad)} for line, pad in zip(self.lines, self.pads, strict=True)]
        preview.figure, preview.figure_words = _figure(self.pads), "Where the pads are"
        if lacking := [row.line for row in rows if (row.diameter_mm or diameter) is None]:
            raise Invalid(faults=[Fault("This is required.", "diameter_mm", row=line) for line in lacking])

    def store(self, actor: User) -> StoredImport:
        try:
            pattern = add_pattern(code=self.code, name=self.name, pads=self.pads, actor=actor)
        except Invalid as refusal:
            faults = [replace(fault, row=fault.row and self.lines[fault.row - 1]) for fault in refusal.faults]
            raise Invalid(faults=faults) from None
        summary = f"Pattern {pattern}, of {counted(pattern.pad_count, 'pad')}."
        return StoredImport(summary, reverse("pad-pattern", args=[pattern.code]), made={"pad_pattern": pattern.code})


def _kind_by_name(name: str) -> str:
    return "lateral" if name[:1] in "Ll" and name[1:].strip(" -_").isdigit() else "axial"


def _figure(pads: Sequence[Pad]) -> Figure:
    points = {"x": [pad.x_mm for pad in pads], "y": [pad.y_mm for pad in pads], "mode": "markers+text"}
    names = {"text": [html.escape(pad.name) for pad in pads], "textposition": "top center", "cliponaxis": False}
    layout = {"xaxis": {"title": {"text": "x, mm"}}, "yaxis": {"title": {"text": "y, mm"}, "scaleanchor": "x"}}
    return {"data": [points | names], "layout": layout}
