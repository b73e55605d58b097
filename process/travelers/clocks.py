"""The clocks that run on a traveler: the longest wait before a step, and the cure."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate

from process.recipes.cure import progress_pct
from process.recipes.definition import Schedule, Stage, Step
from process.travelers.history import History
from process.travelers.judging import cure_reading
from process.travelers.states import StepState


@dataclass(frozen=True)
class Wait:
    """A running limit on the time before `step` is done on `pads`. For the first of them it ends at `ends_at`."""

    step: Step
    pads: list[str]
    ends_at: datetime


@dataclass(frozen=True)
class Forecast:
    """When a cure schedule will be met. `stages` gives the earliest end of each, or None for one already met."""

    schedule: Schedule
    met_pct: float
    stages: list[tuple[Stage, datetime | None]]


@dataclass(frozen=True)
class Cure:
    """The cure of `pads`, counted from when the last of them was bonded."""

    step: Step
    pads: list[str]
    began_at: datetime


def running_waits(history: History) -> list[Wait]:
    """The waits whose clocks have started, with the soonest to run out first."""
    if history.is_scrapped:
        return []
    progress, waits = history.progress, []
    for step in history.recipe.steps:
        if not step.max_wait or history.states[step.key] == StepState.DONE:
            continue
        starts = {pad: progress.latest(step.max_wait.after, pad) for pad in progress.open_pads(step.key)}
        if times := {pad: record.performed_at for pad, record in starts.items() if record}:
            waits.append(Wait(step, list(times), min(times.values()) + timedelta(hours=step.max_wait.hours)))
    return sorted(waits, key=lambda wait: wait.ends_at)


def running_cure(history: History) -> Cure | None:
    """The cure that bonded pads are waiting for, if there is one."""
    if history.is_scrapped:
        return None
    for step in history.recipe.in_order:
        if not step.cure_field or history.states[step.key] != StepState.READY:
            continue
        pads = history.progress.open_pads(step.key)
        if bonded := history.progress.last_before(step, pads):
            return Cure(step, pads, bonded.performed_at)
    return None


def forecasts(history: History, cure: Cure) -> list[Forecast]:
    """When each schedule is met, if its temperatures hold from the latest cure record, or from bonding without one.

    The pads that are furthest behind decide.
    """
    tries = history.progress.tries[cure.step.key]
    pasts = {tuple(record.id for record in tries.get(pad, ())): tries.get(pad, []) for pad in cure.pads}
    found = []
    schedules = history.recipe.adhesive.cure_schedules
    for schedule in schedules:
        ends = list(accumulate(stage.hours for stage in schedule.stages))
        options = []
        for records in pasts.values():
            met_pct = progress_pct(schedule, [cure_reading(cure.step, record) for record in records], schedules)
            since = records[-1].performed_at if records else cure.began_at
            left = [round(end - ends[-1] * met_pct / 100, 6) for end in ends]
            times = [since + timedelta(hours=hours) if hours > 0 else None for hours in left]
            options.append(Forecast(schedule, met_pct, list(zip(schedule.stages, times, strict=True))))
        found.append(max(options, key=lambda option: option.stages[-1][1] or cure.began_at))
    return found
