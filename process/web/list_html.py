"""A page of a list as HTML. Built here, because a template takes ten times as long over a page of cells."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, tzinfo
from functools import lru_cache
from html import escape
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import mark_safe

from process.rules import wording
from process.web.listing import Column, Listing
from process.web.shapes import ListedRow
from process.web.templatetags.bondtrack import tag

# A cell up to this long stays on one line, so that no code or date breaks at its hyphens.
LONGEST_UNBROKEN = 22


def table_filters(columns: Sequence[Column], query: Mapping[str, Any]) -> str:
    """The inputs of the filter form, holding what the query asks for."""
    return mark_safe("".join(_filter(column, query.get(column.key, "")) for column in columns if column.filter))


def _filter(column: Column, value: str) -> str:
    given = f'name="{column.key}" value="{escape(value)}"'
    if not column.label:
        return f'<input type="hidden" {given}>' if value else ""
    options = column.options
    if not options:
        return f'<label>{escape(column.label)} <input {given} size="9" maxlength="200"></label>'
    choices = "".join(_option(option, words, value) for option, words in [("", "any"), *options])
    return f'<label>{escape(column.label)} <select name="{column.key}">{choices}</select></label>'


def _option(value: str, words: str, chosen: str) -> str:
    selected = " selected" if value == chosen else ""
    return f'<option value="{escape(value)}"{selected}>{escape(words)}</option>'


def table_headings(columns: Sequence[Column], listing: Listing, query: Mapping[str, Any]) -> str:
    """The table's heading cells. Each links to the list sorted by its column, with the filters kept."""
    kept = "".join(f"{urlencode({name: query[name]})}&amp;" for name in query if name not in ("sort", "offset"))
    sort = query.get("sort", "")
    sortable = listing.sortable()
    cells = []
    for column in columns:
        label = escape(column.label)
        if column.key in sortable:
            next_sort = f"-{column.key}" if sort == column.key else column.key
            label = f'<a href="?{kept}sort={next_sort}">{label}</a>'
        if sort == column.key:
            cells.append(f'<th scope="col" aria-sort="ascending">{label}</th>')
        elif sort == f"-{column.key}":
            cells.append(f'<th scope="col" aria-sort="descending">{label}</th>')
        else:
            cells.append(f'<th scope="col">{label}</th>')
    return mark_safe("".join(cells))


def table_rows(columns: Sequence[Column], rows: list[ListedRow]) -> str:
    """The rows of the table's body."""
    zone = timezone.get_current_timezone()
    by_column = [_cells(column, rows, zone) for column in columns]
    by_row = zip(*by_column, strict=True)
    return mark_safe("".join(f"<tr><td>{'</td><td>'.join(cells)}</td></tr>" for cells in by_row))


def _cells(column: Column, rows: list[ListedRow], zone: tzinfo) -> list[str]:
    """What is in each cell of one column. Most columns of text repeat a few values, so each is written once."""
    if column.type not in (str, bool) or len(column.link) > 1:
        return [_cell(column, row, zone) for row in rows]
    key = column.key
    row_with_value = {row[key]: row for row in rows}
    written = {value: _cell(column, row, zone) for value, row in row_with_value.items()}
    return [written[row[key]] for row in rows]


def _cell(column: Column, row: ListedRow, zone: tzinfo) -> str:
    value = row[column.key]
    if value is None or value == "":
        return ""
    if column.tag:
        return _state_cell(column, value)
    words = escape(value if isinstance(value, str) else _words(value, zone))
    is_prose = len(words) > LONGEST_UNBROKEN
    if column.link:
        name, *keys = column.link
        arguments = [row[key] for key in keys or [column.key]]
        words = f'<a href="{_address(name, *arguments)}">{words}</a>'
    elif column.choices:
        words = words.replace("_", " ")
    return f"<p>{words}</p>" if is_prose else words


def _state_cell(column: Column, value: object) -> str:
    """A word as a tag. Any other value shows the column's key as the tag, if it is true."""
    if isinstance(value, str):
        return _tag(value)
    return _tag(column.key) if value else ""


_tag = lru_cache(maxsize=256)(tag)


@lru_cache(maxsize=4096)
def _address(name: str, *arguments: Any) -> str:
    return escape(reverse(name, args=arguments))


def _words(value: Any, zone: tzinfo) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return wording.number(value)
    if isinstance(value, datetime):
        return wording.moment(value, zone)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, list | dict):
        return wording.listed(map(str, value))
    return str(value)
