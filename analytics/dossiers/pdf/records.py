"""Every record of a traveler, step by step, laid out from its recipe."""

from collections.abc import Sequence
from math import ceil

from reportlab.platypus import Flowable

from analytics.dossiers.pdf.content import PdfContent
from analytics.dossiers.pdf.typesetting import labelled, paragraph, part_heading, section_heading, table
from process.recipes.definition import Field, Step
from process.rules.wording import moment, number
from process.travelers.judging import show_value, show_window
from process.travelers.progress import SEGMENT, Measured, Recorded
from process.travelers.states import Outcome

MOST_COLUMNS = 9
FIELDS_IN_A_TABLE = 6
MOST_BLOCKS = 3
LEAST_PADS_IN_A_BLOCK = 3
_MARKS = {Outcome.REPEAT: "repeat", Outcome.NONCONFORMING: "OUTSIDE"}


def records_section(content: PdfContent) -> list[Flowable]:
    """A section for each step, with all its records: those that count, and those that were corrected or replaced."""
    history = content.dossier.history
    counts_for = {record.id: pads for record, pads in history.progress.live().values()}
    story = []
    for place, step in enumerate(history.recipe.in_order, 1):
        story += section_heading(f"Step {place}. {step.name}: {history.states[step.key]}")
        records = [record for record in history.records if record.step == step.key]
        for record in sorted(records, key=lambda each: (each.original, each.id)):
            story += part_heading(f"Record {record.id}: {record.result}")
            story += _replacement_alert(record, counts_for.get(record.id, set()))
            story += _circumstances(content, record)
            story += _segment_values(step, record)
            story += _pad_values(step, record, [pad for pad in history.pads if pad in record.pads])
        if not records:
            story.append(paragraph("Nothing is recorded.", "small"))
    return story


def _replacement_alert(record: Recorded, counts_for: set[str]) -> list[Flowable]:
    if record.corrected_by:
        return [paragraph(f"Corrected by record {record.corrected_by}. These values no longer count.", "alert")]
    if not counts_for:
        return [paragraph("Replaced by later work or rework. These values no longer count.", "alert")]
    if replaced := [pad for pad in record.pads if pad not in counts_for]:
        return [paragraph(f"Replaced by later work or rework for {', '.join(replaced)}.", "alert")]
    return []


def _circumstances(content: PdfContent, record: Recorded) -> list[Flowable]:
    done = f"Done by {content.name(record.performed_by)}, {moment(record.performed_at)}. "
    entered = f"Entered by {content.name(record.by)}, {moment(record.entered_at)}. "
    supplies = {"Mix": record.mix, "Lots": ", ".join(record.lots), "Instruments": ", ".join(record.instruments)}
    story = [paragraph(done + entered + labelled(supplies))]
    if record.corrects:
        story.append(paragraph(f"Corrects record {record.corrects}: {record.reason}"))
    if record.deviation:
        story.append(paragraph(f"Deviation: {record.deviation}", "alert"))
    if record.note:
        story.append(paragraph(f"Note: {record.note}"))
    return story


def _label(field: Field) -> str:
    return f"{field.label}, {field.unit}" if field.unit else field.label


def _window(field: Field, measured: Measured) -> str:
    words = show_window(field, measured.low, measured.high)
    if words and field.type == "boolean":
        return f"must be {words}"
    return words


def _pad_name(record: Recorded, pad: str) -> str:
    attempt = record.pads[pad]
    return pad if attempt == 1 else f"{pad} (attempt {attempt})"


def _value(field: Field, measured: Measured) -> str:
    """A value as printed. A derived number is rounded, unless that would seem to put it on its bound."""
    if isinstance(measured.value, bool | str):
        return show_value(measured.value)
    is_derived = field.formula or field.key.endswith("_wait_hours")
    rounded_bounds = [number(bound) for bound in (measured.low, measured.high) if bound is not None]
    if is_derived and number(measured.value) not in rounded_bounds:
        return number(measured.value, 6)
    return number(measured.value, 15)


def _segment_values(step: Step, record: Recorded) -> list[Flowable]:
    rows: list[list[str]] = []
    marked = []
    for field in step.measured:
        measured = record.values.get((SEGMENT, field.key))
        if measured is None:
            continue
        value = _value(field, measured)
        if measured.outcome != Outcome.PASS:
            value += f" {_MARKS[measured.outcome]}"
            marked.append((1, len(rows)))
        rows.append([_label(field), value, _window(field, measured), measured.note])
    if not rows:
        return []
    return [table(["Whole segment", "Value", "Window", "Note"], rows, [4, 3, 3, 4], marked=marked)]


def _pad_values(step: Step, record: Recorded, pads: Sequence[str]) -> list[Flowable]:
    """Tables of the pads' values with their footnotes, or just the pads' names if the record has none."""
    of_pads = [measured for measured in record.measurements if measured.pad != SEGMENT]
    keys = {measured.field for measured in of_pads}
    fields = [field for field in step.measured if field.key in keys]
    notes = list(dict.fromkeys(measured.note for measured in of_pads if measured.note))
    story = []
    if not fields:
        story.append(paragraph(f"Pads: {', '.join(_pad_name(record, pad) for pad in pads)}", "small"))
    for first in range(0, len(fields), FIELDS_IN_A_TABLE):
        story.append(_pad_table(record, pads, fields[first : first + FIELDS_IN_A_TABLE], notes))
    if notes:
        story.append(paragraph("  ".join(f"[{place}] {note}" for place, note in enumerate(notes, 1)), "small"))
    return story


def _pad_table(record: Recorded, pads: Sequence[str], fields: Sequence[Field], notes: list[str]) -> Flowable:
    """A row for each pad and a column for each field. A narrow table is cut into blocks that stand side by side."""
    shared_windows = {field.key: _shared_window(record, field) for field in fields}
    header = ["Pad"]
    for field in fields:
        window = shared_windows[field.key]
        header.append(f"{_label(field)}\n{'window in brackets' if window is None else window}")
    block_width = len(header)
    blocks = max(1, min(MOST_BLOCKS, MOST_COLUMNS // block_width, len(pads) // LEAST_PADS_IN_A_BLOCK))
    height = ceil(len(pads) / blocks)

    rows = [[""] * (blocks * block_width) for _ in range(height)]
    marked = []
    for place, pad in enumerate(pads):
        block, row = divmod(place, height)
        left = block * block_width
        rows[row][left] = _pad_name(record, pad)
        for column, field in enumerate(fields, left + 1):
            measured = record.values.get((pad, field.key))
            if measured is None:
                rows[row][column] = "-"
                continue
            rows[row][column] = _pad_cell(field, measured, notes, with_window=shared_windows[field.key] is None)
            if measured.outcome != Outcome.PASS:
                marked.append((column, row))

    block_shares = [0.6] + [1.0] * len(fields)
    dividers = range(block_width, blocks * block_width, block_width)
    return table(header * blocks, rows, block_shares * blocks, marked=marked, dividers=dividers)


def _shared_window(record: Recorded, field: Field) -> str | None:
    """The window as printed, if it is the same for every pad."""
    windows = {_window(field, measured) for measured in record.measurements if measured.field == field.key}
    return windows.pop() if len(windows) == 1 else None


def _pad_cell(field: Field, measured: Measured, notes: list[str], *, with_window: bool) -> str:
    words = [_value(field, measured)]
    if measured.note:
        words.append(f"[{notes.index(measured.note) + 1}]")
    if with_window:
        words.append(f"({_window(field, measured)})")
    if measured.outcome != Outcome.PASS:
        words.append(_MARKS[measured.outcome])
    return " ".join(words)
