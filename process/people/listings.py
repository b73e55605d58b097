"""The lists of people and of tokens."""

from datetime import datetime
from typing import Any

from django.db.models import Case, QuerySet, TextChoices, Value, When
from django.utils import timezone

from process.people.models import Token, User
from process.web.listing import Column, Listing


class PersonState(TextChoices):
    """Whether a person can sign in and use their tokens."""

    ACTIVE = "active"
    INACTIVE = "inactive"


class TokenState(TextChoices):
    """Whether a token works. It is judged when asked, and is not stored."""

    ACTIVE = "active"
    EXPIRED = "expired"
    REVOKED = "revoked"


class PeopleListing(Listing):
    """Everyone, active or not."""

    name = "Person"
    columns = (
        Column("username", "Name", link=("person",)),
        Column("full_name", "Full name"),
        Column("roles", "Roles", list),
        Column("active", "", bool, source="is_active"),
        Column("state", "State", filter=True, choices=PersonState.values, tag=True),
        Column("signed_in_at", "Last sign-in", datetime, source="last_login", null=True),
    )
    search = ("username", "full_name", "roles")
    ordering = "key"

    def rows(self) -> QuerySet[Any]:
        state = Case(
            When(is_active=True, then=Value(PersonState.ACTIVE.value)),
            default=Value(PersonState.INACTIVE.value),
        )
        return User.objects.annotate(state=state)


class TokenListing(Listing):
    """Every token, known by its first characters."""

    name = "Token"
    columns = (
        Column("id", "", int),
        Column("prefix", "Token", link=("token", "id")),
        Column("label", "Used for"),
        Column("user", "Person", source="user__username", filter="user__key", link=("person",)),
        Column("read_only", "Read-only", bool),
        Column("fleets", "Only fleets", list, null=True),
        Column("state", "State", filter=True, choices=TokenState.values, tag=True),
        Column("created_at", "Made", datetime),
        Column("expires_at", "Expires", datetime, null=True),
        Column("revoked_at", "", datetime, null=True),
    )
    search = ("prefix", "label", "user__username")

    def rows(self) -> QuerySet[Any]:
        state = Case(
            When(revoked_at__isnull=False, then=Value(TokenState.REVOKED.value)),
            When(expires_at__lte=timezone.now(), then=Value(TokenState.EXPIRED.value)),
            default=Value(TokenState.ACTIVE.value),
        )
        return Token.objects.annotate(state=state)
