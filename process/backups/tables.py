"""A table's rows as JSON lines and back, the same whichever database holds them, in bounded memory."""

import math
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from uuid import UUID

import orjson
from django.db import DatabaseError, connection, models

from process.backups.archive import ColumnType
from process.ledger.sql import placeholders, quote

BATCH_BYTES = 2**22
MOST_ROWS_AT_ONCE = 2000

Converters = Mapping[ColumnType, Callable[[Any], Any]]

_COLUMN_TYPES: list[tuple[Any, ColumnType]] = [
    (models.DateTimeField, "datetime"),
    (models.FloatField, "float"),
    (models.UUIDField, "uuid"),
    (models.BinaryField, "bytes"),
    # Both drivers give a JSON column as its text, and both databases take a date as ISO text.
    ((models.IntegerField, models.BooleanField, models.CharField, models.TextField), "plain"),
    ((models.JSONField, models.DateField, models.FileField), "plain"),
]
_TO_JSON: Converters = {
    "float": lambda number: number if math.isfinite(number) else repr(number),
    "uuid": lambda value: UUID(str(value)).hex,
    "bytes": lambda data: b64encode(data).decode(),
}
_TO_POSTGRESQL: Converters = {"bytes": b64decode}
_TO_SQLITE: Converters = {
    "bytes": b64decode,
    "float": float,
    # SQLite compares times as text, so they must be spelled just as Django spells them.
    "datetime": lambda text: text.removesuffix("+00:00").replace("T", " "),
}


def columns_of(model: type[models.Model]) -> dict[str, ColumnType]:
    """The names of a model's columns, and how a backup holds each."""
    return {str(field.column): _column_type(field) for field in model._meta.local_concrete_fields}


def _column_type(field: Any) -> ColumnType:
    if field.is_relation:
        return _column_type(field.target_field)
    for types, column_type in _COLUMN_TYPES:
        if isinstance(field, types):
            return column_type
    raise TypeError(f"A backup cannot hold {field}, a {type(field).__name__}.")


def _converted(rows: Iterable[Any], columns: Mapping[str, ColumnType], converters: Converters) -> Iterator[list[Any]]:
    needed = [
        (place, converters[column_type])
        for place, column_type in enumerate(columns.values())
        if column_type in converters
    ]
    for row in map(list, rows):
        for place, convert in needed:
            if row[place] is not None:
                row[place] = convert(row[place])
        yield row


def read_lines(table: str, columns: Mapping[str, ColumnType]) -> Iterator[tuple[int, bytes]]:
    """A table's rows in batches: how many rows, and their lines. Call it inside `reading()`."""
    options = orjson.OPT_NAIVE_UTC | orjson.OPT_APPEND_NEWLINE
    size = 8
    with _fetching(f"SELECT {', '.join(map(quote, columns))} FROM {quote(table)}") as fetch:
        while rows := fetch(size):
            lines = b"".join([orjson.dumps(row, option=options) for row in _converted(rows, columns, _TO_JSON)])
            yield len(rows), lines
            # An event that holds a whole import is thousands of times the size of a measurement.
            size = max(1, min(2 * size, MOST_ROWS_AT_ONCE, size * BATCH_BYTES // len(lines)))


@contextmanager
def _fetching(select: str) -> Iterator[Callable[[int], Sequence[Any]]]:
    """A function that fetches so many more of a query's rows. The others wait in the database."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(select)
            yield cursor.fetchmany
            return

        def fetch(count: int) -> Sequence[Any]:
            cursor.execute(f"FETCH {count} FROM backed_up_rows")
            return cursor.fetchall()

        cursor.execute(f"DECLARE backed_up_rows NO SCROLL CURSOR FOR {select}")
        yield fetch
        # After a failure, the end of the transaction closes it.
        cursor.execute("CLOSE backed_up_rows")


def write_lines(table: str, columns: Mapping[str, ColumnType], lines: Iterable[bytes]) -> int:
    """Replace a table's rows, and give how many it then has."""
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {quote(table)}")
        if connection.vendor == "postgresql":
            _copy_into(cursor, target, _converted(map(orjson.loads, lines), columns, _TO_POSTGRESQL))
            _advance_sequences(cursor, table, columns)
        else:
            insert = f"INSERT INTO {target} VALUES ({placeholders(len(columns))})"
            # In batches, because Django's cursor keeps every row that it is given until the end.
            for batch in _batches(lines):
                cursor.executemany(insert, list(_converted(map(orjson.loads, batch), columns, _TO_SQLITE)))
        cursor.execute(f"SELECT count(*) FROM {quote(table)}")
        return cursor.fetchone()[0]


def _batches(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    batch: list[bytes] = []
    size = 0
    for line in lines:
        batch.append(line)
        size += len(line)
        if size >= BATCH_BYTES or len(batch) >= MOST_ROWS_AT_ONCE:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch


def _copy_into(cursor: Any, target: str, rows: Iterable[Sequence[Any]]) -> None:
    import psycopg  # slow to import, and one bench never needs it

    try:
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        # `copy` is the driver's own, so Django does not translate its errors.
        raise DatabaseError(*error.args) from error


def _advance_sequences(cursor: Any, table: str, columns: Iterable[str]) -> None:
    """Have PostgreSQL number a table's new rows from after the restored ones."""
    for column in columns:
        cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [quote(table), column])
        (sequence,) = cursor.fetchone()
        if sequence:
            cursor.execute(f"SELECT setval(%s, max({quote(column)})) FROM {quote(table)}", [sequence])
