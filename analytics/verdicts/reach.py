"""What rests on some mixes, so that a page can say what a decision will touch before it is made."""

from typing import NamedTuple, Self

from django.db.models import Count, QuerySet

from process.fleets.models import Fleet
from process.supplies.models import Mix
from process.travelers.models import Record
from process.travelers.pad_work import bonds
from process.travelers.states import TravelerStatus


class ReachedSegment(NamedTuple):
    serial: str
    status: str
    pads: int


class Reach(NamedTuple):
    """The segments of one fleet that have pads of some mixes, and how many such segments other fleets have."""

    segments: list[ReachedSegment]
    elsewhere: int

    @classmethod
    def of(cls, fleet: Fleet, mixes: QuerySet[Mix]) -> Self:
        records = Record.objects.filter(mix__in=mixes).exclude(traveler__status=TravelerStatus.SCRAPPED)
        rows = bonds().filter(record__in=records).order_by("traveler")
        by_segment = rows.values_list("traveler__segment__fleet", "traveler__segment__serial", "traveler__status")
        counted = list(by_segment.annotate(pads=Count("pad", distinct=True)))
        own = [ReachedSegment(*segment) for fleet_id, *segment in counted if fleet_id == fleet.pk]
        return cls(own, len(counted) - len(own))

    @property
    def released(self) -> int:
        return sum(segment.status == TravelerStatus.RELEASED for segment in self.segments)
