"""Checking the pads and values that someone sent for a step."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NotRequired, TypedDict

from process.quality.models import Decision
from process.recipes.definition import Field, Step, Value
from process.rules.errors import Fault, Invalid
from process.rules.inputs import CODE_LENGTH, clean_number, clean_text, fold
from process.travelers.history import History
from process.travelers.models import TEXT_VALUE_LENGTH
from process.travelers.progress import SEGMENT, Recorded
from process.travelers.states import Outcome, PadState

SITTING = timedelta(hours=1)
# A code, though it is also shown: stored measurements hold it, so it is never reworded.
DEFAULT_NOTE = "default"

# By pad and field: the value, and a note on where it came from if nobody typed it.
Entered = dict[tuple[str, str], tuple[Value, str]]


class PadValues(TypedDict):
    """One pad of a record, and its values by field, as they were sent."""

    pad: str
    values: NotRequired[Mapping[str, Any]]


def pad_names(history: History, names: Iterable[str], field: str = "pads") -> list[str]:
    """The pads as the pattern spells them, in the order given."""
    known = {fold(name): name for name in history.pads}
    found: dict[str, None] = {}
    faults = []
    for name in names:
        if (pad := known.get(fold(name))) is None:
            faults.append(Fault(f"Segment {history.segment} has no such pad.", field, name[:CODE_LENGTH]))
        elif pad in found:
            faults.append(Fault("This pad is given twice.", field, pad))
        else:
            found[pad] = None
    if faults:
        raise Invalid(faults=faults)
    return list(found)


def values_by_pad(history: History, pads: Sequence[PadValues]) -> dict[str, Mapping[str, Any]]:
    """What was sent for each pad, by the pattern's spelling of its name."""
    names = pad_names(history, [entry["pad"] for entry in pads])
    return {name: entry.get("values") or {} for name, entry in zip(names, pads, strict=True)}


def clean_value(field: Field, value: object) -> Value | None:
    """A value as its field stores it. None, and blank text, are no value."""
    if value is None:
        return None
    if field.type == "boolean":
        if not isinstance(value, bool):
            raise Invalid("Give true or false.", field=field.key)
        return value
    if field.type == "text":
        if not isinstance(value, str):
            raise Invalid("Give text.", field=field.key)
        return clean_text(value, field.key, limit=TEXT_VALUE_LENGTH) or None
    number = clean_number(value, field.key) + 0.0  # which turns -0.0 into 0.0
    if reason := field.impossible(number):
        raise Invalid(reason, field=field.key)
    return number


def enter(step: Step, given: Mapping[str, Mapping[str, Any]], pads: Sequence[str], start: Entered) -> Entered:
    """Lay the values given for the segment and each pad over `start`, add defaults, and refuse what is missing."""
    entered = dict(start)
    faults = []
    of_segment = {field.key: field for field in step.entered if field.scope == "segment"}
    of_pads = {field.key: field for field in step.entered if field.scope == "pad"}
    for pad in (SEGMENT, *pads):
        fields = of_pads if pad else of_segment
        values = given.get(pad, {})
        for key in values:
            if key not in fields:
                faults.append(Fault(_not_here(step, key), key[:CODE_LENGTH], pad or None))
        for key, field in fields.items():
            try:
                value = clean_value(field, values.get(key))
            except Invalid as refusal:
                faults.append(Fault(refusal.faults[0].message, key, pad or None))
                continue
            place = pad, key
            if value is None and key in values:
                entered.pop(place, None)
            elif value is not None and (place not in entered or entered[place][0] != value):
                entered[place] = value, ""
            if place in entered:
                continue
            if field.default is not None:
                entered[place] = field.default, DEFAULT_NOTE
            elif field.is_required:
                faults.append(Fault("This is required.", key, pad or None))
    if faults:
        raise Invalid(faults=faults)
    return entered


def _not_here(step: Step, key: str) -> str:
    field = next((field for field in step.measured if field.key == key), None)
    if field is None:
        return f"Unknown field. {step.key} has {', '.join(field.key for field in step.entered) or 'none'}."
    if field not in step.entered:
        return "This is worked out from other values, and cannot be entered."
    return "Give this for each pad, in pads." if field.scope == "pad" else "Give this once, in the record's values."


def entered_in(record: Recorded, step: Step) -> Entered:
    """A record's values without the derived ones."""
    keys = {field.key for field in step.entered}
    return {place: (found.value, found.note) for place, found in record.values.items() if found.field in keys}


def carried(history: History, step: Step, pads: Sequence[str], at: datetime, *, segment: bool) -> Entered:
    """What a second record in the same sitting need not repeat: the segment's values, or else the pads'.

    Only values that passed are carried, only within `SITTING` of being measured, and never those of a cure.
    """
    progress = history.progress
    of_step = [record for record in history.records if record.step == step.key]
    if not of_step or step.cure_field:
        return {}
    last = of_step[-1]
    if not timedelta(0) <= at - last.performed_at <= SITTING or _is_reworked_since(history, last):
        return {}
    if any(progress.outcome(step.key, pad) == PadState.DONE for pad in pads):
        return {}

    places = {SEGMENT} if segment else {pad for pad in pads if progress.latest(step.key, pad) is last}
    places -= {measured.pad for measured in last.measurements if measured.outcome != Outcome.PASS}
    # A value without a note was typed, and so measured, for that very record.
    measured_in_sitting = {
        (measured.pad, measured.field, measured.value)
        for record in of_step
        if at - record.performed_at <= SITTING
        for measured in record.measurements
        if not measured.note
    }
    start: Entered = {}
    for (pad, key), (value, note) in entered_in(last, step).items():
        if pad not in places:
            continue
        if (pad, key, value) in measured_in_sitting:
            start[pad, key] = value, note or f"as in record {last.id}"
        elif value == history.recipe.field_by_key[key].default:
            start[pad, key] = value, DEFAULT_NOTE
    return start


def _is_reworked_since(history: History, record: Recorded) -> bool:
    reworks = [hold for hold in history.holds if hold.decision == Decision.REWORK]
    return any((hold.after_record or 0) >= record.original for hold in reworks)
