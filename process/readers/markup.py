"""Tables in HTML or in Excel's XML of 2003, which programs often export under the name .xls."""

import html
import re
from dataclasses import dataclass, field

from process.readers import sizes
from process.readers.numbers import STORED_POINT
from process.rules.errors import Invalid, TooLarge

_START = re.compile(r"\s*+<(?:\?xml|!doctype|!--|html|head|meta|table|workbook)", re.IGNORECASE)
_TAG = re.compile(r"<(/?)(?:\w++:)?(\w++)([^<>]*+)>")
_ATTRIBUTE = re.compile(r"""\b(name|index|colspan|mergeacross|type) ?= ?(?:"([^"]*+)"|'?(\w++))""", re.IGNORECASE)
_ROWS = ("tr", "row")
_CELLS = ("td", "th", "cell")


def is_markup(text: str) -> bool:
    return bool(_START.match(text))


def markup_sheets(text: str) -> list[tuple[str, str]]:
    """The name and tab-separated text of each table."""
    if len(text) > sizes.MAX_MARKUP_CHARACTERS:
        raise TooLarge(f"An HTML or XML table is limited to {sizes.MAX_MARKUP_CHARACTERS // 2**20} MB. Save it as CSV.")
    tables = _MarkupTables()
    end = 0
    for found in _TAG.finditer(text):
        slash, tag = found[1], found[2].lower()
        attributes = {key.lower(): quoted or bare for key, quoted, bare in _ATTRIBUTE.findall(found[3])}
        if tables.cell is not None:
            tables.cell.add(text[end : found.start()], tag, attributes)
        end = found.end()
        tables.close_before(tag)
        if not slash:
            tables.open(tag, attributes)
        elif tag == "table":
            tables.depth -= 1
    if tables.depth > 0:
        raise Invalid("The file ends inside a table, so it is cut short. Export it again.")
    if not tables.sheets:
        raise Invalid("The file is HTML or XML with no table in it. Export the data as CSV, text or a workbook.")
    return [(name, "\n".join(rows)) for name, rows in tables.sheets]


@dataclass
class _OpenCell:
    """A cell whose end has not come yet. `span` counts the further columns that it covers."""

    span: int
    parts: list[str] = field(default_factory=list)
    is_stored_number: bool = False

    def add(self, text: str, tag: str, attributes: dict[str, str]) -> None:
        """Take in some text, and the tag that follows it."""
        self.parts.append(text)
        if tag in ("br", "p"):
            self.parts.append(" ")
        if attributes.get("type") == "Number":
            self.is_stored_number = True

    def columns(self) -> list[str]:
        text = _unescaped("".join(self.parts))
        if self.is_stored_number:
            text = text.replace(".", STORED_POINT)
        return [text] + [""] * self.span


class _MarkupTables:
    """The tables that the tags so far have made, and the row and cell that are open."""

    def __init__(self) -> None:
        self.sheets: list[tuple[str, list[str]]] = []
        self.rows: list[str] = []
        self.row: list[str] | None = None
        self.cell: _OpenCell | None = None
        self.worksheet = ""
        self.depth = 0
        self.cell_count = 0

    def close_before(self, tag: str) -> None:
        """End the cell and the row that cannot hold this tag. HTML lets their closing tags be left out."""
        ends_a_row = tag in _ROWS or tag == "table"
        if self.row is None or not (ends_a_row or tag in _CELLS):
            return
        if self.cell is not None:
            self.row += self.cell.columns()
            self.cell = None
        if ends_a_row:
            self.rows.append("\t".join(self.row))
            self.cell_count += len(self.row)
            self.row = None

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        """Start a sheet, table, row or cell. An index leaves the rows or cells before it empty."""
        if tag == "worksheet":
            self.worksheet = _unescaped(attributes.get("name", ""))
        elif tag == "table":
            self.depth += 1
            self.rows = []
            self.sheets.append((self.worksheet or f"Table {len(self.sheets) + 1}", self.rows))
        elif tag in _ROWS:
            self.rows += [""] * (_count(attributes, "index") - 1 - len(self.rows))
            self.row = []
        elif tag in _CELLS and self.row is not None:
            self.row += [""] * (_count(attributes, "index") - 1 - len(self.row))
            self.cell = _OpenCell(span=max(_count(attributes, "colspan") - 1, _count(attributes, "mergeacross")))
        if (
            self.cell_count > sizes.MAX_MARKUP_CHARACTERS
            or len(self.sheets) > sizes.MAX_SHEETS
            or len(self.row or ()) > sizes.MAX_LINE_BYTES
        ):
            raise TooLarge("The file has too many tables or cells. Save the table as CSV.")


def _unescaped(text: str) -> str:
    return " ".join(html.unescape(text).split())


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "")[:9]
    return min(int(text), sizes.MAX_COLUMNS) if text.isdecimal() else 0
