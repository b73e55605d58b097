"""How the step page and the correction page answer: with the form, its marks alone, or the way on.

A request that asks for JSON gets marks for the page that is already open, so that a refusal or a dropped
connection leaves everything typed where it is.
"""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse

from process.rules import wording
from process.rules.errors import Fault
from process.travelers.services.recording import StoredWork
from process.travelers.states import Outcome
from process.travelers.step_form.filled import FilledForm, same_name
from process.travelers.step_form.form import DEVIATION, NOTE, REASON, TIME, StepForm, pads_to_repeat
from process.travelers.step_form.layout import FormLayout
from process.travelers.step_form.marks import MarkTone
from process.travelers.views.pad_map import PadMapState, pad_map
from process.web.forms import KEY_FIELD
from process.web.shapes import Context


class ProblemLine(NamedTuple):
    """One line of the list of what was refused. `box` gets the focus when `place` is pressed."""

    box: str
    place: str
    message: str


def wants_marks(request: HttpRequest) -> bool:
    return request.headers.get("Accept") == "application/json"


def stored_notice(stored: StoredWork, said: str) -> tuple[str, str, int]:
    """The address to go to after a record is stored, what to say there, and the level of that message."""
    level = messages.SUCCESS
    if again := pads_to_repeat(stored.history, stored.record.step, stored.record.pads):
        said += f" It stays open for {wording.listed(again)}."
        level = messages.WARNING
    if stored.raised:
        said += f" The segment is on hold for {wording.listed(f'NC-{pk}' for pk in stored.raised)}."
        level = messages.WARNING
    return reverse("segment", args=[stored.history.segment.serial]), said, level


def onward_reply(request: HttpRequest, address: str, said: str, level: int) -> HttpResponse:
    """Sends the browser on, with a message."""
    messages.add_message(request, level, said)
    if wants_marks(request):
        return JsonResponse({"go": address})
    return redirect(address)


def summary_context(
    filled: FilledForm,
    offered: Sequence[str],
    *,
    will_hold: bool,
    stops: Sequence[Fault] = (),
    is_blocked: bool = False,
) -> Context:
    """The context of the three parts of the page that change as the form is typed: `stops`, `tally` and `problems`.

    `stops` are the gates that are closed whatever is typed. The form `is_blocked` if no deviation passes them.
    """
    blank = len(filled.blank_pads())
    errors = [name for name, mark in filled.marks.items() if mark.tone == MarkTone.ERROR]
    context: Context = {
        "history": filled.form.history,
        "stops": stops,
        "is_blocked": is_blocked,
        "has_rows": bool(offered or filled.sent_pads),
        "ticked": len(filled.pads),
        "blank": blank,
        "wrong": len([name for name in errors if filled.text(name)]),
        "repeat": len(filled.pads_with(Outcome.REPEAT)),
        "nonconforming": len(filled.pads_with(Outcome.NONCONFORMING)),
        "will_hold": will_hold,
    }
    if filled.refusal:
        context["problems"] = _problem_lines(filled)
        context["some_blank"] = 0 < blank < len(filled.pads)
        context["is_gated"] = not is_blocked and any(fault.code for fault in filled.refusal.faults)
        context["is_taken"] = bool(filled.taken_pads())
    return context


def _problem_lines(filled: FilledForm) -> list[ProblemLine]:
    """The form's faults. Pads for which the line would read the same share it."""
    labels = _labels(filled.form)
    alike: dict[tuple[str, str], list[Fault]] = {}
    for fault in filled.faults:
        label = labels.get(fault.field or "", "")
        alike.setdefault((label, fault.message), []).append(fault)
    lines = []
    for (label, message), faults in alike.items():
        place = []
        if pads := [fault.pad for fault in faults if fault.pad]:
            place.append(f"Pad {wording.listed(pads)}")
        if label:
            place.append(label)
        lines.append(ProblemLine(filled.box_of(faults[0]), ", ".join(place), message))
    return lines


def _labels(form: StepForm) -> dict[str, str]:
    """The label for each name that a fault's `field` can be."""
    labels = {box.name: box.label for box in (TIME, NOTE, DEVIATION, REASON)}
    labels |= {box.name: box.label for box in form.supplies}
    for field in form.step.measured:
        labels[field.key] = field.label
        labels[same_name(field.key)] = f"Same for all, {field.label}"
    return labels


def marks_reply(filled: FilledForm, summary: Context) -> HttpResponse:
    """The marks and the changing parts of the page, for `step-form.js`."""
    parts = ["stops", "tally"]
    answer: dict[str, object] = {"marks": filled.marks}
    if filled.refusal:
        parts.append("problems")
        answer |= {"seen": filled.seen, "taken": filled.taken_pads(), KEY_FIELD: secrets.token_hex(16)}
    answer["parts"] = {part: render_to_string(f"travelers/form/{part}.html", summary) for part in parts}
    return JsonResponse(answer, status=_status(filled))


def form_page_reply(
    request: HttpRequest, template: str, filled: FilledForm, offered: Sequence[str], context: Context
) -> HttpResponse:
    """The whole page. Its grid has a row for each pad that is `offered`, and for any other that was ticked."""
    history = filled.form.history
    context = {**context, "segment": history.segment, "step": filled.form.step}
    if pads := {*offered, *filled.sent_pads}:
        context["layout"] = FormLayout(filled, pads)
        context["drawing"] = pad_map(history, dict.fromkeys(pads, PadMapState.TO_DO), linked=False)
        context["seen"] = filled.seen
        context[KEY_FIELD] = secrets.token_hex(16)
    return render(request, template, context, status=_status(filled))


def _status(filled: FilledForm) -> int:
    return filled.refusal.status if filled.refusal else 200
