"""Keeping a field's stored signals in step with what its charts show."""

from collections import defaultdict
from typing import NamedTuple

from analytics.control.charts import RECENT_POINTS, FieldCharts
from analytics.control.models import WATCHED_CHARTS, Signal
from analytics.control.series import ChartPoint
from analytics.methods.control import Chart
from analytics.methods.control.baseline import SETTLED_POINTS
from process.ledger import services as ledger

NAMED_IN_EVENT = 20


class _SignalKey(NamedTuple):
    """The columns that tell one field's signals apart."""

    chart: str
    point_kind: str
    point: str
    rule: str


class _SignalState(NamedTuple):
    """The columns of a stored signal that follow its chart."""

    standing: bool
    recent: bool


def record_signals(charts: FieldCharts, new_points: set[ChartPoint] | None) -> None:
    """Store a field's new signals as one event, and mark which of its old ones still show.

    `new_points` is None where every point is to be judged anew.
    """
    shown = _ShownSignals(charts, new_points)
    moved, unstored = shown.compare_with_stored()
    if not moved and not unstored:
        return  # Most points change nothing, and then no writer need wait.
    with ledger.writing():
        moved, unstored = shown.compare_with_stored()
        for state, ids in moved.items():
            Signal.objects.filter(pk__in=ids).update(standing=state.standing, recent=state.recent)
        if not unstored:
            return
        signals = Signal.objects.bulk_create([shown.signal(key) for key in unstored])
        latest = [_summary(signal) for signal in signals[-NAMED_IN_EVENT:]]
        data = {"field": charts.field.key, "signals": len(signals), "latest": latest}
        ledger.append("chart.signalled", actor=None, subject=charts.fleet, fleet=charts.fleet, rows=signals, data=data)


def _summary(signal: Signal) -> dict[str, str | float]:
    """A signal as its event names it."""
    return {
        "chart": signal.chart,
        "point_kind": signal.point_kind,
        "point": signal.point,
        "rule": signal.rule,
        "value": signal.value,
    }


class _ShownSignals:
    """The signals that a field's watched charts show now. `places` has each one's place among the points."""

    def __init__(self, charts: FieldCharts, new_points: set[ChartPoint] | None) -> None:
        self.charts = charts
        self.new_points = new_points
        self.drawn: dict[str, Chart] = {kind.value: charts.chart(kind) for kind in WATCHED_CHARTS}
        series = charts.series
        self.first_recent = len(series.names) - RECENT_POINTS
        self.is_settled = len(series.names) > SETTLED_POINTS
        self.places: dict[_SignalKey, int] = {}
        for place, name in enumerate(series.names):
            for kind, chart in self.drawn.items():
                for rule in chart.signals[place]:
                    self.places[_SignalKey(kind, series.kinds[place].value, name, rule)] = place

    def compare_with_stored(self) -> tuple[dict[_SignalState, list[int]], list[_SignalKey]]:
        """The ids of the stored signals whose state must change, by that state, and the signals to store."""
        rows = Signal.objects.filter(fleet=self.charts.fleet, field=self.charts.field.key)
        stored = set()
        moved = defaultdict(list)
        for pk, standing, recent, *columns in rows.values_list("pk", "standing", "recent", *_SignalKey._fields):
            key = _SignalKey(*columns)
            stored.add(key)
            state = self._state(key)
            if state != _SignalState(standing, recent):
                moved[state].append(pk)
        unstored = [key for key in self.places if key not in stored and self._is_news(key)]
        return moved, unstored

    def signal(self, key: _SignalKey) -> Signal:
        """The row that would store one of them."""
        chart = self.drawn[key.chart]
        place = self.places[key]
        return Signal(
            fleet=self.charts.fleet,
            field=self.charts.field.key,
            label=self.charts.field.title,
            chart=key.chart,
            point_kind=key.point_kind,
            point=key.point,
            rule=key.rule,
            value=chart.values[place] or 0.0,
            center=chart.center_line[place] or 0.0,
            lower=chart.lower_line[place] or 0.0,
            upper=chart.upper_line[place] or 0.0,
            worked_at=self.charts.series.times[place],
            recent=self._state(key).recent,
        )

    def _state(self, key: _SignalKey) -> _SignalState:
        if key not in self.places:
            return _SignalState(standing=False, recent=False)
        return _SignalState(standing=True, recent=self.places[key] >= self.first_recent)

    def _is_news(self, key: _SignalKey) -> bool:
        """Whether a signal that is not stored yet deserves to be.

        Limits that are not frozen move with every point, and an old point that they uncover is no news. It counts
        only while it is recent, or while the limits are provisional and so had no fair chance to judge it.
        """
        if self.new_points is None or (key.point_kind, key.point) in self.new_points:
            return True
        return self._state(key).recent or not self.is_settled
