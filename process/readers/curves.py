"""One specimen's force curve, and its peak."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from process.readers.blocks import Values
from process.readers.cells import Cells
from process.readers.headers import NAME, WORD, Header, Match, parse_header, rank, unit_for
from process.readers.locating import Kind
from process.readers.numbers import candidates, is_number, quoted, shown, split_number
from process.readers.options import NO_OPTIONS, FileReading, Options, Question
from process.readers.series import Series, read_series
from process.readers.table import REPEATED_HEADERS, Table
from process.readers.units import find_unit
from process.readers.vocabulary import meaning

_MEANINGS = ("force", "extension", "elapsed")
_ROWS_OF_RESULTS = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve(FileReading):
    """`serial` and `area_mm2` come from the settings above the curve. `extension_mm` and `time_s` may hold NaN."""

    peak_load_n: float
    peak_line: int
    lines: NDArray[np.int64]
    force_n: Values
    extension_mm: Values | None
    time_s: Values | None
    serial: str | None
    area_mm2: float | None

    @property
    def points(self) -> int:
        return len(self.force_n)


def _starts_low(rows: Sequence[list[str]], matches: dict[str, Match]) -> bool:
    """A curve's time or extension starts from nothing and grows."""
    column = (matches.get("elapsed") or matches["extension"]).column
    values = [min(candidates(row[column]).values(), default=0) for row in rows if column < len(row)]
    return bool(values) and values[0] <= values[-1] / 2


def _lists_coupons(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> str | None:
    for column, header in enumerate(headers):
        cells = [row[column] for row in rows if column < len(row)]
        if rank(header, meaning("serial")) >= WORD and len(set(cells)) == len(cells) > 1:
            counts_samples = all(map(is_number, cells)) and (len(matches) > 1 and _starts_low(rows, matches))
            if not counts_samples:
                return "This is a table of coupons, not a force curve. Read it as coupons."
    return None


KIND = Kind("force readings", tuple(map(meaning, _MEANINGS)), (("force",),), foreign=_lists_coupons)


def read_curve(data: bytes, options: Options = NO_OPTIONS) -> Curve:
    table = Table(data, KIND, options)
    cells = Cells(table)
    lines, values = _first_test(table, read_series(cells, _MEANINGS))
    table.require_rows(len(lines), 3)
    force = values["force"]
    if -force.min() > force.max():
        force = -force
        table.notes.append("The force is mostly negative, so its sign was reversed.")
    peak = int(force.argmax())
    if force[peak] == 0:
        table.fault(None, "force", "The force is zero throughout. Check the column, and the load cell.")
    if (restart := _restart(force, values.get("elapsed", values.get("extension")))) is not None:
        message = "The test starts again here, so the file holds more than one curve. Export one to a file."
        table.fault(int(lines[restart]), None, message)
    if force[-1] == force[peak]:
        table.notes.append("The curve ends at its peak: the coupon may not have failed, or the file may be cut short.")
    serial, area_mm2 = _specimen(table, cells.mark)
    return Curve(
        peak_load_n=float(f"{force[peak]:.13g}"),
        peak_line=int(lines[peak]),
        lines=lines,
        force_n=force,
        extension_mm=values.get("extension"),
        time_s=values.get("elapsed"),
        serial=serial,
        area_mm2=area_mm2,
        **table.finish(len(lines)),
    )


def _first_test(table: Table, series: Series) -> Series:
    """A repeated header is a page break if the test runs on below it, and otherwise starts another specimen."""
    lines, values = series
    progress = values.get("elapsed", values.get("extension"))
    starts = {
        header: after
        for header in table.skipped[REPEATED_HEADERS]
        if 0 < (after := int(np.searchsorted(lines, header))) < len(lines)
        and (progress is None or progress[after] < progress[after - 1])
    }
    if not starts:
        return series
    if not table.options.header_line:
        headers = [table.found.top + 1, *starts]
        message = f"The file holds {len(headers)} curves. Choose the header line of one: {headers[0]}, {headers[1]}…"
        table.ask(Question("header_line", message, {line: f"Row {line}" for line in headers}))
    header, after = min(starts.items())
    table.notes.append(f"Another curve starts at row {header}, and was not read.")
    return Series(lines[:after], {name: column[:after] for name, column in values.items()})


def _restart(force: Values, progress: Values | None) -> int | None:
    """Where a second specimen or a few results follow with no known header.

    A preload is no specimen, and nor is a stage that resets only the clock.
    """
    if progress is None:
        return None
    # Compression may be written as negative travel.
    progress = np.abs(progress)
    span = np.nanmax(progress) - np.nanmin(progress)
    for index in np.flatnonzero(np.diff(progress) < -span / 4)[:100] + 1:
        if len(force) - index <= _ROWS_OF_RESULTS < index <= force.argmax():
            return int(index)
        lesser = min(force[:index].max(), force[index:].max())
        if lesser > force.max() / 10 and force[index] < lesser / 10 and force[index:].argmax() > 0:
            return int(index)
    return None


def _specimen(table: Table, mark: str) -> tuple[str | None, float | None]:
    """From lines of a name, a value and perhaps a unit. The nearest above the curve counts."""
    serial, area_mm2, square_mm = None, None, find_unit("mm²")
    for line in table.preamble():
        cells = [cell for cell in table.sheet.split(line, table.separator) if cell]
        cells = [part.strip() for part in cells[0].split(":", 1)] if len(cells) == 1 else cells
        if not 2 <= len(cells) <= 3 or not cells[1]:
            continue
        header = parse_header(cells[0], *cells[2:])
        if len(cells) == 2 and rank(header, meaning("serial")) >= NAME and shown(cells[1]).isprintable():
            serial = shown(cells[1])[:200]
        elif rank(header, meaning("area")) >= WORD and (number := split_number(cells[1], mark)):
            unit = find_unit(number[1]) if number[1] else unit_for(header, meaning("area"))
            if unit and square_mm and unit.quantity == "area" and 0 < number[0] < 1e9:
                area_mm2 = unit.convert(number[0], square_mm)
    if serial:
        table.notes.append(f"The settings name the specimen {quoted(serial)}.")
    if area_mm2:
        table.notes.append(f"The settings give an area of {area_mm2:g} mm². Check that it is the bonded area.")
    return serial, area_mm2
