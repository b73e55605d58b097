"""A table of coupons: a testing machine's results, or someone's spreadsheet."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from statistics import fmean

from process.readers.cells import Cells
from process.readers.headers import CHOSEN, FALLBACK, PREFERRED, WORD, Header, Match, rank
from process.readers.locating import Kind
from process.readers.numbers import is_number, quoted
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.records import records
from process.readers.table import Table
from process.readers.vocabulary import fold, group, is_missing, meaning

_RESULTS = ("strength", "peak_load")
_MEANINGS = ("serial", "load", "geometry", *_RESULTS, "area", "mix", "failure_mode", "tested_at")
_DIGIT = re.compile(r"\d")
_LONGEST_BATCH = 2_000
_ODD_ROWS_NOTED = 8


@dataclass(frozen=True, slots=True)
class CouponRow:
    """What the file states, with None for the rest. `tested_at` is naive unless the file gives an offset."""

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


@dataclass(frozen=True, kw_only=True)
class Coupons(FileReading):
    rows: tuple[CouponRow, ...]


def _unnamed_serial(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> dict[str, int]:
    """Machines number their specimens in a first column with no header; people label them in any language."""
    first = [row[0] for row in rows if row[0]]
    labels = not headers[0].text or (
        not headers[0].unit and not any(cell[0].isdigit() or cell[0] == "-" for cell in first)
    )
    return {"serial": 0} if first and labels and len(set(first)) == len(first) else {}


def _is_a_curve(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> str | None:
    """Each sample of a force curve would pass for a coupon."""
    ranks = [matches[name].rank for name in _RESULTS if name in matches]
    if not ranks or any(found >= PREFERRED or found == FALLBACK for found in ranks) or "load" in matches:
        return None
    if "serial" in matches and matches["serial"].rank:
        column = matches["serial"].column
        serials = {row[column] for row in rows if column < len(row)}
        counts_samples = all(map(str.isdigit, serials)) and any(rank(h, meaning("elapsed")) for h in headers)
        if (len(serials) > 1 and not counts_samples) or len(rows) < 3:
            return None
    if any(rank(header, meaning(name)) for header in headers for name in ("elapsed", "extension")) or any(
        group("strain").search(fold(header.text)) for header in headers
    ):
        return "This is a force curve, not a table of coupons. Read it as a curve."
    return None


KIND = Kind("coupons", tuple(map(meaning, _MEANINGS)), ((*_RESULTS, "load"),), _unnamed_serial, _is_a_curve)


def read_coupons(data: bytes, options: Options = NO_OPTIONS) -> Coupons:
    table = Table(data, KIND, options)
    _prefer_the_maximum(table)
    _ask_for_a_result(table)
    rows = records(table, "serial")
    _doubt_a_constant(table)
    cells = Cells(table, dispensable=_dispensable(table))
    written = {row.line: cell for row in rows if (cell := table.cell(row, "tested_at"))}
    dates = dict(
        zip(written, cells.moments("tested_at", list(written), written.__getitem__, logged=False), strict=True)
    )
    rows.reverse()
    coupons = [
        CouponRow(
            line=row.line,
            serial=cells.text(row, "serial"),
            load=cells.word(row, "load"),
            geometry=cells.word(row, "geometry"),
            strength_mpa=cells.positive(row, "strength"),
            peak_load_n=cells.positive(row, "peak_load"),
            area_mm2=cells.positive(row, "area"),
            mix=None if is_missing(table.cell(row, "mix")) else cells.text(row, "mix"),
            failure_mode=cells.word(row, "failure_mode"),
            tested_at=dates.get(row.line),
        )
        for row in (rows.pop() for _ in range(len(rows)))  # each is freed as it is read
    ]
    coupons = _without_unlabelled_statistics(table, coupons)
    if untested := sum(coupon.strength_mpa is None and coupon.peak_load_n is None for coupon in coupons):
        table.notes.append(f"Coupons with no result: {untested:,} of {len(coupons):,}.")
    return Coupons(rows=tuple(coupons), **table.finish(len(coupons)))


def _prefer_the_maximum(table: Table) -> None:
    at_break = [name for name in _RESULTS if table.is_fallback(name)]
    has_maximum = any(name in table.matches and table.matches[name].rank >= PREFERRED for name in _RESULTS)
    for name in at_break:
        title = table.title(table.matches[name].column)
        if has_maximum and not group("failure_load").search(fold(table.header(name).text)):
            del table.matches[name]
            table.notes.append(f"Left out {title}: it is a value at break, and the file has a maximum.")
        else:
            label = table.meanings[name].label.removeprefix("peak ")
            table.notes.append(f"Used {title}, a value at break, because the file has no maximum {label}.")


def _doubt_a_constant(table: Table) -> None:
    """Results scatter. One number all the way down, beside a column that varies, is a rating or a requirement."""
    used = {match.column for match in table.matches.values()}

    def count(column: int) -> int:
        return len({row[column] for row in table.found.rows if column < len(row) and is_number(row[column])})

    for name in _RESULTS:
        match, wanted = table.matches.get(name), table.meanings[name]
        if match and match.rank != CHOSEN and count(match.column) == 1:
            others = [i for i, header in enumerate(table.headers) if i not in used and rank(header, wanted)]
            if others := [column for column in others if count(column) > 2]:
                message = f"{table.title(match.column)} is the same in each row, so it may not be the {wanted.label}."
                table.ask_column(name, message, [match.column, *others])


def _dispensable(table: Table) -> list[str]:
    """Beside a strength, a loosely named column with no unit is likely something else: "Charge" is German for batch."""
    loose = [name for name in ("peak_load", "area") if name in table.matches and table.matches[name].rank == WORD]
    has_strength = "strength" in table.matches and table.matches["strength"].filled
    return [name for name in loose if has_strength and not table.header(name).unknown_unit]


def _ask_for_a_result(table: Table) -> None:
    """Coupons can be registered untested, but not because their results have a header that nobody knows."""
    if any(name in table.matches or name in table.options.columns for name in _RESULTS):
        return
    used = {match.column for match in table.matches.values()}
    if any(cell[:1].isdigit() for row in table.found.rows for i, cell in enumerate(row) if i not in used):
        table.ask_column("strength", "No column was recognised as the strength or peak load.")
        table.refuse()


def _without_unlabelled_statistics(table: Table, coupons: list[CouponRow]) -> list[CouponRow]:
    """People put =AVERAGE() under a batch with no label, or with one in any language.

    Such rows are unlike the coupons above them: they have no serial, or one with no digit.
    """

    def shape(coupon: CouponRow) -> int:
        return 0 if coupon.serial is None else 2 if _DIGIT.search(coupon.serial) else 1

    usual = shape(coupons[0]) if coupons else 0
    kept: list[CouponRow] = []
    batch: list[CouponRow] = []
    odd: list[CouponRow] = []
    for is_usual, alike in groupby(coupons, lambda coupon: shape(coupon) >= usual):
        run = list(alike)
        if is_usual:
            batch = run
        elif _sums_up(run, batch) or _sums_up(run, kept):
            for coupon in run:
                table.skip(coupon.line, "statistics with no known label")
            continue
        else:
            odd += run
        kept += run
    for coupon in odd[:_ODD_ROWS_NOTED]:
        label = f"is named {quoted(coupon.serial)}" if coupon.serial else "has no serial"
        table.notes.append(f"Row {coupon.line} {label}, unlike the rows above. Check that it is a coupon.")
    return kept


def _sums_up(run: list[CouponRow], batch: list[CouponRow]) -> bool:
    """Whether the run starts with the batch's mean, or with both its least and its greatest."""
    if len(batch) > _LONGEST_BATCH or any(coupon.load for coupon in run):
        return False
    for field in ("strength_mpa", "peak_load_n"):
        above = [value for coupon in batch if (value := getattr(coupon, field))]
        below = [getattr(coupon, field) or 0 for coupon in run[:2]]
        if len(above) > 1 and (
            math.isclose(below[0], fmean(above), rel_tol=0.004) or sorted(below) == [min(above), max(above)]
        ):
            return True
    return False
