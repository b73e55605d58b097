"""What the form of a step asks for, and how its answers go to the services."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, TypedDict

from process.recipes.definition import Field, Step, Value
from process.rules.errors import Fault
from process.travelers.entries import Entered, PadValues
from process.travelers.history import History
from process.travelers.judging import Work
from process.travelers.progress import SEGMENT, Progress, Recorded
from process.travelers.states import PadState
from process.travelers.step_form.supplies import (
    AnySupplyInput,
    InstrumentInput,
    LotInput,
    MixInput,
    gated_inputs,
    spare_inputs,
)

# By pad, or `SEGMENT`, and then by field. None is a box that was left blank.
GivenValues = Mapping[str, Mapping[str, Value | None]]


class PlainInput(NamedTuple):
    """A box that every step has. Its name is that of the services' argument."""

    name: str
    label: str
    hint: str


TIME = PlainInput("performed_at", "Time of the work", "Blank is now.")
NOTE = PlainInput("note", "Note", "optional")
DEVIATION = PlainInput("deviation", "Deviation", "Why the work was done despite a gate. This raises a nonconformance.")
REASON = PlainInput("reason", "Reason", "What was wrong. It stays on record.")


class StepArguments(TypedDict):
    """What was entered for a step: the arguments that `record_step` and `correct_record` share."""

    values: Mapping[str, Value | None]
    pads: list[PadValues]
    lots: list[str]
    instruments: list[str]
    mix: str | None
    performed_at: datetime | None
    note: str
    deviation: str


class StepForm:
    """The blank form of one step on one traveler. With `corrected`, it is for correcting that record of the step."""

    def __init__(self, history: History, step: Step, corrected: Recorded | None = None) -> None:
        self.history = history
        self.step = step
        self.corrected = corrected
        self.progress = _progress_before(history, corrected) if corrected else history.progress
        self.gated_supplies = gated_inputs(step)
        self.spare_supplies = spare_inputs(corrected)
        self.supplies = [*self.gated_supplies, *self.spare_supplies]
        self.required_of_pads = [field.key for field in step.entered if field.scope == "pad" and field.is_required]

    def defaults(self, pads: Sequence[str]) -> Entered:
        """The values that blank boxes stand for, for the segment and these pads."""
        entered: Entered = {}
        for field in self.step.entered:
            if field.default is not None:
                for pad in places_of(field, pads):
                    entered[pad, field.key] = field.default, ""
        return entered

    def work(self, pads: Iterable[str], at: datetime) -> Work:
        """The step on these pads at this time, which judges values as the services will."""
        sites = [self.history.pads[pad] for pad in pads]
        return Work(self.progress, self.step, sites, at, self.history.segment.final_grit_um)

    def entry(self, given: GivenValues, typed: Mapping[str, str], performed_at: datetime | None) -> StepArguments:
        """The services' arguments. `typed` has the text of the supplies' boxes, the note and the deviation."""
        mixes = self._codes(MixInput, typed)
        return StepArguments(
            values=given.get(SEGMENT, {}),
            pads=[{"pad": pad, "values": values} for pad, values in given.items() if pad != SEGMENT],
            lots=self._codes(LotInput, typed),
            instruments=self._codes(InstrumentInput, typed),
            mix=mixes[0] if mixes else None,
            performed_at=performed_at,
            note=typed.get(NOTE.name, ""),
            deviation=typed.get(DEVIATION.name, ""),
        )

    def _codes(self, sort: type[AnySupplyInput], typed: Mapping[str, str]) -> list[str]:
        return [typed[box.name] for box in self.supplies if isinstance(box, sort) and typed.get(box.name)]

    def supply_box_of(self, fault: Fault, typed: Mapping[str, str]) -> str | None:
        """The name of the supply's box that a service's fault is about, if it is about one.

        A service knows only `lots` and `instruments`, and the form has a box for each of them.
        """
        for box in self.supplies:
            if box.is_subject_of(fault, typed.get(box.name, "")):
                return box.name
        return None


def places_of(field: Field, pads: Sequence[str]) -> Sequence[str]:
    """Where a field has a value: at each of these pads, or once for the segment."""
    return pads if field.scope == "pad" else [SEGMENT]


def pads_to_repeat(history: History, step: str, pads: Iterable[str]) -> list[str]:
    """Those of these pads for which the step stays open, because a value of theirs asks for another try."""
    return [pad for pad in pads if history.progress.outcome(step, pad) == PadState.REPEAT]


def _progress_before(history: History, record: Recorded) -> Progress:
    """The traveler as it stood when the work of this record began."""
    progress = Progress(history.recipe, history.pads)
    for earlier in progress.replay(history.records, history.holds):
        if earlier.original == record.original:
            break
        progress.add(earlier)
    return progress
