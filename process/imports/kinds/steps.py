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
from process.travelers.services.recording import StoredWork, record_step
from process.travelers.views.boxes import heading, window_words
from process.travelers.views.slots import named_in, slots_of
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
        self.slots = [slot for slot in slots_of(self.step) if slot.kind or slot.required]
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
        for slot in self.slots:
            slot.offer(self.history.recipe.adhesive, timezone.now())
            usable = [code for code, _ in slot.offers]
            about = f"Usable now: {wording.listed(usable)}." if usable else "None is usable now."
            fields[slot.name] = CodeField(
                label=slot.label, required=False, help_text=about, widget=OfferingInput(usable)
            )
        for field in self.step.entered:
            if field.key not in self.from_file and not (field.unique and field.scope == "pad"):
                fields[VALUE + field.key] = self._box(field)
        return {
            **fields,
            **self.own_fields(),
            "performed_at": MomentField(label="Time of the work", required=False, help_text="Blank is now."),
            "lots": CodesField(label="Another lot"),
            "instruments": CodesField(label="Another instrument"),
            "note": NoteField(required=False),
            "deviation": NoteField(
                required=False, help_text="Why the work was done despite a gate. This raises a nonconformance."
            ),
        }

    def _box(self, field: Field) -> forms.Field:
        about = ["For each pad that has none in the file." * (field.scope == "pad"), window_words(self.history, field)]
        more: dict[str, Any] = {"required": False, "help_text": " ".join(filter(None, about))}
        if field.type == "boolean":
            return choice(heading(field), {"true": "yes", "false": "no"}, **more)
        return (NumberField if field.is_numeric else CodeField)(label=heading(field), **more)

    def box_of(self, fault: Fault) -> str | None:
        if fault.field in {field.key for field in self.step.entered}:
            return f"{VALUE}{fault.field}"
        for slot in (slot for slot in self.slots if slot.argument == fault.field):
            code = self.values.get(slot.name)
            if (slot.kind in fault.message) if fault.code == "supply_missing" else code and code in fault.message:
                return slot.name
        return fault.field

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

    def record(self, actor: User, values: Mapping[str, Any], pads: Mapping[str, Any], **more: Any) -> StoredWork:
        supplies = named_in(self.slots, self.values)
        for name in ("lots", "instruments"):
            supplies[name] += self.values.get(name, ())
        return record_step(
            segment=self.history.segment,
            step=self.step.key,
            values=self.typed("segment") | dict(values),
            pads=[{"pad": pad, "values": given} for pad, given in pads.items()],
            **supplies,
            performed_at=self.values.get("performed_at"),
            note=" ".join(filter(None, [self.values.get("note"), self.provenance])),
            deviation=self.values.get("deviation"),
            actor=actor,
            **more,
        )

    def stored(self, summary: str, outcomes: Sequence[StoredWork]) -> Stored:
        segment, after = self.history.segment, outcomes[-1].history
        ids, raised = [each.record.id for each in outcomes], [pk for each in outcomes for pk in each.raised]
        touched = {pad for each in outcomes for pad in each.record.pads}
        again = [pad for pad in after.pads if pad in touched and after.progress.outcome(self.step.key, pad) == "repeat"]
        warnings = [f"{self.step.name} stays open for {wording.listed(again)}."] * bool(again)
        warnings += ["This raises a nonconformance, which holds the segment."] * bool(raised)
        return Stored(
            summary,
            reverse("segment", args=[segment.serial]),
            [(upload, find_record(segment, pk)) for pk in ids for upload in self.uploads],
            {"records": ids, "nonconformances": raised, "result": outcomes[-1].record.result},
            warnings,
        )
