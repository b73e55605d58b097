"""What in each fleet's limits needs an engineer: a negative margin, an outlier, a sign of a process fault."""

from dataclasses import dataclass

from django.urls import reverse

from analytics.limits.coupon_flags import SerialsByFlag, unreviewed_by_fleet
from analytics.limits.current import limits_by_fleet
from analytics.limits.documents import CurrentLimitsDocument, MarginDocument
from analytics.limits.margins import margins_of
from process.fleets.models import Fleet


@dataclass(frozen=True)
class Alert:
    """A margin that is short. `url` is the page to look at."""

    kind: str
    text: str
    url: str


@dataclass(frozen=True)
class Standing:
    """Where a fleet's strength stands: its newest limits, its alerts, and the flagged coupons that await a review."""

    fleet: Fleet
    limits: CurrentLimitsDocument
    alerts: list[Alert]
    unreviewed: SerialsByFlag

    @property
    def margins(self) -> dict[str, MarginDocument]:
        return {name: margin.verdict for name, margin in margins_of(self.limits).items()}


def standings() -> list[Standing]:
    """Every fleet's standing, in at most three queries."""
    limits = limits_by_fleet()
    unreviewed = unreviewed_by_fleet(limits)
    fleets = Fleet.objects.select_related("pad_pattern").filter(pk__in=list(limits)).order_by("key")
    return [Standing(fleet, limits[fleet.pk], _alerts(limits[fleet.pk]), unreviewed[fleet.pk]) for fleet in fleets]


def _alerts(limits: CurrentLimitsDocument) -> list[Alert]:
    if limits["snapshot"] is None:
        return []
    page = reverse("fleet", args=[limits["fleet"]])
    margins = margins_of(limits)
    shortfalls = limits["snapshot"]["shortfalls"]
    return [Alert("margin_negative", margins[name].verdict["sentence"], page) for name in shortfalls]
