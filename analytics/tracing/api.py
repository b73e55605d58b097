from collections.abc import Mapping
from typing import Annotated, Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.tracing.documents import TraceHoldsReplyDocument, TraceTotals
from analytics.tracing.listings import TouchedCoupons, TouchedSegments
from analytics.tracing.models import TraceKind
from analytics.tracing.reach import totals
from analytics.tracing.services import REASON_LENGTH, hold_touched
from analytics.tracing.traces import PARAMETERS, Trace, find_trace
from process.fleets.models import Fleet
from process.ledger.transactions import reading
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import document_reply, page_reply, row_reply
from process.web.serializers import Body, Code, Text

_SINCE, _UNTIL = "A date or an ISO 8601 time.", "A date, which is included, or an ISO 8601 time."
_PARAMETERS = [
    OpenApiParameter("kind", str, required=True, enum=TraceKind.values),
    OpenApiParameter("code", str, required=True, description="For a person, the username."),
    OpenApiParameter("since", str, description=_SINCE),
    OpenApiParameter("until", str, description=_UNTIL),
    OpenApiParameter("fleet", str),
]


class TraceReplyDocument(TraceTotals):
    """A trace's totals, and a page of its segments."""

    kind: str
    code: str
    results: list[Annotated[Mapping[str, Any], row_reply(TouchedSegments)]]
    next: str | None


class NewTraceHolds(Body):
    kind = serializers.ChoiceField(TraceKind.values)
    code = Code()
    since = Code(required=False, help_text=_SINCE)
    until = Code(required=False, help_text=_UNTIL)
    fleet = Code(required=False)
    reason = Text(max_length=REASON_LENGTH)
    seen = Code(required=False, help_text="From the trace. If it now reaches other segments, the answer is a 409.")


class TraceEndpoint(Endpoint):
    fleet_aware = True

    def find_trace(self, asked: Mapping[str, Any]) -> Trace:
        return find_trace(asked, None if self.fleet_keys is None else self.visible(Fleet.objects.all(), ""))


class TraceList(TraceEndpoint, ListEndpoint):
    own_parameters = PARAMETERS
    listing: Any

    def get(self, request: Request, **_: Any) -> Response:
        self.listing = type(self.listing)(self.find_trace(request.query_params))
        return super().get(request)


class TracedSegments(TraceList):
    """What a lot, mix, instrument or person touched: the totals, and a page of the segments with their pads."""

    listing = TouchedSegments()

    @extend_schema(parameters=_PARAMETERS, responses=document_reply(TraceReplyDocument))
    def get(self, request: Request, **_: Any) -> Response:
        with reading():
            page, trace = super().get(request).data, self.listing.trace
            return Response({"kind": trace.kind, "code": str(trace.subject), **totals(trace), **page})


class TracedCoupons(TraceList):
    """The coupons that it touched, and, marked `witness`, the others of the mixes under the touched pads."""

    listing = TouchedCoupons()

    @extend_schema(parameters=_PARAMETERS, responses=page_reply(TouchedCoupons))
    def get(self, request: Request, **_: Any) -> Response:
        return super().get(request)


class TraceHolds(TraceEndpoint):
    """Hold every segment of a trace, all or none. The answer is 200 if none needed a new nonconformance."""

    permission = May.RAISE_NONCONFORMANCES

    @extend_schema(request=NewTraceHolds, responses=dict.fromkeys((200, 201), document_reply(TraceHoldsReplyDocument)))
    def post(self, request: Request) -> Response:
        body = self.body(NewTraceHolds)
        done = hold_touched(trace=self.find_trace(body), reason=body["reason"], seen=body.get("seen"), actor=self.actor)
        return Response(done, status=201 if done["held"] else 200)
