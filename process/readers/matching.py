"""Which column holds which meaning, judged by its header and its first cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from process.readers.dates import is_clock, parse_stamp
from process.readers.headers import Header, unit_for
from process.readers.numbers import is_number
from process.readers.units import find_unit
from process.readers.vocabulary import Meaning, fold_words, is_missing, spelling_key, spellings, word_group


class HeaderRank(IntEnum):
    """How surely a header names a meaning, from least to most. vocabulary.toml explains the terms."""

    NONE = 0
    FALLBACK = 1
    BY_UNIT = 2
    WEAK = 3
    WORD = 4
    NAME = 5
    PREFERRED = 6
    PREFERRED_NAME = 7
    CHOSEN = 8


_WHEN_PREFERRED = {
    HeaderRank.NAME: HeaderRank.PREFERRED_NAME,
    HeaderRank.WORD: HeaderRank.PREFERRED,
    HeaderRank.BY_UNIT: HeaderRank.WEAK,
}


@dataclass(frozen=True)
class ColumnMatch:
    """A meaning's column. `rivals` fit it just as well; `filled` says that some cell is of the right kind."""

    column: int
    rank: HeaderRank
    filled: bool
    rivals: tuple[int, ...] = ()


class _Fit(NamedTuple):
    """How well a column suits a meaning. Members are compared in this order."""

    chosen: bool
    filled: bool
    tells_rows_apart: bool
    rank: HeaderRank
    varied: bool
    worded: bool


class _Offer(NamedTuple):
    name: str
    column: int
    fit: _Fit


@lru_cache(maxsize=16_384)
def header_rank(header: Header, meaning: Meaning) -> HeaderRank:
    """How surely this header names the meaning."""
    takes_any_unit = meaning.numeric and not find_unit(meaning.unit)
    if header.firm and not unit_for(header, meaning) and not takes_any_unit:
        return HeaderRank.NONE
    spelled = {spelling_key(header.text)}
    if meaning.numeric or not header.unit:
        spelled.add(spelling_key(header.name))
    words = fold_words(header.text)
    if spelled & meaning.names:
        rank = HeaderRank.NAME
    elif word_group(*meaning.never).search(fold_words(header.name) if header.firm else words):
        return HeaderRank.NONE
    elif meaning.words.search(words):
        rank = HeaderRank.WORD
    elif spelled & meaning.weak:
        return HeaderRank.WEAK
    elif _is_known_by_unit(header, meaning):
        rank = HeaderRank.BY_UNIT
    else:
        return HeaderRank.NONE
    # "Stress at maximum load" is the maximum, though "strength at break" is not.
    if word_group(*meaning.fallback).search(words):
        return HeaderRank.FALLBACK
    if word_group(*meaning.prefer).search(words):
        return _WHEN_PREFERRED[rank]
    return rank


def _is_known_by_unit(header: Header, meaning: Meaning) -> bool:
    if not meaning.by_unit or not unit_for(header, meaning):
        return False
    return header.firm or header.text.endswith("N") or header.name == header.text


def fits_meaning(meaning: Meaning, cell: str) -> bool:
    """Whether the cell is the kind of thing that the meaning takes."""
    if meaning.numeric:
        return is_number(cell)
    if meaning.values:
        return spelling_key(cell) in spellings(meaning.values)
    if meaning.dated:
        return parse_stamp(cell) is not None
    if meaning.clock:
        return is_clock(cell)
    return True


def chosen_columns(headers: Sequence[Header], columns: Mapping[str, int | str | None]) -> dict[str, int | None]:
    """The user's mapping as indexes, without what names no column of this table."""
    chosen: dict[str, int | None] = {}
    for name, column in columns.items():
        if isinstance(column, str):
            index = _column_headed(headers, column)
            if index is not None:
                chosen[name] = index
        elif column is None or 0 <= column < len(headers):
            chosen[name] = column
    return chosen


def _column_headed(headers: Sequence[Header], text: str) -> int | None:
    """The first column with exactly this header, or else the first that is spelled like it."""
    for index, header in enumerate(headers):
        if header.text == text:
            return index
    for index, header in enumerate(headers):
        if spelling_key(text) in (spelling_key(header.text), spelling_key(header.name)):
            return index
    return None


def match_columns(
    headers: Sequence[Header],
    rows: Sequence[Sequence[str]],
    meanings: Sequence[Meaning],
    chosen: Mapping[str, int | None],
) -> dict[str, ColumnMatch]:
    """Give each meaning its best column, and each column one meaning at most. `rows` are the table's first."""
    offers = _offers(headers, rows, meanings, chosen)
    # The sort is stable, so the earlier meaning and then the earlier column win a tie.
    offers.sort(key=lambda offer: offer.fit, reverse=True)
    matches: dict[str, ColumnMatch] = {}
    fits: dict[str, _Fit] = {}
    taken = set()
    for name, column, fit in offers:
        if column in taken:
            continue
        if name not in matches:
            matches[name] = ColumnMatch(column, fit.rank, fit.filled)
            fits[name] = fit
            taken.add(column)
        elif fit == fits[name] and fit.filled:
            best = matches[name]
            matches[name] = replace(best, rivals=(*best.rivals, column))
    return matches


def _offers(
    headers: Sequence[Header],
    rows: Sequence[Sequence[str]],
    meanings: Sequence[Meaning],
    chosen: Mapping[str, int | None],
) -> list[_Offer]:
    """Every column that could hold each meaning."""
    offers = []
    for meaning in meanings:
        for column, header in enumerate(headers):
            if meaning.key in chosen:
                rank = HeaderRank.CHOSEN if chosen[meaning.key] == column else HeaderRank.NONE
            else:
                rank = header_rank(header, meaning)
            if not rank:
                continue
            cells = [row[column] for row in rows if column < len(row) and not is_missing(row[column])]
            fit = _fit(meaning, rank, cells)
            if fit.filled or fit.chosen or not _is_something_else(meaning, header, rank, cells):
                offers.append(_Offer(meaning.key, column, fit))
    return offers


def _fit(meaning: Meaning, rank: HeaderRank, cells: list[str]) -> _Fit:
    varied = not meaning.numeric and len(set(cells)) > 1
    repeats = meaning.distinct and len(cells) > 1 and not varied
    return _Fit(
        chosen=rank == HeaderRank.CHOSEN,
        filled=any(fits_meaning(meaning, cell) for cell in cells),
        tells_rows_apart=not repeats,
        rank=rank,
        varied=varied,
        # "Nom" is a name in French, and a nominal value beside one in English.
        worded=varied and not all(map(is_number, cells)),
    )


def _is_something_else(meaning: Meaning, header: Header, rank: HeaderRank, cells: list[str]) -> bool:
    """Whether to pass over a column with no cell of the right kind.

    One that is plainly named is kept, so that its rows are reported.
    """
    loosely_named = rank < HeaderRank.NAME
    if meaning.clock:
        return True
    if meaning.dated:
        return loosely_named or (bool(cells) and all(map(is_clock, cells)))
    if meaning.values:
        return loosely_named or (bool(cells) and all(map(is_number, cells)))
    return meaning.numeric and loosely_named and not header.firm
