"""The `PadWork` table: keeping it equal to the replay, and the questions that it answers for many travelers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from process.ledger.bulk import insert
from process.ledger.transactions import writing
from process.travelers.history import History, load_histories, segments
from process.travelers.models import PadWork, Record
from process.travelers.progress import Recorded

FILLED_AT_ONCE = 50


class PadWorkRow(NamedTuple):
    """A `PadWork` row without its id."""

    record_id: int
    traveler_id: int
    pad: str
    step: str
    attempt: int
    mix_id: int | None
    is_bond: bool
    counts: bool


def bonds() -> QuerySet[PadWork]:
    """The bonds that count: a row for each mix under each pad. Its `mix` is null where none was named."""
    return PadWork.objects.filter(counts=True, is_bond=True)


def undone_pads(travelers: Iterable[int]) -> dict[int, set[str]]:
    """By record id, the pads for which it no longer counts. `travelers` is a list or a query of their ids."""
    undone: dict[int, set[str]] = defaultdict(set)
    for record_id, pad in PadWork.objects.filter(traveler__in=travelers, counts=False).values_list("record", "pad"):
        undone[record_id].add(pad)
    return dict(undone)


def replayed_rows(history: History) -> list[PadWorkRow]:
    """The rows that a traveler must have."""
    counted = history.progress.counted_pads()
    return [row for record in history.records for row in _rows_of(history, record, counted.get(record.id, set()))]


def stored_rows(history: History) -> list[PadWorkRow]:
    """The rows that a traveler's records have."""
    rows = PadWork.objects.filter(record__traveler=history.traveler).values_list(*PadWorkRow._fields)
    return [PadWorkRow(*row) for row in rows]


def _rows_of(history: History, record: Recorded, counted: Iterable[str]) -> list[PadWorkRow]:
    traveler_id = history.traveler.pk
    is_bond = history.recipe.step_by_key[record.step].gates.mix
    return [
        PadWorkRow(record.id, traveler_id, pad, record.step, attempt, record.mix_id, is_bond, pad in counted)
        for pad, attempt in record.pads.items()
    ]


def _insert(rows: Sequence[PadWorkRow]) -> None:
    insert(PadWork, PadWorkRow._fields, rows)


def add_record(history: History, record: Recorded) -> None:
    """Store a new record's rows as work that counts. `recount` then marks what does not."""
    _insert(_rows_of(history, record, counted=record.pads))


def recount(history: History) -> None:
    """Change `counts` in the rows where the replay now says otherwise."""
    counted = history.progress.counted_pads()
    stored = undone_pads([history.traveler.pk])
    for record in history.records:
        was_undone = stored.get(record.id, set())
        is_undone = record.pads.keys() - counted.get(record.id, set())
        if lost := is_undone - was_undone:
            PadWork.objects.filter(record=record.id, pad__in=lost).update(counts=False)
        if regained := was_undone - is_undone:
            PadWork.objects.filter(record=record.id, pad__in=regained).update(counts=True)


def rewrite(history: History) -> None:
    """Replace a traveler's rows with the replay's, unless they are the same."""
    replayed = replayed_rows(history)
    if set(replayed) != set(stored_rows(history)):
        PadWork.objects.filter(record__traveler=history.traveler).delete()
        _insert(replayed)


def fill_missing() -> None:
    """Write the rows of each traveler that lacks a record's, as all do in data from release 1.0.0.

    It commits as it goes, so a run that was cut short is finished by the next.
    """
    has_rows = Exists(PadWork.objects.filter(record=OuterRef("pk")))
    lacking = Record.objects.filter(~has_rows).exclude(pads={})
    travelers = list(lacking.order_by("traveler").values_list("traveler", flat=True).distinct())
    for start in range(0, len(travelers), FILLED_AT_ONCE):
        with writing():
            batch = segments().filter(traveler__in=travelers[start : start + FILLED_AT_ONCE])
            for history in load_histories(list(batch)):
                rewrite(history)
