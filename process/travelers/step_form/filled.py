"""What was typed into a step's form, read and judged.

A value's box is named `field:pad`, with no pad for the segment's. `same.field` fills the blank boxes of its column.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils import timezone

from process.people.models import User
from process.recipes.definition import Field, Step, Value
from process.rules.errors import Conflict, Fault, Invalid, Refusal
from process.rules.inputs import clean_past, parse_number
from process.travelers.entries import Entered, clean_value, enter, pad_names
from process.travelers.judging import Work, show_value, show_window
from process.travelers.progress import SEGMENT, Measured
from process.travelers.states import Outcome
from process.travelers.step_form.form import TIME, StepArguments, StepForm, places_of
from process.travelers.step_form.labels import is_derived, show_measured
from process.travelers.step_form.marks import NO_MARK, OUTCOME_TONES, BoxMark, MarkTone
from process.travelers.step_form.supplies import UsableSupply
from process.web.forms import MomentField

MOST_ID_DIGITS = 18


def box_name(key: str, pad: str) -> str:
    """The name of the box for a field's value at a pad. With no key, it names the pad's row."""
    return f"{key}:{pad}"


def same_name(key: str) -> str:
    """The name of a field's box in the row `Same for all`."""
    return f"same.{key}"


class FilledForm:
    """A step's form with what was typed into it, which may be only a part. Making one reads and judges all of that.

    `given` has the values that could be read, `marks` what stands beside each box, and `faults` what cannot be
    recorded as typed. `sent_pads` came ticked, and `pads` are those that still are after a refusal.
    """

    def __init__(self, form: StepForm, typed: Mapping[str, object], ticked: Sequence[str]) -> None:
        self.form = form
        self.typed = {name: str(text).replace("\r\n", "\n").strip() for name, text in typed.items()}
        self._ticked = ticked
        chosen = set(ticked)
        self.sent_pads = [pad for pad in form.history.pads if pad in chosen]
        self.pads = self.sent_pads
        self.marks: dict[str, BoxMark] = {}
        self.faults: list[Fault] = []
        self.refusal: Refusal | None = None

        self.seen = self._read_seen()
        self.performed_at = self._read_time()
        self.at = self.performed_at or self._usual_time()
        self.given = self._read_values()
        self.measurements = self._judge_values()
        self._judge_supplies()

    def text(self, name: str) -> str:
        return self.typed.get(name, "")

    # Reading

    def _read_seen(self) -> int | None:
        """The traveler's last record when the form was opened."""
        text = self.text("seen")
        if text.isascii() and text.isdigit() and len(text) <= MOST_ID_DIGITS:
            return int(text)
        return None

    def _read_time(self) -> datetime | None:
        text = self.text(TIME.name)
        if not text:
            return None
        try:
            return clean_past(MomentField().clean(text), TIME.name)
        except ValidationError as error:
            self._add_faults([Fault(error.messages[0], TIME.name)])
        except Invalid as refusal:
            self._add_faults(refusal.faults)
        return None

    def _usual_time(self) -> datetime:
        corrected = self.form.corrected
        return corrected.performed_at if corrected else timezone.now()

    def _read_values(self) -> dict[str, dict[str, Value | None]]:
        given: dict[str, dict[str, Value | None]] = {pad: {} for pad in (SEGMENT, *self.pads)}
        for field in self.form.step.entered:
            same = None
            if field.scope == "pad" and (text := self.text(same_name(field.key))):
                same = self._read_value(field, text, fault_field=same_name(field.key))
            for pad in places_of(field, self.pads):
                if text := self.text(box_name(field.key, pad)):
                    given[pad][field.key] = self._read_value(field, text, fault_field=field.key, pad=pad)
                else:
                    given[pad][field.key] = same
        return given

    def _read_value(self, field: Field, text: str, *, fault_field: str, pad: str = SEGMENT) -> Value | None:
        try:
            return _parse_value(field, text)
        except Invalid as refusal:
            self._add_faults([Fault(refusal.faults[0].message, fault_field, pad or None)])
            return None

    # Judging

    def _judge_values(self) -> list[Measured]:
        entered = self.form.defaults(self.pads)
        for pad, values in self.given.items():
            for key, value in values.items():
                if value is not None:
                    entered[pad, key] = value, ""
                elif (pad, key) in entered and self.text(box_name(key, pad)):
                    del entered[pad, key]  # A box that cannot be read does not stand for the default.
        work = self.form.work(self.pads, self.at)
        try:
            work.check_time()
        except Invalid as refusal:
            self._add_faults(refusal.faults)
        measurements = self._judge_what_makes_sense(work, entered)
        fields = self.form.history.recipe.field_by_key
        for measured in measurements:
            mark = _mark_of(self.form.step, fields[measured.field], measured)
            self.marks.setdefault(box_name(measured.field, measured.pad), mark)
        return measurements

    def _judge_what_makes_sense(self, work: Work, entered: Entered) -> list[Measured]:
        """Judges the values. A pad whose values make no sense together is set aside, so that the others still are."""
        while True:
            try:
                return work.judge(entered)
            except Invalid as refusal:
                self._add_faults(refusal.faults)
                set_aside = {fault.pad or SEGMENT for fault in refusal.faults}
                rest = {(pad, key): value for (pad, key), value in entered.items() if pad not in set_aside}
                if len(rest) == len(entered):
                    return []
                entered = rest

    def _judge_supplies(self) -> None:
        for box in self.form.supplies:
            if code := self.text(box.name):
                mark = box.judge(code, self.form.history.traveler.recipe, self.at)
                if mark.tone == MarkTone.ERROR:
                    self._add_faults([Fault(mark.text, box.name)])
                else:
                    self.marks[box.name] = mark

    # On the way to a service, and back

    def require_values(self) -> None:
        """Adds a fault for each blank box that needs a value, unless its `Same for all` box has a fault already."""
        if not self.pads:
            return
        try:
            enter(self.form.step, self.given, self.pads, {})
        except Invalid as refusal:
            unread = {fault.field for fault in self.faults}
            self._add_faults(fault for fault in refusal.faults if same_name(fault.field or "") not in unread)

    def clean(self, actor: User, *, may_be_blank: bool = False) -> StepArguments:
        """The services' arguments. Refuses what is missing or cannot be read, and a form that somebody else opened."""
        author = self.text("author")
        if author and author != actor.username:
            raise Conflict(f"{author} opened this form, and {actor} is now signed in. Reload the page.")
        pad_names(self.form.history, self._ticked)
        if not may_be_blank:
            self.require_values()
        if self.faults:
            raise Invalid(faults=self.faults)
        return self.form.entry(self.given, self.typed, self.performed_at)

    def add_refusal(self, refusal: Refusal) -> None:
        """Puts each fault of a refusal beside its box. Pads that someone else recorded first are unticked."""
        self.refusal = refusal
        self._add_faults([self._placed(fault) for fault in refusal.faults if fault not in self.faults])
        if taken := self.taken_pads():
            # The operator has now been told, and can send the other pads.
            self.seen = self.form.history.last_record_id
            self.pads = [pad for pad in self.pads if pad not in taken]

    def _placed(self, fault: Fault) -> Fault:
        box = self.form.supply_box_of(fault, self.typed)
        return replace(fault, field=box) if box else fault

    def _add_faults(self, faults: Iterable[Fault]) -> None:
        """Adds faults, with their marks. A box keeps its first fault: what is not a number is not also missing."""
        for fault in faults:
            name = self.box_of(fault)
            if not name or self.marks.get(name, NO_MARK).tone != MarkTone.ERROR:
                self.faults.append(fault)
                self.marks[name] = BoxMark(MarkTone.ERROR, fault.message)

    # What a page shows

    def box_of(self, fault: Fault) -> str:
        """The name of the box that a fault is about, or of its pad's row. Blank for a fault of the whole form."""
        if fault.field and fault.field in self.form.history.recipe.field_by_key:
            return box_name(fault.field, fault.pad or SEGMENT)
        if fault.pad:
            return box_name("", fault.pad)
        return fault.field or ""

    @cached_property
    def offers(self) -> dict[str, list[UsableSupply]]:
        """The usable supplies for each box that a gate asks for."""
        version = self.form.history.traveler.recipe
        return {box.name: box.offers(version, self.at) for box in self.form.gated_supplies}

    def taken_pads(self) -> list[str]:
        """The pads that were refused because someone recorded them first."""
        if self.refusal is None or self.refusal.code != "already_recorded":
            return []
        return [fault.pad for fault in self.refusal.faults if fault.pad]

    def pads_with(self, outcome: Outcome) -> list[str]:
        """The ticked pads that have a value with this outcome. A segment's value counts for them all."""
        places = {measured.pad for measured in self.measurements if measured.outcome == outcome}
        return [pad for pad in self.pads if pad in places or SEGMENT in places]

    def blank_pads(self) -> list[str]:
        """The ticked pads that still lack a value."""
        required = self.form.required_of_pads
        return [pad for pad in self.pads if any(self.given[pad][key] is None for key in required)]


def _parse_value(field: Field, text: str) -> Value | None:
    if field.type == "boolean":
        if text not in ("yes", "no"):
            raise Invalid("Choose yes or no.")
        return text == "yes"
    if field.is_numeric:
        return clean_value(field, parse_number(text, field.key))
    return clean_value(field, text)


def _mark_of(step: Step, field: Field, measured: Measured) -> BoxMark:
    value = show_measured(step, field, measured) if is_derived(step, field) else ""
    if measured.outcome == Outcome.PASS:
        tone = MarkTone.GOOD if field.window else MarkTone.NONE
        return BoxMark(tone, measured.note, value)
    consequence = "Repeat" if measured.outcome == Outcome.REPEAT else "Nonconforming"
    text = f"{consequence}: needs {show_window(field, measured.low, measured.high)}"
    if measured.note:
        text += f" ({measured.note})"
    return BoxMark(OUTCOME_TONES[measured.outcome], text, value)


def type_values(step: Step, entered: Entered, pads: Sequence[str]) -> dict[str, str]:
    """The text of each box in a form that holds these values. One that every pad shares goes in `Same for all`."""
    texts = {place: _as_typed(value) for place, (value, _) in entered.items()}
    typed = {}
    for field in step.entered:
        column = {pad: texts.get((pad, field.key), "") for pad in places_of(field, pads)}
        distinct = set(column.values())
        if len(column) > 1 and len(distinct) == 1 and not field.unique:
            typed[same_name(field.key)] = distinct.pop()
        else:
            typed |= {box_name(field.key, pad): text for pad, text in column.items()}
    return typed


def _as_typed(value: Value) -> str:
    """A value with all of its digits, so that it reads back as the same value."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return show_value(value)
