"""A filled form as the templates in `travelers/form/` lay it out.

Boxes are dictionaries and not Django widgets, because a grid can have a thousand, and a template reads a key fastest.
"""

from collections.abc import Collection
from html import escape
from itertools import count
from typing import TypedDict

from django.forms.utils import flatatt
from django.utils.safestring import SafeString

from process.recipes.definition import Field
from process.rules import wording
from process.travelers.progress import SEGMENT
from process.travelers.step_form.filled import FilledForm, box_name, same_name
from process.travelers.step_form.form import DEVIATION, NOTE, REASON, TIME, PlainInput
from process.travelers.step_form.labels import field_heading, is_derived, window_words
from process.travelers.step_form.marks import NO_MARK, MarkTone
from process.travelers.step_form.supplies import AnySupplyInput, MixInput, UsableSupply

_BLANK = SafeString("")


class FieldColumn(TypedDict):
    """What the boxes of one field share. `attributes` are those of its input, which the step's scripts read."""

    heading: str
    hint: str
    is_derived: bool
    is_choice: bool
    attributes: str


class ShownBox(TypedDict):
    """One box with its mark. `text` is what was typed, or the value if it is derived. `id` is that of `said`."""

    name: str
    label: str
    text: str
    tone: str
    said: str
    is_invalid: bool
    id: str


class ValueBox(ShownBox):
    column: FieldColumn


class GridRow(TypedDict):
    """The row of one pad. Its `stamp` changes when work on the pad makes a draft in a browser stale."""

    pad: str
    stamp: str
    later_attempt: int | None
    is_ticked: bool
    tick: ShownBox
    cells: list[ValueBox]


class HintedBox(ShownBox):
    hint: str


class SupplyBox(HintedBox):
    is_required: bool
    is_mix: bool
    offers: list[UsableSupply]


class FormLayout:
    """The boxes of a filled form, in the groups in which the page shows them. `pads` get a row in the grid."""

    def __init__(self, filled: FilledForm, pads: Collection[str]) -> None:
        self._filled = filled
        self._form = form = filled.form
        self._numbers = count()

        self.supplies = [self._supply(box) for box in form.gated_supplies]
        self.segment_values = [self._segment_value(field) for field in form.step.measured if field.scope == "segment"]

        fields = [field for field in form.step.measured if field.scope == "pad"]
        self._columns = {field.key: self._column(field, is_required=field.is_required) for field in fields}
        self.columns = list(self._columns.values())
        ticked = set(filled.pads)
        self.rows = [self._row(pad, is_ticked=pad in ticked) for pad in form.history.pads if pad in pads]
        self.same_row = self._same_row(fields)

        self.reason = self._plain(REASON)
        self.time = self._plain(TIME._replace(hint=self._time_hint()))
        self.spare_supplies = [self._supply(box) for box in form.spare_supplies]
        self.note = self._plain(NOTE)
        self.deviation = self._plain(DEVIATION)
        folded = [TIME, NOTE, DEVIATION, *form.spare_supplies]
        self.is_unfolded = any(filled.text(box.name) for box in folded)

    def _box(self, name: str, label: str) -> ShownBox:
        mark = self._filled.marks.get(name, NO_MARK)
        return {
            "name": _escaped(name),
            "label": _escaped(label),
            "text": _escaped(mark.value or self._filled.text(name)),
            "tone": _escaped(mark.tone),
            "said": _escaped(mark.text),
            "is_invalid": mark.tone == MarkTone.ERROR,
            "id": SafeString(f"mark-{next(self._numbers)}"),
        }

    def _plain(self, box: PlainInput) -> HintedBox:
        return {**self._box(box.name, box.label), "hint": box.hint}

    def _time_hint(self) -> str:
        if corrected := self._form.corrected:
            return f"Blank keeps {wording.moment(corrected.performed_at)}."
        return f"{TIME.hint} Set it for work from paper."

    def _supply(self, box: AnySupplyInput) -> SupplyBox:
        hint = box.hint
        if not (hint or box.required):
            hint = "optional"
        return {
            **self._box(box.name, box.label),
            "hint": hint,
            "is_required": box.required,
            "is_mix": isinstance(box, MixInput),
            "offers": self._filled.offers.get(box.name, []),
        }

    def _column(self, field: Field, *, is_required: bool) -> FieldColumn:
        hints = [window_words(self._form.history, field), field.help]
        if field.optional:
            hints.append("optional")
        return {
            "heading": field_heading(field),
            "hint": " · ".join(filter(None, hints)),
            "is_derived": is_derived(self._form.step, field),
            "is_choice": field.type == "boolean",
            "attributes": flatatt(_input_attributes(field, is_required=is_required)),
        }

    def _value(self, name: str, label: str, column: FieldColumn) -> ValueBox:
        return {**self._box(name, label), "column": column}

    def _segment_value(self, field: Field) -> ValueBox:
        column = self._column(field, is_required=field.is_required)
        return self._value(box_name(field.key, SEGMENT), column["heading"], column)

    def _row(self, pad: str, *, is_ticked: bool) -> GridRow:
        attempt = self._form.history.progress.attempts[pad]
        return {
            "pad": _escaped(pad),
            "stamp": _escaped(self._stamp(pad, attempt)),
            "later_attempt": attempt if attempt > 1 else None,
            "is_ticked": is_ticked,
            "tick": self._box(box_name("", pad), pad),
            "cells": [
                self._value(box_name(key, pad), f"{pad} {column['heading']}", column)
                for key, column in self._columns.items()
            ],
        }

    def _stamp(self, pad: str, attempt: int) -> str:
        """The pad's attempt, and its latest record at this step and at each that this one follows."""
        progress, step = self._form.history.progress, self._form.step
        stamp = str(attempt)
        for key in (step.key, *step.after):
            record = progress.latest(key, pad)
            stamp += f".{record.original if record else 0}"
        return stamp

    def _same_row(self, fields: list[Field]) -> list[ValueBox | None]:
        """The cells of the row `Same for all`, with None for a field that pads cannot share. Empty if it has no use."""
        cells: list[ValueBox | None] = []
        for field in fields:
            if field.unique or is_derived(self._form.step, field):
                cells.append(None)
            else:
                column = self._column(field, is_required=False)
                cells.append(self._value(same_name(field.key), f"Same for all: {column['heading']}", column))
        return cells if len(self.rows) > 1 and any(cells) else []


def _escaped(text: str) -> SafeString:
    """Text as the template would escape it, in a third of the time that the template takes."""
    return SafeString(escape(text)) if text else _BLANK


def _input_attributes(field: Field, *, is_required: bool) -> dict[str, str]:
    attributes = {"data-field": field.key}
    if is_required:
        attributes["aria-required"] = "true"
    if field.is_numeric:
        attributes |= {"inputmode": "decimal", "enterkeyhint": "next"}
        if field.default is not None:
            attributes["placeholder"] = wording.number(field.default)
    elif field.type == "text":
        attributes |= {"autocapitalize": "off", "spellcheck": "false", "enterkeyhint": "next"}
    return attributes
