"""Storing rows and appending the event that vouches for them."""

import secrets
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict, TypeVar

import orjson
from django.core.exceptions import ValidationError
from django.db import connection, models, transaction
from django.utils import timezone

from process.ledger.bulk import InsertedRows, insert_one
from process.ledger.chain import content_digest, event_hash
from process.ledger.jobs import nudge
from process.ledger.models import Event, Ledgered
from process.ledger.statements import json_value, state_rows
from process.ledger.transactions import is_writing, writing
from process.rules.errors import Fault, Invalid
from process.rules.inputs import TEXT_LENGTH, clean_number, clean_text

__all__ = ["append", "change", "check", "store", "writing"]

FORMAT = 1

Row = TypeVar("Row", bound=Ledgered)

# What one field was and what it became, as an event's data says it. `from` is a keyword, so this cannot be a class.
FieldChange = TypedDict("FieldChange", {"from": Any, "to": Any})


def append(
    kind: str,
    *,
    actor: Any,
    subject: models.Model,
    fleet: models.Model | None = None,
    rows: Iterable[Ledgered | InsertedRows] = (),
    data: Mapping[str, Any] | None = None,
) -> Event:
    """Record a change, inside the service's own transaction.

    `actor` is a user, or None for a command or a background job. `rows` are all the rows that the service
    stored or changed. `data` is a short summary for people and programs that follow the feed.
    An event concerns at most one `fleet`, and holds nothing of another: it decides who may read the event.
    """
    if not is_writing():
        raise RuntimeError("An event is appended inside `writing()`, with the rows that it describes.")
    now = timezone.now()
    heading = {
        "kind": kind,
        "actor": actor.username if actor else "",
        "subject_type": subject._meta.model_name,
        "subject": str(subject),
        "fleet": str(fleet or ""),
    }
    body = {"format": FORMAT, "at": json_value(now), **heading, "data": data or {}, "rows": state_rows(rows)}
    content = orjson.dumps(body).decode()
    salt = secrets.token_hex(16)
    digest = content_digest(salt, content)
    with connection.cursor() as cursor:
        cursor.execute("SELECT number + 1, hash FROM ledger_head WHERE id = 1")
        number, previous = cursor.fetchone()
        link = event_hash(previous, number, digest)
        cursor.execute("UPDATE ledger_head SET number = %s, hash = %s WHERE id = 1", [number, link])
    transaction.on_commit(nudge, robust=True)
    event = Event(number=number, at=now, salt=salt, digest=digest, hash=link, content=content, **heading)
    insert_one(event)
    return event


def check(row: Row) -> Row:
    """Trim a row's text, and refuse whatever its fields' own rules refuse. Makes no query."""
    faults: list[Fault] = []
    skipped = set(row.unledgered)
    for field in row._meta.concrete_fields:
        if field.is_relation:
            skipped.add(field.name)
            continue
        try:
            _clean_value(row, field)
        except Invalid as refusal:
            faults += refusal.faults
            skipped.add(field.name)
    try:
        row.clean_fields(exclude=skipped)
    except ValidationError as error:
        for name, messages in error.message_dict.items():
            faults += [Fault(message, name) for message in messages]
    if faults:
        raise Invalid(faults=faults)
    return row


def _clean_value(row: Ledgered, field: "models.Field[Any, Any]") -> None:
    value = getattr(row, field.attname)
    if value is None:
        return
    if isinstance(field, models.CharField | models.TextField) and field.editable:
        setattr(row, field.attname, clean_text(value, field.name, limit=field.max_length or TEXT_LENGTH))
    elif isinstance(field, models.FloatField):
        setattr(row, field.attname, clean_number(value, field.name))


def store(row: Row) -> Row:
    """Check a new row and save it."""
    check(row).save(force_insert=True)
    return row


def change(row: Ledgered, **values: Any) -> dict[str, FieldChange]:
    """Set fields on the row as it now stands. Gives `from` and `to` of those that differ, for an event's data."""
    row.refresh_from_db()
    before = {name: getattr(row, name) for name in values}
    for name, value in values.items():
        setattr(row, name, value)
    check(row).save(update_fields=list(values))
    changes: dict[str, FieldChange] = {}
    for name, old in before.items():
        new = getattr(row, name)
        if old != new and name not in row.unledgered:
            changes[name] = {"from": _shown(old), "to": _shown(new)}
    return changes


def _shown(value: Any) -> Any:
    return str(value) if isinstance(value, models.Model) else json_value(value)
