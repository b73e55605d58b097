from typing import TYPE_CHECKING, Any

import orjson
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from process.coupons.models import Result
from process.fleets.models import Fleet
from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.people.models import User

# Every command loads the models, and few need SciPy, which the documents and the methods import.
if TYPE_CHECKING:
    from analytics.limits.documents import SnapshotLimitsDocument

# Format 2 adds processes, doubts and the fleet's verdict.
DOCUMENT_FORMAT = 2
# The governing methods by default, until there was a method for mixes that differ.
FIRST_DEFAULT_GOVERNING = ["hu2024", "fleet_normal", "fleet_weibull"]


def _between(least: float, most: float) -> list[Any]:
    return [MinValueValidator(least), MaxValueValidator(most)]


def default_governing() -> list[str]:
    """The methods that govern a fleet until an engineer chooses others."""
    from analytics.methods.strength import DEFAULT_GOVERNING

    return list(DEFAULT_GOVERNING)


class Criteria(Evidence):
    """One version of a fleet's strength settings. Version 0 is the defaults, and is not stored."""

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="criteria", db_index=False)
    version = models.PositiveIntegerField(default=0)
    tensile_stress_mpa = models.FloatField(null=True, blank=True, validators=_between(1e-6, 10_000))
    shear_stress_mpa = models.FloatField(null=True, blank=True, validators=_between(1e-6, 10_000))
    safety_factor = models.FloatField(default=4.0, validators=_between(1, 1000))
    confidence = models.FloatField(default=0.95, validators=_between(0.5, 0.999999))
    governing = models.JSONField(default=default_governing)
    glass_material = models.CharField(max_length=64, null=True, blank=True)
    glass_surface = models.CharField(max_length=64, null=True, blank=True)
    glass_medium = models.CharField(max_length=64, null=True, blank=True)
    glass_strength_mpa = models.FloatField(null=True, blank=True)
    glass_weibull_modulus = models.FloatField(null=True, blank=True)
    glass_corrosion_constant = models.FloatField(null=True, blank=True)
    service_years = models.FloatField(null=True, blank=True)
    failure_probability = models.FloatField(null=True, blank=True)
    format = models.PositiveSmallIntegerField(default=1, help_text="From 2 on, `fleet_mixes` could be chosen.")
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = "version of strength settings"
        constraints = [models.UniqueConstraint(fields=["fleet", "version"], name="one_criteria_per_version")]

    @property
    def governing_now(self) -> list[str]:
        """The methods that govern. A version that kept the default of its day follows today's default."""
        if self.format == 1 and self.governing == FIRST_DEFAULT_GOVERNING:
            return default_governing()
        return self.governing

    @property
    def values(self) -> dict[str, object]:
        """The settings by name as they now apply, without the version, its author or its reason."""
        return {name: getattr(self, name) for name in SETTINGS} | {"governing": self.governing_now}


CRITERIA_FORMAT = 2
_ABOUT_THE_VERSION = ("id", "fleet", "version", "format", "reason", "by", "entered_at")
SETTINGS = tuple(field.name for field in Criteria._meta.fields if field.name not in _ABOUT_THE_VERSION)


class FleetVerdict(models.TextChoices):
    """Where a fleet's strength stands."""

    NOT_ENOUGH = "not_enough"
    IN_DOUBT = "in_doubt"
    ENOUGH = "enough"


def read_document(text: str) -> "SnapshotLimitsDocument":
    """A snapshot's document, of any format. What format 1 lacks is given as empty."""
    document = orjson.loads(text)
    if "processes" not in document:
        document |= {"verdict": None, "doubts": [], "process": None, "processes": []}
        for load in document["loads"]:
            load["withheld_mpa"] = None
        for population in document["populations"]:
            population |= _NOT_IN_FORMAT_1
            if population["plan"]:
                population["plan"]["reachable_mpa"] = None
    return document


_NOT_IN_FORMAT_1 = {
    "refuted_by": (),
    "withheld_mpa": None,
    "failed_fit": None,
    "removed_methods": (),
    "removing_run_outs": (),
}


class Snapshot(Evidence):
    """The limits from one exact set of coupons and settings.

    Results, exclusions, verdicts, answers and reviews are only ever appended, so the ids of the last of each name
    them all; see `SnapshotInputs`. The ledger holds the hash of `document`, the answer as JSON, in its place, so an
    event's size does not grow with the coupons.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="snapshots", db_index=False)
    number = models.PositiveIntegerField()
    as_of_event = models.BigIntegerField(help_text="The ledger's newest event when the inputs were read.")
    last_result = models.BigIntegerField()
    last_exclusion = models.BigIntegerField()
    last_mix_verdict = models.BigIntegerField(default=0)
    last_lot_verdict = models.BigIntegerField(default=0)
    last_answer = models.BigIntegerField(default=0)
    last_review = models.BigIntegerField(default=0)
    recipe_id = models.BigIntegerField(default=0)
    processes = models.JSONField(default=list, blank=True)
    baseline = models.JSONField(default=list, blank=True)
    settings_version = models.PositiveIntegerField()
    pads = models.BigIntegerField()
    method_version = models.PositiveIntegerField()
    coupons = models.PositiveIntegerField()
    tensile_mpa = models.FloatField(null=True, blank=True)
    shear_mpa = models.FloatField(null=True, blank=True)
    enough = models.BooleanField()
    verdict = models.CharField(max_length=16, choices=FleetVerdict, null=True, blank=True)
    shortfalls = models.JSONField(blank=True, help_text="The margins that have turned negative and not recovered.")
    causes = models.JSONField(blank=True, help_text="What changed since the snapshot before.")
    format = models.PositiveIntegerField(default=DOCUMENT_FORMAT)
    sha256 = models.CharField(max_length=64)
    computed_at = models.DateTimeField(default=timezone.now)
    document = models.TextField(editable=False)

    unledgered = ("document",)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fleet", "number"], name="one_snapshot_per_number"),
            one_of("verdict", FleetVerdict.values),
        ]

    def __str__(self) -> str:
        return f"snapshot {self.number} of {self.fleet}"

    def read(self) -> "SnapshotLimitsDocument":
        return read_document(self.document)


class CouponFlag(models.TextChoices):
    """Why the limits single out a coupon."""

    OUTLIER = "outlier", "Flagged as an outlier"
    PROCESS_FAULT = "process_fault", "Failure mode of a process fault"


class FlagReview(Evidence):
    """What someone found on looking into a flagged result of a coupon."""

    result = models.ForeignKey(Result, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=16, choices=CouponFlag)
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["result", "kind"], name="one_review_per_flag"),
            one_of("kind", CouponFlag.values),
        ]


class DoubtCode(models.TextChoices):
    """What a doubt is about."""

    REFUTED = "refuted", "A coupon refutes the limit"
    BELOW_LIMIT = "below_limit", "A coupon broke below the limit"
    FIT = "fit", "The governing fit fails its test"
    RUN_OUTS = "run_outs", "Run-outs removed a governing method"
    LOOSENED = "loosened", "The settings were loosened"
    MIX_FAILED = "mix_failed", "A mix failed"
    LOT_FAILED = "lot_failed", "A lot failed"
    PROCESS_FAULT = "process_fault", "A process fault is not reviewed"


# The others close when the mix or the lot is decided, or the coupon is reviewed.
ANSWERABLE = (DoubtCode.REFUTED, DoubtCode.BELOW_LIMIT, DoubtCode.FIT, DoubtCode.RUN_OUTS, DoubtCode.LOOSENED)


class DoubtAnswer(Evidence):
    """Why quality trusts a limit in spite of a doubt. It holds the doubt as it stood, and what the answer `covers`."""

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+", db_index=False)
    doubt = models.CharField(max_length=64)
    code = models.CharField(max_length=16, choices=DoubtCode)
    topic = models.CharField(max_length=100)
    text = models.TextField()
    covers = models.JSONField(help_text="The ids of coupons' results, a limit, or a settings version and a pad count.")
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fleet", "doubt"], name="one_answer_per_doubt"),
            one_of("code", ANSWERABLE),
        ]
