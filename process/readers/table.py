"""The one tolerant table reader: finds the table in a file, and walks its rows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn

from process.readers import sizes
from process.readers.describing import describe
from process.readers.headers import FALLBACK, WORD, Header, holds, parse_header, rank
from process.readers.locating import Candidate, Kind, chosen_columns, find_tables, is_same_in_another_unit, match_table
from process.readers.numbers import is_number, quoted
from process.readers.options import FileReading, Options, Question, Unreadable
from process.readers.row_types import is_comment, is_unit_row, is_value
from process.readers.sheets import PADDING, SPACE, align, open_sheets
from process.readers.units import find_unit
from process.readers.vocabulary import TABLES, meaning
from process.rules.errors import Fault, Invalid

CUT_SHORT = "The file ends in the middle of this row, so it is cut short. Export it again."
REPEATED_HEADERS = "repeated headers"

_SPLIT_NUMBER = re.compile(r"(?:^|,)[-+]?\d+,\d+(?:[.,]|$)")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table:
    """Collects notes, faults and questions as an interpreter reads it; `finish` raises them all at once."""

    def __init__(self, data: bytes, kind: Kind, options: Options) -> None:
        self.kind, self.options = kind, options
        self.meanings = {meaning.key: meaning for meaning in kind.meanings}
        self.faults: list[Fault] = []
        self.questions: list[Question] = []
        self.units: dict[str, str] = {}
        self.skipped: dict[str, list[int]] = defaultdict(list)
        for name in {*options.columns, *options.units} - set(self.meanings):
            raise Invalid(f"{quoted(name)} is none of {', '.join(self.meanings)}.", field="columns")
        sheets, self.notes = open_sheets(data, options.encoding)
        self.sheet_names = tuple(sheet.name for sheet in sheets if sheet.name is not None)
        if options.sheet and self.sheet_names:
            sheets = [sheet for sheet in sheets if sheet.name == options.sheet]
            if not sheets:
                raise Invalid(
                    f"No sheet is named {quoted(options.sheet)}. There are: {', '.join(self.sheet_names)}.",
                    field="sheet",
                )
        self._candidates = find_tables(sheets, kind, options)
        if not self._candidates:
            raise Invalid(f"The file holds no table of {kind.name}. Check that it is the right file.")
        self.found = self._candidates[0]
        self.sheet, self.separator, self.headers = self.found.sheet, self.found.separator, self.found.headers
        self.end = len(self.sheet.lines)
        self._names = self.sheet.split(self.sheet.lines[self.found.top], self.separator)
        self.named_width = max(
            (i + 1 for i, header in enumerate(self.headers) if header.text), default=len(self.headers)
        )
        chosen = chosen_columns(self.headers, options.columns)
        self.matches = match_table(kind, self.headers, self.found.rows, chosen)
        self._check_kind()
        self._check_sheet()
        for other in self._candidates:
            if (
                other.sheet is self.sheet
                and other.separator == self.separator
                and other.has_rows_before(self.found.top)
            ):
                self._ask_between(other.top)
        self._check_columns(chosen)

    def _check_sheet(self) -> None:
        if len(self.sheet_names) < 2:
            return
        equals = [other for other in self._candidates if self._is_as_good(other)]
        names = list(dict.fromkeys(str(other.sheet.name) for other in equals))
        if len(names) > 1:
            message = f"Several sheets hold {self.kind.name}: {', '.join(map(quoted, names))}. Choose the sheet."
            self.ask(Question("sheet", message, {name: name for name in names}))
        others = [name for name in self.sheet_names if name != self.sheet.name]
        self.notes.append(f"Read the sheet {quoted(str(self.sheet.name))}, and not {', '.join(map(quoted, others))}.")

    def _check_columns(self, chosen: dict[str, int | None]) -> None:
        for name in self.options.columns:
            if name not in chosen or (chosen[name] is not None and name not in self.matches):
                self.ask_column(name, f"The column chosen for the {self.meanings[name].label} is absent or used twice.")
        for names in self.kind.needs:
            if not any(name in self.matches for name in names):
                labels = " or ".join(self.meanings[name].label for name in names[:2])
                firsts = [parse_header(row[0]) for row in self.found.rows]
                is_turned = any(rank(first, self.meanings[name]) >= WORD for first in firsts for name in names)
                advice = (
                    "A row has that name: transpose the table." if is_turned else f"Is this a file of {self.kind.name}?"
                )
                self.ask_column(names[0], f"No column was recognised as the {labels}. {advice}")
        for name, match in self.matches.items():
            rivals = [c for c in match.rivals if all(other.column != c for other in self.matches.values())]
            if twins := [column for column in rivals if is_same_in_another_unit(self.found, match.column, column)]:
                own = (c for c in twins if self.headers[c].unit == find_unit(self.meanings[name].unit))
                self.matches[name] = replace(match, column=next(own, match.column))
            if len(rivals) > len(twins) and not self.meanings[name].incidental:
                self.ask_column(
                    name, f"Several columns could be the {self.meanings[name].label}.", [match.column, *rivals]
                )
        if self.questions:
            self.refuse()

    def _check_kind(self) -> None:
        """A user who has mapped the columns knows better."""
        foreign = None if self.options.columns else self.kind.foreign
        has_needs = all(any(name in self.matches for name in names) for names in self.kind.needs)
        if foreign and has_needs and (message := foreign(self.headers, self.found.rows, self.matches)):
            self.fault(None, None, message)
            self.refuse()

    def title(self, column: int) -> str:
        return quoted(self.headers[column].text) if self.headers[column].text else f"column {column + 1}"

    def header(self, name: str) -> Header:
        return self.headers[self.matches[name].column]

    def is_fallback(self, name: str) -> bool:
        return name in self.matches and self.matches[name].rank == FALLBACK

    def preamble(self) -> list[str]:
        """The titles and settings just above the header."""
        return self.sheet.lines.between(self.found.top - 200, self.found.top)

    def cell(self, row: Row, name: str) -> str:
        match = self.matches.get(name)
        return row.cells[match.column] if match else ""

    def split(self, index: int) -> list[str]:
        line = self.sheet.lines[index]
        cells = self.sheet.split(line, self.separator)
        if self.separator in (PADDING, SPACE) and 0 < len(cells) != len(self._names):
            # A wide number can eat the padding, and leave one space.
            tight = self.sheet.split(line, SPACE)
            if len(tight) == len(self._names):
                return tight
            if len(cells) < len(self._names) and (PADDING in line or line[0] == SPACE):
                return align(self.sheet.lines[self.found.top], self._names, line, cells)
        return cells

    def rows(self, start: int | None = None, stop: int | None = None) -> Iterator[Row]:
        """The rows between two line indexes, as wide as the header, up to where another table starts."""
        lines, width = self.sheet.lines, len(self.headers)
        for index in range(self.found.start if start is None else start, min(stop or self.end, self.end)):
            cells = self.split(index)
            if not any(cells) or index + 1 in self.options.without_lines:
                continue
            if is_comment(lines[index]):
                self.skip(index + 1, "comments")
            elif not any(cell[:1].isdigit() for cell in cells[::-1]) and self._interrupts(index, cells):
                if index >= self.end:
                    return
            elif self._is_whole(index, cells):
                yield Row(index + 1, cells + [""] * (width - len(cells)))

    def _interrupts(self, index: int, cells: list[str]) -> bool:
        """Whether this row is a header: the table's own again, or the first of another table, which ends this one."""
        if cells == self._names and self.found.start > self.found.top:
            if self._changes_units(index + 1):
                return self._end_at(index)
            self.skip(index + 1, REPEATED_HEADERS)
            return True
        if any(map(is_value, cells)):
            return False
        if is_unit_row(cells) and index in self.skipped[REPEATED_HEADERS][-1:]:
            return True
        if self._changes_units(index) and any(map(is_value, self._row_above(index))):
            self.fault(index + 1, None, "The units change here. Put the header above this row too, or split the file.")
            return True
        worded = ((self.meanings[name], match.column) for name, match in self.matches.items())
        if any(one.values and column < len(cells) and holds(one, cells[column]) for one, column in worded):
            return False
        if sum(map(bool, cells)) < 2 or sum(_names_something(cell) for cell in cells[:40]) < 2:
            return False
        return self._end_at(index)

    def _changes_units(self, index: int) -> bool:
        cells = self.split(index) if index < len(self.sheet.lines) else []
        units = (find_unit(cell) for cell in cells) if is_unit_row(cells) else ()
        pairs = zip(units, (header.unit for header in self.headers), strict=False)
        return any(new and old and new != old and new.quantity == old.quantity for new, old in pairs)

    def _row_above(self, index: int) -> list[str]:
        rows = (self.split(above) for above in range(index - 1, max(self.found.start, index - 5) - 1, -1))
        return next(filter(any, rows), [])

    def _end_at(self, index: int) -> bool:
        self.end = index
        self._ask_between(index)
        self.notes.append(f"Another table starts at row {index + 1}, and was not read.")
        return True

    def _ask_between(self, top: int) -> None:
        other = next((c for c in self._candidates if c.sheet is self.sheet and c.top == top), None)
        if other and not self.options.header_line and self._is_as_good(other):
            lines = sorted((self.found.top + 1, top + 1))
            message = f"There are tables of {self.kind.name} at rows {lines[0]} and {lines[1]}. Choose the header line."
            self.ask(Question("header_line", message, {line: f"Row {line}" for line in lines}))

    def _is_as_good(self, other: Candidate) -> bool:
        """As many columns were recognised; or both list named things, with all that they need."""
        first = self.kind.meanings[0]
        named = all(first.key in c.matches and c.matches[first.key].rank for c in (self.found, other))
        compared = 2 if named and not (first.numeric or first.dated) else 3
        return other.sufficient and other.merit[:compared] == self.found.merit[:compared]

    def _is_whole(self, index: int, cells: list[str]) -> bool:
        lines = self.sheet.lines
        if self.is_too_wide(cells) and (self.separator != "," or self._splits_a_number(lines[index], cells)):
            if not any(map(is_value, cells)):
                return True
            cause = (
                "a comma in a number splits it. Put it in quotes"
                if self.separator == ","
                else "spaces split a cell. Use tabs"
            )
            self.fault(
                index + 1, None, f"The row has more cells than the header: {cause}, or separate with semicolons."
            )
            return False
        if self._is_shifted(cells):
            self.fault(
                index + 1, None, "The row has more cells than the header and the other rows. Check its separators."
            )
            return False
        if index == len(lines) - 1 > self.found.start and not self.sheet.terminated:
            used = max(match.column for match in self.matches.values())
            if len(cells) <= used < len(self.split(index - 1)) and any(map(str.isdigit, cells[0] + cells[-1])):
                self.fault(index + 1, None, CUT_SHORT)
                return False
        return True

    def _is_shifted(self, cells: list[str]) -> bool:
        """A stray separator pushes the last number out from under its header. A sheet's notes widen every row."""
        width = len(self._names)
        if len(cells) <= width or self.sheet.name is not None or not all(map(is_number, cells[width - 1 : width + 1])):
            return False
        is_last_read = any(match.column == width - 1 for match in self.matches.values())
        return is_last_read and 2 * sum(len(row) == width for row in self.found.rows) > len(self.found.rows)

    def is_too_wide(self, cells: list[str]) -> bool:
        return self.separator in (PADDING, SPACE, ",") and any(cells[self.named_width :])

    def _splits_a_number(self, line: str, cells: list[str]) -> bool:
        return bool(cells[self.named_width] and _SPLIT_NUMBER.search(line))

    def skip(self, line: int, what: str) -> None:
        self.skipped[what].append(line)

    def fault(self, line: int | None, name: str | None, message: str) -> None:
        self.faults.append(Fault(message, name, row=line))
        if len(self.faults) == sizes.MAX_FAULTS:
            self.faults.append(Fault(f"Stopped after {sizes.MAX_FAULTS:,} faults."))
            self.refuse()

    def ask(self, question: Question) -> None:
        if all((asked.option, asked.meaning) != (question.option, question.meaning) for asked in self.questions):
            self.questions.append(question)

    def ask_column(self, name: str, message: str, columns: list[int] | None = None) -> None:
        titles: dict[int | str, str] = {column: self.title(column) for column in columns or range(len(self.headers))}
        listed = ", ".join(list(titles.values())[:20])
        self.ask(Question("columns", f"{message} Choose its column among {listed}.", titles, name))

    def refuse(self) -> NoReturn:
        raise Unreadable(FileReading(**describe(self)), sorted(self.faults, key=lambda f: f.row or 1e9), self.questions)

    def require_rows(self, count: int, fewest: int) -> None:
        """Refuse now, if there is reason to."""
        if count < fewest and not self.faults and not self.questions:
            found = f"only {count} of the {fewest} rows needed" if count else f"a header but no {self.kind.name}"
            self.fault(None, None, f"The table has {found}. Check that the export finished.")
        if self.faults or self.questions:
            self.refuse()

    def finish(self, count: int) -> dict[str, Any]:
        """The fields of a `FileReading`, for a table that gave `count` rows; or the refusal."""
        self.require_rows(count, 1)
        return describe(self)


def either_table(data: bytes, usual: Kind, other: Kind, options: Options) -> Table:
    """`other` is a rarer shape of the same thing, tried where `usual` lacks a column or the user maps its own."""
    own = {each.key for each in other.meanings} - {each.key for each in usual.meanings}
    if own & {*options.columns, *options.units}:
        return Table(data, other, options)
    try:
        return Table(data, usual, options)
    except Unreadable as refusal:
        found = {column.meaning for column in refusal.reading.columns}
        if any(question.option == "columns" and question.meaning not in found for question in refusal.questions):
            with suppress(Invalid):
                return Table(data, other, options)
        raise


@lru_cache(maxsize=4096)
def _names_something(cell: str) -> bool:
    header = parse_header(cell)
    return header.firm or any(rank(header, meaning(name)) for name in TABLES["meanings"])
