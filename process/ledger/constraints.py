"""Database constraints that the models of several apps need."""

from collections.abc import Iterable

from django.db import models


def one_of(column: str, values: Iterable[str]) -> models.CheckConstraint:
    """A check that a column holds one of these values. As with any SQL check, a null passes it."""
    allowed = models.Q(**{f"{column}__in": [str(value) for value in values]})
    return models.CheckConstraint(condition=allowed, name=f"%(app_label)s_%(class)s_known_{column}")
