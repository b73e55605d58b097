"""How an event states the rows that were stored with it."""

from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from functools import cache
from operator import itemgetter
from typing import Any

from process.ledger.bulk import InsertedRows
from process.ledger.models import Ledgered


def json_value(value: Any) -> Any:
    """A column's value as JSON holds it."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    return value.isoformat() if isinstance(value, date) else value


@cache
def ledgered_columns(model: type[Ledgered]) -> tuple[str, ...]:
    """The primary key first."""
    fields = sorted(model._meta.concrete_fields, key=lambda field: not field.primary_key)
    return tuple(field.attname for field in fields if field.name not in model.unledgered)


def state_rows(rows: Iterable[Ledgered | InsertedRows]) -> dict[str, dict[str, Any]]:
    tables: dict[type[Ledgered], list[Sequence[Any]]] = {}
    for row in rows:
        if not isinstance(row, InsertedRows):
            model = type(row)
            tables.setdefault(model, []).append(
                [json_value(getattr(row, column)) for column in ledgered_columns(model)]
            )
        elif row.rows:
            ledgered = itemgetter(*map(row.columns.index, ledgered_columns(row.model)))
            tables.setdefault(row.model, []).extend(map(ledgered, row.rows))
    return {
        model._meta.label_lower: {"columns": ledgered_columns(model), "rows": stated}
        for model, stated in tables.items()
    }
