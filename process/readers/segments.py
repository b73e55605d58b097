"""A list of segments, with their positions in the mirror."""

from dataclasses import dataclass

from process.readers.cells import Cells
from process.readers.lists import check_unique, list_rows
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.table import FileTable
from process.readers.table_kinds import TableKind
from process.readers.vocabulary import known_meanings


@dataclass(frozen=True, slots=True)
class SegmentRow:
    """One segment of a list, with None for what the file leaves out."""

    line: int
    serial: str
    position: str | None
    final_grit_um: float | None


@dataclass(frozen=True, kw_only=True)
class SegmentFile(FileReading):
    """A list of segments, as it was read."""

    rows: tuple[SegmentRow, ...]


_SEGMENTS = TableKind(
    code="segments",
    label="segments",
    meanings=known_meanings("segment", "position", "final_grit"),
    needs=(("segment",),),
)


def read_segments(data: bytes, options: Options = NO_OPTIONS) -> SegmentFile:
    """Read a list of segments. Each has a serial of its own."""
    table = FileTable(data, _SEGMENTS, options)
    rows = list_rows(table, "segment")
    cells = Cells(table)
    segments = tuple(
        SegmentRow(
            line=row.line,
            serial=cells.text(row, "segment") or "",
            position=cells.optional_text(row, "position"),
            final_grit_um=cells.positive(row, "final_grit"),
        )
        for row in rows
    )
    check_unique(table, "segment", ((row.line, row.serial or None) for row in segments))
    return SegmentFile(rows=segments, **table.finish(len(segments)))
