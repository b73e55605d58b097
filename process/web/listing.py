"""A list, declared once. Its page, its exports and its API route search, filter, sort and page alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, ClassVar

from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.dateparse import parse_date, parse_datetime

from process.rules.errors import Invalid, NotFound
from process.rules.inputs import clean_text, fold, parse_number
from process.web.shapes import ListedRow

PAGE_SIZE = 50
LARGEST_PAGE = 1000
LARGEST_OFFSET = 10**9


@dataclass(frozen=True)
class Column:
    """One column of a listing.

    `source` is an ORM path or an annotation, and defaults to `key`.
    `filter` makes `?key=` an exact match: True for the source itself, or another path. A path that ends in
    `key` is matched as a folded code. `link` is a URL name followed by the keys of its arguments.
    A column with no `label` is for the API and links alone. `tag` shows its words as a state.
    """

    key: str
    label: str = ""
    type: type = str
    source: str = ""
    null: bool = False
    filter: bool | str = False
    choices: Sequence[str] = ()
    link: tuple[str, ...] = ()
    tag: bool = False

    @property
    def path(self) -> str:
        return self.source or self.key

    @property
    def filter_path(self) -> str:
        return self.filter if isinstance(self.filter, str) else self.path

    @property
    def options(self) -> list[tuple[str, str]]:
        """The values that a filter offers, with their words."""
        if self.type is bool:
            return [("true", "yes"), ("false", "no")]
        return [(choice, choice.replace("_", " ")) for choice in self.choices]


@dataclass(frozen=True)
class ListedRows:
    """One page of a listing's rows."""

    rows: list[ListedRow]
    offset: int
    size: int
    has_next: bool


class Listing:
    """A list of rows: its columns, and how it is searched, filtered, sorted and paged.

    `search` holds the paths that `?q=` looks in, and `time` the one that `?since=` and `?until=` bound.
    `fleet` is the path to a row's fleet (empty for fleets), or None where rows belong to none.
    """

    name: ClassVar[str]
    columns: ClassVar[Sequence[Column]]
    search: ClassVar[Sequence[str]] = ()
    time: ClassVar[str | None] = None
    fleet: ClassVar[str | None] = None
    ordering: ClassVar[str] = "-pk"

    def rows(self) -> QuerySet[Any]:
        """All the rows, with the annotations that the columns name."""
        raise NotImplementedError

    def select(self, rows: QuerySet[Any], query: Mapping[str, Any]) -> QuerySet[Any]:
        """The rows that a request's query asks for, in its order. Other parameters are passed over."""
        known = self.parameters()
        given = {name: clean_text(query[name], name, limit=200) for name in query if name in known}
        for column in self.columns:
            if column.filter and given.get(column.key):
                rows = rows.filter(_matching(column, given[column.key]))
        if words := given.get("q"):
            rows = rows.filter(self._containing(words))
        if since := given.get("since"):
            rows = rows.filter(**{f"{self.time}__gte": time_bound(since, "since")})
        if until := given.get("until"):
            rows = rows.filter(**{f"{self.time}__lt": time_bound(until, "until")})
        return rows.order_by(*self._order(given.get("sort", "")))

    def _containing(self, words: str) -> Q:
        anywhere = Q()
        for path in self.search:
            anywhere |= Q(**{f"{path}__icontains": words})
        return anywhere

    @classmethod
    def parameters(cls) -> list[str]:
        """The names of the query parameters that `select` reads."""
        names = [column.key for column in cls.columns if column.filter]
        if cls.search:
            names.append("q")
        if cls.time:
            names += ["since", "until"]
        return [*names, "sort"]

    @classmethod
    def sortable(cls) -> dict[str, Column]:
        return {column.key: column for column in cls.columns if column.type not in (list, dict)}

    def _order(self, sort: str) -> list[Any]:
        """The ordering for `?sort=`. The primary key breaks ties, so that pages neither repeat nor skip a row."""
        if not sort:
            return [self.ordering] if self.ordering.endswith("pk") else [self.ordering, "pk"]
        column = self.sortable().get(sort.removeprefix("-"))
        if column is None:
            raise Invalid(f"Sort by one of {', '.join(self.sortable())}, with - for descending.", field="sort")
        direction = F(column.path).desc if sort.startswith("-") else F(column.path).asc
        return [direction(nulls_last=True) if column.null else direction(), "pk"]

    def values(self, rows: QuerySet[Any]) -> list[ListedRow]:
        """Each row's values, by their columns' keys."""
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self._tuples(rows)]

    def stream(self, rows: QuerySet[Any]) -> Iterator[tuple[Any, ...]]:
        """Each row's values in the order of the columns, read a batch at a time."""
        return self._tuples(rows).iterator(chunk_size=2000)

    def _tuples(self, rows: QuerySet[Any]) -> QuerySet[Any, tuple[Any, ...]]:
        return rows.values_list(*(column.path for column in self.columns))

    def one(self, pk: Any) -> ListedRow:
        """One row as the list shows it: the answer to a write, or to a read of that object."""
        for row in self.values(self.rows().filter(pk=pk)):
            return row
        raise NotFound(f"There is no such {self.name.lower()}.")

    def page(self, rows: QuerySet[Any], query: Mapping[str, Any]) -> ListedRows:
        """The page that a query asks for. No count is made: one row more says whether there is a next page."""
        offset = whole_parameter(query, "offset", 0, least=0, most=LARGEST_OFFSET)
        size = whole_parameter(query, "limit", PAGE_SIZE, least=1, most=LARGEST_PAGE)
        found = self.values(self.select(rows, query)[offset : offset + size + 1])
        return ListedRows(found[:size], offset, size, len(found) > size)


def whole_parameter(query: Mapping[str, Any], name: str, default: int, *, least: int, most: int) -> int:
    """A query parameter that is a whole number within bounds, or `default` if it is not given."""
    text = query.get(name, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most):
        raise Invalid(f"Give a whole number from {least} to {most:,}.", field=name)
    return int(text)


def time_bound(text: str, name: str) -> datetime:
    """The time that `since` or `until` means. A day is in the site's zone, and `until` a day includes that day."""
    try:
        if day := parse_date(text):
            if name == "until":
                day += timedelta(days=1)
            return timezone.make_aware(datetime.combine(day, time.min)).astimezone()
        if at := parse_datetime(text):
            if timezone.is_naive(at):
                at = timezone.make_aware(at)
            return at.astimezone()
    except (ValueError, OverflowError):
        pass
    raise Invalid("Give a date as YYYY-MM-DD, or an ISO 8601 time.", field=name)


def _matching(column: Column, text: str) -> Q:
    path = column.filter_path
    is_code = path.split("__")[-1] == "key"
    value = fold(text) if is_code else _typed(column, text)
    return Q(**{path: value})


def _typed(column: Column, text: str) -> Any:
    """A filter's text as a value of its column's type."""
    if column.choices and text not in column.choices:
        raise Invalid(f"Give one of {', '.join(column.choices)}.", field=column.key)
    if column.type is bool:
        if text not in ("true", "false"):
            raise Invalid("Give true or false.", field=column.key)
        return text == "true"
    if column.type is int:
        return whole_parameter({column.key: text}, column.key, 0, least=0, most=2**31 - 1)
    if column.type is date:
        return timezone.localdate(time_bound(text, column.key))
    if column.type is float:
        return parse_number(text, column.key)
    return text
