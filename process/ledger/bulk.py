"""Storing rows with plain SQL, for the few paths where the ORM's cost would dominate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model

from process.ledger.sql import placeholders, quote

ROWS_PER_INSERT = 1000

Row = TypeVar("Row", bound=Model)


@dataclass(frozen=True)
class InsertedRows(Generic[Row]):
    """Stored rows of one model, which `ledger.append` takes like instances. The first column is the id."""

    model: type[Row]
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


def insert(model: type[Row], columns: tuple[str, ...], rows: Sequence[tuple[Any, ...]]) -> InsertedRows[Row]:
    """Store new rows, and give them back with their ids. Call it inside `writing()`, and let an error end that.

    Give every column but the id, as text, numbers, booleans or None. Nothing is checked or converted.
    """
    ids: list[int] = []
    for first in range(0, len(rows), ROWS_PER_INSERT):
        ids += _insert_batch(model, columns, rows[first : first + ROWS_PER_INSERT])
    return InsertedRows(model, ("id", *columns), [(pk, *row) for pk, row in zip(ids, rows, strict=True)])


def insert_one(row: Model) -> None:
    """Store a new instance as `save` would, and give it its id. A `save` of the model's own is not called."""
    database = connections[DEFAULT_DB_ALIAS]
    meta = row._meta
    fields = [field for field in meta.concrete_fields if not field.primary_key or row.pk is not None]
    values = tuple(field.get_db_prep_save(field.pre_save(row, add=True), database) for field in fields)
    [new_id] = _insert_batch(type(row), tuple(field.attname for field in fields), [values])
    if row.pk is None:
        row.pk = new_id
    row._state.adding = False
    row._state.db = DEFAULT_DB_ALIAS


def update(row: Model, values: Mapping[str, Any]) -> None:
    """Set columns of one stored row, by their attribute names. The instance is left as it is."""
    database = connections[DEFAULT_DB_ALIAS]
    fields = {field.attname: field for field in row._meta.concrete_fields}
    changes = ", ".join(f"{quote(name)} = %s" for name in values)
    stored = [fields[name].get_db_prep_save(value, database) for name, value in values.items()]
    with database.cursor() as cursor:
        cursor.execute(f"UPDATE {quote(row._meta.db_table)} SET {changes} WHERE id = %s", [*stored, row.pk])


def _insert_batch(model: type[Model], columns: tuple[str, ...], rows: Sequence[tuple[Any, ...]]) -> Sequence[int]:
    """Store rows with one statement, and give the ids that the database chose for them, in order."""
    database = connections[DEFAULT_DB_ALIAS]
    target = _target(model, columns)
    source, values = _source(rows)
    with database.cursor() as cursor:
        if database.vendor == "sqlite":
            # OR FAIL leaves undoing to the transaction, which spares SQLite a temporary file for the statement.
            cursor.execute(f"INSERT OR FAIL INTO {target} {source}", values)
            # Within one statement, each row's id is one more than the last.
            return range(cursor.lastrowid - len(rows) + 1, cursor.lastrowid + 1)
        cursor.execute(f"INSERT INTO {target} {source} RETURNING {quote(model._meta.pk.attname)}", values)
        return sorted(pk for (pk,) in cursor.fetchall())


@cache
def _target(model: type[Model], columns: tuple[str, ...]) -> str:
    return f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"


def _source(rows: Sequence[tuple[Any, ...]]) -> tuple[str, list[Any]]:
    """The SQL that gives these rows, and its parameters. A value that every row has in a column is sent once.

    Most of an insert's time goes into its parameters, and most columns of a record's rows are the same in all.
    Values are compared by `==`, so 0.0 may stand for -0.0.
    """
    if len(rows) == 1:
        return _values(rows)
    selected = []
    shared = []
    varying = []
    for column in zip(*rows, strict=True):
        if column.count(column[0]) == len(rows):
            shared.append(column[0])
            selected.append("%s")
        else:
            varying.append(column)
            selected.append(f"column{len(varying)}")  # as both databases name the columns of VALUES
    if not varying:
        return _values(rows)
    table, values = _values(list(zip(*varying, strict=True)))
    return f"SELECT {', '.join(selected)} FROM ({table}) AS varying_columns", [*shared, *values]


def _values(rows: Sequence[tuple[Any, ...]]) -> tuple[str, list[Any]]:
    one_row = f"({placeholders(len(rows[0]))})"
    return f"VALUES {', '.join([one_row] * len(rows))}", list(chain.from_iterable(rows))
