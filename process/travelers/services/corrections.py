"""Correcting a record."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from process.fleets.models import Segment
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict, Fault, Invalid
from process.rules.inputs import clean_past, clean_text
from process.rules.roles import May, require
from process.travelers import gates
from process.travelers.entries import Entered, PadValues, enter, entered_in, pad_names, values_by_pad
from process.travelers.history import History, load_history
from process.travelers.models import Record
from process.travelers.progress import SEGMENT, Recorded
from process.travelers.services import holding, storing
from process.travelers.services.recording import StoredWork
from process.travelers.services.rejudging import PendingCorrection, rejudge, successor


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
    """Store a new record in the place of an old one.

    Give only what changes; a value of None is removed. `withdraw` takes pads out of the record.
    A change of time or supplies that runs into a gate needs a `deviation`, as it would have at first.
    """
    require(actor, May.CORRECT_RECORDS)
    history = load_history(str(segment))
    holds_before = len(history.holds)
    old = history.record(record)
    if old.corrected_by:
        raise Conflict(f"Record {old.id} was already corrected by record {old.corrected_by}.", code="already_corrected")
    step = history.recipe.step_by_key[old.step]
    row = successor(old, actor, clean_text(reason, "reason", required=True))
    row.pads = _remaining(history, old, withdraw)
    row.performed_at = clean_past(performed_at, "performed_at") if performed_at else old.performed_at
    row.note = old.note if note is None else clean_text(note, "note")
    deviation = clean_text(deviation or "", "deviation")
    row.deviation = deviation or old.deviation

    by_pad = values_by_pad(history, pads)
    if strays := [pad for pad in by_pad if pad not in row.pads]:
        raise Invalid(faults=[Fault(f"Is not in record {old.id}.", "pads", pad) for pad in strays])
    before = entered_in(old, step)
    entered: Entered = {}
    if row.pads:
        kept = {(pad, key): value for (pad, key), value in before.items() if pad == SEGMENT or pad in row.pads}
        entered = enter(step, {SEGMENT: values or {}, **by_pad}, list(row.pads), kept)

    had = gates.find_supplies(step, old.lots, old.instruments, old.mix)
    supplies = gates.find_supplies(
        step,
        old.lots if lots is None else lots,
        old.instruments if instruments is None else instruments,
        mix or old.mix,
    )
    if _has_same_facts(row, old) and entered == before and _are_same_supplies(supplies, had):
        raise Invalid("This changes nothing.")

    def closed_gates(used: gates.Supplies, at: datetime, fields: Entered) -> list[Fault]:
        found = gates.supply_gates(step, history.traveler.recipe, used, at, {key for _, key in fields})
        return gates.person_gates(step, row.performed_by, at) + found

    already = closed_gates(had, old.performed_at, before)
    closed = gates.newly_closed(closed_gates(supplies, row.performed_at, entered), already)
    if not deviation:
        gates.refuse(closed)

    rejudge(
        history, actor, f"Follows from the correction of record {old.id}.", PendingCorrection(row, entered, supplies)
    )
    new = history.record(row.pk)
    if (closed or row.deviation != old.deviation) and not history.is_scrapped:
        holding.hold_for_gates(history, new, new.deviation, closed, actor)
    storing.refresh(history)
    return StoredWork(new, history, [hold.id for hold in history.holds[holds_before:]])


def _has_same_facts(row: Record, old: Recorded) -> bool:
    return (
        row.pads == old.pads
        and row.performed_at == old.performed_at
        and row.note == old.note
        and row.deviation == old.deviation
    )


def _are_same_supplies(one: gates.Supplies, other: gates.Supplies) -> bool:
    return set(one.lots) == set(other.lots) and set(one.instruments) == set(other.instruments) and one.mix == other.mix


def _remaining(history: History, old: Recorded, withdraw: Iterable[str]) -> dict[str, int]:
    """The record's pads without the withdrawn ones. Work that later work builds on cannot be withdrawn."""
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
