"""A map as SVG. It is built here, because a template takes ten times as long over a thousand hexagons."""

import math
import re
from collections.abc import Callable, Sequence
from html import escape
from urllib.parse import quote

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from analytics.overview.colourings import Colouring
from analytics.overview.mirror import MappedSegment, Mirror
from process.fleets.layouts import Layout

PITCH = 100
# A small fleet is drawn in a frame of at least this many pitches, so that its hexagons are not huge.
LEAST_FRAME = 13
_PLAIN = re.compile("[A-Za-z0-9_.-]+").fullmatch
_COLUMN = math.sqrt(3) / 2


def _hexagon(turn_deg: float) -> str:
    radius = 0.94 * PITCH / math.sqrt(3)
    angles = (math.radians(turn_deg + 60 * corner) for corner in range(6))
    return " ".join(f"{radius * math.cos(angle):.1f},{-radius * math.sin(angle):.1f}" for angle in angles)


def _addresses(name: str, *args: str) -> Callable[[str], str]:
    """The address of a page whose last argument is a code, without the cost of `reverse` for each."""
    start = escape(reverse(name, args=[*args, "-"]).removesuffix("-/"))
    return lambda code: f"{start}{code if _PLAIN(code) else quote(code.replace('/', '~'))}/"


class _Canvas:
    """The SVG elements of a map so far. Its methods take centres in pitches, with y upward."""

    def __init__(self, fleet: str, colouring: Colouring) -> None:
        self.parts: list[str] = []
        self.xs: list[float] = []
        self.ys: list[float] = []
        self.painted = colouring.painted
        self.segment_page, self.position_page = _addresses("segment"), _addresses("position", fleet)
        self.shapes = {
            shade: (f'fill="{shade.fill}"/>', f'<text fill="{shade.ink}">{shade.mark}</text>')
            for shade in colouring.shades
        }

    def at(self, x: float, y: float) -> str:
        """The attribute that puts an element there. The frame then takes that point in."""
        self.xs.append(x)
        self.ys.append(y)
        return f'transform="translate({round(x * PITCH)} {round(-y * PITCH)})"'

    def segment(self, segment: MappedSegment, x: float, y: float, shape: str) -> None:
        shade, words = self.painted[segment.serial]
        fill, mark = self.shapes[shade]
        title = escape(f"{segment.position or 'Spare'} · {segment.serial} · {words}")
        link = f'<a href="{self.segment_page(segment.serial)}" {self.at(x, y)}>'
        self.parts.append(f'{link}<title>{title}</title><use href="#{shape}" {fill}{mark}</a>')

    def vacancy(self, position: str, x: float, y: float) -> None:
        link = f'<a class="vacant" href="{self.position_page(position)}" {self.at(x, y)}>'
        self.parts.append(f'{link}<title>{escape(position)} · Empty</title><use href="#placed"/></a>')

    def rack(self, name: str, segments: Sequence[MappedSegment], left: float, top: float, columns: int) -> float:
        """A block under its heading. Gives the top of the next one."""
        if not segments:
            return top
        self.parts.append(f'<text class="rack" {self.at(left - 0.5, top)}>{name} ({len(segments):,})</text>')
        self.xs.append(left + 0.45 * len(name) + 2)
        for index, segment in enumerate(segments):
            row, column = divmod(index, columns)
            self.segment(segment, left + column * _COLUMN, top - 1.3 - row - column % 2 / 2, "racked")
        return self.ys[-1] - 2.2

    def frame(self) -> str:
        corner, size = [], []
        for values in (self.xs, [-y for y in self.ys]):
            least, most = min(values, default=0), max(values, default=0)
            size.append(max(most - least + 1.6, LEAST_FRAME))
            corner.append((least + most - size[-1]) / 2)
        return " ".join(str(round(value * PITCH)) for value in (*corner, *size))


def draw(mirror: Mirror, layout: Layout, colouring: Colouring) -> SafeString:
    canvas = _Canvas(mirror.fleet, colouring)
    for place in mirror.places:
        if place.segment:
            canvas.segment(place.segment, place.x, place.y, "placed")
        else:
            canvas.vacancy(place.position, place.x, place.y)
    canvas.parts += [f'<use class="vacant" href="#placed" {canvas.at(*centre)}/>' for centre in layout.unnamed]
    canvas.parts += [f'<text class="sector" {canvas.at(*centre)}>{letter}</text>' for letter, centre in layout.sectors]
    left, top = max(canvas.xs, default=0) + 2.2, max(canvas.ys, default=0)
    beside = len(mirror.spares) + len(mirror.unmapped)
    rows = max(top - min(canvas.ys, default=0) - 4, math.sqrt(beside * 0.6), 1)
    columns = max(math.ceil(beside / rows), 5)
    top = canvas.rack("Spares", mirror.spares, left, top, columns)
    canvas.rack("Not in the layout", mirror.unmapped, left, top, columns)
    shapes = f'<polygon id="placed" points="{_hexagon(layout.turn_deg)}"/><polygon id="racked" points="{_hexagon(0)}"/>'
    label = escape(f"Map of {mirror.fleet}. {colouring.title}")
    opening = f'<svg class="mirror" viewBox="{canvas.frame()}" role="group" aria-label="{label}">'
    return mark_safe(f"{opening}<defs>{shapes}</defs>{''.join(canvas.parts)}</svg>")
