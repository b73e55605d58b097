"""What a header says: a name, and perhaps a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from process.readers.numbers import cell_text
from process.readers.units import Unit, find_unit
from process.readers.vocabulary import Meaning, fold_words, is_missing, word_group

_BRACKETED = re.compile(r"[(\[{【<]([^()\[\]{}【】<>]*)[)\]}】>]")
_BEFORE_UNIT = re.compile(r"[\s,_/:]+(?:in |en )?|(?=[°%])|(?<=[\u3040-\u9fff])(?=[A-Za-zμ])")
_DEGREES = re.compile(r"° ?[CF]\b")
_MULTIPLIER = re.compile(r"\b10[\^⁻²³⁴-⁹]|(?:\bx|[×*]) ?10+(?![\d.])|/1000\b|(?<!(?i:pt) )\b1,?000 ?[A-Za-z]+$")
_LONGEST = 200


@dataclass(frozen=True)
class Header:
    """A column's heading. `name` is the text without its unit.

    A unit is not `firm` if it may be part of the name, as in "Point A". `unknown_unit` is something written where
    a unit would stand.
    """

    text: str
    name: str
    unit: Unit | None = None
    firm: bool = False
    unknown_unit: str | None = None


@lru_cache(maxsize=4096)
def parse_header(cell: str, unit_cell: str = "") -> Header:
    """The header in a cell. `unit_cell` is the cell under it, in a table that has a row of units."""
    text = " ".join(cell_text(cell[:_LONGEST]).split())
    plain = unicodedata.normalize("NFKC", text.replace("º", "°"))
    if scaled := _MULTIPLIER.search(text):
        return Header(text, plain, unknown_unit=scaled[0])
    if is_missing(unit_cell) or word_group("unit_label").search(fold_words(unit_cell)):
        return _with_own_unit(text, plain)
    return _with_unit_below(parse_header(cell), unit_cell)


def _with_unit_below(header: Header, unit_cell: str) -> Header:
    unit = find_unit(unit_cell)
    if unit and header.firm and header.unit != unit:
        return Header(header.text, header.name, unknown_unit=unit_cell)
    if unit:
        return Header(header.text, header.name, unit, firm=True)
    if header.unit:
        return header
    return Header(header.text, header.name, unknown_unit=unit_cell[:_LONGEST])


def _with_own_unit(text: str, plain: str) -> Header:
    """Look for the unit in brackets, after the name, as degrees, and as the whole header, in that order."""
    brackets = list(_BRACKETED.finditer(plain))
    for found in reversed(brackets):
        if unit := find_unit(found[1]):
            return Header(text, plain[: found.start()] + " " + plain[found.end() :], unit, firm=True)
    outside = _BRACKETED.sub(" ", plain).strip(" .")
    for found in _BEFORE_UNIT.finditer(outside):
        name, rest = outside[: found.start()], outside[found.end() :]
        if name and (unit := find_unit(rest)) and not outside.upper().endswith("S/N"):
            is_plain = rest.lower() not in ("in", "min") and (len(rest) > 1 or rest == "%")
            is_set_apart = found[0].startswith((",", "/")) and rest != "min"
            return Header(text, name, unit, firm=is_plain or is_set_apart)
    if degrees := _DEGREES.search(outside):
        return Header(text, outside[: degrees.start()], find_unit(degrees[0]), firm=True)
    if (len(outside) > 1 or outside == "Å") and (unit := find_unit(outside)):
        return Header(text, outside, unit)
    last = brackets[-1][1].strip() if brackets else ""
    return Header(text, outside, unknown_unit=last if 0 < len(last) <= 6 else None)


def unit_for(header: Header, meaning: Meaning) -> Unit | None:
    """The header's unit, if it measures what the meaning does."""
    wanted = find_unit(meaning.unit)
    return header.unit if header.unit and wanted and header.unit.quantity == wanted.quantity else None
