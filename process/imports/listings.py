from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from process.imports.kinds import IMPORTERS
from process.imports.models import Import
from process.web.listing import Column, Listing


class Imports(Listing):
    name = "Import"
    columns = (
        Column("id", "Import", int, link=("import",)),
        Column("imported_at", "When", datetime),
        Column("kind", "Kind", filter=True, choices=tuple(IMPORTERS)),
        Column("files", "Files", link=("import", "id")),
        Column("fleet", "Fleet", source="fleet__code", null=True, filter="fleet__key", link=("fleet",)),
        Column("segment", "Segment", source="segment__serial", null=True, filter="segment__key", link=("segment",)),
        Column("step"),
        Column("summary", "Stored"),
        Column("by", "By", source="by__username"),
    )
    search = ("files", "summary")
    time = "imported_at"
    fleet = "fleet"

    def rows(self) -> QuerySet[Any]:
        return Import.objects.all()
