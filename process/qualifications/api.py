from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from process.ledger.coded import find
from process.people.models import User
from process.qualifications import services
from process.qualifications.listings import Qualifications
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Code, Day, Reason


class NewQualification(Body):
    user = Code(help_text="A username.")
    step = Code(help_text="The key of a step in a published recipe.")
    expires_on = Day(help_text="The last day on which it holds, in the site's zone.")
    valid_from = Day(required=False, allow_null=True, help_text="The default is today.")


class QualificationList(ListEndpoint):
    """Who may do which step, and until when."""

    listing = Qualifications()
    permission = May.GRANT_QUALIFICATIONS

    @extend_schema(request=NewQualification, responses={201: row_reply(Qualifications)})
    def post(self, request: Request) -> Response:
        body = self.body(NewQualification)
        user = find(User, body.pop("user"), field="user")
        granted = services.grant_qualification(user=user, **body, actor=self.actor)
        return Response(self.listing.one(granted.pk), status=201)


class RevokeQualification(Endpoint):
    """Revoke a qualification from now on, with the person's other unexpired ones for the same step."""

    permission = May.GRANT_QUALIFICATIONS

    @extend_schema(request=Reason, responses=row_reply(Qualifications))
    def post(self, request: Request, id: int) -> Response:
        qualification = services.find_qualification(id)
        services.revoke_qualification(qualification=qualification, **self.body(Reason), actor=self.actor)
        return Response(Qualifications().one(id))
