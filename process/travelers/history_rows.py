"""The queries behind a history. Each takes the ids of some travelers, and gives plain tuples in the order stored."""

from typing import Any

from django.db.models import QuerySet

from process.ledger.bulk import prepared
from process.quality.models import Nonconformance
from process.travelers.models import Measurement, Record, Release, Usage


@prepared
def records(ids: list[int]) -> QuerySet[Any, Any]:
    rows = Record.objects.filter(traveler__in=ids).order_by("pk")
    return rows.values_list(
        *("traveler", "id", "corrects", "mix__code", "mix"),
        *("step", "pads", "performed_at", "performed_by__username", "by__username", "entered_at"),
        *("result", "note", "deviation", "reason"),
    )


@prepared
def usages(ids: list[int]) -> QuerySet[Any, Any]:
    rows = Usage.objects.filter(record__traveler__in=ids).order_by("pk")
    return rows.values_list("record", "lot__code", "instrument__code")


@prepared
def measurements(ids: list[int]) -> QuerySet[Any, Any]:
    rows = Measurement.objects.filter(traveler__in=ids).order_by("pk")
    return rows.values_list(
        "record", "pad", "field", "number", "text", "outcome", "low", "high", "note", "id", "current"
    )


@prepared
def holds(ids: list[int]) -> QuerySet[Any, Any]:
    rows = Nonconformance.objects.filter(segment__traveler__in=ids).order_by("pk")
    disposition = [f"disposition__{name}" for name in ("id", "decision", "step", "pads", "after_record")]
    return rows.values_list("segment__traveler", "id", "cause", "step", "pads", "record", *disposition)


@prepared
def releases(ids: list[int]) -> QuerySet[Any, Any]:
    return Release.objects.filter(traveler__in=ids).order_by("pk").values_list("traveler", "id", "after_record")
