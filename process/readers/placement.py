"""Measured points against the pads that they were meant to hit."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from process.readers.numbers import quoted
from process.readers.points import Point
from process.readers.vocabulary import fold_words
from process.rules.errors import Fault, Invalid

# No jig leaves most of its pads this far out.
OTHER_FRAME_MM = 5.0
_SCALES = {"inches": 25.4, "metres": 1000.0, "centimetres": 10.0, "micrometres": 0.001}
_NAMES_IN_A_NOTE = 30


@dataclass(frozen=True, slots=True)
class Offset:
    """How far a pad is from its place: measured less nominal."""

    line: int
    pad: str
    dx_mm: float
    dy_mm: float


@dataclass(frozen=True)
class Placement:
    """Where the measured pads are.

    `offsets` are in the order of the pads. `unmeasured` names the pads that no point matched.
    """

    offsets: tuple[Offset, ...]
    unmeasured: tuple[str, ...]
    notes: tuple[str, ...]


class PadNames:
    """Finds the pad that a name in a file means.

    A name is a pad's if it is the pad's or ends with it, whatever the case, spacing and leading zeros.
    """

    def __init__(self, pads: Collection[str]) -> None:
        self._pads = pads
        self._by_words: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for pad in pads:
            self._by_words[_words(pad)].append(pad)

    def find(self, name: str) -> str | None:
        """The pad of this name, unless there is none or several."""
        if name in self._pads:
            return name
        words = _words(name)
        for start in range(len(words)):
            if pads := self._by_words.get(words[start:]):
                return pads[0] if len(pads) == 1 else None
        return None


def match_points(points: Sequence[Point], pads: Mapping[str, tuple[float, float]]) -> Placement:
    """Match points to pads by name. `pads` maps each name to its nominal x and y in mm.

    Points in another frame are refused, with the code `other_frame`.
    """
    found, strays = _points_by_pad(points, PadNames(pads))
    if not found:
        message = (
            f"No point is named after a pad. The pads are {_listed(list(pads))}; the points are {_listed(strays)}."
        )
        raise Invalid(message, code="no_pads_named")
    measured = [complex(point.x_mm, point.y_mm) for point in found.values()]
    nominal = [complex(*pads[pad]) for pad in found]
    _check_frame(measured, nominal)
    offsets = tuple(
        # Rounded, so that a pad exactly on a bound is not pushed over it by the subtraction.
        Offset(found[pad].line, pad, round(found[pad].x_mm - x, 9), round(found[pad].y_mm - y, 9))
        for pad, (x, y) in pads.items()
        if pad in found
    )
    unmeasured = [pad for pad in pads if pad not in found]
    notes = [f"Matched {len(found)} of {len(pads)} pads by name."]
    if strays:
        notes.append(f"Skipped points that name no pad: {_listed(strays)}.")
    if unmeasured:
        notes.append(f"No point for {_listed(unmeasured)}.")
    return Placement(offsets, tuple(unmeasured), tuple(notes))


def _points_by_pad(points: Sequence[Point], names: PadNames) -> tuple[dict[str, Point], list[str]]:
    """Each pad's point, and what to call the points that name no pad. A pad that is measured twice is refused."""
    found: dict[str, Point] = {}
    strays = []
    faults = []
    for point in points:
        pad = names.find(point.name or "")
        if pad is None:
            strays.append(quoted(point.name) if point.name else f"row {point.line}")
            continue
        first = found.setdefault(pad, point)
        if first is not point:
            faults.append(Fault(f"The pad is also measured in row {first.line}. Keep one.", pad=pad, row=point.line))
    if faults:
        raise Invalid(faults=faults)
    return found, strays


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.sub(r"\b0+(?=\d)", "", fold_words(name)).split())


def _listed(names: list[str]) -> str:
    more = " and more" if len(names) > _NAMES_IN_A_NOTE else ""
    return ", ".join(names[:_NAMES_IN_A_NOTE]) + more


def _check_frame(measured: list[complex], nominal: list[complex]) -> None:
    distance = float(np.median(np.abs(np.subtract(measured, nominal))))
    if distance > OTHER_FRAME_MM:
        raise Invalid(
            f"The points are in another frame: they lie about {distance:,.1f} mm from their pads."
            f"{_likely_cause(measured, nominal)} Align the instrument to the segment, and export again.",
            code="other_frame",
        )


def _likely_cause(measured: list[complex], nominal: list[complex]) -> str:
    """A sentence on the shift, turn, mirror or scale that carries the pattern onto the points, if one does."""
    points = np.array(measured) - np.mean(measured)
    pattern = np.array(nominal) - np.mean(nominal)
    if len(points) < 3 or not pattern.any():
        return ""
    for mirrored in (False, True):
        shape = pattern.conj() if mirrored else pattern
        factor = np.vdot(shape, points) / np.vdot(shape, shape)
        if np.abs(points - factor * shape).max() >= 0.02 * np.abs(points).max():
            continue
        for unit, scale in _SCALES.items():
            if abs(abs(factor) * scale - 1) < 0.02:
                return f" They fit the pattern if their unit is {unit}."
        if abs(abs(factor) - 1) < 0.02:
            centre = np.mean(nominal).conj() if mirrored else np.mean(nominal)
            origin = np.mean(measured) - factor * centre
            how = "mirrored, turned" if mirrored else "turned"
            turn = _tenths(np.angle(factor, deg=True))
            shift = f"({_tenths(origin.real)}, {_tenths(origin.imag)})"
            return f" They fit the pattern {how} by {turn}° and shifted by {shift} mm."
    return ""


def _tenths(value: float) -> str:
    # Adding zero turns -0 into 0.
    return f"{round(float(value), 1) + 0.0:g}"
