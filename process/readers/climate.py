"""A logger's temperatures, and its humidities if it has them."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

from process.readers.blocks import Floats
from process.readers.cells import Cells
from process.readers.date_columns import read_dates
from process.readers.dates import is_clock, parse_stamp, stated_zone
from process.readers.options import NO_OPTIONS, FileReading, Options, Question
from process.readers.row_types import padded
from process.readers.series import read_series
from process.readers.skips import SkipReason
from process.readers.table import FileTable, Row, either_table
from process.readers.table_kinds import TableHead, TableKind
from process.readers.vocabulary import is_missing, known_meaning, known_meanings

_DURATION = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_YEAR_S = 366 * 86_400


@dataclass(frozen=True, kw_only=True, eq=False)
class Climate(FileReading):
    """A logger's readings, in order of time.

    `times` are as written: naive, unless each has an offset. `zone` is the one that a header or a setting states.
    """

    lines: NDArray[np.int64]
    times: tuple[datetime, ...]
    zone: tzinfo | None
    temperature_c: Floats
    humidity_pct: Floats | None

    def seconds(self, site_zone: tzinfo) -> Floats:
        """Unix times. A file that states no zone is taken to be in the site's."""
        zone = self.zone or site_zone
        return np.array([(time if time.tzinfo else time.replace(tzinfo=zone)).timestamp() for time in self.times])


def _dates_and_clocks(head: TableHead) -> dict[str, int]:
    """The first column of dates and the first of times of day, which look the same in any language."""
    found: dict[str, int] = {}
    for column in range(len(head.headers)):
        cells = [cell for cell in head.cells(column) if cell]
        if 2 * sum(parse_stamp(cell, counts=False) is not None for cell in cells) > len(cells):
            found.setdefault("timestamp", column)
        elif 2 * sum(map(is_clock, cells)) > len(cells):
            found.setdefault("clock", column)
    return found


def _durations(head: TableHead) -> dict[str, int]:
    """The first column that has hours, minutes and seconds in every row."""
    for column in range(len(head.headers)):
        if all(column < len(row) and _DURATION.fullmatch(row[column]) for row in head.rows):
            return {"elapsed": column}
    return {}


_DATED_LOG = TableKind(
    code="climate readings",
    label="climate readings",
    meanings=known_meanings("timestamp", "clock", "temperature", "humidity"),
    needs=(("temperature",), ("timestamp",)),
    complete=_dates_and_clocks,
)
_ELAPSED = replace(known_meaning("elapsed"), label="elapsed time", incidental=False, range=(0, _YEAR_S))
_UNDATED_LOG = replace(
    _DATED_LOG,
    meanings=(_ELAPSED, *known_meanings("temperature", "humidity")),
    needs=(("temperature",), ("elapsed",)),
    complete=_durations,
)


def read_climate(data: bytes, options: Options = NO_OPTIONS) -> Climate:
    """Read a log with dates, or one with elapsed times whose start the options give."""
    table = either_table(data, _DATED_LOG, _UNDATED_LOG, options)
    is_dated = table.kind is _DATED_LOG
    cells = Cells(table)
    lines, values = read_series(cells, ("temperature", "humidity"), dropouts=True)
    if is_dated:
        times = _dated_times(table, lines.tolist())
        if options.start:
            table.notes.append("The log has its own dates, so the start that was given was not used.")
    else:
        times = _counted_times(cells, lines.tolist())
    table.require_rows(len(lines), 1)
    order = np.arange(len(times))
    if times != sorted(times):
        order = np.array(sorted(range(len(times)), key=times.__getitem__))
        times.sort()
        table.notes.append("The readings were not in order of time, and were sorted.")
    if is_dated and _lacks_times_of_day(times):
        table.ask_column("clock", "The readings have dates but no time of day.")
    zone = None if times[0].tzinfo else _zone(table)
    return Climate(
        lines=lines[order],
        times=tuple(times),
        zone=zone,
        temperature_c=values["temperature"][order].round(10),
        humidity_pct=values["humidity"][order] if "humidity" in values else None,
        **table.finish(len(times)),
    )


def _lacks_times_of_day(times: list[datetime]) -> bool:
    """Whether days repeat, and every reading is at midnight."""
    first = times[:50]
    return len(set(first)) < len(first) and not any(time.hour or time.minute or time.second for time in times)


def _dated_times(table: FileTable, lines: list[int]) -> list[datetime]:
    """The time of each line, from one column, or from a date's and a clock's."""
    column = table.matches["timestamp"].column
    stamps = [parse_stamp(row[column]) for row in table.found.rows if column < len(row)]
    if any(stamp and stamp.clock for stamp in stamps):
        table.matches.pop("clock", None)
    clock = table.matches["clock"].column if "clock" in table.matches else None
    with_time = column if clock is None else clock

    def text(line: int) -> str:
        row = table.split(line - 1)
        # Some loggers give AM and PM a column of their own.
        if with_time + 1 < len(row) and row[with_time + 1].upper() in ("AM", "PM"):
            row[with_time] += f" {row[with_time + 1]}"
        day = row[column] if column < len(row) else ""
        if clock is None or not day:
            return day
        time = row[clock] if clock < len(row) else ""
        # A workbook gives a date a time of midnight.
        return f"{day.removesuffix(' 00:00:00')} {time or '(no time)'}"

    times = [time for time in read_dates(table, "timestamp", lines, text, logged=True) if time]
    if len({time.tzinfo is None for time in times}) > 1:
        table.fault(None, "timestamp", "Some times have an offset from UTC and some have none. Write them all one way.")
    return times


def _counted_times(cells: Cells, lines: list[int]) -> list[datetime]:
    """The time of each line, counted from the start that the user gives.

    The start is that of the first row with a time, even if the sensor gave nothing there.
    """
    table = cells.table
    origin = _earlier_dropout(table, lines)
    seconds: list[float] = []
    for line in [*origin, *lines]:
        elapsed = _elapsed_s(cells, line)
        if elapsed is None:
            continue
        if seconds and elapsed < seconds[-1]:
            table.fault(line, "elapsed", "The time goes back here. Export one run, or a log with dates.")
        seconds.append(elapsed)
    start = table.options.start
    if start is None:
        table.ask(Question("start", "The log has no dates. Give the date and time of its first reading.", {}))
        return []
    table.notes.append(
        f"The log has no dates. Its first reading is put at {start.isoformat(' ', 'seconds')}, as given."
    )
    # A fixed offset, because a zone's clock may change along the way and elapsed time does not.
    offset = start.utcoffset()
    if offset is not None:
        start = start.replace(tzinfo=timezone(offset))
    return [start + timedelta(seconds=each - seconds[0]) for each in seconds[len(origin) :]]


def _earlier_dropout(table: FileTable, lines: list[int]) -> list[int]:
    """The first line above these that has a time but no temperature, as a list of one or none."""
    column = table.matches["elapsed"].column
    for line in table.skipped_lines(SkipReason.NO_VALUE, "temperature"):
        if not lines or line >= lines[0]:
            continue
        row = table.split(line - 1)
        if column < len(row) and row[column][:1].isdigit():
            return [line]
    return []


def _elapsed_s(cells: Cells, line: int) -> float | None:
    """A line's seconds, from a number with a unit or from h:mm:ss. Two parts alone could be either pair."""
    table = cells.table
    row = Row(line, padded(table.split(line - 1), len(table.headers)))
    cell = table.cell(row, "elapsed")
    if duration := _DURATION.fullmatch(cell):
        hours, minutes, seconds = duration.groups()
        return 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
    if is_missing(cell):
        table.fault(line, "elapsed", "The time is missing. Fill it in, or delete the row.")
    return cells.number(row, "elapsed")


def _zone(table: FileTable) -> tzinfo | None:
    """The zone that the time's header states, or else the nearest line above the table."""
    headers = [table.header(name).text for name in ("timestamp", "clock") if name in table.matches]
    for text in [*headers, *reversed(table.preamble())]:
        if zone := stated_zone(text[:200]):
            table.notes.append(f"The file states that its times are in {zone}.")
            return zone
    table.notes.append("The file states no time zone.")
    return None
