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
from process.travelers.entries import PadValues, carried, enter, pad_names
from process.travelers.history import History, load_history
from process.travelers.judging import Work
from process.travelers.models import Record
from process.travelers.progress import SEGMENT, Recorded
from process.travelers.services import storing

# Sooner than this, a second record of a passed step is two people entering the same work.
SOONEST_RESTART = timedelta(minutes=10)


@dataclass(frozen=True)
class StoredWork:
    """The stored record, the traveler as it now stands, and the ids of the nonconformances that were raised."""

    record: Recorded
    history: History
    raised: list[int]


@ledger.writing()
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
    """With no `pads`, the record is for all that are open at this step.

    `seen` is the traveler's `last_record_id` when a form was opened: pads that were recorded since are refused.
    """
    require(actor, May.RECORD_STEPS)
    history = load_history(str(segment))
    doing, holds_before = history.step(step), len(history.holds)
    deviation = clean_text(deviation or "", "deviation")
    held = gates.hold_gates(history, doing)
    if out_of_order := gates.order_gates(history, doing):
        gates.refuse(out_of_order if deviation or history.is_scrapped else held + out_of_order)
    at = clean_past(performed_at, "performed_at")
    named = pad_names(history, [entry["pad"] for entry in pads])
    covered = named or history.progress.open_pads(doing.key) or list(history.pads)
    _refuse_recorded(history, doing, covered, at, seen, held)

    given = {SEGMENT: values or {}} | {pad: entry.get("values") or {} for pad, entry in zip(named, pads, strict=True)}
    start = carried(history, doing, covered, at, segment=bool(named)) if bool(named) != bool(values) else {}
    entered = enter(doing, given, covered, start)
    work = Work(history.progress, doing, [history.pads[pad] for pad in covered], at, history.segment.final_grit_um)
    work.check_time()
    measurements = work.judge(entered)

    supplies = gates.find_supplies(doing, lots, instruments, mix)
    closed = held + gates.person_gates(doing, actor, at)
    closed += gates.supply_gates(doing, history.recipe.adhesive, supplies, at, {key for _, key in entered})
    if not deviation:
        gates.refuse(closed)

    attempts = {pad: history.progress.attempts[pad] for pad in covered}
    row = Record(
        step=doing.key, pads=attempts, performed_by=actor, performed_at=at, by=actor, note=note, deviation=deviation
    )
    record = storing.store_record(history, row, supplies, measurements)
    storing.hold_for_values(history, record, [each for each in measurements if each.outcome == "nonconforming"], actor)
    if deviation:
        storing.hold_for_gates(history, record, deviation, closed, actor)
    storing.refresh(history)
    return StoredWork(record, history, [each.id for each in history.holds[holds_before:]])


def _refuse_recorded(
    history: History, step: Step, pads: Sequence[str], at: datetime, seen: int | None, held: list[Fault]
) -> None:
    progress = history.progress
    restartable, spoiled = progress.restartable_pads(step.key), progress.spoiled_by(step.key)
    faults = []
    for pad in pads:
        if (last := progress.latest(step.key, pad)) is None:
            continue
        outcome = progress.outcome(step.key, pad)
        if outcome == "nonconforming":
            gates.refuse(held)
        built_on = any(progress.latest(key, pad) for key in spoiled)
        restarts = pad in restartable and (built_on or at - last.performed_at >= SOONEST_RESTART)
        if (seen is not None and last.original > seen) or not (outcome == "repeat" or restarts):
            done = f"{last.performed_by} recorded {step.key} at {wording.moment(last.performed_at)}"
            faults.append(Fault(f"{done}. To change a value, correct record {last.id}.", pad=pad))
    if faults:
        raise Conflict(code="already_recorded", faults=faults)
