"""Values for some pads of a step: new ones are recorded, and those on record are compared or corrected."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from django import forms

from process.imports.choices import TickField
from process.imports.kinds.importer import StoredImport, counted
from process.imports.kinds.steps import VALUE, StepImporter
from process.people.models import User
from process.recipes.definition import Value
from process.rules.errors import Conflict, Fault, Invalid, Refusal
from process.travelers import gates
from process.travelers.entries import clean_value, entered_in
from process.travelers.progress import SEGMENT, Recorded
from process.travelers.services.corrections import correct_record
from process.travelers.services.recording import StoredWork
from process.travelers.states import Outcome, PadState
from process.travelers.step_form.labels import field_heading
from process.web.forms import NoteField

# By field. None is a cell with only spaces in it.
FieldValues = Mapping[str, Value | None]


class PadsImporter(StepImporter):
    """A file of values for some pads. A subclass gives them to `review`."""

    def own_fields(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {
            "only_open": TickField("Leave out the pads that have done this step"),
            "reason": NoteField(label="Reason to correct values that differ from the record", required=False),
        }
        if not any(self._latest(pad) for pad in self.history.pads):
            for field in fields.values():
                field.widget = forms.HiddenInput()
        return fields

    def _latest(self, pad: str) -> Recorded | None:
        return self.history.progress.latest(self.step.key, pad)

    def _settled(self, pad: str) -> bool:
        return self.history.progress.outcome(self.step.key, pad) in (PadState.DONE, PadState.NONCONFORMING)

    def review(self, given: Mapping[str, Mapping[str, Value]], lines: Mapping[str, int], faults: list[Fault]) -> None:
        """Sort the values into new, unchanged, corrected and conflicting ones, and fill the preview.

        `given` and `lines` are by pad. `faults` are those that the subclass found.
        """
        self.lines = lines
        self.new: dict[str, FieldValues] = {}
        self.changed: dict[int, dict[str, FieldValues]] = {}  # by record, and then by pad
        self.conflicts: list[Fault] = []
        fields = {field.key: field for field in self.step.entered}
        self.preview.labels = {"row": "Row", "pad": "Pad", "outcome": "Becomes"}
        self.preview.labels |= {
            VALUE + each.key: field_heading(each) for each in self.step.fields if each.scope == "pad"
        }
        for pad, read in given.items():
            values: dict[str, Value | None] = {**self.typed("pad"), **read}
            own_faults = []
            for key, value in values.items():
                try:
                    values[key] = clean_value(fields[key], value)
                except Invalid as refusal:
                    own_faults.append(Fault(refusal.faults[0].message, key, pad, lines.get(pad)))
            if own_faults:
                faults += own_faults
                self._show(pad, "fault", values)
            else:
                fate = self._sort(pad, values)
                verdict, shown = self._judged(pad, values)
                self._show(pad, fate or verdict, shown)
        if faults:
            raise Invalid(faults=sorted(faults, key=lambda fault: fault.row or 0))

    def _show(self, pad: str, outcome: str, values: FieldValues) -> None:
        cells = {VALUE + key: value for key, value in values.items()}
        self.preview.rows.append({"row": self.lines.get(pad), "pad": pad, "outcome": outcome, **cells})

    def _sort(self, pad: str, values: FieldValues) -> str:
        """What becomes of a pad's values, or nothing for those that make a new record."""
        last, is_correcting = self._latest(pad), "reason" in self.values
        if last is None or not (self._settled(pad) or is_correcting):
            self.new[pad] = values
            return ""
        differing = {key: value for key, value in values.items() if value != last.value(pad, key)}
        if not differing:
            return "unchanged"
        if self._settled(pad) and self.values.get("only_open"):
            return "left out"
        if is_correcting:
            self.changed.setdefault(last.id, {})[pad] = differing
            return "corrected"
        advice = "Give a reason to correct that, or leave out the pads that have done this step."
        self.conflicts.append(Fault(f"Record {last.id} holds other values. {advice}", None, pad, self.lines.get(pad)))
        return "conflict"

    def _judged(self, pad: str, values: FieldValues) -> tuple[str, FieldValues]:
        """The verdict and the derived values, so that they show while a supply or a value is still missing."""
        step, last = self.step, self._latest(pad)
        entered = self.form.defaults([pad])
        if last and pad not in self.new:
            entered |= entered_in(last, step)
        entered |= {(SEGMENT, key): (value, "") for key, value in self.typed("segment").items()}
        entered |= {(pad, key): (value, "") for key, value in values.items() if value is not None}
        try:
            judged = self.form.work([pad], self.at).judge(entered)
        except Invalid:
            return "fault", values
        keys = {field.key for field in step.fields}
        shown = {each.field: each.value for each in judged if each.pad and each.field in keys}
        outcomes = {each.outcome for each in judged}
        for verdict in (Outcome.NONCONFORMING, Outcome.REPEAT):
            if verdict in outcomes:
                return verdict.value, shown
        if any((pad, key) not in entered for key in self.form.required_of_pads):
            return "incomplete", shown
        return Outcome.PASS.value, shown

    def corrects(self) -> bool:
        return bool(self.changed)

    def store(self, actor: User) -> StoredImport:
        if self.conflicts:
            raise Conflict(code="already_recorded", faults=self.conflicts)
        if not (self.new or self.changed):
            gates.refuse(gates.order_gates(self.history, self.step))
            raise Conflict(f"Each of these pads has done {self.step.name} already.", code="already_recorded")
        outcomes = []
        try:
            if self.new:
                outcomes.append(self.record(actor, {}, self.new, seen=self.history.last_record_id))
            for record, pads in self.changed.items():
                outcomes.append(self._correct(actor, record, pads))
        except Refusal as refusal:
            faults = [replace(fault, row=self.lines.get(fault.pad or "")) for fault in refusal.faults]
            raise type(refusal)(code=refusal.code, faults=faults) from None
        counts = Counter(row["outcome"] for row in self.preview.rows)
        words = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
        return self.stored(f"{self.step.name} for {counted(len(self.preview.rows), 'pad')}: {words}.", outcomes)

    def _correct(self, actor: User, record: int, pads: Mapping[str, FieldValues]) -> StoredWork:
        old, entry = self.history.record(record), self.entry({}, pads)
        return correct_record(
            segment=self.history.segment,
            record=record,
            reason=self.values["reason"],
            pads=[{"pad": pad, "values": values} for pad, values in pads.items()],
            # A depth that replaces an estimate brings its profilometer. The other supplies stay as recorded.
            instruments=[*old.instruments, *entry["instruments"]],
            deviation=self.values.get("deviation"),
            actor=actor,
        )
