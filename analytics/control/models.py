from typing import TYPE_CHECKING

from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet
from process.ledger.constraints import one_of
from process.ledger.models import Evidence
from process.people.models import User
from process.rules.inputs import CODE_LENGTH

# Every command loads the models, and few need SciPy, which the methods import.
if TYPE_CHECKING:
    from analytics.methods.control import Baseline


class ChartKind(models.TextChoices):
    """The control charts that can be drawn of a field."""

    INDIVIDUALS = "individuals"
    S = "s"
    XBAR = "xbar"
    RANGE = "range"
    EWMA = "ewma"


class PointKind(models.TextChoices):
    """What a chart's point stands for. A coupon is a point of its own only if it has no mix."""

    SEGMENT = "segment"
    MIX = "mix"
    COUPON = "coupon"


# The charts that the background job searches for signals.
WATCHED_CHARTS = (ChartKind.INDIVIDUALS, ChartKind.S)


class SignalRule(models.TextChoices):
    """The rules that a point can break. `methods.control.SIGNALS` has each one's words."""

    BEYOND_LIMITS = "beyond_limits"
    TWO_OF_THREE = "two_of_three"
    FOUR_OF_FIVE = "four_of_five"
    EIGHT_ON_ONE_SIDE = "eight_on_one_side"


class FrozenBaseline(Evidence):
    """A decision to judge a field's points by the limits of a run of them, from `first` to `last`.

    A field's newest one is in force. With no `estimates`, it lifts the one before it.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+")
    field = models.CharField(max_length=CODE_LENGTH)
    format = models.PositiveSmallIntegerField(default=1)
    estimates = models.JSONField(null=True, blank=True, help_text="A `methods.control.Baseline`.")
    first = models.CharField(max_length=CODE_LENGTH, blank=True)
    last = models.CharField(max_length=CODE_LENGTH, blank=True)
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    @property
    def baseline(self) -> "Baseline":
        """The `estimates`, as the charts take them."""
        from analytics.methods.control import Baseline

        if not self.estimates:
            raise ValueError("This row lifts a baseline, and holds none.")
        return Baseline(**self.estimates)


class Signal(Evidence):
    """One rule that one point broke, with the limits of that moment.

    It is `standing` while the chart still shows it, and `recent` while it is also among the chart's latest points.
    """

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+", db_index=False)
    field = models.CharField(max_length=CODE_LENGTH)
    label = models.TextField()
    chart = models.CharField(max_length=16, choices=ChartKind)
    point_kind = models.CharField(max_length=16, choices=PointKind)
    point = models.CharField(max_length=CODE_LENGTH)
    rule = models.CharField(max_length=32, choices=SignalRule)
    value = models.FloatField()
    center = models.FloatField()
    lower = models.FloatField()
    upper = models.FloatField()
    worked_at = models.DateTimeField()
    found_at = models.DateTimeField(default=timezone.now)
    standing = models.BooleanField(default=True)
    recent = models.BooleanField(default=False)

    unledgered = ("standing", "recent")

    class Meta:
        indexes = [models.Index(fields=["found_at"], condition=models.Q(recent=True), name="recent_signal")]
        constraints = [
            models.UniqueConstraint(
                fields=["fleet", "field", "chart", "point_kind", "point", "rule"], name="signalled_once"
            ),
            one_of("chart", ChartKind.values),
            one_of("point_kind", PointKind.values),
            one_of("rule", SignalRule.values),
        ]


class Searched(models.Model):
    """The id up to which one of the tables that feed the charts has been searched for signals."""

    table = models.CharField(max_length=64, primary_key=True)
    upto = models.BigIntegerField(default=0)
