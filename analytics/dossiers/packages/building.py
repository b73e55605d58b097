"""The background job that builds packages, and clears away old ones."""

import logging
import os
import time
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from hashlib import file_digest
from pathlib import Path

from django.conf import settings
from django.db import Error as DatabaseError
from django.db.models import QuerySet
from django.utils import timezone

from analytics.dossiers.models import Package, PackageState
from analytics.dossiers.packages import services
from analytics.dossiers.packages.services import PackageTakenOver
from analytics.limits.snapshots import JOB as LIMITS
from process.ledger import services as ledger
from process.ledger.jobs import Job
from process.ledger.models import Cursor
from process.rules.errors import Refusal

KEPT_FOR = timedelta(days=7)
KEPT_OF_EACH = 3
MOST_STARTS = 5
REPORT_SECONDS = 1.0

log = logging.getLogger(__name__)


def build_packages(after: int, upto: int) -> None:
    """Build every package that waits. The table says which do, so the job's range of events needs no reading."""
    _clear_old()
    _build_all(Package.objects.all())


JOB = Job("packages", build_packages, ("package.requested",))


def _build_all(packages: QuerySet[Package], standing_by: Package | None = None) -> None:
    while package := services.claim_package(packages):
        _PackageBuild(package, standing_by).run()
        _clear_old()


class _PackageBuild:
    """One worker's try at a package. `standing_by` is the fleet's package that has stopped to let this one by."""

    def __init__(self, package: Package, standing_by: Package | None) -> None:
        self.package = package
        self.standing_by = standing_by
        self.reported_at = time.monotonic()

    def run(self) -> None:
        try:
            self._build()
        except PackageTakenOver:
            self.package.path.unlink(missing_ok=True)
        self._renew_standing_by()

    def _build(self) -> None:
        """Leave the package done or failed. If the database goes away, the claim runs out and it is started again."""
        package = self.package
        if package.starts > MOST_STARTS:
            services.fail_package(package, error=f"Its worker stopped {MOST_STARTS} times while building it.")
            return
        try:
            sha256, size_bytes = self._write()
        except (PackageTakenOver, DatabaseError):
            raise
        except Refusal as refusal:
            self._fail(str(refusal))
        except OSError as failure:
            self._fail(f"The server could not write it: {failure.strerror}. Ask an admin.")
        except Exception:
            log.exception("Cannot build %s", package)
            self._fail("The server met an error, which is in its log. Ask an admin.")
        else:
            services.finish_package(package, sha256=sha256, size_bytes=size_bytes)

    def _fail(self, error: str) -> None:
        # The space may be needed to record the failure.
        with suppress(OSError):
            self.package.path.unlink()
        services.fail_package(self.package, error=error)

    def _write(self) -> tuple[str, int]:
        """Write the zip to disk, and give its SHA-256 and its size."""
        from analytics.dossiers.packages.writer import PackageWriter  # ReportLab is slow to import, and seldom needed

        path = self.package.path
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x+b") as file:
            PackageWriter(self.package, file, pause=self._pause, advance=self._advance).write()
            file.flush()
            os.fsync(file.fileno())
            file.seek(0)
            return file_digest(file, "sha256").hexdigest(), file.tell()

    def _pause(self) -> None:
        # Threads share one interpreter, so limits that are being computed here would crawl beside a PDF.
        deadline = time.monotonic() + REPORT_SECONDS
        while LIMITS.running.locked() and time.monotonic() < deadline:
            time.sleep(0.02)
        if time.monotonic() - self.reported_at >= REPORT_SECONDS:
            self._report()

    def _advance(self, done: int, total: int) -> None:
        self.package.segments_done = done
        self.package.segments = total
        # A fleet's package takes long, so between its segments it lets by those of single segments.
        if self.package.segment is None:
            _build_all(Package.objects.exclude(segment=None), standing_by=self.package)

    def _report(self) -> None:
        with ledger.writing():
            self._renew_standing_by()
            services.report_progress(self.package)
            # The status page would take a long build for a dead worker.
            Cursor.objects.filter(job=JOB.name).update(ran_at=timezone.now())
        self.reported_at = time.monotonic()

    def _renew_standing_by(self) -> None:
        if self.standing_by:
            services.renew_claim(self.standing_by)


def _clear_old() -> None:
    """Expire the packages that are no longer kept, and delete their zips and any that a killed worker left."""
    # Files are listed first, so a file that is listed has its claim on record.
    files = list(Path(settings.PACKAGES_DIR).glob("*.zip"))
    packages = list(Package.objects.filter(state__in=(PackageState.RUNNING, PackageState.DONE)).order_by("-pk"))
    expired = _due_to_expire(packages)
    if expired:
        services.expire_packages(expired)
    kept = {package.path for package in packages if package.pk not in expired}
    for path in files:
        if path not in kept:
            path.unlink(missing_ok=True)


def _due_to_expire(newest_first: list[Package]) -> set[int]:
    """The ids of the finished packages that are too many, too old, or gone."""
    seen: Counter[tuple[int, int | None, bool]] = Counter()
    due = set()
    for package in newest_first:
        if package.finished_at is None:
            continue
        subject = (package.fleet_id, package.segment_id, package.certificates)
        seen[subject] += 1
        is_surplus = seen[subject] > KEPT_OF_EACH
        is_old = package.finished_at < timezone.now() - KEPT_FOR
        is_gone = not package.path.exists()  # a restored database has no packages beside it
        if is_surplus or is_old or is_gone:
            due.add(package.pk)
    return due
