from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet
from process.ledger.constraints import one_of
from process.ledger.models import Event, Ledgered

URL_LENGTH = 2000


class Webhook(Ledgered):
    """A receiver of chosen events. A URL's path is often a secret too, so the ledger holds only its origin."""

    label = models.CharField(max_length=100)
    url = models.CharField(max_length=URL_LENGTH)
    origin = models.CharField(max_length=300)
    kinds = models.JSONField(help_text="Each is `lot.added`, `lot.*` or `*`.")
    fleet = models.ForeignKey(Fleet, models.PROTECT, null=True, related_name="+")
    active = models.BooleanField(default=True)
    secret = models.CharField(max_length=100)
    former_secret = models.CharField(max_length=100, blank=True)
    secret_set_at = models.DateTimeField(default=timezone.now)
    queued_upto = models.BigIntegerField(help_text="Deliveries exist for its events up to this number.")
    leased_until = models.DateTimeField(null=True, help_text="One sender at a time has the receiver.")

    unledgered = ("url", "secret", "former_secret", "queued_upto", "leased_until")

    def __str__(self) -> str:
        return f"webhook {self.pk}"


class DeliveryState(models.TextChoices):
    """How a delivery stands. It has failed once its retries are used up."""

    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Delivery(models.Model):
    """One event for one webhook. It is no evidence, and stays out of the ledger, which it would feed for ever."""

    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="deliveries", db_index=False)
    event = models.ForeignKey(Event, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False)
    state = models.CharField(max_length=16, choices=DeliveryState, default=DeliveryState.PENDING)
    due_at = models.DateTimeField(null=True, help_text="Null unless it is pending.")
    failures = models.PositiveIntegerField(default=0, help_text="Since it was queued or resent.")
    log = models.JSONField(default=list, help_text="Each try's `at`, `status`, `outcome` and `seconds`.")
    outcome = models.CharField(max_length=200, blank=True, help_text="Of the last try.")
    tried_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["webhook", "event"], name="one_delivery_per_event"),
            one_of("state", DeliveryState.values),
        ]
        indexes = [models.Index(fields=["webhook", "due_at"], name="delivery_by_due_time")]
