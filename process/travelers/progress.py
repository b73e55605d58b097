"""Where a traveler stands, found by replaying its records and dispositions. No database."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from process.recipes.definition import Definition, Step, Value
from process.travelers.states import Outcome, PadState, StepState

SEGMENT = ""  # stands for the pad of a segment's value


class Measured(NamedTuple):
    pad: str
    field: str
    value: Value
    outcome: Outcome
    low: float | None
    high: float | None
    note: str
    id: int = 0
    current: bool = True


@dataclass
class Recorded:
    """A record with its measurements. `original` is the first record in its line of corrections."""

    id: int
    original: int
    step: str
    pads: dict[str, int]
    performed_at: datetime
    performed_by: str
    by: str
    entered_at: datetime
    result: Outcome = Outcome.PASS
    note: str = ""
    deviation: str = ""
    reason: str = ""
    corrects: int | None = None
    corrected_by: int | None = None
    mix: str | None = None
    mix_id: int | None = None
    lots: list[str] = field(default_factory=list)
    instruments: list[str] = field(default_factory=list)
    measurements: list[Measured] = field(default_factory=list)

    @cached_property
    def values(self) -> dict[tuple[str, str], Measured]:
        return {(measured.pad, measured.field): measured for measured in self.measurements}

    @cached_property
    def failing(self) -> dict[str, set[str]]:
        """The pads with each outcome. A segment's value counts for every pad of the record."""
        pads: dict[str, set[str]] = {"repeat": set(), "nonconforming": set()}
        for measured in self.measurements:
            if measured.outcome != "pass":
                pads[measured.outcome].update([measured.pad] if measured.pad else self.pads)
        return pads

    def value(self, pad: str, key: str) -> Value | None:
        measured = self.values.get((pad, key)) or self.values.get((SEGMENT, key))
        return measured.value if measured else None


@dataclass(frozen=True)
class Hold:
    """A nonconformance, and its disposition if it has one."""

    id: int
    cause: str
    step: str
    pads: list[str]
    record: int | None
    disposition_id: int | None
    decision: str | None
    rework_step: str | None
    rework_pads: list[str] | None
    after_record: int | None


def outcomes_that_allow(step: Step) -> set[PadState]:
    """The states in which a pad's earlier steps let this one begin.

    A step that goes on during a hold, as a cure does, does not wait for the dispositions of those before it.
    """
    return {PadState.DONE, PadState.NONCONFORMING} if step.during_hold else {PadState.DONE}


class Progress:
    """`tries[step][pad]` holds the records that count for a pad's current attempt, oldest first.

    `newest[step][pad]` is the pad's last record of the step in any attempt.
    """

    def __init__(self, recipe: Definition, pads: Iterable[str], holds: Iterable[Hold] = ()) -> None:
        self.recipe = recipe
        self.attempts = dict.fromkeys(pads, 1)
        self.tries: dict[str, dict[str, list[Recorded]]] = {key: {} for key in recipe.step_by_key}
        self.newest: dict[str, dict[str, Recorded]] = {key: {} for key in recipe.step_by_key}
        self.open = [held for held in holds if held.decision is None]

    def replay(self, records: Iterable[Recorded], holds: Iterable[Hold]) -> Iterator[Recorded]:
        """Gives each uncorrected record with the state before it. The caller then passes it to `add`."""
        reworks = sorted(
            (held for held in holds if held.decision == "rework"), key=lambda held: held.disposition_id or 0
        )
        for record in sorted((each for each in records if not each.corrected_by), key=lambda each: each.original):
            while reworks and (reworks[0].after_record or 0) < record.original:
                self._rework(reworks.pop(0))
            yield record
        for held in reworks:
            self._rework(held)

    def add(self, record: Recorded) -> None:
        self._reopen(self.spoiled_by(record.step), record.pads)
        self.newest[record.step].update(dict.fromkeys(record.pads, record))
        tries = self.tries[record.step]
        for pad in record.pads:
            tries.setdefault(pad, []).append(record)

    def _rework(self, held: Hold) -> None:
        self._reopen(self.recipe.onward[held.rework_step or ""], held.rework_pads or ())
        for pad in held.rework_pads or ():
            self.attempts[pad] += 1

    def _reopen(self, steps: Iterable[str], pads: Collection[str]) -> None:
        for tries in filter(None, map(self.tries.get, steps)):
            for pad in pads:
                tries.pop(pad, None)

    def waiting_on(self, key: str) -> Step | None:
        """The step whose longest wait starts again when this one is done again."""
        waits = (step for step in self.recipe.steps if step.max_wait and step.max_wait.restart)
        return next((step for step in waits if step.max_wait and step.max_wait.after == key), None)

    def spoiled_by(self, key: str) -> set[str]:
        """Doing a step again undoes what was built on it: the steps that the recipe names, or else all after it."""
        later = self.waiting_on(key)
        if later and later.max_wait:
            return {*later.max_wait.restart, *self.recipe.onward[later.key]} - {key}
        return set(self.recipe.onward[key] - {key})

    def latest(self, key: str, pad: str) -> Recorded | None:
        tries = self.tries[key].get(pad)
        return tries[-1] if tries else None

    def outcome(self, key: str, pad: str) -> str:
        """`open`, `repeat`, `nonconforming`, or `done`, which includes accepted as it is."""
        if (record := self.latest(key, pad)) is None:
            return "open"
        if pad in record.failing["repeat"]:
            return "repeat"
        held = pad in record.failing["nonconforming"] and any(
            each.record == record.original and pad in each.pads for each in self.open
        )
        return "nonconforming" if held else "done"

    def open_pads(self, key: str) -> list[str]:
        return [pad for pad in self.attempts if self.outcome(key, pad) in ("open", "repeat")]

    def restartable_pads(self, key: str) -> list[str]:
        """Pads that have passed this step, and may do it again to restart a later step's clock."""
        later = self.waiting_on(key)
        if later is None:
            return []
        return [pad for pad in self.attempts if self.outcome(key, pad) == "done" and not self.latest(later.key, pad)]

    def is_bonded_after(self, key: str, pad: str) -> bool:
        """Whether adhesive now covers what this step did, so that only rework can repeat it."""
        later = (self.recipe.step_by_key[other] for other in self.recipe.onward[key] - {key})
        return any(step.gates.mix and self.latest(step.key, pad) for step in later)

    def last_before(self, step: Step, pads: Iterable[str]) -> Recorded | None:
        """The latest work, on these pads, of the steps that this one follows."""
        records = (self.latest(key, pad) for pad in pads for key in step.after)
        return max(filter(None, records), key=lambda record: record.performed_at, default=None)

    def states(self) -> dict[str, StepState]:
        """The state of each step, in order."""
        outcomes = {key: self._outcomes(key) for key in self.tries}
        states = {}
        for step in self.recipe.in_order:
            enough = outcomes_that_allow(step)
            if outcomes[step.key] == {PadState.DONE}:
                states[step.key] = StepState.DONE
            elif all(outcomes[key] <= enough for key in self.recipe.earlier[step.key]):
                states[step.key] = StepState.READY
            else:
                states[step.key] = StepState.WAITING
        return states

    def _outcomes(self, key: str) -> set[str]:
        tries = self.tries[key]
        latest = {records[-1].id: records[-1] for records in tries.values()}
        if any(pads for record in latest.values() for pads in record.failing.values()):
            return {self.outcome(key, pad) for pad in self.attempts}
        return {"done" if pad in tries else "open" for pad in self.attempts}

    def live(self) -> dict[int, tuple[Recorded, set[str]]]:
        """By id, each record that is the latest try of some pads, with those pads."""
        found: dict[int, tuple[Recorded, set[str]]] = {}
        for tries in self.tries.values():
            for pad, records in tries.items():
                found.setdefault(records[-1].id, (records[-1], set()))[1].add(pad)
        return found
