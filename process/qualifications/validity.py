"""Who is qualified for which step, at a given time."""

from datetime import datetime

from django.utils import timezone

from process.ledger.prepared import PreparedValues
from process.people.models import Qualification, User

_grants = PreparedValues(
    Qualification, by="user", paths=["valid_from", "expires_on", "revoked_at"], narrowed_by=["step"]
)


def is_qualified(user: User, step: str, at: datetime) -> bool:
    """Whether a person held a qualification for a step at that time. One that was revoked later counts."""
    day = timezone.localdate(at)
    return any(
        valid_from <= day <= expires_on and (revoked_at is None or revoked_at > at)
        for valid_from, expires_on, revoked_at in _grants([user.pk], step)
    )
