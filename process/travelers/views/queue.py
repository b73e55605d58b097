"""The operator's home: live mixes, and the segments that are ready, curing or held."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from process.quality.models import Nonconformance
from process.recipes.definition import Definition, Step
from process.recipes.models import Recipe
from process.rules.roles import May, require
from process.supplies.models import Mix
from process.travelers.models import Traveler
from process.travelers.states import TravelerStatus
from process.travelers.views.clocks import wait_tone

MOST_READY = 20
MOST_OTHERS = 8
MOST_MIXES_READ = 24


class TravelerGroup(NamedTuple):
    """The travelers that share a recipe, a status and a list of `ready` steps: how many, and how many are curing."""

    recipe_id: int
    status: str
    ready: list[str]
    size: int
    curing: int


@dataclass
class QueuedSegment:
    """A segment in the queue with its ready `steps`, the step for which a wait runs, and its cure."""

    serial: str
    fleet: str
    simulated: bool
    steps: list[Step]
    wait_ends_at: datetime | None
    cure_began_at: datetime | None
    waiting: Step | None = None
    tone: str = ""
    cure: Step | None = None
    handle_at: datetime | None = None


def queue(request: HttpRequest) -> HttpResponse:
    """The queue. `?step=` keeps the segments that are ready for one step."""
    require(request.user, May.READ)
    now = timezone.now()
    wanted = request.GET.get("step", "")
    active = Traveler.objects.filter(status__in=[TravelerStatus.IN_PROGRESS, TravelerStatus.ON_HOLD])
    groups = _groups(active)
    in_use = Recipe.objects.filter(pk__in={group.recipe_id for group in groups}).order_by("pk")
    recipes = {recipe.pk: recipe.definition for recipe in in_use}

    ready_count = 0
    ready_for: Counter[str] = Counter()
    for group in groups:
        if group.status == TravelerStatus.IN_PROGRESS:
            ready_count += group.size - group.curing
            ready_for.update(dict.fromkeys(group.ready, group.size - group.curing))
    step_names: dict[str, str] = {}
    for recipe in recipes.values():
        step_names |= {step.key: step.name for step in recipe.in_order}

    curing = active.exclude(cure_began_at=None).order_by("cure_began_at")
    holds = Nonconformance.objects.filter(disposition=None, segment__traveler__status=TravelerStatus.ON_HOLD)
    holds = holds.order_by("pk")
    # The newest few, by an index, so that the years of spent mixes are never read.
    newest_mixes = Mix.objects.select_related("lot").order_by("-mixed_at")[:MOST_MIXES_READ]
    context = {
        "title": "Queue",
        "now": now,
        "mixes": [mix for mix in newest_mixes if mix.usable_until >= now],
        "wanted": wanted,
        "filters": [(key, name, ready_for[key]) for key, name in step_names.items() if ready_for[key]],
        "ready": _queued(_most_urgent(active, groups, wanted), MOST_READY, recipes),
        "ready_count": ready_count,
        "wanted_count": ready_for[wanted] if wanted else ready_count,
        "curing": _queued(curing, MOST_OTHERS, recipes),
        "curing_count": sum(group.curing for group in groups),
        "holds": holds.values("pk", "description", "segment__serial", "segment__fleet__simulated")[:MOST_OTHERS],
        "held_count": sum(group.size for group in groups if group.status == TravelerStatus.ON_HOLD),
    }
    return render(request, "travelers/queue.html", context)


def _groups(travelers: QuerySet[Traveler]) -> list[TravelerGroup]:
    counted = travelers.values_list("recipe", "status", "ready").annotate(Count("pk"), Count("cure_began_at"))
    return [TravelerGroup(*row) for row in counted.order_by()]


def _most_urgent(active: QuerySet[Traveler], groups: Sequence[TravelerGroup], wanted: str) -> QuerySet[Traveler]:
    """The travelers that are ready for any step, or for the `wanted` one. A wait that runs out soonest is first."""
    ready = active.filter(status=TravelerStatus.IN_PROGRESS, cure_began_at=None)
    if wanted:
        # SQLite cannot look inside a JSON list, so this names each list that holds the step.
        has_step = Q(pk__in=[])
        for group in groups:
            if wanted in group.ready:
                has_step |= Q(ready=group.ready)
        ready = ready.filter(has_step)
    return ready.order_by(F("wait_ends_at").asc(nulls_last=True), "-steps_done", "worked_at", "pk")


def _queued(travelers: QuerySet[Traveler], most: int, recipes: Mapping[int, Definition]) -> list[QueuedSegment]:
    rows = travelers.values(
        "recipe",
        "ready",
        "wait_ends_at",
        "cure_began_at",
        serial=F("segment__serial"),
        fleet=F("segment__fleet__code"),
        simulated=F("segment__fleet__simulated"),
    )
    segments = []
    for row in rows[:most]:
        recipe = recipes.get(row["recipe"])
        if recipe is None:
            continue  # started since the recipes were read
        segment = QueuedSegment(
            serial=row["serial"],
            fleet=row["fleet"],
            simulated=row["simulated"],
            steps=[recipe.step_by_key[key] for key in row["ready"]],
            wait_ends_at=row["wait_ends_at"],
            cure_began_at=row["cure_began_at"],
        )
        if segment.wait_ends_at and (waiting := _next_with_wait(recipe, row["ready"])):
            segment.waiting = waiting
            segment.tone = wait_tone(waiting, segment.wait_ends_at)
        if segment.cure_began_at:
            segment.cure = next(step for step in segment.steps if step.cure_field)
            segment.handle_at = segment.cure_began_at + timedelta(hours=recipe.adhesive.handling_hours)
        segments.append(segment)
    return segments


def _next_with_wait(recipe: Definition, ready: Sequence[str]) -> Step | None:
    """The first step with a longest wait, from the ready ones on."""
    for step in recipe.in_order:
        if step.max_wait and any(step.key in recipe.onward[key] for key in ready):
            return step
    return None
