"""What the traveler's services share: storing a record or a nonconformance, and refreshing what lists show."""

from collections.abc import Iterable, Sequence
from typing import Any

from process.ledger import services as ledger
from process.ledger.bulk import InsertedRows, insert, update
from process.ledger.models import Ledgered
from process.people.models import User
from process.quality.models import Nonconformance
from process.rules import wording
from process.rules.errors import Conflict, Fault
from process.rules.inputs import TEXT_LENGTH, fold
from process.travelers.clocks import running_cure, running_waits
from process.travelers.gates import Supplies
from process.travelers.history import History
from process.travelers.judging import show_value, show_window
from process.travelers.models import Measurement, Record, Usage
from process.travelers.progress import Hold, Measured, Recorded


def append(
    kind: str, history: History, actor: User | None, rows: Iterable[Ledgered | InsertedRows], **data: Any
) -> None:
    segment = history.segment
    ledger.append(kind, actor=actor, subject=segment, fleet=segment.fleet, rows=rows, data=data)


def store_record(history: History, record: Record, supplies: Supplies, measurements: Sequence[Measured]) -> Recorded:
    """Stores the record's rows and event, and adds it to the history."""
    outcomes = {measured.outcome for measured in measurements} | {"nonconforming" if record.deviation else "pass"}
    record.result = next(result for result in ("nonconforming", "repeat", "pass") if result in outcomes)
    record.traveler, record.mix = history.traveler, supplies.mix
    old = history.record(record.corrects_id) if record.corrects_id else None
    claims = _claims(history, record, measurements, old)
    ledger.store(record)
    used: list[tuple[int, int | None, int | None]] = [(record.pk, lot.pk, None) for lot in supplies.lots]
    used += [(record.pk, None, instrument.pk) for instrument in supplies.instruments]
    usages = insert(Usage, ("record_id", "lot_id", "instrument_id"), used)
    owners = (record.pk, record.traveler_id, history.segment.fleet_id)
    values = insert(Measurement, _MEASUREMENT_COLUMNS, [(*owners, *_columns(found, claims)) for found in measurements])
    recorded = Recorded(
        id=record.pk,
        original=old.original if old else record.pk,
        performed_by=record.performed_by.username,
        by=record.by.username,
        corrects=record.corrects_id,
        mix=supplies.mix.code if supplies.mix else None,
        mix_id=record.mix_id,
        lots=[lot.code for lot in supplies.lots],
        instruments=[instrument.code for instrument in supplies.instruments],
        measurements=[Measured(*found[:7], row[0]) for found, row in zip(measurements, values.rows, strict=True)],
        **{name: getattr(record, name) for name in _COPIED},
    )
    history.records.append(recorded)
    history.changed()
    data = {"record": record.pk, "step": record.step, "pads": len(record.pads), "result": record.result}
    if old:
        old.corrected_by = record.pk
        data |= {"corrects": old.id, "reason": record.reason}
    append("record.corrected" if old else "record.added", history, record.by, [record, usages, values], **data)
    return recorded


_COPIED = ("step", "pads", "performed_at", "entered_at", "result", "note", "deviation", "reason")
_MEASUREMENT_COLUMNS = (
    *("record_id", "traveler_id", "fleet_id"),
    *("pad", "field", "number", "text", "outcome", "low", "high", "note", "current", "claim"),
)


def _columns(measured: Measured, claims: dict[tuple[str, str], str]) -> tuple[Any, ...]:
    pad, field, value, outcome, low, high, note, _, _ = measured
    number, text = (None, value) if isinstance(value, str) else (float(value), "")
    return pad, field, number, text, outcome, low, high, note, True, claims.get((pad, field))


def _claims(
    history: History, record: Record, measurements: Sequence[Measured], old: Recorded | None
) -> dict[tuple[str, str], str]:
    """For each value that may be used once, its claim. Another try of the same attempt may repeat it."""
    unique = {field.key for field in history.recipe.step_by_key[record.step].fields if field.unique}
    if not unique:
        return {}
    if old:
        Measurement.objects.filter(traveler=history.traveler, record=old.id).update(claim=None)
    wanted: dict[str, Measured] = {}
    faults = []
    for measured in (each for each in measurements if each.field in unique):
        if (first := wanted.setdefault(f"{measured.field}:{fold(str(measured.value))}", measured)) is not measured:
            faults.append(Fault(f"{measured.value} is also given for {first.pad}.", measured.field, measured.pad))
    taken = Measurement.objects.filter(claim__in=list(wanted))
    for claim, traveler_id, pad, pads in taken.values_list("claim", "traveler", "pad", "record__pads"):
        measured = wanted.pop(claim or "")
        if (traveler_id, pad, pads[pad]) != (record.traveler_id, measured.pad, record.pads[measured.pad]):
            where = f"for {pad} of this segment" if traveler_id == record.traveler_id else "on another segment"
            faults.append(Fault(f"{measured.value} was already used {where}.", measured.field, measured.pad))
    if faults:
        raise Conflict(code="duplicate", faults=faults)
    return {(measured.pad, measured.field): claim for claim, measured in wanted.items()}


def hold(history: History, actor: User, description: str, **values: Any) -> Nonconformance:
    raised = Nonconformance(segment=history.segment, by=actor, description=description[:TEXT_LENGTH], **values)
    ledger.store(raised)
    history.holds.append(Hold(raised.pk, raised.cause, raised.step, raised.pads, raised.record, *[None] * 5))
    history.changed()
    append(
        "nonconformance.raised",
        history,
        actor,
        [raised],
        nonconformance=raised.pk,
        cause=raised.cause,
        step=raised.step,
    )
    return raised


def hold_for_values(history: History, record: Recorded, failed: Sequence[Measured], actor: User) -> None:
    if not failed:
        return
    lines = []
    for field in history.recipe.step_by_key[record.step].measured:
        if found := [measured for measured in failed if measured.field == field.key]:
            values = (
                f"{show_value(each.value)} {field.unit}".strip() + f" at {each.pad}" * bool(each.pad) for each in found
            )
            window = show_window(field, found[0].low, found[0].high)
            lines.append(f"{field.label} is {wording.listed(values)}. The recipe asks for {window}.")
    places = {measured.pad for measured in failed}
    pads = [pad for pad in history.pads if pad in places or ("" in places and pad in record.pads)]
    hold(history, actor, "\n".join(lines), cause="measurement", step=record.step, pads=pads, record=record.original)


def hold_for_gates(history: History, record: Recorded, why: str, gates: Sequence[Fault], actor: User) -> None:
    description = "\n".join([why, *(f"Gate: {gate.message}" for gate in gates)])
    pads = [pad for pad in history.pads if pad in record.pads]
    hold(history, actor, description, cause="deviation", step=record.step, pads=pads, record=record.original)


def summary(history: History) -> dict[str, Any]:
    """The traveler's own columns, as its history gives them."""
    states, status = history.states, history.status
    worked_at = max(
        (each.performed_at for each in history.records if each.pads and not each.corrected_by), default=None
    )
    waits, cure = running_waits(history), running_cure(history)
    return {
        "wait_ends_at": waits[0].ends_at if waits else None,
        "cure_began_at": cure and cure.began_at,
        "status": status,
        "step": next((key for key, state in states.items() if state != "done"), ""),
        "ready": [key for key, state in states.items() if state == "ready" and status != "scrapped"],
        "steps_done": sum(state == "done" for state in states.values()),
        "worked_at": worked_at,
        "finished_at": worked_at if history.is_finished and status != "scrapped" else None,
        "release_id": history.release_id,
    }


def miscounted(history: History) -> list[Measured]:
    """The measurements whose `current` mark is not what the history gives."""
    live = history.progress.live()
    wrong = []
    for record in history.records:
        pads = {"", *live[record.id][1]} if record.id in live else ()
        wrong += [measured for measured in record.measurements if measured.current != (measured.pad in pads)]
    return wrong


def refresh(history: History) -> None:
    """The last thing that each service does, once."""
    update(history.traveler, summary(history))
    wrong = miscounted(history)
    for current in (True, False):
        if ids := [measured.id for measured in wrong if measured.current != current]:
            Measurement.objects.filter(pk__in=ids).update(current=current)
