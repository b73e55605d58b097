"""What the traveler's services share: storing a record, and refreshing what is derived from the records."""

from collections.abc import Iterable, Sequence
from typing import Any

from process.ledger import services as ledger
from process.ledger.bulk import InsertedRows, insert, insert_one, update
from process.ledger.models import Ledgered
from process.people.models import User
from process.supplies.models import Mix
from process.travelers import pad_work
from process.travelers.gates import Supplies
from process.travelers.history import History
from process.travelers.mix_processes import announcing_processes
from process.travelers.models import Measurement, Record, Usage
from process.travelers.progress import Measured, Recorded
from process.travelers.services.claims import Claims, claim_unique_values
from process.travelers.states import Outcome
from process.travelers.summaries import miscounted, summary

_MEASUREMENT_COLUMNS = (
    "record_id",
    "traveler_id",
    "fleet_id",
    "pad",
    "field",
    "number",
    "text",
    "outcome",
    "low",
    "high",
    "note",
    "current",
    "claim",
)


def append(
    kind: str, history: History, actor: User | None, rows: Iterable[Ledgered | InsertedRows], **data: Any
) -> None:
    """Add an event about this segment to the ledger."""
    segment = history.segment
    ledger.append(kind, actor=actor, subject=segment, fleet=segment.fleet, rows=rows, data=data)


def store_record(history: History, record: Record, supplies: Supplies, measurements: Sequence[Measured]) -> Recorded:
    """Store the record's rows and event, and add it to the history."""
    with announcing_processes(_mixes_at_stake(history, record, supplies.mix), record.by):
        return _store_record(history, record, supplies, measurements)


def _mixes_at_stake(history: History, record: Record, mix: Mix | None) -> list[Mix]:
    """The mixes whose process this record could change."""
    if record.corrects_id:
        named = [history.record(record.corrects_id).mix_id, mix.pk if mix else None]
        return list(Mix.objects.filter(pk__in=[pk for pk in named if pk]).order_by("pk"))
    if mix is None:
        return []
    # The usual bond: it passed the gates, and its mix was weighed for its own version.
    if not record.deviation and mix.recipe_id == history.traveler.recipe_id:
        return []
    return [mix]


def _store_record(history: History, record: Record, supplies: Supplies, measurements: Sequence[Measured]) -> Recorded:
    record.traveler = history.traveler
    record.mix = supplies.mix
    record.result = _result(record, measurements)
    old = history.record(record.corrects_id) if record.corrects_id else None
    claims = claim_unique_values(history, record, measurements)

    insert_one(ledger.check(record))
    usages = _store_usages(record, supplies)
    values = _store_measurements(history, record, measurements, claims)
    stored = [measured.with_id(row[0]) for measured, row in zip(measurements, values.rows, strict=True)]
    recorded = _recorded(record, old, supplies, stored)
    pad_work.add_record(history, recorded)

    history.add(recorded)
    rows: list[Ledgered | InsertedRows] = [record, usages, values]
    data = {"record": record.pk, "step": record.step, "pads": len(record.pads), "result": record.result}
    if old:
        append("record.corrected", history, record.by, rows, **data, corrects=old.id, reason=record.reason)
    else:
        append("record.added", history, record.by, rows, **data)
    return recorded


def _result(record: Record, measurements: Sequence[Measured]) -> Outcome:
    outcomes = {measured.outcome for measured in measurements}
    if record.deviation or Outcome.NONCONFORMING in outcomes:
        return Outcome.NONCONFORMING
    if Outcome.REPEAT in outcomes:
        return Outcome.REPEAT
    return Outcome.PASS


def _store_usages(record: Record, supplies: Supplies) -> InsertedRows:
    lots = [(record.pk, lot.pk, None) for lot in supplies.lots]
    instruments = [(record.pk, None, instrument.pk) for instrument in supplies.instruments]
    return insert(Usage, ("record_id", "lot_id", "instrument_id"), [*lots, *instruments])


def _store_measurements(
    history: History, record: Record, measurements: Sequence[Measured], claims: Claims
) -> InsertedRows:
    owners = (record.pk, record.traveler_id, history.segment.fleet_id)
    rows = []
    for pad, field, value, outcome, low, high, note, _, _ in measurements:
        number, text = (None, value) if isinstance(value, str) else (float(value), "")
        rows.append((*owners, pad, field, number, text, outcome, low, high, note, True, claims.get((pad, field))))
    return insert(Measurement, _MEASUREMENT_COLUMNS, rows)


def _recorded(record: Record, old: Recorded | None, supplies: Supplies, measurements: list[Measured]) -> Recorded:
    """A record that was just stored, as loading its history would give it."""
    return Recorded(
        id=record.pk,
        original=old.original if old else record.pk,
        step=record.step,
        pads=record.pads,
        performed_at=record.performed_at,
        performed_by=record.performed_by.username,
        by=record.by.username,
        entered_at=record.entered_at,
        result=Outcome(record.result),
        note=record.note,
        deviation=record.deviation,
        reason=record.reason,
        corrects=record.corrects_id,
        mix=supplies.mix.code if supplies.mix else None,
        mix_id=record.mix_id,
        lots=[lot.code for lot in supplies.lots],
        instruments=[instrument.code for instrument in supplies.instruments],
        measurements=measurements,
    )


def refresh(history: History) -> None:
    """Store what the replay now gives: the traveler's summary, its pad work and its `current` marks.

    It is the last thing that each service does.
    """
    update(history.traveler, summary(history))
    if not history.has_replaced_work:
        # Rows are stored as counting and current, so none needs changing. Nor can an earlier call have changed one:
        # replaced work comes back only by a correction, and that replaces a record too.
        return
    pad_work.recount(history)
    wrong = miscounted(history)
    for current in (True, False):
        if ids := [measured.id for measured in wrong if measured.current != current]:
            Measurement.objects.filter(pk__in=ids).update(current=current)
