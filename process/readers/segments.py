"""A list of segments, with their positions in the mirror."""

from dataclasses import dataclass

from process.readers.cells import Cells
from process.readers.locating import Kind
from process.readers.options import NO_OPTIONS, FileReading, Options
from process.readers.records import check_unique, records
from process.readers.table import Table
from process.readers.vocabulary import is_missing, meaning


@dataclass(frozen=True, slots=True)
class SegmentRow:
    line: int
    serial: str
    position: str | None
    final_grit_um: float | None


@dataclass(frozen=True, kw_only=True)
class Segments(FileReading):
    rows: tuple[SegmentRow, ...]


KIND = Kind("segments", tuple(map(meaning, ("segment", "position", "final_grit"))), (("segment",),))


def read_segments(data: bytes, options: Options = NO_OPTIONS) -> Segments:
    table = Table(data, KIND, options)
    rows = records(table, "segment")
    cells = Cells(table)
    segments = tuple(
        SegmentRow(
            line=row.line,
            serial=cells.text(row, "segment") or "",
            position=None if is_missing(table.cell(row, "position")) else cells.text(row, "position"),
            final_grit_um=cells.positive(row, "final_grit"),
        )
        for row in rows
    )
    check_unique(table, "segment", ((row.line, row.serial or None) for row in segments), required=True)
    return Segments(rows=segments, **table.finish(len(segments)))
