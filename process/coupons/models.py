from datetime import datetime
from typing import TypedDict

from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet
from process.ledger.constraints import one_of
from process.ledger.models import Evidence, Ledgered
from process.people.models import User
from process.rules.inputs import CODE_LENGTH
from process.rules.specimens import FAILURE_MODES, GEOMETRIES, LOADS, PROCESS_FAULTS, PURPOSES, purpose_of
from process.supplies.models import Mix


class CouponStatus(models.TextChoices):
    """Where a coupon stands. It counts for limits and release only while it is `tested`."""

    REGISTERED = "registered"
    TESTED = "tested"
    EXCLUDED = "excluded"


class CouponValues(TypedDict):
    """What is known of a coupon. `measurements` maps a recipe field's key to the coupon's own number."""

    load: str
    geometry: str
    mix: Mix | None
    strength_mpa: float | None
    peak_load_n: float | None
    area_mm2: float | None
    failure_mode: str | None
    tested_at: datetime | None
    measurements: dict[str, float]
    purpose: str | None
    process: str | None


VALUE_NAMES = tuple(CouponValues.__annotations__)


def _choices(words: tuple[str, ...]) -> list[tuple[str, str]]:
    """Choices from words that the readers and methods share. Those have no Django, and so no `TextChoices`."""
    return [(word, word.replace("_", " ")) for word in words]


LOAD_CHOICES = _choices(LOADS)
GEOMETRY_CHOICES = _choices(GEOMETRIES)
FAILURE_MODE_CHOICES = _choices(FAILURE_MODES)
PURPOSE_CHOICES = _choices(PURPOSES)
_KNOWN_WORDS = (
    one_of("load", LOADS),
    one_of("geometry", GEOMETRIES),
    one_of("failure_mode", FAILURE_MODES),
    one_of("purpose", PURPOSES),
)


class CouponColumns(models.Model):
    """The columns that hold `CouponValues`, in a coupon and in each of its results.

    `purpose` and `process` may be null, and a mix overrules `process`. `origins.py` gives those that hold.
    """

    load = models.CharField(max_length=16, choices=LOAD_CHOICES)
    geometry = models.CharField(max_length=16, choices=GEOMETRY_CHOICES)
    mix = models.ForeignKey(Mix, models.PROTECT, null=True, blank=True, related_name="%(class)ss")
    strength_mpa = models.FloatField(null=True, blank=True)
    peak_load_n = models.FloatField(null=True, blank=True)
    area_mm2 = models.FloatField(null=True, blank=True)
    failure_mode = models.CharField(max_length=16, choices=FAILURE_MODE_CHOICES, null=True, blank=True)
    tested_at = models.DateTimeField(null=True, blank=True)
    measurements = models.JSONField(default=dict, blank=True)
    purpose = models.CharField(max_length=16, choices=PURPOSE_CHOICES, null=True, blank=True)
    process = models.CharField(max_length=CODE_LENGTH, null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def is_process_fault(self) -> bool:
        return self.failure_mode in PROCESS_FAULTS

    @property
    def purpose_or_default(self) -> str:
        """The purpose that was stated, or else the default."""
        return purpose_of(self.purpose, self.mix_id is not None)

    @property
    def strength_is_derived(self) -> bool:
        """Whether the strength is exactly the peak load over the area, and so was not given by itself."""
        if not (self.peak_load_n and self.area_mm2):
            return False
        return self.strength_mpa == self.peak_load_n / self.area_mm2

    def as_values(self) -> CouponValues:
        return {
            "load": self.load,
            "geometry": self.geometry,
            "mix": self.mix,
            "strength_mpa": self.strength_mpa,
            "peak_load_n": self.peak_load_n,
            "area_mm2": self.area_mm2,
            "failure_mode": self.failure_mode,
            "tested_at": self.tested_at,
            "measurements": self.measurements,
            "purpose": self.purpose,
            "process": self.process,
        }


class Coupon(CouponColumns, Ledgered):
    """A specimen that is pulled to failure.

    It holds the values of its newest result, so that lists and analysis are one flat query.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="coupons")
    serial = models.CharField(max_length=CODE_LENGTH)
    key = models.CharField(max_length=CODE_LENGTH, editable=False, db_index=True)
    status = models.CharField(max_length=16, choices=CouponStatus, default=CouponStatus.REGISTERED)
    simulated = models.BooleanField(default=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fleet", "key"], name="one_coupon_per_serial"),
            one_of("status", CouponStatus.values),
            *_KNOWN_WORDS,
        ]
        indexes = [
            models.Index(fields=["fleet", "id"], name="coupon_by_fleet"),
            models.Index(fields=["mix", "fleet", "status"], name="coupon_by_mix"),
        ]

    def __str__(self) -> str:
        return self.serial


class CouponEvidence(Evidence):
    """A row of a coupon's history.

    Writers take turns, so ids rise in commit order: the rows up to an id are the record as it then stood.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+", db_index=False)
    coupon = models.ForeignKey(Coupon, models.PROTECT, related_name="%(class)ss")
    reason = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["fleet", "id"], name="%(class)s_by_fleet")]


class Result(CouponColumns, CouponEvidence):
    """A tested coupon's values. Each replaces the one before it, and has a `reason` where it contradicts that one."""

    class Meta(CouponEvidence.Meta):
        constraints = [*_KNOWN_WORDS]


class Exclusion(CouponEvidence):
    """A decision to leave a coupon out of the limits or, with `excluded` false, to take it back."""

    excluded = models.BooleanField()
