"""The unit of each column's numbers: from the user, the header, the text around the table or a convention."""

import re
from collections.abc import Iterable, Mapping, Sequence

from process.readers.headers import unit_for
from process.readers.numbers import quoted
from process.readers.options import Question
from process.readers.row_types import has_digit
from process.readers.table import FileTable
from process.readers.units import Unit, find_unit, symbols, unit_of_quantity
from process.readers.vocabulary import fold_words, word_group
from process.rules.errors import Invalid

_LONGEST_LINE = 200
_LAST_WORD = re.compile(r"(?:[(\[（](\w{2,}|m)[)\]）]|(?:[:：=] ?| [ie]n )(\w{2,}|m))[\s,;\".]*$")
_COORDINATES_IN = re.compile(r"(?i)\b(?:coordinates|dimensions|values|koordinaten|coordonnées) (?:are )?[ie]n (\S+)")


class ColumnUnits:
    """The units of a table's columns, each worked out when it is first needed.

    `assumed` gives the unit of meanings whose column may state none. A `dispensable` one is then left out.
    """

    def __init__(self, table: FileTable, assumed: Mapping[str, str], dispensable: Sequence[str]) -> None:
        self.table = table
        self._assumed = assumed
        self._dispensable = dispensable
        self._units: dict[str, Unit | None] = {}
        self._unit_columns: dict[str, int | None] = {}
        self._conversions: set[tuple[str, Unit]] = set()
        if table.options.unit and not find_unit(table.options.unit):
            message = f"{quoted(table.options.unit)} is not a known unit. Try N, kN, MPa, mm, um or C."
            raise Invalid(message, field="unit")

    def unit(self, name: str) -> Unit | None:
        """The unit of the column's bare numbers. If nothing states it, the user is asked."""
        if name not in self._units:
            unit = self._find_unit(name)
            self._units[name] = unit
            if unit:
                self.table.units[name] = unit.symbol
        return self._units[name]

    def unit_column(self, name: str) -> int | None:
        """A column headed "Unit" that gives each row's unit where the header gives none."""
        if name not in self._unit_columns:
            self._unit_columns[name] = self._find_unit_column(name)
        return self._unit_columns[name]

    def note_conversion(self, name: str, unit: Unit) -> None:
        """Say, once, that a column's numbers were converted from this unit."""
        meaning = self.table.meanings[name]
        if (name, unit) not in self._conversions and unit != find_unit(meaning.unit):
            self._conversions.add((name, unit))
            self.table.notes.append(f"Converted the {meaning.label} from {unit.symbol} to {meaning.unit}.")

    def _find_unit_column(self, name: str) -> int | None:
        table = self.table
        meaning = table.meanings[name]
        wanted = find_unit(meaning.unit)
        if not wanted or name in table.options.units or unit_for(table.header(name), meaning):
            return None
        column = table.matches[name].column
        for other in [*range(column + 1, len(table.headers)), *range(column)]:
            heading = table.headers[other].text
            is_unnamed_neighbour = other == column + 1 and not heading
            if is_unnamed_neighbour or _mentions_units(heading):
                cells = (row[other] for row in table.found.rows if other < len(row))
                if _units_among(cells, wanted.quantity):
                    return other
        return None

    def _find_unit(self, name: str) -> Unit | None:
        """The unit that the user or the header gives, or else the one that the file suggests."""
        table = self.table
        meaning, header, title = table.meanings[name], table.header(name), table.title(name)
        quantity = self._quantity(name)
        if chosen := table.options.units.get(name):
            unit = unit_of_quantity(chosen, quantity)
            if not unit:
                self._give_up(name, f"{quoted(chosen)} is not a unit of {quantity}.")
            return unit
        default = unit_of_quantity(table.options.unit, quantity)
        if unit := unit_for(header, meaning):
            if default and default != unit:
                table.notes.append(
                    f"The file states {unit.symbol} for {title}, so {default.symbol} was not used for it."
                )
            return unit
        if default:
            return default
        if header.unknown_unit or header.firm:
            self._give_up(name, f"The unit of {title} is not a known unit of {quantity}.")
            return None
        return self._suggested_unit(name)

    def _suggested_unit(self, name: str) -> Unit | None:
        """The unit in the settings above the table; or, where one may be assumed, in its titles or by convention."""
        table = self.table
        title, quantity = table.title(name), self._quantity(name)
        stated = _units_among(_words_in_settings(table, table.header(name).name), quantity)
        if len(stated) == 1:
            table.notes.append(f"Took the unit of {title} from the settings above the table.")
            return stated.pop()
        if not stated and name in self._assumed:
            hinted = _units_among(_words_in_titles(table), quantity)
            if len(hinted) == 1:
                table.notes.append(f"Took the unit of {title} from the text around the table.")
                return hinted.pop()
            if hinted:
                self._give_up(name, f"The text around the table names several units, and {title} has none.")
                return None
            if unit := unit_of_quantity(self._assumed[name], quantity):
                table.notes.append(f"Assumed {unit.symbol} where the file states no unit.")
                return unit
        self._give_up(name, f"The file states no unit for {title}.")
        return None

    def _give_up(self, name: str, cause: str) -> None:
        """Leave out a column that can be spared, and ask for the unit of any other."""
        table = self.table
        is_dispensable = name in self._dispensable and not table.options.units.get(name)
        if table.meanings[name].incidental or is_dispensable:
            table.notes.append(f"{cause} It was left out.")
            return
        choices = symbols(self._quantity(name))
        message = f"{cause} Choose the unit: {', '.join(choices)}."
        table.ask(Question("units", message, {symbol: symbol for symbol in choices}, name))

    def _quantity(self, name: str) -> str:
        wanted = find_unit(self.table.meanings[name].unit)
        assert wanted is not None
        return wanted.quantity


def _units_among(words: Iterable[str], quantity: str) -> set[Unit]:
    units = (unit_of_quantity(word, quantity) for word in words)
    return {unit for unit in units if unit}


def _mentions_units(text: str) -> bool:
    return bool(word_group("unit_label").search(fold_words(text)))


def _words_in_titles(table: FileTable) -> list[str]:
    """The last word of lines such as "Pad positions (m)" and "Length: inches", which outweighs a convention."""
    footer = table.sheet.lines.between(max(table.found.start, table.end - 3), table.end)
    footer = [line for line in footer if word_group("unit_label").match(fold_words(line))]
    words = []
    for whole_line in [*table.preamble(), *footer]:
        line = whole_line[:_LONGEST_LINE]
        if not has_digit(line) and (found := _LAST_WORD.search(line)):
            words.append(found[1] or found[2])
    # CM and FT are someone's initials.
    return [word for word in words if len(word) > 3 or word == word.lower() or word == "IN"]


def _words_in_settings(table: FileTable, column: str) -> list[str]:
    """The words of lines such as "Units: inches" and "Coordinates in m". "Z units: nm" comes first for Z."""
    lines = [line[:_LONGEST_LINE] for line in table.preamble()]
    own = [line for line in lines if fold_words(line).startswith(f"{fold_words(column)} ") and _mentions_units(line)]
    words = []
    for line in own or lines:
        if _mentions_units(line):
            words += [word for word in re.split(r'[\s,;:：=()\[\]"|]+', line) if word.lower() not in ("a", "in")]
            # At the end of a line, "in" is inches.
            words += re.findall(r'(?i)\bin(?=[\s,;")\]]*$)', line)
        elif found := _COORDINATES_IN.search(line):
            words.append(found[1].strip(',;"'))
    return words
