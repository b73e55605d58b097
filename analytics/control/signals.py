"""Signals in words, and the recent ones for a home page."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import NamedTuple, TypedDict

from django.urls import reverse
from django.utils import timezone

from analytics.control.charts import RECENT_POINTS
from analytics.control.models import ChartKind, Signal
from analytics.methods.control import SIGNALS
from process.fleets.models import Fleet

RECENT_DAYS = 30


class SignallingChart(TypedDict):
    """A chart that signals among its latest points. `points` counts those that do, and `point` is the latest."""

    fleet: str
    field: str
    label: str
    points: int
    point: str
    worked_at: datetime
    sentence: str
    url: str


class _RecentSignal(NamedTuple):
    """The columns of a `Signal` that a `SignallingChart` is made from."""

    id: int
    label: str
    chart: str
    point_kind: str
    point: str
    rule: str
    worked_at: datetime


def describe_signal(chart: str, rule: str) -> str:
    """What it means that a point broke this rule on this kind of chart."""
    if chart in (ChartKind.S, ChartKind.RANGE):
        return "Scatter beyond a control limit"
    return SIGNALS[rule]


def recent_signals(fleet: Fleet | None = None) -> list[SignallingChart]:
    """Each chart that signals among its latest points, the one with most such points first."""
    signals = Signal.objects.filter(recent=True, found_at__gte=timezone.now() - timedelta(days=RECENT_DAYS))
    if fleet:
        signals = signals.filter(fleet=fleet)
    by_chart: dict[tuple[str, str], list[_RecentSignal]] = defaultdict(list)
    for fleet_code, field, *columns in signals.values_list("fleet__code", "field", *_RecentSignal._fields):
        by_chart[fleet_code, field].append(_RecentSignal(*columns))
    charts = [_signalling_chart(fleet_code, field, found) for (fleet_code, field), found in by_chart.items()]
    return sorted(charts, key=lambda chart: (chart["points"], chart["worked_at"]), reverse=True)


def _signalling_chart(fleet_code: str, field: str, signals: list[_RecentSignal]) -> SignallingChart:
    # Of the rules that the latest point broke, a value beyond a limit is the one to name.
    latest = max(signals, key=lambda signal: (signal.worked_at, signal.rule == "beyond_limits", -signal.id))
    points = len({(signal.point_kind, signal.point) for signal in signals})
    sentence = f"{describe_signal(latest.chart, latest.rule)} at {latest.point}."
    if points > 1:
        sentence += f" {points} of the latest {RECENT_POINTS} points signal."
    return {
        "fleet": fleet_code,
        "field": field,
        "label": latest.label,
        "points": points,
        "point": latest.point,
        "worked_at": latest.worked_at,
        "sentence": sentence,
        "url": reverse("fleet-chart", args=[fleet_code, field]),
    }
