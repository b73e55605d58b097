"""One specimen's force curve, and its peak."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from process.readers.blocks import Floats
from process.readers.cells import Cells
from process.readers.headers import Header, parse_header, unit_for
from process.readers.matching import HeaderRank, header_rank
from process.readers.numbers import cell_text, is_number, quoted, split_number, values_by_mark
from process.readers.options import NO_OPTIONS, FileReading, Options, Question
from process.readers.series import NumberColumns, read_series
from process.readers.skips import SkipReason
from process.readers.table import FileTable
from process.readers.table_kinds import TableHead, TableKind
from process.readers.units import find_unit, unit_of_quantity
from process.readers.vocabulary import known_meaning, known_meanings

_MEANINGS = ("force", "extension", "elapsed")
_ROWS_OF_RESULTS = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve(FileReading):
    """One specimen's force curve.

    `serial` and `area_mm2` come from the settings above the curve. `extension_mm` and `time_s` may hold NaN.
    """

    peak_load_n: float
    peak_line: int
    lines: NDArray[np.int64]
    force_n: Floats
    extension_mm: Floats | None
    time_s: Floats | None
    serial: str | None
    area_mm2: float | None

    @property
    def points(self) -> int:
        return len(self.force_n)


def _starts_low(head: TableHead) -> bool:
    """Whether the time or extension starts from nothing and grows, as a curve's does."""
    match = head.matches.get("elapsed") or head.matches["extension"]
    values = [min(values_by_mark(cell).values(), default=0) for cell in head.cells(match.column)]
    return bool(values) and values[0] <= values[-1] / 2


def _lists_coupons(head: TableHead) -> str | None:
    """Say so if each row has a serial of its own, which does more than count the samples."""
    for column, header in enumerate(head.headers):
        cells = head.cells(column)
        if header_rank(header, known_meaning("serial")) >= HeaderRank.WORD and len(set(cells)) == len(cells) > 1:
            counts_samples = all(map(is_number, cells)) and len(head.matches) > 1 and _starts_low(head)
            if not counts_samples:
                return "This is a table of coupons, not a force curve. Read it as coupons."
    return None


_CURVE = TableKind(
    code="force readings",
    label="force readings",
    meanings=known_meanings(*_MEANINGS),
    needs=(("force",),),
    foreign=_lists_coupons,
)


def read_curve(data: bytes, options: Options = NO_OPTIONS) -> Curve:
    """Read one specimen's curve, and find its peak."""
    table = FileTable(data, _CURVE, options)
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
    restart = _restart(force, _progress(values))
    if restart is not None:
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


def _progress(values: dict[str, Floats]) -> Floats | None:
    """What grows as a test goes on: the time, or else the extension."""
    return values.get("elapsed", values.get("extension"))


def _first_test(table: FileTable, series: NumberColumns) -> NumberColumns:
    """The rows of the first specimen.

    A repeated header is a page break if the test runs on below it, and otherwise starts another specimen.
    """
    lines, values = series
    progress = _progress(values)
    starts = {}
    for header in table.skipped_lines(SkipReason.REPEATED_HEADER):
        after = int(np.searchsorted(lines, header))
        if 0 < after < len(lines) and (progress is None or progress[after] < progress[after - 1]):
            starts[header] = after
    if not starts:
        return series
    if not table.options.header_line:
        headers = [table.found.top + 1, *starts]
        message = f"The file holds {len(headers)} curves. Choose the header line of one: {headers[0]}, {headers[1]}…"
        table.ask(Question("header_line", message, {line: f"Row {line}" for line in headers}))
    header, after = min(starts.items())
    table.notes.append(f"Another curve starts at row {header}, and was not read.")
    return NumberColumns(lines[:after], {name: column[:after] for name, column in values.items()})


def _restart(force: Floats, progress: Floats | None) -> int | None:
    """Where a second specimen or a few results follow with no known header.

    A preload is no specimen, and nor is a stage that resets only the clock.
    """
    if progress is None:
        return None
    # Compression may be written as negative travel.
    progress = np.abs(progress)
    span = np.nanmax(progress) - np.nanmin(progress)
    resets = np.flatnonzero(np.diff(progress) < -span / 4)[:100] + 1
    for index in resets:
        is_short_tail = len(force) - index <= _ROWS_OF_RESULTS < index
        if is_short_tail and index <= force.argmax():
            return int(index)
        lesser_peak = min(force[:index].max(), force[index:].max())
        starts_unloaded = force[index] < lesser_peak / 10 and force[index:].argmax() > 0
        if lesser_peak > force.max() / 10 and starts_unloaded:
            return int(index)
    return None


def _specimen(table: FileTable, mark: str) -> tuple[str | None, float | None]:
    """The serial and the area, from lines of a name, a value and perhaps a unit. The nearest above the curve counts."""
    serial = None
    area_mm2 = None
    for line in table.preamble():
        cells = [cell for cell in table.sheet.split(line, table.separator) if cell]
        if len(cells) == 1:
            cells = [part.strip() for part in cells[0].split(":", 1)]
        if not 2 <= len(cells) <= 3 or not cells[1]:
            continue
        name, value, *unit = cells
        header = parse_header(name, *unit)
        if (
            not unit
            and header_rank(header, known_meaning("serial")) >= HeaderRank.NAME
            and cell_text(value).isprintable()
        ):
            serial = cell_text(value)[:200]
        elif (area := _area_mm2(header, value, mark)) is not None:
            area_mm2 = area
    if serial:
        table.notes.append(f"The settings name the specimen {quoted(serial)}.")
    if area_mm2:
        table.notes.append(f"The settings give an area of {area_mm2:g} mm². Check that it is the bonded area.")
    return serial, area_mm2


def _area_mm2(header: Header, value: str, mark: str) -> float | None:
    """The area that a setting gives, if it gives one."""
    meaning = known_meaning("area")
    parts = split_number(value, mark)
    if header_rank(header, meaning) < HeaderRank.WORD or not parts:
        return None
    number, symbol = parts
    unit = unit_of_quantity(symbol, "area") if symbol else unit_for(header, meaning)
    square_mm = find_unit("mm²")
    if unit and square_mm and 0 < number < 1e9:
        return unit.convert(number, square_mm)
    return None
