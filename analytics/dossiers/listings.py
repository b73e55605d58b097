"""The list of data packages."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from analytics.dossiers.models import Package, PackageState
from process.rules.errors import NotFound
from process.web.listing import Column, Listing


def find_package(package_id: int, among: QuerySet[Package]) -> Package:
    if package := among.select_related("fleet", "segment").filter(pk=package_id).first():
        return package
    raise NotFound(f"There is no package {package_id}.")


class Packages(Listing):
    """Data packages with their progress, newest first."""

    name = "Package"
    columns = (
        Column("id", "Package", int, link=("package",)),
        Column("fleet", "Fleet", source="fleet__code", filter="fleet__key", link=("fleet-data",)),
        Column("segment", "Segment", source="segment__serial", null=True, filter="segment__key", link=("segment",)),
        Column("state", "State", filter=True, choices=PackageState.values, tag=True),
        Column("segments_done", "Segments done", int),
        Column("segments", "Of", int),
        Column("certificates", type=bool),
        Column("requested_by", "Asked for by", source="by__username"),
        Column("requested_at", "Asked for", datetime),
        Column("finished_at", type=datetime, null=True),
        Column("size_bytes", type=int, null=True),
        Column("sha256", null=True),
        Column("error", null=True),
        Column("simulated", "Data", bool, source="fleet__simulated", tag=True),
    )
    search = ("fleet__code", "segment__serial")
    time = "requested_at"
    fleet = "fleet"

    def rows(self) -> QuerySet[Any]:
        return Package.objects.all()
