"""All that a PDF prints, read at one moment so that drawing it needs no database."""

from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from analytics.dossiers.dossier import Dossier
from analytics.dossiers.related_rows import own_coupons, own_events, own_files
from analytics.limits.current import current_limits
from analytics.limits.documents import ReleasedLimitsDocument
from analytics.releases.margin import margin_evidence
from process.attachments.models import Attachment
from process.coupons.models import Coupon, CouponStatus, Exclusion
from process.ledger.models import Event
from process.people.models import User


@dataclass(frozen=True)
class PdfContent:
    """A dossier, and the rest of what its PDF prints.

    `exclusions` holds the reason for each excluded coupon, by serial. `head` is the ledger's newest event.
    """

    dossier: Dossier
    coupons: list[Coupon]
    exclusions: dict[str, str]
    limits: ReleasedLimitsDocument
    files: list[Attachment]
    events: list[Event]
    head: Event
    names: dict[str, str]
    printed_at: datetime

    @property
    def simulated(self) -> bool:
        """Whether anything that is printed is simulated."""
        if self.dossier.simulated or self.limits["simulated_coupons"]:
            return True
        return any(coupon.simulated for coupon in self.coupons)

    def name(self, username: str) -> str:
        """A person's name as it is printed."""
        return self.names.get(username, username)


def _limits_now(dossier: Dossier) -> ReleasedLimitsDocument:
    """The fleet's limits for the segment's process, with the open doubts that touch the segment."""
    limits = margin_evidence(current_limits(dossier.segment.fleet), dossier.strength.process)
    limits["doubts"] = [
        {"id": each["id"], "code": each["code"], "text": each["text"]} for each in dossier.strength.doubts
    ]
    return limits


def printed_names() -> dict[str, str]:
    """By username, how each person who has a full name is printed."""
    return {user.username: user.display_name for user in User.objects.exclude(full_name="")}


def load_pdf_content(dossier: Dossier) -> PdfContent:
    """Read all that a dossier's PDF prints. Call it in the `reading()` that loaded the dossier."""
    coupons = own_coupons(dossier)
    excluded = coupons.filter(status=CouponStatus.EXCLUDED)
    exclusions = Exclusion.objects.filter(coupon__in=excluded.values("pk")).order_by("pk")
    return PdfContent(
        dossier=dossier,
        coupons=list(coupons.select_related("mix")),
        exclusions=dict(exclusions.values_list("coupon__serial", "reason")),
        limits=_limits_now(dossier),
        files=list(own_files(dossier)),
        events=list(own_events(dossier)),
        head=Event.objects.only("hash").get(number=dossier.as_of_event),
        names=printed_names(),
        printed_at=timezone.now(),
    )
