"""Who is qualified for which step, at a given time."""

from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from process.people.models import User


def is_qualified(user: User, step: str, at: datetime) -> bool:
    """Whether a person held a qualification for a step at that time. One that was revoked later counts."""
    day = timezone.localdate(at)
    unrevoked = Q(revoked_at=None) | Q(revoked_at__gt=at)
    return user.qualifications.filter(unrevoked, step=step, valid_from__lte=day, expires_on__gte=day).exists()
