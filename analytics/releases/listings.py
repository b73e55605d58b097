from datetime import datetime
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, QuerySet, Value, When

from process.travelers.models import Flag, Release
from process.web.listing import Column, Listing


class Releases(Listing):
    name = "Release"
    columns = (
        Column("id", type=int),
        Column(
            "segment",
            "Segment",
            source="traveler__segment__serial",
            filter="traveler__segment__key",
            link=("segment-release",),
        ),
        Column("fleet", "Fleet", source="traveler__segment__fleet__code", filter="traveler__segment__fleet__key"),
        Column("state", "State", filter=True, choices=("current", "review", "superseded"), tag=True),
        Column("released_by", "By", source="by__username", filter="by__key"),
        Column("released_at", "Released", datetime),
        Column("waivers", "Waived", dict),
        Column("note"),
        Column("simulated", "Data", bool, source="traveler__segment__fleet__simulated", tag=True),
    )
    search = ("traveler__segment__serial",)
    time = "released_at"
    fleet = "traveler__segment__fleet"

    def rows(self) -> QuerySet[Any]:
        flagged = Exists(Flag.objects.filter(release=OuterRef("pk"), reviewed_at=None))
        state = Case(
            When(flagged, traveler__release=F("pk"), then=Value("review")),
            When(traveler__release=F("pk"), then=Value("current")),
            default=Value("superseded"),
        )
        return Release.objects.annotate(state=state)
