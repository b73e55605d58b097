"""A fleet's segments in their places, each with its state and, if asked, its values of one field."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Avg, Count, F, Max, Min, Q

from analytics.control.fields import ChartedField
from analytics.control.series import current_numbers
from analytics.limits.current import limits_by_fleet
from analytics.releases.readiness import assess
from process.fleets.layouts import Layout, layout_of
from process.fleets.models import Fleet
from process.quality.models import Nonconformance
from process.rules.errors import Invalid
from process.rules.inputs import fold
from process.travelers.flags import open_flags
from process.travelers.models import Traveler
from process.travelers.states import TravelerStatus


@dataclass
class ValueSpread:
    """A segment's values that count now. `outside` is how many of them are outside the recipe's window."""

    schema_name = "MapValues"

    count: int
    mean: float
    min: float
    max: float
    outside: int


@dataclass
class MappedSegment:
    """A segment on the map. `step` is the first that is not done, if any. `values` is null with none to show.

    It is `ready` if it is finished, needs no waiver and is in no doubt, and `under_review` if its release is flagged.
    """

    schema_name = "MapSegment"

    serial: str
    position: str | None
    status: str
    step: str
    open_nonconformances: int
    closed_nonconformances: int
    values: ValueSpread | None
    ready: bool
    under_review: bool


@dataclass
class Place:
    """A position. Its centre is in pitches, the distance between neighbours, with y upward. It may be empty."""

    position: str
    x: float
    y: float
    segment: MappedSegment | None


@dataclass
class Mirror:
    """A fleet's map. `layout` is imported, tmt, elt or honeycomb. The layout lacks the `unmapped` positions."""

    fleet: str
    simulated: bool
    layout: str
    turn_deg: float
    field: str | None
    unit: str | None
    places: tuple[Place, ...]
    spares: tuple[MappedSegment, ...]
    unmapped: tuple[MappedSegment, ...]

    @property
    def segments(self) -> list[MappedSegment]:
        return [*(place.segment for place in self.places if place.segment), *self.spares, *self.unmapped]


def choose_field(fields: dict[str, ChartedField], key: str) -> ChartedField:
    if fold(key) not in fields:
        raise Invalid(f"Give one of {', '.join(fields)}.", field="field")
    return fields[fold(key)]


def load_mirror(fleet: Fleet, field: ChartedField | None = None) -> tuple[Mirror, Layout]:
    values = _values(fleet, field) if field else {}
    raised = Nonconformance.objects.filter(segment__fleet=fleet).values_list("segment")
    holds = {pk: (every - closed, closed) for pk, every, closed in raised.annotate(Count("pk"), Count("disposition"))}
    rows: Any = fleet.segments.order_by("pk").values_list(
        "pk", "traveler", "serial", "position", "traveler__status", "traveler__step"
    )
    finished = Traveler.objects.filter(segment__fleet=fleet, status=TravelerStatus.FINISHED)
    readiness = assess(finished, limits_by_fleet(fleet.key))
    ready = {pk for pk, own in readiness.items() if not (own.unmet or own.doubts)}
    flagged = set(open_flags(fleet).values_list("release__traveler", flat=True))
    segments = [
        MappedSegment(
            serial,
            position,
            status,
            step,
            *holds.get(pk, (0, 0)),
            values.get(traveler),
            ready=traveler in ready,
            under_review=traveler in flagged,
        )
        for pk, traveler, serial, position, status, step in rows
    ]
    placed = {segment.position: segment for segment in segments if segment.position}
    layout = layout_of(fleet, list(placed))
    mirror = Mirror(
        fleet=fleet.code,
        simulated=fleet.simulated,
        layout=layout.kind,
        turn_deg=layout.turn_deg,
        field=field.key if field else None,
        unit=field.unit if field else None,
        places=tuple(Place(name, x, y, placed.get(name)) for name, (x, y) in layout.places.items()),
        spares=tuple(segment for segment in segments if not segment.position),
        unmapped=tuple(segment for name, segment in placed.items() if name not in layout.places),
    )
    return mirror, layout


def _values(fleet: Fleet, field: ChartedField) -> dict[int, ValueSpread]:
    # By the bounds, which the index holds, and not by `outcome`, which would cost a read of every row.
    outside = Count("number", filter=Q(number__lt=F("low")) | Q(number__gt=F("high")))
    rows: Any = current_numbers(fleet, field).values_list("traveler")
    rows = rows.annotate(count=Count("*"), mean=Avg("number"), min=Min("number"), max=Max("number"), outside=outside)
    return {row[0]: ValueSpread(*row[1:]) for row in rows}
