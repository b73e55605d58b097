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

# By record id and pad, the work that does not count, and whether it was reworked.
UndoneWork = dict[tuple[int, str], bool]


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
    reworked: bool


def bonds() -> QuerySet[PadWork]:
    """The bonds that count: a row for each mix under each pad. Its `mix` is null where none was named."""
    return PadWork.objects.filter(counts=True, is_bond=True)


def undone_pads(travelers: Iterable[int]) -> dict[int, set[str]]:
    """By record id, the pads for which it no longer counts. `travelers` is a list or a query of their ids."""
    return _pads_by_record(_undone(travelers))


def reworked_pads(travelers: Iterable[int]) -> dict[int, set[str]]:
    """By record id, those of its `undone_pads` for which it can never count again."""
    return _pads_by_record(_undone(travelers).filter(reworked=True))


def _undone(travelers: Iterable[int]) -> QuerySet[PadWork]:
    return PadWork.objects.filter(traveler__in=travelers, counts=False)


def _pads_by_record(rows: QuerySet[PadWork]) -> dict[int, set[str]]:
    pads: dict[int, set[str]] = defaultdict(set)
    for record_id, pad in rows.values_list("record", "pad"):
        pads[record_id].add(pad)
    return dict(pads)


def replayed_rows(history: History) -> list[PadWorkRow]:
    """The rows that a traveler must have."""
    undone = _replayed_undone(history)
    return [row for record in history.records for row in _rows_of(history, record, undone)]


def _replayed_undone(history: History) -> UndoneWork:
    progress = history.progress
    counted = progress.counted_pads()
    undone = {}
    for record in history.records:
        if pads := record.pads.keys() - counted.get(record.id, set()):
            unreworked = progress.unreworked_pads(record)
            undone.update({(record.id, pad): pad not in unreworked for pad in pads})
    return undone


def stored_rows(history: History) -> list[PadWorkRow]:
    """The rows that a traveler's records have."""
    rows = PadWork.objects.filter(record__traveler=history.traveler).values_list(*PadWorkRow._fields)
    return [PadWorkRow(*row) for row in rows]


def _rows_of(history: History, record: Recorded, undone: UndoneWork) -> list[PadWorkRow]:
    traveler_id = history.traveler.pk
    is_bond = history.recipe.step_by_key[record.step].gates.mix
    rows = []
    for pad, attempt in record.pads.items():
        counts = (record.id, pad) not in undone
        reworked = undone.get((record.id, pad), False)
        rows.append(
            PadWorkRow(record.id, traveler_id, pad, record.step, attempt, record.mix_id, is_bond, counts, reworked)
        )
    return rows


def _insert(rows: Sequence[PadWorkRow]) -> None:
    insert(PadWork, PadWorkRow._fields, rows)


def add_record(history: History, record: Recorded) -> None:
    """Store a new record's rows as work that counts. `recount` then marks what does not."""
    _insert(_rows_of(history, record, undone={}))


def recount(history: History) -> None:
    """Change `counts` and `reworked` in the rows where the replay now says otherwise."""
    replayed = _replayed_undone(history)
    rows = _undone([history.traveler.pk]).values_list("record", "pad", "reworked")
    stored = {(record_id, pad): reworked for record_id, pad, reworked in rows}
    changes: dict[tuple[int, bool, bool], list[str]] = defaultdict(list)
    for place in replayed.keys() | stored.keys():
        if replayed.get(place) != stored.get(place):
            record_id, pad = place
            changes[record_id, place not in replayed, replayed.get(place, False)].append(pad)
    for (record_id, counts, reworked), pads in changes.items():
        PadWork.objects.filter(record=record_id, pad__in=pads).update(counts=counts, reworked=reworked)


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
