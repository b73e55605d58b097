"""An importer for each kind of import."""

from typing import Any

from django.db.models import QuerySet

from process.fleets.models import Fleet
from process.imports.kinds.climate import ClimateImporter
from process.imports.kinds.coupons import CouponTableImporter
from process.imports.kinds.curves import CurvesImporter
from process.imports.kinds.importer import Importer
from process.imports.kinds.mirror_layout import LayoutImporter
from process.imports.kinds.pad_pattern import PadPatternImporter
from process.imports.kinds.pad_table import PadTableImporter
from process.imports.kinds.points import PointsImporter
from process.imports.kinds.profiles import ProfileImporter
from process.imports.kinds.segments import SegmentsImporter
from process.imports.kinds.steps import StepImporter
from process.ledger.coded import find
from process.rules.errors import Invalid
from process.travelers.history import load_history, segments

IMPORTERS: dict[str, type[Importer]] = {
    importer.key: importer
    for importer in (
        CouponTableImporter,
        CurvesImporter,
        PointsImporter,
        ProfileImporter,
        ClimateImporter,
        PadTableImporter,
        SegmentsImporter,
        LayoutImporter,
        PadPatternImporter,
    )
}


def importer_for(kind: str) -> type[Importer]:
    if kind not in IMPORTERS:
        raise Invalid(f"Give one of {', '.join(IMPORTERS)}.", field="kind")
    return IMPORTERS[kind]


def open_importer(importer_class: type[Importer], asked: Any, fleets: QuerySet[Fleet]) -> Importer:
    """An importer into the `fleet`, or the `segment` and perhaps `step`, that `asked` names among `fleets`."""
    target = importer_class.target
    if not target:
        return importer_class()
    code = asked.get(target, "").strip()
    if not code:
        raise Invalid("This is required.", field=target)
    if issubclass(importer_class, StepImporter):
        segment = find(segments().filter(fleet__in=fleets), code, field="segment")
        return importer_class(load_history(segment.serial), asked.get("step", "").strip())
    return importer_class(find(fleets, code, field="fleet"))
