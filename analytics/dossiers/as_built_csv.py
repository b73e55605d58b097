"""As-built data as a table, with a row for each pad."""

from collections.abc import Iterable, Iterator, Sequence

from django.db.models import QuerySet

from analytics.dossiers.documents import (
    AsBuiltDocument,
    AsBuiltNonconformanceDocument,
    AsBuiltPadDocument,
    AsBuiltReleaseDocument,
    AsBuiltValuesDocument,
)
from process.fleets.models import Segment
from process.recipes.definition import Value
from process.recipes.models import Recipe

# A column for each of the recipe's fields follows these.
COLUMNS = (
    "serial",
    "fleet",
    "position",
    "status",
    "under_review",
    "simulated",
    "recipe",
    "recipe_version",
    "pad",
    "kind",
    "x_mm",
    "y_mm",
    "diameter_mm",
    "attempt",
    "lots",
    "mixes",
    "outside",
    "notes",
    "nonconformances",
    "open_nonconformances",
    "released_at",
    "released_by",
    "waived",
    "limits_snapshot",
    "tensile_limit_mpa",
    "tensile_margin",
    "shear_limit_mpa",
    "shear_margin",
    "as_of_event",
)
# These follow the fields, and have a dot, so that they move and rename no column of release 1.0.0.
STRENGTH_COLUMNS = (
    "strength.process",
    "strength.tensile_limit_mpa",
    "strength.shear_limit_mpa",
    "strength.snapshot",
    "strength.stale",
    "strength.in_doubt",
    "strength.mix_verdicts",
)


def field_keys(segments: QuerySet[Segment]) -> list[str]:
    """The keys of the fields of every recipe version that these segments follow, oldest first."""
    keys: list[str] = []
    for recipe in Recipe.objects.filter(pk__in=segments.values("traveler__recipe")).order_by("pk"):
        keys += [key for key in recipe.definition.field_by_key if key not in keys]
    return keys


def csv_header(keys: Iterable[str]) -> list[str]:
    """The columns' names. A field that is named like one of `COLUMNS` gets a prefix with a dot, which no key has."""
    return [*COLUMNS, *(f"values.{key}" if key in COLUMNS else key for key in keys), *STRENGTH_COLUMNS]


def csv_rows(document: AsBuiltDocument, keys: Sequence[str]) -> Iterator[list[object]]:
    """A row for each of a segment's pads, under `csv_header(keys)`."""
    of_segment = {**document, **_release_cells(document["release"])}
    tensile, shear = document["strength"]
    strength = [document["process"], tensile["limit_mpa"], shear["limit_mpa"]]
    strength += [tensile["snapshot"], tensile["stale"], tensile["in_doubt"]]
    verdicts = {mix["code"]: mix["verdict"].value for mix in document["mixes"]}
    for pad in document["pads"]:
        measured = _measured_with(pad, document)
        raised = [each for each in document["nonconformances"] if _concerns(each, pad["pad"])]
        cells = {
            **of_segment,
            **pad,
            "outside": measured["outside"],
            "notes": "; ".join(f"{key}: {note}" for key, note in measured["notes"].items()),
            "nonconformances": [f"NC-{each['id']}" for each in raised],
            "open_nonconformances": [f"NC-{each['id']}" for each in raised if each["decision"] is None],
        }
        of_mixes = [verdicts[code] for code in pad["mixes"]]
        yield [*map(cells.get, COLUMNS), *map(measured["values"].get, keys), *strength, of_mixes]


def _release_cells(release: AsBuiltReleaseDocument | None) -> dict[str, object]:
    """The release's cells by column. A column that is left out is empty."""
    if release is None:
        return {}
    cells: dict[str, object] = {
        "released_at": release["released_at"],
        "released_by": release["released_by"],
        "waived": list(release["waivers"]),
    }
    if limits := release["limits"]:
        cells["limits_snapshot"] = limits["snapshot"]
        for load in limits["loads"]:
            cells[f"{load['load']}_limit_mpa"] = load["limit_mpa"]
            cells[f"{load['load']}_margin"] = load["margin"]
    return cells


def _measured_with(pad: AsBuiltPadDocument, document: AsBuiltDocument) -> AsBuiltValuesDocument:
    """A pad's own values, and those of the whole segment recorded with it, which differ for a reworked pad."""
    values: dict[str, Value] = dict(pad["values"])
    outside = list(pad["outside"])
    notes = dict(pad["notes"])
    for work in document["work"]:
        if pad["pad"] in work["pads"]:
            values |= work["values"]
            outside += work["outside"]
            notes |= work["notes"]
    return {"values": values, "outside": outside, "notes": notes}


def _concerns(nonconformance: AsBuiltNonconformanceDocument, pad: str) -> bool:
    if not nonconformance["pads"]:
        return True  # it is about the whole segment
    return pad in nonconformance["pads"] or pad in (nonconformance["rework_pads"] or ())
