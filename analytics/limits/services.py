"""Every write to a fleet's strength settings and limits."""

from typing import Any

from analytics.limits.criteria import criteria_of, method_settings, named_glass
from analytics.limits.models import Criteria
from analytics.methods.design.glass import PROBABILITY, YEARS
from analytics.methods.strength import METHODS
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict, Invalid
from process.rules.inputs import clean_text
from process.rules.roles import May, require


@ledger.writing()
def set_criteria(*, fleet: Fleet, reason: str, actor: User, based_on: int | None = None, **values: Any) -> Criteria:
    """Store the next version. `values` are any of `SETTINGS`: one left out is kept, and None clears one.

    A form sends every value, so it names the version that it was `based_on`, lest it undo a later change unseen.
    """
    require(actor, May.SET_CRITERIA)
    old = criteria_of(fleet)
    if based_on not in (None, old.version):
        raise Conflict(f"Version {old.version} was saved after you opened this page. Open it again, and redo yours.")
    values = {**old.values, **{name: None if value == "" else value for name, value in values.items()}}
    reason = clean_text(reason, "reason", required=True)
    new = ledger.check(Criteria(fleet=fleet, version=old.version + 1, **values, reason=reason, by=actor))
    method_settings(new, fleet.pad_count)
    new.governing = [method for method in METHODS if method in new.governing]
    _settle_glass(new)
    changes = {
        name: {"from": was, "to": new.values[name]} for name, was in old.values.items() if was != new.values[name]
    }
    if not changes:
        raise Conflict("These are the fleet's settings already.", code="unchanged")
    new.save()
    data = {"version": new.version, "reason": reason, "changes": changes}
    ledger.append("strength_settings.changed", actor=actor, subject=fleet, fleet=fleet, rows=[new], data=data)
    return new


def _settle_glass(criteria: Criteria) -> None:
    glass = named_glass(criteria)
    for name, allowed in (("service_years", YEARS), ("failure_probability", PROBABILITY)):
        if (value := getattr(criteria, name)) is not None:
            allowed.check(**{name: value})
        elif glass:
            raise Invalid("A fleet that names its glass needs this too.", field=name)
    if glass and glass.material:
        criteria.glass_material, criteria.glass_surface = glass.material, glass.surface
        criteria.glass_medium = glass.medium if criteria.glass_medium else None
