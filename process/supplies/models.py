from django.db import models
from django.utils import timezone

from process.ledger.coded import Coded
from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.people.models import User
from process.recipes.definition import Adhesive
from process.recipes.models import Recipe
from process.rules.inputs import CODE_LENGTH, fold


class LotMaterial(models.TextChoices):
    """What a lot is a delivery of. A recipe's gates name the same words."""

    ETCHANT = "etchant"
    PRIMER = "primer"
    ADHESIVE = "adhesive"
    BEADS = "beads"
    PAD = "pad"


class Lot(Coded):
    """A delivery of a material. It is good through the end of `expires_on`, in the site's zone."""

    code = models.CharField(max_length=CODE_LENGTH)
    material = models.CharField(max_length=16, choices=LotMaterial)
    description = models.CharField(max_length=200, blank=True)
    expires_on = models.DateField()
    quarantined = models.BooleanField(default=False)
    quarantine_reason = models.TextField(blank=True)
    product = models.CharField(max_length=200, blank=True, default="", help_text="As a recipe names its adhesive.")
    simulated = models.BooleanField(default=False)

    class Meta:
        constraints = [one_of("material", LotMaterial.values)]

    def __str__(self) -> str:
        return self.code

    def names_other_product(self, adhesive: Adhesive) -> bool:
        """Whether the lot says that it is something other than this adhesive. One with no `product` does not."""
        return bool(self.product) and fold(self.product) != fold(adhesive.name)


class Instrument(Coded):
    """A calibrated gauge. `calibrated_until` is what its newest calibration says."""

    code = models.CharField(max_length=CODE_LENGTH)
    kind = models.CharField(max_length=CODE_LENGTH)
    description = models.CharField(max_length=200, blank=True)
    calibrated_until = models.DateField()
    simulated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.code


class Calibration(Evidence):
    """One statement of how long an instrument is good for. The newest counts."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="calibrations")
    calibrated_until = models.DateField()
    note = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)


class Mix(Coded):
    """One pot of adhesive. `recipe` is what it was weighed for; a bond judges it by the traveler's own."""

    code = models.CharField(max_length=CODE_LENGTH)
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="mixes")
    recipe = models.ForeignKey(Recipe, models.PROTECT, related_name="+")
    names_version = models.BooleanField(default=False, help_text="`recipe` was named, which settles its process.")
    base_g = models.FloatField()
    accelerator_g = models.FloatField()
    mixed_at = models.DateTimeField(db_index=True)
    usable_until = models.DateTimeField()
    in_ratio = models.BooleanField()
    rejected = models.BooleanField(default=False, help_text="Quality rejected it, which stops further bonds.")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)
    simulated = models.BooleanField(default=False)

    class Meta:
        verbose_name_plural = "mixes"

    def __str__(self) -> str:
        return self.code
