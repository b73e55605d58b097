"""Lots, calibrations and qualifications that end soon, or have just ended."""

from datetime import date, timedelta

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone

from analytics.overview.action_items import ActionItem, FoundItems
from process.people.models import Qualification
from process.supplies.models import Instrument, Lot

DAYS_AHEAD = 30
# Nothing says that a lot is used up or an instrument retired, so what has lapsed leaves the list by itself.
DAYS_BEHIND = 14


def _span() -> tuple[date, date]:
    today = timezone.localdate()
    return today - timedelta(days=DAYS_BEHIND), today + timedelta(days=DAYS_AHEAD)


def _ends(last_day: date) -> str:
    days = (last_day - timezone.localdate()).days
    if days < 0:
        return f"expired after {last_day}."
    if days == 0:
        return f"good through {last_day}: its last day."
    left = "1 more day" if days == 1 else f"{days} more days"
    return f"good through {last_day}: {left}."


def lots() -> FoundItems:
    def describe(code: str, material: str, last_day: date, simulated: bool) -> ActionItem:
        return ActionItem(code, f"{material}, {_ends(last_day)}", reverse("lot", args=[code]), None, simulated)

    rows = Lot.objects.filter(expires_on__range=_span(), quarantined=False).order_by("expires_on", "key")
    return FoundItems(rows.values_list("code", "material", "expires_on", "simulated"), describe)


def calibrations() -> FoundItems:
    def describe(code: str, kind: str, last_day: date, simulated: bool) -> ActionItem:
        page = reverse("instrument", args=[code])
        return ActionItem(code, f"{kind}, {_ends(last_day)}", page, None, simulated)

    rows = Instrument.objects.filter(calibrated_until__range=_span()).order_by("calibrated_until", "key")
    return FoundItems(rows.values_list("code", "kind", "calibrated_until", "simulated"), describe)


def qualifications() -> FoundItems:
    """The qualifications that end about now and have not been renewed."""

    def describe(pk: int, username: str, step: str, last_day: date, simulated: bool) -> ActionItem:
        return ActionItem(username, f"{step}, {_ends(last_day)}", reverse("qualification", args=[pk]), None, simulated)

    standing = Qualification.objects.filter(revoked_at=None)
    renewals = standing.filter(user=OuterRef("user"), step=OuterRef("step"), expires_on__gt=OuterRef("expires_on"))
    rows = standing.filter(~Exists(renewals), expires_on__range=_span(), user__is_active=True)
    columns = "pk", "user__username", "step", "expires_on", "user__demo"
    return FoundItems(rows.order_by("expires_on", "pk").values_list(*columns), describe)
