"""Every write to a package: asking for it, a worker's claim on it, its end, and its expiry."""

import secrets
from collections.abc import Collection
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from analytics.dossiers.models import UNFINISHED_STATES, Package, PackageState
from process.fleets.models import Fleet, Segment
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict
from process.rules.roles import May, require

MOST_WAITING = 20
SILENT_AFTER = timedelta(seconds=30)


class PackageTakenOver(Exception):
    """Raised in a worker that was silent for so long that another has started the package again."""


@ledger.writing()
def request_package(*, subject: Fleet | Segment, certificates: bool, actor: User) -> Package:
    """Queue a package of a fleet or a segment. Asking again for one that has not been started gives that one."""
    require(actor, May.READ)
    if isinstance(subject, Segment):
        fleet, segment = subject.fleet, subject
    else:
        fleet, segment = subject, None
    wanted = {"fleet": fleet, "segment": segment, "certificates": certificates}
    if waiting := Package.objects.filter(**wanted, state=PackageState.QUEUED).first():
        return waiting
    if Package.objects.filter(by=actor, state__in=UNFINISHED_STATES).count() >= MOST_WAITING:
        raise Conflict(f"You have {MOST_WAITING} packages waiting. Let one finish first.", code="too_many_packages")
    package = Package.objects.create(**wanted, segments=1 if segment else fleet.segments.count(), by=actor)
    _announce("package.requested", package, actor)
    return package


def claim_package(among: QuerySet[Package]) -> Package | None:
    """Take the next package that waits, or whose worker has died. Segments go before fleets."""
    abandoned = Q(state=PackageState.RUNNING, alive_at__lt=timezone.now() - SILENT_AFTER)
    free = among.filter(Q(state=PackageState.QUEUED) | abandoned).select_related("fleet", "segment")
    # Most sweeps find nothing, and should not wait for the one writer's turn to learn it.
    if not free.exists():
        return None
    with ledger.writing():
        package = free.order_by("segments", "pk").first()
        if package:
            package.state = PackageState.RUNNING
            package.claim = secrets.token_hex(16)
            package.alive_at = timezone.now()
            package.starts += 1
            package.segments_done = 0
            package.save()
    return package


@ledger.writing()
def renew_claim(package: Package) -> None:
    """Keep the claim on a package that is standing by. If it is lost, the next `report_progress` says so."""
    _still_claimed(package).update(alive_at=timezone.now())


@ledger.writing()
def report_progress(package: Package) -> None:
    """Store how many segments are done, and keep the claim. Raises `PackageTakenOver` if it is lost."""
    _update_claimed(package, alive_at=timezone.now())


@ledger.writing()
def finish_package(package: Package, *, sha256: str, size_bytes: int) -> None:
    """Record that a package's zip is whole. Raises `PackageTakenOver` if the claim is lost."""
    _update_claimed(package, state=PackageState.DONE, finished_at=timezone.now(), sha256=sha256, size_bytes=size_bytes)
    _announce("package.built", package, None, sha256=sha256, size_bytes=size_bytes)


@ledger.writing()
def fail_package(package: Package, *, error: str) -> None:
    """Record why a package cannot be built. Raises `PackageTakenOver` if the claim is lost."""
    _update_claimed(package, state=PackageState.FAILED, finished_at=timezone.now(), error=error)
    # The error may name a certificate, which not all who can read the fleet's events may see.
    _announce("package.failed", package, None)


@ledger.writing()
def expire_packages(ids: Collection[int]) -> None:
    """Record that these packages' zips are no longer kept."""
    Package.objects.filter(pk__in=ids).update(state=PackageState.EXPIRED)


def _still_claimed(package: Package) -> QuerySet[Package]:
    return Package.objects.filter(pk=package.pk, state=PackageState.RUNNING, claim=package.claim)


def _update_claimed(package: Package, **values: object) -> None:
    updated = _still_claimed(package).update(segments=package.segments, segments_done=package.segments_done, **values)
    if not updated:
        raise PackageTakenOver


def _announce(kind: str, package: Package, actor: User | None, **more: object) -> None:
    data = {"package": package.pk, "segment": package.segment.serial if package.segment else None, **more}
    ledger.append(kind, actor=actor, subject=package, fleet=package.fleet, data=data)
