"""Where to draw a pattern's pads, for pages and PDFs alike."""

import math
from dataclasses import dataclass
from itertools import combinations

from process.fleets.models import PadPattern

SIZE = 400
MARGIN = 30
LEAST_RADIUS = 9.0
GREATEST_RADIUS = 25.0
# Just under a half, so that the two nearest pads don't touch.
RADIUS_PER_DISTANCE = 0.47


@dataclass(frozen=True)
class PatternDrawing:
    """Each pad's place in a square of side `size`, with y downward.

    Pads are drawn larger than life, so that a name fits in one.
    """

    radius: float
    places: dict[str, tuple[float, float]]
    size: int = SIZE


def draw_pads(pattern: PadPattern) -> PatternDrawing:
    """Centre a pattern in the square, and scale it to fill it."""
    pads = pattern.pads.values()
    xs = [pad.x_mm for pad in pads]
    ys = [pad.y_mm for pad in pads]
    middle_x = (min(xs) + max(xs)) / 2
    middle_y = (min(ys) + max(ys)) / 2
    span_mm = max(max(xs) - min(xs), max(ys) - min(ys))
    scale = (SIZE - 2 * MARGIN) / (span_mm or 1)
    places = {}
    for pad in pads:
        across = SIZE / 2 + (pad.x_mm - middle_x) * scale
        down = SIZE / 2 - (pad.y_mm - middle_y) * scale
        places[pad.name] = (round(across, 1), round(down, 1))
    nearest = min((math.dist(*pair) for pair in combinations(places.values(), 2)), default=SIZE)
    radius = min(GREATEST_RADIUS, max(LEAST_RADIUS, nearest * RADIUS_PER_DISTANCE))
    return PatternDrawing(round(radius, 1), places)
