from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet, Segment
from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.people.models import User


class ImportKind(models.TextChoices):
    """What an import's files hold. Each has its importer in `kinds`."""

    COUPONS = "coupons"
    CURVES = "curves"
    POINTS = "points"
    PROFILE = "profile"
    CLIMATE = "climate"
    PAD_VALUES = "pad_values"
    SEGMENTS = "segments"
    LAYOUT = "layout"
    PAD_PATTERN = "pad_pattern"


class Import(Evidence):
    """One confirmed upload. Its original files are its attachments."""

    kind = models.CharField(max_length=16, choices=ImportKind)
    fleet = models.ForeignKey(Fleet, models.PROTECT, null=True, related_name="+")
    segment = models.ForeignKey(Segment, models.PROTECT, null=True, related_name="+")
    step = models.CharField(max_length=48, blank=True)
    part = models.TextField(blank=True, help_text="What tells two imports of one file apart, such as the sheet.")
    files = models.TextField()
    summary = models.TextField()
    notes = models.JSONField(blank=True)
    choices = models.JSONField(blank=True, help_text="What was typed or chosen beside the file.")
    layout = models.CharField(max_length=32, db_index=True)
    columns = models.JSONField(blank=True, help_text="The remapped columns, which the next file of this layout gets.")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    imported_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [one_of("kind", ImportKind.values)]

    def __str__(self) -> str:
        return f"import {self.pk}"
