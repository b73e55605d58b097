"""Every write to the materials table."""

from dataclasses import asdict, fields
from typing import Any

from analytics.calculators.models import Material
from analytics.methods import design
from process.ledger import services as ledger
from process.ledger.coded import claim_code
from process.people.models import User
from process.rules.errors import Conflict
from process.rules.inputs import fold
from process.rules.roles import May, require

PROPERTIES = tuple(field.name for field in fields(design.Material) if field.name != "name")


@ledger.writing()
def add_material(*, actor: User, **values: Any) -> Material:
    """Add a shop's own material. `values` are its name and `PROPERTIES`."""
    require(actor, May.MANAGE_MATERIALS)
    return _add(design.Material(**values), actor=actor)


@ledger.writing()
def change_material(*, material: Material, actor: User, **values: Any) -> Material:
    """Change some `PROPERTIES` of a shop's own material. One that ships is refused."""
    require(actor, May.MANAGE_MATERIALS)
    if material.shipped:
        raise Conflict(f"{material} ships with BondTrack and does not change. Add your own under another name.")
    changes = ledger.change(material, **values)
    # Judged as a whole, since a value and its source may come in different requests. A refusal rolls the change back.
    design.Material(name=material.name, **{name: getattr(material, name) for name in PROPERTIES})
    if changes:
        ledger.append("material.changed", actor=actor, subject=material, rows=[material], data=changes)
    return material


@ledger.writing()
def install_shipped_materials() -> None:
    """Add those of the shipped materials that are missing. A shop's own material keeps its name."""
    taken = set(Material.objects.values_list("key", flat=True))
    for material in design.shipped_materials():
        if fold(material.name) not in taken:
            _add(material, actor=None)


def _add(checked: design.Material, *, actor: User | None) -> Material:
    values = asdict(checked) | claim_code(Material, "name", checked.name)
    material = ledger.store(Material(**values, shipped=actor is None))
    ledger.append("material.added", actor=actor, subject=material, rows=[material], data={"kind": material.kind})
    return material
