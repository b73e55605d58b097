import html
import math
from collections import Counter
from itertools import groupby
from operator import attrgetter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analytics.control.fields import fleet_recipes, recipe_fields
from analytics.overview import colourings
from analytics.overview.action_items import ACT, CHECK, ITEM_KINDS, READY
from analytics.overview.drawing import draw
from analytics.overview.mirror import choose_field, load_mirror
from analytics.overview.pace import Pace, load_pace
from analytics.overview.today import load_today
from process.fleets.views import find_fleet
from process.ledger.transactions import reading
from process.rules.errors import Invalid
from process.travelers.states import TravelerStatus
from process.web.shapes import Figure

_TONES = {ACT: "bad", CHECK: "warn", READY: "good"}


def today(request: HttpRequest) -> HttpResponse:
    overview = load_today(request.user, request.GET)
    kind = request.GET.get("kind")
    groups = [(_TONES[group.urgency], group) for group in overview.groups]
    context = {
        "title": ITEM_KINDS[kind].title if kind else "Today",
        "kind": kind,
        "today": overview,
        "groups": groups,
        "rest": [group for group in overview.groups if group.urgency != overview.groups[0].urgency],
        "tone": groups[0][0] if groups else "good",
        "next_step": next((step for step in overview.first_steps if not step.done), None),
    }
    return render(request, "overview/today.html", context)


def _choice(request: HttpRequest, name: str, choices: list[str]) -> str:
    chosen = request.GET.get(name) or choices[0]
    if chosen not in choices:
        raise Invalid(f"Give one of {', '.join(choices)}.", field=name)
    return chosen


def fleet_map(request: HttpRequest, code: str) -> HttpResponse:
    by, key = _choice(request, "by", ["progress", "holds"]), request.GET.get("field")
    statistic = _choice(request, "statistic", list(colourings.STATISTICS))
    with reading():
        fleet = find_fleet(code)
        fields = recipe_fields(fleet)
        field = choose_field(fields, key) if key else None
        mirror, layout = load_mirror(fleet, field)
        segments = mirror.segments
        if field:
            colouring = colourings.by_measurement(segments, field, statistic if field.scope == "pad" else "mean")
        elif by == "holds":
            colouring = colourings.by_holds(segments)
        else:
            colouring = colourings.by_progress(segments, colourings.step_names(fleet_recipes(fleet)))
    statuses = Counter(segment.status for segment in segments)
    context = {
        "title": "Map",
        "fleet": fleet,
        "mirror": mirror,
        "drawing": draw(mirror, layout, colouring) if mirror.places or segments else "",
        "colouring": colouring,
        "by": None if field else by,
        "field": field,
        "fields": [(step, list(own)) for step, own in groupby(fields.values(), attrgetter("step"))],
        "statistic": statistic,
        "statistics": [(name, word) for name, (word, _) in colourings.STATISTICS.items()],
        "started": len(segments),
        "finished": statuses[TravelerStatus.FINISHED] + statuses[TravelerStatus.RELEASED],
        "released": statuses[TravelerStatus.RELEASED],
        "under_review": sum(each.under_review for each in segments if each.status == TravelerStatus.RELEASED),
        "held": statuses[TravelerStatus.ON_HOLD],
        "empty": sum(place.segment is None for place in mirror.places) + len(layout.unnamed),
    }
    return render(request, "overview/map.html", context)


def fleet_pace(request: HttpRequest, code: str) -> HttpResponse:
    with reading():
        fleet = find_fleet(code)
        pace = load_pace(fleet)
    context = {
        "title": "Pace",
        "fleet": fleet,
        "pace": pace,
        "weeks_left": math.ceil(pace.remaining / pace.per_week) if pace.per_week else None,
        "slowest": max((step for step in pace.steps if step.segments), key=attrgetter("median_hours"), default=None),
        "weeks_figure": _weeks_figure(pace),
        "steps_figure": _steps_figure(pace),
    }
    return render(request, "overview/pace.html", context)


def _weeks_figure(pace: Pace) -> Figure:
    counts = [week.finished for week in pace.weeks]
    bars = {"type": "bar", "x": [week.starts_on for week in pace.weeks], "y": counts}
    bars["hovertemplate"] = "Week of %{x|%Y-%m-%d}: %{y}<extra></extra>"
    whole = math.ceil(max(counts, default=1) / 8)
    layout = {"xaxis": {"type": "date"}, "yaxis": {"title": {"text": "Segments"}, "dtick": whole}}
    if len(counts) <= 6:
        layout["xaxis"] = {"type": "date", "tickvals": bars["x"], "tickformat": "%Y-%m-%d"}
    return {"data": [bars], "layout": layout}


def _steps_figure(pace: Pace) -> Figure:
    steps = [step for step in pace.steps if step.segments]
    shared = {"y": [html.escape(step.name) for step in steps], "hovertemplate": "%{x:.1f} h"}
    medians = {"type": "bar", "orientation": "h", "name": "Median", "x": [step.median_hours for step in steps]}
    slow = {"mode": "markers", "name": "90th percentile", "x": [step.p90_hours for step in steps]}
    layout = {"xaxis": {"title": {"text": "Hours"}}, "yaxis": {"autorange": "reversed", "type": "category"}}
    return {"data": [shared | medians, shared | slow | {"marker": {"symbol": "diamond", "size": 9}}], "layout": layout}
