"""A table of coupons: a testing machine's results, or someone's spreadsheet."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from difflib import get_close_matches
from functools import cache
from itertools import groupby
from operator import attrgetter
from statistics import fmean
from unicodedata import normalize

from process.readers.cells import Cells
from process.readers.date_columns import read_dates
from process.readers.lists import list_rows
from process.readers.matching import HeaderRank, header_rank
from process.readers.numbers import is_number, quoted
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.skips import SkipReason
from process.readers.table import FileTable, Row
from process.readers.table_kinds import TableHead, TableKind
from process.readers.vocabulary import fold_words, is_missing, known_meanings, spelling_key, spellings, word_group

_RESULTS = ("strength", "peak_load")
_RESULT_NOUNS = {"strength": "strength", "peak_load": "load"}
_DIGIT = re.compile(r"\d")
_PROCESS_NAME = re.compile(r"\S/\d+\s*$")
_LONGEST_BATCH = 2_000
_ODD_ROWS_NOTED = 8


@dataclass(frozen=True, slots=True)
class CouponRow:
    """One coupon, with None for what the file leaves out. `tested_at` is naive unless the file gives an offset."""

    line: int
    serial: str | None
    load: str | None
    geometry: str | None
    strength_mpa: float | None
    peak_load_n: float | None
    area_mm2: float | None
    mix: str | None
    failure_mode: str | None
    tested_at: datetime | None
    purpose: str | None = None
    process: str | None = None


@dataclass(frozen=True, kw_only=True)
class CouponFile(FileReading):
    """A table of coupons, as it was read."""

    rows: tuple[CouponRow, ...]


def _unnamed_serial(head: TableHead) -> dict[str, int]:
    """The first column, if it tells the rows apart.

    Machines number their specimens there with no header, and people label them in any language.
    """
    header = head.headers[0]
    cells = [row[0] for row in head.rows if row[0]]
    if not cells or len(set(cells)) < len(cells):
        return {}
    looks_measured = header.unit or any(cell[0].isdigit() or cell[0] == "-" for cell in cells)
    if header.text and looks_measured:
        return {}
    return {"serial": 0}


def _is_a_curve(head: TableHead) -> str | None:
    """Say so if this is a force curve, each sample of which would pass for a coupon."""
    ranks = [head.matches[name].rank for name in _RESULTS if name in head.matches]
    names_a_peak = any(rank >= HeaderRank.PREFERRED or rank == HeaderRank.FALLBACK for rank in ranks)
    if not ranks or names_a_peak or "load" in head.matches or _lists_specimens(head):
        return None
    has_strain = any(word_group("strain").search(fold_words(header.text)) for header in head.headers)
    if head.names("elapsed") or head.names("extension") or has_strain:
        return "This is a force curve, not a table of coupons. Read it as a curve."
    return None


def _lists_specimens(head: TableHead) -> bool:
    """Whether a column that is headed as the serial does more than count samples or repeat one name."""
    match = head.matches.get("serial")
    if not match or not match.rank:
        return False
    serials = set(head.cells(match.column))
    counts_samples = all(map(str.isdigit, serials)) and head.names("elapsed")
    return (len(serials) > 1 and not counts_samples) or len(head.rows) < 3


_COUPONS = TableKind(
    code="coupons",
    label="coupons",
    meanings=known_meanings(
        "serial", "load", "geometry", *_RESULTS, "area", "mix", "failure_mode", "tested_at", "purpose", "process"
    ),
    needs=((*_RESULTS, "load"),),
    complete=_unnamed_serial,
    foreign=_is_a_curve,
)


def read_coupons(data: bytes, options: Options = NO_OPTIONS) -> CouponFile:
    """Read a table of coupons, tested or not."""
    table = FileTable(data, _COUPONS, options)
    _prefer_the_maximum(table)
    _leave_out_a_labs_own_words(table)
    _ask_for_a_result(table)
    rows = list_rows(table, "serial", with_requirements=True)
    _doubt_a_constant(table)
    cells = Cells(table, dispensable=_dispensable(table))
    dates = _test_dates(table, rows)
    coupons = []
    # Taken off the list one by one, so that each row is freed as it is read.
    rows.reverse()
    while rows:
        row = rows.pop()
        coupons.append(_coupon(cells, row, dates.get(row.line)))
    coupons = _without_unlabelled_statistics(table, coupons)
    if untested := sum(coupon.strength_mpa is None and coupon.peak_load_n is None for coupon in coupons):
        table.notes.append(f"Coupons with no result: {untested:,} of {len(coupons):,}.")
    return CouponFile(rows=tuple(coupons), **table.finish(len(coupons)))


def _test_dates(table: FileTable, rows: list[Row]) -> dict[int, datetime | None]:
    """The date of each line that gives one."""
    written = {row.line: cell for row in rows if (cell := table.cell(row, "tested_at"))}
    dates = read_dates(table, "tested_at", list(written), written.__getitem__, logged=False)
    return dict(zip(written, dates, strict=True))


def _coupon(cells: Cells, row: Row, tested_at: datetime | None) -> CouponRow:
    return CouponRow(
        line=row.line,
        serial=cells.text(row, "serial"),
        load=cells.word(row, "load"),
        geometry=cells.word(row, "geometry"),
        strength_mpa=cells.positive(row, "strength"),
        peak_load_n=cells.positive(row, "peak_load"),
        area_mm2=cells.positive(row, "area"),
        mix=cells.optional_text(row, "mix"),
        failure_mode=cells.word(row, "failure_mode"),
        tested_at=tested_at,
        purpose=cells.word(row, "purpose"),
        process=cells.optional_text(row, "process"),
    )


def _prefer_the_maximum(table: FileTable) -> None:
    """Leave out a value at break where the file has a maximum."""
    at_break = [name for name in _RESULTS if table.rank(name) == HeaderRank.FALLBACK]
    has_maximum = any(table.rank(name) >= HeaderRank.PREFERRED for name in _RESULTS)
    for name in at_break:
        title = table.title(name)
        if has_maximum and not word_group("failure_load").search(fold_words(table.header(name).text)):
            del table.matches[name]
            table.notes.append(f"Left out {title}: it is a value at break, and the file has a maximum.")
        else:
            noun = _RESULT_NOUNS[name]
            table.notes.append(f"Used {title}, a value at break, because the file has no maximum {noun}.")


def _leave_out_a_labs_own_words(table: FileTable) -> None:
    """Leave out a column headed "Process" or "Purpose" in which no cell means what those words mean here.

    A near miss, such as "trail", keeps the column, and so is refused: leaving it out would make a trial count.
    """
    purposes = list(spellings(str(table.meanings["purpose"].values)))

    @cache
    def resembles_a_purpose(cell: str) -> bool:
        return bool(get_close_matches(spelling_key(cell), purposes, n=1, cutoff=0.8))

    _leave_out_unless(table, "purpose", resembles_a_purpose, "lot acceptance")
    _leave_out_unless(table, "process", lambda cell: _PROCESS_NAME.search(normalize("NFKC", cell)), "pad-bonding/1")


def _leave_out_unless(table: FileTable, name: str, is_known: Callable[[str], object], example: str) -> None:
    match = table.matches.get(name)
    if not match or match.rank == HeaderRank.CHOSEN:
        return
    cells = {row[match.column] for row in table.found.rows if match.column < len(row)}
    written = [cell for cell in cells if not is_missing(cell)]
    if written and not any(map(is_known, written)):
        table.notes.append(f"Left out {table.title(name)}: it names no {name}, such as {example}.")
        del table.matches[name]


def _doubt_a_constant(table: FileTable) -> None:
    """Ask about a result that is one number all the way down, beside a column that varies.

    Results scatter, so it is likely a rating or a requirement.
    """
    used = table.used_columns()

    def distinct_numbers(column: int) -> int:
        return len({row[column] for row in table.found.rows if column < len(row) and is_number(row[column])})

    for name in _RESULTS:
        match = table.matches.get(name)
        if not match or match.rank == HeaderRank.CHOSEN or distinct_numbers(match.column) != 1:
            continue
        meaning = table.meanings[name]
        others = [
            column
            for column, header in enumerate(table.headers)
            if column not in used and header_rank(header, meaning) and distinct_numbers(column) > 2
        ]
        if others:
            message = f"{table.title(name)} is the same in each row, so it may not be the {meaning.label}."
            table.ask_column(name, message, [match.column, *others])


def _dispensable(table: FileTable) -> list[str]:
    """The loosely named columns beside a strength, which are left out if they have no unit.

    They are likely something else: "Charge" is German for batch.
    """
    if "strength" not in table.matches or not table.matches["strength"].filled:
        return []
    loose = [name for name in ("peak_load", "area") if table.rank(name) == HeaderRank.WORD]
    return [name for name in loose if not table.header(name).unknown_unit]


def _ask_for_a_result(table: FileTable) -> None:
    """Refuse a table with no known result and numbers that are not read.

    Coupons can be registered untested, but not because their results have a header that nobody knows.
    """
    if any(name in table.matches or name in table.options.columns for name in _RESULTS):
        return
    used = table.used_columns()
    for row in table.found.rows:
        if any(cell[:1].isdigit() for column, cell in enumerate(row) if column not in used):
            table.ask_column("strength", "No column was recognised as the strength or peak load.")
            table.refuse()


def _without_unlabelled_statistics(table: FileTable, coupons: list[CouponRow]) -> list[CouponRow]:
    """Drop the =AVERAGE() that people put under a batch with no label, or with one in any language.

    Such rows are unlike the coupons above them: they have no serial, or one with no digit.
    """
    if not coupons:
        return []
    usual = _serial_shape(coupons[0])
    kept: list[CouponRow] = []
    batch: list[CouponRow] = []
    odd: list[CouponRow] = []
    for is_usual, alike in groupby(coupons, lambda coupon: _serial_shape(coupon) >= usual):
        run = list(alike)
        if is_usual:
            batch = run
        elif _sums_up(run, batch) or _sums_up(run, kept):
            for coupon in run:
                table.skip(coupon.line, SkipReason.UNLABELLED_STATISTIC)
            continue
        else:
            odd += run
        kept += run
    for coupon in odd[:_ODD_ROWS_NOTED]:
        label = f"is named {quoted(coupon.serial)}" if coupon.serial else "has no serial"
        table.notes.append(f"Row {coupon.line} {label}, unlike the rows above. Check that it is a coupon.")
    return kept


def _serial_shape(coupon: CouponRow) -> int:
    """How much the row's name looks like a serial: 0 with none, 1 for a word, and 2 with a digit."""
    if coupon.serial is None:
        return 0
    return 2 if _DIGIT.search(coupon.serial) else 1


def _sums_up(run: list[CouponRow], batch: list[CouponRow]) -> bool:
    """Whether the run starts with the batch's mean, or with both its least and its greatest."""
    if len(batch) > _LONGEST_BATCH or any(coupon.load for coupon in run):
        return False
    for result in (attrgetter("strength_mpa"), attrgetter("peak_load_n")):
        above = [value for value in map(result, batch) if value]
        below = [result(coupon) or 0 for coupon in run[:2]]
        if len(above) < 2:
            continue
        if math.isclose(below[0], fmean(above), rel_tol=0.004) or sorted(below) == [min(above), max(above)]:
            return True
    return False
