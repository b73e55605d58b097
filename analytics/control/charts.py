"""A field's control charts: its points, judged by the baseline in force."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from analytics.control.fields import ChartedField
from analytics.control.models import ChartKind, FrozenBaseline
from analytics.control.series import ChartSeries, load_series
from analytics.methods import control
from process.fleets.models import Fleet
from process.rules.errors import Invalid
from process.rules.inputs import fold
from process.travelers.models import Traveler

_CHART_METHODS = {
    ChartKind.INDIVIDUALS: control.individuals_chart,
    ChartKind.S: control.s_chart,
    ChartKind.XBAR: control.xbar_chart,
    ChartKind.RANGE: control.range_chart,
    ChartKind.EWMA: control.ewma_chart,
}
RECENT_POINTS = 10


@dataclass(frozen=True)
class FieldCharts:
    """All that is needed to draw any kind of chart of one field in one fleet."""

    fleet: Fleet
    field: ChartedField
    series: ChartSeries
    frozen: FrozenBaseline | None

    @cached_property
    def baseline(self) -> control.Baseline:
        """The frozen baseline, or else one from all the points."""
        if self.frozen:
            return self.frozen.baseline
        return control.estimate_baseline(self.series.subgroups)

    def chart(self, kind: ChartKind) -> control.Chart:
        return _CHART_METHODS[kind](self.series.subgroups, self.baseline)


def load_charts(fleet: Fleet, field: ChartedField) -> FieldCharts:
    series = load_series(fleet, field)
    frozen = frozen_baselines(fleet, [field]).get(field.key)
    return FieldCharts(fleet, field, series, frozen)


def choose_chart(asked: str | None, offered: Collection[ChartKind]) -> ChartKind:
    """The kind of chart that `?chart=` names, by default the individuals chart. Refuses one that is not offered."""
    if asked is None:
        return ChartKind.INDIVIDUALS
    if asked not in offered:
        raise Invalid(f"Give one of {', '.join(offered)}.", field="chart")
    return ChartKind(asked)


def frozen_baselines(fleet: Fleet, fields: Iterable[ChartedField]) -> dict[str, FrozenBaseline]:
    """The baselines that are in force for these fields, by the field's key."""
    rows = FrozenBaseline.objects.filter(fleet=fleet).select_related("by").order_by("pk")
    newest = {row.field: row for row in rows}
    in_force = {}
    for field in fields:
        frozen = newest.get(field.key)
        if frozen and frozen.estimates and not _is_in_another_unit(frozen, field):
            in_force[field.key] = frozen
    return in_force


def _is_in_another_unit(frozen: FrozenBaseline, field: ChartedField) -> bool:
    # All of a baseline's points have one unit, so its first tells.
    return Traveler.objects.filter(segment__key=fold(frozen.first), recipe__in=field.unlike).exists()
