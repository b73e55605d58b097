"""An import before it is stored: its files read, and what they would do. None of this writes."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from typing import TypedDict

from django.db.models import QuerySet
from django.http import QueryDict

from process.attachments.models import Attachment
from process.fleets.models import Fleet, Segment
from process.imports.choices import ChoicesForm
from process.imports.kinds.importer import Importer
from process.imports.models import Import
from process.imports.sources import SourceFile, read_sources
from process.imports.uploads import Upload
from process.people.models import User
from process.readers import Options
from process.rules import wording
from process.rules.errors import Fault, Invalid, Refusal

MOST_NOTES = 200


class ImportScope(TypedDict):
    """The columns of an `Import` that tell it from another of the same file. A file goes in once for each scope."""

    kind: str
    fleet: Fleet | None
    segment: Segment | None
    step: str
    part: str


class ImportPlan:
    """What some uploaded files would store. Making one reads the files, so do it outside the write lock.

    What is wrong is kept in `refusal`. `earlier` is the import that holds these files already, if one does.
    """

    def __init__(self, importer: Importer, uploads: Sequence[Upload], data: QueryDict) -> None:
        self.importer = importer
        self.preview = importer.preview
        self.form = ChoicesForm(data, importer.fields(uploads))
        self.values = self.form.values()
        self.uploads = self._without_twins(uploads)
        self.sources: list[SourceFile] = []
        self.lead: SourceFile | None = None
        self.refusal: Refusal | None = None
        self.earlier: Import | None = None
        self._other_faults: list[Fault] = []
        self._is_partly_planned = False
        try:
            self._read_and_plan()
        except Refusal as refusal:
            self.refusal = refusal
        # What the user saw. A confirmation that would store anything else is previewed again.
        self.digest = sha256(repr(self.preview.rows).encode()).hexdigest()

    def _without_twins(self, uploads: Sequence[Upload]) -> list[Upload]:
        kept: dict[str, Upload] = {}
        for upload in uploads:
            if upload.sha256 in kept:
                self.preview.warnings.append(f"Left out {upload.name}: another of these files has the same content.")
            else:
                kept[upload.sha256] = upload
        return list(kept.values())

    def _read_and_plan(self) -> None:
        importer = self.importer
        options = importer.options(replace(self.form.options(), most_records=importer.most_records), self.values)
        self.sources, self.lead = read_sources(importer.read, self.uploads, options, importer.fleet)
        self.form.refuse_errors()
        self.earlier = self.holder()
        is_correcting = "reason" in self.values
        if self.earlier and not (importer.replaces or is_correcting):
            return
        if importer.files_stand_alone and not is_correcting:
            self._leave_out_imported()
        self._plan_readable_rows(options)
        self._refuse_unread()
        if importer.is_of_one_segment:
            self._warn_of_other_segments()
        importer.plan(self.sources, self.values)
        if importer.corrects():
            self.earlier = None

    def _plan_readable_rows(self, options: Options) -> None:
        """Plan without the rows that cannot be read, so that those which the records would refuse are listed too."""
        source = self.sources[0]
        if not self.importer.most_records or not source.faults:
            return
        lines = frozenset(fault.row or 0 for fault in source.faults)
        if 0 in lines:
            return
        try:
            without_them = replace(options, columns=source.columns, without_lines=lines)
            reading = self.importer.read(source.upload.data, without_them)
            self.importer.plan([replace(source, reading=reading, refusal=None)], self.values)
        except Refusal as refusal:
            self._other_faults = list(refusal.faults)
        else:
            self._is_partly_planned = True

    def _refuse_unread(self) -> None:
        first = next((source.refusal for source in self.sources if source.refusal), None)
        if first is None:
            return
        faults = [
            replace(fault, message=self._named(source, fault.message))
            for source in self.sources
            for fault in source.faults
        ]
        refusal_class = Invalid if isinstance(first, Invalid) else type(first)
        raise refusal_class(code=first.code, faults=_in_row_order(faults, self._other_faults))

    def _leave_out_imported(self) -> None:
        holders = self._holders()
        for upload in self.uploads:
            if number := holders.get(upload.sha256):
                self.preview.warnings.append(f"Left out {upload.name}: it came in with import {number}.")
        self.sources = [source for source in self.sources if source.upload.sha256 not in holders]
        self.uploads = [source.upload for source in self.sources]

    def _warn_of_other_segments(self) -> None:
        importer = self.importer
        same_file = _imported_files().filter(sha256=self.uploads[0].sha256)
        imports = Import.objects.filter(pk__in=same_file.values("subject_id"), fleet=importer.fleet, kind=importer.key)
        serials = sorted(set(imports.exclude(segment=importer.segment).values_list("segment__serial", flat=True)))
        if serials:
            self.preview.warnings.append(
                f"This same file was imported for {wording.listed(serials)}. Check that it is of {importer.segment}."
            )

    def _named(self, source: SourceFile, words: str) -> str:
        return f"{source.upload.name}: {words}" if len(self.sources) > 1 else words

    @property
    def scope(self) -> ImportScope:
        importer = self.importer
        sheet = self.values.get("sheet")
        if self.lead and self.lead.reading and not importer.many:
            sheet = self.lead.reading.sheet
        parts = [sheet, self.values.get("header_line"), self.values.get("code"), self.values.get("start")]
        return ImportScope(
            kind=importer.key,
            fleet=importer.fleet,
            segment=importer.segment,
            step=importer.step_key,
            part=", ".join(str(part).strip() for part in parts if part),
        )

    def _holders(self) -> dict[str, int]:
        """By the hash of each file that is in already, the last import that holds it."""
        imports = Import.objects.filter(**self.scope).values("pk")
        files = _imported_files().filter(subject_id__in=imports, sha256__in=[upload.sha256 for upload in self.uploads])
        return dict(files.order_by("pk").values_list("sha256", "subject_id"))

    def holder(self) -> Import | None:
        """The last import that holds any of these files, if every one of them is in already."""
        holders = self._holders()
        if len(holders) < len(self.uploads):
            return None
        return Import.objects.get(pk=max(holders.values()))

    def rehearse(self, actor: User) -> None:
        """Add what the services would refuse to `refusal`."""
        if self.refusal and self._is_partly_planned:
            self._is_partly_planned = False
            try:
                self.importer.rehearse(actor)
            except Refusal as refusal:
                faults = _in_row_order(self.refusal.faults, refusal.faults)
                self.refusal = Invalid(code=self.refusal.code, faults=faults)
        elif not (self.refusal or self.earlier):
            try:
                self.importer.rehearse(actor)
            except Refusal as refusal:
                self.refusal = refusal

    @property
    def names(self) -> str:
        return wording.listed(upload.name for upload in self.uploads)

    @property
    def notes(self) -> list[str]:
        """What was recognised, converted, assumed and skipped. A note that every file has is given once."""
        shared = set.intersection(*(set(source.notes) for source in self.sources)) if self.sources else set()
        notes = []
        for source in self.sources:
            for note in source.notes:
                notes.append(note if note in shared else self._named(source, note))
        notes = list(dict.fromkeys([*notes, *self.preview.notes]))
        if len(notes) > MOST_NOTES:
            return [*notes[:MOST_NOTES], f"And {len(notes) - MOST_NOTES} more."]
        return notes


def _imported_files() -> QuerySet[Attachment]:
    return Attachment.objects.filter(subject_type=Import._meta.model_name)


def _in_row_order(unread: Sequence[Fault], others: Sequence[Fault]) -> list[Fault]:
    """Both lists as one. Of `others`, a fault of the whole is left out: it may come from the rows that are missing."""
    in_rows = [fault for fault in others if fault.row]
    if not in_rows:
        return list(unread)
    return sorted([*unread, *in_rows], key=lambda fault: fault.row or 0)


def repeat_words(earlier: Import) -> str:
    """What a person is told of a file that is in already."""
    when = f"{earlier.by} on {wording.moment(earlier.imported_at)}"
    return f"This file is in already, as {earlier} by {when}, and adds nothing."
