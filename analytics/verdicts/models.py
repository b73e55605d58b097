from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet
from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.people.models import User
from process.quality.models import Nonconformance
from process.supplies.models import Lot, Mix


class MixStatus(models.TextChoices):
    """Where a mix stands in one fleet."""

    PENDING = "pending"
    PASSED = "passed"
    FAILED = "failed"
    USED_AS_IS = "used_as_is"
    REJECTED = "rejected"


# A pad needs no waiver on a mix that stands so.
RELEASABLE = (MixStatus.PASSED, MixStatus.USED_AS_IS)


class MixDecision(models.TextChoices):
    """What quality does about a mix."""

    USE_AS_IS = "use_as_is"
    REJECT = "reject"
    JUDGE_AGAIN = "judge_again"


class LotStatus(models.TextChoices):
    """Where an adhesive lot stands in one fleet."""

    PENDING = "pending"
    PASSED = "passed"
    FAILED = "failed"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


class LotDecision(models.TextChoices):
    """What quality does about a lot."""

    ACCEPT = "accept"
    REJECT = "reject"


class Verdict(Evidence):
    """Where a mix or a lot stood in one fleet, and why. The newest row is in force.

    The background job stores one whenever that changes. A row with a `decision` is quality's own.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+", db_index=False)
    checks = models.JSONField(default=list, blank=True, help_text="For each population, the values and thresholds.")
    reasons = models.JSONField(default=list, blank=True, help_text="Sentences, for people.")
    reason = models.TextField(blank=True, help_text="Why quality decided so.")
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class MixVerdict(Verdict):
    """A verdict on a mix. It holds the mix's lot and process as they then were, so a snapshot can be recomputed."""

    mix = models.ForeignKey(Mix, models.PROTECT, related_name="verdicts", db_index=False)
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="+", db_index=False)
    process = models.CharField(max_length=100)
    verdict = models.CharField(max_length=16, choices=MixStatus)
    causes = models.JSONField(default=list, blank=True, help_text="The codes of the `reasons` that no check gives.")
    is_weak = models.BooleanField(default=False, help_text="Its witnesses failed here, and it was not judged again.")
    counts = models.BooleanField(default=True, help_text="False while its coupons have left the limit.")
    decision = models.CharField(max_length=16, choices=MixDecision, null=True, blank=True)

    class Meta:
        constraints = [one_of("verdict", MixStatus.values), one_of("decision", MixDecision.values)]
        indexes = [
            models.Index(fields=["mix", "fleet", "id"], name="mix_verdict_by_mix"),
            models.Index(fields=["fleet", "id"], name="mix_verdict_by_fleet"),
            models.Index(fields=["id"], condition=models.Q(is_weak=True), name="mix_verdict_weak"),
            models.Index(fields=["id"], condition=models.Q(decision__isnull=False), name="mix_verdict_decided"),
        ]


class LotVerdict(Verdict):
    """A verdict on an adhesive lot. A lot with no row is pending."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="verdicts", db_index=False)
    verdict = models.CharField(max_length=16, choices=LotStatus)
    was_accepted = models.BooleanField(default=False, help_text="Its lot acceptance coupons count, if its mixes do.")
    decision = models.CharField(max_length=16, choices=LotDecision, null=True, blank=True)

    class Meta:
        constraints = [one_of("verdict", LotStatus.values), one_of("decision", LotDecision.values)]
        indexes = [
            models.Index(fields=["lot", "fleet", "id"], name="lot_verdict_by_lot"),
            models.Index(fields=["fleet", "id"], name="lot_verdict_by_fleet"),
        ]


class RejectionHold(Evidence):
    """The nonconformance that a rejected mix raised on one segment.

    `rejection` tells one rejection of a mix from a later one: it is the time of quality's decision.
    """

    nonconformance = models.OneToOneField(Nonconformance, models.PROTECT, related_name="+")
    mix = models.ForeignKey(Mix, models.PROTECT, related_name="+")
    rejection = models.DateTimeField()
    attempts = models.JSONField(help_text="The attempt of each pad that it is about.")
