"""Named coordinates: a tracker's or CMM's points, a fleet's pad pattern, or its mirror's layout."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from process.readers.cells import Cells
from process.readers.headers import Header, Match, unit_for
from process.readers.locating import Kind
from process.readers.numbers import is_number, quoted
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.records import check_unique, records, refuse_too_long
from process.readers.row_types import is_value
from process.readers.table import Row, Table, either_table
from process.readers.vocabulary import fold, group, is_missing, key, meaning

_AXES = ("x", "y", "z")


@dataclass(frozen=True, slots=True)
class Point:
    line: int
    name: str | None
    x_mm: float
    y_mm: float
    z_mm: float | None


@dataclass(frozen=True, kw_only=True)
class Points(FileReading):
    rows: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class PatternPad:
    """`kind` is axial or lateral, if the file says."""

    line: int
    name: str
    x_mm: float
    y_mm: float
    z_mm: float | None
    kind: str | None
    diameter_mm: float | None


@dataclass(frozen=True, kw_only=True)
class PadPattern(FileReading):
    rows: tuple[PatternPad, ...]


def _by_place(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> dict[str, int]:
    """Names are the first column of distinct words. Trackers often write name, x, y, z with no header."""
    columns = [[row[i] for row in rows if i < len(row) and row[i]] for i in range(len(headers))]
    numeric = [i for i, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) > len(cells)]
    worded = [i for i, cells in enumerate(columns) if len(set(cells)) == len(rows) and not all(map(is_value, cells))]
    found = {"name": worded[0]} if worded else {}
    if not any(header.text for header in headers):
        if numeric == [0, 1, 2, 3] and all(map(str.isdigit, columns[0])):
            found["name"] = numeric.pop(0)
        elif numeric[:1] == [0] and len(rows) > 1 and columns[0] == [str(n + 1) for n in range(len(rows))]:
            found.setdefault("name", numeric.pop(0))
        if len(numeric) == 3 or (len(numeric) == 2 and found):
            found |= zip(_AXES, numeric, strict=False)
    return found


def _is_a_trace(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> str | None:
    if (
        "name" not in matches
        and "z" not in matches
        and len({headers[matches[a].column].unit for a in "xy"} - {None}) > 1
    ):
        return "This looks like a profile, not a table of points. Read it as a profile."
    return None


POINTS = Kind("points", tuple(map(meaning, ("name", *_AXES))), (("x",), ("y",)), _by_place, _is_a_trace)
PATTERN = Kind("pads", (*POINTS.meanings, meaning("kind"), meaning("diameter")), (*POINTS.needs, ("name",)), _by_place)
_ENDS_IN_AXIS = re.compile(r"(.+?)[\s._:-]+([xyz])", re.IGNORECASE)
_STARTS_WITH_AXIS = re.compile(r"([xyz])[ -]?(?:value|wert)[\s._:-]+(.+)", re.IGNORECASE)


def _name_and_axis(name: str, axis: str | None) -> tuple[str, str]:
    """Without a column for it, the axis is in the name, as in A01.X and X Value_A01."""
    if parts := _STARTS_WITH_AXIS.fullmatch(name):
        axis, name = parts.groups()
    elif axis is None and (parts := _ENDS_IN_AXIS.fullmatch(name)):
        name, axis = parts[1], parts[2]
    return name, key(axis or "")


def _names_no_axis(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> str | None:
    column = matches.get("axis", matches["name"]).column
    cells = (row[column] for row in rows if column < len(row))
    axes = {_name_and_axis(cell, cell if "axis" in matches else None)[1] for cell in cells}
    return None if axes & set(_AXES) else "No row is for x, y or z. Is this a file of points?"


BY_AXIS = Kind(
    "points", tuple(map(meaning, ("name", "axis", "coordinate"))), (("name",), ("coordinate",)), foreign=_names_no_axis
)


def _positions_by_place(
    headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]
) -> dict[str, int]:
    found = _by_place(headers, rows, matches)
    return {"position" if name == "name" else name: column for name, column in found.items() if name != "z"}


LAYOUT = Kind(
    "positions", tuple(map(meaning, ("position", "x", "y"))), (("position",), ("x",), ("y",)), _positions_by_place
)


def read_points(data: bytes, options: Options = NO_OPTIONS) -> Points:
    table = either_table(data, POINTS, BY_AXIS, options)
    if table.kind is BY_AXIS:
        found = _by_axis(table)
        return Points(rows=found, **table.finish(len(found)))
    _, points = _points(table, unmeasured=True)
    return Points(rows=tuple(point for _, point in points), **table.finish(len(points)))


def read_pad_pattern(data: bytes, options: Options = NO_OPTIONS) -> PadPattern:
    table = Table(data, PATTERN, options)
    cells, points = _points(table, unmeasured=False)
    check_unique(table, "name", ((point.line, point.name) for _, point in points), required=True)
    pads = tuple(
        PatternPad(
            p.line, p.name or "", p.x_mm, p.y_mm, p.z_mm, cells.word(row, "kind"), cells.positive(row, "diameter")
        )
        for row, p in points
    )
    return PadPattern(rows=pads, **table.finish(len(pads)))


def read_layout(data: bytes, options: Options = NO_OPTIONS) -> Points:
    """Each point is the centre of the position that it is named for."""
    table = Table(data, LAYOUT, options)
    _, points = _points(table, unmeasured=False, identifier="position")
    check_unique(table, "position", ((point.line, point.name) for _, point in points), required=True)
    return Points(rows=tuple(point for _, point in points), **table.finish(len(points)))


def _points(table: Table, *, unmeasured: bool, identifier: str = "name") -> tuple[Cells, list[tuple[Row, Point]]]:
    """With `unmeasured`, a name with no coordinates is skipped."""
    rows = records(table, identifier)
    if unmeasured:
        rows = _measured_rows(table, rows)
    axes = [axis for axis in _AXES if axis in table.matches]
    stated = {unit.symbol for axis in axes if (unit := unit_for(table.header(axis), meaning(axis)))} or {"mm"}
    cells = Cells(table, dict.fromkeys((*_AXES, "diameter"), *stated) if len(stated) == 1 else None)
    if any(map(table.is_fallback, axes)) and table.kind is POINTS:
        table.notes.append("These coordinates are headed as nominal, not as measured.")
    points = []
    for row in rows:
        absent = [axis for axis in "xy" if is_missing(table.cell(row, axis))]
        if len(absent) == 2 and unmeasured:
            table.skip(row.line, "rows with no coordinates")
            continue
        for axis in absent:
            table.fault(row.line, axis, "The coordinate is missing. Fill it in, or delete the row.")
        x, y, z = (cells.number(row, axis) if axis in axes else None for axis in _AXES)
        if x is not None and y is not None:
            points.append((row, Point(row.line, cells.text(row, identifier), x, y, z)))
    return cells, points


def _measured_rows(table: Table, rows: list[Row]) -> list[Row]:
    """A report may give each point a nominal row, a measured row and more, and name it only in the first."""
    used = {match.column for match in table.matches.values()}

    def says(row: Row, column: int, word: str) -> bool:
        return bool(group(word).fullmatch(fold(row.cells[column])))

    for column in sorted(set(range(len(table.headers))) - used):
        if all(any(says(row, column, word) for row in rows[:20]) for word in ("nominal", "measured")):
            break
    else:
        return rows
    kept, name = [], ""
    for row in rows:
        name = table.cell(row, "name") or name
        if not says(row, column, "measured"):
            table.skip(row.line, "rows that are not measured values")
            continue
        if "name" in table.matches:
            row.cells[table.matches["name"].column] = name
        kept.append(row)
    return kept


def _by_axis(table: Table) -> tuple[Point, ...]:
    """A CMM's report has a row for each axis of a feature, and may name the feature only in the first of them."""
    refuse_too_long(table)
    cells = Cells(table, {"coordinate": "mm"})
    features: dict[str, dict[str, tuple[int, float | None]]] = {}
    name = ""
    for row in table.rows():
        stated = table.cell(row, "axis") if "axis" in table.matches else None
        name, axis = _name_and_axis(cells.text(row, "name") or name, stated)
        if axis not in _AXES:
            table.skip(row.line, "rows that are not for x, y or z")
        elif not name:
            table.fault(row.line, "name", "The point's name is missing. Fill it in, or delete the row.")
        elif axis in (axes := features.setdefault(name, {})):
            table.fault(row.line, "name", f"{quoted(name)} also has its {axis} in row {axes[axis][0]}. Keep one.")
        else:
            axes[axis] = row.line, cells.number(row, "coordinate")
            if is_missing(table.cell(row, "coordinate")) and axis != "z":
                table.fault(row.line, "coordinate", "The coordinate is missing. Fill it in, or delete the point.")
    points = []
    for name, axes in features.items():
        line = min(line for line, _ in axes.values())
        x, y, z = (axes.get(axis, (0, None))[1] for axis in _AXES)
        if x is not None and y is not None:
            points.append(Point(line, name, x, y, z))
        elif not {"x", "y"} <= axes.keys():
            table.skip(line, "features that lack x or y")
    table.notes.append("Joined the rows for each axis into points.")
    return tuple(points)
