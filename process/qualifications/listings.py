from datetime import date, datetime
from typing import Any

from django.db.models import Case, QuerySet, TextChoices, Value, When
from django.utils import timezone

from process.people.models import Qualification
from process.web.listing import Column, Listing


class QualificationState(TextChoices):
    """How a qualification stands today. A pending one holds from a later day."""

    CURRENT = "current"
    PENDING = "pending"
    EXPIRED = "expired"
    REVOKED = "revoked"


class Qualifications(Listing):
    name = "Qualification"
    columns = (
        Column("id", type=int),
        Column("user", "Person", source="user__username", filter="user__key", link=("qualification", "id")),
        Column("step", "Step", filter=True),
        Column("valid_from", "From", date),
        Column("expires_on", "Through", date),
        Column("state", "State", filter=True, choices=QualificationState.values, tag=True),
        Column("granted_by", "Granted by", source="granted_by__username"),
        Column("revoked_at", type=datetime, null=True),
    )
    search = ("user__username", "user__full_name", "step")

    def rows(self) -> QuerySet[Any]:
        today = timezone.localdate()
        return Qualification.objects.annotate(
            state=Case(
                When(revoked_at__isnull=False, then=Value(QualificationState.REVOKED)),
                When(expires_on__lt=today, then=Value(QualificationState.EXPIRED)),
                When(valid_from__gt=today, then=Value(QualificationState.PENDING)),
                default=Value(QualificationState.CURRENT),
            )
        )
