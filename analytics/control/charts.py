"""A field's control charts: its points, judged by the baseline in force."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from analytics.control.fields import ChartedField
from analytics.control.models import FrozenBaseline
from analytics.control.series import ChartSeries, load_series
from analytics.methods import control
from process.fleets.models import Fleet
from process.rules.inputs import fold
from process.travelers.models import Traveler

KINDS = {
    "individuals": control.individuals_chart,
    "s": control.s_chart,
    "xbar": control.xbar_chart,
    "range": control.range_chart,
    "ewma": control.ewma_chart,
}
RECENT_POINTS = 10


@dataclass(frozen=True)
class Charts:
    fleet: Fleet
    field: ChartedField
    series: ChartSeries
    frozen: FrozenBaseline | None

    @cached_property
    def baseline(self) -> control.Baseline:
        if self.frozen and self.frozen.estimates:
            return control.Baseline(**self.frozen.estimates)
        return control.estimate_baseline(self.series.subgroups)

    def chart(self, kind: str) -> control.Chart:
        return KINDS[kind](self.series.subgroups, self.baseline)


def frozen_baselines(fleet: Fleet, fields: Iterable[ChartedField]) -> dict[str, FrozenBaseline]:
    """By field, those in force."""
    newest = {row.field: row for row in FrozenBaseline.objects.filter(fleet=fleet).select_related("by").order_by("pk")}
    found = ((field, newest.get(field.key)) for field in fields)
    return {field.key: row for field, row in found if row and row.estimates and not _in_another_unit(row, field)}


def _in_another_unit(frozen: FrozenBaseline, field: ChartedField) -> bool:
    """All of a baseline's points have one unit, so its first tells."""
    return Traveler.objects.filter(segment__key=fold(frozen.first), recipe__in=field.unlike).exists()


def load_charts(fleet: Fleet, field: ChartedField) -> Charts:
    return Charts(fleet, field, load_series(fleet, field), frozen_baselines(fleet, [field]).get(field.key))
