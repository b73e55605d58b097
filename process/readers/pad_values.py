"""A step's values for each pad, for whatever fields the recipe has."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from process.readers.cells import Cells
from process.readers.headers import parse_header
from process.readers.lists import check_unique, list_rows
from process.readers.numbers import quoted
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.skips import SkipReason
from process.readers.table import FileTable, Row
from process.readers.table_kinds import TableKind
from process.readers.units import find_unit
from process.readers.vocabulary import TABLES, Meaning, any_of, is_missing, known_meaning, spelling_keys


@dataclass(frozen=True)
class PadField:
    """A value that a step records for each pad. `kind` is number, integer, boolean or text."""

    key: str
    label: str
    unit: str | None = None
    kind: str = "number"


@dataclass(frozen=True, slots=True)
class PadRow:
    """One pad's values. `values` is keyed by field, in the field's unit, and leaves out empty cells."""

    line: int
    pad: str
    values: Mapping[str, float | int | bool | str]


@dataclass(frozen=True, kw_only=True)
class PadValueTable(FileReading):
    """A table of values for each pad, as it was read."""

    rows: tuple[PadRow, ...]


def read_pad_values(data: bytes, fields: Sequence[PadField], options: Options = NO_OPTIONS) -> PadValueTable:
    """Read these fields for each pad.

    Whether the pads exist, and whether the values are in their windows, is for the caller to judge.
    """
    table = FileTable(data, _table_kind(fields), options)
    rows = list_rows(table, "pad")
    cells = Cells(table)
    pads = []
    for row in rows:
        if all(is_missing(table.cell(row, field.key)) for field in fields):
            table.skip(row.line, SkipReason.EMPTY_PAD)
            continue
        values = {}
        for field in fields:
            value = _value(cells, row, field)
            if value is not None:
                values[field.key] = value
        pads.append(PadRow(row.line, cells.text(row, "pad") or "", values))
    check_unique(table, "pad", ((row.line, row.pad or None) for row in pads))
    return PadValueTable(rows=tuple(pads), **table.finish(len(pads)))


def _table_kind(fields: Sequence[PadField]) -> TableKind:
    """A table with a column of pads, and one for at least one of the fields."""
    units = [find_unit(field.unit) for field in fields]
    quantities = Counter(unit.quantity for unit in units if unit)
    needs: list[tuple[str, ...]] = [("pad",)]
    if fields:
        needs.append(tuple(field.key for field in fields))
    return TableKind(
        code="pad values",
        label="pad values",
        meanings=(known_meaning("pad"), *(_meaning(field, quantities) for field in fields)),
        needs=tuple(needs),
    )


def _meaning(field: PadField, quantities: Counter[str]) -> Meaning:
    """How a field's column is known. Its unit alone tells it only if no other field measures the same quantity."""
    stem = parse_header(field.key).name if field.unit else field.key
    words = [field.label, stem, *TABLES["fields"].get(stem, ())]
    unit = find_unit(field.unit)
    return Meaning(
        key=field.key,
        label=field.label,
        names=spelling_keys([field.key, *words]),
        words=any_of(words),
        never=("demanded",),
        numeric=field.kind in ("number", "integer"),
        unit=field.unit or None,
        by_unit=bool(unit and quantities[unit.quantity] == 1),
        values="boolean" if field.kind == "boolean" else None,
    )


def _value(cells: Cells, row: Row, field: PadField) -> float | int | bool | str | None:
    if field.kind == "boolean":
        word = cells.word(row, field.key)
        return None if word is None else word == "true"
    if field.kind == "text":
        return cells.text(row, field.key)
    number = cells.number(row, field.key)
    if number is None or field.kind != "integer":
        return number
    if not number.is_integer():
        cells.table.fault(row.line, field.key, f"{quoted(cells.table.cell(row, field.key))} is not a whole number.")
    return int(number)
