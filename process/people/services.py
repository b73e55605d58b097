"""Every write to users and tokens. An actor of None is someone at the server's own command line."""

import secrets
from collections.abc import Iterable
from datetime import datetime
from hashlib import sha256

from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.utils import timezone

from process.ledger import services as ledger
from process.ledger.coded import claim_code
from process.ledger.models import Event
from process.people.models import Token, User
from process.people.sign_in import forget_tries
from process.rules.errors import Conflict, Invalid, NotFound
from process.rules.inputs import clean_text, fold
from process.rules.roles import May, Role, may, require

PASSWORD_LENGTH = 256


def _require_admin(actor: User | None) -> None:
    if actor is not None:
        require(actor, May.ADMINISTER)


def clean_roles(roles: Iterable[str]) -> list[str]:
    """One or more known roles, each once and in their usual order."""
    given = set(roles)
    if not given or given - set(Role):
        raise Invalid(f"Give one or more of {', '.join(Role)}.", field="roles")
    return [role.value for role in Role if role in given]


def hash_password(password: str | None, user: User) -> str:
    """The hash to store, unless the password is too weak. None gives a hash that no password matches."""
    if password is not None:
        clean_text(password, "password", required=True, limit=PASSWORD_LENGTH)
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise Invalid(" ".join(error.messages), field="password") from None
    return make_password(password)


def add_user(
    *,
    username: str,
    roles: Iterable[str],
    full_name: str = "",
    password: str | None = None,
    demo: bool = False,
    actor: User | None,
) -> User:
    """Add a person. With no password, they can hold tokens but cannot sign in."""
    _require_admin(actor)
    hashed = hash_password(password, User(username=username))
    with ledger.writing():
        name = claim_code(User, "username", username)
        user = ledger.store(User(**name, full_name=full_name, roles=clean_roles(roles), password=hashed, demo=demo))
        ledger.append("user.added", actor=actor, subject=user, rows=[user], data={"roles": user.roles})
    return user


def set_password(*, user: User, password: str, actor: User | None) -> None:
    """Set one's own password or, as an admin, another's. This also ends the user's other sign-ins."""
    if actor != user:
        _require_admin(actor)
    hashed = hash_password(password, user)
    with ledger.writing():
        ledger.change(user, password=hashed)
        ledger.append("user.password_set", actor=actor, subject=user)
        forget_tries(user.username)


@ledger.writing()
def change_user(
    *,
    user: User,
    full_name: str | None = None,
    roles: Iterable[str] | None = None,
    is_active: bool | None = None,
    password: str | None = None,
    actor: User | None,
) -> None:
    """Change a person, unless that would leave no admin. None leaves a value as it is."""
    _require_admin(actor)
    user.refresh_from_db()
    was_admin = may(user, May.ADMINISTER)
    if roles is not None:
        roles = clean_roles(roles)
    values = {"full_name": full_name, "roles": roles, "is_active": is_active}
    changed = ledger.change(user, **{name: value for name, value in values.items() if value is not None})
    if was_admin and not any(may(person, May.ADMINISTER) for person in User.objects.all()):
        raise Conflict(f"{user} is the last admin. Make someone else an admin first.", code="last_admin")
    if changed:
        ledger.append("user.changed", actor=actor, subject=user, rows=[user], data=changed)
    if password is not None:
        set_password(user=user, password=password, actor=actor)


@ledger.writing()
def clear_ended_sessions() -> None:
    Session.objects.filter(expire_date__lt=timezone.now()).delete()


def fleet_codes() -> list[str]:
    """Every fleet's code. They come from the ledger, because this app may not import fleets."""
    return sorted(Event.objects.filter(kind="fleet.added").values_list("fleet", flat=True))


def _fleet_keys(codes: Iterable[str]) -> list[str]:
    known = {fold(code) for code in fleet_codes()}
    given = {fold(code): code for code in codes}
    if unknown := given.keys() - known:
        raise Invalid(f"There is no fleet {given[min(unknown)]!r}.", field="fleets")
    return sorted(given)


def find_token(number: int) -> Token:
    token = Token.objects.filter(pk=number).first()
    if token is None:
        raise NotFound(f"There is no token {number}.")
    return token


def hash_token(secret: str) -> str:
    return sha256(secret.encode()).hexdigest()


@ledger.writing()
def add_token(
    *,
    user: User,
    label: str = "",
    read_only: bool = False,
    fleets: Iterable[str] | None = None,
    expires_at: datetime | None = None,
    actor: User | None,
) -> tuple[Token, str]:
    """Make a token. Gives its row and its secret, which cannot be had again."""
    _require_admin(actor)
    if not user.is_active:
        raise Conflict(f"{user} is inactive, so a token would not work.", field="user")
    if expires_at is not None and expires_at <= timezone.now():
        raise Invalid("Is in the past.", field="expires_at")
    secret = f"bt_{secrets.token_urlsafe(38)}"
    keys = None if fleets is None else _fleet_keys(fleets)
    token = Token(
        user=user,
        label=label,
        prefix=secret[:11],
        hash=hash_token(secret),
        read_only=read_only,
        fleets=keys,
        expires_at=expires_at,
    )
    ledger.store(token)
    ledger.append("token.added", actor=actor, subject=token, rows=[token], data={"user": user.username})
    return token, secret


@ledger.writing()
def revoke_token(*, token: Token, actor: User | None) -> None:
    """Stop a token for good."""
    _require_admin(actor)
    token.refresh_from_db()
    if token.revoked_at:
        raise Conflict(f"Token {token} is already revoked.")
    ledger.change(token, revoked_at=timezone.now())
    ledger.append("token.revoked", actor=actor, subject=token, rows=[token], data={"user": token.user.username})
