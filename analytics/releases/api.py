from typing import Annotated, Any, TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.releases.documents import ReleaseStateDocument, release_state
from analytics.releases.listings import Releases
from analytics.releases.reviews import (
    MOST_SEGMENTS,
    FlagCauseDocument,
    open_causes,
    review_release_flags,
    review_releases,
)
from analytics.releases.services import release_segment
from process.fleets.api import FleetEndpoint
from process.people.sign_in import sign
from process.rules.roles import May
from process.travelers.api.segments import SegmentEndpoint
from process.web.lists import ListEndpoint
from process.web.replies import document_reply
from process.web.serializers import Body, Code, Reason, Text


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


class NewReleaseReviews(Body):
    finding = Text(help_text="Why the releases still stand, or what was done.")
    cause = Text(required=False, max_length=100, help_text="A flag's `cause`, such as `margin`, or its first word.")
    segments = serializers.ListField(child=Code(), required=False, min_length=1, max_length=MOST_SEGMENTS)


class OpenFlagCausesDocument(TypedDict):
    causes: list[FlagCauseDocument]


class ClosedFlagsDocument(TypedDict):
    flags: Annotated[list[int], "The ids of the flags that were closed."]
    segments: list[str]


class FleetReleaseReviews(FleetEndpoint):
    """The fleet's open flags, by cause. POST closes those of one `cause` or of some `segments`, in one action.

    A release that was made under an open doubt stays under review until that doubt is closed.
    """

    permission = May.RELEASE_SEGMENTS

    @extend_schema(responses=document_reply(OpenFlagCausesDocument))
    def get(self, request: Request, code: str) -> Response:
        return Response({"causes": open_causes(self.fleet)})

    @extend_schema(request=NewReleaseReviews, responses={201: document_reply(ClosedFlagsDocument)})
    def post(self, request: Request, code: str) -> Response:
        flags = review_releases(fleet=self.fleet, **self.body(NewReleaseReviews), actor=self.actor)
        serials = dict.fromkeys(flag.release.traveler.segment.serial for flag in flags)
        return Response({"flags": [flag.pk for flag in flags], "segments": list(serials)}, status=201)
