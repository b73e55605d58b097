"""The rows of a table of samples: a curve, a log or a profile."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from process.readers.blocks import Floats, parse_columns, parse_numbers
from process.readers.cells import Cells
from process.readers.numbers import is_number
from process.readers.row_types import has_digit, is_summary, is_value
from process.readers.rows import CUT_SHORT, table_rows
from process.readers.skips import Skip, SkipReason
from process.readers.table import Row
from process.readers.units import find_unit
from process.readers.vocabulary import is_missing

_BLOCK_LINES = 8_192
_FEWEST_IN_A_BLOCK = 16
_ROWS_COMPARED = 20
_FAILED_VALUE = re.compile(r"nan|inf|#[A-Z/0]+[!?]?", re.IGNORECASE)
_LINE_OF_TEXT = re.compile(rb'\n[ "]*+[^-+\d.,;\t]')


class NumberColumns(NamedTuple):
    """The numbers of a table of samples, and the line that each row is on.

    `values` has a read-only array for each meaning that has numbers. Incidental ones may hold NaN.
    """

    lines: NDArray[np.int64]
    values: dict[str, Floats]


def read_series(cells: Cells, names: Sequence[str], *, dropouts: bool = False) -> NumberColumns:
    """Read the numbers of those of these meanings that the table has.

    With `dropouts`, a word in place of a number is a sensor's way to say that it had none.
    """
    return _Walk(cells, [name for name in names if name in cells.table.matches], dropouts).series()


def thin(values: Floats, most: int = 2_000) -> NDArray[np.intp]:
    """Indexes of about `most` values to plot, which keep both ends and every peak and trough that would show."""
    if len(values) <= most:
        return np.arange(len(values))
    size = math.ceil(2 * len(values) / most)
    groups = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(groups)) * size
    return np.unique(np.r_[0, starts + groups.argmin(axis=1), starts + groups.argmax(axis=1), len(values) - 1])


class _Walk:
    """One pass down a table: in blocks where the lines are plain, and cell by cell where they are not.

    A block has a row for each line, with the line's number and then a value for each of `names`.
    """

    def __init__(self, cells: Cells, names: list[str], dropouts: bool) -> None:
        table = cells.table
        self.cells = cells
        self.table = table
        self.dropouts = dropouts
        self.names = [name for name in names if table.matches[name].filled or not table.meanings[name].incidental]
        self.needed = [name for name in self.names if not table.meanings[name].incidental]
        firsts = [row[0] for row in table.found.rows]
        self.starts_with_values = any(map(is_value, firsts[:1])) or 2 * sum(map(is_value, firsts)) > len(firsts)

    def series(self) -> NumberColumns:
        table = self.table
        parts = [np.empty((0, len(self.names) + 1))]
        # The last line may be cut short, which only the slow way notices.
        last = max(table.found.start, table.end - 1)
        for start in range(table.found.start, last, _BLOCK_LINES):
            parts += self._read(start, min(start + _BLOCK_LINES, last))
        if self._is_cut_short(last):
            table.fault(last + 1, None, CUT_SHORT)
        else:
            parts.append(self._slowly(last, last + 1))
        lines = np.concatenate([part[:, 0] for part in parts], dtype=np.int64, casting="unsafe")
        values = {}
        for place, name in enumerate(self.names, start=1):
            column = np.concatenate([part[:, place] for part in parts])
            column.flags.writeable = False
            if name in self.needed or not np.isnan(column).all():
                values[name] = column
        return NumberColumns(lines, values)

    def _is_cut_short(self, last: int) -> bool:
        """Whether the last line has no end, and fewer cells or decimals than the rows above, which all agree."""
        table = self.table
        if table.sheet.terminated or last >= table.end or last - _ROWS_COMPARED < table.found.start:
            return False
        above = {self._length(index) for index in range(last - _ROWS_COMPARED, last)}
        if len(above) > 1 or self._length(last) >= above.pop():
            return False
        cells = table.split(last)
        return bool(cells) and has_digit(cells[0][:2])

    def _length(self, index: int) -> tuple[int, int]:
        """A line's count of cells, and of decimals in the last of them."""
        cells = self.table.split(index) or [""]
        _, _, decimals = cells[-1].partition(self.cells.mark)
        return len(cells), len(decimals)

    def _read(self, start: int, stop: int) -> Iterator[Floats]:
        """The blocks between two line indexes. One with an odd line is divided until that line is found."""
        if start >= self.table.end:
            return
        if (block := self._at_once(start, min(stop, self.table.end))) is not None:
            yield block
        elif stop - start <= _FEWEST_IN_A_BLOCK:
            yield self._slowly(start, stop)
        else:
            size = math.ceil((stop - start) / 8)
            for first in range(start, stop, size):
                yield from self._read(first, min(first + size, stop))

    def _at_once(self, start: int, stop: int) -> Floats | None:
        """These lines as one block, or None if any of them needs a closer look."""
        table = self.table
        data, indexes = table.sheet.lines.block(start, stop)
        if not data or any(self.cells.units.unit_column(name) is not None for name in self.names):
            return None
        values = self._parse(data, table.split(int(indexes[0])))
        if values is None or len(values) != len(indexes):
            return None
        block = np.empty((len(indexes), len(self.names) + 1), order="F")
        block[:, 0], block[:, 1:] = indexes + 1, values
        for name, column in zip(self.names, block.T[1:], strict=True):
            meaning, unit = table.meanings[name], self.cells.units.unit(name)
            if unit is None:
                column[:] = np.nan
                continue
            wanted = find_unit(meaning.unit)
            if wanted and unit != wanted:
                self.cells.units.note_conversion(name, unit)
                with np.errstate(over="ignore", invalid="ignore"):
                    column[:] = unit.convert(column, wanted).round(12)
            low, high = meaning.range
            if not low <= column.min() <= column.max() <= high:
                return None
        return block

    def _parse(self, data: bytes, first: list[str]) -> Floats | None:
        """The numbers of these lines, as written. Each must have as many cells as the `first` has."""
        table, mark = self.table, self.cells.mark
        columns = [table.matches[name].column for name in self.names]
        has_bare_numbers = all(column < len(first) and first[column][-1:].isdigit() for column in columns)
        if table.is_too_wide(first) or not has_bare_numbers:
            return None
        if table.separator.startswith(" ") and any(" " in cell or not cell for cell in first):
            return None
        filled = sum(map(bool, first))
        if all(first[:filled]):
            numbers = parse_numbers(data, table.separator, mark, len(first), filled)
            if numbers is not None:
                return numbers[:, columns]
        if b"#" in data or b"//" in data or (self.starts_with_values and _LINE_OF_TEXT.search(b"\n" + data)):
            return None
        return parse_columns(data, table.separator, mark, columns, len(first))

    def _slowly(self, start: int, stop: int) -> Floats:
        """These lines as one block, read cell by cell."""
        rows = []
        for row in table_rows(self.table, start, stop):
            if skip := self._reason_to_skip(row):
                self.table.skip(row.line, skip.reason, skip.meaning)
            else:
                rows.append([row.line, *(self.cells.number(row, name) for name in self.names)])
        return np.array(rows, dtype=float).reshape(-1, len(self.names) + 1)

    def _reason_to_skip(self, row: Row) -> Skip | None:
        table, first = self.table, row.cells[0]
        if not (is_missing(first) or is_value(first) or _FAILED_VALUE.fullmatch(first)):
            if is_summary(first):
                return Skip(SkipReason.STATISTIC)
            # A word is a remark, but "1O.5" is a slip.
            if (self.starts_with_values or not any(row.cells[1:])) and first[0] not in "+-.0123456789":
                return Skip(SkipReason.REMARK)
        for name in self.needed:
            cell = table.cell(row, name)
            if is_number(cell):
                continue
            is_event = not has_digit(cell) and (self.dropouts or not all(row.cells[: table.named_width]))
            if is_missing(cell) or cell.lower() == "nan" or is_event:
                return Skip(SkipReason.NO_VALUE, name)
        return None
