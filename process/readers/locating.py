"""Where the table is: every line near the top of every sheet is tried as its header, with every separator."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from process.readers import sizes
from process.readers.candidates import TableCandidate, merit_of
from process.readers.headers import Header, parse_header
from process.readers.matching import chosen_columns
from process.readers.options import Options
from process.readers.row_types import filled_width, is_comment, is_heading, is_summary, is_unit_row, is_value, padded
from process.readers.sheets import PADDING, SEPARATORS, SPACE, FileSheet, align
from process.readers.table_kinds import TableHead, TableKind, match_table
from process.readers.units import find_unit
from process.readers.vocabulary import fold_words, word_group

SEARCHED_LINES = 1_000
_SEARCHED_CHARACTERS = 500_000
_SAMPLE_ROWS = 12
_MOST_HEADERS = 300
_COMMENT_MARK = re.compile(r"^\s*(?:#+|//|%) +")
_NUMBERS_APART = re.compile(r"^-?\d+[\t; ]+-?\d+$")
_LETTERS = re.compile(r"[^\W\deE]")


def find_tables(sheets: Sequence[FileSheet], kind: TableKind, options: Options) -> list[TableCandidate]:
    """Possible tables, the likeliest first."""
    found: list[TableCandidate] = []
    for sheet in sheets:
        lines = _top_lines(sheet, options.header_line, _SEARCHED_CHARACTERS // len(sheets) + 20_000)
        for separator in _separators(sheet, lines):
            found += _HeaderSearch(sheet, separator, lines, kind, options).candidates()
    return sorted(_without_repeats(found), key=lambda candidate: candidate.merit, reverse=True)


def _top_lines(sheet: FileSheet, header_line: int | None, most_characters: int) -> dict[int, str]:
    """The lines near the top that hold anything, by index."""
    lines = {}
    room = most_characters
    first = max(0, (header_line or 1) - 1)
    for index in range(first, min(len(sheet.lines), first + SEARCHED_LINES)):
        if room <= 0:
            break
        line = sheet.lines[index]
        if line.strip(" \t,;"):
            lines[index] = line
            room -= len(line)
    return lines


def _separators(sheet: FileSheet, lines: dict[int, str]) -> list[str]:
    """The separators worth trying. A workbook's sheets were written with tabs."""
    if sheet.name is not None:
        return ["\t"]
    text = "\n".join(lines.values())
    return [separator for separator in SEPARATORS if separator == "\t" or separator in text]


def _without_repeats(candidates: list[TableCandidate]) -> list[TableCandidate]:
    """Drop each header that comes again. It continues the first table, however tidy the rows under it are."""
    firsts: dict[object, TableCandidate] = {}
    for candidate in candidates:
        named = tuple((header.text, header.unit) for header in candidate.headers if header.text)
        place = (candidate.sheet.name, candidate.separator, named or candidate.top)
        if place not in firsts or candidate.meets_more_needs_than(firsts[place]):
            firsts[place] = candidate
    return list(firsts.values())


class _HeaderSearch:
    """One sheet's top lines, split by one separator. A position counts among those lines, and an index among all."""

    def __init__(
        self, sheet: FileSheet, separator: str, lines: dict[int, str], kind: TableKind, options: Options
    ) -> None:
        self.sheet = sheet
        self.separator = separator
        self.kind = kind
        self.options = options
        self.indexes = list(lines)
        self.lines = list(lines.values())
        self.cells = _splitter(sheet, separator, self.lines)

    def candidates(self) -> Iterator[TableCandidate]:
        """A table under each line that could be a header, and one with no header where values come first."""
        headers_seen = 0
        values_seen = 0
        for position, line in enumerate(self.lines[:1] if self.options.header_line else self.lines):
            has_letters = bool(_LETTERS.search(line))
            if not has_letters and (values_seen > 1 or position > _SAMPLE_ROWS * 10):
                continue
            names = self.cells(position)
            if _has_stronger_separator(self.sheet, names, self.separator):
                continue
            if not (has_letters and is_heading(names)):
                values_seen += 1
                if self._starts_without_header(position, values_seen):
                    yield self._candidate(position, [""] * filled_width(names), after=position)
                continue
            if all(find_unit(name) or not name for name in names) and self._is_under_a_header(position):
                continue
            headers_seen += 1
            if headers_seen > _MOST_HEADERS:
                return
            yield self._candidate(position, names, after=position + 1)
            if position + 2 < len(self.lines):
                stacked = _stacked(names, self.cells(position + 1), self.cells(position + 2))
                if stacked:
                    yield self._candidate(position, stacked, after=position + 2)

    def _starts_without_header(self, position: int, values_seen: int) -> bool:
        """Whether this is the first row of values, or an early one that is twice as wide as the row above."""
        if values_seen >= 20:
            return False
        if values_seen > 1 and 2 * filled_width(self.cells(position - 1)) > filled_width(self.cells(position)):
            return False
        return not is_comment(self.lines[position]) and not self._is_under_a_header(position)

    def _is_under_a_header(self, position: int) -> bool:
        if not position or self.options.header_line:
            return False
        above = self.cells(position - 1)
        fewest_names = max(2, min(3, filled_width(self.cells(position))))
        return is_heading(above) and sum(map(bool, above)) >= fewest_names

    def _candidate(self, position: int, names: list[str], after: int) -> TableCandidate:
        """The table whose header has these names, and takes the lines from `position` to before `after`."""
        units: list[str] = []
        if any(names):
            units, after = self._unit_row(after)
        if self.separator in (PADDING, SPACE) and 0 < len(units) < len(names):
            units = align(self.lines[position], names, self.lines[after - 1], units)
        below = range(after, min(len(self.lines), after + 3 * _SAMPLE_ROWS))
        rows = _first_rows(self.cells(each) for each in below if not is_comment(self.lines[each]))
        headers = _headers(names, units, rows)
        # A mapping by number belongs to the table that was offered, so it has no say in which that is.
        named = {name: column for name, column in self.options.columns.items() if isinstance(column, str)}
        matches = match_table(self.kind, headers, rows, chosen_columns(headers, named))
        header_rows = after - position
        top = self.indexes[position]
        return TableCandidate(
            sheet=self.sheet,
            separator=self.separator,
            top=top,
            start=self.indexes[after - 1] + 1 if header_rows else top,
            headers=headers,
            rows=rows,
            matches=matches,
            merit=merit_of(TableHead(headers, rows, matches), self.kind, self.separator, header_rows),
        )

    def _unit_row(self, after: int) -> tuple[list[str], int]:
        """The row of units, which some machines put below a row or two of parameters, and where the data start."""
        for position in range(after, min(after + 3, len(self.lines))):
            cells = self.cells(position)
            if not is_unit_row(cells):
                continue
            if position == after or word_group("unit_label").search(fold_words(cells[0])):
                return cells, position + 1
            break
        return [], after


def _splitter(sheet: FileSheet, separator: str, lines: list[str]) -> Callable[[int], list[str]]:
    """A function from a position to that line's cells. It remembers them, since each is asked for many times."""

    @lru_cache(maxsize=64)
    def cells(position: int) -> list[str]:
        return sheet.split(_COMMENT_MARK.sub("", lines[position]), separator)[: sizes.MAX_COLUMNS]

    return cells


def _headers(names: list[str], units: list[str], rows: list[list[str]]) -> list[Header]:
    """A header for each column, also for those that only the rows have."""
    if _lacks_the_counter(names, units, rows):
        names, units = ["", *names], ["", *units]
    names = padded(names, max(map(filled_width, rows), default=0))
    units = padded(units, len(names))
    return [parse_header(name, unit) for name, unit in zip(names, units, strict=False)]


def _lacks_the_counter(names: list[str], units: list[str], rows: list[list[str]]) -> bool:
    """Whether each name stands one to the left. R numbers its rows in a first column with no cell in the header."""
    if len(rows) < 2 or not names:
        return False
    if not all(row[0] == str(number) and filled_width(row) == len(names) + 1 for number, row in enumerate(rows, 1)):
        return False
    unit = parse_header(names[0], *units[:1]).unit
    return unit is not None and unit.quantity in ("force", "stress", "temperature")


def _has_stronger_separator(sheet: FileSheet, names: list[str], separator: str) -> bool:
    """Whether these cells show that another separator divides the line."""
    if sheet.name is not None:
        return False
    if len(names) == 1:
        return separator != "\t" or any(mark in names[0] for mark in ";|") or names[0].count(",") > 1
    if separator == ",":
        return any(_NUMBERS_APART.search(name) for name in names)
    return separator in (PADDING, SPACE) and any(mark in name for name in names for mark in ";|")


def _first_rows(rows: Iterator[list[str]]) -> list[list[str]]:
    """A sample of a table's rows, without statistics, up to where another row of units stands."""
    sample: list[list[str]] = []
    valued = False
    for row in rows:
        has_values = any(map(is_value, row))
        if len(sample) == _SAMPLE_ROWS or (valued and not has_values and is_unit_row(row)):
            break
        valued |= has_values
        if any(row) and not any(map(is_summary, row[:2])):
            sample.append(row)
    return sample


def _stacked(upper: list[str], lower: list[str], below: list[str]) -> list[str] | None:
    """A header that takes two rows, as one. The lower row has words above each number of the row below."""
    valued = [index for index, cell in enumerate(below) if is_value(cell)]
    if sum(map(bool, upper)) < 2 or any(map(is_value, lower)) or is_unit_row(lower):
        return None
    if not (is_unit_row(below) or any(index < len(lower) and fold_words(lower[index]) for index in valued)):
        return None
    width = max(len(upper), len(lower))
    upper, lower = padded(upper, width), padded(lower, width)
    return [f"{above} {under}".strip() for above, under in zip(_spread(upper, lower), lower, strict=True)]


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """The upper row, with a merged cell's text repeated over the columns that make no sense without it."""
    spread = list(upper)
    counts = Counter(lower)
    for column, under in enumerate(lower):
        qualifies = word_group("maximum", "at_break", "nominal", "measured").fullmatch(fold_words(under))
        if under and not upper[column] and (counts[under] > 1 or qualifies):
            # A title centred over its columns does not say where they start.
            if not (column and spread[column - 1] and lower[column - 1]):
                return upper
            spread[column] = spread[column - 1]
    return spread
