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
from process.web.templatetags.bondtrack import tag

# A cell up to this long stays on one line, so that no code or date breaks at its hyphens.
LONGEST_UNBROKEN = 22


def table_filters(columns: Sequence[Column], query: Mapping[str, Any]) -> str:
    return mark_safe("".join(_filter(column, query.get(column.key, "")) for column in columns if column.filter))


def _filter(column: Column, value: str) -> str:
    given = f'name="{column.key}" value="{escape(value)}"'
    if not column.label:
        return f'<input type="hidden" {given}>' if value else ""
    if not (options := column.options):
        return f'<label>{escape(column.label)} <input {given} size="9" maxlength="200"></label>'
    choices = "".join(
        f'<option value="{escape(option)}"{" selected" * (option == value)}>{escape(words)}</option>'
        for option, words in [("", "any"), *options]
    )
    return f'<label>{escape(column.label)} <select name="{column.key}">{choices}</select></label>'


def table_headings(columns: Sequence[Column], listing: Listing, query: Mapping[str, Any]) -> str:
    """Each links to the list sorted by it, with the filters kept."""
    kept = "".join(f"{urlencode({name: query[name]})}&amp;" for name in query if name not in ("sort", "offset"))
    sort, sortable, cells = query.get("sort", ""), listing.sortable(), []
    for column in columns:
        order = {column.key: "ascending", f"-{column.key}": "descending"}.get(sort)
        label = escape(column.label)
        if column.key in sortable:
            label = f'<a href="?{kept}sort={"-" * (order == "ascending")}{column.key}">{label}</a>'
        cells.append(f'<th scope="col" aria-sort="{order}">{label}</th>' if order else f'<th scope="col">{label}</th>')
    return mark_safe("".join(cells))


def table_rows(columns: Sequence[Column], rows: list[dict[str, Any]]) -> str:
    zone = timezone.get_current_timezone()
    cells = zip(*(_cells(column, rows, zone) for column in columns), strict=True)
    return mark_safe("".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in cells))


def _cells(column: Column, rows: list[dict[str, Any]], zone: tzinfo) -> list[str]:
    """Most columns of text repeat a few values, so each is written once."""
    if column.type not in (str, bool) or len(column.link) > 1:
        return [_cell(column, row, zone) for row in rows]
    key = column.key
    written = {value: _cell(column, row, zone) for value, row in {row[key]: row for row in rows}.items()}
    return [written[row[key]] for row in rows]


def _cell(column: Column, row: dict[str, Any], zone: tzinfo) -> str:
    value = row[column.key]
    if value is None or value == "":
        return ""
    if column.tag:
        return _tag(value if isinstance(value, str) else column.key) if value else ""
    words = escape(value if isinstance(value, str) else _words(value, zone))
    is_prose = len(words) > LONGEST_UNBROKEN
    if column.link:
        name, *keys = column.link
        words = f'<a href="{_address(name, *[row[key] for key in keys or [column.key]])}">{words}</a>'
    elif column.choices:
        words = words.replace("_", " ")
    return f"<p>{words}</p>" if is_prose else words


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
    return wording.listed(map(str, value)) if isinstance(value, list | dict) else str(value)
