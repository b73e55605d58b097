from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from analytics.control.models import WATCHED_CHARTS, PointKind, Signal
from analytics.methods.control import SIGNALS
from process.web.listing import Column, Listing


class SignalListing(Listing):
    """The signals that the background search has stored."""

    name = "Signal"
    columns = (
        Column("id", type=int),
        Column("fleet", "Fleet", source="fleet__code", filter="fleet__key", link=("fleet-charts",)),
        Column("field", filter=True),
        Column("label", "Field", link=("fleet-chart", "fleet", "field")),
        Column("chart", "Chart", filter=True, choices=[kind.value for kind in WATCHED_CHARTS]),
        Column("point_kind", choices=PointKind.values),
        Column("point", "Point"),
        Column("rule", "Rule", filter=True, choices=tuple(SIGNALS)),
        Column("value", "Value", float),
        Column("center", type=float),
        Column("lower", type=float),
        Column("upper", type=float),
        Column("worked_at", "Work", datetime),
        Column("found_at", type=datetime),
        Column("standing", "Still shows", bool, filter=True),
        Column("simulated", "Data", bool, source="fleet__simulated", tag=True),
    )
    search = ("point", "label")
    time = "worked_at"
    fleet = "fleet"

    def rows(self) -> QuerySet[Any]:
        return Signal.objects.all()
