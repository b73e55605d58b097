from django.db import models
from django.utils import timezone

from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.people.models import User

NAME_LENGTH = 255
SUBJECT_LENGTH = 160


class ImageType(models.TextChoices):
    """The media types of the images that every browser draws."""

    PNG = "image/png"
    JPEG = "image/jpeg"
    GIF = "image/gif"
    WEBP = "image/webp"


class Attachment(Evidence):
    """One file on one subject. The subject is named as in the ledger, so that its app need not be imported."""

    subject_type = models.CharField(max_length=32)
    subject_id = models.BigIntegerField()
    subject = models.CharField(max_length=SUBJECT_LENGTH)
    fleet = models.ForeignKey("fleets.Fleet", models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.BigIntegerField()
    image_type = models.CharField(
        max_length=16, choices=ImageType, blank=True, help_text="Set only for a real raster image."
    )
    note = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    attached_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [one_of("image_type", ["", *ImageType.values])]
        indexes = [models.Index(fields=["subject_type", "subject_id"], name="attachment_by_subject")]

    def __str__(self) -> str:
        return self.name
