"""Reading and storing many rows without most of the ORM’s cost, for the few paths where that cost dominates."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.backends.utils import CursorWrapper
from django.db.models import Model, QuerySet
from django.db.models.query import get_related_populators

from process.ledger.models import Ledgered

ROWS_PER_INSERT = 1000
MOST_IDS_PLANNED_ONCE = 4


def prepared(build: Callable[[list[Any]], QuerySet[Any, Any]]) -> Callable[[Sequence[Any]], Iterable[Any]]:
    """Decorates a function from ids or keys to a query that has no other parameter. Its SQL is compiled once.

    The query gives instances, which may have `select_related`, or tuples from `values_list`. In a tuple, SQLite's
    booleans may stay 0 and 1, because converting one column means copying every row.
    """

    @lru_cache(maxsize=16)
    def compiled(count: int) -> tuple[str, Callable[[list[Any]], Iterable[Any]]]:
        stand_ins = list(range(1, count + 1))
        query = build(stand_ins).query
        compiler = query.get_compiler(connection=connection)
        sql, parameters = compiler.as_sql()
        if list(map(str, parameters)) != list(map(str, stand_ins)):
            raise TypeError(f"{build.__name__} has parameters other than its ids.")
        columns = [column for column, _, _ in compiler.select]
        converters = compiler.get_converters(columns)
        if query.values_select and all(
            columns[place].output_field.get_internal_type() == "BooleanField" for place in converters
        ):
            converters = {}

        def tuples(rows: list[Any]) -> Iterable[Any]:
            return compiler.apply_converters(rows, converters) if converters else rows

        if query.values_select:
            return sql, tuples
        instance = _instance_maker(compiler)
        return sql, lambda rows: map(instance, tuples(rows))

    def run(ids: Sequence[Any]) -> Iterable[Any]:
        if not ids:
            return []
        sql, read = compiled(len(ids))
        with _planning_once() if len(ids) <= MOST_IDS_PLANNED_ONCE else connection.cursor() as cursor:
            cursor.execute(sql, ids)
            return read(cursor.fetchall())

    return run


def _planning_once() -> CursorWrapper:
    """PostgreSQL takes longer to plan a small join than to run it. It keeps the plan if it binds the parameters."""
    wrapper = connection.cursor()
    if connection.vendor == "postgresql":
        from django.db.backends.postgresql.base import ServerBindingCursor

        wrapper.cursor = ServerBindingCursor(connection.connection)  # type: ignore[call-arg]
    return wrapper


def _instance_maker(compiler: Any) -> Callable[[Sequence[Any]], Model]:
    model, places = compiler.klass_info["model"], compiler.klass_info["select_fields"]
    names = [compiler.select[place][0].target.attname for place in places]
    # The stubs describe a later Django, which has one more argument.
    populators = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def make(row: Sequence[Any]) -> Model:
        instance: Model = model.from_db(DEFAULT_DB_ALIAS, names, [row[place] for place in places])
        for populator in populators:
            populator.populate(row, instance)
        return instance

    return make


@dataclass(frozen=True)
class InsertedRows:
    """Stored rows of one model, which `ledger.append` takes like instances. The first column is the id."""

    model: type[Ledgered]
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


def insert(model: type[Ledgered], columns: tuple[str, ...], rows: Sequence[tuple[Any, ...]]) -> InsertedRows:
    """Give every column but the id, as text, numbers, booleans or None. Nothing is checked or converted."""
    quote = connection.ops.quote_name
    start = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) VALUES "
    marks = f"({', '.join(['%s'] * len(columns))})"
    ids: list[int] = []
    with connection.cursor() as cursor:
        for first in range(0, len(rows), ROWS_PER_INSERT):
            batch = rows[first : first + ROWS_PER_INSERT]
            cursor.execute(f"{start}{', '.join([marks] * len(batch))} RETURNING id", [v for row in batch for v in row])
            # Ids rise in the order of the rows, though SQLite does not promise to return them in it.
            ids += sorted(pk for (pk,) in cursor.fetchall())
    return InsertedRows(model, ("id", *columns), [(pk, *row) for pk, row in zip(ids, rows, strict=True)])


def update(row: Model, values: Mapping[str, Any]) -> None:
    """Set columns of one stored row, by their attribute names. The instance is left as it is."""
    fields = {field.attname: field for field in row._meta.concrete_fields}
    quote = connection.ops.quote_name
    changes = ", ".join(f"{quote(name)} = %s" for name in values)
    stored = [fields[name].get_db_prep_save(value, connection) for name, value in values.items()]
    with connection.cursor() as cursor:
        cursor.execute(f"UPDATE {quote(row._meta.db_table)} SET {changes} WHERE id = %s", [*stored, row.pk])
