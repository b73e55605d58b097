"""What was recognised, assumed and skipped in a table: the fields of a `FileReading`."""

import hashlib
import re
from collections.abc import Mapping, Sequence

from process.readers.candidates import TableCandidate
from process.readers.headers import Header
from process.readers.matching import ColumnMatch
from process.readers.numbers import cell_text
from process.readers.options import FileColumn, ReadingFields
from process.readers.skips import Skip
from process.readers.table_kinds import TableKind
from process.readers.vocabulary import spelling_key

_LINES_IN_A_NOTE = 8
_COLUMNS_IN_A_NOTE = 20
_SAMPLES = 4


def describe_table(
    found: TableCandidate,
    kind: TableKind,
    *,
    matches: Mapping[str, ColumnMatch],
    units: Mapping[str, str],
    notes: Sequence[str],
    skipped: Mapping[Skip, list[int]],
    sheet_names: tuple[str, ...],
) -> ReadingFields:
    """Describe a table from what its reader gathered. `matches` and `units` are by meaning."""
    labels = {meaning.key: meaning.label for meaning in kind.meanings}
    columns = _columns(found, matches, units)
    all_notes = [
        *_notes_on_read_columns(found, columns, labels),
        *notes,
        *_notes_on_unused_columns(found, columns),
        *_notes_on_skipped_rows(found, skipped, labels),
    ]
    return {
        "notes": tuple(dict.fromkeys(all_notes)),
        "columns": columns,
        "meanings": labels,
        "layout": _layout(kind, found.headers),
        "sheet": found.sheet.name,
        "sheets": sheet_names,
    }


def _columns(
    found: TableCandidate, matches: Mapping[str, ColumnMatch], units: Mapping[str, str]
) -> tuple[FileColumn, ...]:
    names = {match.column: name for name, match in matches.items()}
    columns = []
    for index, header in enumerate(found.headers):
        name = names.get(index)
        unit = units.get(name or "") or _stated_unit(header)
        samples = tuple(cell_text(row[index][:60]) if index < len(row) else "" for row in found.rows[:_SAMPLES])
        columns.append(FileColumn(index=index, header=header.text, unit=unit, samples=samples, meaning=name))
    return tuple(columns)


def _notes_on_read_columns(found: TableCandidate, columns: Sequence[FileColumn], labels: dict[str, str]) -> list[str]:
    read = [f"{found.title(column.index)} as {labels[column.meaning]}" for column in columns if column.meaning]
    if not read:
        return []
    return [f"Read {', '.join(read)}."]


def _notes_on_unused_columns(found: TableCandidate, columns: Sequence[FileColumn]) -> list[str]:
    unused = [found.title(column.index) for column in columns if column.header and not column.meaning]
    if not unused:
        return []
    more = " and more" if len(unused) > _COLUMNS_IN_A_NOTE else ""
    return [f"Did not use {', '.join(unused[:_COLUMNS_IN_A_NOTE])}{more}."]


def _notes_on_skipped_rows(
    found: TableCandidate, skipped: Mapping[Skip, list[int]], labels: dict[str, str]
) -> list[str]:
    notes = []
    _, above = found.sheet.lines.block(0, found.top)
    if len(above):
        notes.append(f"Skipped {len(above):,} {_row_or_rows(len(above))} above the table.")
    for skip, lines in skipped.items():
        if lines:
            what = skip.reason.value.format(label=labels.get(skip.meaning or ""))
            notes.append(f"Skipped {what}: {_first_rows(lines)}.")
    return notes


def _layout(kind: TableKind, headers: Sequence[Header]) -> str:
    """A hash of the headers. Mappings are stored under it, so what goes into it must stay as it is."""
    # Loggers put their serial in each header; another logger's file has the same layout.
    shape = [re.sub(r"\d{5,}", "", spelling_key(header.text)) + f"[{_stated_unit(header)}]" for header in headers]
    return hashlib.sha256("\n".join(["1", kind.code, *shape]).encode()).hexdigest()[:32]


def _stated_unit(header: Header) -> str | None:
    if header.unit and header.firm and header.unit.quantity != "other":
        return header.unit.symbol
    return None


def _first_rows(lines: list[int]) -> str:
    numbers = ", ".join(map(str, lines[:_LINES_IN_A_NOTE]))
    more = f" and {len(lines) - _LINES_IN_A_NOTE:,} more" if len(lines) > _LINES_IN_A_NOTE else ""
    return f"{_row_or_rows(len(lines))} {numbers}{more}"


def _row_or_rows(count: int) -> str:
    return "row" if count == 1 else "rows"
