"""How fast a fleet's segments are finished, and where their time goes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
from django.utils import timezone

from analytics.control.fields import fleet_recipes
from analytics.overview.colourings import step_names
from process.fleets.models import Fleet
from process.travelers.models import Record, Traveler
from process.travelers.states import TravelerStatus

RECENT_WEEKS = 8


@dataclass(frozen=True)
class Week:
    """How many segments were finished in a week. It starts on a Monday, in the site's zone."""

    starts_on: date
    finished: int


@dataclass(frozen=True)
class StepPace:
    """The time that segments spend at a step.

    Each record is charged the time since the segment's record before it, so waits, repeats and rework count.
    `segments` have done the step, and did not begin with it. `ready` are waiting for it now.
    """

    schema_name = "FleetStep"

    key: str
    name: str
    ready: int
    segments: int
    median_hours: float | None
    p90_hours: float | None
    longest_hours: float | None


@dataclass(frozen=True)
class Pace:
    """How fast a fleet's segments are finished.

    `per_week` is the mean of the last 8 weeks, or of the time since the first was finished, if that is less.
    """

    fleet: str
    simulated: bool
    finished: int
    remaining: int
    per_week: float
    weeks: tuple[Week, ...]
    steps: tuple[StepPace, ...]


def load_pace(fleet: Fleet) -> Pace:
    recipes = fleet_recipes(fleet)
    onward = {recipe.pk: recipe.definition.onward for recipe in recipes}
    rows = Traveler.objects.filter(segment__fleet=fleet).exclude(status=TravelerStatus.SCRAPPED)
    travelers = list(rows.values_list("pk", "recipe", "ready", "finished_at"))
    undone = {pk: {key for step in ready for key in onward[recipe][step]} for pk, recipe, ready, _ in travelers}
    ready = Counter(step for _, _, steps, _ in travelers for step in steps)
    hours = _hours(fleet, undone)
    finished = [at for *_, at in travelers if at]
    return Pace(
        fleet=fleet.code,
        simulated=fleet.simulated,
        finished=len(finished),
        remaining=max(fleet.installed_segments - len(finished), 0),
        per_week=_per_week(finished),
        weeks=_weeks(finished),
        steps=tuple(
            StepPace(key, name, ready[key], len(hours[key]), *_spread(hours[key]))
            for key, name in step_names(recipes).items()
        ),
    )


def _hours(fleet: Fleet, undone: dict[int, set[str]]) -> dict[str, list[float]]:
    """By step, the hours of each segment that is not scrapped and has done it."""
    # A correction with no pads withdraws a record.
    records = Record.objects.filter(traveler__segment__fleet=fleet, correction=None).exclude(pads={})
    ordered = records.order_by("traveler", "performed_at", "pk").values_list("traveler", "step", "performed_at")
    hours = defaultdict(list)
    for traveler, group in groupby(ordered, itemgetter(0)):
        if traveler in undone:
            work = list(group)
            spent: dict[str, float] = defaultdict(float)
            for (_, _, before), (_, step, at) in pairwise(work):
                spent[step] += (at - before) / timedelta(hours=1)
            for step in spent.keys() - undone[traveler] - {work[0][1]}:
                hours[step].append(spent[step])
    return hours


def _spread(hours: Sequence[float]) -> Any:
    return np.percentile(hours, [50, 90, 100]).tolist() if hours else [None] * 3


def _per_week(finished: Sequence[datetime]) -> float:
    now, week = timezone.now(), timedelta(weeks=1)
    weeks = min(max((now - min(finished, default=now)) / week, 1), RECENT_WEEKS)
    return sum(now - at <= RECENT_WEEKS * week for at in finished) / weeks


def _weeks(finished: Sequence[datetime]) -> tuple[Week, ...]:
    """Every week from the first segment's to this one, including those in which none was finished."""
    if not finished:
        return ()
    zone = timezone.get_current_timezone()

    def monday(at: datetime) -> date:
        day = at.astimezone(zone).date()
        return day - timedelta(days=day.weekday())

    counts = Counter(map(monday, finished))
    first, last = min(counts), monday(timezone.now())
    starts = (first + timedelta(weeks=number) for number in range((last - first).days // 7 + 1))
    return tuple(Week(start, counts[start]) for start in starts)
