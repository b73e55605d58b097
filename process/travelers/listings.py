from dataclasses import replace
from datetime import datetime
from typing import Any, ClassVar

from django.db.models import QuerySet

from process.fleets.models import Segment
from process.recipes.processes import process_names
from process.supplies.listings import mixes_with_state
from process.supplies.states import MixState
from process.travelers.mix_processes import process_of_mix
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


class Mixes(Listing):
    """Mixes. `recipe_version` is the one that judged the ratio: the mix's own if `names_version`."""

    name = "Mix"
    columns = (
        Column("code", "Mix", link=("mix",)),
        Column("lot", "Lot", source="lot__code", filter="lot__key", link=("lot",)),
        Column("base_g", "Base, g", float),
        Column("accelerator_g", "Accelerator, g", float),
        Column("mixed_at", "Mixed", datetime),
        Column("usable_until", type=datetime),
        Column("in_ratio", type=bool),
        Column("state", "State", filter=True, choices=MixState.values, tag=True),
        Column("recipe", source="recipe__code"),
        Column("recipe_version", type=int, source="recipe__version"),
        Column("names_version", type=bool),
        Column("process", "Process", filter=True),
        Column("by", "By", source="by__username", filter="by__key"),
        Column("entered_at", type=datetime),
        Column("simulated", "Data", bool, tag=True),
    )
    search = ("code", "lot__code")
    time = "mixed_at"
    ordering = "-mixed_at"

    def rows(self) -> QuerySet[Any]:
        return mixes_with_state().annotate(process=process_of_mix(process_names()))
