"""How an event states the rows that were stored with it."""

from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from functools import cache
from operator import itemgetter
from typing import Any, TypedDict

from process.ledger.bulk import InsertedRows
from process.ledger.models import Ledgered


class StatedTable(TypedDict):
    """The rows of one model, as an event holds them. The first column is the primary key."""

    columns: Sequence[str]
    rows: list[Sequence[Any]]


def json_value(value: Any) -> Any:
    """A column's value as JSON holds it."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return value


@cache
def ledgered_columns(model: type[Ledgered]) -> tuple[str, ...]:
    """The columns of a model that an event states, with the primary key first."""
    fields = sorted(model._meta.concrete_fields, key=lambda field: not field.primary_key)
    return tuple(field.attname for field in fields if field.name not in model.unledgered)


def state_rows(rows: Iterable[Ledgered | InsertedRows]) -> dict[str, StatedTable]:
    """An event's `rows`: the values of these rows, by their models' labels."""
    tables: dict[type[Ledgered], list[Sequence[Any]]] = {}
    for row in rows:
        if isinstance(row, Ledgered):
            tables.setdefault(type(row), []).append(_instance_values(row))
        elif row.rows:
            tables.setdefault(row.model, []).extend(_inserted_values(row))
    return {
        model._meta.label_lower: {"columns": ledgered_columns(model), "rows": stated}
        for model, stated in tables.items()
    }


def _instance_values(row: Ledgered) -> list[Any]:
    return [json_value(getattr(row, column)) for column in ledgered_columns(type(row))]


def _inserted_values(inserted: InsertedRows[Ledgered]) -> Iterable[Sequence[Any]]:
    places = [inserted.columns.index(column) for column in ledgered_columns(inserted.model)]
    return map(itemgetter(*places), inserted.rows)
