"""Writing what a package holds into a zip, one segment at a time."""

import time
from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import orjson
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from analytics.dossiers.as_built import as_built
from analytics.dossiers.dossier import load_dossier, segments_so_far
from analytics.dossiers.evidence import own_events, own_files, supply_files, witness_coupons
from analytics.dossiers.models import Package
from analytics.dossiers.packages import format
from analytics.dossiers.packages.format import LedgerPart, Listed, Manifest, file_name
from analytics.dossiers.pdf.content import load_content
from analytics.dossiers.pdf.traveler import traveler_pdf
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


class Writer:
    """`pause` is called often and `advance` after each segment, both outside any transaction."""

    def __init__(
        self, package: Package, file: IO[bytes], *, pause: Callable[[], None], advance: Callable[[int, int], None]
    ) -> None:
        self.package, self.file, self.pause, self.advance = package, file, pause, advance
        self.listed: list[Listed] = []
        self.recipes: set[int] = set()
        self.attachments: set[int] = set()
        self.simulated = package.fleet.simulated
        self.event_count = 0
        # A segment's package narrows these to its own.
        self.coupons = CouponListing().rows().filter(fleet=package.fleet)
        self.events = Event.objects.filter(fleet=package.fleet.code)

    def write(self) -> None:
        package, fleet = self.package, self.package.fleet
        rows = segments_so_far(fleet).order_by("pk")
        serials = [package.segment.serial] if package.segment else list(rows.values_list("serial", flat=True))
        with ZipFile(self.file, "w") as self.archive:
            self.advance(0, len(serials))
            for done, serial in enumerate(serials, 1):
                self._segment(serial)
                self.advance(done, len(serials))
            if not package.segment:
                self.attachments.update(Attachment.objects.filter(fleet=fleet).values_list("pk", flat=True))
            for recipe in Recipe.objects.filter(pk__in=self.recipes).order_by("pk"):
                self._json(f"recipes/{recipe.code}-v{recipe.version}.json", orjson.loads(recipe.text))
            self._json("limits.json", limits := current_limits(fleet))
            self.simulated |= bool(limits["simulated_coupons"]) or self.coupons.filter(simulated=True).exists()
            self._lines("coupons.jsonl", self._pages(self.coupons, CouponListing().values, 1000))
            self._lines("attachments.jsonl", list(self._attachments()))
            head = Head.objects.get()
            self._lines(format.LEDGER, self._pages(self.events.filter(number__lte=head.number), self._events, 20))
            self._seal(len(serials), LedgerPart(events=self.event_count, number=head.number, hash=head.hash))

    def _segment(self, serial: str) -> None:
        with reading():
            dossier = load_dossier(serial)
            content = load_content(dossier)
            if self.package.certificates:
                self.attachments.update(supply_files(dossier).values_list("pk", flat=True))
            if self.package.segment:
                self.attachments.update(own_files(dossier).values_list("pk", flat=True))
                self.coupons, self.events = witness_coupons(dossier), own_events(dossier)
        self.simulated |= content.simulated
        self.recipes.add(dossier.history.traveler.recipe_id)
        folder = f"segments/{file_name(serial)}"
        if len(folder.encode()) > format.NAME_BYTES:
            folder += f"~{dossier.segment.pk}"  # it was shortened, so another serial may give the same
        self._json(f"{folder}/as-built.json", as_built(dossier))
        self._json(f"{folder}/traveler.json", traveler_document(dossier.history))
        self._add(f"{folder}/traveler.pdf", [traveler_pdf(content, self.pause)])

    def _attachments(self) -> Iterator[dict[str, Any]]:
        for pk in sorted(self.attachments):
            attachment = Attachment.objects.get(pk=pk)
            path = f"files/{file_name(f'{pk}-{attachment.name}')}"
            with open_file(attachment) as file:
                self._add(path, iter(lambda: file.read(CHUNK_BYTES), b""))
            yield {"path": path, **Attachments().one(pk)}

    def _pages(self, rows: QuerySet[Any], read: Callable[[QuerySet[Any]], list[Any]], size: int) -> Iterator[Any]:
        last = 0
        while page := list(rows.filter(pk__gt=last).order_by("pk").values_list("pk", flat=True)[:size]):
            yield from read(rows.filter(pk__gt=last, pk__lte=page[-1]).order_by("pk"))
            last = page[-1]

    def _events(self, events: QuerySet[Event]) -> list[dict[str, Any]]:
        before = Subquery(Event.objects.filter(number=OuterRef("number") - 1).values("hash"))
        found = list(events.values("number", "kind", "salt", "digest", "hash", "content", previous_hash=before))
        self.event_count += len(found)
        return [{**event, "previous_hash": event["previous_hash"] or GENESIS_HASH} for event in found]

    def _seal(self, segments: int, ledger: LedgerPart) -> None:
        manifest = Manifest(
            format="bondtrack-package",
            version=1,
            fleet=self.package.fleet.code,
            segment=self.package.segment.serial if self.package.segment else None,
            segments=segments,
            simulated=self.simulated,
            certificates=self.package.certificates,
            built_at=timezone.now().isoformat(timespec="seconds"),
            ledger=ledger,
            files=self.listed,
        )
        self._json(format.MANIFEST, manifest.model_dump())
        self._add(format.CHECKSUMS, [format.checksum_lines(self.listed)])

    def _json(self, path: str, document: Any) -> None:
        self._add(path, [orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)])

    def _lines(self, path: str, rows: Iterable[Any]) -> None:
        self._add(path, (orjson.dumps(row, option=orjson.OPT_APPEND_NEWLINE) for row in rows), unbounded=True)

    def _add(self, path: str, chunks: Iterable[bytes], *, unbounded: bool = False) -> None:
        entry, digest = ZipInfo(path, time.localtime()[:6]), sha256()
        entry.compress_type, entry.external_attr = ZIP_DEFLATED, 0o100644 << 16
        with self.archive.open(entry, "w", force_zip64=unbounded) as file:
            for chunk in chunks:
                self.pause()
                digest.update(chunk)
                file.write(chunk)
        self.listed.append(Listed(path=path, size_bytes=entry.file_size, sha256=digest.hexdigest()))
