"""A table's rows as JSON lines and back, the same whichever database holds them, in bounded memory."""

import math
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any
from uuid import UUID

import orjson
from django.db import connection, models

from process.backups.archive import ColumnType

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


def quote(name: str) -> str:
    return connection.ops.quote_name(name)


def columns_of(model: type[models.Model]) -> dict[str, ColumnType]:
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
    """Gives batches: how many rows, and their lines. Call it inside `reading()`."""
    options = orjson.OPT_NAIVE_UTC | orjson.OPT_APPEND_NEWLINE
    size = 8
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(map(quote, columns))} FROM {quote(table)}")
        while rows := cursor.fetchmany(size):
            lines = b"".join([orjson.dumps(row, option=options) for row in _converted(rows, columns, _TO_JSON)])
            yield len(rows), lines
            # An event that holds a whole import is thousands of times the size of a measurement.
            size = max(1, min(2 * size, MOST_ROWS_AT_ONCE, size * BATCH_BYTES // len(lines)))


def write_lines(table: str, columns: Mapping[str, ColumnType], lines: Iterable[bytes]) -> int:
    """Replaces the table's rows, and gives how many it then has."""
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    rows = map(orjson.loads, lines)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(f"DELETE FROM {quote(table)}")
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in _converted(rows, columns, _TO_POSTGRESQL):
                    copy.write_row(row)
            for sequence in connection.introspection.get_sequences(cursor, table):
                highest = f"max({quote(sequence['column'])})"
                cursor.execute(f"SELECT setval(%s, {highest}) FROM {quote(table)}", [quote(sequence["name"])])
        else:
            insert = f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})"
            # Through the driver, because Django's cursor keeps every row that it is given until the end.
            connection.connection.executemany(insert, _converted(rows, columns, _TO_SQLITE))
        cursor.execute(f"SELECT count(*) FROM {quote(table)}")
        return cursor.fetchone()[0]
