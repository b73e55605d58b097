"""Working out a record's derived values, and judging every value against its window."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from process.fleets.models import Pad
from process.recipes.cure import CureReading, best_progress
from process.recipes.definition import Field, Step, Value
from process.recipes.formulas import FORMULAS, rounded
from process.rules import wording
from process.rules.errors import Fault, Invalid
from process.travelers.entries import Entered
from process.travelers.progress import SEGMENT, Measured, Progress, Recorded
from process.travelers.states import Outcome

# Hours are typed to a few digits, and a record's time to the minute.
CURE_SLACK_HOURS = 1 / 60


@dataclass(frozen=True)
class Work:
    """One step on some pads at one time, with `progress` as it stood just before."""

    progress: Progress
    step: Step
    pads: Sequence[Pad]
    at: datetime
    final_grit_um: float

    def check_time(self) -> None:
        """Refuse a time before the work that this builds on, or before an earlier try."""
        names = [pad.name for pad in self.pads]
        tries = (self.progress.newest[self.step.key].get(name) for name in names)
        for record in filter(None, [self.progress.last_before(self.step, names), *tries]):
            if self.at < record.performed_at:
                when = f"{wording.moment(self.at)} is before {record.step} (record {record.id})"
                message = f"{self.step.name} at {when}, which was done at {wording.moment(record.performed_at)}."
                raise Invalid(message, field="performed_at")

    def judge(self, entered: Entered) -> list[Measured]:
        """The entered values and those derived from them, each with its outcome.

        A derived value whose inputs are not all there is left out, so this also serves a half-typed form.
        """
        values = dict(entered)
        measurements = []
        of_segment = [field for field in self.step.measured if field.scope == "segment"]
        of_pads = [field for field in self.step.measured if field.scope == "pad"]
        derived_keys = {field.key for field in self.step.measured if field.formula or field is self.step.wait_field}
        for pad in (None, *self.pads):
            name = pad.name if pad else SEGMENT
            given = {"final_grit_um": self.final_grit_um, "pad_diameter_mm": pad.diameter_mm if pad else 0.0}
            for field in of_pads if pad else of_segment:
                if field.key in derived_keys and (derived := self._derive(field, pad, given, values)):
                    values[name, field.key] = derived
                if found := values.get((name, field.key)):
                    measurements.append(_judged(field, name, *found, given))
        return measurements

    def _derive(
        self, field: Field, pad: Pad | None, given: dict[str, float], values: Entered
    ) -> tuple[float, str] | None:
        """A derived field's value and note. It is None while an input is missing."""
        name = pad.name if pad else SEGMENT
        if not field.formula:
            return self._wait(name)
        formula = FORMULAS[field.formula]
        inputs: dict[str, Any] = {}
        for argument, key in field.sources.items():
            inputs[argument] = given[key] if key in given else self._value(key, name, values)
            if inputs[argument] is None and argument not in formula.optional:
                return None
        if "pad_kind" in formula.needs:
            inputs["pad_kind"] = pad.kind if pad else None
        if "cure" in formula.needs:
            inputs["cure"] = self._cure
        if "tries" in formula.needs:
            inputs["tries"] = self._earlier_inputs(field, name)
        try:
            value, note = formula.compute(**inputs)
        except (ZeroDivisionError, OverflowError):
            value, note = math.nan, ""
        reason = field.impossible(value) if math.isfinite(value) else "It cannot be worked out from these values."
        if reason:
            raise Invalid(faults=[Fault(reason, field.key, name or None)])
        return rounded(value) + 0.0, note

    def _wait(self, pad: str) -> tuple[float, str] | None:
        """The hours since the step that this one's longest wait runs from."""
        assert self.step.max_wait
        start = self.progress.latest(self.step.max_wait.after, pad)
        return (_hours(start.performed_at, self.at), "") if start else None

    def _earlier_inputs(self, field: Field, pad: str) -> Iterator[dict[str, Value | None]]:
        """A formula's inputs at each of a pad's earlier tries."""
        for record in self.progress.tries[self.step.key].get(pad, ()):
            yield {argument: record.value(pad, key) for argument, key in field.sources.items()}

    def _value(self, key: str, pad: str, values: Entered) -> Value | None:
        """A formula's input: from this record, or from the latest work of the step that has the field."""
        step = self.progress.recipe.step_of_field.get(key, self.step.key)
        if step == self.step.key:
            found = values.get((pad, key)) or values.get((SEGMENT, key))
            return found[0] if found else None
        if pad:
            latest = self.progress.latest(step, pad)
            return latest.value(pad, key) if latest else None
        records = [record for of_pad in self.progress.tries[step].values() for record in of_pad]
        earlier = (record.value(pad, key) for record in sorted(records, key=lambda record: -record.original))
        return next((value for value in earlier if value is not None), None)

    def _cure(self, hours: float, min_temperature_c: float, max_temperature_c: float | None) -> tuple[float, str]:
        """The progress of the cure with this reading, for the pad that is furthest behind."""
        assert self.step.cure_field
        sources = self.step.cure_field.sources
        if max_temperature_c is not None and max_temperature_c < min_temperature_c:
            raise Invalid("Is below the lowest temperature.", field=sources["max_temperature_c"])
        bonded = self.progress.last_before(self.step, [pad.name for pad in self.pads])
        passed = _hours(bonded.performed_at, self.at) if bonded else math.inf
        if bonded and hours > passed + CURE_SLACK_HOURS:
            since = f"{passed:.2f} h between the last pad's {bonded.step}, at {wording.moment(bonded.performed_at)},"
            raise Invalid(f"{hours:g} h is more than the {since} and this record.", field=sources["hours"])

        now = CureReading(hours, min_temperature_c, max_temperature_c)
        tries = self.progress.tries[self.step.key]
        pasts = {tuple(cure_reading(self.step, each) for each in tries.get(pad.name, ())) for pad in self.pads}
        schedules = self.progress.recipe.adhesive.cure_schedules
        return min(best_progress(schedules, [*past, now]) for past in pasts or {()})


def cure_reading(step: Step, record: Recorded) -> CureReading:
    assert step.cure_field
    found: dict[str, Any] = {argument: record.value(SEGMENT, key) for argument, key in step.cure_field.sources.items()}
    return CureReading(**found)


def _hours(start: datetime, end: datetime) -> float:
    return rounded((end - start).total_seconds() / 3600)


def _judged(field: Field, pad: str, value: Value, note: str, given: dict[str, float]) -> Measured:
    window = field.window
    if window is None:
        return Measured(pad, field.key, value, Outcome.PASS, None, None, note)
    low, high = window.bounds(given)
    if isinstance(value, bool | str):
        inside = value == window.equals
    else:
        inside = (low is None or value >= low) and (high is None or value <= high)
    if inside:
        outcome = Outcome.PASS
    elif window.otherwise == "repeat":
        outcome = Outcome.REPEAT
    else:
        outcome = Outcome.NONCONFORMING
    return Measured(pad, field.key, value, outcome, low, high, note)


def show_value(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else wording.number(value)


def show_window(field: Field, low: float | None, high: float | None) -> str:
    """A window in words: `0.2 to 0.3 mm`, `at least 27 µm` or `yes`. It is empty for a field with none."""
    if field.window and field.window.equals is not None:
        return show_value(field.window.equals)
    if low is not None and high is not None:
        words = f"{wording.number(low)} to {wording.number(high)}"
    elif low is not None:
        words = f"at least {wording.number(low)}"
    elif high is not None:
        words = f"at most {wording.number(high)}"
    else:
        return ""
    return f"{words} {field.unit}".strip()
