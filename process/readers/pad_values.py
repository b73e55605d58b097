"""A step's values for each pad, for whatever fields the recipe has."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from process.readers.cells import Cells
from process.readers.headers import parse_header
from process.readers.locating import Kind
from process.readers.numbers import quoted
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.records import check_unique, records
from process.readers.table import Row, Table
from process.readers.units import find_unit
from process.readers.vocabulary import TABLES, Meaning, any_of, is_missing, keys, meaning


@dataclass(frozen=True)
class PadField:
    """`kind` is number, integer, boolean or text."""

    key: str
    label: str
    unit: str | None = None
    kind: str = "number"


@dataclass(frozen=True, slots=True)
class PadRow:
    """`values` is keyed by field, in the field's unit, and leaves out empty cells."""

    line: int
    pad: str
    values: Mapping[str, float | int | bool | str]


@dataclass(frozen=True, kw_only=True)
class PadValues(FileReading):
    rows: tuple[PadRow, ...]


def read_pad_values(data: bytes, fields: Sequence[PadField], options: Options = NO_OPTIONS) -> PadValues:
    """Whether the pads exist, and whether the values are in their windows, is for the caller to judge."""
    quantities = Counter(unit.quantity for field in fields if (unit := find_unit(field.unit)))
    meanings = tuple(_meaning(field, quantities) for field in fields)
    needs = (("pad",), tuple(field.key for field in fields)) if fields else (("pad",),)
    table = Table(data, Kind("pad values", (meaning("pad"), *meanings), needs), options)
    rows = records(table, "pad")
    cells = Cells(table)
    pads = []
    for row in rows:
        if all(is_missing(table.cell(row, field.key)) for field in fields):
            table.skip(row.line, "pads with no values")
            continue
        values = {field.key: value for field in fields if (value := _value(cells, row, field)) is not None}
        pads.append(PadRow(row.line, cells.text(row, "pad") or "", values))
    check_unique(table, "pad", ((row.line, row.pad or None) for row in pads), required=True)
    return PadValues(rows=tuple(pads), **table.finish(len(pads)))


def _meaning(field: PadField, quantities: Counter[str]) -> Meaning:
    stem = parse_header(field.key).name if field.unit else field.key
    words = [field.label, stem, *TABLES["fields"].get(stem, ())]
    unit = find_unit(field.unit)
    return Meaning(
        key=field.key,
        label=field.label,
        names=keys([field.key, *words]),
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
