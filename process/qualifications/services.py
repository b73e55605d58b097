"""Every write to a qualification."""

from datetime import date

from django.utils import timezone

from process.ledger import services as ledger
from process.people.models import Qualification, User
from process.recipes.definition import Step
from process.recipes.models import Recipe
from process.rules import wording
from process.rules.errors import Conflict, Invalid, NotFound
from process.rules.inputs import clean_code, clean_text, fold
from process.rules.roles import May, require


def published_steps() -> dict[str, Step]:
    """The steps of every published version, because a running traveler keeps its own."""
    steps: dict[str, Step] = {}
    for recipe in Recipe.objects.order_by("pk"):
        steps |= recipe.definition.step_by_key
    return steps


def find_qualification(pk: int) -> Qualification:
    if qualification := Qualification.objects.select_related("user").filter(pk=pk).first():
        return qualification
    raise NotFound(f"There is no qualification {pk}.")


@ledger.writing()
def grant_qualification(
    *, user: User, step: str, expires_on: date, valid_from: date | None = None, actor: User
) -> Qualification:
    """Qualify a person for a step of any published recipe, from today unless `valid_from` says otherwise."""
    require(actor, May.GRANT_QUALIFICATIONS)
    valid_from = valid_from or timezone.localdate()
    if expires_on < valid_from:
        raise Invalid(f"Is before valid_from, {valid_from}.", field="expires_on")
    step = fold(clean_code(step, "step"))
    steps = published_steps()
    if step not in steps:
        known = wording.listed(steps, most=40)
        raise Invalid(f"No published recipe has a step {step!r}. Their steps are {known}.", field="step")
    granted = Qualification(user=user, step=step, valid_from=valid_from, expires_on=expires_on, granted_by=actor)
    ledger.store(granted)
    data = {"step": step, "valid_from": valid_from, "expires_on": expires_on}
    ledger.append("qualification.granted", actor=actor, subject=user, rows=[granted], data=data)
    return granted


@ledger.writing()
def revoke_qualification(*, qualification: Qualification, reason: str, actor: User) -> list[Qualification]:
    """Revoke a qualification from now on, and give all that were revoked. Earlier work stays qualified.

    The person's other grants for the step that have not run out go with it, or a renewal would keep them qualified.
    """
    require(actor, May.GRANT_QUALIFICATIONS)
    reason = clean_text(reason, "reason", required=True)
    user, step = qualification.user, qualification.step
    standing = list(user.qualifications.filter(step=step, revoked_at=None, expires_on__gte=timezone.localdate()))
    if qualification not in standing:
        raise Conflict(f"This qualification of {qualification} is already revoked or expired.")
    now = timezone.now()
    for granted in standing:
        ledger.change(granted, revoked_at=now)
    data = {"step": step, "reason": reason}
    ledger.append("qualification.revoked", actor=actor, subject=user, rows=standing, data=data)
    return standing
