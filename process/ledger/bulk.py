"""Storing rows with plain SQL, for the few paths where the ORM's cost would dominate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections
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
    """Store new rows, and give them back with their ids.

    Give every column but the id, as text, numbers, booleans or None. Nothing is checked or converted.
    """
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    one_row = f"({placeholders(len(columns))})"
    ids: list[int] = []
    with connection.cursor() as cursor:
        for first in range(0, len(rows), ROWS_PER_INSERT):
            batch = rows[first : first + ROWS_PER_INSERT]
            all_rows = ", ".join([one_row] * len(batch))
            values = [value for row in batch for value in row]
            cursor.execute(f"INSERT INTO {target} VALUES {all_rows} RETURNING id", values)
            # Ids rise in the order of the rows, though SQLite does not promise to return them in it.
            ids += sorted(pk for (pk,) in cursor.fetchall())
    return InsertedRows(model, ("id", *columns), [(pk, *row) for pk, row in zip(ids, rows, strict=True)])


def insert_one(row: Model) -> None:
    """Store a new instance as `save` would, and give it its id. A `save` of the model's own is not called."""
    database = connections[DEFAULT_DB_ALIAS]
    meta = row._meta
    fields = [field for field in meta.concrete_fields if not field.primary_key or row.pk is not None]
    values = [field.get_db_prep_save(field.pre_save(row, add=True), database) for field in fields]
    target = f"{quote(meta.db_table)} ({', '.join(quote(field.attname) for field in fields)})"
    with database.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {target} VALUES ({placeholders(len(fields))}) RETURNING {quote(meta.pk.attname)}", values
        )
        [(row.pk,)] = cursor.fetchall()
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
