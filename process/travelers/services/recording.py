"""Recording a step."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from process.fleets.models import Segment
from process.ledger import services as ledger
from process.people.models import User
from process.recipes.definition import Step
from process.rules import wording
from process.rules.errors import Conflict, Fault
from process.rules.inputs import clean_past, clean_text
from process.rules.roles import May, require
from process.travelers import gates
from process.travelers.entries import Entered, PadValues, carried, enter, values_by_pad
from process.travelers.history import History, load_history_to_extend
from process.travelers.judging import Work
from process.travelers.models import Record
from process.travelers.progress import SEGMENT, Recorded
from process.travelers.services import holding, storing
from process.travelers.states import Outcome, PadState

# Sooner than this, a second record of a passed step is two people entering the same work.
SOONEST_RESTART = timedelta(minutes=10)


@dataclass(frozen=True)
class StoredWork:
    """The stored record, the traveler as it now stands, and the ids of the nonconformances that were raised."""

    record: Recorded
    history: History
    raised: list[int]


@ledger.writing(savepoint=False)
def record_step(
    *,
    segment: Segment | str,
    step: str,
    values: Mapping[str, Any] | None = None,
    pads: Sequence[PadValues] = (),
    lots: Iterable[str] = (),
    instruments: Iterable[str] = (),
    mix: str | None = None,
    performed_at: datetime | None = None,
    note: str = "",
    deviation: str | None = None,
    seen: int | None = None,
    actor: User,
) -> StoredWork:
    """Record one step on some pads: with no `pads`, on all that are open at this step.

    `seen` is the traveler's `last_record_id` when a form was opened: pads that were recorded since are refused.
    A caller that is itself writing, and means to go on after a refusal, puts the call in a `writing()` of its own.
    """
    require(actor, May.RECORD_STEPS)
    history = load_history_to_extend(str(segment))
    holds_before = len(history.holds)
    doing = history.step(step)
    deviation = clean_text(deviation or "", "deviation")
    on_hold = gates.hold_gates(history, doing)
    if out_of_order := gates.order_gates(history, doing):
        hold_matters = not deviation and not history.is_scrapped
        gates.refuse([*on_hold, *out_of_order] if hold_matters else out_of_order)

    at = clean_past(performed_at, "performed_at")
    by_pad = values_by_pad(history, pads)
    covered = list(by_pad) or history.progress.open_pads(doing.key) or list(history.pads)
    _refuse_recorded(history, doing, covered, at, seen, on_hold)

    # A record that gives only the pads' values, or only the segment's, may take the rest from the one before it.
    start: Entered = {}
    if bool(by_pad) != bool(values):
        start = carried(history, doing, covered, at, segment=bool(by_pad))
    entered = enter(doing, {SEGMENT: values or {}, **by_pad}, covered, start)
    work = Work(history.progress, doing, [history.pads[pad] for pad in covered], at, history.segment.final_grit_um)
    work.check_time()
    measurements = work.judge(entered)

    supplies = gates.find_supplies(doing, lots, instruments, mix)
    closed = [
        *on_hold,
        *gates.person_gates(doing, actor, at),
        *gates.supply_gates(doing, history.traveler.recipe, supplies, at, {key for _, key in entered}),
    ]
    if not deviation:
        gates.refuse(closed)

    attempts = {pad: history.progress.attempts[pad] for pad in covered}
    row = Record(
        step=doing.key, pads=attempts, performed_by=actor, performed_at=at, by=actor, note=note, deviation=deviation
    )
    record = storing.store_record(history, row, supplies, measurements)
    nonconforming = [measured for measured in measurements if measured.outcome == Outcome.NONCONFORMING]
    holding.hold_for_values(history, record, nonconforming, actor)
    if deviation:
        holding.hold_for_gates(history, record, deviation, closed, actor)
    storing.refresh(history)
    return StoredWork(record, history, [hold.id for hold in history.holds[holds_before:]])


def _refuse_recorded(
    history: History, step: Step, pads: Sequence[str], at: datetime, seen: int | None, on_hold: list[Fault]
) -> None:
    """Refuse the pads that have done this step, unless they must repeat it or may restart a clock with it."""
    progress = history.progress
    restartable, spoiled = progress.restartable_pads(step.key), progress.spoiled_by(step.key)
    faults = []
    for pad in pads:
        last = progress.latest(step.key, pad)
        if last is None:
            continue
        state = progress.outcome(step.key, pad)
        if state == PadState.NONCONFORMING:
            gates.refuse(on_hold)
        built_on = any(progress.latest(key, pad) for key in spoiled)
        restarts = pad in restartable and (built_on or at - last.performed_at >= SOONEST_RESTART)
        may_do_again = state == PadState.REPEAT or restarts
        recorded_meanwhile = seen is not None and last.original > seen
        if recorded_meanwhile or not may_do_again:
            done = f"{last.performed_by} recorded {step.key} at {wording.moment(last.performed_at)}"
            faults.append(Fault(f"{done}. To change a value, correct record {last.id}.", pad=pad))
    if faults:
        raise Conflict(code="already_recorded", faults=faults)
