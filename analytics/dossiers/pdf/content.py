"""All that a PDF prints, read at one moment so that drawing it needs no database."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.utils import timezone

from analytics.dossiers.dossier import Dossier
from analytics.dossiers.evidence import own_events, own_files, witness_coupons
from analytics.limits.current import current_limits
from process.attachments.models import Attachment
from process.coupons.listings import CouponListing
from process.coupons.models import CouponStatus, Exclusion
from process.ledger.models import Event
from process.people.models import User


@dataclass(frozen=True)
class Content:
    """`exclusions` holds the reason for each excluded coupon, by serial. `head` is the ledger's newest event."""

    dossier: Dossier
    coupons: list[dict[str, Any]]
    exclusions: dict[str, str]
    limits: dict[str, Any]
    files: list[Attachment]
    events: list[Event]
    head: Event
    names: dict[str, str]
    printed_at: datetime

    @property
    def simulated(self) -> bool:
        coupons = self.limits["simulated_coupons"] or any(coupon["simulated"] for coupon in self.coupons)
        return bool(self.dossier.simulated or coupons)

    def name(self, username: str) -> str:
        return self.names.get(username, username)


def load_content(dossier: Dossier) -> Content:
    """Call it in the `reading()` that loaded the dossier."""
    coupons = witness_coupons(dossier)
    excluded = Exclusion.objects.filter(coupon__in=coupons.filter(status=CouponStatus.EXCLUDED).values("pk")).order_by(
        "pk"
    )
    return Content(
        dossier=dossier,
        coupons=CouponListing().values(coupons),
        exclusions=dict(excluded.values_list("coupon__serial", "reason")),
        limits=current_limits(dossier.segment.fleet),
        files=list(own_files(dossier)),
        events=list(own_events(dossier)),
        head=Event.objects.only("hash").get(number=dossier.as_of_event),
        names={user.username: user.display_name for user in User.objects.exclude(full_name="")},
        printed_at=timezone.now(),
    )
