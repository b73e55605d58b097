"""A history's measurements, which are most of its rows: read all at once, or a step at a time when first needed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from process.recipes.definition import Definition
from process.travelers import history_rows
from process.travelers.progress import Measured

# By record id.
Measurements = dict[int, list[Measured]]


def read_all(travelers: Sequence[int], recipes: Mapping[int, Definition]) -> Measurements:
    """Every measurement of these travelers. `recipes` gives the recipe of each record, by its id."""
    return _by_record(history_rows.measurements(travelers), recipes)


class StepReader:
    """One traveler's measurements, read with one query for each step that is asked about."""

    def __init__(self, traveler: int, recipe: Definition) -> None:
        self._traveler = traveler
        self._recipe = recipe
        self._read: dict[str, Measurements] = {}

    def of_step(self, step: str) -> Measurements:
        if step not in self._read:
            rows = history_rows.measurements_of_step([self._traveler], step)
            self._read[step] = _by_record(rows, {record: self._recipe for record, *_ in rows})
        return self._read[step]


class MeasurementsOnDemand(Sequence[Measured]):
    """A stored record's measurements, which are read when something first looks at them."""

    def __init__(self, reader: StepReader, step: str, record: int) -> None:
        self._reader = reader
        self._step = step
        self._record = record

    def _list(self) -> list[Measured]:
        return self._reader.of_step(self._step)[self._record]

    def __iter__(self) -> Iterator[Measured]:
        return iter(self._list())

    def __len__(self) -> int:
        return len(self._list())

    def __getitem__(self, place: Any) -> Any:
        return self._list()[place]


def _by_record(rows: Sequence[Sequence[Any]], recipes: Mapping[int, Definition]) -> Measurements:
    found: Measurements = defaultdict(list)
    for record, pad, key, number, text, outcome, low, high, note, pk, current in rows:
        if number is None:
            value = text
        elif recipes[record].field_by_key[key].type == "boolean":
            value = bool(number)
        else:
            value = number
        measured = (pad, key, value, outcome, low, high, note, pk, bool(current))
        found[record].append(tuple.__new__(Measured, measured))  # half the cost of Measured(…)
    return found
