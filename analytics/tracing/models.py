from django.db import models

from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.quality.models import Nonconformance
from process.rules.inputs import CODE_LENGTH


class TraceKind(models.TextChoices):
    """What a trace can follow."""

    LOT = "lot"
    MIX = "mix"
    INSTRUMENT = "instrument"
    PERSON = "person"


class TraceHold(Evidence):
    """The trace that raised a nonconformance. The same trace raises no second one while it is open."""

    nonconformance = models.OneToOneField(Nonconformance, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=16, choices=TraceKind)
    key = models.CharField(max_length=CODE_LENGTH, db_index=True)

    class Meta:
        constraints = [one_of("kind", TraceKind.values)]
