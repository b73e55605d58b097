"""Force curves: a coupon from each file's peak."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django import forms

from process.coupons.curves import curve_figure
from process.coupons.entries import CouponEntry
from process.coupons.models import Coupon
from process.coupons.services import CouponBatch
from process.imports.kinds.coupons import CouponImporter
from process.imports.kinds.importer import StoredImport
from process.imports.sources import SourceFile
from process.imports.uploads import MOST_FILES, Upload
from process.people.models import User
from process.readers import FileReading, Options, read_curve
from process.rules import wording
from process.rules.errors import Fault, Refusal
from process.rules.inputs import fold
from process.web.forms import CodeField

MOST_PLOTTED = 12
# A results table rounds the peak that its curve holds in full.
SAME_PEAK = 0.002


class CurvesImporter(CouponImporter):
    key = "curves"
    noun = "force curves"
    about = f"One file for each coupon, up to {MOST_FILES} at a time. Its peak is the result."
    many = True
    files_stand_alone = True
    template = "curve"

    def naming_fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        self.serial_boxes: dict[str, str] = {}  # by a file's hash
        for number, upload in enumerate(uploads, 1):
            name = f"serial.{number}"
            fields[name] = CodeField(label=f"Serial for {upload.name}", required=False)
            self.serial_boxes.setdefault(upload.sha256, name)
        return fields

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_curve(data, options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        self.uploads = [source.upload for source in sources]
        stated = Counter(source.reading.serial for source in sources)
        names = [*stated, *(upload.stem for upload in self.uploads), *map(values.get, self.serial_boxes.values())]
        known = {coupon.key: coupon for coupon in self.fleet.coupons.filter(key__in=[fold(n) for n in names if n])}
        entries = []
        for row, source in enumerate(sources, 1):
            inside, box = source.reading.serial, self.serial_boxes[source.upload.sha256]
            candidates = [source.upload.stem]
            if inside and stated[inside] == 1:
                candidates.insert(0, inside)
            self.preview.hints[box] = next((name for name in candidates if fold(name) in known), candidates[0])
            serial = values.get(box, self.preview.hints[box])
            if box not in values and serial != inside:
                self.preview.notes.append(f"Named coupon {serial} after its file.")
            entries.append(self._entry(source, serial, known.get(fold(serial)), values, row))
        self.review(entries, values)
        self.preview.labels = {"file": "File", **self.preview.labels}
        del self.preview.labels["row"]
        for shown, upload in zip(self.preview.rows, self.uploads, strict=True):
            del shown["row"]
            shown["file"] = upload.name
        plotted = {source.upload.name: source.reading for source in sources[:MOST_PLOTTED]}
        self.preview.figure = curve_figure(plotted)
        self.preview.figure_words = "Force curves"
        if len(sources) > MOST_PLOTTED:
            self.preview.figure_words += f", the first {MOST_PLOTTED}"

    def _entry(
        self, source: SourceFile, serial: str, coupon: Coupon | None, values: Mapping[str, Any], row: int
    ) -> CouponEntry:
        """One curve's coupon. A machine's area is often the adherend's, so one typed or on record comes first."""
        peak, area = source.reading.peak_load_n, values.get("area_mm2")
        if area is None and not (coupon and coupon.area_mm2):
            area = source.reading.area_mm2
        if coupon and coupon.peak_load_n and math.isclose(peak, coupon.peak_load_n, rel_tol=SAME_PEAK):
            self.preview.notes.append(f"The peak of {peak:g} N agrees with the result of {coupon}, which is kept.")
            peak = None
        return CouponEntry(
            serial,
            load=values.get("load"),
            geometry=values.get("geometry"),
            mix=values.get("mix"),
            purpose=values.get("purpose"),
            process=values.get("process"),
            peak_load_n=peak,
            area_mm2=area,
            row=row,
        )

    def evidence(self, batch: CouponBatch) -> list[tuple[Upload, Coupon]]:
        return list(zip(self.uploads, batch.coupons, strict=True))

    def rehearse(self, actor: User) -> None:
        with self._naming_files():
            super().rehearse(actor)

    def store(self, actor: User) -> StoredImport:
        with self._naming_files():
            return super().store(actor)

    @contextmanager
    def _naming_files(self) -> Iterator[None]:
        """Name files in a refusal, where the service names rows. A fault that every file has names none."""
        try:
            yield
        except Refusal as refusal:
            files_by_fault: dict[Fault, list[str]] = {}
            for fault in refusal.faults:
                files = files_by_fault.setdefault(replace(fault, row=None), [])
                if fault.row:
                    files.append(self.uploads[fault.row - 1].name)
            faults = []
            for fault, files in files_by_fault.items():
                if 0 < len(files) < len(self.uploads):
                    faults.append(replace(fault, message=f"{wording.listed(files, MOST_FILES)}: {fault.message}"))
                else:
                    faults.append(fault)
            raise type(refusal)(code=refusal.code, faults=faults) from None
