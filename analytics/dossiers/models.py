from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet, Segment
from process.ledger.constraints import one_of
from process.people.models import User


class PackageState(models.TextChoices):
    """How far a package is. An expired one was done, and its zip is no longer kept."""

    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    EXPIRED = "expired"


UNFINISHED_STATES = (PackageState.QUEUED, PackageState.RUNNING)


class Package(models.Model):
    """A request for a data package, and how far it is. The zip can be built again, so it is not evidence.

    A worker takes it by writing its own `claim`, which names the file, and keeps it by renewing `alive_at`.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+")
    segment = models.ForeignKey(Segment, models.PROTECT, null=True, related_name="+")
    certificates = models.BooleanField(help_text="Holds the files of lots and instruments, which belong to no fleet.")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=16, choices=PackageState, default=PackageState.QUEUED, db_index=True)
    segments = models.PositiveIntegerField()
    segments_done = models.PositiveIntegerField(default=0)
    claim = models.CharField(max_length=32, blank=True)
    alive_at = models.DateTimeField(null=True)
    starts = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    size_bytes = models.BigIntegerField(null=True)
    sha256 = models.CharField(max_length=64, null=True)
    error = models.TextField(null=True)

    class Meta:
        constraints = [one_of("state", PackageState.values)]

    def __str__(self) -> str:
        return f"package {self.pk}"

    @property
    def path(self) -> Path:
        """Where the zip is written."""
        return Path(settings.PACKAGES_DIR, f"{self.claim}.zip")
