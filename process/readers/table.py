"""The table that a reader chose in a file, with all that the reader has to say about it."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, NoReturn

from process.readers import sizes
from process.readers.describing import describe_table
from process.readers.headers import Header, parse_header
from process.readers.locating import find_tables
from process.readers.matching import HeaderRank, chosen_columns, header_rank
from process.readers.numbers import quoted
from process.readers.options import FileReading, Options, Question, ReadingFields, Unreadable
from process.readers.row_types import filled_width
from process.readers.sheets import PADDING, SPACE, FileSheet, align, open_sheets
from process.readers.skips import Skip, SkipReason
from process.readers.table_kinds import TableHead, TableKind, match_table
from process.readers.units import find_unit
from process.rules.errors import Fault, Invalid

_COLUMNS_IN_A_QUESTION = 20
_PREAMBLE_LINES = 200


class Row(NamedTuple):
    """One row's cells. `line` counts from 1, as an editor or a spreadsheet shows it."""

    line: int
    cells: list[str]


class FileTable:
    """The likeliest table of a kind in a file.

    It collects notes, faults and questions as it is read, and `finish` raises them all at once. `end` is the index
    of the line after its last, and moves up if another table turns out to follow.
    """

    def __init__(self, data: bytes, kind: TableKind, options: Options) -> None:
        self.kind = kind
        self.options = options
        self.meanings = {meaning.key: meaning for meaning in kind.meanings}
        self.faults: list[Fault] = []
        self.questions: list[Question] = []
        self.units: dict[str, str] = {}
        self.skipped: dict[Skip, list[int]] = defaultdict(list)
        self._check_named_meanings()

        sheets, self.notes = open_sheets(data, options.encoding)
        self.sheet_names = tuple(sheet.name for sheet in sheets if sheet.name is not None)
        self._candidates = find_tables(self._chosen_sheets(sheets), kind, options)
        if not self._candidates:
            raise Invalid(f"The file holds no table of {kind.label}. Check that it is the right file.")

        self.found = self._candidates[0]
        self.sheet = self.found.sheet
        self.separator = self.found.separator
        self.headers = self.found.headers
        self.end = len(self.sheet.lines)
        self.header_cells = self.sheet.split(self.sheet.lines[self.found.top], self.separator)
        self.named_width = filled_width([header.text for header in self.headers]) or len(self.headers)
        chosen = chosen_columns(self.headers, options.columns)
        self.matches = match_table(kind, self.headers, self.found.rows, chosen)

        self._check_kind()
        self._ask_for_the_sheet()
        self._ask_about_tables_above()
        self._ask_about_lost_choices(chosen)
        self._ask_for_missing_columns()
        self._settle_rivals()
        if self.questions:
            self.refuse()

    def _check_named_meanings(self) -> None:
        unknown = {*self.options.columns, *self.options.units} - set(self.meanings)
        if unknown:
            raise Invalid(f"{quoted(unknown.pop())} is none of {', '.join(self.meanings)}.", field="columns")

    def _chosen_sheets(self, sheets: list[FileSheet]) -> list[FileSheet]:
        name = self.options.sheet
        if not name or not self.sheet_names:
            return sheets
        if name not in self.sheet_names:
            message = f"No sheet is named {quoted(name)}. There are: {', '.join(self.sheet_names)}."
            raise Invalid(message, field="sheet")
        return [sheet for sheet in sheets if sheet.name == name]

    def _check_kind(self) -> None:
        """Refuse a table of another kind, unless the user has mapped its columns and so knows better."""
        if self.options.columns or not self.kind.foreign or not self.kind.is_met_by(self.matches):
            return
        if message := self.kind.foreign(TableHead(self.headers, self.found.rows, self.matches)):
            self.fault(None, None, message)
            self.refuse()

    def _ask_for_the_sheet(self) -> None:
        if len(self.sheet_names) < 2:
            return
        equals = [other for other in self._candidates if other.is_as_good_as(self.found, self.kind)]
        names = list(dict.fromkeys(str(other.sheet.name) for other in equals))
        if len(names) > 1:
            message = f"Several sheets hold {self.kind.label}: {', '.join(map(quoted, names))}. Choose the sheet."
            self.ask(Question("sheet", message, {name: name for name in names}))
        others = [name for name in self.sheet_names if name != self.sheet.name]
        self.notes.append(f"Read the sheet {quoted(str(self.sheet.name))}, and not {', '.join(map(quoted, others))}.")

    def _ask_about_tables_above(self) -> None:
        for other in self._candidates:
            is_alike = other.sheet is self.sheet and other.separator == self.separator
            if is_alike and other.has_rows_before(self.found.top):
                self._ask_between(other.top)

    def _ask_between(self, top: int) -> None:
        """Ask which table is meant, if the one whose header has this index is as good."""
        other = next((each for each in self._candidates if each.sheet is self.sheet and each.top == top), None)
        if other and not self.options.header_line and other.is_as_good_as(self.found, self.kind):
            first, second = sorted((self.found.top + 1, top + 1))
            message = f"There are tables of {self.kind.label} at rows {first} and {second}. Choose the header line."
            self.ask(Question("header_line", message, {line: f"Row {line}" for line in (first, second)}))

    def _ask_about_lost_choices(self, chosen: dict[str, int | None]) -> None:
        for name in self.options.columns:
            if name not in chosen or (chosen[name] is not None and name not in self.matches):
                self.ask_column(name, f"The column chosen for the {self.meanings[name].label} is absent or used twice.")

    def _ask_for_missing_columns(self) -> None:
        for names in self.kind.needs:
            if any(name in self.matches for name in names):
                continue
            labels = " or ".join(self.meanings[name].label for name in names[:2])
            if any(map(self._heads_a_row, names)):
                advice = "A row has that name: transpose the table."
            else:
                advice = f"Is this a file of {self.kind.label}?"
            self.ask_column(names[0], f"No column was recognised as the {labels}. {advice}")

    def _heads_a_row(self, name: str) -> bool:
        return any(header_rank(parse_header(row[0]), self.meanings[name]) >= HeaderRank.WORD for row in self.found.rows)

    def _settle_rivals(self) -> None:
        """Choose between rival columns. Of one reading in two units, take the unconverted one. Ask about any others."""
        for name, match in self.matches.items():
            meaning = self.meanings[name]
            used = self.used_columns()
            rivals = [column for column in match.rivals if column not in used]
            twins = [column for column in rivals if self.found.is_same_in_another_unit(match.column, column)]
            unconverted = [column for column in twins if self.headers[column].unit == find_unit(meaning.unit)]
            if unconverted:
                self.matches[name] = replace(match, column=unconverted[0])
            if len(rivals) > len(twins) and not meaning.incidental:
                self.ask_column(name, f"Several columns could be the {meaning.label}.", [match.column, *rivals])

    def used_columns(self) -> set[int]:
        return {match.column for match in self.matches.values()}

    def title(self, name: str) -> str:
        """A meaning's column as a message cites it."""
        return self.found.title(self.matches[name].column)

    def header(self, name: str) -> Header:
        return self.headers[self.matches[name].column]

    def rank(self, name: str) -> HeaderRank:
        """How surely a header names this meaning."""
        return self.matches[name].rank if name in self.matches else HeaderRank.NONE

    def preamble(self) -> list[str]:
        """The titles and settings just above the header."""
        return self.sheet.lines.between(self.found.top - _PREAMBLE_LINES, self.found.top)

    def cell(self, row: Row, name: str) -> str:
        """A row's cell for a meaning; empty if the table has no such column."""
        match = self.matches.get(name)
        return row.cells[match.column] if match else ""

    def split(self, index: int) -> list[str]:
        """The cells of the line with this index. In padded text, each is put under its header."""
        line = self.sheet.lines[index]
        cells = self.sheet.split(line, self.separator)
        if self.separator in (PADDING, SPACE) and cells and len(cells) != len(self.header_cells):
            # A wide number can eat the padding, and leave one space.
            tight = self.sheet.split(line, SPACE)
            if len(tight) == len(self.header_cells):
                return tight
            if len(cells) < len(self.header_cells) and (PADDING in line or line[0] == SPACE):
                return align(self.sheet.lines[self.found.top], self.header_cells, line, cells)
        return cells

    def is_too_wide(self, cells: list[str]) -> bool:
        """Whether a row runs past the header, with a separator that can also stand inside a cell."""
        return self.separator in (PADDING, SPACE, ",") and any(cells[self.named_width :])

    def end_at(self, index: int) -> None:
        """End this table above another, whose header has this index."""
        self.end = index
        self._ask_between(index)
        self.notes.append(f"Another table starts at row {index + 1}, and was not read.")

    def skip(self, line: int, reason: SkipReason, name: str | None = None) -> None:
        self.skipped_lines(reason, name).append(line)

    def skipped_lines(self, reason: SkipReason, name: str | None = None) -> list[int]:
        return self.skipped[Skip(reason, name)]

    def fault(self, line: int | None, name: str | None, message: str) -> None:
        """Keep a fault for the refusal. Too many end the reading at once."""
        self.faults.append(Fault(message, name, row=line))
        if len(self.faults) == sizes.MAX_FAULTS:
            self.faults.append(Fault(f"Stopped after {sizes.MAX_FAULTS:,} faults."))
            self.refuse()

    def ask(self, question: Question) -> None:
        """Keep a question for the refusal, unless one already asks for the same option."""
        if all((asked.option, asked.meaning) != (question.option, question.meaning) for asked in self.questions):
            self.questions.append(question)

    def ask_column(self, name: str, message: str, columns: list[int] | None = None) -> None:
        """Ask which of these columns, or of all, holds a meaning."""
        offered = columns or range(len(self.headers))
        titles: dict[int | str, str] = {column: self.found.title(column) for column in offered}
        listed = ", ".join(list(titles.values())[:_COLUMNS_IN_A_QUESTION])
        self.ask(Question("columns", f"{message} Choose its column among {listed}.", titles, name))

    def refuse(self) -> NoReturn:
        """Raise the questions, then the faults by row, then those of the whole file."""
        faults = sorted(self.faults, key=lambda fault: fault.row or math.inf)
        raise Unreadable(FileReading(**self._describe()), faults, self.questions)

    def require_rows(self, count: int, fewest: int) -> None:
        """Refuse now if there are faults, questions or too few rows."""
        if count < fewest and not self.faults and not self.questions:
            found = f"only {count} of the {fewest} rows needed" if count else f"a header but no {self.kind.label}"
            self.fault(None, None, f"The table has {found}. Check that the export finished.")
        if self.faults or self.questions:
            self.refuse()

    def finish(self, count: int) -> ReadingFields:
        """The fields of a `FileReading`, for a table that gave `count` rows; or the refusal."""
        self.require_rows(count, 1)
        return self._describe()

    def _describe(self) -> ReadingFields:
        return describe_table(
            self.found,
            self.kind,
            matches=self.matches,
            units=self.units,
            notes=self.notes,
            skipped=self.skipped,
            sheet_names=self.sheet_names,
        )


def either_table(data: bytes, usual: TableKind, other: TableKind, options: Options) -> FileTable:
    """A table of the usual kind, or of a rarer shape of the same thing.

    `other` is tried where `usual` lacks a column, or where the user names a meaning that only it has.
    """
    own = {each.key for each in other.meanings} - {each.key for each in usual.meanings}
    if own & {*options.columns, *options.units}:
        return FileTable(data, other, options)
    try:
        return FileTable(data, usual, options)
    except Unreadable as refusal:
        found = {column.meaning for column in refusal.reading.columns}
        if any(question.option == "columns" and question.meaning not in found for question in refusal.questions):
            with suppress(Invalid):
                return FileTable(data, other, options)
        raise
