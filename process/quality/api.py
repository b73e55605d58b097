from django.db.models import Model
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from process.attachments.api import SubjectFiles
from process.fleets.models import Segment
from process.fleets.patterns import MOST_PADS
from process.ledger.coded import find
from process.quality.listings import Nonconformances
from process.quality.models import Decision, Nonconformance
from process.quality.services import find_nonconformance, give_disposition, raise_nonconformance
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Boolean, Code, Reason, Text


class NewNonconformance(Body):
    segment = Code()
    description = Text()
    step = Code(required=False, allow_blank=True)
    pads = serializers.ListField(child=Code(), required=False, max_length=MOST_PADS)


class NewDisposition(Reason):
    decision = serializers.ChoiceField(Decision.values)
    step = Code(required=False, allow_blank=True, help_text="For rework: the step to start again from.")
    pads = serializers.ListField(
        child=Code(), required=False, max_length=MOST_PADS, help_text="For rework. The default is the nonconformance's."
    )
    accept_rest = Boolean(required=False, help_text="Use as they are those of its pads that are not reworked.")


class NonconformanceList(ListEndpoint):
    """Nonconformances. POST raises one, which holds its segment."""

    listing = Nonconformances()
    permission = May.RAISE_NONCONFORMANCES
    fleet_aware = True

    @extend_schema(request=NewNonconformance, responses={201: row_reply(Nonconformances)})
    def post(self, request: Request) -> Response:
        body = self.body(NewNonconformance)
        body["segment"] = find(self.visible(Segment.objects.all()), body["segment"], field="segment")
        return Response(self.listing.one(raise_nonconformance(**body, actor=self.actor).pk), status=201)


class NonconformanceEndpoint(Endpoint):
    fleet_aware = True

    @property
    def nonconformance(self) -> Nonconformance:
        return find_nonconformance(self.kwargs["id"], self.visible(Nonconformance.objects.all(), "segment__fleet"))


class NonconformanceDetail(NonconformanceEndpoint):
    """One nonconformance, with its disposition if it has one."""

    @extend_schema(responses=row_reply(Nonconformances))
    def get(self, request: Request, id: int) -> Response:
        return Response(Nonconformances().one(self.nonconformance.pk))


class DispositionOf(NonconformanceEndpoint):
    """Close a nonconformance: use as is, rework or scrap."""

    permission = May.GIVE_DISPOSITIONS

    @extend_schema(request=NewDisposition, responses={201: row_reply(Nonconformances)})
    def post(self, request: Request, id: int) -> Response:
        give_disposition(nonconformance=self.nonconformance, **self.body(NewDisposition), actor=self.actor)
        return Response(Nonconformances().one(id), status=201)


class NonconformanceFiles(NonconformanceEndpoint, SubjectFiles):
    """A nonconformance's photos and files."""

    def subject(self, id: int) -> tuple[Model, Model]:
        found = self.nonconformance
        return found, found.segment.fleet
