"""What was recognised, assumed and skipped in a table: the fields of a `Reading`."""

import hashlib
import re
from typing import TYPE_CHECKING, Any

from process.readers.headers import Header
from process.readers.numbers import shown
from process.readers.options import FileColumn
from process.readers.vocabulary import key

if TYPE_CHECKING:
    from process.readers.table import Table

_LINES_IN_A_NOTE = 8


def describe(table: "Table") -> dict[str, Any]:
    names = {match.column: name for name, match in table.matches.items()}
    columns = tuple(
        FileColumn(
            index,
            header.text,
            table.units.get(names.get(index, "")) or _stated_unit(header),
            tuple(shown(row[index][:60]) if index < len(row) else "" for row in table.found.rows[:4]),
            names.get(index),
        )
        for index, header in enumerate(table.headers)
    )
    read = ", ".join(f"{table.title(column)} as {table.meanings[names[column]].label}" for column in sorted(names))
    notes = [f"Read {read}."] * bool(read) + table.notes
    if unused := [table.title(c.index) for c in columns if c.header and not c.meaning]:
        notes.append(f"Did not use {', '.join(unused[:20])}{' and more' * (len(unused) > 20)}.")
    if above := len(table.sheet.lines.block(0, table.found.top)[1]):
        notes.append(f"Skipped {above:,} {'row' if above == 1 else 'rows'} above the table.")
    notes += [f"Skipped {what}: {_list_rows(lines)}." for what, lines in table.skipped.items() if lines]
    # Loggers put their serial in each header; another logger's file has the same layout.
    shape = [re.sub(r"\d{5,}", "", key(header.text)) + f"[{_stated_unit(header)}]" for header in table.headers]
    return {
        "notes": tuple(dict.fromkeys(notes)),
        "columns": columns,
        "meanings": {name: meaning.label for name, meaning in table.meanings.items()},
        "layout": hashlib.sha256("\n".join(["1", table.kind.name, *shape]).encode()).hexdigest()[:32],
        "sheet": table.sheet.name,
        "sheets": table.sheet_names,
    }


def _stated_unit(header: Header) -> str | None:
    return header.unit.symbol if header.unit and header.firm and header.unit.quantity != "other" else None


def _list_rows(lines: list[int]) -> str:
    more = f" and {len(lines) - _LINES_IN_A_NOTE:,} more" if len(lines) > _LINES_IN_A_NOTE else ""
    return f"{'row' if len(lines) == 1 else 'rows'} {', '.join(map(str, lines[:_LINES_IN_A_NOTE]))}{more}"
