"""Units as files spell them, and conversion between those of one quantity."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from process.readers.vocabulary import TABLES


@dataclass(frozen=True)
class Unit:
    """A unit of a quantity. A value in the quantity's first unit is (value + offset) × factor."""

    symbol: str
    quantity: str
    factor: float
    offset: float

    def convert(self, value: Any, to: "Unit") -> Any:
        """A number or an array in this unit, in the other."""
        return value if self == to else (value + self.offset) * (self.factor / to.factor) - to.offset


def _spelling(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return re.sub(r"[\s._^·]", "", plain).lower()


def _units_by_spelling() -> dict[str, Unit]:
    units = {}
    for quantity, entries in TABLES["units"].items():
        for symbol, entry in entries.items():
            unit = Unit(symbol, quantity, entry["factor"], entry.get("offset", 0))
            for spelling in (symbol, *entry.get("also", ())):
                units[_spelling(spelling)] = unit
    # It gathers the units that no meaning takes, and is no spelling itself.
    del units["other"]
    return units


_UNITS = _units_by_spelling()


@lru_cache(maxsize=4096)
def find_unit(text: str | None) -> Unit | None:
    """The unit that the text spells, with or without brackets."""
    # MN may be meganewtons, or millinewtons in a header written in capitals.
    if not text or text.strip() == "MN":
        return None
    return _UNITS.get(_spelling(text.strip().strip("()[]（）【】")))


def unit_of_quantity(text: str | None, quantity: str) -> Unit | None:
    """The unit that the text spells, if it measures this quantity."""
    unit = find_unit(text)
    return unit if unit and unit.quantity == quantity else None


def symbols(quantity: str) -> list[str]:
    """The usual symbol of each known unit of a quantity."""
    return list(TABLES["units"][quantity])
