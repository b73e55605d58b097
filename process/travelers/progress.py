"""Where a traveler stands, found by replaying its records and dispositions. It makes no query of its own.

This is the only code that decides which work counts for a pad. `pad_work.py` stores its answer for queries.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from process.quality.models import Decision
from process.recipes.definition import Definition, Step, Value
from process.travelers.states import Outcome, PadState, StepState

SEGMENT = ""  # stands for the pad of a segment's value


class Measured(NamedTuple):
    """A measurement in memory. `id` is 0 until it is stored."""

    pad: str
    field: str
    value: Value
    outcome: Outcome
    low: float | None
    high: float | None
    note: str
    id: int = 0
    current: bool = True

    def with_id(self, stored_id: int) -> "Measured":
        """The same value, as it is just after being stored."""
        pad, key, value, outcome, low, high, note, _, _ = self
        return Measured(pad, key, value, outcome, low, high, note, stored_id)


@dataclass
class Recorded:
    """A record in memory, with its measurements. `original` is the first record in its line of corrections."""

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
    measurements: Sequence[Measured] = ()

    @cached_property
    def values(self) -> dict[tuple[str, str], Measured]:
        return {(measured.pad, measured.field): measured for measured in self.measurements}

    @cached_property
    def failing(self) -> dict[Outcome, set[str]]:
        """The pads with each outcome but a pass. A segment's value counts for every pad of the record."""
        pads: dict[Outcome, set[str]] = {Outcome.REPEAT: set(), Outcome.NONCONFORMING: set()}
        if self.result == Outcome.PASS:  # so its measurements need not be read
            return pads
        for measured in self.measurements:
            if measured.outcome != Outcome.PASS:
                pads[measured.outcome].update([measured.pad] if measured.pad else self.pads)
        return pads

    def value(self, pad: str, key: str) -> Value | None:
        """The pad's value of a field, or else the segment's."""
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
    disposition_id: int | None = None
    decision: str | None = None
    rework_step: str | None = None
    rework_pads: list[str] | None = None
    after_record: int | None = None


def outcomes_that_allow(step: Step) -> set[PadState]:
    """The states in which a pad's earlier steps let this one begin.

    A step that goes on during a hold, as a cure does, does not wait for the dispositions of those before it.
    """
    return {PadState.DONE, PadState.NONCONFORMING} if step.during_hold else {PadState.DONE}


class Progress:
    """The state of every pad at every step, after the records that have been added.

    `tries[step][pad]` holds the records that count for a pad, oldest first. A try that had to be repeated still
    counts, since its etchant or adhesive is still on the glass. Work stops counting when its record is corrected,
    when the pad is reworked from that step or an earlier one, or when a step that it was built on is done again.

    `newest[step][pad]` is the pad's last record of the step in any attempt. `open` holds the undecided holds.
    """

    def __init__(self, recipe: Definition, pads: Iterable[str], holds: Iterable[Hold] = ()) -> None:
        self.recipe = recipe
        self.attempts = dict.fromkeys(pads, 1)
        self.tries: dict[str, dict[str, list[Recorded]]] = {key: {} for key in recipe.step_by_key}
        self.newest: dict[str, dict[str, Recorded]] = {key: {} for key in recipe.step_by_key}
        self.open = [hold for hold in holds if hold.decision is None]
        self._steps_with_failures: set[str] = set()
        # By step and pad, the `original` of the last record that a rework left behind.
        self._reworked_upto: dict[tuple[str, str], int] = {}

    def replay(self, records: Iterable[Recorded], holds: Iterable[Hold]) -> Iterator[Recorded]:
        """Each uncorrected record with the state before it. The caller then passes it to `add`."""
        reworks = [hold for hold in holds if hold.decision == Decision.REWORK]
        reworks.sort(key=lambda hold: hold.disposition_id or 0)
        uncorrected = [record for record in records if not record.corrected_by]
        for record in sorted(uncorrected, key=lambda record: record.original):
            while reworks and (reworks[0].after_record or 0) < record.original:
                self._rework(reworks.pop(0))
            yield record
        for hold in reworks:
            self._rework(hold)

    def add(self, record: Recorded) -> None:
        """Make a record the latest try of its pads."""
        self._reopen(self.spoiled_by(record.step), record.pads)
        self.newest[record.step].update(dict.fromkeys(record.pads, record))
        if record.result != Outcome.PASS:
            self._steps_with_failures.add(record.step)
        tries = self.tries[record.step]
        for pad in record.pads:
            tries.setdefault(pad, []).append(record)

    def _rework(self, hold: Hold) -> None:
        steps, pads = self.recipe.onward[hold.rework_step or ""], hold.rework_pads or []
        self._reopen(steps, pads)
        for pad in pads:
            self.attempts[pad] += 1
            for key in steps:
                self._reworked_upto[key, pad] = hold.after_record or 0

    def _reopen(self, steps: Iterable[str], pads: Collection[str]) -> None:
        for key in steps:
            if tries := self.tries[key]:
                for pad in pads:
                    tries.pop(pad, None)

    def counted_pads(self) -> dict[int, set[str]]:
        """By id, each record that counts for some pads, with those pads."""
        found: dict[int, set[str]] = defaultdict(set)
        for tries in self.tries.values():
            for pad, records in tries.items():
                for record in records:
                    found[record.id].add(pad)
        return dict(found)

    def counted(self, pad: str) -> list[Recorded]:
        """The records that count for a pad, step by step."""
        return [record for tries in self.tries.values() for record in tries.get(pad, ())]

    def unreworked_pads(self, record: Recorded) -> set[str]:
        """The pads for which a record counts, or may count again.

        Only rework leaves work behind for good: withdrawing a later try brings back what that try had undone.
        """
        return {pad for pad in record.pads if self._reworked_upto.get((record.step, pad), 0) < record.original}

    def waiting_on(self, key: str) -> Step | None:
        """The step whose longest wait starts again when this one is done again."""
        for step in self.recipe.steps:
            if step.max_wait and step.max_wait.restart and step.max_wait.after == key:
                return step
        return None

    def spoiled_by(self, key: str) -> set[str]:
        """The steps that are undone when this one is done again: those that the recipe names, or else all after it."""
        later = self.waiting_on(key)
        if later and later.max_wait:
            return {*later.max_wait.restart, *self.recipe.onward[later.key]} - {key}
        return set(self.recipe.onward[key] - {key})

    def latest(self, key: str, pad: str) -> Recorded | None:
        """The pad's last try at a step, of those that count."""
        tries = self.tries[key].get(pad)
        return tries[-1] if tries else None

    def outcome(self, key: str, pad: str) -> PadState:
        """How a pad stands at a step. `done` includes accepted as it is."""
        record = self.latest(key, pad)
        if record is None:
            return PadState.OPEN
        if pad in record.failing[Outcome.REPEAT]:
            return PadState.REPEAT
        if pad in record.failing[Outcome.NONCONFORMING] and self._is_held(record, pad):
            return PadState.NONCONFORMING
        return PadState.DONE

    def _is_held(self, record: Recorded, pad: str) -> bool:
        return any(hold.record == record.original and pad in hold.pads for hold in self.open)

    def open_pads(self, key: str) -> list[str]:
        """The pads that have yet to do a step, or must do it again."""
        to_do = (PadState.OPEN, PadState.REPEAT)
        return [pad for pad in self.attempts if self.outcome(key, pad) in to_do]

    def restartable_pads(self, key: str) -> list[str]:
        """Pads that have passed this step, and may do it again to restart a later step's clock."""
        later = self.waiting_on(key)
        if later is None:
            return []
        passed = [pad for pad in self.attempts if self.outcome(key, pad) == PadState.DONE]
        return [pad for pad in passed if not self.latest(later.key, pad)]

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
        outcomes = {key: self._pad_states(key) for key in self.tries}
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

    def _pad_states(self, key: str) -> set[PadState]:
        """The states that occur among the pads at a step. Where nothing failed, no pad needs asking."""
        if key in self._steps_with_failures:
            return {self.outcome(key, pad) for pad in self.attempts}
        tries = self.tries[key]
        if tries.keys() >= self.attempts.keys():
            return {PadState.DONE}
        return {PadState.OPEN, PadState.DONE} if tries else {PadState.OPEN}

    def live(self) -> dict[int, tuple[Recorded, set[str]]]:
        """By id, each record that is the latest try of some pads, with those pads."""
        found: dict[int, tuple[Recorded, set[str]]] = {}
        for tries in self.tries.values():
            for pad, records in tries.items():
                latest = records[-1]
                if latest.id not in found:
                    found[latest.id] = latest, set()
                found[latest.id][1].add(pad)
        return found
