"""A possible table, and how likely it is to be the one that is wanted."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from process.readers.headers import Header
from process.readers.matching import ColumnMatch
from process.readers.numbers import quoted, values_by_mark
from process.readers.row_types import filled_width, is_value
from process.readers.sheets import SPACE, FileSheet
from process.readers.table_kinds import TableHead, TableKind


class _Merit(NamedTuple):
    """What speaks for a table that has the columns it needs. Members are compared in this order."""

    sufficient: bool
    supplied: bool  # those columns have values, and the table is of no other kind
    filled_columns: int
    firmly_separated: bool
    sureness: int
    starts_with_values: bool
    matched_columns: int
    tidiness: float
    headed: bool
    fewer_header_rows: int


class _PartialMerit(NamedTuple):
    """What speaks for a table that lacks a column. The best is shown, so that the user can map its columns."""

    sufficient: bool
    several_filled: bool
    starts_with_values: bool
    several_named: bool
    tidiness: float
    rows: int
    headed: bool
    filled_columns: int
    fewer_header_rows: int
    named_columns: int


_NO_MERIT = (False,)
# How many of a merit's members say that a table has what it needs, and then how many columns it fills.
_UP_TO_NEEDS = 2
_UP_TO_COLUMNS = 3


@dataclass(frozen=True, kw_only=True)
class TableCandidate:
    """A possible table. `top` is the index of its header's line, and `start` of the line after the header.

    `rows` are its first few. Of two candidates, that with the greater `merit` is the likelier.
    """

    sheet: FileSheet
    separator: str
    top: int
    start: int
    headers: list[Header]
    rows: list[list[str]]
    matches: dict[str, ColumnMatch]
    merit: tuple[float, ...]

    def title(self, column: int) -> str:
        """A column as a message cites it."""
        text = self.headers[column].text
        return quoted(text) if text else f"column {column + 1}"

    def meets_more_needs_than(self, other: "TableCandidate") -> bool:
        return self.merit[:_UP_TO_NEEDS] > other.merit[:_UP_TO_NEEDS]

    def is_as_good_as(self, best: "TableCandidate", kind: TableKind) -> bool:
        """Whether as many columns were recognised; or both list named things, with all that they need."""
        first = kind.meanings[0]
        is_identifier = not (first.numeric or first.dated)
        both_named = all(first.key in each.matches and each.matches[first.key].rank for each in (self, best))
        compared = _UP_TO_NEEDS if is_identifier and both_named else _UP_TO_COLUMNS
        sufficient = bool(self.merit[0])
        return sufficient and self.merit[:compared] == best.merit[:compared]

    def has_rows_before(self, index: int) -> bool:
        """Whether a row of values comes straight under this header, and above that line."""
        lines = self.sheet.lines.between(self.start, min(index, self.start + 5))
        first = next((line for line in lines if line.strip(" \t,;")), "")
        return self.start > self.top and any(map(is_value, self.sheet.split(first, self.separator)))

    def is_same_in_another_unit(self, first: int, second: int) -> bool:
        """Whether two columns, such as °C and °F, agree in the first rows to within their rounding."""
        one, other = self.headers[first].unit, self.headers[second].unit
        if not (one and other and one != other and one.quantity == other.quantity):
            return False
        agreements = []
        for row in self.rows:
            if len(row) <= max(first, second):
                continue
            converted = [one.convert(value, other) for value in values_by_mark(row[first]).values()]
            written = values_by_mark(row[second]).values()
            if converted and written:
                agreements.append(any(math.isclose(x, y, rel_tol=0.005) for x in converted for y in written))
        return bool(agreements) and all(agreements)


def merit_of(head: TableHead, kind: TableKind, separator: str, header_rows: int) -> tuple[float, ...]:
    """What speaks for a table, as a tuple to compare with that of another."""
    headers, rows, matches = head.headers, head.rows, head.matches
    named = filled_width([header.text for header in headers]) or len(headers)
    tidiness = sum(len(row) >= named >= filled_width(row) for row in rows) / max(len(rows), 1)
    # Splitting at spaces finds a known word in any title.
    if separator == SPACE and tidiness < 0.7:
        return _NO_MERIT
    starts_with_values = bool(rows) and any(map(is_value, rows[0]))
    filled = [match for match in matches.values() if match.filled and match.rank]
    if not kind.is_met_by(matches):
        return _PartialMerit(
            sufficient=False,
            several_filled=len(filled) > 1,
            starts_with_values=starts_with_values,
            several_named=named > 1,
            tidiness=round(tidiness, 1),
            rows=len(rows),
            headed=header_rows > 0,
            filled_columns=len(filled),
            fewer_header_rows=-header_rows,
            named_columns=named,
        )
    is_foreign = bool(kind.foreign and kind.foreign(head))
    with_values = {name for name, match in matches.items() if match.filled}
    return _Merit(
        sufficient=True,
        supplied=kind.is_met_by(with_values) and not is_foreign,
        filled_columns=len(filled),
        firmly_separated=separator != SPACE,
        sureness=sum(_sureness(match, headers[match.column]) for match in filled),
        starts_with_values=starts_with_values,
        matched_columns=len(matches),
        tidiness=round(tidiness, 1),
        headed=header_rows > 0,
        fewer_header_rows=-header_rows,
    )


def _sureness(match: ColumnMatch, header: Header) -> int:
    for_its_unit = 2 if header.firm else 0
    return match.rank + for_its_unit - len(match.rivals)
