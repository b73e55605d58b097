from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet
from process.ledger.models import Evidence, Ledgered
from process.people.models import User
from process.rules.inputs import CODE_LENGTH
from process.rules.specimens import PROCESS_FAULTS
from process.supplies.models import Mix


class CouponStatus(models.TextChoices):
    REGISTERED = "registered"
    TESTED = "tested"
    EXCLUDED = "excluded"


class Values(models.Model):
    """What is known of a coupon. `measurements` maps a recipe field's key to the coupon's own number."""

    load = models.CharField(max_length=16)
    geometry = models.CharField(max_length=16)
    mix = models.ForeignKey(Mix, models.PROTECT, null=True, blank=True, related_name="%(class)ss")
    strength_mpa = models.FloatField(null=True, blank=True)
    peak_load_n = models.FloatField(null=True, blank=True)
    area_mm2 = models.FloatField(null=True, blank=True)
    failure_mode = models.CharField(max_length=16, null=True, blank=True)
    tested_at = models.DateTimeField(null=True, blank=True)
    measurements = models.JSONField(default=dict, blank=True)

    class Meta:
        abstract = True

    @property
    def is_process_fault(self) -> bool:
        return self.failure_mode in PROCESS_FAULTS

    @property
    def strength_is_derived(self) -> bool:
        return bool(self.peak_load_n and self.area_mm2 and self.strength_mpa == self.peak_load_n / self.area_mm2)


VALUES = tuple(field.name for field in Values._meta.fields)


class Coupon(Values, Ledgered):
    """Holds the values of its newest result, so that lists and analysis are one flat query.

    It counts for limits and release while its status is `tested`.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="coupons")
    serial = models.CharField(max_length=CODE_LENGTH)
    key = models.CharField(max_length=CODE_LENGTH, editable=False, db_index=True)
    status = models.CharField(max_length=16, default=CouponStatus.REGISTERED)
    simulated = models.BooleanField(default=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fleet", "key"], name="one_coupon_per_serial")]
        indexes = [
            models.Index(fields=["fleet", "id"], name="coupon_by_fleet"),
            models.Index(fields=["mix", "fleet", "status"], name="coupon_by_mix"),
        ]

    def __str__(self) -> str:
        return self.serial


class CouponEvidence(Evidence):
    """Writers take turns, so ids rise in commit order: the rows up to an id are the record as it then stood."""

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+", db_index=False)
    coupon = models.ForeignKey(Coupon, models.PROTECT, related_name="%(class)ss")
    reason = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["fleet", "id"], name="%(class)s_by_fleet")]


class Result(Values, CouponEvidence):
    """A tested coupon's values. Each replaces the one before it, and has a `reason` where it contradicts that one."""

    class Meta(CouponEvidence.Meta):
        pass


class Exclusion(CouponEvidence):
    """Leaves a coupon out of the limits or, with `excluded` false, takes it back."""

    excluded = models.BooleanField()
