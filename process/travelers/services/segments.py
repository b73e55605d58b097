"""Starting segments, and correcting what was entered for one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NotRequired, TypedDict

from process.fleets.models import Fleet, Segment
from process.fleets.services import clean_position
from process.ledger import services as ledger
from process.ledger.coded import claim_code, find
from process.people.models import User
from process.recipes.models import Recipe
from process.recipes.services import newest_version
from process.rules.errors import Conflict, Invalid, Refusal, TooLarge
from process.rules.inputs import clean_number, clean_text
from process.rules.roles import May, require
from process.travelers.history import History, load_history
from process.travelers.models import Traveler
from process.travelers.services import storing
from process.travelers.services.rejudging import rejudge
from process.travelers.summaries import summary

MOST_AT_ONCE = 2000
GRIT_RANGE_UM = (0.01, 1000)


class SegmentEntry(TypedDict):
    """A segment to start. `fleet` is a code, and `line` is the row of a file at which a fault is said to be."""

    serial: str
    fleet: str
    final_grit_um: float
    position: NotRequired[str | None]
    line: NotRequired[int]


@ledger.writing()
def start_segments(*, rows: Sequence[SegmentEntry], actor: User) -> list[Segment]:
    """Add segments, each with a traveler on the newest version of its fleet's recipe. All are stored, or none.

    A fault names its row from 1, or by the row's own `line`.
    """
    require(actor, May.MANAGE_FLEETS)
    if len(rows) > MOST_AT_ONCE:
        raise TooLarge(f"That is {len(rows):,} segments. The limit is {MOST_AT_ONCE:,} at a time.")
    fleets: dict[str, tuple[Fleet, Recipe]] = {}
    started: list[Segment] = []
    refusals: list[tuple[int | None, Refusal]] = []
    for number, row in enumerate(rows, 1):
        try:
            code = str(row["fleet"])
            if code not in fleets:
                fleet = find(Fleet.objects.select_related("pad_pattern"), code, field="fleet")
                fleets[code] = fleet, newest_version(fleet.recipe)
            started.append(_start(*fleets[code], row, actor))
        except Refusal as refusal:
            refusals.append((row.get("line", number if len(rows) > 1 else None), refusal))
    if refusals:
        worst = min((refusal for _, refusal in refusals), key=lambda refusal: refusal.status)
        faults = [replace(fault, row=number) for number, refusal in refusals for fault in refusal.faults]
        raise type(worst)(code=worst.code, faults=faults)
    return started


def _start(fleet: Fleet, recipe: Recipe, row: Mapping[str, Any], actor: User) -> Segment:
    grit, position = clean_grit(row["final_grit_um"]), clean_position(row.get("position"))
    name = claim_code(Segment, "serial", row["serial"])
    if position and (other := fleet.segments.filter(position=position).first()):
        raise Conflict(f"Segment {other} is at {position}.", field="position", code="position_taken")
    segment = ledger.store(Segment(**name, fleet=fleet, final_grit_um=grit, position=position))
    traveler = Traveler(segment=segment, recipe=recipe)
    history = History(segment)
    for column, value in summary(history).items():
        setattr(traveler, column, value)
    ledger.store(traveler)
    storing.append("segment.added", history, actor, [segment, traveler], recipe=str(recipe), position=position)
    return segment


def clean_grit(value: object) -> float:
    least, most = GRIT_RANGE_UM
    grit = clean_number(value, "final_grit_um")
    if not least <= grit <= most:
        raise Invalid(f"Give the mean grain size, from {least} to {most:,} µm.", field="final_grit_um")
    return grit


@ledger.writing()
def correct_grit(*, segment: Segment | str, final_grit_um: float, reason: str, actor: User) -> Segment:
    """Correct a segment's final grit. The etch window depends on it, so recorded depths are judged again."""
    require(actor, May.MANAGE_FLEETS)
    history = load_history(str(segment))
    reason = clean_text(reason, "reason", required=True)
    changes = ledger.change(history.segment, final_grit_um=clean_grit(final_grit_um))
    if not changes:
        raise Invalid("This changes nothing.", field="final_grit_um")
    storing.append("segment.corrected", history, actor, [history.segment], **changes, reason=reason)
    rejudge(history, actor, "Follows from the correction of the final grit.")
    storing.refresh(history)
    return history.segment
