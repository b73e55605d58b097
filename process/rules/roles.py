"""Who may do what. Services, routes and buttons all ask this one table."""

from enum import Enum, StrEnum, auto
from functools import cache
from typing import Any

from process.rules.errors import Forbidden


class Role(StrEnum):
    """A job that a person has. One person may have several."""

    OPERATOR = auto()
    ENGINEER = auto()
    QUALITY = auto()
    INTEGRATOR = auto()
    ADMIN = auto()


_SHOP = (Role.OPERATOR, Role.ENGINEER, Role.QUALITY)


class May(Enum):
    """A permission: what it allows, in words that follow "To", and the roles that hold it."""

    READ = "read the records", tuple(Role)
    RECORD_STEPS = "record a step", (Role.OPERATOR,)
    CORRECT_RECORDS = "correct a record", _SHOP
    RECORD_MIXES = "record a mix", (Role.OPERATOR,)
    RECORD_COUPONS = "record coupons", (Role.OPERATOR, Role.ENGINEER)
    ATTACH_FILES = "attach a file", _SHOP
    RAISE_NONCONFORMANCES = "raise a nonconformance", (*_SHOP, Role.ADMIN)
    MANAGE_FLEETS = "create or change fleets and segments", (Role.ENGINEER,)
    MANAGE_RECIPES = "edit recipes", (Role.ENGINEER,)
    PUBLISH_RECIPES = "publish a recipe", (Role.ENGINEER, Role.QUALITY)
    MANAGE_SUPPLIES = "enter lots and instruments", (Role.ENGINEER,)
    QUARANTINE_LOTS = "quarantine a lot", (Role.ENGINEER, Role.QUALITY)
    REVIEW_COUPONS = "review a flagged coupon", (Role.ENGINEER, Role.QUALITY)
    SET_CRITERIA = "change a fleet's strength settings", (Role.ENGINEER,)
    FREEZE_BASELINES = "freeze a baseline", (Role.ENGINEER,)
    MANAGE_MATERIALS = "extend the materials table", (Role.ENGINEER,)
    LIFT_QUARANTINES = "lift a quarantine", (Role.QUALITY,)
    GRANT_QUALIFICATIONS = "grant or revoke a qualification", (Role.QUALITY,)
    GIVE_DISPOSITIONS = "give a disposition", (Role.QUALITY,)
    EXCLUDE_COUPONS = "exclude a coupon", (Role.QUALITY,)
    DECIDE_VERDICTS = "decide a mix or a lot", (Role.QUALITY,)
    ANSWER_DOUBTS = "answer a doubt", (Role.QUALITY,)
    RELEASE_SEGMENTS = "release a segment", (Role.QUALITY,)
    ADMINISTER = "manage people, tokens and webhooks", (Role.ADMIN,)

    def __init__(self, action: str, roles: tuple[Role, ...]) -> None:
        self.action = action
        self.roles = roles


@cache
def _granted(*roles: str) -> frozenset[May]:
    return frozenset(permission for permission in May if any(role in roles for role in permission.roles))


def permissions_of(actor: Any) -> frozenset[May]:
    """All that an actor may do. `actor` is a user, or Django's anonymous stand-in, which is never active."""
    return _granted(*actor.roles) if actor.is_active else frozenset()


def may(actor: Any, permission: May) -> bool:
    return permission in permissions_of(actor)


def require(actor: Any, permission: May) -> None:
    """Refuse unless the actor has the permission."""
    if not may(actor, permission):
        roles = " or ".join(permission.roles)
        raise Forbidden(f"To {permission.action} you need the {roles} role. Ask an admin.")
