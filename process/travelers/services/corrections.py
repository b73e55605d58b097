"""Correcting a record, and carrying the change through to the values that were derived from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from process.fleets.models import Segment
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict, Fault, Invalid
from process.rules.inputs import clean_past, clean_text
from process.rules.roles import May, require
from process.travelers import gates
from process.travelers.entries import Entered, PadValues, enter, entered_in, pad_names
from process.travelers.history import History, load_history
from process.travelers.judging import Work
from process.travelers.models import Record
from process.travelers.progress import SEGMENT, Measured, Progress, Recorded
from process.travelers.reworks import reworks_in
from process.travelers.services import storing
from process.travelers.services.recording import StoredWork
from process.travelers.states import Outcome


@dataclass(frozen=True)
class _Correction:
    row: Record
    entered: Entered
    supplies: gates.Supplies


@ledger.writing()
def correct_record(
    *,
    segment: Segment | str,
    record: int,
    reason: str,
    values: Mapping[str, Any] | None = None,
    pads: Sequence[PadValues] = (),
    withdraw: Iterable[str] = (),
    lots: Iterable[str] | None = None,
    instruments: Iterable[str] | None = None,
    mix: str | None = None,
    performed_at: datetime | None = None,
    note: str | None = None,
    deviation: str | None = None,
    actor: User,
) -> StoredWork:
    """Give only what changes; a value of None is removed. `withdraw` takes pads out of the record.

    A change of time or supplies that runs into a gate needs a `deviation`, as it would have at first.
    """
    require(actor, May.CORRECT_RECORDS)
    history = load_history(str(segment))
    old, holds_before = history.record(record), len(history.holds)
    if old.corrected_by:
        raise Conflict(f"Record {old.id} was already corrected by record {old.corrected_by}.", code="already_corrected")
    step = history.recipe.step_by_key[old.step]
    row = _successor(old, actor, clean_text(reason, "reason", required=True))
    row.pads = _remaining(history, old, withdraw)
    row.performed_at = clean_past(performed_at, "performed_at") if performed_at else old.performed_at
    row.note = old.note if note is None else clean_text(note, "note")
    deviation = clean_text(deviation or "", "deviation")
    row.deviation = deviation or old.deviation

    named = pad_names(history, [entry["pad"] for entry in pads])
    if strays := [pad for pad in named if pad not in row.pads]:
        raise Invalid(faults=[Fault(f"Is not in record {old.id}.", "pads", pad) for pad in strays])
    given = {SEGMENT: values or {}} | {pad: entry.get("values") or {} for pad, entry in zip(named, pads, strict=True)}
    before = entered_in(old, step)
    kept = {place: value for place, value in before.items() if place[0] in (SEGMENT, *row.pads)}
    entered = enter(step, given, list(row.pads), kept) if row.pads else {}

    had = gates.find_supplies(step, old.lots, old.instruments, old.mix)
    supplies = gates.find_supplies(
        step,
        old.lots if lots is None else lots,
        old.instruments if instruments is None else instruments,
        mix or old.mix,
    )
    was = (old.pads, old.performed_at, old.note, old.deviation, before, _as_sets(had))
    if (row.pads, row.performed_at, row.note, row.deviation, entered, _as_sets(supplies)) == was:
        raise Invalid("This changes nothing.")

    def closed_gates(used: gates.Supplies, at: datetime, fields: Entered) -> list[Fault]:
        found = gates.supply_gates(step, history.recipe.adhesive, used, at, {key for _, key in fields})
        return gates.person_gates(step, row.performed_by, at) + found

    already = closed_gates(had, old.performed_at, before)
    closed = gates.newly_closed(closed_gates(supplies, row.performed_at, entered), already)
    if not deviation:
        gates.refuse(closed)

    rejudge(history, actor, f"Follows from the correction of record {old.id}.", _Correction(row, entered, supplies))
    new = history.record(row.pk)
    if (closed or row.deviation != old.deviation) and not history.is_scrapped:
        storing.hold_for_gates(history, new, new.deviation, closed, actor)
    storing.refresh(history)
    return StoredWork(new, history, [each.id for each in history.holds[holds_before:]])


def _as_sets(supplies: gates.Supplies) -> tuple[Any, ...]:
    return set(supplies.lots), set(supplies.instruments), supplies.mix


def _successor(old: Recorded, actor: User, reason: str) -> Record:
    return Record(
        step=old.step,
        pads=old.pads,
        performed_by=User.objects.get(username=old.performed_by),
        performed_at=old.performed_at,
        by=actor,
        note=old.note,
        deviation=old.deviation,
        corrects_id=old.id,
        reason=reason,
    )


def _remaining(history: History, old: Recorded, withdraw: Iterable[str]) -> dict[str, int]:
    gone = pad_names(history, withdraw, "withdraw")
    faults = []
    for pad in gone:
        later = (history.progress.latest(key, pad) for key in history.recipe.onward[old.step])
        if history.progress.latest(old.step, pad) is not old:
            faults.append(Fault(f"Record {old.id} is not this pad's latest try at {old.step}.", "withdraw", pad))
        elif newer := [record.id for record in later if record and record.original > old.original]:
            faults.append(Fault(f"Record {max(newer)} builds on this one. Withdraw from that first.", "withdraw", pad))
    if faults:
        raise Conflict(faults=faults)
    return {pad: attempt for pad, attempt in old.pads.items() if pad not in gone}


def restate(history: History, old: Recorded, supplies: gates.Supplies, actor: User, reason: str) -> None:
    """Correct a record with no change to its values, where what is known of its supplies has changed."""
    entered = entered_in(old, history.recipe.step_by_key[old.step])
    rejudge(history, actor, reason, _Correction(_successor(old, actor, reason), entered, supplies))


def rejudge(history: History, actor: User, reason: str, correction: _Correction | None = None) -> None:
    """Replay the traveler, and give each record whose measurements no longer come out the same a correction."""
    standing, reworks = history.progress, reworks_in(history)
    progress = Progress(history.recipe, history.pads)
    for old in progress.replay(list(history.records), list(history.holds)):
        step = history.recipe.step_by_key[old.step]
        change = correction if correction and correction.row.corrects_id == old.id else None
        facts: Record | Recorded = change.row if change else old
        pads = [pad for name, pad in history.pads.items() if name in facts.pads]
        work = Work(progress, step, pads, facts.performed_at, history.segment.final_grit_um)
        work.check_time()
        judged = work.judge(change.entered if change else entered_in(old, step)) if pads else []
        fresh = [found for found in judged if not _is_same(found, old)]
        if not (change or fresh or len(judged) != len(old.measurements)):
            progress.add(old)
            continue
        judged = [
            old.values[found.pad, found.field] if _is_same(found, old) else _consequence(found, old, standing)
            for found in judged
        ]
        row = change.row if change else _successor(old, actor, reason)
        supplies = change.supplies if change else gates.find_supplies(step, old.lots, old.instruments, old.mix)
        new = storing.store_record(history, row, supplies, judged)
        progress.add(new)
        # Only rework leaves a record behind for good: withdrawing a later try brings back what that had undone.
        counting = new.pads.keys() - reworks.undone(new.step, new.pads)
        failed = [
            found
            for found in judged
            if found.outcome == "nonconforming" and not found.id and (found.pad in counting or not found.pad)
        ]
        if counting and not history.is_scrapped:
            storing.hold_for_values(history, new, failed, actor)


def _is_same(found: Measured, old: Recorded) -> bool:
    was = old.values.get((found.pad, found.field))
    return was is not None and (was.value, was.low, was.high, was.note) == (
        found.value,
        found.low,
        found.high,
        found.note,
    )


def _consequence(found: Measured, old: Recorded, standing: Progress) -> Measured:
    """A step cannot be repeated under a bonded pad, so there a value that calls for that is a nonconformance."""
    pads = [found.pad] if found.pad else list(old.pads)
    buried = any(standing.latest(old.step, pad) is old and standing.is_bonded_after(old.step, pad) for pad in pads)
    return found._replace(outcome=Outcome.NONCONFORMING) if found.outcome == "repeat" and buried else found
