"""Everything on a traveler, read in a fixed number of queries."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from django.db.models import QuerySet

from process.fleets.models import Pad, Segment
from process.ledger.coded import find
from process.ledger.transactions import reading
from process.quality.models import Decision
from process.recipes.definition import Definition, Step
from process.rules.errors import Invalid, NotFound
from process.rules.inputs import CODE_LENGTH, fold
from process.travelers import history_rows
from process.travelers.models import Record, Traveler
from process.travelers.progress import Hold, Measured, Progress, Recorded
from process.travelers.states import StepState, TravelerStatus

_RELATED = ("fleet__pad_pattern", "traveler__recipe")


@dataclass
class History:
    """A segment with everything on its traveler.

    `records` are in the order entered, corrected ones too. `releases` holds each one's id and `after_record`.
    """

    segment: Segment
    records: list[Recorded] = field(default_factory=list)
    holds: list[Hold] = field(default_factory=list)
    releases: list[tuple[int, int]] = field(default_factory=list)

    @property
    def traveler(self) -> Traveler:
        return self.segment.traveler

    @cached_property
    def recipe(self) -> Definition:
        return self.traveler.recipe.definition

    @cached_property
    def pads(self) -> dict[str, Pad]:
        return self.segment.fleet.pad_pattern.pads

    @cached_property
    def progress(self) -> Progress:
        progress = Progress(self.recipe, self.pads, self.holds)
        for record in progress.replay(self.records, self.holds):
            progress.add(record)
        return progress

    @cached_property
    def states(self) -> dict[str, StepState]:
        return self.progress.states()

    def changed(self) -> None:
        """Forget the replay. Call it after adding to the lists."""
        for name in ("progress", "states"):
            self.__dict__.pop(name, None)

    @property
    def last_record_id(self) -> int:
        return self.records[-1].id if self.records else 0

    @property
    def steps_not_done(self) -> list[str]:
        """Their keys, in order."""
        return [key for key, state in self.states.items() if state != StepState.DONE]

    @property
    def is_finished(self) -> bool:
        return not self.steps_not_done

    @property
    def is_scrapped(self) -> bool:
        return any(hold.decision == Decision.SCRAP for hold in self.holds)

    @property
    def release_id(self) -> int | None:
        """The release that covers the work as it stands. A hold does not end it, but rework does."""
        if not self.releases or not self.is_finished or self.is_scrapped:
            return None
        release, after_record = self.releases[-1]
        if any(record.original > after_record for record in self.records):
            return None
        return release

    @property
    def status(self) -> TravelerStatus:
        if self.is_scrapped:
            return TravelerStatus.SCRAPPED
        if self.progress.open:
            return TravelerStatus.ON_HOLD
        if self.release_id:
            return TravelerStatus.RELEASED
        return TravelerStatus.FINISHED if self.is_finished else TravelerStatus.IN_PROGRESS

    @property
    def counted_records(self) -> list[Recorded]:
        """The records that count for at least one pad."""
        counted = self.progress.counted_pads()
        return [record for record in self.records if record.id in counted]

    @property
    def mix_ids(self) -> set[int]:
        """The mixes under the pads now."""
        return {record.mix_id for record in self.counted_records if record.mix_id}

    def step(self, key: str, *, field: str | None = None) -> Step:
        """The step with this key. An unknown one is a fault of `field` if that is given, and else not found."""
        if step := self.recipe.step_by_key.get(fold(key)):
            return step
        message = f"There is no step {key[:CODE_LENGTH]!r}. The steps are {', '.join(self.recipe.step_by_key)}."
        if field:
            raise Invalid(message, field=field)
        raise NotFound(message)

    def record(self, record_id: int) -> Recorded:
        for record in self.records:
            if record.id == record_id:
                return record
        raise NotFound(f"Segment {self.segment} has no record {record_id}.")


def segments() -> QuerySet[Segment]:
    """Segments, with all that a history needs of their other rows."""
    return Segment.objects.select_related(*_RELATED)


def find_record(segment: Segment, record_id: int) -> Record:
    if record := Record.objects.filter(traveler__segment=segment, pk=record_id).first():
        return record
    raise NotFound(f"Segment {segment} has no record {record_id}.")


def load_history(serial: str, among: QuerySet[Segment] | None = None) -> History:
    """The history of one segment. `among` narrows `segments()`, as for a token that is limited to fleets."""
    with reading():
        return load_histories([find(Segment if among is None else among, serial, related=_RELATED)])[0]


def load_histories(found: Sequence[Segment]) -> list[History]:
    """The histories of up to a few hundred of `segments()`. Call it inside `reading()` or `writing()`."""
    histories = {segment.traveler.pk: History(segment) for segment in found}
    ids = list(histories)
    records = _load_records(histories)
    for record_id, lot, instrument in history_rows.usages(ids):
        if lot:
            records[record_id].lots.append(lot)
        else:
            records[record_id].instruments.append(instrument)
    _load_measurements(histories, records)
    for traveler_id, *columns in history_rows.holds(ids):
        histories[traveler_id].holds.append(Hold(*columns))
    for traveler_id, release_id, after_record in history_rows.releases(ids):
        histories[traveler_id].releases.append((release_id, after_record))
    return list(histories.values())


def each_history(rows: QuerySet[Segment], at_once: int = 50) -> Iterable[History]:
    """The histories of any number of `segments()`, in the order entered and in constant memory."""
    last = 0
    while True:
        with reading():
            histories = load_histories(list(rows.filter(pk__gt=last).order_by("pk")[:at_once]))
        if not histories:
            return
        last = histories[-1].segment.pk
        yield from histories


def _load_records(histories: dict[int, History]) -> dict[int, Recorded]:
    records: dict[int, Recorded] = {}
    for traveler_id, pk, corrects, mix, mix_id, *rest in history_rows.records(list(histories)):
        original = records[corrects].original if corrects else pk
        record = records[pk] = Recorded(pk, original, *rest)
        record.corrects, record.mix, record.mix_id = corrects, mix, mix_id
        if corrects:
            records[corrects].corrected_by = pk
        histories[traveler_id].records.append(record)
    return records


def _load_measurements(histories: dict[int, History], records: dict[int, Recorded]) -> None:
    fields = {record.id: each.recipe.field_by_key for each in histories.values() for record in each.records}
    rows = history_rows.measurements(list(histories))
    for record_id, pad, key, number, text, outcome, low, high, note, pk, current in rows:
        if number is None:
            value = text
        elif fields[record_id][key].type == "boolean":
            value = bool(number)
        else:
            value = number
        measured = (pad, key, value, outcome, low, high, note, pk, bool(current))
        records[record_id].measurements.append(tuple.__new__(Measured, measured))  # half the cost of Measured(…)
