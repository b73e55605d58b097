"""The PDFs, the fleet's exports and a package's zip as responses."""

from collections.abc import Iterator
from io import BytesIO
from itertools import chain

import orjson
from django.db.models import QuerySet
from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from analytics.dossiers.as_built import as_built
from analytics.dossiers.as_built_csv import csv_header, csv_rows, field_keys
from analytics.dossiers.dossier import each_dossier, load_dossier, segments_so_far
from analytics.dossiers.models import UNFINISHED_STATES, Package, PackageState
from analytics.dossiers.packages.format import file_name
from process.fleets.models import Fleet, Segment
from process.ledger.transactions import reading
from process.rules.errors import Conflict
from process.web.exports import csv_chunks

JSON_LINES = "application/x-ndjson"
COUNT_HEADER = "Segment-Count"


def pdf_response(serial: str, among: QuerySet[Segment] | None = None) -> FileResponse:
    """A segment's traveler as a PDF, to be shown in the browser."""
    from analytics.dossiers.pdf.content import load_pdf_content  # ReportLab is slow to import, and seldom needed
    from analytics.dossiers.pdf.traveler import traveler_pdf

    with reading():
        content = load_pdf_content(load_dossier(serial, among))
    name = file_name(f"{content.dossier.segment}-traveler.pdf")
    return FileResponse(BytesIO(traveler_pdf(content)), filename=name, content_type="application/pdf")


def report_response(fleet: Fleet) -> FileResponse:
    """A fleet's strength report as a PDF, to be shown in the browser."""
    from analytics.dossiers.report.content import load_report_content
    from analytics.dossiers.report.document import report_pdf  # ReportLab is slow to import, and seldom needed

    pdf = report_pdf(load_report_content(fleet))
    name = file_name(f"{fleet}-strength-report.pdf")
    return FileResponse(BytesIO(pdf), filename=name, content_type="application/pdf")


def fleet_csv(fleet: Fleet) -> StreamingHttpResponse:
    """A fleet's as-built data, streamed, with a row for each pad."""
    segments = segments_so_far(fleet)
    keys = field_keys(segments)
    rows = chain.from_iterable(csv_rows(as_built(dossier), keys) for dossier in each_dossier(segments))
    return _streamed(csv_chunks(csv_header(keys), rows), "text/csv; charset=utf-8", f"{fleet}-as-built.csv", segments)


def fleet_json_lines(fleet: Fleet) -> StreamingHttpResponse:
    """A fleet's as-built data, streamed, with a line for each segment."""
    segments = segments_so_far(fleet)
    lines = (orjson.dumps(as_built(dossier), option=orjson.OPT_APPEND_NEWLINE) for dossier in each_dossier(segments))
    return _streamed(lines, JSON_LINES, f"{fleet}-as-built.jsonl", segments)


def _streamed(chunks: Iterator[bytes], media_type: str, name: str, rows: QuerySet[Segment]) -> StreamingHttpResponse:
    # A stream cannot turn into an error once it has begun, so the count lets a client tell that it is whole.
    headers = {"Content-Disposition": content_disposition_header(True, file_name(name)), COUNT_HEADER: rows.count()}
    return StreamingHttpResponse(chunks, content_type=media_type, headers=headers)


def package_response(package: Package) -> FileResponse:
    """A package's zip. Raises `Conflict` if it is not built yet, has failed or is no longer kept."""
    if package.state == PackageState.FAILED:
        raise Conflict(f"Package {package.pk} could not be built. {package.error}", code="package_failed")
    if package.state in UNFINISHED_STATES:
        raise Conflict(f"Package {package.pk} is not built yet. Ask again in a moment.", code="package_not_ready")
    try:
        file = package.path.open("rb")
    except FileNotFoundError:
        raise Conflict(f"Package {package.pk} is no longer kept. Ask for a new one.", code="package_expired") from None
    name = file_name(f"{package.segment or package.fleet}-package-{package.pk}.zip")
    response = FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")
    response.block_size = 2**18
    return response
