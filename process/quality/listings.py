from datetime import datetime
from typing import Any

from django.db.models import Case, QuerySet, Value, When

from process.quality.models import Cause, Decision, Nonconformance
from process.web.listing import Column, Listing


class Nonconformances(Listing):
    name = "Nonconformance"
    columns = (
        Column("id", "Number", int, link=("nonconformance",)),
        Column("segment", "Segment", source="segment__serial", filter="segment__key", link=("segment",)),
        Column("fleet", "Fleet", source="segment__fleet__code", filter="segment__fleet__key"),
        Column("status", "Status", filter=True, choices=("open", "closed"), tag=True),
        Column("cause", filter=True, choices=Cause.values),
        Column("step", "Step", filter=True),
        Column("pads", type=list),
        Column("record", type=int, null=True),
        Column("description", "What is wrong"),
        Column("raised_by", source="by__username", filter="by__key"),
        Column("raised_at", "Raised", datetime),
        Column(
            "decision", "Disposition", source="disposition__decision", null=True, filter=True, choices=Decision.values
        ),
        Column("reason", source="disposition__reason", null=True),
        Column("rework_step", source="disposition__step", null=True),
        Column("rework_pads", type=list, source="disposition__pads", null=True),
        Column("decided_by", source="disposition__by__username", null=True),
        Column("decided_at", type=datetime, source="disposition__given_at", null=True),
        Column("simulated", "Data", bool, source="segment__fleet__simulated", tag=True),
    )
    search = ("description", "segment__serial")
    time = "raised_at"
    fleet = "segment__fleet"

    def rows(self) -> QuerySet[Any]:
        return Nonconformance.objects.annotate(
            status=Case(When(disposition=None, then=Value("open")), default=Value("closed"))
        )
