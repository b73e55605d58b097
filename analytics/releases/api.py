from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.releases.documents import ReleaseStateDocument, release_state
from analytics.releases.listings import Releases
from analytics.releases.reviews import review_release_flags
from analytics.releases.services import release_segment
from process.people.sign_in import sign
from process.rules.roles import May
from process.travelers.api.segments import SegmentEndpoint
from process.web.lists import ListEndpoint
from process.web.replies import document_reply
from process.web.serializers import Body, Reason, Text


class NewRelease(Body):
    password = Text(trim_whitespace=False, help_text="Your own, again.")
    waivers = serializers.DictField(child=Text(), required=False, help_text="A reason for `witness`, `margin` or both.")
    note = Text(required=False, allow_blank=True)


class ReleaseList(ListEndpoint):
    """Every release. `?state=review` gives those that something has undermined since."""

    listing = Releases()
    fleet_aware = True


class SegmentRelease(SegmentEndpoint):
    """What a release needs and how it stands. POST releases; a 409 `release_refused` lists each unmet rule."""

    permission = May.RELEASE_SEGMENTS
    other_problems = (429,)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method == "POST":
            self.given = self.body(NewRelease)
            self.signature = sign(request, self.given.pop("password"))

    @extend_schema(responses=document_reply(ReleaseStateDocument))
    def get(self, request: Request, serial: str) -> Response:
        return Response(release_state(self.history(), self.actor))

    @extend_schema(request=NewRelease, responses={201: document_reply(ReleaseStateDocument)})
    def post(self, request: Request, serial: str) -> Response:
        release_segment(segment=self.serial, signature=self.signature, **self.given, actor=self.actor)
        return Response(release_state(self.history(), self.actor), status=201)


class ReleaseReview(SegmentEndpoint):
    """Close a released segment's open flags with what you found. To take it back, raise a nonconformance."""

    permission = May.RELEASE_SEGMENTS

    @extend_schema(request=Reason, responses={201: document_reply(ReleaseStateDocument)})
    def post(self, request: Request, serial: str) -> Response:
        review_release_flags(segment=self.segment, **self.body(Reason), actor=self.actor)
        return Response(release_state(self.history(), self.actor), status=201)
