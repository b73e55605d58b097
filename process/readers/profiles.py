"""A stylus trace across the edge of an etched patch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from process.readers.blocks import Values
from process.readers.cells import Cells
from process.readers.headers import NAME, Header, Match, rank, unit_for
from process.readers.levelling import FEWEST_POINTS, level
from process.readers.locating import Kind
from process.readers.numbers import is_number
from process.readers.options import NO_OPTIONS, FileReading, Options, Region
from process.readers.series import read_series
from process.readers.table import Table
from process.readers.vocabulary import meaning
from process.rules.errors import Invalid

_MEANINGS = ("distance", "height")


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile(FileReading):
    """`height_um` is as the file has it. The rest is as in `Levelling`."""

    lines: NDArray[np.int64]
    distance_mm: Values
    height_um: Values
    levelled_um: Values
    regions_mm: tuple[Region, Region]
    step_um: float
    roughness_um: float
    has_clear_step: bool


def _two_lengths(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> dict[str, int]:
    """In any language, or with no header at all, a trace is a distance and then a height."""
    lengths = [column for column, header in enumerate(headers) if unit_for(header, meaning("height"))]
    if len(headers) == 2 and not any(header.text for header in headers) and all(map(is_number, rows[0][:2])):
        lengths = [0, 1]
    return dict(zip(_MEANINGS, lengths, strict=True)) if len(lengths) == 2 else {}


def _is_another_kind(headers: Sequence[Header], rows: Sequence[list[str]], matches: dict[str, Match]) -> str | None:
    def has(name: str) -> bool:
        return any(rank(header, meaning(name)) >= NAME for header in headers)

    if has("name") and has("x") and has("y"):
        return "This is a table of points, not a profile. Read it as points."
    if any(unit_for(header, meaning("force")) for header in headers) and not matches["height"].rank:
        return "This is a force curve, not a profile. Read it as a curve."
    return None


KIND = Kind(
    "profile heights", tuple(map(meaning, _MEANINGS)), (("height",), ("distance",)), _two_lengths, _is_another_kind
)


def read_profile(data: bytes, options: Options = NO_OPTIONS) -> Profile:
    table = Table(data, KIND, options)
    lines, values = read_series(Cells(table), _MEANINGS)
    table.require_rows(len(lines), FEWEST_POINTS)
    distance_mm, height_um = values["distance"], values["height"]
    steps = np.diff(distance_mm) * (1 if distance_mm[-1] >= distance_mm[0] else -1)
    if (back := np.flatnonzero(steps < -0.01 * np.ptp(distance_mm))).size:
        message = "The distance turns back here, so this is not one trace. Check the columns, or export a single scan."
        table.fault(int(lines[back[0] + 1]), "distance", message)
        table.refuse()
    try:
        levelling = level(distance_mm, height_um, options.regions_mm)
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
