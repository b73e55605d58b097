"""The values of a record, as HTML for its card.

They are built here and not in a template, which would take several times as long over a traveler's thousands of cells.
"""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.safestring import SafeString, mark_safe

from process.recipes.definition import Field, Step
from process.rules import wording
from process.travelers.judging import show_window
from process.travelers.progress import Measured, Recorded
from process.travelers.states import Outcome
from process.travelers.step_form.form import places_of
from process.travelers.step_form.labels import field_heading, show_measured
from process.travelers.step_form.marks import OUTCOME_TONES

MOST_TEXTS_LISTED = 3


def supply_links(kind: str, codes: Iterable[str]) -> SafeString:
    """A link to the page of each `lot`, `mix` or `instrument`."""
    return format_html_join(", ", '<a href="{}">{}</a>', ((reverse(kind, args=[code]), code) for code in codes))


def record_facts(step: Step, record: Recorded, pads: Sequence[str]) -> SafeString:
    """A line of a description list for each field and each kind of supply."""
    lines = []
    for field in step.measured:
        places = [(pad, field.key) for pad in places_of(field, pads)]
        found = [record.values[place] for place in places if place in record.values]
        if not found:
            continue
        is_single = len(places) == 1
        words = (
            _one_value(step, field, found[0], unit=field.unit) if is_single else _range_of_values(step, field, found)
        )
        lines.append(f"<dt>{escape(field.label)}</dt><dd>{words}</dd>")
    if record.mix:
        lines.append(f"<dt>Mix</dt><dd>{supply_links('mix', [record.mix])}</dd>")
    if record.lots:
        lines.append(f"<dt>Lot</dt><dd>{supply_links('lot', record.lots)}</dd>")
    if record.instruments:
        lines.append(f"<dt>Instrument</dt><dd>{supply_links('instrument', record.instruments)}</dd>")
    return mark_safe("".join(lines))


def record_table(step: Step, record: Recorded, pads: Sequence[str], addresses: Mapping[str, str]) -> SafeString:
    """The head and body of a table with a row for each pad. Empty if the record has no values for pads."""
    keys = {measured.field for measured in record.measurements if measured.pad}
    if not keys:
        return mark_safe("")
    fields = [field for field in step.measured if field.key in keys]
    head = "".join(f'<th scope="col">{escape(field_heading(field))}</th>' for field in fields)
    rows = []
    for pad in pads:
        name = f'<a href="{addresses[pad]}">{escape(pad)}</a>'
        if record.pads[pad] > 1:
            name += f" <small>attempt {record.pads[pad]}</small>"
        cells = ""
        for field in fields:
            measured = record.values.get((pad, field.key))
            cells += f"<td>{_one_value(step, field, measured)}</td>" if measured else "<td>–</td>"
        rows.append(f'<tr><th scope="row">{name}</th>{cells}</tr>')
    return mark_safe(f'<thead><tr><th scope="col">Pad</th>{head}</tr></thead><tbody>{"".join(rows)}</tbody>')


def _one_value(step: Step, field: Field, measured: Measured, *, unit: str = "") -> str:
    words = show_measured(step, field, measured)
    if unit:
        words += f" {unit}"
    html = escape(words) if measured.outcome == Outcome.PASS else _outside_window(words, field, measured)
    if measured.note:
        html += f" <small>{escape(measured.note)}</small>"
    return html


def _range_of_values(step: Step, field: Field, found: Sequence[Measured]) -> str:
    """The range of several pads' values, and the pads whose value is outside the window."""
    if field.type == "text":
        words = wording.listed(dict.fromkeys(str(measured.value) for measured in found), MOST_TEXTS_LISTED)
    else:
        lowest = show_measured(step, field, min(found, key=_as_number))
        highest = show_measured(step, field, max(found, key=_as_number))
        joint = "to" if field.is_numeric else "and"
        span = lowest if lowest == highest else f"{lowest} {joint} {highest}"
        words = f"{span} {field.unit}"
    notes = "; ".join(dict.fromkeys(measured.note for measured in found if measured.note))
    html = f"{escape(words)} <small>{escape(notes)}</small>"
    if failed := [measured for measured in found if measured.outcome != Outcome.PASS]:
        pads = wording.listed(measured.pad for measured in failed)
        html += f" {_outside_window(pads, field, failed[0])}"
    return html


def _as_number(measured: Measured) -> float:
    return float(measured.value)


def _outside_window(words: str, field: Field, measured: Measured) -> str:
    window = show_window(field, measured.low, measured.high)
    tag = f'<span class="tag {OUTCOME_TONES[measured.outcome]}">{escape(words)}</span>'
    return f"{tag} <small>needs {escape(window)}</small>"
