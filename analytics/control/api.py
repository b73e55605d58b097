from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.control import documents, services
from analytics.control.charts import choose_chart, load_charts
from analytics.control.fields import find_field
from analytics.control.listings import SignalListing
from analytics.control.models import ChartKind
from process.fleets.api import FleetEndpoint
from process.ledger.transactions import reading
from process.rules.roles import May
from process.web.lists import ListEndpoint
from process.web.replies import document_reply
from process.web.serializers import Code, Reason


class ChartListEndpoint(FleetEndpoint):
    """What a fleet has charts of, and which of them signal."""

    @extend_schema(responses=document_reply(documents.ChartIndexDocument))
    def get(self, request: Request, code: str) -> Response:
        return Response(documents.chart_index_document(self.fleet))


class ChartEndpoint(FleetEndpoint):
    """A field's control chart, with its capability and histogram. The points are in the order of the work."""

    @extend_schema(
        parameters=[OpenApiParameter("chart", str, enum=ChartKind.values, default=ChartKind.INDIVIDUALS.value)],
        responses=document_reply(documents.ChartDocument),
    )
    def get(self, request: Request, code: str, field: str) -> Response:
        self.refuse_other_parameters("chart")
        kind = choose_chart(request.query_params.get("chart"), list(ChartKind))
        fleet = self.fleet
        with reading():
            charts = load_charts(fleet, find_field(fleet, field))
        return Response(documents.chart_document(charts, kind))


class NewBaseline(Reason):
    first = Code(required=False, help_text="The first point's segment, mix or coupon. The default is the chart's.")
    last = Code(required=False)


class BaselineEndpoint(FleetEndpoint):
    """Freeze a chart's limits at those of a run of its points."""

    permission = May.FREEZE_BASELINES

    @extend_schema(request=NewBaseline, responses={201: document_reply(documents.BaselineDocument)})
    def post(self, request: Request, code: str, field: str) -> Response:
        frozen = services.freeze_baseline(fleet=self.fleet, field=field, **self.body(NewBaseline), actor=self.actor)
        return Response(documents.baseline_document(frozen), status=201)


class BaselineLiftEndpoint(FleetEndpoint):
    """Lift a frozen baseline, so that the limits use all the points again."""

    permission = May.FREEZE_BASELINES

    @extend_schema(request=Reason, responses={204: None})
    def post(self, request: Request, code: str, field: str) -> Response:
        services.lift_baseline(fleet=self.fleet, field=field, **self.body(Reason), actor=self.actor)
        return Response(status=204)


class SignalListEndpoint(ListEndpoint):
    """The signals that the background search has found, each with the limits of that moment."""

    listing = SignalListing()
    fleet_aware = True


class DriversEndpoint(FleetEndpoint):
    """Coupon strength against each factor of the process, for each population."""

    @extend_schema(responses=document_reply(documents.DriversDocument))
    def get(self, request: Request, code: str) -> Response:
        return Response(documents.drivers_document(self.fleet))
