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
from process.travelers.pad_work import reworked_pads
from process.travelers.states import TravelerStatus
from process.web.listing import Column, Listing
from process.web.shapes import ListedRow

AT_ONCE = 500
# The columns of the export of pads that come from the record, each with its path.
_OF_RECORD = {
    "segment": "traveler__segment__serial",
    "fleet": "traveler__segment__fleet__code",
    "status": "traveler__status",
    "released": "released",
    "simulated": "traveler__segment__fleet__simulated",
    "step": "step",
    "record": "pk",
    "performed_at": "performed_at",
    "performed_by": "performed_by__username",
    "mix": "mix__code",
}
PAD_KEYS = (*_OF_RECORD, "pad", "attempt", "reworked_since")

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
    """The segments that a trace reaches. What it touched on them is worked out a page at a time."""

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

    def values(self, rows: QuerySet[Any]) -> list[ListedRow]:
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
    """The touched segments as the page shows them, where a cell names every pad in little room."""

    def values(self, rows: QuerySet[Any]) -> list[ListedRow]:
        return [row | {key: in_runs(row[key]) for key in ("pads", "reworked_pads")} for row in super().values(rows)]


def in_runs(names: list[str]) -> str:
    """Sorted names with their runs shortened, as in `A01–A03, A07, L1`."""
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
    """The coupons that a trace reaches, without the filters that the trace itself has."""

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
    """A row of `PAD_KEYS` for each pad of each record."""
    records = trace.records().annotate(released=Q(traveler__release__isnull=False))
    reworked = reworked_pads(records.values_list("traveler", flat=True))
    rows = records.order_by("traveler__segment__key", "pk").values_list("id", "pads", *_OF_RECORD.values())
    for record, attempts, *of_record in rows.iterator(chunk_size=AT_ONCE):
        for pad in sorted(attempts):
            yield *of_record, pad, attempts[pad], pad in reworked.get(record, ())
