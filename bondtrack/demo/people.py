"""The demo's sign-ins. Their passwords are generated, and kept in the data folder for the next run."""

import json
import secrets
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from process.ledger import services as ledger
from process.ledger.models import Event
from process.people.models import Token, User
from process.people.services import add_token, add_user, hash_token, set_password
from process.qualifications.services import grant_qualification
from process.rules.errors import Conflict
from process.rules.roles import Role

SECOND_OPERATOR = "demo-operator-2"
# Long enough to cover the oldest simulated work.
QUALIFIED_SINCE = timedelta(days=3650)


def refuse_real_records() -> None:
    """Refuse a database in which a real person has stored anything other than people and tokens."""
    real = Event.objects.filter(actor__in=User.objects.filter(demo=False).values("username"))
    if event := real.exclude(subject_type__in=("user", "token")).order_by("number").first():
        found = f"{event.subject_type} {event.subject}, from {event.actor}"
        raise Conflict(f"This database holds real records ({found}). Give the demo its own BONDTRACK_DATA_DIR.")


def person(role: str) -> User:
    """The demo's sign-in for this role."""
    return User.objects.get(key=f"demo-{role}", demo=True)


def sign_ins() -> dict[str, str]:
    """Each role's password, and an integrator's token as `token`. They are made anew unless the kept token works."""
    _add_people()
    path = settings.DATA_DIR / "demo-sign-ins.json"
    kept: dict[str, str] = json.loads(path.read_text()) if path.exists() else {}
    token = Token.objects.filter(hash=hash_token(kept.get("token", "")), revoked_at=None)
    if token.exists():
        return kept
    kept = {role.value: secrets.token_hex(6) for role in Role}
    for role, password in kept.items():
        set_password(user=person(role), password=password, actor=None)
    _, kept["token"] = add_token(user=person(Role.INTEGRATOR), label="Demo", actor=None)
    path.touch(mode=0o600)
    path.write_text(json.dumps(kept))
    return kept


@ledger.writing()
def _add_people() -> None:
    if User.objects.filter(demo=True).exists():
        return
    for role in Role:
        add_user(username=f"demo-{role}", roles=[role], demo=True, actor=None)
    second = add_user(username=SECOND_OPERATOR, roles=[Role.OPERATOR], demo=True, actor=None)
    today = timezone.localdate()
    valid_from = today - QUALIFIED_SINCE
    expires_on = today + timedelta(days=730)
    quality = person(Role.QUALITY)
    for operator in (person(Role.OPERATOR), second):
        for step in ("etch", "bond"):
            grant_qualification(user=operator, step=step, valid_from=valid_from, expires_on=expires_on, actor=quality)
