"""The ways to colour a map. Each sorts segments into shades, and every shade has a mark as well as a colour."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from analytics.control.fields import ChartedField
from analytics.overview.mirror import MappedSegment, ValueSpread
from process.recipes.models import Recipe
from process.rules.wording import number
from process.travelers.states import TravelerStatus

MOST_BANDS = 8
STATISTICS: dict[str, tuple[str, Callable[[ValueSpread], float]]] = {
    "mean": ("Mean", lambda values: values.mean),
    "min": ("Lowest", lambda values: values.min),
    "max": ("Highest", lambda values: values.max),
    "range": ("Range", lambda values: values.max - values.min),
}
# Both grow darker all the way, so that their order survives a grey print or colour blindness.
_STEPS = ((200, 224, 250), (112, 167, 224), (18, 84, 160))
_BANDS = ((255, 246, 200), (150, 212, 178), (52, 160, 190), (38, 84, 160), (28, 32, 96))


@dataclass(frozen=True, eq=False)
class Shade:
    """One entry of a map's legend. `fill` is a colour such as `#a8dfbd`."""

    label: str
    mark: str
    fill: str

    @property
    def ink(self) -> str:
        """A colour for the mark that shows against the fill."""
        red, green, blue = bytes.fromhex(self.fill[1:])
        return "#fff" if 0.3 * red + 0.59 * green + 0.11 * blue < 125 else "#17212b"


@dataclass(frozen=True)
class Colouring:
    """One way to colour a map. `painted` gives, by serial, a segment's shade and what to say of it."""

    title: str
    shades: Sequence[Shade]
    painted: dict[str, tuple[Shade, str]]

    @property
    def legend(self) -> list[tuple[Shade, int]]:
        counts = Counter(shade for shade, _ in self.painted.values())
        return [(shade, counts[shade]) for shade in self.shades]


ON_HOLD = Shade("On hold", "!", "#c62a1f")
SCRAPPED = Shade("Scrapped", "×", "#3a434d")
WAITING = Shade("Finished, not ready", "…", "#d9d2e9")
READY = Shade("Ready for release", "✓", "#a8dfbd")
RELEASED = Shade("Released", "★", "#1c7a4a")
UNDER_REVIEW = Shade("Released, under review", "?", "#f5c96b")


def _blend(stops: Sequence[tuple[int, int, int]], index: int, size: int) -> str:
    place = (index / (size - 1) if size > 1 else 0.5) * (len(stops) - 1)
    below = min(int(place), len(stops) - 2)
    channels = zip(stops[below], stops[below + 1], strict=True)
    return "#" + bytes(round(low + (high - low) * (place - below)) for low, high in channels).hex()


def step_names(recipes: Sequence[Recipe]) -> dict[str, str]:
    """The steps of several versions, in the order and the words of the first that has each."""
    names: dict[str, str] = {}
    for recipe in recipes:
        for step in recipe.definition.in_order:
            names.setdefault(step.key, step.name)
    return names


def by_progress(segments: Sequence[MappedSegment], steps: dict[str, str]) -> Colouring:
    at_step = {
        key: Shade(f"At {name}", str(index + 1), _blend(_STEPS, index, len(steps)))
        for index, (key, name) in enumerate(steps.items())
    }
    shades = ((each.serial, _status_shade(each) or at_step[each.step]) for each in segments)
    painted = {serial: (shade, shade.label) for serial, shade in shades}
    return Colouring(
        "Progress", [*at_step.values(), WAITING, READY, RELEASED, UNDER_REVIEW, ON_HOLD, SCRAPPED], painted
    )


def _status_shade(segment: MappedSegment) -> Shade | None:
    """The shade of a segment that is not at a step."""
    match segment.status:
        case TravelerStatus.FINISHED:
            return READY if segment.ready else WAITING
        case TravelerStatus.RELEASED:
            return UNDER_REVIEW if segment.under_review else RELEASED
        case TravelerStatus.ON_HOLD:
            return ON_HOLD
        case TravelerStatus.SCRAPPED:
            return SCRAPPED
    return None


def by_holds(segments: Sequence[MappedSegment]) -> Colouring:
    earlier, never = Shade("Held before", "▲", "#f5c96b"), Shade("Never held", "·", "#b9cde3")
    painted = {}
    for segment in segments:
        waiting, closed = segment.open_nonconformances, segment.closed_nonconformances
        if segment.status == TravelerStatus.SCRAPPED:
            shade = SCRAPPED
        elif waiting:
            shade = ON_HOLD
        elif closed:
            shade = earlier
        else:
            shade = never
        counts = f", nonconformances: {waiting} open, {closed} closed" if waiting or closed else ""
        painted[segment.serial] = shade, shade.label + counts
    return Colouring("Holds", [ON_HOLD, earlier, never, SCRAPPED], painted)


def by_measurement(segments: Sequence[MappedSegment], field: ChartedField, statistic: str) -> Colouring:
    """Bands of a field's values. A segment outside the window has its own shade, and does not stretch the scale."""
    word, of = STATISTICS[statistic]
    numbers = {each.serial: float(f"{of(each.values):.12g}") for each in segments if each.values}
    edges = band_edges([numbers[each.serial] for each in segments if each.values and not each.values.outside])
    bands = [
        Shade(_span(low, high), str(index + 1), _blend(_BANDS, index, len(edges) - 1))
        for index, (low, high) in enumerate(pairwise(edges))
    ]
    outside, missing = Shade("Outside the window", "!", ON_HOLD.fill), Shade("Not measured", "–", "#b9c1ca")
    painted = {}
    for segment in segments:
        values = segment.values
        if values is None:
            painted[segment.serial] = missing, missing.label
            continue
        value = numbers[segment.serial]
        words = f"{number(value, 4)} {field.unit}".rstrip()
        if values.outside:
            painted[segment.serial] = outside, f"{words}, with {values.outside} of {values.count} outside the window"
        else:
            painted[segment.serial] = bands[bisect_right(edges, value, 1, len(bands)) - 1], words
    title = f"{field.title}: {word.lower()} of each segment's pads" if field.scope == "pad" else field.title
    shades = [*bands, outside, missing] if field.has_window else [*bands, missing]
    return Colouring(title, shades, painted)


def _span(low: float, high: float) -> str:
    return number(low, 12) if low == high else f"{number(low, 12)} to {number(high, 12)}"


def band_edges(numbers: Sequence[float]) -> list[float]:
    """Round, even steps that cover the numbers. A band holds its lower edge, and the last its upper one too."""
    if not numbers:
        return []
    least, most = min(numbers), max(numbers)
    if math.isclose(least, most, rel_tol=1e-9, abs_tol=1e-100):
        return [least, most]
    power = 10.0 ** math.floor(math.log10((most - least) / MOST_BANDS))
    spans = (
        (step, math.floor(least / step + 1e-6), math.ceil(most / step - 1e-6))
        for step in (power * factor for factor in (1, 2, 2.5, 5, 10, 20))
    )
    step, first, last = next(span for span in spans if span[2] - span[1] <= MOST_BANDS)
    return [float(f"{index * step:.12g}") for index in range(first, last + 1)]
