"""The form of a step, which recording and correcting share.

A POST with `check` is judged and not stored. One that asks for JSON gets marks for the page that is already
open, so that a refusal or a dropped connection leaves everything typed where it is.
"""

import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse

from process.recipes.definition import Step
from process.rules import wording
from process.rules.errors import Conflict, Fault, Invalid, Refusal
from process.travelers.entries import pad_names
from process.travelers.history import History
from process.travelers.progress import SEGMENT, Progress
from process.travelers.services.recording import StoredWork
from process.travelers.views.boxes import Boxes
from process.travelers.views.pad_map import pad_map
from process.travelers.views.sheet import Sheet, same_name
from process.travelers.views.slots import Slot, named_in
from process.web.forms import KEY_FIELD, ActionPage

_LABELS = {"performed_at": "Time of the work", "note": "Note", "deviation": "Deviation", "reason": "Reason"}


def _taken(refusal: Refusal | None) -> list[str | None]:
    """The pads that someone recorded first."""
    return [fault.pad for fault in refusal.faults] if refusal and refusal.code == "already_recorded" else []


class StepForm(ActionPage):
    """`load` sets the attributes. `before` is the progress that the work follows, and `rows` the pads on offer."""

    history: History
    step: Step
    before: Progress
    rows: list[str]
    slots: list[Slot]
    is_blocked = False  # by a gate that no deviation passes
    usual_time: datetime | None = None  # of the work, unless one is typed; None is now

    def initial_boxes(self) -> dict[str, str]:
        raise NotImplementedError

    def stops(self, sheet: Sheet) -> list[Fault]:
        """The gates that are closed whatever is typed."""
        return []

    def will_hold(self, sheet: Sheet) -> bool:
        return bool(sheet.text("deviation"))

    def context(self, boxes: Boxes) -> dict[str, Any]:
        return {}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._page(self._judged(self.initial_boxes(), self.rows), self.history.last_record_id)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        sheet = self._judged(request.POST, request.POST.getlist("pad"))
        number = request.POST.get("seen", "")
        seen = int(number) if number.isascii() and number.isdigit() and len(number) < 19 else None
        if "check" in request.POST:
            if request.POST["check"] == "all" and sheet.pads:
                sheet.require_values()
            return self._answer(sheet, seen, None)
        try:
            self._refuse_nonsense(sheet)
            entry = sheet.entry() | named_in(self.slots, sheet.typed) | {"sheet": sheet, "seen": seen}
            address, said, level = self.act_once(entry)
        except Refusal as refusal:
            sheet.refuse([self._placed(fault, sheet) for fault in refusal.faults if fault not in sheet.faults])
            if _taken(refusal):
                # The operator has now been told, and can send the other pads.
                seen = self.history.last_record_id
                sheet.pads = [pad for pad in sheet.pads if pad not in _taken(refusal)]
            return self._answer(sheet, seen, refusal)
        messages.add_message(request, level, said)
        return JsonResponse({"go": address}) if self._wants_json() else redirect(address)

    def _judged(self, typed: Mapping[str, Any], pads: Iterable[str]) -> Sheet:
        sheet = Sheet(self.history, self.step, typed, pads, self.usual_time)
        sheet.judge(self.before)
        adhesive = self.history.recipe.adhesive
        for slot in self.slots:
            if slot.kind or slot.required:
                slot.offer(adhesive, sheet.at)
            if code := sheet.text(slot.name):
                mark = slot.judge(code, adhesive, sheet.at)
                sheet.refuse([Fault(mark.text, slot.name)] * (mark.tone == "error"))
                sheet.marks[slot.name] = mark
        return sheet

    def _refuse_nonsense(self, sheet: Sheet) -> None:
        if (author := sheet.text("author")) and author != self.actor.username:
            raise Conflict(f"{author} opened this form, and {self.actor} is now signed in. Reload the page.")
        pad_names(self.history, self.request.POST.getlist("pad"))
        if sheet.pads and not self.is_blocked:
            sheet.require_values()
        if sheet.faults:
            raise Invalid(faults=sheet.faults)

    def _placed(self, fault: Fault, sheet: Sheet) -> Fault:
        """A service names `lots` or `instruments`. The page has a box for each."""
        for slot in (slot for slot in self.slots if slot.argument == fault.field):
            mark = sheet.marks.get(slot.name)
            is_missing = fault.code == "supply_missing" and not mark and slot.kind in fault.message
            if is_missing or (mark and fault.message in mark.text):
                return Fault(fault.message, slot.name, code=fault.code)
        return fault

    def outcome_words(self, outcome: StoredWork, said: str) -> tuple[str, str, int]:
        """What `act` gives: the address to go to, what was done, and the level of that message."""
        record, history = outcome.record, outcome.history
        again = [pad for pad in record.pads if history.progress.outcome(record.step, pad) == "repeat"]
        if again:
            said += f" It stays open for {wording.listed(again)}."
        if outcome.raised:
            said += f" The segment is on hold for {wording.listed(f'NC-{pk}' for pk in outcome.raised)}."
        level = messages.WARNING if again or outcome.raised else messages.SUCCESS
        return reverse("segment", args=[history.segment.serial]), said, level

    def _wants_json(self) -> bool:
        return self.request.headers.get("Accept") == "application/json"

    def _verdict(self, sheet: Sheet, refusal: Refusal | None) -> dict[str, Any]:
        labels = _LABELS | {slot.name: slot.label for slot in self.slots}
        for field in self.step.measured:
            labels |= {field.key: field.label, same_name(field.key): f"Same for all, {field.label}"}
        problems: dict[tuple[str, str], list[Fault]] = {}
        for fault in sheet.faults if refusal else ():
            problems.setdefault((labels.get(fault.field or "", ""), fault.message), []).append(fault)
        blank = sheet.blank_pads()
        return {
            "history": self.history,
            "stops": self.stops(sheet),
            "is_blocked": self.is_blocked,
            "problems": [
                (sheet.box_of(faults[0]), wording.listed(each.pad for each in faults if each.pad), label, message)
                for (label, message), faults in problems.items()
            ],
            "some_blank": refusal and 0 < len(blank) < len(sheet.pads),
            "is_gated": refusal and not self.is_blocked and any(fault.code for fault in refusal.faults),
            "is_taken": bool(_taken(refusal)),
            "has_rows": bool(self.rows or sheet.given.keys() - {SEGMENT}),
            "wrong": sum(mark.tone == "error" and bool(sheet.text(name)) for name, mark in sheet.marks.items()),
            "ticked": len(sheet.pads),
            "blank": len(blank),
            "repeat": len(sheet.pads_with("repeat")),
            "nonconforming": len(sheet.pads_with("nonconforming")),
            "will_hold": self.will_hold(sheet),
        }

    def _answer(self, sheet: Sheet, seen: int | None, refusal: Refusal | None) -> HttpResponse:
        if not self._wants_json():
            return self._page(sheet, seen, refusal)
        verdict = self._verdict(sheet, refusal)
        parts = ("stops", "tally", "problems") if refusal else ("stops", "tally")
        answer: dict[str, Any] = {
            "marks": sheet.marks,
            "parts": {part: render_to_string(f"travelers/form/{part}.html", verdict) for part in parts},
        }
        if refusal:
            answer |= {"seen": seen, "taken": _taken(refusal), KEY_FIELD: secrets.token_hex(16)}
        return JsonResponse(answer, status=refusal.status if refusal else 200)

    def _stamp(self, pad: str) -> str:
        progress = self.history.progress
        records = (progress.latest(key, pad) for key in (self.step.key, *self.step.after))
        return ".".join(map(str, [progress.attempts[pad], *(record.original if record else 0 for record in records)]))

    def _page(self, sheet: Sheet, seen: int | None, refusal: Refusal | None = None) -> HttpResponse:
        boxes, offered = Boxes(sheet), {*self.rows, *sheet.given}
        rows = {pad: self._stamp(pad) for pad in self.history.pads if pad in offered}
        supplies = [
            (
                slot,
                boxes.code(
                    slot.name, slot.label, "" if slot.required else slot.hint or "optional", required=slot.required
                ),
            )
            for slot in self.slots
        ]
        others = [(slot, box) for slot, box in supplies if not (slot.kind or slot.required)]
        folded = ["performed_at", "note", "deviation", *(slot.name for slot, _ in others)]
        context = {
            "title": self.title,
            "submit": self.submit,
            KEY_FIELD: secrets.token_hex(16),
            "seen": seen,
            "segment": self.history.segment,
            "step": self.step,
            "has_columns": any(field.scope == "pad" for field in self.step.measured),
            "supplies": [pair for pair in supplies if pair not in others],
            "others": [box for _, box in others],
            "segment_fields": boxes.segment_fields(),
            "grid": boxes.grid(rows),
            "drawing": pad_map(self.history, dict.fromkeys(rows, "to do"), linked=False),
            "time_box": boxes.moment("performed_at", "Time of the work", "Blank is now. Set it for work from paper."),
            "note_box": boxes.prose("note", "Note", "optional"),
            "deviation_box": boxes.prose(
                "deviation", "Deviation", "Why the work was done despite a gate. This raises a nonconformance."
            ),
            "unfolded": any(map(sheet.text, folded)),
        }
        context |= self._verdict(sheet, refusal) | self.context(boxes)
        return render(self.request, self.template_name, context, status=refusal.status if refusal else 200)
