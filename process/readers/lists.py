"""The rows of a table that lists things: coupons, points, segments or pads."""

import re
from collections.abc import Iterable
from copy import deepcopy
from functools import lru_cache
from itertools import islice

from process.readers import sizes
from process.readers.numbers import is_number, quoted
from process.readers.row_types import has_digit, is_summary, is_value
from process.readers.rows import table_rows
from process.readers.skips import SkipReason
from process.readers.table import FileTable, Row
from process.readers.vocabulary import fold_words, is_missing, spelling_key, word_group
from process.rules.errors import TooLarge

# Zwick's statistics: mean, standard deviation, coefficient of variation and count.
_SYMBOLS = {"x", "s", "v", "ν", "n"}
# One word that ends in a digit, such as AVG-01, is an identifier whatever it spells.
_CODE = re.compile(r"[\w#./-]*\d")
_ROWS_BESIDE_RECORDS = 1_000  # statistics, footers and the like


def list_rows(table: FileTable, identifier: str, *, with_requirements: bool = False) -> list[Row]:
    """The rows that each list one thing: no statistics, titles, footers or rows that say nothing that is read.

    `identifier` is the meaning that names each thing. In a table `with_requirements`, a row such as "Required"
    is skipped as the statistics are.
    """
    refuse_too_long(table)
    # The cells of a long list repeat, so one copy of each is kept.
    shared = lru_cache(maxsize=4096)(str)
    rows = [Row(line, list(map(shared, cells))) for line, cells in table_rows(table)]
    labels = [_label(table, row, identifier) for row in rows]
    letters = {spelling_key(label) for label in labels if len(label) <= 2 and spelling_key(label).isalpha()}
    symbolic = {"x", "s"} <= letters <= _SYMBOLS
    numbered = 2 * sum(map(has_digit, labels)) >= len(labels)
    used = table.used_columns()

    def is_statistic(row: Row, label: str, under_a_statistic: bool) -> bool:
        # Where identifiers are numbered, a word under a statistic is another one, in whatever language.
        if under_a_statistic and numbered and label and not has_digit(label):
            return True
        if (symbolic and spelling_key(label) in _SYMBOLS) or _is_labelled_aside(row, used):
            return True
        if _CODE.fullmatch(label):
            return False
        phrase = fold_words(table.cell(row, identifier) or row.cells[0])
        if is_summary(label) or word_group("statistic").search(phrase):
            return True
        is_requirement = with_requirements and bool(word_group("demanded").search(phrase))
        return numbered and not has_digit(label) and (label == "n" or is_requirement)

    kept = []
    statistic = False
    for row, label in zip(rows, labels, strict=True):
        statistic = is_statistic(row, label, under_a_statistic=statistic)
        if statistic:
            table.skip(row.line, SkipReason.STATISTIC)
        elif all(is_missing(row.cells[column]) for column in used) or _is_remark(table, row, identifier):
            table.skip(row.line, SkipReason.REMARK)
        else:
            kept.append(row)
    _note_a_short_end(table, kept)
    return kept


def refuse_too_long(table: FileTable) -> None:
    """Refuse a list past its limit, before any row is kept. The table may end long before the file does."""
    most = table.options.most_records or sizes.MAX_RECORDS
    allowed = min(most + _ROWS_BESIDE_RECORDS, sizes.MAX_RECORDS)
    if table.end - table.found.start > allowed:
        before = deepcopy((table.faults, table.skipped))
        if next(islice(table_rows(table), allowed, None), None):
            raise TooLarge(f"A table of {table.kind.label} is limited to {most:,} rows. Split it.")
        table.faults, table.skipped = before


def _note_a_short_end(table: FileTable, rows: list[Row]) -> None:
    """Note a last number with fewer digits than those above it. Nothing else shows that a file was cut inside it."""
    if table.sheet.terminated or len(rows) < 2 or rows[-1].line != len(table.sheet.lines):
        return
    *above, last = (row.cells[-1] for row in rows[-20:])
    if is_number(last) and len(last) < min(map(len, above)):
        table.notes.append(f"The file ends in {quoted(last)} with no line end. Check that it is not cut short.")


def _label(table: FileTable, row: Row, identifier: str) -> str:
    """What a row is called: its identifier, or else its first cell that is no value."""
    return table.cell(row, identifier) or next((cell for cell in row.cells if cell and not is_value(cell)), "")


def _is_labelled_aside(row: Row, used: set[int]) -> bool:
    """Whether a first column that is not read calls the row a statistic."""
    return bool(row.cells[0]) and 0 not in used and is_summary(row.cells[0])


def _is_remark(table: FileTable, row: Row, identifier: str) -> bool:
    """Whether the row is a setting or a lone cell, unlike the identifier of something that has no values yet."""
    filled = [cell for cell in row.cells if cell]
    if len(filled) > 1 and filled[0].endswith((":", "：")):
        return True
    if len(filled) > 1 or len(table.headers) == 1:
        return False
    if filled[0] != table.cell(row, identifier):
        return filled[0] == row.cells[0] and not is_value(filled[0])
    column = table.matches[identifier].column
    others = [other[column] for other in table.found.rows if sum(map(bool, other)) > 1 and column < len(other)]
    return bool(others) and _shape(filled[0]) not in map(_shape, others)


def _shape(text: str) -> tuple[int, bool]:
    return text.count(" "), has_digit(text)


def check_unique(table: FileTable, name: str, identifiers: Iterable[tuple[int, str | None]]) -> None:
    """Add a fault for each identifier that comes again, in whatever case, and for each that is missing."""
    seen: dict[str, int] = {}
    for line, identifier in identifiers:
        if identifier is None:
            table.fault(line, name, f"The {table.meanings[name].label} is missing. Fill it in, or delete the row.")
            continue
        first = seen.setdefault(identifier.casefold(), line)
        if first != line:
            table.fault(line, name, f"{quoted(identifier)} is also in row {first}. Keep one of them.")
