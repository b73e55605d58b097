"""QR labels. A label holds the plain code and nothing else, so that a scan fills any field that takes the code."""

from collections.abc import Sequence

import segno

from process.lookup.kinds import LABELLED_KINDS, LookupItem, ThingKind
from process.rules import wording
from process.rules.errors import Invalid, NotFound, TooLarge
from process.rules.inputs import CODE_LENGTH, fold

MOST_LABELS = 200


def labelled_kind(name: str) -> ThingKind:
    """The kind of this name, unless its things have no label."""
    if name not in LABELLED_KINDS:
        raise Invalid(f"Give one of {', '.join(LABELLED_KINDS)}.", field="kind")
    return LABELLED_KINDS[name]


def find_labels(kind: ThingKind, codes: Sequence[str], fleet_keys: Sequence[str] | None) -> list[LookupItem]:
    """The things that have these codes, in the order asked for. A code that is given twice gets two labels."""
    if len(codes) > MOST_LABELS:
        raise TooLarge(f"Print at most {MOST_LABELS} labels at a time.", field="code")
    found: dict[str, LookupItem] = {}
    for row in kind.rows(fleet_keys).filter(key__in=[fold(code) for code in codes]):
        if row.key in found:
            raise Invalid(f"Several fleets have a {kind.name} {row}. Name the fleet.", field="fleet")
        found[row.key] = kind.thing(row)
    if unknown := [repr(code[:CODE_LENGTH]) for code in codes if fold(code) not in found]:
        raise NotFound(f"There is no {kind.name} {wording.listed(unknown)}.")
    return [found[fold(code)] for code in codes]


def qr_svg(code: str) -> str:
    """The QR symbol of a code, as an `svg` element."""
    # Left to itself, segno picks Latin-1 or Shift JIS for other text, and a scanner has to guess which.
    if code.isascii():
        symbol = segno.make_qr(code, error="m")
    else:
        symbol = segno.make_qr(code, error="m", mode="byte", encoding="utf-8", eci=True)
    return symbol.svg_inline(omitsize=True, light="#fff", svgclass=None, lineclass=None)
