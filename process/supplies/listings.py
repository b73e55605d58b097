"""Lists of supplies. Each row's `state` is judged against the clock when it is read."""

from datetime import date, datetime
from typing import Any

from django.db.models import Case, QuerySet, Value, When
from django.utils import timezone

from process.supplies.models import Calibration, Instrument, Lot, LotMaterial, Mix
from process.supplies.states import InstrumentState, LotState, MixState
from process.web.listing import Column, Listing


class Lots(Listing):
    name = "Lot"
    columns = (
        Column("code", "Lot", link=("lot",)),
        Column("material", "Material", filter=True, choices=LotMaterial.values),
        Column("product", "Product"),
        Column("description", "Description"),
        Column("expires_on", "Good through", date),
        Column("state", "State", filter=True, choices=LotState.values, tag=True),
        Column("quarantined", type=bool),
        Column("quarantine_reason"),
        Column("simulated", "Data", bool, tag=True),
    )
    search = ("code", "product", "description")

    def rows(self) -> QuerySet[Any]:
        return Lot.objects.annotate(
            state=Case(
                When(quarantined=True, then=Value(LotState.QUARANTINED)),
                When(expires_on__lt=timezone.localdate(), then=Value(LotState.EXPIRED)),
                default=Value(LotState.USABLE),
            )
        )


class Instruments(Listing):
    name = "Instrument"
    columns = (
        Column("code", "Instrument", link=("instrument",)),
        Column("kind", "Kind", filter=True),
        Column("description", "Description"),
        Column("calibrated_until", "Calibrated through", date),
        Column("state", "State", filter=True, choices=InstrumentState.values, tag=True),
        Column("simulated", "Data", bool, tag=True),
    )
    search = ("code", "kind", "description")
    ordering = "key"

    def rows(self) -> QuerySet[Any]:
        overdue = When(calibrated_until__lt=timezone.localdate(), then=Value(InstrumentState.OVERDUE))
        return Instrument.objects.annotate(state=Case(overdue, default=Value(InstrumentState.USABLE)))


class Calibrations(Listing):
    name = "Calibration"
    columns = (
        Column("instrument", source="instrument__code"),
        Column("calibrated_until", type=date),
        Column("note"),
        Column("by", source="by__username"),
        Column("entered_at", type=datetime),
    )
    search = ("note", "by__username")

    def rows(self) -> QuerySet[Any]:
        return Calibration.objects.all()


def mixes_with_state() -> QuerySet[Any]:
    """Every mix, with its `state` now."""
    return Mix.objects.annotate(
        state=Case(
            When(rejected=True, then=Value(MixState.REJECTED)),
            When(lot__quarantined=True, then=Value(MixState.QUARANTINED)),
            When(in_ratio=False, then=Value(MixState.OFF_RATIO)),
            When(usable_until__lt=timezone.now(), then=Value(MixState.EXPIRED)),
            When(lot__expires_on__lt=timezone.localdate(), then=Value(MixState.EXPIRED)),
            default=Value(MixState.USABLE),
        )
    )
