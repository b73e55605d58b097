"""A table of coupons."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.urls import reverse

from process.coupons.changes import CouponOutcome
from process.coupons.entries import CouponEntry
from process.coupons.models import PURPOSE_CHOICES, Coupon
from process.coupons.new_lots import mixes_of_new_lots
from process.coupons.review import MOST_COUPONS, review_entries
from process.coupons.services import CouponBatch, record_coupons
from process.fleets.models import Fleet
from process.imports.choices import TickField, choice
from process.imports.kinds.importer import Importer, StoredImport, counted
from process.imports.sources import SourceFile
from process.imports.uploads import Upload
from process.people.models import User
from process.readers import FileReading, Options, read_coupons
from process.recipes.processes import known_processes
from process.rules.errors import TooLarge
from process.rules.roles import May
from process.rules.specimens import GEOMETRIES, LOADS
from process.web.forms import CodeField, NoteField, NumberField, OfferingInput
from process.web.shapes import FormValues

MOST_WARNINGS = 20
# What may be typed once, for the coupons that lack it.
_FILLS = ("load", "geometry", "area_mm2", "mix", "purpose", "process")
_LABELS = {
    "serial": "Serial",
    "outcome": "Becomes",
    "strength_mpa": "Strength, MPa",
    "peak_load_n": "Peak load, N",
    "area_mm2": "Area, mm²",
    "load": "Load",
    "geometry": "Geometry",
    "mix": "Mix",
    "failure_mode": "Failure mode",
    "tested_at": "Tested",
    "purpose": "Purpose",
    "process": "Process",
}


class CouponImporter(Importer):
    """What tables and curves share. A subclass gives the entries to `review`."""

    permission = May.RECORD_COUPONS
    target = "fleet"
    fleet: Fleet

    def fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        lacking = "As in the file, or on record"
        return {
            "load": choice("Load", LOADS, lacking),
            "geometry": choice("Geometry", GEOMETRIES, lacking),
            "area_mm2": NumberField(label="Bonded area, mm²", required=False),
            "mix": CodeField(label="Mix", required=False),
            "purpose": choice("Purpose", dict(PURPOSE_CHOICES), lacking),
            "process": CodeField(label="Process", required=False, widget=OfferingInput(known_processes())),
            **self.naming_fields(uploads),
            "confirm_units": TickField("Queried strengths are right, and no slip"),
            "reason": NoteField(label="Reason to correct results that differ from the record", required=False),
        }

    def naming_fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        raise NotImplementedError

    def review(self, entries: list[CouponEntry], values: Mapping[str, Any]) -> None:
        """Judge the entries against the fleet's coupons, and fill the preview."""
        self.entries = entries
        self.reason = values.get("reason", "")
        self.confirmed = values.get("confirm_units", False)
        self.reviewed = review_entries(self.fleet, entries)
        changes = {change.entry.row: change for change in self.reviewed.changes}
        self.preview.labels = {"row": "Row", **_LABELS}
        for entry in entries:
            shown = {**vars(entry), "outcome": "fault"}
            if change := changes.get(entry.row):
                mix = change.values["mix"]
                shown |= {**change.values, **change.origin, "mix": mix.code if mix else None, "outcome": change.outcome}
            self.preview.rows.append({key: shown[key] for key in self.preview.labels})

    def rehearse(self, actor: User) -> None:
        self.reviewed.refuse(correcting=bool(self.reason), confirm_units=self.confirmed, query_tenfold=self.is_watched)
        self.preview.summary = _summary([change.outcome for change in self.reviewed.changes])
        for fault in (*self.reviewed.conflicts, *self.reviewed.queries, *self.reviewed.tenfold_queries)[:MOST_WARNINGS]:
            [warning] = fault.facts
            self.preview.warnings.append(str(replace(fault, message=str(warning))))
        self._suggest_lot_acceptance()

    def _suggest_lot_acceptance(self) -> None:
        unstated = [change for change in self.reviewed.changes if change.values["purpose"] is None]
        mixes = {change.values["mix"] for change in unstated if change.outcome != CouponOutcome.UNCHANGED}
        of_new_lots = mixes_of_new_lots().filter(pk__in=[mix.pk for mix in mixes if mix])
        for lot in sorted(set(of_new_lots.values_list("lot__code", flat=True)))[:MOST_WARNINGS]:
            self.preview.warnings.append(
                f"Lot {lot} has bonded no pad yet, and its coupons here would be witnesses. "
                "If they test the lot, give them the purpose lot acceptance."
            )

    def corrects(self) -> bool:
        return bool(self.reason and review_entries(self.fleet, self.entries).conflicts)

    def store(self, actor: User) -> StoredImport:
        batch = record_coupons(
            fleet=self.fleet,
            entries=self.entries,
            reason=self.reason,
            confirm_units=self.confirmed,
            query_tenfold=self.is_watched,
            actor=actor,
        )
        address = reverse("fleet-coupons", args=[self.fleet.code])
        return StoredImport(_summary(batch.outcomes), address, self.evidence(batch), {"coupons": batch.counts})

    def evidence(self, batch: CouponBatch) -> list[tuple[Upload, Coupon]]:
        """The files that are attached to a coupon, each with its own."""
        return []


def _summary(outcomes: Sequence[str]) -> str:
    counts = ", ".join(f"{count:,} {outcome}" for outcome, count in Counter(outcomes).items())
    return f"{counted(len(outcomes), 'coupon')}: {counts}."


class CouponTableImporter(CouponImporter):
    key = "coupons"
    noun = "coupon results"
    about = f"A testing machine's results or a spreadsheet, with a coupon in each row: up to {MOST_COUPONS:,}."
    template = "coupons"
    most_records = MOST_COUPONS

    def naming_fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        why = "For a machine that numbers every batch from 1."
        return {"serial_prefix": CodeField(label="Put before each serial", required=False, help_text=why)}

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_coupons(data, options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        rows, notes = sources[0].reading.rows, self.preview.notes
        if len(rows) > MOST_COUPONS:
            raise TooLarge(f"That is {len(rows):,} coupons. The limit is {MOST_COUPONS:,} at a time: split the file.")
        prefix = values.get("serial_prefix", "")
        is_named = any(row.serial for row in rows)
        if not is_named:
            prefix = prefix or f"{sources[0].upload.stem[:40]}-"
            notes.append(f"The file has no serials, so its coupons are numbered from {prefix}1.")
        fills = {name: values[name] for name in _FILLS if name in values}
        for name, value in fills.items():
            lacking = sum(getattr(row, name) is None for row in rows)
            notes.append(f"Gave {name} {value} to the {counted(lacking, 'row')} without one.")
        entries = []
        for number, row in enumerate(rows, 1):
            stated = {name: value for name in _LABELS if (value := getattr(row, name, None)) is not None}
            serial = row.serial if is_named else str(number)
            given: FormValues = fills | stated | {"serial": prefix + serial if serial else ""}
            entries.append(CouponEntry(**given, row=row.line))
        self.review(entries, values)
