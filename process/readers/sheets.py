"""Any file as sheets of lines, and a line as cells."""

import csv
import re
from dataclasses import dataclass

from process.readers import sizes, workbooks
from process.readers.decoding import decode
from process.readers.lines import Lines
from process.readers.markup import is_markup, markup_sheets
from process.rules.errors import Invalid, TooLarge

PADDING = "  "
SPACE = " "
SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "，": "full-width commas",
    PADDING: "padding",
    SPACE: "spaces",
}

_PADDED_CELL = re.compile(r'"[^"]*"|\S+(?: \S+)*')
# A bracketed unit stays with its header, and a time of day with its date.
_SPACED_CELL = re.compile(
    r'"[^"]*"|(?i:date time|date heure|datum (?:uhr)?zeit)\b'
    r"|\S+(?: [(\[][^)\]]{0,40}[)\]]|(?<=\d) \d\d?:\d\d\S*(?: [AP]M\b)?)?"
)


@dataclass(frozen=True)
class FileSheet:
    """The lines of a workbook's sheet, or of a text file, whose `name` is None.

    A file that is not `terminated` by a line end may have been cut short.
    """

    name: str | None
    lines: Lines
    terminated: bool = True

    def split(self, line: str, separator: str) -> list[str]:
        """A line's cells, without their quotes and the spaces around them."""
        if separator in (PADDING, SPACE):
            pattern = _PADDED_CELL if separator == PADDING else _SPACED_CELL
            return [cell.strip('"') for cell in pattern.findall(line)]
        if '"' in line and self.name is None:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            # Exports wrap a cell as ="007" to keep a spreadsheet from changing it.
            return [(cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell).strip() for cell in cells]
        return [cell.strip() for cell in line.split(separator)]


def open_sheets(data: bytes, encoding: str | None) -> tuple[list[FileSheet], list[str]]:
    """The file's sheets, and notes on how it was opened."""
    if len(data) > sizes.MAX_BYTES:
        raise TooLarge(f"The file is larger than {sizes.MAX_BYTES // 2**20} MB. Split it, or export fewer columns.")
    notes: list[str] = []
    if workbooks.is_workbook(data):
        sheets = [FileSheet(name, Lines(text)) for name, text in workbooks.unpack(data)]
    else:
        text, notes = decode(data, encoding)
        if is_markup(text):
            sheets = [FileSheet(name, Lines(table)) for name, table in markup_sheets(text)]
        else:
            sheets = [FileSheet(None, Lines(text, quoting=True), terminated=text.endswith(("\n", "\r")))]
    if all(sheet.lines.is_blank() for sheet in sheets):
        raise Invalid("The file is empty. Export it again.")
    return sheets, notes


def align(header_line: str, names: list[str], line: str, cells: list[str]) -> list[str]:
    """A line's cells, each under the name that stands nearest above it. Padding does not show an empty cell."""
    columns = _spans(header_line, names)
    aligned = [""] * len(names)
    for cell, (start, end) in zip(cells, _spans(line, cells), strict=True):
        distances = [max(start, left) - min(end, right) for left, right in columns]
        nearest = distances.index(min(distances))
        aligned[nearest] = f"{aligned[nearest]} {cell}".strip()
    return aligned


def _spans(line: str, cells: list[str]) -> list[tuple[int, int]]:
    """Where each cell starts and ends in its line."""
    spans, end = [], 0
    for cell in cells:
        start = max(line.find(cell, end), end)
        end = start + len(cell)
        spans.append((start, end))
    return spans
