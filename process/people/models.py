"""People, their tokens and their qualifications."""

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone

from process.ledger.coded import Coded
from process.ledger.models import Ledgered
from process.rules.inputs import CODE_LENGTH, fold


class UserManager(BaseUserManager["User"]):
    """Finds a user by name as codes are found, whatever the case or outer spaces."""

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(key=fold(username or ""))


class User(AbstractBaseUser, Coded):
    """A person, or a program that holds tokens. Nobody is deleted, because records name them."""

    username = models.CharField(max_length=CODE_LENGTH, unique=True)
    full_name = models.CharField(max_length=200, blank=True)
    roles = models.JSONField(default=list)
    is_active = models.BooleanField(default=True)
    demo = models.BooleanField(default=False, help_text="A sign-in that the demo made.")

    objects = UserManager()
    unledgered = ("password", "last_login")

    USERNAME_FIELD = "username"

    @property
    def display_name(self) -> str:
        return f"{self.full_name} ({self.username})" if self.full_name else self.username


class Token(Ledgered):
    """A secret with which a program acts as a user, perhaps read-only or in some fleets alone.

    Only its hash is kept. The secret is 256 random bits, so a fast hash is enough.
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    label = models.CharField(max_length=200, blank=True)
    prefix = models.CharField(max_length=16, help_text="The token's first characters, to tell it by.")
    hash = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    fleets = models.JSONField(null=True, blank=True, help_text="Folded fleet codes, or null for every fleet.")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    unledgered = ("hash",)

    def __str__(self) -> str:
        return self.prefix


class SignInTry(models.Model):
    """A recent try at a password that has not proved right. `name` is a keyed hash of what was typed."""

    name = models.CharField(max_length=64)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(default=timezone.now)


class Qualification(Ledgered):
    """A grant that lets a person do a step, from one day through another in the site's zone."""

    user = models.ForeignKey(User, models.PROTECT, related_name="qualifications")
    step = models.CharField(max_length=CODE_LENGTH)
    valid_from = models.DateField()
    expires_on = models.DateField()
    granted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.user} for {self.step}"
