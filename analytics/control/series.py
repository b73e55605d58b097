"""A chart's points, in the order of the work."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from analytics.control.fields import ChartedField, StrengthField, charted_coupons
from analytics.control.models import PointKind
from analytics.methods.control import Capability, Subgroups, capability
from analytics.methods.control.subgroups import Floats
from process.coupons.models import Coupon
from process.fleets.models import Fleet
from process.ledger.transactions import reading
from process.travelers.models import Measurement, Record

# The bond was at least this strong, so the number is no strength to average.
UNBROKEN = ("fixture", "run_out")

_UNLIKE_LEFT_OUT = "Segments whose recipe version gives this field another unit or type are left out."

# The lower and the upper end of a window.
Bounds = tuple[float | None, float | None]


class ChartPoint(NamedTuple):
    """What one point of a chart stands for."""

    kind: PointKind
    name: str


@dataclass(frozen=True)
class ChartSeries:
    """The points of a field's charts. `kinds`, `names`, `times` and `subgroups` each have an entry for each point.

    `values` holds every single value, in no order. `by_window` is `subgroups` with any point split whose values
    were judged by different windows, and `windows` goes with it.
    """

    kinds: list[PointKind]
    names: list[str]
    times: list[datetime]
    values: Floats
    subgroups: Subgroups
    by_window: Subgroups
    windows: list[Bounds]
    cautions: tuple[str, ...] = ()

    def names_of(self, wanted: PointKind) -> list[str | None]:
        """Each point's name, or None where it is of another kind."""
        return [name if kind == wanted else None for kind, name in zip(self.kinds, self.names, strict=True)]

    def capability(self) -> tuple[Capability, ...]:
        """The capability against each window, the latest first."""
        if not self.windows:
            return ()
        lower = [low for low, _ in self.windows]
        upper = [high for _, high in self.windows]
        return capability(self.by_window, lower=lower, upper=upper)


def load_series(fleet: Fleet, field: ChartedField) -> ChartSeries:
    if isinstance(field, StrengthField):
        return _strength_series(fleet, field)
    return _measurement_series(fleet, field)


def current_numbers(fleet: Fleet, field: ChartedField) -> QuerySet[Measurement]:
    """The fleet's values of a field that count now, and are in the field's unit."""
    # Given a bare `WHERE current`, SQLite does not use the rest of the index.
    rows = Measurement.objects.filter(fleet=fleet, field=field.key, current__in=[True], number__isnull=False)
    return rows.exclude(traveler__recipe__in=field.unlike) if field.unlike else rows


def tested_coupons(fleet: Fleet, field: StrengthField) -> QuerySet[Coupon]:
    """The fleet's charted coupons of one population."""
    return charted_coupons(fleet).filter(load=field.load, geometry=field.geometry)


def strength_point(serial: str, mix: str | None) -> ChartPoint:
    """The point that a coupon is part of. Those of a mix were made together, as a segment's pads were."""
    if mix:
        return ChartPoint(PointKind.MIX, mix)
    return ChartPoint(PointKind.COUPON, serial)


def unbroken_cautions(count: int) -> tuple[str, ...]:
    """A caution that so many unbroken coupons are left out, unless there are none."""
    if not count:
        return ()
    return (f"Run-outs and fixture failures give only a lower bound, and are left out: {count:,}.",)


class _ValueRun(NamedTuple):
    """The values of one record that were judged by one window: whose they are, and how many."""

    traveler_id: int
    record_id: int
    low: float | None
    high: float | None
    size: int
    performed_at: datetime
    serial: str


class _OfRecord(Subquery):
    """A column of each group's record. Django would group by it too, and so look it up for every value."""

    def __init__(self, path: str) -> None:
        super().__init__(Record.objects.filter(pk=OuterRef("record")).values(path))

    def get_group_by_cols(self) -> list[Any]:
        return []


def _measurement_series(fleet: Fleet, field: ChartedField) -> ChartSeries:
    """A point for each segment. Its time is that of its earliest value that counts, so a rework does not move it."""
    runs, values = _read_runs(fleet, field)
    if field.scope == "segment":
        runs, values = _without_carried(runs, values)

    in_time = sorted(runs, key=lambda run: (run.performed_at, run.traveler_id))
    first_runs: dict[int, _ValueRun] = {}
    for run in in_time:
        first_runs.setdefault(run.traveler_id, run)
    point_of = {traveler: place for place, traveler in enumerate(first_runs)}

    # A part is what a point has of one window.
    part_of: dict[tuple[int, float | None, float | None], int] = {}
    for run in sorted(in_time, key=lambda run: point_of[run.traveler_id]):
        part_of.setdefault((run.traveler_id, run.low, run.high), len(part_of))

    sizes = np.array([run.size for run in runs], dtype=np.int64)
    points = np.array([point_of[run.traveler_id] for run in runs], dtype=np.int64)
    parts = np.array([part_of[run.traveler_id, run.low, run.high] for run in runs], dtype=np.int64)
    return ChartSeries(
        kinds=[PointKind.SEGMENT] * len(first_runs),
        names=[run.serial for run in first_runs.values()],
        times=[run.performed_at for run in first_runs.values()],
        values=values,
        subgroups=Subgroups.from_owners(values, np.repeat(points, sizes), len(point_of)),
        by_window=Subgroups.from_owners(values, np.repeat(parts, sizes), len(part_of)),
        windows=[(low, high) for _, low, high in part_of],
        cautions=(_UNLIKE_LEFT_OUT,) if field.unlike else (),
    )


def _read_runs(fleet: Fleet, field: ChartedField) -> tuple[list[_ValueRun], Floats]:
    """A field's runs, and all their values in the same order.

    The values come bare, in the order of their index, which is much faster than reading each with its owner.
    """
    run_columns = ("traveler_id", "record_id", "low", "high")
    rows = current_numbers(fleet, field).order_by(*run_columns)
    grouped = rows.values(*run_columns).annotate(
        size=Count("*"),
        performed_at=_OfRecord("performed_at"),
        serial=_OfRecord("traveler__segment__serial"),
    )
    with reading():
        values = np.array(list(rows.values_list("number", flat=True)), dtype=np.float64)
        runs = [_ValueRun._make(row) for row in grouped.values_list(*_ValueRun._fields)]
    return runs, values


def _without_carried(runs: list[_ValueRun], values: Floats) -> tuple[list[_ValueRun], Floats]:
    """The runs and values, less those that a record for some of the pads repeats from an earlier one of the segment."""
    seen = set()
    kept_runs = []
    is_kept = np.zeros(len(values), dtype=bool)
    end = 0
    for run in runs:
        start, end = end, end + run.size
        reading_key = (run.traveler_id, run.low, run.high, values[start:end].tobytes())
        if reading_key not in seen:
            seen.add(reading_key)
            kept_runs.append(run)
            is_kept[start:end] = True
    return kept_runs, values[is_kept]


def _strength_series(fleet: Fleet, field: StrengthField) -> ChartSeries:
    """A point for each mix, and for each coupon that has none."""
    coupons = tested_coupons(fleet, field).annotate(at=Coalesce("mix__mixed_at", "tested_at", "entered_at"))
    rows = coupons.order_by("at", "pk").values_list("serial", "mix__code", "at", "strength_mpa", "failure_mode")
    times: dict[ChartPoint, datetime] = {}
    strengths: dict[ChartPoint, list[float | None]] = {}
    unbroken = 0
    for serial, mix, at, strength, failure_mode in rows:
        if failure_mode in UNBROKEN:
            unbroken += 1
            continue
        point = strength_point(serial, mix)
        times.setdefault(point, at)
        strengths.setdefault(point, []).append(strength)
    subgroups = Subgroups.from_values(list(strengths.values()))
    return ChartSeries(
        kinds=[point.kind for point in times],
        names=[point.name for point in times],
        times=list(times.values()),
        values=np.array([strength for own in strengths.values() for strength in own], dtype=np.float64),
        subgroups=subgroups,
        by_window=subgroups,
        windows=[(None, None)] * len(times),
        cautions=unbroken_cautions(unbroken),
    )
