"""How a fleet's limits have moved from one snapshot to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from analytics.limits.documents import SnapshotCauseDocument
from analytics.limits.shown_limits import withheld_mpa
from process.fleets.models import Fleet
from process.rules.specimens import LOADS

MOST_SNAPSHOTS = 300


@dataclass(frozen=True)
class SnapshotSummary:
    """A snapshot without its document. `limit_mpa` is by load."""

    number: int
    computed_at: datetime
    limit_mpa: dict[str, float | None]
    causes: list[SnapshotCauseDocument]


class LimitChange(NamedTuple):
    """One load's limit, and by how much it moved. `change_mpa` is None unless there were two limits that differ."""

    limit_mpa: float | None
    change_mpa: float | None
    is_withheld: bool = False


@dataclass(frozen=True)
class LimitMove:
    """A snapshot at which a limit changed. `limits` has one for each load."""

    number: int
    computed_at: datetime
    limits: list[LimitChange]
    causes: list[SnapshotCauseDocument]


def recent_snapshots(fleet: Fleet, newest: int) -> list[SnapshotSummary]:
    """A fleet's snapshots up to number `newest`, oldest first, and at most `MOST_SNAPSHOTS` of them."""
    recent = fleet.snapshots.filter(number__range=(newest - MOST_SNAPSHOTS + 1, newest)).order_by("number")
    rows = recent.values_list("number", "computed_at", "tensile_mpa", "shear_mpa", "causes")
    return [
        SnapshotSummary(number, computed_at, {"tensile": tensile_mpa, "shear": shear_mpa}, causes)
        for number, computed_at, tensile_mpa, shear_mpa, causes in rows
    ]


def find_limit_moves(snapshots: Sequence[SnapshotSummary]) -> list[LimitMove]:
    """The moves among some successive snapshots, newest first."""
    before: dict[str, float | None] = dict.fromkeys(LOADS)
    if snapshots and snapshots[0].number > 1:
        before = snapshots[0].limit_mpa  # what came before it is not known here
    moves = []
    for snapshot in snapshots:
        if snapshot.limit_mpa != before:
            limits = [_limit_change(before[load], snapshot.limit_mpa[load]) for load in LOADS]
            moves.append(LimitMove(snapshot.number, snapshot.computed_at, limits, snapshot.causes))
        before = snapshot.limit_mpa
    return moves[::-1]


def with_withheld(fleet: Fleet, moves: Sequence[LimitMove]) -> list[LimitMove]:
    """The same moves, saying which missing limits were withheld. That takes their documents, so give only a few."""
    marked = []
    for move in moves:
        if any(change.limit_mpa is None for change in move.limits):
            loads = fleet.snapshots.get(number=move.number).read()["loads"]
            withheld = {load["load"] for load in loads if withheld_mpa(load)}
            pairs = zip(LOADS, move.limits, strict=True)
            move = replace(move, limits=[change._replace(is_withheld=load in withheld) for load, change in pairs])
        marked.append(move)
    return marked


def _limit_change(old_mpa: float | None, new_mpa: float | None) -> LimitChange:
    if old_mpa and new_mpa and old_mpa != new_mpa:
        return LimitChange(new_mpa, new_mpa - old_mpa)
    return LimitChange(new_mpa, None)
