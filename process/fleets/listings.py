from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import F, QuerySet

from process.fleets.documents import PatternPadDocument
from process.fleets.models import Fleet, Move, PadPattern
from process.web.listing import Column, Listing
from process.web.replies import document_reply


class Fleets(Listing):
    name = "Fleet"
    columns = (
        Column("code", "Fleet", link=("fleet",)),
        Column("name", "Name"),
        Column("installed_segments", "Installed segments", int),
        Column(
            "pad_pattern", "Pad pattern", source="pad_pattern__code", filter="pad_pattern__key", link=("pad-pattern",)
        ),
        Column("pads", "Pads", int),
        Column("recipe", "Recipe", filter=True),
        Column("simulated", "Data", bool, tag=True),
    )
    search = ("code", "name")
    fleet = ""
    ordering = "key"

    def rows(self) -> QuerySet[Any]:
        return Fleet.objects.annotate(pads=F("installed_segments") * F("pad_pattern__pad_count"))


class PadPatterns(Listing):
    name = "PadPattern"
    shapes = {"pads": partial(document_reply(PatternPadDocument), many=True)}
    columns = (
        Column("code", "Pattern", link=("pad-pattern",)),
        Column("name", "Name"),
        Column("pad_count", "Pads", int),
        Column("representative", "Representative", bool, filter=True),
        Column("pads", type=list, source="sites"),
    )
    search = ("code", "name")
    ordering = "key"

    def rows(self) -> QuerySet[Any]:
        return PadPattern.objects.all()


class Moves(Listing):
    name = "Move"
    columns = (
        Column("id", type=int),
        Column("moved_at", "When", datetime),
        Column("segment", "Segment", source="segment__serial", filter="segment__key", link=("segment",)),
        Column("fleet", "Fleet", source="segment__fleet__code", filter="segment__fleet__key", link=("fleet-map",)),
        Column("from_position", "From", null=True, link=("position", "fleet", "from_position")),
        Column("to_position", "To", null=True, link=("position", "fleet", "to_position")),
        Column("reason", "Reason"),
        Column("by", "By", source="by__username", filter="by__key"),
        Column("simulated", "Data", bool, source="segment__fleet__simulated", tag=True),
    )
    search = ("segment__serial", "from_position", "to_position", "reason")
    time = "moved_at"
    fleet = "segment__fleet"

    def rows(self) -> QuerySet[Any]:
        return Move.objects.all()
