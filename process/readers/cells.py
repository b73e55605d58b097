"""A table's cells as typed values. A bad cell becomes a fault on the table, and None."""

import re
import unicodedata
from collections.abc import Sequence

from process.readers.column_units import ColumnUnits
from process.readers.decimal_mark import MARK_NAMES, decide_mark
from process.readers.numbers import cell_text, is_number, quoted, split_number
from process.readers.skips import SkipReason
from process.readers.table import FileTable, Row
from process.readers.units import find_unit, symbols, unit_of_quantity
from process.readers.vocabulary import TABLES, is_missing, parse_boolean, spelling_key, spellings

_LONGEST_TEXT = 200
_CONTROL = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


class Cells:
    """Reads a row's cell for a meaning, with one decimal mark for the table and one unit for each column.

    `assumed` and `dispensable` are as in `ColumnUnits`.
    """

    def __init__(
        self, table: FileTable, assumed: dict[str, str] | None = None, dispensable: Sequence[str] = ()
    ) -> None:
        self.table = table
        self.mark = decide_mark(table)
        self.units = ColumnUnits(table, assumed or {}, dispensable)

    def text(self, row: Row, name: str) -> str | None:
        """The cell as a name or a serial."""
        text = cell_text(self.table.cell(row, name))
        if len(text) > _LONGEST_TEXT or _CONTROL.search(text):
            self.table.fault(row.line, name, f"The text is over {_LONGEST_TEXT} characters, or has control characters.")
        elif "\ufffd" in text:
            message = f"{quoted(text)} has a damaged character. Retype it, or choose an encoding."
            self.table.fault(row.line, name, message)
        if not text.isascii():
            text = _narrow(text)
        return text or None

    def optional_text(self, row: Row, name: str) -> str | None:
        """The cell as a name, where a dash or "n/a" means that there is none."""
        return None if is_missing(self.table.cell(row, name)) else self.text(row, name)

    def word(self, row: Row, name: str) -> str | None:
        """One of the words that the meaning allows, from any of its spellings."""
        cell = self.table.cell(row, name)
        if not cell:
            return None
        values = str(self.table.meanings[name].values)
        word = spellings(values).get(spelling_key(cell))
        if values == "boolean" and parse_boolean(cell) is None:
            word = None
        if word is None and not is_missing(cell):
            allowed = "yes, no" if values == "boolean" else ", ".join(TABLES["values"][values])
            self.table.fault(row.line, name, f"{quoted(cell)} is not understood. Write one of: {allowed}.")
        return word

    def number(self, row: Row, name: str) -> float | None:
        """The cell as a number in the meaning's unit."""
        cell = self.table.cell(row, name)
        if not cell:
            return None
        parts = split_number(cell, self.mark)
        if parts is None:
            if not is_missing(cell):
                self._reject(row, name, self._why_no_number(cell))
            return None
        value, rest = parts
        meaning = self.table.meanings[name]
        if wanted := find_unit(meaning.unit):
            if not rest and (beside := self.units.unit_column(name)) is not None:
                rest = row.cells[beside]
                cell = f"{cell} {rest}"
            unit = unit_of_quantity(rest, wanted.quantity) if rest else self.units.unit(name)
            if unit is None:
                if rest:
                    self._reject(row, name, f"{quoted(cell)} is not a number in {', '.join(symbols(wanted.quantity))}.")
                return None
            if unit != wanted:
                self.units.note_conversion(name, unit)
                # Rounded, so that 150 µm is exactly on a bound of 0.15 mm.
                value = float(f"{round(unit.convert(value, wanted), 12):.13g}")
        elif rest and spelling_key(rest) != spelling_key(meaning.unit or ""):
            self._reject(row, name, self._why_no_number(cell))
            return None
        low, high = meaning.range
        if not low <= value <= high and not self.table.questions:
            limits = f"{low:,.10g} to {high:,.10g} {meaning.unit or ''}".strip()
            self._reject(row, name, f"{quoted(cell)} is impossible: outside {limits}. Check the value and its unit.")
            return None
        return value

    def positive(self, row: Row, name: str) -> float | None:
        """The cell as a number that cannot be zero. The meaning's range rules out those below."""
        value = self.number(row, name)
        if value == 0:
            message = f"{quoted(self.table.cell(row, name))} is not above zero. Leave the cell empty if there is none."
            self.table.fault(row.line, name, message)
        return value

    def _why_no_number(self, cell: str) -> str:
        if is_number(cell) and not split_number(cell, self.mark):
            return f"{quoted(cell)} does not use the file's decimal {MARK_NAMES[self.mark]}. Use one mark throughout."
        return f"{quoted(cell)} is not a number. Correct it, or leave the cell empty."

    def _reject(self, row: Row, name: str, message: str) -> None:
        if self.table.meanings[name].incidental:
            self.table.skip(row.line, SkipReason.UNREADABLE_VALUE, name)
        else:
            self.table.fault(row.line, name, message)


def _narrow(text: str) -> str:
    """Full-width letters and digits as ordinary ones, which is what a scanner will type."""
    text = unicodedata.normalize("NFC", text)
    return re.sub("[\uff01-\uff5e]", lambda found: chr(ord(found[0]) - 0xFEE0), text).strip("\u200b\ufeff ")
