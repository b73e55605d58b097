from typing import cast

from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from process.fleets.models import Fleet, Segment
from process.ledger.coded import find
from process.rules.roles import May
from process.travelers.documents import TravelerDocument, traveler_document
from process.travelers.history import History, load_history
from process.travelers.listings import Segments
from process.travelers.services.segments import MOST_AT_ONCE, SegmentEntry, correct_grit, start_segments
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import document_reply, page_reply, row_reply
from process.web.serializers import Body, Code, Number, Reason


class SegmentEndpoint(Endpoint):
    """The base of a route under `segments/{serial}/`. Outside a token's fleets, a segment is not found."""

    fleet_aware = True

    @property
    def segment(self) -> Segment:
        return self.find_visible(Segment, self.kwargs["serial"])

    @property
    def serial(self) -> str:
        """The serial to give a service, which looks the segment up itself. A limited token is checked first."""
        return self.kwargs["serial"] if self.fleet_keys is None else self.segment.serial

    def history(self) -> History:
        return load_history(self.serial)


class NewSegment(Body):
    serial = Code()
    fleet = Code()
    final_grit_um = Number(help_text="The mean grain size of the last grinding.")
    position = Code(
        required=False, allow_null=True, allow_blank=True, help_text="Such as A1. Leave it out for a spare."
    )


class GritCorrection(Reason):
    final_grit_um = Number()


class SegmentList(ListEndpoint):
    """Segments. POST takes one, or a list that is stored all or none, and gives each its pads and traveler."""

    listing = Segments()
    permission = May.MANAGE_FLEETS
    fleet_aware = True

    @extend_schema(
        request=PolymorphicProxySerializer("NewSegments", [NewSegment, NewSegment(many=True)], None, many=False),
        responses={
            201: PolymorphicProxySerializer("StartedSegments", [row_reply(Segments), page_reply(Segments)], None)
        },
    )
    def post(self, request: Request) -> Response:
        rows = cast("list[SegmentEntry]", self.bodies(NewSegment, most=MOST_AT_ONCE))
        if self.fleet_keys is not None:
            for code in {row["fleet"] for row in rows}:
                find(self.visible(Fleet.objects.all(), ""), code, field="fleet")
        ids = [segment.pk for segment in start_segments(rows=rows, actor=self.actor)]
        shown = self.listing.values(self.listing.rows().filter(pk__in=ids).order_by("pk"))
        return Response({"results": shown, "next": None} if isinstance(request.data, list) else shown[0], status=201)


class SegmentDetail(SegmentEndpoint):
    """One segment. PATCH corrects its final grit, and judges its etch depths again."""

    permission = May.MANAGE_FLEETS

    @extend_schema(responses=row_reply(Segments))
    def get(self, request: Request, serial: str) -> Response:
        return Response(Segments().one(self.segment.pk))

    @extend_schema(request=GritCorrection, responses=row_reply(Segments))
    def patch(self, request: Request, serial: str) -> Response:
        segment = correct_grit(segment=self.serial, **self.body(GritCorrection), actor=self.actor)
        return Response(Segments().one(segment.pk))


class TravelerDetail(SegmentEndpoint):
    """A segment's steps, and every record and measurement, corrected ones too."""

    @extend_schema(responses=document_reply(TravelerDocument))
    def get(self, request: Request, serial: str) -> Response:
        return Response(traveler_document(self.history()))
