"""The limit on guessing passwords. Its count is in the database, so every process and host shares it."""

import logging
import math
import threading
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth import authenticate
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from process.ledger.transactions import writing
from process.people.models import SignInTry, User
from process.rules.errors import Forbidden, Refusal
from process.rules.inputs import fold
from process.web.security import client_address

WINDOW = timedelta(minutes=15)
# The first is the tightest, so that a guesser at one address doesn't lock a person out everywhere.
TRIES_FOR_NAME_AT_ADDRESS = 5
TRIES_FOR_NAME = 20
TRIES_AT_ADDRESS = 100

log = logging.getLogger(__name__)
# One name's tries take turns in a process, or right passwords sent together would count against each other.
_turns = [threading.Lock() for _ in range(64)]


class TooManyTries(Refusal):
    """A name or an address has had its share of wrong passwords for now."""

    status = 429
    code = "too_many_tries"


def try_password(request: HttpRequest, username: str, password: str) -> Any:
    """The user with this name and password, or None.

    A try counts before it is judged, so that many at once gain nothing.
    """
    name = _disguised(username)
    address = client_address(request)
    with _turns[hash(name) % len(_turns)]:
        with writing():
            SignInTry.objects.filter(at__lte=timezone.now() - WINDOW).delete()
            _refuse_past_limit(name, address)
            SignInTry.objects.create(name=name, address=address)
        user = authenticate(request, username=username, password=password)
        if user is None:
            log.warning("A sign-in failed", extra={"address": address})
        else:
            with writing():
                SignInTry.objects.filter(name=name, address=address).delete()
    return user


@dataclass(frozen=True)
class Signature:
    """Proof that a person has just given their password again."""

    user: User


def sign(request: HttpRequest, password: str) -> Signature:
    """The signature of the person who is signed in, if this is their password.

    Call it before a write's transaction, which would undo the count of a wrong try.
    """
    user = try_password(request, request.user.get_username(), password)
    if user is None:
        raise Forbidden("This is not your password.", field="password", code="wrong_password")
    return Signature(user)


def forget_tries(username: str) -> None:
    """Clear the count of wrong passwords for a name, at every address."""
    SignInTry.objects.filter(name=_disguised(username)).delete()


def _disguised(username: str) -> str:
    """A keyed hash of a name, because sooner or later someone types their password as their name."""
    return salted_hmac(__name__, fold(username), algorithm="sha256").hexdigest()


def _refuse_past_limit(name: str, address: str) -> None:
    limits = [
        (Q(name=name, address=address), TRIES_FOR_NAME_AT_ADDRESS),
        (Q(name=name), TRIES_FOR_NAME),
        (Q(address=address), TRIES_AT_ADDRESS),
    ]
    times = SignInTry.objects.order_by("-at").values_list("at", flat=True)
    blocking: list[datetime] = []
    for tries, most in limits:
        # A limit that is reached lifts when this try leaves the window.
        blocking += times.filter(tries)[most - 1 : most]
    if blocking:
        minutes = math.ceil((max(blocking) + WINDOW - timezone.now()) / timedelta(minutes=1))
        raise TooManyTries(f"Too many wrong passwords. Try again in {minutes} min, or ask an admin for a new one.")
