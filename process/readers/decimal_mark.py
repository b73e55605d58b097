"""One decimal mark for a whole file."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

from process.readers.headers import unit_for
from process.readers.numbers import quoted, values_by_mark
from process.readers.options import Question
from process.readers.row_types import is_comment
from process.readers.table import FileTable, Row
from process.readers.units import find_unit

MARK_NAMES = {".": "point", ",": "comma"}
_ROWS_WEIGHED = 200
_ROWS_SEARCHED = 5_000
_COLUMNS_WEIGHED = 50


class _DoubtfulCell(NamedTuple):
    """A cell such as 1,234, which is another number under each mark."""

    line: int
    name: str
    text: str


@dataclass
class _Survey:
    """The numbers that read only one way, counted by mark, in the columns that are read and in the others."""

    votes: Counter[str] = field(default_factory=Counter)
    side_votes: Counter[str] = field(default_factory=Counter)
    doubtful: list[_DoubtfulCell] = field(default_factory=list)


def decide_mark(table: FileTable) -> str:
    """The table's decimal mark: by the numbers that read only one way, by what is possible, or by the separator.

    If none of those tells, the user is asked.
    """
    if table.options.decimal_mark:
        return table.options.decimal_mark
    survey = _survey(table)
    if survey.votes:
        [(mark, _)] = survey.votes.most_common(1)
        if mark == ",":
            table.notes.append("Read numbers with a decimal comma.")
        return mark
    if not survey.doubtful:
        return "."
    possible = [mark for mark in MARK_NAMES if all(_is_possible(table, cell, mark) for cell in survey.doubtful)]
    if len(possible) == 1:
        return _noted(table, possible[0], "the other reading gives impossible values")
    if len(survey.side_votes) == 1:
        return _noted(table, next(iter(survey.side_votes)), "other columns use it")
    first = survey.doubtful[0]
    texts = [normalize("NFKC", cell.text) for cell in survey.doubtful]
    written = {mark for mark in MARK_NAMES if any(mark in text for text in texts)}
    if table.separator == "," and written == {"."}:
        return "."
    if table.separator == ";" and written == {","} and not _may_be_thousands(table, first.name):
        return _noted(table, ",", "semicolons separate the cells")
    _ask_for_the_mark(table, first)
    return min(written)


def _survey(table: FileTable) -> _Survey:
    numeric = {match.column: name for name, match in table.matches.items() if table.meanings[name].numeric}
    worded = table.used_columns() - set(numeric)
    width = _COLUMNS_WEIGHED if max(numeric, default=0) < _COLUMNS_WEIGHED else None
    survey = _Survey()
    for count, (line, cells) in enumerate(islice(_rows_with_marks(table), _ROWS_SEARCHED)):
        if survey.votes and count >= _ROWS_WEIGHED:
            break
        for column, cell in enumerate(cells[:width]):
            if column in worded:
                continue
            values = values_by_mark(cell)
            if len(values) == 1:
                votes = survey.votes if column in numeric else survey.side_votes
                votes.update(values.keys())
            elif column in numeric and len(set(values.values())) == 2:
                survey.doubtful.append(_DoubtfulCell(line, numeric[column], cell))
    return survey


def _rows_with_marks(table: FileTable) -> Iterator[Row]:
    """The rows that may hold a decimal mark. Between commas, a decimal comma stands in quotes."""
    lines = table.sheet.lines
    comma = '"' if table.separator == "," else ","
    for start in range(table.found.start, table.end, _ROWS_SEARCHED):
        data, indexes = lines.block(start, min(start + _ROWS_SEARCHED, table.end))
        if b"." not in data and comma.encode() not in data and data.isascii():
            continue
        for index in indexes.tolist():
            line = lines[index]
            if ("." in line or comma in line or not line.isascii()) and not is_comment(line):
                yield Row(index + 1, table.split(index))


def _is_possible(table: FileTable, cell: _DoubtfulCell, mark: str) -> bool:
    """Whether this mark gives the cell a value that its meaning can have."""
    meaning = table.meanings[cell.name]
    value = values_by_mark(cell.text)[mark]
    wanted = find_unit(meaning.unit)
    unit = (
        find_unit(cell.text.lstrip("+-−0123456789.,"))
        or find_unit(table.options.units.get(cell.name))
        or unit_for(table.header(cell.name), meaning)
        or find_unit(table.options.unit)
    )
    if unit and wanted and unit.quantity == wanted.quantity:
        value = unit.convert(value, wanted)
    ceiling = meaning.likely or max(map(abs, meaning.range))
    return abs(value) <= ceiling


def _may_be_thousands(table: FileTable, name: str) -> bool:
    """Whether a comma may group thousands: coupons break at thousands of newtons, and 987 beside 1,234 suggests it."""
    if name in ("peak_load", "strength"):
        return True
    column = table.matches[name].column
    cells = (row[column] for row in table.found.rows if column < len(row))
    return any(len(cell) == 3 and cell.isdigit() for cell in cells)


def _ask_for_the_mark(table: FileTable, cell: _DoubtfulCell) -> None:
    values = values_by_mark(cell.text)
    message = (
        f"{quoted(cell.text)} in row {cell.line} is {values['.']:g} with a decimal point "
        f"and {values[',']:g} with a comma. Choose the decimal mark."
    )
    choices: dict[int | str, str] = {mark: f"Decimal {word}: {values[mark]:g}" for mark, word in MARK_NAMES.items()}
    table.ask(Question("decimal_mark", message, choices))


def _noted(table: FileTable, mark: str, reason: str) -> str:
    table.notes.append(f"Read numbers with a decimal {MARK_NAMES[mark]}, because {reason}.")
    return mark
