"""Storing a shop's own layout: the centre of each of a fleet's positions."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

import numpy as np

from process.fleets.layouts import MOST_POSITIONS
from process.fleets.models import Fleet, ImportedLayout
from process.fleets.services import clean_position
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Fault, Invalid, TooLarge
from process.rules.inputs import clean_number, clean_text
from process.rules.roles import May, require

LEAST_DISTANCE_MM = 1e-3


class PositionCentre(TypedDict):
    """Where one position is. A fault names it by its `line` in a file, or else by its row, counted from 1."""

    position: str
    x_mm: float
    y_mm: float
    line: NotRequired[int]


@ledger.writing()
def import_layout(*, fleet: Fleet, rows: Sequence[PositionCentre], actor: User) -> ImportedLayout:
    """Store a layout, which is in force from now on. No segment moves."""
    require(actor, May.MANAGE_FLEETS)
    if len(rows) > MOST_POSITIONS:
        raise TooLarge(f"That is {len(rows):,} positions. The limit is {MOST_POSITIONS:,}.")
    if len(rows) < 2:
        raise Invalid("A layout has at least two positions.", field="positions")
    lines = [row.get("line", number) for number, row in enumerate(rows, 1)]
    centres = _clean_centres(rows, lines)
    pitch_mm, turn_deg = _pitch_and_turn(centres, lines)
    places = [[name, centre.real, centre.imag] for name, centre in centres.items()]
    layout = ledger.store(ImportedLayout(fleet=fleet, places=places, pitch_mm=pitch_mm, turn_deg=turn_deg, by=actor))
    ledger.append("layout.imported", actor=actor, subject=fleet, fleet=fleet, rows=[layout], data={"places": len(rows)})
    return layout


def _clean_centres(rows: Sequence[PositionCentre], lines: Sequence[int]) -> dict[str, complex]:
    """Each position's centre as x + iy, in mm. Refuses with the faults of every row at once."""
    centres: dict[str, complex] = {}
    faults = []
    for line, row in zip(lines, rows, strict=True):
        try:
            name = clean_position(clean_text(row["position"], "position", required=True)) or ""
            if name in centres:
                raise Invalid(f"{name} is given twice.", field="position")
            centres[name] = complex(clean_number(row["x_mm"], "x_mm"), clean_number(row["y_mm"], "y_mm"))
        except Invalid as refusal:
            faults += [Fault(fault.message, fault.field, row=line) for fault in refusal.faults]
    if faults:
        raise Invalid(faults=faults)
    return centres


def _pitch_and_turn(centres: dict[str, complex], lines: Sequence[int]) -> tuple[float, float]:
    """The hexagons' pitch in mm and turn in degrees, from the way to each position's nearest neighbour.

    Refuses positions that are less than half a pitch apart.
    """
    names = list(centres)
    points = np.array(list(centres.values()))
    nearest = _nearest_neighbours(points)
    ways = points[nearest] - points
    distances = np.abs(ways)
    pitch_mm = float(np.median(distances))

    overlaps = []
    for index in np.flatnonzero(distances < max(pitch_mm / 2, LEAST_DISTANCE_MM)).tolist():
        message = f"{names[index]} lies on top of {names[nearest[index]]}."
        overlaps.append(Fault(message, "position", row=lines[index]))
    if overlaps:
        raise Invalid(faults=overlaps)

    # Directions repeat every 60°, and a hexagon with a flat top has a neighbour at 30°.
    turn_deg = np.angle(-np.exp(6j * np.angle(ways)).sum(), deg=True) / 6
    return pitch_mm, round(float(turn_deg), 2) + 0.0  # adding zero turns -0.0 into 0.0


def _nearest_neighbours(points: np.ndarray) -> list[int]:
    """For each point, the index of the nearest other one."""
    nearest = []
    for index, point in enumerate(points):
        distances = np.abs(points - point)
        distances[index] = np.inf
        nearest.append(int(distances.argmin()))
    return nearest
