"""Which segments have been at a position, and when."""

from dataclasses import dataclass, replace
from datetime import datetime

from django.db.models import Q

from process.fleets.layouts import layout_of
from process.fleets.models import Fleet, Move, Segment
from process.fleets.positions import taken_positions
from process.rules.errors import NotFound
from process.rules.inputs import CODE_LENGTH, fold


@dataclass(frozen=True)
class PositionStay:
    """A segment's time at a position. `came_by` is null if it was entered there, and `left_at` if it still is."""

    segment: str
    came_at: datetime
    came_by: str | None = None
    came_because: str | None = None
    left_at: datetime | None = None
    left_by: str | None = None
    left_because: str | None = None


@dataclass(frozen=True)
class PositionHistory:
    """The segment that is at a position now, if any, and every stay there, newest first."""

    fleet: str
    position: str
    segment: str | None
    stays: tuple[PositionStay, ...]
    simulated: bool


def position_history(fleet: Fleet, position: str) -> PositionHistory:
    """A position's history. One that is not in the layout is not found, unless a segment has been there."""
    name = fold(position).upper()
    moves = Move.objects.filter(Q(from_position=name) | Q(to_position=name), segment__fleet=fleet)
    arrivals: dict[int, Move] = {}
    stays = []
    for move in moves.select_related("segment", "by").order_by("pk"):
        if move.to_position == name:
            arrivals[move.segment_id] = move
        else:
            stay = _open_stay(move.segment, arrivals.pop(move.segment_id, None))
            stays.append(replace(stay, left_at=move.moved_at, left_by=move.by.username, left_because=move.reason))
    present = fleet.segments.filter(position=name).first()
    if present:
        stays.append(_open_stay(present, arrivals.get(present.pk)))
    if not stays and name not in layout_of(fleet, taken_positions(fleet)).places:
        raise NotFound(f"Fleet {fleet} has no position {position[:CODE_LENGTH]!r}.")
    return PositionHistory(
        fleet=fleet.code,
        position=name,
        segment=present.serial if present else None,
        stays=tuple(reversed(stays)),
        simulated=fleet.simulated,
    )


def _open_stay(segment: Segment, arrival: Move | None) -> PositionStay:
    """A stay that has not ended. With no `arrival`, the segment was entered at this position."""
    if arrival is None:
        return PositionStay(segment.serial, segment.entered_at)
    return PositionStay(segment.serial, arrival.moved_at, came_by=arrival.by.username, came_because=arrival.reason)
