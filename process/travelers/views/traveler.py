"""The traveler's page, and the page of one of its pads."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from process.quality.models import Nonconformance
from process.recipes.definition import Step
from process.rules.roles import May, require
from process.supplies.models import Mix
from process.travelers.gates import hold_gates
from process.travelers.history import History, load_history
from process.travelers.progress import Recorded
from process.travelers.provenance import pad_provenance
from process.travelers.states import StepState, TravelerStatus
from process.travelers.views.clocks import shown_cure, shown_waits, unless_all
from process.travelers.views.pad_map import LOOKS, pad_map, pad_map_states
from process.travelers.views.record_cards import record_cards
from process.travelers.views.record_values import supply_links


@dataclass(frozen=True)
class ShownStep:
    """A line in the traveler's list of steps. `left` has the pads that are still to do, unless all of them are."""

    step: Step
    state: StepState | Literal[TravelerStatus.ON_HOLD]
    left: list[str]
    can_record: bool
    last: Recorded | None


def _steps(history: History) -> list[ShownStep]:
    live = sorted((record for record, _ in history.progress.live().values()), key=lambda record: record.original)
    last_of_step = {record.step: record for record in live}
    steps = []
    for step in history.recipe.in_order:
        state = _shown_state(history, step)
        left = [] if state == StepState.DONE else history.progress.open_pads(step.key)
        shown = ShownStep(
            step=step,
            state=state,
            left=unless_all(history, left),
            can_record=state == StepState.READY and bool(left),
            last=last_of_step.get(step.key),
        )
        steps.append(shown)
    return steps


def _shown_state(history: History, step: Step) -> StepState | Literal[TravelerStatus.ON_HOLD]:
    """The step's state, except that one is not called ready while scrap or a hold stops it."""
    state = history.states[step.key]
    if state != StepState.READY:
        return state
    if history.is_scrapped:
        return StepState.WAITING
    if hold_gates(history, step):
        return TravelerStatus.ON_HOLD
    return state


def _nonconformances(history: History) -> list[Nonconformance]:
    rows = Nonconformance.objects.filter(segment=history.segment).select_related("by", "disposition__by")
    return list(rows.order_by("pk"))


def _traceable(history: History) -> list[tuple[str, str]]:
    """The kind and code of each mix, lot and instrument that an uncorrected record names, and the mixes' lots."""
    mixes: set[str] = set()
    mix_ids: set[int] = set()
    lots: set[str] = set()
    instruments: set[str] = set()
    for record in history.records:
        if record.corrected_by:
            continue
        lots.update(record.lots)
        instruments.update(record.instruments)
        if record.mix and record.mix_id:
            mixes.add(record.mix)
            mix_ids.add(record.mix_id)
    lots.update(Mix.objects.filter(pk__in=mix_ids).values_list("lot__code", flat=True))
    return [
        *(("mix", code) for code in sorted(mixes)),
        *(("lot", code) for code in sorted(lots)),
        *(("instrument", code) for code in sorted(instruments)),
    ]


def traveler(request: HttpRequest, serial: str) -> HttpResponse:
    require(request.user, May.READ)
    history = load_history(serial)
    states = pad_map_states(history)
    steps = _steps(history)
    context = {
        "title": history.segment.serial,
        "history": history,
        "segment": history.segment,
        "steps": steps,
        "next_steps": [each for each in steps if each.can_record],
        "at_step": next((each.step for each in steps if each.state != StepState.DONE), None),
        "drawing": pad_map(history, states),
        "legend": [(state, LOOKS[state], count) for state, count in Counter(states.values()).items()],
        "nonconformances": _nonconformances(history),
        "cards": record_cards(history),
        "traceable": _traceable(history),
        "waits": shown_waits(history),
        "cure": shown_cure(history),
    }
    return render(request, "travelers/traveler.html", context)


def pad(request: HttpRequest, serial: str, pad: str) -> HttpResponse:
    require(request.user, May.READ)
    history = load_history(serial)
    found = pad_provenance(history, pad)
    name, progress = found.pad.name, history.progress
    state = pad_map_states(history)[name]
    by_attempt = groupby(record_cards(history, name), lambda card: card.attempt)
    context = {
        "title": f"Pad {name} of {history.segment}",
        "history": history,
        "segment": history.segment,
        "pad": found.pad,
        "state": state,
        "tone": LOOKS[state].tone,
        "attempt": progress.attempts[name],
        "drawing": pad_map(history, {name: state}),
        "outcomes": [(step, progress.outcome(step.key, name)) for step in history.recipe.in_order],
        "mixes": found.mixes,
        "lots": supply_links("lot", found.lots),
        "instruments": supply_links("instrument", found.instruments),
        "people": found.people,
        "attempts": [(number, list(cards)) for number, cards in by_attempt],
        "nonconformances": [each for each in _nonconformances(history) if each.pk in found.nonconformances],
    }
    return render(request, "travelers/pad.html", context)
