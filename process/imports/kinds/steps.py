"""What the imports that record a step share: its supplies, its other values, and the record itself."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, ClassVar

from django import forms
from django.urls import reverse
from django.utils import timezone

from process.imports.choices import CodesField, OfferingInput, choice
from process.imports.kinds.base import Kind, Stored
from process.imports.sources import Source
from process.imports.uploads import Upload
from process.people.models import User
from process.recipes.definition import Field, Step
from process.rules import wording
from process.rules.errors import Fault, Invalid
from process.rules.roles import May
from process.travelers.history import History, find_record
from process.travelers.progress import SEGMENT
from process.travelers.services.recording import StoredWork, record_step
from process.travelers.step_form.form import DEVIATION, TIME, StepEntry, StepForm, pads_to_repeat
from process.travelers.step_form.labels import field_heading, window_words
from process.web.forms import CodeField, MomentField, NoteField, NumberField

VALUE = "value."


class StepKind(Kind):
    """`from_file` names the step's fields that the file gives. Each of the others gets a box."""

    permission = May.RECORD_STEPS
    target = "segment"
    takes: ClassVar[str]
    button: ClassVar[str]  # on the form of a step that it fits

    def __init__(self, history: History, step: str = "") -> None:
        """With no `step`, the next one that takes this kind of file."""
        super().__init__(history.segment.fleet)
        fitting = [each for each in history.recipe.in_order if self.fits(each)]
        if step and history.step(step, field="step") not in fitting:
            raise Invalid(f"This file is for a step with {self.takes}, and {step} has none.", field="step")
        if not fitting:
            raise Invalid(f"No step of this segment's recipe has {self.takes}.", field="segment")
        fitting.sort(key=lambda each: ("ready", "waiting", "done").index(history.states[each.key]))
        self.history, self.step = history, history.step(step) if step else fitting[0]
        self.segment, self.step_key = history.segment, self.step.key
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
            usable = [offer.code for offer in box.offers(self.history.recipe.adhesive, timezone.now())]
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
        about = ["For each pad that has none in the file." * (field.scope == "pad"), window_words(self.history, field)]
        more: dict[str, Any] = {"required": False, "help_text": " ".join(filter(None, about))}
        if field.type == "boolean":
            return choice(field_heading(field), {"true": "yes", "false": "no"}, **more)
        return (NumberField if field.is_numeric else CodeField)(label=field_heading(field), **more)

    def box_of(self, fault: Fault) -> str | None:
        if fault.field in {field.key for field in self.step.entered}:
            return f"{VALUE}{fault.field}"
        return self.form.supply_box_of(fault, self.values) or fault.field

    def begin(self, sources: Sequence[Source], values: Mapping[str, Any]) -> None:
        """The first thing that `plan` does. `provenance` goes into the record's note."""
        self.values, self.uploads = values, [source.upload for source in sources]
        self.provenance = f"From {wording.listed(upload.name for upload in self.uploads)}."
        self.at: datetime = values.get("performed_at") or timezone.now()

    def typed(self, scope: str) -> dict[str, Any]:
        """The step's values that were typed beside the file."""
        fields = (field for field in self.step.entered if field.scope == scope and VALUE + field.key in self.values)
        found = ((field, self.values[VALUE + field.key]) for field in fields)
        return {field.key: value == "true" if field.type == "boolean" else value for field, value in found}

    def entry(self, values: Mapping[str, Any], pads: Mapping[str, Any]) -> StepEntry:
        given = {SEGMENT: self.typed("segment") | dict(values), **pads}
        entry = self.form.entry(given, self.values, self.values.get(TIME.name))
        entry["lots"] += self.values.get("lots", ())
        entry["instruments"] += self.values.get("instruments", ())
        entry["note"] = f"{entry['note']} {self.provenance}".lstrip()
        return entry

    def record(self, actor: User, values: Mapping[str, Any], pads: Mapping[str, Any], seen: int) -> StoredWork:
        entry = self.entry(values, pads)
        return record_step(segment=self.history.segment, step=self.step.key, **entry, seen=seen, actor=actor)

    def stored(self, summary: str, outcomes: Sequence[StoredWork]) -> Stored:
        segment, after = self.history.segment, outcomes[-1].history
        ids, raised = [each.record.id for each in outcomes], [pk for each in outcomes for pk in each.raised]
        touched = {pad for each in outcomes for pad in each.record.pads}
        again = pads_to_repeat(after, self.step.key, [pad for pad in after.pads if pad in touched])
        warnings = [f"{self.step.name} stays open for {wording.listed(again)}."] * bool(again)
        warnings += ["This raises a nonconformance, which holds the segment."] * bool(raised)
        return Stored(
            summary,
            reverse("segment", args=[segment.serial]),
            [(upload, find_record(segment, pk)) for pk in ids for upload in self.uploads],
            {"records": ids, "nonconformances": raised, "result": outcomes[-1].record.result},
            warnings,
        )
