"""Every write to a fleet."""

from process.fleets.models import Fleet, PadPattern
from process.ledger import services as ledger
from process.ledger.coded import claim_code, find
from process.people.models import User
from process.recipes.services import SHIPPED, newest_version
from process.rules.inputs import clean_code, fold
from process.rules.roles import May, require


@ledger.writing()
def add_fleet(
    *,
    code: str,
    name: str,
    installed_segments: int,
    pad_pattern: str,
    recipe: str = SHIPPED,
    simulated: bool = False,
    actor: User,
) -> Fleet:
    """Add a fleet. `pad_pattern` and `recipe` are codes, and the pattern is fixed from now on."""
    require(actor, May.MANAGE_FLEETS)
    fleet = Fleet(
        **claim_code(Fleet, "code", code),
        name=name,
        installed_segments=installed_segments,
        pad_pattern=find(PadPattern, pad_pattern, field="pad_pattern"),
        recipe=newest_version(recipe).code,
        simulated=simulated,
    )
    ledger.store(fleet)
    ledger.append("fleet.added", actor=actor, subject=fleet, fleet=fleet, rows=[fleet], data={"pads": fleet.pad_count})
    return fleet


@ledger.writing()
def change_fleet(
    *,
    fleet: Fleet,
    name: str | None = None,
    installed_segments: int | None = None,
    recipe: str | None = None,
    actor: User,
) -> Fleet:
    """Change the values that are not None. Travelers that have started keep their recipe."""
    require(actor, May.MANAGE_FLEETS)
    if recipe is not None:
        recipe = newest_version(recipe).code
    values = {"name": name, "installed_segments": installed_segments, "recipe": recipe}
    given = {column: value for column, value in values.items() if value is not None}
    if changes := ledger.change(fleet, **given):
        ledger.append("fleet.changed", actor=actor, subject=fleet, fleet=fleet, rows=[fleet], data=changes)
    return fleet


def clean_position(position: str | None) -> str | None:
    """A position as it is stored: in capitals, so that `a1` is A1. Blank gives None, which is a spare."""
    if position is None or not position.strip():
        return None
    return fold(clean_code(position, "position")).upper()
