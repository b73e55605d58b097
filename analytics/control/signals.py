"""Finding new signals in the background, and the recent ones for a home page."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db.models import Max
from django.db.models.functions import Greatest
from django.urls import reverse
from django.utils import timezone

from analytics.control.charts import RECENT_POINTS, Charts, load_charts
from analytics.control.fields import ChartedField, charted_fields, fleet_recipes, strength_field
from analytics.control.models import FrozenBaseline, Searched, Signal
from analytics.methods.control import SIGNALS, Chart
from analytics.methods.control.baseline import SETTLED_POINTS
from process.coupons.models import Exclusion, Result
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.ledger.jobs import Job
from process.ledger.transactions import reading
from process.quality.models import Disposition
from process.rules.specimens import GEOMETRIES, LOADS
from process.travelers.models import Record

WATCHED = ("individuals", "s")
RECENT_DAYS = 30
NAMED_IN_EVENT = 20
# Writers take turns, so the ids of these rise in commit order.
_SOURCES: tuple[Any, ...] = (Record, Disposition, Result, Exclusion, FrozenBaseline)
_IDENTITY = ("chart", "point_kind", "point", "rule")


@dataclass
class _News:
    """What a fleet has gained since the last search."""

    segments: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))  # by step
    coupons: set[tuple[str, str]] = field(default_factory=set)  # as the points that they are part of
    baselines: set[str] = field(default_factory=set)
    has_rework: bool = False


def find_new_signals(after: int, upto: int) -> None:
    if after == upto:
        return
    with reading():
        searched = dict(Searched.objects.values_list("table", "upto"))
        marks = {model: searched.get(model._meta.label_lower, 0) for model in _SOURCES}
        newest = {model: model.objects.aggregate(newest=Max("pk"))["newest"] or 0 for model in _SOURCES}
        if newest == marks:
            return
        news = _news({model: model.objects.filter(pk__gt=mark) for model, mark in marks.items()})
    for fleet in Fleet.objects.filter(pk__in=list(news)):
        for charted, points in _changed(fleet, news[fleet.pk]):
            with reading():
                charts = load_charts(fleet, charted)
            _announce(charts, points)
    with ledger.writing():
        for model, pk in newest.items():
            row, _ = Searched.objects.get_or_create(table=model._meta.label_lower)
            Searched.objects.filter(pk=row.pk).update(upto=Greatest("upto", pk))


JOB = Job("signals", find_new_signals, ("record.", "coupon.", "baseline.", "nonconformance.closed"))


def _news(new: dict[Any, Any]) -> dict[int, _News]:
    news: dict[int, _News] = defaultdict(_News)
    for fleet, serial, step in new[Record].values_list("traveler__segment__fleet", "traveler__segment__serial", "step"):
        news[fleet].segments[step].add(serial)
    for fleet in new[Disposition].filter(decision="rework").values_list("nonconformance__segment__fleet", flat=True):
        news[fleet].has_rework = True
    for model in (Result, Exclusion):
        for fleet, serial, mix in new[model].values_list("fleet", "coupon__serial", "coupon__mix__code"):
            news[fleet].coupons.add(("mix", mix) if mix else ("coupon", serial))
    for fleet, key in new[FrozenBaseline].values_list("fleet", "field"):
        news[fleet].baselines.add(key)
    return news


def _changed(fleet: Fleet, news: _News) -> Iterator[tuple[ChartedField, set[tuple[str, str]] | None]]:
    """Each chart that may have changed, with its new points. After a change of baseline that is None, for all."""
    steps = [recipe.definition.step_of_field for recipe in fleet_recipes(fleet)]
    # Every population, because one whose last coupon was excluded may still have signals that stand.
    strengths = (strength_field(load, geometry) for load in LOADS for geometry in GEOMETRIES)
    for key, charted in ({each.key: each for each in strengths} | charted_fields(fleet)).items():
        serials = (serial for step in {each.get(key, "") for each in steps} for serial in news.segments.get(step, ()))
        points = news.coupons if charted.population else {("segment", serial) for serial in serials}
        if key in news.baselines:
            yield charted, None
        elif points or (news.has_rework and not charted.population):
            yield charted, points


def _announce(charts: Charts, new_points: set[tuple[str, str]] | None) -> None:
    """One event for all that is new on a chart.

    Limits that are not frozen move with every point, and an old point that they uncover is no news. It counts
    only while it is recent, or while the limits are provisional and so had no fair chance to judge it.
    """
    series, drawn = charts.series, {kind: charts.chart(kind) for kind in WATCHED}
    shown = {
        (kind, series.kinds[place], name, rule): place
        for place, name in enumerate(series.names)
        for kind, chart in drawn.items()
        for rule in chart.signals[place]
    }
    first_recent, is_settled = len(series.names) - RECENT_POINTS, len(series.names) > SETTLED_POINTS
    fleet, key = charts.fleet, charts.field.key

    def changes() -> tuple[dict[tuple[bool, bool], list[int]], list[tuple[str, str, str, str]]]:
        """The stored signals whose `standing` and `recent` must change, and the new ones."""
        rows = Signal.objects.filter(fleet=fleet, field=key).values_list("pk", "standing", "recent", *_IDENTITY)
        stored, moved = {row[3:]: row[:3] for row in rows}, defaultdict(list)
        for identity, (pk, *state) in stored.items():
            now = (identity in shown, identity in shown and shown[identity] >= first_recent)
            if now != tuple(state):
                moved[now].append(pk)
        return moved, [
            identity
            for identity, place in shown.items()
            if identity not in stored
            and (new_points is None or identity[1:3] in new_points or place >= first_recent or not is_settled)
        ]

    # Most points change nothing, and then no writer need wait.
    if not any(changes()):
        return
    with ledger.writing():
        moved, found = changes()
        for (standing, recent), ids in moved.items():
            Signal.objects.filter(pk__in=ids).update(standing=standing, recent=recent)
        if new := [_signal(charts, drawn[identity[0]], identity, shown[identity]) for identity in found]:
            Signal.objects.bulk_create(new)
            latest = [{name: getattr(each, name) for name in (*_IDENTITY, "value")} for each in new[-NAMED_IN_EVENT:]]
            data = {"field": key, "signals": len(new), "latest": latest}
            ledger.append("chart.signalled", actor=None, subject=fleet, fleet=fleet, rows=new, data=data)


def _signal(charts: Charts, chart: Chart, identity: tuple[str, ...], place: int) -> Signal:
    return Signal(
        fleet=charts.fleet,
        field=charts.field.key,
        label=charts.field.title,
        **dict(zip(_IDENTITY, identity, strict=True)),
        value=chart.values[place] or 0.0,
        center=chart.center_line[place] or 0.0,
        lower=chart.lower_line[place] or 0.0,
        upper=chart.upper_line[place] or 0.0,
        worked_at=charts.series.times[place],
        recent=place >= len(charts.series.names) - RECENT_POINTS,
    )


def describe(chart: str, rule: str) -> str:
    return "Scatter beyond a control limit" if chart in ("s", "range") else SIGNALS[rule]


def recent_signals(fleet: Fleet | None = None) -> list[dict[str, Any]]:
    """A line for each chart that signals among its latest points, the one with most such points first."""
    rows = Signal.objects.filter(recent=True, found_at__gte=timezone.now() - timedelta(days=RECENT_DAYS))
    charts: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for row in (rows.filter(fleet=fleet) if fleet else rows).values(
        "fleet__code", "field", "label", "worked_at", "pk", *_IDENTITY
    ):
        charts[row["fleet__code"], row["field"]].append(row)
    lines = []
    for (code, key), found in charts.items():
        latest = max(found, key=lambda row: (row["worked_at"], row["rule"] == "beyond_limits", -row["pk"]))
        points = len({(row["point_kind"], row["point"]) for row in found})
        sentence = f"{describe(latest['chart'], latest['rule'])} at {latest['point']}."
        lines.append(
            {
                "fleet": code,
                "field": key,
                "points": points,
                "sentence": sentence + f" {points} of the latest {RECENT_POINTS} points signal." * (points > 1),
                "url": reverse("fleet-chart", args=[code, key]),
                **{name: latest[name] for name in ("label", "point", "worked_at")},
            }
        )
    return sorted(lines, key=lambda line: (line["points"], line["worked_at"]), reverse=True)
