from django.db import models
from django.utils import timezone

from process.fleets.models import Segment
from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.people.models import User
from process.rules.inputs import CODE_LENGTH


class Cause(models.TextChoices):
    """What raised a nonconformance: a value outside its window, work past a closed gate, or a person."""

    MEASUREMENT = "measurement"
    DEVIATION = "deviation"
    REPORTED = "reported"


class Decision(models.TextChoices):
    """What quality does about a nonconformance."""

    USE_AS_IS = "use_as_is"
    REWORK = "rework"
    SCRAP = "scrap"


class Nonconformance(Evidence):
    """Something outside the recipe. It is open, and holds its segment, until it has a disposition."""

    segment = models.ForeignKey(Segment, models.PROTECT, related_name="nonconformances")
    cause = models.CharField(max_length=16, choices=Cause)
    step = models.CharField(max_length=CODE_LENGTH, blank=True)
    pads = models.JSONField(default=list, blank=True)
    record = models.BigIntegerField(null=True, blank=True, help_text="The record that raised it, before corrections.")
    description = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    raised_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [one_of("cause", Cause.values)]

    def __str__(self) -> str:
        return f"NC-{self.pk}"


class Disposition(Evidence):
    """Quality's decision on a nonconformance.

    For rework, `pads` start a new attempt from `step`. `after_record` places it among the traveler's records.
    """

    nonconformance = models.OneToOneField(Nonconformance, models.PROTECT, related_name="disposition")
    decision = models.CharField(max_length=16, choices=Decision)
    reason = models.TextField()
    step = models.CharField(max_length=CODE_LENGTH, blank=True)
    pads = models.JSONField(default=list, blank=True)
    after_record = models.BigIntegerField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    given_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [one_of("decision", Decision.values)]
