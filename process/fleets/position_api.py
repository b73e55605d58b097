from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from process.fleets.api import FleetEndpoint
from process.fleets.documents import StoredLayoutDocument
from process.fleets.imported_layouts import import_layout
from process.fleets.layouts import MOST_POSITIONS
from process.fleets.listings import Moves
from process.fleets.models import Segment
from process.fleets.position_history import PositionHistory, position_history
from process.fleets.positions import move_segment
from process.ledger.coded import find
from process.ledger.transactions import reading
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import dataclass_reply, document_reply, page_reply
from process.web.serializers import Body, Code, Number, Reason


class NewMove(Reason):
    position = Code(allow_null=True, help_text="Null makes the segment a spare.")
    replaces = Code(required=False, allow_null=True, help_text="The serial of the segment that is there, if one is.")


class SegmentMove(Endpoint):
    """Change a segment's position. A segment that it replaces takes its old place, or becomes a spare."""

    permission = May.MANAGE_FLEETS
    fleet_aware = True

    @extend_schema(request=NewMove, responses={201: page_reply(Moves)})
    def post(self, request: Request, serial: str) -> Response:
        segment = find(self.visible(Segment.objects.all()), serial)
        moves = move_segment(segment=segment, **self.body(NewMove), actor=self.actor)
        return Response({"results": [Moves().one(move.pk) for move in moves], "next": None}, status=201)


class MoveList(ListEndpoint):
    """Changes of position. A null position is among the spares."""

    listing = Moves()
    fleet_aware = True


class PositionDetail(FleetEndpoint):
    """Every segment that has been at a position."""

    @extend_schema(responses=dataclass_reply(PositionHistory, ""))
    def get(self, request: Request, code: str, position: str) -> Response:
        with reading():
            return Response(position_history(self.fleet, position))


class LayoutPlace(Body):
    position = Code()
    x_mm = Number()
    y_mm = Number()


class NewLayout(Body):
    positions = serializers.ListField(child=LayoutPlace(), min_length=2, max_length=MOST_POSITIONS)


class FleetLayout(FleetEndpoint):
    """Give the centre of each position. The map uses the newest layout, and no segment moves."""

    permission = May.MANAGE_FLEETS

    @extend_schema(request=NewLayout, responses={201: document_reply(StoredLayoutDocument)})
    def post(self, request: Request, code: str) -> Response:
        layout = import_layout(fleet=self.fleet, rows=self.body(NewLayout)["positions"], actor=self.actor)
        stored = StoredLayoutDocument(fleet=layout.fleet.code, positions=len(layout.places), pitch_mm=layout.pitch_mm)
        return Response(stored, status=201)
