"""Moving segments between positions."""

from collections.abc import Sequence

from django.utils import timezone

from process.fleets.layouts import layout_of
from process.fleets.models import Fleet, Move, Segment
from process.fleets.services import clean_position
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict, Invalid
from process.rules.inputs import clean_text, fold
from process.rules.roles import May, require

# The value of `TravelerStatus.SCRAPPED`. Travelers import fleets, so fleets cannot import it.
SCRAPPED = "scrapped"


@ledger.writing()
def move_segment(
    *, segment: Segment, position: str | None, replaces: str | None = None, reason: str, actor: User
) -> list[Move]:
    """Move a segment to a position, or among the spares if that is blank. Gives the moves, this segment's last.

    `replaces` names the segment that is there, which takes this one's old place.
    """
    require(actor, May.MANAGE_FLEETS)
    segment.refresh_from_db()
    position = clean_position(position)
    reason = clean_text(reason, "reason", required=True)
    if position == segment.position:
        raise Conflict(f"{segment} is {_where(position)} already.", field="position", code="not_moved")
    replaced = _replaced_segment(segment.fleet, position, replaces)
    if position and not replaced:
        _require_in_layout(segment.fleet, position)

    shared = {"reason": reason, "by": actor, "moved_at": timezone.now()}
    moves = [Move(segment=segment, from_position=segment.position, to_position=position, **shared)]
    if replaced:
        moves.insert(0, Move(segment=replaced, from_position=position, to_position=segment.position, **shared))
        # No two may share a position, even for the moment between the updates.
        ledger.change(segment, position=None)
    for move in moves:
        _store_move(move)
    return moves


def _replaced_segment(fleet: Fleet, position: str | None, replaces: str | None) -> Segment | None:
    """The segment that is at a position, if any. Refuses unless `replaces` says the same."""
    named_key = fold(replaces or "")
    present = fleet.segments.filter(position=position).first() if position else None
    if present and named_key != present.key:
        message = f"{present} is at {position}. To swap the two, name {present} as the segment that this one replaces."
        raise Conflict(message, field="replaces", code="position_taken")
    if named_key and not present:
        message = f"No segment is at {position}." if position else "A spare replaces no segment."
        raise Conflict(f"{message} Leave this out.", field="replaces", code="position_empty")
    return present


def _require_in_layout(fleet: Fleet, position: str) -> None:
    layout = layout_of(fleet, [*taken_positions(fleet), position])
    if position not in layout.places:
        raise Invalid(f"The layout of {fleet} has no position {position}. See its map.", field="position")


def _store_move(move: Move) -> None:
    segment = move.segment
    if move.to_position and Segment.objects.filter(pk=segment.pk, traveler__status=SCRAPPED).exists():
        raise Conflict(f"{segment} is scrapped, and takes no position.", code="segment_scrapped")
    ledger.change(segment, position=move.to_position)
    ledger.store(move)
    data = {"from": move.from_position, "to": move.to_position, "reason": move.reason}
    ledger.append("segment.moved", actor=move.by, subject=segment, fleet=segment.fleet, rows=[segment, move], data=data)


def _where(position: str | None) -> str:
    return f"at {position}" if position else "a spare"


def describe_moves(moves: Sequence[Move]) -> str:
    """Where each moved segment is now, in a sentence each."""
    return " ".join(f"{move.segment} is now {_where(move.to_position)}." for move in reversed(moves))


def taken_positions(fleet: Fleet) -> list[str]:
    """The positions that a fleet's segments have, in the order in which the segments were entered."""
    return [position for position in fleet.segments.order_by("pk").values_list("position", flat=True) if position]
