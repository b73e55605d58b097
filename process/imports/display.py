"""A draft as its preview page shows it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from typing import Any

from django import forms
from django.utils import timezone

from process.imports.choices import AUTOMATIC, COLUMN, NO_COLUMN, UNIT
from process.imports.drafts import Draft, repeat_words
from process.imports.sources import Source, answer_field
from process.readers import FileColumn
from process.readers.units import find_unit, symbols
from process.rules import wording
from process.rules.errors import Fault
from process.travelers.judging import show_value
from process.web.templatetags.bondtrack import tag

MOST_ROWS = 200
MOST_COLUMNS = 60
ROWS_IN_A_FAULT = 500
_TONES = {"corrected": "warn", "started": "good", "completed": "good", "met": "good", "conflict": "bad"}


def preview_context(draft: Draft) -> dict[str, Any]:
    form, preview, lead = draft.form, draft.preview, draft.lead
    faults = [_boxed(fault, draft) for fault in draft.refusal.faults] if draft.refusal else []
    mapping = list(_mapping(form, lead)) if lead and lead.reading else []
    if lead and lead.reading:
        sheets = lead.reading.sheets if len(lead.reading.sheets) > 1 else ()
        form.fields["sheet"].widget = _select(AUTOMATIC, {s: s for s in sheets}) if sheets else forms.HiddenInput()
    for name, hint in preview.hints.items():
        form.fields[name].widget.attrs["placeholder"] = hint
    for fault in faults:
        if fault.field in form.fields and fault.field not in form.errors:
            form.add_error(fault.field, fault.message)
    reading_names = [name for name in form.fields if name in form.base_fields or name.startswith((COLUMN, UNIT))]
    labels = {key: label for key, label in preview.labels.items() if any(r.get(key) is not None for r in preview.rows)}
    return {
        "draft": draft,
        "preview": preview,
        "repeat": draft.earlier and not faults and repeat_words(draft.earlier),
        "faults": list(_grouped(faults, form)),
        "labels": labels.values(),
        "rows": [[_cell(key, row.get(key)) for key in labels] for row in preview.rows[:MOST_ROWS]],
        "more_rows": max(0, len(preview.rows) - MOST_ROWS),
        "entries": [form[name] for name in form.fields if name not in reading_names],
        "settings": [form[name] for name in form.base_fields],
        "mapping": mapping,
        "is_unsettled": bool(lead and lead.refusal)
        or any(n in draft.values or n in form.errors for n in reading_names),
    }


def _boxed(fault: Fault, draft: Draft) -> Fault:
    box = draft.kind.box_of(fault)
    return replace(fault, field=box) if box in draft.form.fields else fault


def _cell(key: str, value: Any) -> str:
    if value is None:
        return ""
    if key == "outcome":
        return tag(value, _TONES.get(value, ""))
    if isinstance(value, datetime):
        return wording.moment(value) if timezone.is_aware(value) else f"{value:%Y-%m-%d %H:%M}"
    return show_value(value)


def _grouped(faults: list[Fault], form: forms.Form) -> Iterator[str]:
    """Rows with the same fault share a line."""
    groups: dict[tuple[str | None, str], list[Fault]] = {}
    for fault in faults:
        groups.setdefault((fault.field, fault.message), []).append(fault)
    for (name, message), members in groups.items():
        rows, pads = [each.row for each in members if each.row], [each.pad for each in members if each.pad]
        parts = [
            f"{noun}{'s' * (len(found) > 1)} {words}"
            for noun, found, words in (("row", rows, _runs(rows)), ("pad", pads, wording.listed(pads)))
            if found
        ]
        if name:
            parts.append(str(getattr(form.fields.get(name), "label", None) or name.replace("_", " ")))
        where = "; ".join(parts)
        yield f"{where[:1].upper()}{where[1:]}: {message}" if where else message


def _runs(rows: list[int]) -> str:
    """`2 to 9, 12 and 13`."""
    words = []
    for _, members in groupby(enumerate(sorted(set(rows))), lambda pair: pair[1] - pair[0]):
        run = [str(row) for _, row in members]
        words += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return wording.listed(words, ROWS_IN_A_FAULT)


def _select(blank: str, choices: dict[Any, str], label: str = "") -> forms.Select:
    return forms.Select({"aria-label": label} if label else None, [("", blank), *choices.items()])


def _title(column: FileColumn) -> str:
    return f"{column.index + 1}. {column.header[:40] or 'no header'}"


def _mapping(form: forms.Form, lead: Source) -> Iterator[dict[str, Any]]:
    """For each meaning, a choice of its column and, for a quantity, of its unit. Adds those fields to the form."""
    columns = lead.reading.columns
    asked = {answer_field(question): question for question in lead.questions}
    titles = {column.index: _title(column) for column in columns if column.index < MOST_COLUMNS or column.meaning}
    for key, label in lead.reading.meanings.items():
        column = next((column for column in columns if column.meaning == key), None)
        unit = find_unit(column.unit) if column else None
        offered = {COLUMN: (_title(column) if column else "Not found", {**titles, NO_COLUMN: "Not in this file"})}
        if UNIT + key in asked:
            offered[UNIT] = "Choose…", dict(asked[UNIT + key].choices)
        elif unit:
            offered[UNIT] = unit.symbol, {symbol: symbol for symbol in symbols(unit.quantity)}
        boxes = {}
        for prefix, (found, choices) in offered.items():
            name, noun = prefix + key, prefix.rstrip(".")
            words = f"{noun.capitalize()} of {label}"
            # Changed in place: a form keeps the fields that it has cleaned.
            field = form.fields.setdefault(name, forms.CharField(required=False))
            field.label, field.widget = words, _select(AUTOMATIC if form.data.get(name) else found, choices, words)
            boxes[noun] = form[name]
        yield {"label": label, "samples": ", ".join(filter(None, column.samples)) if column else "", **boxes}
