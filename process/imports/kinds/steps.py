"""What the imports that record a step share: its supplies, its other values, and the record itself."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, ClassVar

from django import forms
from django.urls import reverse
from django.utils import timezone

from process.imports.choices import CodesField, choice
from process.imports.kinds.importer import Importer, StoredImport
from process.imports.sources import SourceFile
from process.imports.uploads import Upload
from process.people.models import User
from process.recipes.definition import Field, Step, Value
from process.rules import wording
from process.rules.errors import Fault, Invalid
from process.rules.roles import May
from process.travelers.history import History, find_record
from process.travelers.progress import SEGMENT
from process.travelers.services.recording import StoredWork, record_step
from process.travelers.states import StepState
from process.travelers.step_form.form import DEVIATION, TIME, StepArguments, StepForm, pads_to_repeat
from process.travelers.step_form.labels import field_heading, window_words
from process.web.forms import CodeField, MomentField, NoteField, NumberField, OfferingInput

VALUE = "value."
_NEXT_FIRST = (StepState.READY, StepState.WAITING, StepState.DONE)


class StepImporter(Importer):
    """An importer that records a step. `from_file` names the fields that the file gives, and the others get boxes."""

    permission = May.RECORD_STEPS
    target = "segment"
    takes: ClassVar[str]
    button: ClassVar[str]  # on the form of a step that it fits

    def __init__(self, history: History, step: str = "") -> None:
        """An importer for this step or, with none, for the next one that takes this kind of file."""
        super().__init__(history.segment.fleet)
        fitting = [each for each in history.recipe.in_order if self.fits(each)]
        if step and history.step(step, field="step") not in fitting:
            raise Invalid(f"This file is for a step with {self.takes}, and {step} has none.", field="step")
        if not fitting:
            raise Invalid(f"No step of this segment's recipe has {self.takes}.", field="segment")
        fitting.sort(key=lambda each: _NEXT_FIRST.index(history.states[each.key]))
        self.history = history
        self.step = history.step(step) if step else fitting[0]
        self.segment = history.segment
        self.step_key = self.step.key
        self.form = StepForm(history, self.step)
        self.values: Mapping[str, Any] = {}

    @classmethod
    def fits(cls, step: Step) -> bool:
        raise NotImplementedError

    @property
    def from_file(self) -> Collection[str]:
        return ()

    @property
    def place(self) -> str:
        return f"{self.step.name} of {self.segment}"

    def own_fields(self) -> dict[str, forms.Field]:
        return {}

    def fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        for box in self.form.gated_supplies:
            usable = [offer.code for offer in box.offers(self.history.traveler.recipe, timezone.now())]
            about = f"Usable now: {wording.listed(usable)}." if usable else "None is usable now."
            fields[box.name] = CodeField(label=box.label, required=False, help_text=about, widget=OfferingInput(usable))
        for field in self.step.entered:
            if field.key not in self.from_file and not (field.unique and field.scope == "pad"):
                fields[VALUE + field.key] = self._box(field)
        return {
            **fields,
            **self.own_fields(),
            TIME.name: MomentField(label=TIME.label, required=False, help_text=TIME.hint),
            "lots": CodesField(label="Another lot"),
            "instruments": CodesField(label="Another instrument"),
            "note": NoteField(required=False),
            DEVIATION.name: NoteField(required=False, help_text=DEVIATION.hint),
        }

    def _box(self, field: Field) -> forms.Field:
        about = window_words(self.history, field)
        if field.scope == "pad":
            about = f"For each pad that has none in the file. {about}".rstrip()
        if field.type == "boolean":
            return choice(field_heading(field), {"true": "yes", "false": "no"}, help_text=about)
        field_class = NumberField if field.is_numeric else CodeField
        return field_class(label=field_heading(field), required=False, help_text=about)

    def box_of(self, fault: Fault) -> str | None:
        if fault.field in {field.key for field in self.step.entered}:
            return f"{VALUE}{fault.field}"
        return self.form.supply_box_of(fault, self.values) or fault.field

    def begin(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        """Keep what was sent, as the first thing that `plan` does. `provenance` goes into the record's note."""
        self.values = values
        self.uploads = [source.upload for source in sources]
        self.provenance = f"From {wording.listed(upload.name for upload in self.uploads)}."
        self.at: datetime = values.get("performed_at") or timezone.now()

    def typed(self, scope: str) -> dict[str, Value]:
        """The step's values that were typed beside the file."""
        typed: dict[str, Value] = {}
        for field in self.step.entered:
            if field.scope == scope and VALUE + field.key in self.values:
                value = self.values[VALUE + field.key]
                typed[field.key] = value == "true" if field.type == "boolean" else value
        return typed

    def entry(self, values: Mapping[str, Any], pads: Mapping[str, Any]) -> StepArguments:
        given = {SEGMENT: self.typed("segment") | dict(values), **pads}
        entry = self.form.entry(given, self.values, self.values.get(TIME.name))
        entry["lots"] += self.values.get("lots", ())
        entry["instruments"] += self.values.get("instruments", ())
        entry["note"] = f"{entry['note']} {self.provenance}".lstrip()
        return entry

    def record(self, actor: User, values: Mapping[str, Any], pads: Mapping[str, Any], seen: int) -> StoredWork:
        entry = self.entry(values, pads)
        return record_step(segment=self.history.segment, step=self.step.key, **entry, seen=seen, actor=actor)

    def stored(self, summary: str, outcomes: Sequence[StoredWork]) -> StoredImport:
        segment, last = self.history.segment, outcomes[-1]
        ids = [outcome.record.id for outcome in outcomes]
        raised = [number for outcome in outcomes for number in outcome.raised]
        touched = {pad for outcome in outcomes for pad in outcome.record.pads}
        warnings = []
        if again := pads_to_repeat(last.history, self.step.key, [pad for pad in last.history.pads if pad in touched]):
            warnings.append(f"{self.step.name} stays open for {wording.listed(again)}.")
        if raised:
            warnings.append("This raises a nonconformance, which holds the segment.")
        return StoredImport(
            summary,
            reverse("segment", args=[segment.serial]),
            evidence=[(upload, find_record(segment, record)) for record in ids for upload in self.uploads],
            made={"records": ids, "nonconformances": raised, "result": last.record.result},
            warnings=warnings,
        )
