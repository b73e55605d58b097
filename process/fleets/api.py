from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from process.fleets import services
from process.fleets.listings import Fleets, PadPatterns
from process.fleets.models import MOST_SEGMENTS, Fleet, Pad, PadKind
from process.fleets.patterns import add_pattern
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Code, Number, Text, WholeNumber


class FleetEndpoint(Endpoint):
    """The base of a route under `fleets/{code}/`. Outside a token's fleets, a fleet is not found."""

    fleet_aware = True

    @property
    def fleet(self) -> Fleet:
        return self.find_visible(Fleet, self.kwargs["code"], "", related=("pad_pattern",))


class FleetChange(Body):
    name = Text(max_length=200)
    installed_segments = WholeNumber(min_value=1, max_value=MOST_SEGMENTS, help_text="Without spares.")
    recipe = Code(required=False, help_text="A published recipe's code. The default is `pad-bonding`.")


class NewFleet(FleetChange):
    code = Code()
    pad_pattern = Code(help_text="`whiffletree-27`, `whiffletree-18`, or one of your own.")


class FleetList(ListEndpoint):
    """Fleets. A token that is limited to fleets cannot add one."""

    listing = Fleets()
    permission = May.MANAGE_FLEETS
    fleet_aware = True

    @extend_schema(request=NewFleet, responses={201: row_reply(Fleets)})
    def post(self, request: Request) -> Response:
        self.require_every_fleet()
        fleet = services.add_fleet(**self.body(NewFleet), actor=self.actor)
        return Response(self.listing.one(fleet.pk), status=201)


class FleetDetail(FleetEndpoint):
    """One fleet. A change of its pad count recomputes its limits."""

    permission = May.MANAGE_FLEETS

    @extend_schema(responses=row_reply(Fleets))
    def get(self, request: Request, code: str) -> Response:
        return Response(Fleets().one(self.fleet.pk))

    @extend_schema(request=FleetChange, responses=row_reply(Fleets))
    def patch(self, request: Request, code: str) -> Response:
        fleet = services.change_fleet(fleet=self.fleet, **self.body(FleetChange, partial=True), actor=self.actor)
        return Response(Fleets().one(fleet.pk))


class PadSite(Body):
    name = Code()
    kind = serializers.ChoiceField(PadKind.values, default=PadKind.AXIAL.value)
    x_mm = Number()
    y_mm = Number()
    diameter_mm = Number()


class NewPadPattern(Body):
    code = Code()
    name = Text(max_length=200, required=False, allow_blank=True)
    pads = PadSite(many=True)


class PadPatternList(ListEndpoint):
    """Pad patterns. A pattern never changes."""

    listing = PadPatterns()
    permission = May.MANAGE_FLEETS

    @extend_schema(request=NewPadPattern, responses={201: row_reply(PadPatterns)})
    def post(self, request: Request) -> Response:
        body = self.body(NewPadPattern)
        pads = [Pad(**site) for site in body.pop("pads")]
        pattern = add_pattern(**body, pads=pads, actor=self.actor)
        return Response(self.listing.one(pattern.pk), status=201)
