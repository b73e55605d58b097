"""Where a fleet's positions are: imported, a telescope's own, or a plain honeycomb. Sources are in docs/mirror.md."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from itertools import count, islice

from process.fleets.models import Fleet

SECTORS = "ABCDEF"
MOST_POSITIONS = 5000

Point = tuple[float, float]


class LayoutKind(StrEnum):
    """Where a layout comes from."""

    IMPORTED = "imported"
    TMT = "tmt"
    ELT = "elt"
    HONEYCOMB = "honeycomb"


# A sector's share of each ring of the grid: by ring, the places along its side, counted from the corner.
_RINGS = {
    LayoutKind.TMT: {ring: range(ring) for ring in range(2, 12)} | {12: range(1, 12), 13: range(4, 10)},
    LayoutKind.ELT: {ring: range(ring) for ring in range(5, 16)} | {16: range(2, 15), 17: range(4, 14)},
}
# By a fleet's installed segments: the telescope that it is, or of which it is one sector.
_WHOLE_TELESCOPES = {492: LayoutKind.TMT, 798: LayoutKind.ELT}
_SINGLE_SECTORS = {82: LayoutKind.TMT, 133: LayoutKind.ELT}
_IN_SECTOR = re.compile(r"(?P<letter>[A-F])[ _-]?0*(?P<number>[0-9]+)")
# How many rings beyond the outermost a sector's letter is written.
_LETTER_OFFSET = 1.6


@dataclass(frozen=True)
class Layout:
    """The centre of each of a fleet's positions, in pitches, the distance between neighbours, with y upward.

    `unnamed` fills a honeycomb up to the fleet's size. `sectors` says where to write each sector's letter.
    """

    kind: LayoutKind
    places: dict[str, Point]
    turn_deg: float = 0.0
    unnamed: tuple[Point, ...] = ()
    sectors: tuple[tuple[str, Point], ...] = ()


def layout_of(fleet: Fleet, positions: Sequence[str]) -> Layout:
    """A fleet's layout: its newest imported one, or else a telescope's of its size, or else a honeycomb.

    `positions` are those that the fleet's segments have. A telescope's layout must fit at least half of them.
    """
    if imported := fleet.layouts.last():
        places = {name: (x / imported.pitch_mm, y / imported.pitch_mm) for name, x, y in imported.places}
        return Layout(LayoutKind.IMPORTED, places, imported.turn_deg)
    if layout := _telescope_layout(fleet.installed_segments, positions):
        fitting = [position for position in positions if position in layout.places]
        if 2 * len(fitting) >= len(positions):
            return layout
    return _honeycomb(sorted(positions, key=in_natural_order), fleet.installed_segments)


def in_natural_order(code: str) -> list[str]:
    """A sort key that puts A2 before A10."""
    parts = re.split("([0-9]+)", code)
    # Every second part is a number.
    parts[1::2] = [digits.zfill(64) for digits in parts[1::2]]
    return parts


def _centre(sector: int, ring: float, along: float) -> Point:
    """The point that is `along` a ring's side from a sector's corner.

    Sector A starts at the top and runs clockwise. The sectors follow each other anticlockwise.
    """
    corner = math.radians(90 + 60 * sector)
    centre = cmath.rect(ring, corner) + cmath.rect(along, corner - math.radians(120))
    return round(centre.real, 4) + 0.0, round(centre.imag, 4) + 0.0  # adding zero turns -0.0 into 0.0


@cache
def _sector(telescope: LayoutKind, letter: str) -> dict[str, Point]:
    """The centres of one sector's positions, numbered from the middle outward."""
    centres: list[Point] = []
    for ring, side in _RINGS[telescope].items():
        centres += [_centre(SECTORS.index(letter), ring, along) for along in side]
    return {f"{letter}{number}": centre for number, centre in enumerate(centres, 1)}


def _telescope_layout(installed: int, positions: Sequence[str]) -> Layout | None:
    """The layout of the telescope, or of the one sector, that has this many segments, if there is one."""
    telescope = _WHOLE_TELESCOPES.get(installed) or _SINGLE_SECTORS.get(installed)
    if telescope is None:
        return None
    spellings = _spellings(positions)
    letters = SECTORS
    if installed in _SINGLE_SECTORS:
        used = Counter(name[0] for name in spellings)
        letters = max(used, key=lambda letter: used[letter], default="A")
    places = {}
    for letter in letters:
        for name, centre in _sector(telescope, letter).items():
            places[spellings.get(name, name)] = centre
    rim = max(_RINGS[telescope]) + _LETTER_OFFSET
    sectors = tuple((letter, _centre(SECTORS.index(letter), rim, rim / 2)) for letter in letters)
    return Layout(telescope, places, sectors=sectors)


def _spellings(positions: Sequence[str]) -> dict[str, str]:
    """How the shop spells a telescope's positions, such as A01 or A-1 for A1."""
    spellings: dict[str, str] = {}
    for position in positions:
        if match := _IN_SECTOR.fullmatch(position):
            spellings.setdefault(match["letter"] + match["number"], position)
    return spellings


def _honeycomb(positions: Sequence[str], installed: int) -> Layout:
    """The positions in order, ring by ring from the middle.

    The middle stays open if the fleet is whole rings without it, as Keck's 36 segments are.
    """
    size = len(positions)
    if positions and installed <= MOST_POSITIONS:
        size = max(size, installed)
    rings = math.isqrt(size // 3)
    is_whole_rings = size == 3 * rings * (rings + 1)
    first = 1 if is_whole_rings else 0
    centres = list(islice(_spiral(), first, first + size))
    places = dict(zip(positions, centres, strict=False))
    return Layout(LayoutKind.HONEYCOMB, places, unnamed=tuple(centres[len(positions) :]))


def _spiral() -> Iterator[Point]:
    """The middle, and then each ring of the grid clockwise, without end."""
    yield 0.0, 0.0
    for ring in count(1):
        for side in range(6):
            for along in range(ring):
                yield _centre(-side, ring, along)
