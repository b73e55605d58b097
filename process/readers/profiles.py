"""A stylus trace across the edge of an etched patch."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from process.readers.blocks import Floats
from process.readers.cells import Cells
from process.readers.headers import unit_for
from process.readers.levelling import FEWEST_POINTS, level_trace
from process.readers.matching import HeaderRank
from process.readers.numbers import is_number
from process.readers.options import NO_OPTIONS, FileReading, Options, Region
from process.readers.series import read_series
from process.readers.table import FileTable
from process.readers.table_kinds import TableHead, TableKind
from process.readers.vocabulary import known_meaning, known_meanings
from process.rules.errors import Invalid

_MEANINGS = ("distance", "height")


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile(FileReading):
    """A stylus trace, levelled. `height_um` is as the file has it. The rest is as in `Levelling`."""

    lines: NDArray[np.int64]
    distance_mm: Floats
    height_um: Floats
    levelled_um: Floats
    regions_mm: tuple[Region, Region]
    step_um: float
    roughness_um: float
    has_clear_step: bool


def _two_lengths(head: TableHead) -> dict[str, int]:
    """The only two columns of lengths. In any language, or with no header, a trace is a distance and then a height."""
    lengths = [column for column, header in enumerate(head.headers) if unit_for(header, known_meaning("height"))]
    if len(head.headers) == 2 and not head.is_headed and all(map(is_number, head.rows[0][:2])):
        lengths = [0, 1]
    return dict(zip(_MEANINGS, lengths, strict=True)) if len(lengths) == 2 else {}


def _is_another_kind(head: TableHead) -> str | None:
    """Say so if this is a table of points or a force curve, which have two lengths too."""
    if all(head.names(name, at_least=HeaderRank.NAME) for name in ("name", "x", "y")):
        return "This is a table of points, not a profile. Read it as points."
    has_force = any(unit_for(header, known_meaning("force")) for header in head.headers)
    if has_force and not head.matches["height"].rank:
        return "This is a force curve, not a profile. Read it as a curve."
    return None


_PROFILE = TableKind(
    code="profile heights",
    label="profile heights",
    meanings=known_meanings(*_MEANINGS),
    needs=(("height",), ("distance",)),
    complete=_two_lengths,
    foreign=_is_another_kind,
)


def read_profile(data: bytes, options: Options = NO_OPTIONS) -> Profile:
    """Read one trace, and find its step height and roughness."""
    table = FileTable(data, _PROFILE, options)
    lines, values = read_series(Cells(table), _MEANINGS)
    table.require_rows(len(lines), FEWEST_POINTS)
    distance_mm, height_um = values["distance"], values["height"]
    direction = 1 if distance_mm[-1] >= distance_mm[0] else -1
    back = np.flatnonzero(direction * np.diff(distance_mm) < -0.01 * np.ptp(distance_mm))
    if back.size:
        message = "The distance turns back here, so this is not one trace. Check the columns, or export a single scan."
        table.fault(int(lines[back[0] + 1]), "distance", message)
        table.refuse()
    try:
        levelling = level_trace(distance_mm, height_um, options.regions_mm)
    except Invalid as refusal:
        table.faults += refusal.faults
        table.refuse()
    upper, lower = (f"{low:.4g} to {high:.4g} mm" for low, high in levelling.regions_mm)
    check = "" if options.regions_mm else " Check both on the plot."
    table.notes.append(f"Levelled on {upper} (upper) and {lower} (lower, which gives the roughness, Ra).{check}")
    if not levelling.has_clear_step:
        table.notes.append("No clear step was found: it hardly stands out from the unevenness of the two regions.")
    return Profile(
        lines=lines, distance_mm=distance_mm, height_um=height_um, **vars(levelling), **table.finish(len(lines))
    )
