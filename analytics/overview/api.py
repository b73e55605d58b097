from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.control.fields import recipe_fields
from analytics.overview.action_items import ITEM_KINDS
from analytics.overview.mirror import Mirror, choose_field, load_mirror
from analytics.overview.pace import Pace, load_pace
from analytics.overview.today import SHOWN_OF_EACH, SHOWN_OF_ONE, Overview, load_today
from process.fleets.api import FleetEndpoint
from process.ledger.transactions import reading
from process.web.api import Endpoint
from process.web.replies import dataclass_reply

_KIND = f"Only this kind, with up to {SHOWN_OF_ONE:,} matters in place of {SHOWN_OF_EACH}."


class Today(Endpoint):
    """What needs an engineer, and each fleet's margins. A limited token gets only what belongs to its fleets."""

    fleet_aware = True

    @extend_schema(
        parameters=[OpenApiParameter("kind", str, enum=list(ITEM_KINDS), description=_KIND)],
        responses=dataclass_reply(Overview, "Today"),
    )
    def get(self, request: Request) -> Response:
        self.refuse_other_parameters("kind")
        return Response(load_today(self.actor, request.query_params, self.fleet_keys))


class FleetMap(FleetEndpoint):
    """Every position of a fleet and every segment, with its progress and holds."""

    @extend_schema(
        parameters=[OpenApiParameter("field", str, description="A numeric field of the recipe, to fill `values`.")],
        responses=dataclass_reply(Mirror, "Map"),
    )
    def get(self, request: Request, code: str) -> Response:
        self.refuse_other_parameters("field")
        with reading():
            fleet, key = self.fleet, request.query_params.get("field")
            mirror, _ = load_mirror(fleet, choose_field(recipe_fields(fleet), key) if key else None)
        return Response(mirror)


class FleetPace(FleetEndpoint):
    """Segments finished in each week, and the time that they spend at each step."""

    @extend_schema(responses=dataclass_reply(Pace, "Fleet"))
    def get(self, request: Request, code: str) -> Response:
        with reading():
            return Response(load_pace(self.fleet))
