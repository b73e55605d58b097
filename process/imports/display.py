"""An import's plan as its preview page shows it."""

from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.text import capfirst

from process.imports.choices import AUTOMATIC, COLUMN, NO_COLUMN, UNIT
from process.imports.plans import ImportPlan, repeat_words
from process.imports.sources import SourceFile, answer_field
from process.readers import FileColumn
from process.readers.units import find_unit, symbols
from process.rules import wording
from process.rules.errors import Fault
from process.travelers.judging import show_value
from process.web.shapes import Context
from process.web.templatetags.bondtrack import tag

MOST_ROWS = 200
MOST_COLUMNS = 60
ROWS_IN_A_FAULT = 500
_TONES = {"corrected": "warn", "started": "good", "completed": "good", "met": "good", "conflict": "bad"}


@dataclass(frozen=True)
class ColumnChoice:
    """Where a person says which column holds one value and, for a quantity, in what unit."""

    label: str
    samples: str
    column: forms.BoundField
    unit: forms.BoundField | None


def preview_context(plan: ImportPlan) -> Context:
    """What the preview's template shows. It also completes the plan's form, with its choices, hints and errors."""
    form, preview, lead = plan.form, plan.preview, plan.lead
    faults = [_at_its_box(fault, plan) for fault in plan.refusal.faults] if plan.refusal else []
    mapping = []
    if lead and lead.reading:
        mapping = _column_choices(form, lead)
        _offer_sheets(form, lead)
    for name, hint in preview.hints.items():
        form.fields[name].widget.attrs["placeholder"] = hint
    for fault in faults:
        if fault.field in form.fields and fault.field not in form.errors:
            form.add_error(fault.field, fault.message)

    reading_names = [name for name in form.fields if name in form.base_fields or name.startswith((COLUMN, UNIT))]
    is_reading_in_question = any(name in plan.values or name in form.errors for name in reading_names)
    filled_keys = [key for key in preview.labels if any(row.get(key) is not None for row in preview.rows)]
    return {
        "plan": plan,
        "preview": preview,
        "repeat": repeat_words(plan.earlier) if plan.earlier and not faults else "",
        "faults": _fault_lines(faults, form),
        "labels": [preview.labels[key] for key in filled_keys],
        "rows": [[_cell(key, row.get(key)) for key in filled_keys] for row in preview.rows[:MOST_ROWS]],
        "more_rows": max(0, len(preview.rows) - MOST_ROWS),
        "entries": [form[name] for name in form.fields if name not in reading_names],
        "settings": [form[name] for name in form.base_fields],
        "mapping": mapping,
        "is_unsettled": bool(lead and lead.refusal) or is_reading_in_question,
    }


def _at_its_box(fault: Fault, plan: ImportPlan) -> Fault:
    box = plan.importer.box_of(fault)
    return replace(fault, field=box) if box in plan.form.fields else fault


def _cell(key: str, value: Any) -> str:
    if value is None:
        return ""
    if key == "outcome":
        return tag(value, _TONES.get(value, ""))
    if key == "purpose":
        return value.replace("_", " ")
    if isinstance(value, datetime):
        return wording.moment(value) if timezone.is_aware(value) else f"{value:%Y-%m-%d %H:%M}"
    return show_value(value)


def _fault_lines(faults: list[Fault], form: forms.Form) -> list[str]:
    """A line for each fault, with its place. Rows and pads that would read the same share one."""
    groups: dict[tuple[str | None, str], list[Fault]] = {}
    for fault in faults:
        groups.setdefault((fault.field, fault.message), []).append(fault)
    lines = []
    for (name, message), members in groups.items():
        places = []
        if rows := [fault.row for fault in members if fault.row]:
            places.append(f"{'rows' if len(rows) > 1 else 'row'} {_runs(rows)}")
        if pads := [fault.pad for fault in members if fault.pad]:
            places.append(f"{'pads' if len(pads) > 1 else 'pad'} {wording.listed(pads)}")
        if name:
            label = form.fields[name].label if name in form.fields else None
            places.append(str(label or name.replace("_", " ")))
        where = "; ".join(places)
        lines.append(f"{capfirst(where)}: {message}" if where else message)
    return lines


def _runs(rows: list[int]) -> str:
    """Row numbers as a phrase: `2 to 9, 12 and 13`."""
    words = []
    # Within a run of consecutive rows, a row less its place in the list is constant.
    for _, members in groupby(enumerate(sorted(set(rows))), lambda pair: pair[1] - pair[0]):
        run = [str(row) for _, row in members]
        if len(run) > 2:
            words.append(f"{run[0]} to {run[-1]}")
        else:
            words += run
    return wording.listed(words, ROWS_IN_A_FAULT)


def _offer_sheets(form: forms.Form, lead: SourceFile) -> None:
    sheets = lead.reading.sheets
    if len(sheets) > 1:
        form.fields["sheet"].widget = forms.Select(choices=[("", AUTOMATIC), *((sheet, sheet) for sheet in sheets)])
    else:
        form.fields["sheet"].widget = forms.HiddenInput()


def _title(column: FileColumn) -> str:
    return f"{column.index + 1}. {column.header[:40] or 'no header'}"


def _column_choices(form: forms.Form, lead: SourceFile) -> list[ColumnChoice]:
    """A choice for each meaning that a column may have. Their fields are added to the form."""
    columns = lead.reading.columns
    questions = {answer_field(question): question for question in lead.questions}
    titles = {column.index: _title(column) for column in columns if column.index < MOST_COLUMNS or column.meaning}
    titles[NO_COLUMN] = "Not in this file"
    choices = []
    for key, label in lead.reading.meanings.items():
        column = next((column for column in columns if column.meaning == key), None)
        found = _title(column) if column else "Not found"
        column_box = _add_select(form, COLUMN + key, f"Column of {label}", found, titles)
        unit_box = None
        if question := questions.get(UNIT + key):
            unit_box = _add_select(form, UNIT + key, f"Unit of {label}", "Choose…", dict(question.choices))
        elif column and (unit := find_unit(column.unit)):
            units = {symbol: symbol for symbol in symbols(unit.quantity)}
            unit_box = _add_select(form, UNIT + key, f"Unit of {label}", unit.symbol, units)
        samples = ", ".join(filter(None, column.samples)) if column else ""
        choices.append(ColumnChoice(label, samples, column_box, unit_box))
    return choices


def _add_select(form: forms.Form, name: str, label: str, found: str, choices: dict[Any, str]) -> forms.BoundField:
    """Make a field a list of choices. Its blank one says what was `found`, unless the person has overridden that."""
    blank = AUTOMATIC if form.data.get(name) else found
    # Changed in place: a form keeps the fields that it has cleaned.
    field = form.fields.setdefault(name, forms.CharField(required=False))
    field.label = label
    field.widget = forms.Select({"aria-label": label}, [("", blank), *choices.items()])
    return form[name]
