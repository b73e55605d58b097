from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.control import documents, replies, services
from analytics.control.charts import KINDS, load_charts
from analytics.control.drivers import Driver, strength_drivers
from analytics.control.fields import find_field
from analytics.control.listings import Signals
from process.fleets.models import Fleet
from process.ledger.transactions import reading
from process.rules.errors import Invalid
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.serializers import Code, Reason


class ControlEndpoint(Endpoint):
    fleet_aware = True

    @property
    def fleet(self) -> Fleet:
        return self.find_visible(Fleet, self.kwargs["code"], "")


class ChartList(ControlEndpoint):
    """What a fleet has charts of, and which of them signal."""

    @extend_schema(responses=replies.ChartIndexReply)
    def get(self, request: Request, code: str) -> Response:
        return Response({"results": documents.chart_index(self.fleet), "next": None})


class ChartDetail(ControlEndpoint):
    """A field's control chart, with its capability and histogram. The points are in the order of the work."""

    @extend_schema(
        parameters=[OpenApiParameter("chart", str, enum=list(KINDS), default="individuals")],
        responses=replies.ChartReply,
    )
    def get(self, request: Request, code: str, field: str) -> Response:
        self.refuse_other_parameters("chart")
        if (kind := request.query_params.get("chart", "individuals")) not in KINDS:
            raise Invalid(f"Give one of {', '.join(KINDS)}.", field="chart")
        fleet = self.fleet
        with reading():
            return Response(documents.chart_document(load_charts(fleet, find_field(fleet, field)), kind))


class NewBaseline(Reason):
    first = Code(required=False, help_text="The first point's segment, mix or coupon. The default is the chart's.")
    last = Code(required=False)


class BaselineOf(ControlEndpoint):
    """Freeze a chart's limits at those of a run of its points."""

    permission = May.FREEZE_BASELINES

    @extend_schema(request=NewBaseline, responses={201: replies.BaselineReply})
    def post(self, request: Request, code: str, field: str) -> Response:
        frozen = services.freeze_baseline(fleet=self.fleet, field=field, **self.body(NewBaseline), actor=self.actor)
        return Response(documents.baseline_document(frozen), status=201)


class BaselineLift(ControlEndpoint):
    """Lift a frozen baseline, so that the limits use all the points again."""

    permission = May.FREEZE_BASELINES

    @extend_schema(request=Reason, responses={204: None})
    def post(self, request: Request, code: str, field: str) -> Response:
        services.lift_baseline(fleet=self.fleet, field=field, **self.body(Reason), actor=self.actor)
        return Response(status=204)


class SignalList(ListEndpoint):
    """The signals that the background search has found, each with the limits of that moment."""

    listing = Signals()
    fleet_aware = True


class DriversOf(ControlEndpoint):
    """Coupon strength against each factor of the process, for each population."""

    @extend_schema(responses=replies.DriversReply)
    def get(self, request: Request, code: str) -> Response:
        fleet = self.fleet
        populations = [
            {
                **dict(zip(("load", "geometry"), each.field.population or (), strict=True)),
                "coupons": len(each.serials),
                "mixes": each.mixes,
                "cautions": each.cautions,
                "factors": [_factor_document(driver) for driver in each.drivers],
            }
            for each in strength_drivers(fleet)
        ]
        return Response({"fleet": fleet.code, "simulated": fleet.simulated, "populations": populations})


def _factor_document(driver: Driver) -> dict[str, Any]:
    effect = driver.effect
    return {
        "factor": driver.factor.key,
        "label": driver.factor.label,
        "unit": driver.factor.unit,
        "sentence": driver.sentence,
        **{name: getattr(effect, name) for name in ("verdict", "mixes", "coupons", "p_value", "group", "span")},
        "effect_mpa": effect.effect,
        "low_mpa": effect.low,
        "high_mpa": effect.high,
        "warnings": effect.warnings,
        "groups": [
            {
                "name": group.name,
                "mixes": group.mixes,
                "coupons": group.coupons,
                "mean_mpa": group.mean,
                "effect_mpa": group.difference,
                "low_mpa": group.low,
                "high_mpa": group.high,
            }
            for group in effect.groups
        ],
    }
