"""What lists and charts read in place of a replay: a traveler's own columns, and its values' `current` marks."""

from datetime import datetime
from typing import TypedDict

from process.travelers.clocks import running_cure, running_waits
from process.travelers.history import History
from process.travelers.progress import SEGMENT, Measured
from process.travelers.states import StepState, TravelerStatus


class TravelerSummary(TypedDict):
    """The columns of a `Traveler` that repeat what its records say."""

    wait_ends_at: datetime | None
    cure_began_at: datetime | None
    status: TravelerStatus
    step: str
    ready: list[str]
    steps_done: int
    worked_at: datetime | None
    finished_at: datetime | None
    release_id: int | None


def summary(history: History) -> TravelerSummary:
    """The traveler's own columns, as its history gives them."""
    undone = history.steps_not_done
    ready = [key for key in undone if history.states[key] == StepState.READY]
    work = [record for record in history.records if record.pads and not record.corrected_by]
    worked_at = max((record.performed_at for record in work), default=None)
    waits, cure = running_waits(history), running_cure(history)
    return {
        "wait_ends_at": waits[0].ends_at if waits else None,
        "cure_began_at": cure.began_at if cure else None,
        "status": history.status,
        "step": undone[0] if undone else "",
        "ready": [] if history.is_scrapped else ready,
        "steps_done": len(history.states) - len(undone),
        "worked_at": worked_at,
        "finished_at": None if undone or history.is_scrapped else worked_at,
        "release_id": history.release_id,
    }


def miscounted(history: History) -> list[Measured]:
    """The measurements whose `current` mark is not what the history gives."""
    live = history.progress.live()
    wrong = []
    for record in history.records:
        places: set[str] = set()
        if record.id in live:
            _, pads = live[record.id]
            places = {SEGMENT, *pads}
        wrong += [measured for measured in record.measurements if measured.current != (measured.pad in places)]
    return wrong
