"""Checking what is derived from the records, for speed, against a replay of them. The ledger vouches for records."""

from process.ledger.verification import Difference
from process.travelers import pad_work
from process.travelers.history import History, each_history, segments
from process.travelers.summaries import miscounted, summary


def verify_travelers() -> str:
    """Raise the first `Difference`, or say how many travelers were checked."""
    count = 0
    for history in each_history(segments()):
        count += 1
        _check_summary(history)
        _check_measurements(history)
        _check_pad_work(history)
    return f"{count:,} travelers stand where their records put them"


def _check_summary(history: History) -> None:
    for column, value in summary(history).items():
        found = getattr(history.traveler, column)
        if found != value:
            expected = str(value) if isinstance(value, str) else value
            raise Difference(f"Traveler {history.segment} was changed: {column} is {found!r}, not {expected!r}.")


def _check_measurements(history: History) -> None:
    if wrong := miscounted(history):
        measured = wrong[0]
        what = f"Measurement {measured.id} (segment {history.segment}, {measured.pad} {measured.field})"
        raise Difference(f"{what} was changed: current is {measured.current}, which its records contradict.")


def _check_pad_work(history: History) -> None:
    replayed, stored = set(pad_work.replayed_rows(history)), set(pad_work.stored_rows(history))
    if stored == replayed:
        return
    row = min(stored ^ replayed, key=lambda row: (row.record_id, row.pad))
    what = f"The pad work of record {row.record_id} (segment {history.segment}, pad {row.pad})"
    found, expected = _row_at(row, stored), _row_at(row, replayed)
    if found is None:
        raise Difference(f"{what} is missing. If an upgrade was cut short, `bondtrack serve` finishes it.")
    if expected is None:
        raise Difference(f"{what} was inserted: that record does not cover that pad.")
    for column, is_now, must_be in zip(row._fields, found, expected, strict=True):
        if is_now != must_be:
            raise Difference(f"{what} was changed: {column} is {is_now!r}, but its records give {must_be!r}.")


def _row_at(place: pad_work.PadWorkRow, rows: set[pad_work.PadWorkRow]) -> pad_work.PadWorkRow | None:
    return next((row for row in rows if (row.record_id, row.pad) == (place.record_id, place.pad)), None)
