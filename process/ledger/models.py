"""The ledger's own tables, and the bases of every row that it vouches for."""

from typing import Any, ClassVar

from django.db import models

GENESIS_HASH = "0" * 64


class Event(models.Model):
    """One change. `content` is what is hashed; the columns before it repeat parts of it, to search by."""

    number = models.BigIntegerField(primary_key=True)
    kind = models.CharField(max_length=64)
    at = models.DateTimeField(db_index=True)
    actor = models.CharField(max_length=64, help_text="A username. Empty for a command or a background job.")
    subject_type = models.CharField(max_length=32)
    subject = models.CharField(max_length=160)
    fleet = models.CharField(max_length=64, help_text="The code of the fleet concerned, if any.")
    salt = models.CharField(max_length=32)
    digest = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)
    content = models.TextField()

    class Meta:
        indexes = [
            models.Index(fields=[column, "number"], name=f"event_by_{column}")
            for column in ("kind", "actor", "subject", "fleet")
        ]


class Head(models.Model):
    """The one row that names the newest event. Every write locks it, so event order is commit order."""

    number = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default=GENESIS_HASH)


class Cursor(models.Model):
    """How far a background job has followed the ledger, and when it last ran."""

    job = models.CharField(max_length=64, primary_key=True)
    number = models.BigIntegerField(default=0)
    ran_at = models.DateTimeField(null=True)


class Ledgered(models.Model):
    """A row that the ledger vouches for: it must equal what the newest event that holds it says.

    `unledgered` names the fields that are left out, which are secrets and what can be derived again.
    """

    unledgered: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"A {self._meta.verbose_name} is on record and is never deleted.")


class Evidence(Ledgered):
    """A ledgered row that is written once. A correction is another row."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"A {self._meta.verbose_name} is never overwritten.")
        super().save(*args, **kwargs)
