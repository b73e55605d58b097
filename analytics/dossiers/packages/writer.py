"""Writing what a package holds into a zip, one segment at a time."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from hashlib import sha256
from itertools import chain
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import orjson
from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from analytics.dossiers.as_built import as_built
from analytics.dossiers.dossier import load_dossier, segments_so_far
from analytics.dossiers.models import Package
from analytics.dossiers.packages import format
from analytics.dossiers.packages.format import PackageManifest, PackedEvent, PackedFile, PackedLedger, file_name
from analytics.dossiers.pdf.content import load_pdf_content
from analytics.dossiers.pdf.traveler import traveler_pdf
from analytics.dossiers.related_rows import own_coupons, own_events, own_files, supply_files
from analytics.limits.current import current_limits
from process.attachments.downloads import open_file
from process.attachments.listings import Attachments
from process.attachments.models import Attachment
from process.attachments.storage import CHUNK_BYTES
from process.coupons.listings import CouponListing
from process.ledger.models import GENESIS_HASH, Event, Head
from process.ledger.transactions import reading
from process.recipes.models import Recipe
from process.travelers.documents import traveler_document

COUPONS_AT_ONCE = 1000
EVENTS_AT_ONCE = 20
_PLAIN_FILE_MODE = 0o100644 << 16


class PackageWriter:
    """Writes one package's zip.

    `pause` is called often, and `advance` after each segment with the counts done and in all. Neither is called
    inside a transaction.
    """

    def __init__(
        self, package: Package, file: IO[bytes], *, pause: Callable[[], None], advance: Callable[[int, int], None]
    ) -> None:
        self.package = package
        self.file = file
        self.pause = pause
        self.advance = advance
        self.written: list[PackedFile] = []
        self.recipe_ids: set[int] = set()
        self.attachment_ids: set[int] = set()
        self.simulated = package.fleet.simulated
        self.event_count = 0
        # A segment's package narrows these to its own.
        self.coupons = CouponListing().rows().filter(fleet=package.fleet)
        self.events = Event.objects.filter(fleet=package.fleet.code)

    def write(self) -> None:
        """Write the segments first, since they say which recipes and files belong, and the manifest last."""
        serials = self._serials()
        with ZipFile(self.file, "w") as self.archive:
            self.advance(0, len(serials))
            for done, serial in enumerate(serials, 1):
                self._write_segment(serial)
                self.advance(done, len(serials))
            self._write_recipes()
            self._write_strength()
            self._write_attachments()
            ledger = self._write_ledger()
            self._seal(len(serials), ledger)

    def _serials(self) -> list[str]:
        if self.package.segment:
            return [self.package.segment.serial]
        return list(segments_so_far(self.package.fleet).order_by("pk").values_list("serial", flat=True))

    def _write_segment(self, serial: str) -> None:
        with reading():
            dossier = load_dossier(serial)
            content = load_pdf_content(dossier)
            if self.package.certificates:
                self.attachment_ids.update(supply_files(dossier).values_list("pk", flat=True))
            if self.package.segment:
                self.attachment_ids.update(own_files(dossier).values_list("pk", flat=True))
                self.coupons = own_coupons(dossier)
                self.events = own_events(dossier)
        self.simulated |= content.simulated
        self.recipe_ids.add(dossier.history.traveler.recipe_id)
        folder = f"segments/{file_name(serial)}"
        if len(folder.encode()) > format.NAME_BYTES:
            folder += f"~{dossier.segment.pk}"  # it was shortened, so another serial may give the same
        self._add_json(f"{folder}/as-built.json", as_built(dossier))
        self._add_json(f"{folder}/traveler.json", traveler_document(dossier.history))
        self._add(f"{folder}/traveler.pdf", [traveler_pdf(content, self.pause)])

    def _write_recipes(self) -> None:
        for recipe in Recipe.objects.filter(pk__in=self.recipe_ids).order_by("pk"):
            self._add_json(f"recipes/{recipe.code}-v{recipe.version}.json", orjson.loads(recipe.text))

    def _write_strength(self) -> None:
        limits = current_limits(self.package.fleet)
        self._add_json("limits.json", limits)
        if limits["simulated_coupons"] or self.coupons.filter(simulated=True).exists():
            self.simulated = True
        pages = _in_pages(self.coupons, COUPONS_AT_ONCE)
        self._add_lines("coupons.jsonl", chain.from_iterable(CouponListing().values(page) for page in pages))

    def _write_attachments(self) -> None:
        if not self.package.segment:
            self.attachment_ids.update(Attachment.objects.filter(fleet=self.package.fleet).values_list("pk", flat=True))
        index = []
        for pk in sorted(self.attachment_ids):
            attachment = Attachment.objects.get(pk=pk)
            path = "files/" + file_name(f"{pk}-{attachment.name}")
            with open_file(attachment) as file:
                self._add(path, iter(partial(file.read, CHUNK_BYTES), b""))
            index.append({"path": path, **Attachments().one(pk)})
        self._add_lines("attachments.jsonl", index)

    def _write_ledger(self) -> PackedLedger:
        head = Head.objects.get()
        self._add_lines(format.LEDGER, (event.model_dump() for event in self._events_up_to(head.number)))
        return PackedLedger(events=self.event_count, number=head.number, hash=head.hash)

    def _events_up_to(self, last: int) -> Iterator[PackedEvent]:
        hash_before = Subquery(Event.objects.filter(number=OuterRef("number") - 1).values("hash"))
        previous_hash = Coalesce(hash_before, Value(GENESIS_HASH))
        for page in _in_pages(self.events.filter(number__lte=last), EVENTS_AT_ONCE):
            for row in page.values("number", "kind", "salt", "digest", "hash", "content", previous_hash=previous_hash):
                self.event_count += 1
                # Unchecked: a damaged event is packed as it is, for `verify` to name.
                yield PackedEvent.model_construct(**row)

    def _seal(self, segments: int, ledger: PackedLedger) -> None:
        manifest = PackageManifest(
            format="bondtrack-package",
            version=1,
            fleet=self.package.fleet.code,
            segment=self.package.segment.serial if self.package.segment else None,
            segments=segments,
            simulated=self.simulated,
            certificates=self.package.certificates,
            built_at=timezone.now().isoformat(timespec="seconds"),
            ledger=ledger,
            files=self.written,
        )
        self._add_json(format.MANIFEST, manifest.model_dump())
        self._add(format.CHECKSUMS, [format.checksum_lines(self.written)])

    def _add_json(self, path: str, document: Mapping[str, object]) -> None:
        self._add(path, [orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)])

    def _add_lines(self, path: str, rows: Iterable[Mapping[str, object]]) -> None:
        self._add(path, (orjson.dumps(row, option=orjson.OPT_APPEND_NEWLINE) for row in rows), unbounded=True)

    def _add(self, path: str, chunks: Iterable[bytes], *, unbounded: bool = False) -> None:
        entry = ZipInfo(path, time.localtime()[:6])
        entry.compress_type = ZIP_DEFLATED
        entry.external_attr = _PLAIN_FILE_MODE
        digest = sha256()
        with self.archive.open(entry, "w", force_zip64=unbounded) as file:
            for chunk in chunks:
                self.pause()
                digest.update(chunk)
                file.write(chunk)
        self.written.append(PackedFile(path=path, size_bytes=entry.file_size, sha256=digest.hexdigest()))


def _in_pages(rows: QuerySet[Any], size: int) -> Iterator[QuerySet[Any]]:
    """The rows in the order of their ids, as queries of `size` each, so that none stays open for long."""
    last_id = 0
    while ids := list(rows.filter(pk__gt=last_id).order_by("pk").values_list("pk", flat=True)[:size]):
        yield rows.filter(pk__gt=last_id, pk__lte=ids[-1]).order_by("pk")
        last_id = ids[-1]
