"""What a reader looks for in a table, and which columns give it."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass

from process.readers.headers import Header
from process.readers.matching import ColumnMatch, HeaderRank, header_rank, match_columns
from process.readers.numbers import split_number
from process.readers.units import find_unit
from process.readers.vocabulary import Meaning, fold_words, known_meaning, word_group


@dataclass(frozen=True)
class TableHead:
    """A table's headers and first rows, with the columns that were recognised so far."""

    headers: Sequence[Header]
    rows: Sequence[list[str]]
    matches: dict[str, ColumnMatch]

    def cells(self, column: int) -> list[str]:
        """A column's cells, from the rows that reach it."""
        return [row[column] for row in self.rows if column < len(row)]

    def names(self, name: str, at_least: HeaderRank = HeaderRank.FALLBACK) -> bool:
        """Whether any header names this meaning of the vocabulary, matched or not."""
        return any(header_rank(header, known_meaning(name)) >= at_least for header in self.headers)

    @property
    def is_headed(self) -> bool:
        return any(header.text for header in self.headers)


@dataclass(frozen=True, kw_only=True)
class TableKind:
    """What one reader looks for. A table needs one meaning out of each tuple in `needs`.

    `label` is for messages. `code` goes into each file's `layout`, by which mappings are remembered, so it never
    changes. `complete` may fill in columns that no header named, and `foreign` may say why a table that has all it
    needs is of another kind all the same.
    """

    code: str
    label: str
    meanings: tuple[Meaning, ...]
    needs: tuple[tuple[str, ...], ...]
    complete: Callable[[TableHead], dict[str, int]] | None = None
    foreign: Callable[[TableHead], str | None] | None = None

    def is_met_by(self, found: Container[str]) -> bool:
        """Whether these meanings are all that the table needs."""
        return all(any(name in found for name in names) for names in self.needs)


def match_table(
    kind: TableKind, headers: list[Header], rows: list[list[str]], chosen: dict[str, int | None]
) -> dict[str, ColumnMatch]:
    """The column of each meaning that is there: by its header, or else by what its cells hold."""
    matches = match_columns(headers, rows, kind.meanings, chosen)
    by_content = _by_units_in_rows(kind, headers, rows)
    if kind.complete and rows:
        by_content |= kind.complete(TableHead(headers, rows, matches))
    for name, column in by_content.items():
        is_settled = name in chosen or (name in matches and matches[name].filled)
        is_taken = any(match.column == column for match in matches.values())
        if not is_settled and not is_taken:
            matches[name] = ColumnMatch(column, HeaderRank.NONE, filled=True)
    return matches


def _by_units_in_rows(kind: TableKind, headers: list[Header], rows: list[list[str]]) -> dict[str, int]:
    """The meanings that just one column has the unit for, where the unit is in each cell or in a column of units."""
    if len(rows) < 2:
        return {}
    quantities = _quantities_in_rows(headers, rows)
    found = {}
    for meaning in kind.meanings:
        unit = find_unit(meaning.unit)
        if not meaning.by_unit or not unit:
            continue
        fitting = [
            column
            for column, quantity in quantities.items()
            if quantity == unit.quantity and not _is_ruled_out(headers[column], meaning)
        ]
        if len(fitting) == 1:
            found[meaning.key] = fitting[0]
    return found


def _is_ruled_out(header: Header, meaning: Meaning) -> bool:
    return bool(word_group(*meaning.never, *meaning.fallback).search(fold_words(header.text)))


def _quantities_in_rows(headers: list[Header], rows: list[list[str]]) -> dict[int, str]:
    """What each column measures, if its header does not say and all its cells agree."""
    labelled = (i for i, header in enumerate(headers) if word_group("unit_label").fullmatch(fold_words(header.text)))
    unit_column = next(labelled, None)
    quantities = {}
    for column, header in enumerate(headers):
        if header.firm:
            continue
        quantity = _quantity(rows[0], column, unit_column)
        if quantity and all(_quantity(row, column, unit_column) == quantity for row in rows):
            quantities[column] = quantity
    return quantities


def _quantity(row: list[str], column: int, unit_column: int | None) -> str | None:
    if column >= len(row):
        return None
    number = split_number(row[column], ".") or split_number(row[column], ",")
    if not number:
        return None
    _, symbol = number
    if not symbol and unit_column is not None and unit_column < len(row) and abs(unit_column - column) == 1:
        symbol = row[unit_column]
    unit = find_unit(symbol)
    return unit.quantity if unit else None
