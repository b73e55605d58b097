"""The routes for as-built data, the PDFs and data packages."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.dossiers import downloads
from analytics.dossiers.as_built import as_built
from analytics.dossiers.documents import AsBuiltDocument
from analytics.dossiers.dossier import load_dossier
from analytics.dossiers.listings import Packages, find_package
from analytics.dossiers.models import Package
from analytics.dossiers.packages.services import request_package
from process.fleets.api import FleetEndpoint
from process.fleets.models import Fleet, Segment
from process.rules.roles import May
from process.travelers.api.segments import SegmentEndpoint
from process.travelers.history import segments
from process.web.api import Endpoint
from process.web.documents import ProblemDocument
from process.web.lists import ListEndpoint
from process.web.problems import MEDIA_TYPE
from process.web.replies import document_reply, row_reply
from process.web.serializers import Body

_COUNT = OpenApiParameter(
    downloads.COUNT_HEADER, int, OpenApiParameter.HEADER, response=[200], description="How many segments follow."
)


class SegmentAsBuilt(SegmentEndpoint):
    """A segment as it stands: position, pads with their values, lots, nonconformances, and release with its limits."""

    @extend_schema(responses=document_reply(AsBuiltDocument))
    def get(self, request: Request, serial: str) -> Response:
        return Response(as_built(load_dossier(serial, self.visible(segments()))))


class SegmentPdf(SegmentEndpoint):
    """The whole traveler as a PDF."""

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, serial: str) -> FileResponse:
        return downloads.pdf_response(serial, self.visible(segments()))


class FleetReport(FleetEndpoint):
    """The strength report as a PDF: the claim, its evidence, every decision with who and why, and the ledger's hash."""

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, code: str) -> FileResponse:
        return downloads.report_response(self.fleet)


class FleetCsv(FleetEndpoint):
    """A fleet's as-built data, streamed, with a row for each pad."""

    @extend_schema(parameters=[_COUNT], responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, code: str) -> StreamingHttpResponse:
        return downloads.fleet_csv(self.fleet)


class FleetJsonLines(FleetEndpoint):
    """A fleet's as-built data, streamed. Each line is what `segments/{serial}/as-built/` gives."""

    @extend_schema(parameters=[_COUNT], responses={(200, downloads.JSON_LINES): OpenApiTypes.BINARY})
    def get(self, request: Request, code: str) -> StreamingHttpResponse:
        return downloads.fleet_json_lines(self.fleet)


class NewPackage(Body):
    """A request for a data package. It takes no field."""


class PackageRequestEndpoint(Endpoint):
    """The base of a route that asks for a package."""

    fleet_aware = True
    permission = May.READ

    def ask(self, subject: Fleet | Segment) -> Response:
        self.body(NewPackage)
        package = request_package(subject=subject, certificates=self.fleet_keys is None, actor=self.actor)
        return Response(Packages().one(package.pk), status=202)


class FleetPackages(PackageRequestEndpoint, FleetEndpoint):
    """Ask for a fleet's data package, with any token. Follow it at `packages/{id}/` until it is `done`."""

    @extend_schema(request=None, responses={202: row_reply(Packages)})
    def post(self, request: Request, code: str) -> Response:
        return self.ask(self.fleet)


class SegmentPackages(PackageRequestEndpoint, SegmentEndpoint):
    """Ask for a segment's data package, with any token. Follow it at `packages/{id}/` until it is `done`."""

    @extend_schema(request=None, responses={202: row_reply(Packages)})
    def post(self, request: Request, serial: str) -> Response:
        return self.ask(self.segment)


class PackageEndpoint(Endpoint):
    """The base of a route that reads packages."""

    fleet_aware = True

    def rows(self) -> QuerySet[Any]:
        """The packages that the caller may see. A token limited to fleets sees none that holds certificates."""
        packages = self.visible(Package.objects.all())
        return packages if self.fleet_keys is None else packages.filter(certificates=False)


class PackageList(PackageEndpoint, ListEndpoint):
    """Data packages, with their progress. Ask for one under its segment or fleet."""

    listing = Packages()


class PackageDetail(PackageEndpoint):
    """One data package, with its progress."""

    @extend_schema(responses=row_reply(Packages))
    def get(self, request: Request, id: int) -> Response:
        return Response(Packages().one(find_package(id, self.rows()).pk))


class PackageContent(PackageEndpoint):
    """The zip of a package that is `done`."""

    @extend_schema(
        responses={
            (200, "application/zip"): OpenApiTypes.BINARY,
            (409, MEDIA_TYPE): OpenApiResponse(
                document_reply(ProblemDocument), "`package_not_ready`, `package_failed` or `package_expired`"
            ),
        }
    )
    def get(self, request: Request, id: int) -> FileResponse:
        return downloads.package_response(find_package(id, self.rows()))
