"""A chart's points, in the order of the work."""

from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from analytics.control.fields import ChartedField
from analytics.methods.control import Capability, Subgroups, capability
from analytics.methods.control.subgroups import Floats
from process.coupons.models import Coupon, CouponStatus
from process.fleets.models import Fleet
from process.ledger.transactions import reading
from process.travelers.models import Measurement, Record

# The bond was at least this strong, so the number is no strength to average.
UNBROKEN = ("fixture", "run_out")

Window = tuple[float | None, float | None]


@dataclass(frozen=True)
class ChartSeries:
    """A point is a `segment`, a `mix`, or a `coupon` that has no mix: `kinds` says which, and `names` names it.

    `values` holds every single one, in no order. `by_window` splits any point whose values were judged by
    different windows, and `windows` goes with it.
    """

    kinds: list[str]
    names: list[str]
    times: list[datetime]
    values: Floats
    subgroups: Subgroups
    by_window: Subgroups
    windows: list[Window]
    cautions: tuple[str, ...] = ()

    def capability(self) -> tuple[Capability, ...]:
        lower, upper = ([window[side] for window in self.windows] for side in (0, 1))
        return capability(self.by_window, lower=lower, upper=upper) if self.windows else ()


def load_series(fleet: Fleet, field: ChartedField) -> ChartSeries:
    return _strengths(fleet, field) if field.population else _measurements(fleet, field)


def current_numbers(fleet: Fleet, field: ChartedField) -> QuerySet[Measurement]:
    # Given a bare `WHERE current`, SQLite does not use the rest of the index.
    rows = Measurement.objects.filter(fleet=fleet, field=field.key, current__in=[True], number__isnull=False)
    return rows.exclude(traveler__recipe__in=field.unlike) if field.unlike else rows


def tested_coupons(fleet: Fleet, field: ChartedField) -> QuerySet[Coupon]:
    load, geometry = field.population or ("", "")
    return Coupon.objects.filter(fleet=fleet, status=CouponStatus.TESTED, load=load, geometry=geometry)


def left_out(unbroken: int) -> tuple[str, ...]:
    words = f"Run-outs and fixture failures give only a lower bound, and are left out: {unbroken:,}."
    return (words,) if unbroken else ()


class _OfRecord(Subquery):
    """A column of each group's record. Django would group by it too, and so look it up for every value."""

    def __init__(self, path: str) -> None:
        super().__init__(Record.objects.filter(pk=OuterRef("record")).values(path))

    def get_group_by_cols(self) -> list[Any]:
        return []


def _measurements(fleet: Fleet, field: ChartedField) -> ChartSeries:
    """A segment's time is that of its earliest value that counts, so a reworked pad does not move it."""
    # The values come bare, in the order of their index, and a second query says whose each run of them is.
    run = ("traveler_id", "record_id", "low", "high")
    rows: Any = current_numbers(fleet, field).order_by(*run)
    about = {"at": _OfRecord("performed_at"), "serial": _OfRecord("traveler__segment__serial")}
    with reading(), connection.cursor() as cursor:
        cursor.execute(*rows.values_list("number").query.sql_with_params())
        values = np.fromiter(chain.from_iterable(cursor.fetchall()), np.float64)
        counted = rows.values(*run).annotate(size=Count("*"), **about)
        runs = list(counted.values_list(*run, "size", *about, named=True))
    if field.scope == "segment":
        runs, values = _without_carried(runs, values)
    in_time = sorted(runs, key=lambda each: (each.at, each.traveler_id))
    firsts: dict[int, Any] = {}
    for each in in_time:
        firsts.setdefault(each.traveler_id, each)
    point = {traveler: place for place, traveler in enumerate(firsts)}
    parts = dict.fromkeys(
        (each.traveler_id, each.low, each.high) for each in sorted(in_time, key=lambda each: point[each.traveler_id])
    )
    part = {key: place for place, key in enumerate(parts)}

    def grouped(owners: list[int], size: int) -> Subgroups:
        sizes = np.array([each.size for each in runs], dtype=np.int64)
        return Subgroups.from_owners(values, np.repeat(np.array(owners, dtype=np.int64), sizes), size)

    unlike = "Segments whose recipe version gives this field another unit or type are left out."
    return ChartSeries(
        kinds=["segment"] * len(firsts),
        names=[each.serial for each in firsts.values()],
        times=[each.at for each in firsts.values()],
        values=values,
        subgroups=grouped([point[each.traveler_id] for each in runs], len(point)),
        by_window=grouped([part[each.traveler_id, each.low, each.high] for each in runs], len(part)),
        windows=[key[1:] for key in part],
        cautions=(unlike,) if field.unlike else (),
    )


def _without_carried(runs: list[Any], values: Floats) -> tuple[list[Any], Floats]:
    """A record for some of the pads repeats the segment's own values. That is no second reading."""
    parts = np.split(values, np.cumsum([each.size for each in runs]))
    kept: dict[Any, tuple[Any, Floats]] = {}
    for each, part in zip(runs, parts[:-1], strict=True):
        kept.setdefault((each.traveler_id, each.low, each.high, part.tobytes()), (each, part))
    return [each for each, _ in kept.values()], np.concatenate([parts[-1], *(part for _, part in kept.values())])


def _strengths(fleet: Fleet, field: ChartedField) -> ChartSeries:
    """The coupons of a mix were made together, as a segment's pads were, so they are one point."""
    rows = tested_coupons(fleet, field).annotate(at=Coalesce("mix__mixed_at", "tested_at", "entered_at"))
    points: dict[tuple[str, str], tuple[datetime, list[float | None]]] = {}
    unbroken = 0
    for serial, mix, at, strength, mode in rows.order_by("at", "pk").values_list(
        "serial", "mix__code", "at", "strength_mpa", "failure_mode"
    ):
        if mode in UNBROKEN:
            unbroken += 1
        else:
            points.setdefault(("mix", mix) if mix else ("coupon", serial), (at, []))[1].append(strength)
    subgroups = Subgroups.from_values([values for _, values in points.values()])
    return ChartSeries(
        kinds=[kind for kind, _ in points],
        names=[name for _, name in points],
        times=[at for at, _ in points.values()],
        values=np.array([value for _, values in points.values() for value in values], dtype=np.float64),
        subgroups=subgroups,
        by_window=subgroups,
        windows=[(None, None)] * len(points),
        cautions=left_out(unbroken),
    )
