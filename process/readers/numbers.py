"""Numbers as people and instruments write them."""

import math
import re
import unicodedata

from process.readers.units import find_unit

# Stands for the decimal mark of a number that a workbook stores as a number, and which is therefore never in doubt.
STORED_POINT = "\x02"

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‒": "-", "’": "'"})
_NUMBER = re.compile(r"'?([+-]?) ?([.,]?[0-9](?:[0-9.,'\x02]| (?=[0-9]))*)([eE][+-]?[0-9]+)? *(.*)", re.DOTALL)
_DIGITS = {
    ".": re.compile(r"[0-9]*\.?[0-9]*|[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]*)?"),
    ",": re.compile(r"[0-9]*,?[0-9]*|[1-9][0-9]{0,2}([. '])[0-9]{3}(?:\1[0-9]{3})*(?:,[0-9]*)?"),
}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_STORED = re.compile(r"[0-9]+\x02[0-9]+")
_LONGEST = 80
_LONGEST_QUOTED = 60


def split_number(cell: str, mark: str) -> tuple[float, str] | None:
    """A finite number read with this decimal mark, and the text after it."""
    if len(cell) > _LONGEST:
        return None
    found = _NUMBER.fullmatch(cell if cell.isascii() else _plain(cell))
    if not found:
        return None
    sign, digits, exponent, rest = found.groups("")
    if _DIGITS[mark].fullmatch(digits):
        digits = digits.translate(_TO_PYTHON[mark])
    elif _STORED.fullmatch(digits):
        digits = digits.replace(STORED_POINT, ".")
    else:
        return None
    value = float(sign + digits + exponent)
    return (value, rest) if math.isfinite(value) else None


def _plain(cell: str) -> str:
    # Superscripts are kept from becoming digits: 10² is not 102.
    cell = re.sub(r"(?<=\d)[²³¹⁰-⁹]", "?", cell).replace("º", "°")
    return unicodedata.normalize("NFKC", cell).translate(_SIGNS)


def values_by_mark(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number, bare or with a known unit."""
    values = {}
    for mark in _DIGITS:
        if parts := split_number(cell, mark):
            value, rest = parts
            if not rest or find_unit(rest):
                values[mark] = value
    return values


def is_number(cell: str) -> bool:
    return bool(values_by_mark(cell))


def cell_text(cell: str) -> str:
    """A cell as a person would see it, with a point in a number that a workbook stored."""
    return cell.replace(STORED_POINT, ".")


def quoted(cell: str) -> str:
    """A cell as a message cites it."""
    ellipsis = "…" if len(cell) > _LONGEST_QUOTED else ""
    return f"“{cell_text(cell[:_LONGEST_QUOTED])}{ellipsis}”"
