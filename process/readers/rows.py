"""The walk down a table's rows, past comments and page breaks, to where it ends."""

import re
from collections.abc import Iterator
from functools import lru_cache

from process.readers.headers import parse_header
from process.readers.matching import fits_meaning, header_rank
from process.readers.numbers import is_number
from process.readers.row_types import has_digit, is_comment, is_unit_row, is_value, padded
from process.readers.skips import SkipReason
from process.readers.table import FileTable, Row
from process.readers.units import find_unit
from process.readers.vocabulary import TABLES, known_meaning

CUT_SHORT = "The file ends in the middle of this row, so it is cut short. Export it again."

_SPLIT_NUMBER = re.compile(r"(?:^|,)[-+]?\d+,\d+(?:[.,]|$)")


def table_rows(table: FileTable, start: int | None = None, stop: int | None = None) -> Iterator[Row]:
    """The rows between two line indexes, as wide as the header, up to where another table starts.

    A row whose cells have left their columns becomes a fault on the table.
    """
    lines = table.sheet.lines
    width = len(table.headers)
    if start is None:
        start = table.found.start
    for index in range(start, min(stop or table.end, table.end)):
        cells = table.split(index)
        if not any(cells) or index + 1 in table.options.without_lines:
            continue
        if is_comment(lines[index]):
            table.skip(index + 1, SkipReason.COMMENT)
        elif not any(cell[:1].isdigit() for cell in cells[::-1]) and _take_as_header(table, index, cells):
            if index >= table.end:
                return
        elif damage := _damage(table, index, cells):
            table.fault(index + 1, None, damage)
        else:
            yield Row(index + 1, padded(cells, width))


def _take_as_header(table: FileTable, index: int, cells: list[str]) -> bool:
    """Deal with a row that is a header or its units, and say whether this one was.

    The table's own header is skipped. That of another table ends this one.
    """
    if cells == table.header_cells and table.found.start > table.found.top:
        if _changes_units(table, index + 1):
            table.end_at(index)
        else:
            table.skip(index + 1, SkipReason.REPEATED_HEADER)
        return True
    if any(map(is_value, cells)):
        return False
    # A row's index is the line number of the row above it.
    if is_unit_row(cells) and index in table.skipped_lines(SkipReason.REPEATED_HEADER)[-1:]:
        return True
    if _changes_units(table, index) and any(map(is_value, _row_above(table, index))):
        table.fault(index + 1, None, "The units change here. Put the header above this row too, or split the file.")
        return True
    if _has_an_allowed_word(table, cells):
        return False
    if sum(map(bool, cells)) < 2 or sum(map(_names_something, cells[:40])) < 2:
        return False
    table.end_at(index)
    return True


def _has_an_allowed_word(table: FileTable, cells: list[str]) -> bool:
    """Whether a cell holds a word that its column takes, such as "shear"."""
    for name, match in table.matches.items():
        meaning = table.meanings[name]
        if meaning.values and match.column < len(cells) and fits_meaning(meaning, cells[match.column]):
            return True
    return False


def _changes_units(table: FileTable, index: int) -> bool:
    """Whether this line gives a column another unit of the same quantity."""
    if index >= len(table.sheet.lines):
        return False
    cells = table.split(index)
    if not is_unit_row(cells):
        return False
    for cell, header in zip(cells, table.headers, strict=False):
        new, old = find_unit(cell), header.unit
        if new and old and new != old and new.quantity == old.quantity:
            return True
    return False


def _row_above(table: FileTable, index: int) -> list[str]:
    """The nearest row above that is not empty, within five lines."""
    for above in reversed(range(max(table.found.start, index - 5), index)):
        cells = table.split(above)
        if any(cells):
            return cells
    return []


@lru_cache(maxsize=4096)
def _names_something(cell: str) -> bool:
    header = parse_header(cell)
    return header.firm or any(header_rank(header, known_meaning(name)) for name in TABLES["meanings"])


def _damage(table: FileTable, index: int, cells: list[str]) -> str | None:
    """What is wrong with the shape of a row, if anything."""
    lines = table.sheet.lines
    if table.is_too_wide(cells) and (table.separator != "," or _splits_a_number(table, lines[index], cells)):
        if not any(map(is_value, cells)):
            return None
        if table.separator == ",":
            cause = "a comma in a number splits it. Put it in quotes"
        else:
            cause = "spaces split a cell. Use tabs"
        return f"The row has more cells than the header: {cause}, or separate with semicolons."
    if _is_shifted(table, cells):
        return "The row has more cells than the header and the other rows. Check its separators."
    if not table.sheet.terminated and index == len(lines) - 1 and _stops_early(table, index, cells):
        return CUT_SHORT
    return None


def _splits_a_number(table: FileTable, line: str, cells: list[str]) -> bool:
    return bool(cells[table.named_width] and _SPLIT_NUMBER.search(line))


def _is_shifted(table: FileTable, cells: list[str]) -> bool:
    """Whether a stray separator has pushed the last number out from under its header.

    It never has in a workbook, where a note beside the table widens every row.
    """
    width = len(table.header_cells)
    if len(cells) <= width or table.sheet.name is not None:
        return False
    if not all(map(is_number, cells[width - 1 : width + 1])) or width - 1 not in table.used_columns():
        return False
    return 2 * sum(len(row) == width for row in table.found.rows) > len(table.found.rows)


def _stops_early(table: FileTable, index: int, cells: list[str]) -> bool:
    """Whether a row of values lacks a column that is read, and that the row above has."""
    if index <= table.found.start:
        return False
    last_used = max(table.used_columns())
    return len(cells) <= last_used < len(table.split(index - 1)) and has_digit(cells[0] + cells[-1])
