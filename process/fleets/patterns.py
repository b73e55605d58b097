"""Pad patterns: a shop's own, and the two that ship."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

from process.fleets.models import Pad, PadKind, PadPattern
from process.ledger import services as ledger
from process.ledger.coded import claim_code
from process.people.models import User
from process.rules.errors import Fault, Invalid
from process.rules.inputs import clean_code, clean_number, fold
from process.rules.roles import May, require

MOST_PADS = 200
SHIPPED_DIAMETER_MM = 25.0


class PadRing(NamedTuple):
    """Pads that are evenly spaced on a circle. `first_deg` is the angle of the first."""

    pads: int
    radius_mm: float
    first_deg: float


# For a hexagon of 1.44 m.
SHIPPED_PATTERNS = {
    "whiffletree-18": (PadRing(6, 250, 0), PadRing(12, 530, 15)),
    "whiffletree-27": (PadRing(3, 130, 90), PadRing(9, 350, 10), PadRing(15, 560, 6)),
}


@ledger.writing()
def add_pattern(*, code: str, pads: Sequence[Pad], name: str = "", actor: User) -> PadPattern:
    """Add a shop's own pattern. A fault names its pad by its row, counted from 1."""
    require(actor, May.MANAGE_FLEETS)
    return _store(code, name, pads, actor)


@ledger.writing()
def install_shipped_patterns() -> None:
    """Store the shipped patterns that are not there yet."""
    for code, rings in SHIPPED_PATTERNS.items():
        if not PadPattern.objects.filter(key=code).exists():
            pads = _pads_on(rings)
            _store(code, f"Representative {len(pads)}-point whiffletree", pads, actor=None)


def _pads_on(rings: Sequence[PadRing]) -> list[Pad]:
    pads: list[Pad] = []
    for ring in rings:
        for index in range(ring.pads):
            angle = math.radians(ring.first_deg + 360 * index / ring.pads)
            # Adding zero turns -0.0 into 0.0.
            x_mm = round(ring.radius_mm * math.cos(angle), 1) + 0.0
            y_mm = round(ring.radius_mm * math.sin(angle), 1) + 0.0
            pads.append(Pad(f"A{len(pads) + 1:02}", PadKind.AXIAL.value, x_mm, y_mm, SHIPPED_DIAMETER_MM))
    return pads


def _store(code: str, name: str, pads: Sequence[Pad], actor: User | None) -> PadPattern:
    """Store a pattern. One with no actor is shipped, and so only representative."""
    sites = [asdict(pad) for pad in _clean_pads(pads)]
    pattern = PadPattern(**claim_code(PadPattern, "code", code), name=name, pad_count=len(sites), sites=sites)
    pattern.representative = actor is None
    ledger.store(pattern)
    ledger.append("pad_pattern.added", actor=actor, subject=pattern, rows=[pattern], data={"pads": len(sites)})
    return pattern


def _clean_pads(pads: Sequence[Pad]) -> list[Pad]:
    """The pads, checked. Refuses with the faults of every row at once."""
    if not 1 <= len(pads) <= MOST_PADS:
        raise Invalid(f"A pattern has 1 to {MOST_PADS} pads, not {len(pads):,}.", field="pads")
    cleaned: dict[str, Pad] = {}
    faults = []
    for row, given in enumerate(pads, 1):
        try:
            pad = _clean_pad(given)
            if fold(pad.name) in cleaned:
                raise Invalid(f"Pad {pad.name} is given twice.", field="name")
            cleaned[fold(pad.name)] = pad
        except Invalid as refusal:
            faults += [Fault(fault.message, fault.field, row=row) for fault in refusal.faults]
    if faults:
        raise Invalid(faults=faults)
    return list(cleaned.values())


def _clean_pad(pad: Pad) -> Pad:
    if pad.kind not in PadKind.values:
        raise Invalid(f"Give {' or '.join(PadKind.values)}.", field="kind")
    x_mm = clean_number(pad.x_mm, "x_mm")
    y_mm = clean_number(pad.y_mm, "y_mm")
    diameter_mm = clean_number(pad.diameter_mm, "diameter_mm")
    if not 0.1 <= diameter_mm <= 1000:
        raise Invalid("Give a diameter from 0.1 to 1,000 mm.", field="diameter_mm")
    return Pad(clean_code(pad.name, "name"), pad.kind, x_mm, y_mm, diameter_mm)
