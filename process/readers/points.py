"""Named coordinates: a tracker's or CMM's points, a fleet's pad pattern, or its mirror's layout."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from process.readers.cells import Cells
from process.readers.headers import unit_for
from process.readers.lists import check_unique, list_rows, refuse_too_long
from process.readers.matching import HeaderRank
from process.readers.numbers import is_number, quoted
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.row_types import is_value
from process.readers.rows import table_rows
from process.readers.skips import SkipReason
from process.readers.table import FileTable, Row, either_table
from process.readers.table_kinds import TableHead, TableKind
from process.readers.vocabulary import fold_words, is_missing, known_meaning, known_meanings, spelling_key, word_group

_AXES = ("x", "y", "z")
_ENDS_IN_AXIS = re.compile(r"(.+?)[\s._:-]+([xyz])", re.IGNORECASE)
_STARTS_WITH_AXIS = re.compile(r"([xyz])[ -]?(?:value|wert)[\s._:-]+(.+)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Point:
    """One point of a file, with the line that it is on."""

    line: int
    name: str | None
    x_mm: float
    y_mm: float
    z_mm: float | None


@dataclass(frozen=True, kw_only=True)
class Points(FileReading):
    """A table of points, as it was read."""

    rows: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class PatternRow:
    """One pad of a pattern. `kind` is axial or lateral, if the file says."""

    line: int
    name: str
    x_mm: float
    y_mm: float
    z_mm: float | None
    kind: str | None
    diameter_mm: float | None


@dataclass(frozen=True, kw_only=True)
class PadPatternFile(FileReading):
    """The pads of a pattern, as they were read."""

    rows: tuple[PatternRow, ...]


class _Coordinate(NamedTuple):
    line: int
    mm: float | None


def _by_place(head: TableHead) -> dict[str, int]:
    """The names, as the first column of distinct words; and with no header, x, y and z, as trackers write them."""
    count = len(head.rows)
    columns = [[cell for cell in head.cells(index) if cell] for index in range(len(head.headers))]
    numeric = [index for index, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) > len(cells)]
    worded = [
        index for index, cells in enumerate(columns) if len(set(cells)) == count and not all(map(is_value, cells))
    ]
    found = {"name": worded[0]} if worded else {}
    if head.is_headed:
        return found
    if numeric == [0, 1, 2, 3] and all(map(str.isdigit, columns[0])):
        found["name"] = numeric.pop(0)
    elif numeric[:1] == [0] and count > 1 and columns[0] == [str(number + 1) for number in range(count)]:
        counter = numeric.pop(0)
        found.setdefault("name", counter)
    if len(numeric) == 3 or (len(numeric) == 2 and found):
        found.update(zip(_AXES, numeric, strict=False))
    return found


def _positions_by_place(head: TableHead) -> dict[str, int]:
    found = _by_place(head)
    return {"position" if name == "name" else name: column for name, column in found.items() if name != "z"}


def _is_a_trace(head: TableHead) -> str | None:
    """Say so if there are only x and y, and in different units, as a profile has them."""
    if "name" in head.matches or "z" in head.matches:
        return None
    x_unit, y_unit = (head.headers[head.matches[axis].column].unit for axis in ("x", "y"))
    if x_unit and y_unit and x_unit != y_unit:
        return "This looks like a profile, not a table of points. Read it as a profile."
    return None


def _names_no_axis(head: TableHead) -> str | None:
    """Say so if no row is for an axis."""
    has_axis_column = "axis" in head.matches
    match = head.matches["axis" if has_axis_column else "name"]
    for cell in head.cells(match.column):
        _, axis = _name_and_axis(cell, cell if has_axis_column else None)
        if axis in _AXES:
            return None
    return "No row is for x, y or z. Is this a file of points?"


_POINTS = TableKind(
    code="points",
    label="points",
    meanings=known_meanings("name", *_AXES),
    needs=(("x",), ("y",)),
    complete=_by_place,
    foreign=_is_a_trace,
)
_POINTS_BY_AXIS = TableKind(
    code="points",
    label="points",
    meanings=known_meanings("name", "axis", "coordinate"),
    needs=(("name",), ("coordinate",)),
    foreign=_names_no_axis,
)
_PATTERN = TableKind(
    code="pads",
    label="pads",
    meanings=known_meanings("name", *_AXES, "kind", "diameter"),
    needs=(("x",), ("y",), ("name",)),
    complete=_by_place,
)
_LAYOUT = TableKind(
    code="positions",
    label="positions",
    meanings=known_meanings("position", "x", "y"),
    needs=(("position",), ("x",), ("y",)),
    complete=_positions_by_place,
)


def read_points(data: bytes, options: Options = NO_OPTIONS) -> Points:
    """Read measured points, from a row for each point or a row for each of its axes."""
    table = either_table(data, _POINTS, _POINTS_BY_AXIS, options)
    if table.kind is _POINTS_BY_AXIS:
        points = _joined_points(table)
    else:
        _, found = _points(table, "name", measured=True)
        points = tuple(point for _, point in found)
    return Points(rows=points, **table.finish(len(points)))


def read_pad_pattern(data: bytes, options: Options = NO_OPTIONS) -> PadPatternFile:
    """Read where a segment's pads belong. Each has a name of its own."""
    table = FileTable(data, _PATTERN, options)
    cells, found = _points(table, "name")
    check_unique(table, "name", ((point.line, point.name) for _, point in found))
    pads = tuple(
        PatternRow(
            line=point.line,
            name=point.name or "",
            x_mm=point.x_mm,
            y_mm=point.y_mm,
            z_mm=point.z_mm,
            kind=cells.word(row, "kind"),
            diameter_mm=cells.positive(row, "diameter"),
        )
        for row, point in found
    )
    return PadPatternFile(rows=pads, **table.finish(len(pads)))


def read_layout(data: bytes, options: Options = NO_OPTIONS) -> Points:
    """Read a mirror's layout. Each point is the centre of the position that it is named for."""
    table = FileTable(data, _LAYOUT, options)
    _, found = _points(table, "position")
    points = tuple(point for _, point in found)
    check_unique(table, "position", ((point.line, point.name) for point in points))
    return Points(rows=points, **table.finish(len(points)))


def _points(table: FileTable, identifier: str, *, measured: bool = False) -> tuple[Cells, list[tuple[Row, Point]]]:
    """Each row with its point, and the cells from which to read the rest of it.

    Among `measured` points, nominal rows are skipped, and so is a name with no coordinates.
    """
    rows = list_rows(table, identifier)
    if measured:
        rows = _measured_rows(table, rows)
    axes = [axis for axis in _AXES if axis in table.matches]
    cells = Cells(table, _assumed_units(table, axes))
    if measured and any(table.rank(axis) == HeaderRank.FALLBACK for axis in axes):
        table.notes.append("These coordinates are headed as nominal, not as measured.")
    points = []
    for row in rows:
        absent = [axis for axis in ("x", "y") if is_missing(table.cell(row, axis))]
        if len(absent) == 2 and measured:
            table.skip(row.line, SkipReason.NO_COORDINATES)
            continue
        for axis in absent:
            table.fault(row.line, axis, "The coordinate is missing. Fill it in, or delete the row.")
        x, y, z = (cells.number(row, axis) for axis in _AXES)
        if x is not None and y is not None:
            points.append((row, Point(row.line, cells.text(row, identifier), x, y, z)))
    return cells, points


def _assumed_units(table: FileTable, axes: list[str]) -> dict[str, str]:
    """The unit of the lengths that state none: the one that the axes agree on, or mm if they state none either."""
    units = [unit_for(table.header(axis), known_meaning(axis)) for axis in axes]
    stated = {unit.symbol for unit in units if unit}
    if len(stated) > 1:
        return {}
    symbol = stated.pop() if stated else "mm"
    return dict.fromkeys((*_AXES, "diameter"), symbol)


def _measured_rows(table: FileTable, rows: list[Row]) -> list[Row]:
    """The measured rows of a report that gives each point a nominal row too, and may name it only in the first."""
    column = _column_of_row_types(table, rows)
    if column is None:
        return rows
    kept = []
    name = ""
    for row in rows:
        name = table.cell(row, "name") or name
        if not _says(row.cells[column], "measured"):
            table.skip(row.line, SkipReason.NOT_MEASURED)
            continue
        if "name" in table.matches:
            row.cells[table.matches["name"].column] = name
        kept.append(row)
    return kept


def _column_of_row_types(table: FileTable, rows: list[Row]) -> int | None:
    """The first unread column that calls some rows nominal and others measured."""
    used = table.used_columns()
    for column in range(len(table.headers)):
        if column in used:
            continue
        cells = [row.cells[column] for row in rows[:20]]
        if any(_says(cell, "nominal") for cell in cells) and any(_says(cell, "measured") for cell in cells):
            return column
    return None


def _says(cell: str, group: str) -> bool:
    return bool(word_group(group).fullmatch(fold_words(cell)))


def _joined_points(table: FileTable) -> tuple[Point, ...]:
    """The points of a CMM's report, which has a row for each axis of a feature."""
    points = []
    for name, coordinates in _features(table).items():
        line = min(coordinate.line for coordinate in coordinates.values())
        if "x" not in coordinates or "y" not in coordinates:
            table.skip(line, SkipReason.HALF_A_POINT)
            continue
        x, y = coordinates["x"].mm, coordinates["y"].mm
        z = coordinates["z"].mm if "z" in coordinates else None
        if x is not None and y is not None:
            points.append(Point(line, name, x, y, z))
    table.notes.append("Joined the rows for each axis into points.")
    return tuple(points)


def _features(table: FileTable) -> dict[str, dict[str, _Coordinate]]:
    """Each feature's coordinates, by axis. A report may name a feature only in the first of its rows."""
    refuse_too_long(table)
    cells = Cells(table, {"coordinate": "mm"})
    features: dict[str, dict[str, _Coordinate]] = {}
    name = ""
    for row in table_rows(table):
        stated = table.cell(row, "axis") if "axis" in table.matches else None
        name, axis = _name_and_axis(cells.text(row, "name") or name, stated)
        if axis not in _AXES:
            table.skip(row.line, SkipReason.OTHER_AXIS)
            continue
        if not name:
            table.fault(row.line, "name", "The point's name is missing. Fill it in, or delete the row.")
            continue
        coordinates = features.setdefault(name, {})
        if axis in coordinates:
            message = f"{quoted(name)} also has its {axis} in row {coordinates[axis].line}. Keep one."
            table.fault(row.line, "name", message)
            continue
        coordinates[axis] = _Coordinate(row.line, cells.number(row, "coordinate"))
        if is_missing(table.cell(row, "coordinate")) and axis != "z":
            table.fault(row.line, "coordinate", "The coordinate is missing. Fill it in, or delete the point.")
    return features


def _name_and_axis(name: str, axis: str | None) -> tuple[str, str]:
    """A feature's name and an axis. Without a column for it, the axis is in the name, as in A01.X and X Value_A01."""
    if parts := _STARTS_WITH_AXIS.fullmatch(name):
        axis, name = parts.groups()
    elif axis is None and (parts := _ENDS_IN_AXIS.fullmatch(name)):
        name, axis = parts.groups()
    return name, spelling_key(axis or "")
