"""Queries whose SQL is written once, for the paths with a speed target. Elsewhere, use the ORM.

The ORM takes longer to build and compile a small query than the database takes to run it, and has no documented
way to keep the result. So these write their own SQL, for one shape of query: the rows that have some ids or keys.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models

from process.ledger.sql import placeholders, quote

MOST_KEYS_PLANNED_ONCE = 4

Row = TypeVar("Row", bound=models.Model)
Converter = Callable[[Any], Any]

# Both drivers give these as the ORM does.
_PLAIN_FIELDS = (
    models.BooleanField,
    models.CharField,
    models.DateField,
    models.FloatField,
    models.IntegerField,
    models.TextField,
)


@dataclass(frozen=True)
class PreparedValues:
    """A query for `model.objects.filter(<by>__in=keys).order_by("pk").values_list(*paths)`. Call it with the keys.

    A path may follow foreign keys, and one-to-one fields in either direction. Each path in `narrowed_by` must equal
    a further argument of the call.
    """

    model: type[models.Model]
    by: str
    paths: Sequence[str]
    narrowed_by: Sequence[str] = ()

    def __call__(self, keys: Sequence[int | str], *equal_to: int | str) -> Sequence[Sequence[Any]]:
        if not keys:
            return []
        select = self._select
        with _cursor(keep_plan=len(keys) <= MOST_KEYS_PLANNED_ONCE) as cursor:
            cursor.execute(f"{select.sql} IN ({placeholders(len(keys))}) ORDER BY t0.id", [*equal_to, *keys])
            rows = cursor.fetchall()
        return select.converted(rows)

    def of_every_row(self) -> Sequence[Sequence[Any]]:
        """The same values for the whole table, which must be a small one."""
        select = self._select
        with connection.cursor() as cursor:
            cursor.execute(f"{select.unfiltered} ORDER BY t0.id")
            return select.converted(cursor.fetchall())

    @cached_property
    def _select(self) -> "_Select":
        return _Select(self.model, self.by, self.paths, self.narrowed_by)


class PreparedInstances(Generic[Row]):
    """A query for `model.objects.filter(<by>__in=keys).select_related(*related)`. Call it with the keys."""

    def __init__(self, model: type[Row], by: str, related: Sequence[str] = ()) -> None:
        self._layout = _InstanceLayout(model, related, first_column=0)
        self._values = PreparedValues(model, by, self._layout.paths)

    def __call__(self, keys: Sequence[int | str]) -> list[Row]:
        return [self._layout.instance(row) for row in self._values(keys)]


class _InstanceLayout:
    """Where one model's columns stand in a query's row, followed by those of its related models."""

    def __init__(self, model: Any, related: Sequence[str], first_column: int) -> None:
        fields = model._meta.concrete_fields
        self.model = model
        self.attribute_names = [field.attname for field in fields]
        self.columns = slice(first_column, first_column + len(fields))
        self.paths = [field.name for field in fields]
        self.related: dict[str, _InstanceLayout] = {}
        for name, further in _by_first_name(related).items():
            related_model = model._meta.get_field(name).related_model
            layout = _InstanceLayout(related_model, further, first_column + len(self.paths))
            self.related[name] = layout
            self.paths += [f"{name}__{path}" for path in layout.paths]

    def instance(self, row: Sequence[Any]) -> Any:
        """The instance in this row, or None where the join found none."""
        instance = self.model.from_db(DEFAULT_DB_ALIAS, self.attribute_names, row[self.columns])
        if instance.pk is None:
            return None
        for name, layout in self.related.items():
            setattr(instance, name, layout.instance(row))
        return instance


def _by_first_name(paths: Sequence[str]) -> dict[str, list[str]]:
    """Paths grouped by their first name: `["a__b", "c"]` gives `{"a": ["b"], "c": []}`."""
    grouped: dict[str, list[str]] = {}
    for path in paths:
        name, _, rest = path.partition("__")
        further = grouped.setdefault(name, [])
        if rest:
            further.append(rest)
    return grouped


class _Select:
    """A query's SQL as far as the column of its keys, and the converters of those columns that need one."""

    def __init__(self, model: type[models.Model], by: str, paths: Sequence[str], narrowed_by: Sequence[str]) -> None:
        self.model = model
        self.tables = [f"{quote(model._meta.db_table)} t0"]
        self.aliases: dict[tuple[str, str], str] = {}
        self.converters: dict[int, Converter] = {}
        # An inner join lets the database start from the keys.
        key_column, _ = self._column(by, "JOIN")
        conditions = [f"{self._column(path, 'JOIN')[0]} = %s" for path in narrowed_by]
        where = " AND ".join([*conditions, key_column])
        columns = []
        for place, path in enumerate(paths):
            column, field = self._column(path, "LEFT JOIN")
            columns.append(column)
            if converter := _converter(field):
                self.converters[place] = converter
        self.unfiltered = f"SELECT {', '.join(columns)} FROM {' '.join(self.tables)}"
        self.sql = f"{self.unfiltered} WHERE {where}"

    def converted(self, rows: Sequence[Sequence[Any]]) -> Sequence[Sequence[Any]]:
        if not self.converters:
            return rows
        return [self._convert(row) for row in rows]

    def _convert(self, row: Sequence[Any]) -> list[Any]:
        values = list(row)
        for place, converter in self.converters.items():
            if values[place] is not None:
                values[place] = converter(values[place])
        return values

    def _column(self, path: str, join: str) -> tuple[str, Any]:
        """The SQL for a path's column, and its field. The tables on the way are joined."""
        *relation_names, name = path.split("__")
        alias = "t0"
        model: Any = self.model
        for relation_name in relation_names:
            relation = model._meta.get_field(relation_name)
            alias = self._join(alias, relation, join)
            model = relation.related_model
        field = model._meta.get_field(name)
        if not field.concrete:
            raise TypeError(f"{path} is not a column.")
        return f"{alias}.{quote(field.column)}", field

    def _join(self, parent: str, relation: Any, join: str) -> str:
        """The alias of a relation's table, which is joined unless it already is."""
        if alias := self.aliases.get((parent, relation.name)):
            return alias
        if not (relation.many_to_one or relation.one_to_one):
            raise TypeError(f"{relation.name} leads to many rows.")
        alias = f"t{len(self.tables)}"
        if relation.concrete:
            condition = f"{alias}.id = {parent}.{quote(relation.column)}"
        else:
            condition = f"{alias}.{quote(relation.remote_field.column)} = {parent}.id"
        self.tables.append(f"{join} {quote(relation.related_model._meta.db_table)} {alias} ON {condition}")
        self.aliases[parent, relation.name] = alias
        return alias


def _converter(field: Any) -> Converter | None:
    """What makes a field's value from the driver's, where the two differ."""
    if hasattr(field, "from_db_value"):
        return lambda value: field.from_db_value(value, None, connection)
    if isinstance(field, models.DateTimeField):
        return _in_utc if connection.vendor == "sqlite" else None
    if field.is_relation or isinstance(field, _PLAIN_FIELDS):
        return None
    raise TypeError(f"A prepared query cannot read {field}, a {type(field).__name__}.")


def _in_utc(naive: datetime) -> datetime:
    return naive.replace(tzinfo=UTC)


def _cursor(*, keep_plan: bool) -> Any:
    """A cursor of Django's. With `keep_plan`, PostgreSQL plans its query once for each connection.

    It takes longer to plan a small join than to run it, and keeps a plan only if it binds the parameters itself.
    """
    database = connections[DEFAULT_DB_ALIAS]
    if not keep_plan or database.vendor != "postgresql":
        return database.cursor()
    import psycopg  # slow to import, and one bench never needs it

    with database.cursor() as cursor:
        driver = cursor.connection
    usual_factory = driver.cursor_factory
    driver.cursor_factory = psycopg.Cursor
    try:
        return database.cursor()
    finally:
        driver.cursor_factory = usual_factory
