"""Everything on a traveler, read in a number of queries that does not grow with its records."""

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
from process.travelers import history_measurements, history_rows
from process.travelers.history_measurements import MeasurementsOnDemand, StepReader
from process.travelers.models import Record, Traveler
from process.travelers.progress import Hold, Progress, Recorded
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

    def add(self, record: Recorded) -> None:
        """Add a record that was just stored. New work comes last in the replay, so only a correction restarts it."""
        if record.corrects:
            self.record(record.corrects).corrected_by = record.id
            self.changed()
        else:
            self.progress.add(record)
            self.__dict__.pop("states", None)
        self.records.append(record)

    def changed(self) -> None:
        """Forget the replay. Call it after changing the holds."""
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
    def has_replaced_work(self) -> bool:
        """Whether some record is not the latest try of all its pads: it was repeated, corrected or undone."""
        recorded = sum(len(record.pads) for record in self.records)
        latest = sum(len(pads) for pads in self.progress.tries.values())
        return recorded > latest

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


def load_history_to_extend(serial: str) -> History:
    """The history of one segment, for adding a record inside `writing()`.

    New work seldom needs the values of old work, so a step's measurements are read only if something looks at them.
    """
    [history] = _load_without_measurements([find(Segment, serial, related=_RELATED)])
    reader = StepReader(history.traveler.pk, history.recipe)
    for record in history.records:
        record.measurements = MeasurementsOnDemand(reader, record.step, record.id)
    return history


def load_histories(found: Sequence[Segment]) -> list[History]:
    """The histories of up to a few hundred of `segments()`. Call it inside `reading()` or `writing()`."""
    histories = _load_without_measurements(found)
    recipes = {record.id: history.recipe for history in histories for record in history.records}
    measurements = history_measurements.read_all([history.traveler.pk for history in histories], recipes)
    for history in histories:
        for record in history.records:
            record.measurements = measurements[record.id]
    return histories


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


def _load_without_measurements(found: Sequence[Segment]) -> list[History]:
    histories = {segment.traveler.pk: History(segment) for segment in found}
    ids = list(histories)
    records = _load_records(histories)
    for record_id, lot, instrument in history_rows.usages(ids):
        if lot:
            records[record_id].lots.append(lot)
        else:
            records[record_id].instruments.append(instrument)
    for traveler_id, *columns in history_rows.holds(ids):
        histories[traveler_id].holds.append(Hold(*columns))
    for traveler_id, release_id, after_record in history_rows.releases(ids):
        histories[traveler_id].releases.append((release_id, after_record))
    return list(histories.values())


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
