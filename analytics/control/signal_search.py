"""The background job that searches for signals, on those charts alone that have changed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Max
from django.db.models.functions import Greatest

from analytics.control.charts import load_charts
from analytics.control.fields import ChartedField, StrengthField, charted_fields, fleet_recipes, strength_field
from analytics.control.models import FrozenBaseline, PointKind, Searched
from analytics.control.series import ChartPoint, strength_point
from analytics.control.signal_records import record_signals
from process.coupons.models import Exclusion, Result
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.ledger.jobs import Job
from process.ledger.transactions import reading
from process.quality.models import Decision, Disposition
from process.rules.specimens import GEOMETRIES, LOADS
from process.travelers.models import Record

# The tables that feed the charts. Writers take turns, so their ids rise in commit order.
_SOURCES: tuple[Any, ...] = (Record, Disposition, Result, Exclusion, FrozenBaseline)


@dataclass
class _FleetNews:
    """What a fleet has gained since the last search."""

    serials_by_step: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    strength_points: set[ChartPoint] = field(default_factory=set)
    fields_with_new_baseline: set[str] = field(default_factory=set)
    has_rework: bool = False


def find_new_signals(after: int, upto: int) -> None:
    """Store the signals of all that is new. `after` and `upto` are the job's place in the ledger, and its head."""
    if after == upto:
        return
    with reading():
        stored_marks = dict(Searched.objects.values_list("table", "upto"))
        searched = {model: stored_marks.get(model._meta.label_lower, 0) for model in _SOURCES}
        newest = {model: model.objects.aggregate(newest=Max("pk"))["newest"] or 0 for model in _SOURCES}
        if newest == searched:
            return
        news = _news_by_fleet(searched)
    for fleet in Fleet.objects.filter(pk__in=list(news)):
        for charted, new_points in _changed_charts(fleet, news[fleet.pk]):
            with reading():
                charts = load_charts(fleet, charted)
            record_signals(charts, new_points)
    with ledger.writing():
        for model, pk in newest.items():
            mark, _ = Searched.objects.get_or_create(table=model._meta.label_lower)
            Searched.objects.filter(pk=mark.pk).update(upto=Greatest("upto", pk))


JOB = Job("signals", find_new_signals, ("record.", "coupon.", "baseline.", "nonconformance.closed"))


def _news_by_fleet(searched: dict[type, int]) -> dict[int, _FleetNews]:
    """By fleet id, what the sources hold beyond the ids up to which they were `searched`."""
    news: dict[int, _FleetNews] = defaultdict(_FleetNews)

    records = Record.objects.filter(pk__gt=searched[Record])
    for fleet, serial, step in records.values_list("traveler__segment__fleet", "traveler__segment__serial", "step"):
        news[fleet].serials_by_step[step].add(serial)

    reworks = Disposition.objects.filter(pk__gt=searched[Disposition], decision=Decision.REWORK)
    for fleet in reworks.values_list("nonconformance__segment__fleet", flat=True):
        news[fleet].has_rework = True

    for model in (Result, Exclusion):
        rows = model.objects.filter(pk__gt=searched[model])
        for fleet, serial, mix in rows.values_list("fleet", "coupon__serial", "coupon__mix__code"):
            news[fleet].strength_points.add(strength_point(serial, mix))

    baselines = FrozenBaseline.objects.filter(pk__gt=searched[FrozenBaseline])
    for fleet, key in baselines.values_list("fleet", "field"):
        news[fleet].fields_with_new_baseline.add(key)
    return news


def _changed_charts(fleet: Fleet, news: _FleetNews) -> Iterator[tuple[ChartedField, set[ChartPoint] | None]]:
    """Each chart that may have changed, with its new points. After a change of baseline that is None, for all."""
    recorded = _recorded_points(fleet, news)
    for charted in _searched_fields(fleet):
        if charted.key in news.fields_with_new_baseline:
            yield charted, None
        elif isinstance(charted, StrengthField):
            if news.strength_points:
                yield charted, news.strength_points
        elif recorded[charted.key] or news.has_rework:
            yield charted, recorded[charted.key]


def _searched_fields(fleet: Fleet) -> list[ChartedField]:
    """The fleet's charts, and those of every other population: one that lost its last coupon may still have signals."""
    strengths = [strength_field(load, geometry) for load in LOADS for geometry in GEOMETRIES]
    fields: dict[str, ChartedField] = {strength.key: strength for strength in strengths}
    fields.update(charted_fields(fleet))
    return list(fields.values())


def _recorded_points(fleet: Fleet, news: _FleetNews) -> dict[str, set[ChartPoint]]:
    """By field, the segments with a new record of a step that has that field in any of the fleet's recipes."""
    points: dict[str, set[ChartPoint]] = defaultdict(set)
    for recipe in fleet_recipes(fleet):
        for key, step in recipe.definition.step_of_field.items():
            for serial in news.serials_by_step.get(step, ()):
                points[key].add(ChartPoint(PointKind.SEGMENT, serial))
    return points
