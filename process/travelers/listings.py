from dataclasses import replace
from datetime import datetime
from typing import Any, ClassVar

from django.db.models import QuerySet

from process.fleets.models import Segment
from process.travelers.states import TravelerStatus
from process.web.listing import Column, Listing


class Segments(Listing):
    name = "Segment"
    columns: ClassVar[tuple[Column, ...]] = (
        Column("serial", "Segment", link=("segment",)),
        Column("fleet", "Fleet", source="fleet__code", filter="fleet__key", link=("fleet",)),
        Column("position", "Position", null=True, filter="position__iexact"),
        Column("status", "Status", source="traveler__status", filter=True, choices=TravelerStatus.values, tag=True),
        Column("step", "Next step", source="traveler__step", filter=True),
        Column("final_grit_um", "Final grit, µm", float),
        Column("worked_at", "Last work", datetime, source="traveler__worked_at", null=True),
        Column("simulated", "Data", bool, source="fleet__simulated", tag=True),
    )
    search = ("serial", "position")
    fleet = "fleet"
    ordering = "key"

    def rows(self) -> QuerySet[Any]:
        return Segment.objects.all()


class FleetSegments(Segments):
    """One fleet's segments, under a heading that names it and says whether it is simulated."""

    columns = tuple(
        replace(column, label="") if column.key in ("fleet", "simulated") else column for column in Segments.columns
    )
