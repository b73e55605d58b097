import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import Any

from django.db.models import Q, QuerySet

from analytics.tracing.reach import touched
from analytics.tracing.traces import Trace
from process.coupons.listings import CouponListing
from process.fleets.models import Segment
from process.travelers.reworks import load_reworks
from process.travelers.states import TravelerStatus
from process.web.listing import Column, Listing

AT_ONCE = 500
PAD_KEYS = (
    *("segment", "fleet", "status", "released", "simulated", "step", "record", "performed_at", "performed_by", "mix"),
    *("pad", "attempt", "reworked_since"),
)

_STORED = (
    Column("segment", "Segment", source="serial", link=("segment",)),
    Column("fleet", "Fleet", source="fleet__code"),
    Column("position", null=True),
    Column("status", "Status", source="traveler__status", filter=True, choices=TravelerStatus.values, tag=True),
    Column("released", "Released", bool, filter=True, tag=True),
    Column("simulated", "Data", bool, source="fleet__simulated", tag=True),
)
_TOUCHES = (
    Column("steps", "Steps", list),
    Column("pads", "Pads", list),
    Column("reworked_pads", "Since reworked", list),
    Column("first_at", "First touched", datetime),
    Column("last_at", type=datetime),
)


class TouchedSegments(Listing):
    """The database finds a page's segments, and what was touched on them is worked out for that page alone."""

    name = "TouchedSegment"
    columns = (*_STORED, *_TOUCHES)
    search = ("serial", "position")
    ordering = "key"

    def __init__(self, trace: Trace | None = None) -> None:
        self.trace: Any = trace

    @classmethod
    def sortable(cls) -> dict[str, Column]:
        return {column.key: column for column in _STORED}

    def rows(self) -> QuerySet[Any]:
        segments = Segment.objects.filter(traveler__in=self.trace.records().values("traveler"))
        return segments.annotate(released=Q(traveler__release__isnull=False))

    def values(self, rows: QuerySet[Any]) -> list[dict[str, Any]]:
        return [dict(zip((column.key for column in self.columns), row, strict=True)) for row in self.stream(rows)]

    def stream(self, rows: QuerySet[Any]) -> Iterator[tuple[Any, ...]]:
        remaining = iter(rows.values_list("traveler", *(column.path for column in _STORED)))
        while batch := list(islice(remaining, AT_ONCE)):
            found = touched(self.trace, [row[0] for row in batch])
            for traveler, *stored in batch:
                if each := found.get(traveler):
                    pads = sorted(each.pads), sorted(each.pads - each.in_place)
                    yield *stored, list(each.steps), *pads, each.times[0], each.times[-1]


class ShownSegments(TouchedSegments):
    """For the page, where a cell names every pad in little room."""

    def values(self, rows: QuerySet[Any]) -> list[dict[str, Any]]:
        return [row | {key: in_runs(row[key]) for key in ("pads", "reworked_pads")} for row in super().values(rows)]


def in_runs(names: list[str]) -> str:
    """`A01–A03, A07, L1`, from sorted names."""
    runs: list[list[str]] = []
    for name in names:
        if runs and name == _following(runs[-1][-1]):
            runs[-1][1:] = [name]
        else:
            runs.append([name])
    return ", ".join("–".join(run) for run in runs)


@lru_cache(maxsize=1024)
def _following(name: str) -> str:
    return re.sub(r"[0-9]+$", lambda digits: str(int(digits[0]) + 1).zfill(len(digits[0])), name)


class TouchedCoupons(CouponListing):
    """Without the filters that the trace itself has."""

    name = "TouchedCoupon"
    columns = (
        *(replace(each, filter=each.key in ("status", "load")) for each in CouponListing.columns),
        Column("witness", "Only a witness", bool, filter=True, tag=True),
    )
    time = None  # type: ignore[assignment]

    def __init__(self, trace: Trace | None = None) -> None:
        self.trace: Any = trace

    def rows(self) -> QuerySet[Any]:
        return self.trace.coupons(super().rows())


def pad_rows(trace: Trace) -> Iterator[tuple[Any, ...]]:
    """`PAD_KEYS`, for each pad of each record."""
    records = trace.records().annotate(released=Q(traveler__release__isnull=False))
    reworks = load_reworks(records.values("traveler"))
    segment = ("traveler__segment__serial", "traveler__segment__fleet__code", "traveler__status", "released")
    record = (
        "traveler__segment__fleet__simulated",
        "step",
        "pk",
        "performed_at",
        "performed_by__username",
        "mix__code",
    )
    rows = records.order_by("traveler__segment__key", "pk").values_list("traveler", "step", "pads", *segment, *record)
    for traveler, step, pads, *shared in rows.iterator(chunk_size=AT_ONCE):
        undone = reworks[traveler].undone(step, pads)
        yield from ((*shared, pad, pads[pad], pad in undone) for pad in sorted(pads))
