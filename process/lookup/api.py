from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from process.lookup.documents import LabelPageDocument, MatchesDocument, label_page_document, matches_document
from process.lookup.kinds import LABELLED_KINDS
from process.lookup.labels import MOST_LABELS, find_labels, labelled_kind
from process.lookup.search import search
from process.rules.errors import Invalid
from process.rules.inputs import fold
from process.web.api import Endpoint
from process.web.replies import document_reply


class Search(Endpoint):
    """Find things by a scanned label, or by part of a code or description. Exact matches come first."""

    fleet_aware = True

    @extend_schema(parameters=[OpenApiParameter("q", str)], responses=document_reply(MatchesDocument))
    def get(self, request: Request) -> Response:
        self.refuse_other_parameters("q")
        found = search(request.query_params.get("q", ""), self.fleet_keys)
        return Response(matches_document(found))


class Labels(Endpoint):
    """What labels show, for a printer of your own."""

    fleet_aware = True

    @extend_schema(
        parameters=[
            OpenApiParameter("kind", str, required=True, enum=list(LABELLED_KINDS)),
            OpenApiParameter("code", str, required=True, many=True, description=f"Up to {MOST_LABELS}."),
            OpenApiParameter("fleet", str, description="Needed where two fleets' coupons share a serial."),
        ],
        responses=document_reply(LabelPageDocument),
    )
    def get(self, request: Request) -> Response:
        self.refuse_other_parameters("kind", "code", "fleet", repeatable=["code"])
        query = request.query_params
        kind = labelled_kind(query.get("kind", ""))
        codes = query.getlist("code")
        if not codes:
            raise Invalid("This is required.", field="code")
        if kind.fleet is None:
            self.require_every_fleet()
            fleet_keys = None
        else:
            fleet_keys = self._keys_narrowed_to(fold(query.get("fleet", "")))
        return Response(label_page_document(find_labels(kind, codes, fleet_keys)))

    def _keys_narrowed_to(self, key: str) -> list[str] | None:
        """The keys of the fleets that this request may see, narrowed to one if it names one."""
        if not key:
            return self.fleet_keys
        if self.fleet_keys is None or key in self.fleet_keys:
            return [key]
        return []
