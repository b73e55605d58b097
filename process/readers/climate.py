"""A logger's temperatures, and its humidities if it has them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

from process.readers.blocks import Values
from process.readers.cells import Cells
from process.readers.dates import is_clock, parse_stamp, stated_zone
from process.readers.headers import Header, Match
from process.readers.locating import Kind
from process.readers.options import NO_OPTIONS, FileReading, Options, Question
from process.readers.series import read_series
from process.readers.table import Row, Table, either_table
from process.readers.vocabulary import is_missing, meaning


@dataclass(frozen=True, kw_only=True, eq=False)
class Climate(FileReading):
    """In order of time. `times` are as written: naive, unless each has an offset. `zone` is a header's."""

    lines: NDArray[np.int64]
    times: tuple[datetime, ...]
    zone: tzinfo | None
    temperature_c: Values
    humidity_pct: Values | None

    def seconds(self, site_zone: tzinfo) -> Values:
        """Unix times. A file that states no zone is taken to be in the site's."""
        zone = self.zone or site_zone
        return np.array([(time if time.tzinfo else time.replace(tzinfo=zone)).timestamp() for time in self.times])


def _by_content(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> dict[str, int]:
    """Dates and times of day look the same in any language."""
    found: dict[str, int] = {}
    for column in range(len(headers)):
        cells = [row[column] for row in rows if column < len(row) and row[column]]
        if 2 * sum(parse_stamp(cell, counts=False) is not None for cell in cells) > len(cells):
            found.setdefault("timestamp", column)
        elif 2 * sum(map(is_clock, cells)) > len(cells):
            found.setdefault("clock", column)
    return found


_MEANINGS = tuple(map(meaning, ("timestamp", "clock", "temperature", "humidity")))
KIND = Kind("climate readings", _MEANINGS, (("temperature",), ("timestamp",)), _by_content)
_DURATION = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_YEAR_S = 366 * 86_400


def _has_durations(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> dict[str, int]:
    columns = (c for c in range(len(headers)) if all(c < len(row) and _DURATION.fullmatch(row[c]) for row in rows))
    return dict(zip(["elapsed"], columns, strict=False))


_ELAPSED = replace(meaning("elapsed"), label="elapsed time", incidental=False, range=(0, _YEAR_S))
ELAPSED = Kind("climate readings", (_ELAPSED, *_MEANINGS[2:]), (("temperature",), ("elapsed",)), _has_durations)


def read_climate(data: bytes, options: Options = NO_OPTIONS) -> Climate:
    table = either_table(data, KIND, ELAPSED, options)
    cells = Cells(table)
    lines, values = read_series(cells, ("temperature", "humidity"), dropouts=True)
    times = (_times if table.kind is KIND else _counted_times)(cells, lines.tolist())
    if options.start and table.kind is KIND:
        table.notes.append("The log has its own dates, so the start that was given was not used.")
    table.require_rows(len(lines), 1)
    order = np.arange(len(times))
    if times != sorted(times):
        order = np.array(sorted(range(len(times)), key=times.__getitem__))
        times.sort()
        table.notes.append("The readings were not in order of time, and were sorted.")
    if (
        table.kind is KIND
        and len({*times[:50]}) < len(times[:50])
        and not any(time.hour or time.minute or time.second for time in times)
    ):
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


def _times(cells: Cells, lines: list[int]) -> list[datetime]:
    table = cells.table
    column = table.matches["timestamp"].column
    stamps = [parse_stamp(row[column]) for row in table.found.rows if column < len(row)]
    if any(stamp and stamp.clock for stamp in stamps):
        table.matches.pop("clock", None)
    clock = table.matches["clock"].column if "clock" in table.matches else None

    def text(line: int) -> str:
        row = table.split(line - 1)
        # Some loggers give AM and PM a column of their own.
        at = column if clock is None else clock
        if at + 1 < len(row) and row[at + 1].upper() in ("AM", "PM"):
            row[at] += f" {row[at + 1]}"
        day = row[column] if column < len(row) else ""
        if clock is None or not day:
            return day
        # A workbook gives a date a time of midnight.
        return f"{day.removesuffix(' 00:00:00')} {row[clock] if clock < len(row) and row[clock] else '(no time)'}"

    times = [time for time in cells.moments("timestamp", lines, text, logged=True) if time]
    if len({time.tzinfo is None for time in times}) > 1:
        table.fault(None, "timestamp", "Some times have an offset from UTC and some have none. Write them all one way.")
    return times


def _elapsed_s(cells: Cells, line: int) -> float | None:
    """From a number with a unit, or from hours, minutes and seconds. Two parts alone could be either pair."""
    table = cells.table
    row = Row(line, table.split(line - 1) + [""] * len(table.headers))
    if parts := _DURATION.fullmatch(cell := table.cell(row, "elapsed")):
        return 3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3].replace(",", "."))
    if is_missing(cell):
        table.fault(line, "elapsed", "The time is missing. Fill it in, or delete the row.")
    return cells.number(row, "elapsed")


def _counted_times(cells: Cells, lines: list[int]) -> list[datetime]:
    """The start is that of the first row with a time, even if the sensor gave nothing there."""
    table, start = cells.table, cells.table.options.start
    dropouts = (line for line in table.skipped["rows with no temperature"] if lines and line < lines[0])
    column = table.matches["elapsed"].column
    origin = [line for line in dropouts if "".join(table.split(line - 1)[column : column + 1])[:1].isdigit()][:1]
    seconds: list[float] = []
    for line in [*origin, *lines]:
        if (elapsed := _elapsed_s(cells, line)) is not None:
            if seconds and elapsed < seconds[-1]:
                table.fault(line, "elapsed", "The time goes back here. Export one run, or a log with dates.")
            seconds.append(elapsed)
    if start is None:
        table.ask(Question("start", "The log has no dates. Give the date and time of its first reading.", {}))
        return []
    table.notes.append(
        f"The log has no dates. Its first reading is put at {start.isoformat(' ', 'seconds')}, as given."
    )
    # A fixed offset, because a zone's clock may change along the way and elapsed time does not.
    first = start.replace(tzinfo=timezone(offset)) if (offset := start.utcoffset()) is not None else start
    return [first + timedelta(seconds=each - seconds[0]) for each in seconds[len(origin) :]]


def _zone(table: Table) -> tzinfo | None:
    headers = [table.header(name).text for name in ("timestamp", "clock") if name in table.matches]
    for text in [*headers, *table.preamble()[::-1]]:
        if zone := stated_zone(text[:200]):
            table.notes.append(f"The file states that its times are in {zone}.")
            return zone
    table.notes.append("The file states no time zone.")
    return None
