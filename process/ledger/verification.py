"""Checking the hash chain, and every ledgered row against it, in bounded memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import orjson
from django.apps import apps
from django.db import DataError
from django.db.models import QuerySet

from process.ledger.chain import content_digest, event_hash
from process.ledger.models import GENESIS_HASH, Event, Head, Ledgered
from process.ledger.statements import json_value

EVENTS_AT_ONCE = 100
ROWS_AT_ONCE = 5000
_HEADING = ("kind", "at", "actor", "subject_type", "subject", "fleet")


class Difference(Exception):
    """The first thing found that the ledger does not vouch for."""


def _read(rows: QuerySet[Any, Any], most: int) -> list[Any]:
    """A date that is no date fails the whole query, so its row is then sought one by one."""
    try:
        return list(rows[:most])
    except (ValueError, DataError):
        for pk in rows.values_list("pk", flat=True)[:most]:
            try:
                rows.get(pk=pk)
            except (ValueError, DataError) as error:
                name = str(rows.model._meta.verbose_name).capitalize()
                raise Difference(f"{name} {pk} was changed: it can no longer be read ({error}).") from None
        raise


def verify_chain() -> str:
    number, previous = 0, GENESIS_HASH
    for event in _events(newest_first=False):
        number += 1
        if event.number < 1:
            raise Difference(f"Event {event.number} ({event.kind}) was inserted: numbers start at 1.")
        if event.number != number:
            raise Difference(f"Event {number} is missing: the next one is {event.number}.")
        if event.digest != content_digest(event.salt, event.content):
            raise Difference(f"Event {number} ({event.kind}) was changed: its content does not match its digest.")
        if event.hash != event_hash(previous, number, event.digest):
            raise Difference(f"Event {number} ({event.kind}) was changed or inserted: its hash breaks the chain.")
        content = orjson.loads(event.content)
        for column in _HEADING:
            if (found := json_value(getattr(event, column))) != content[column]:
                raise Difference(f"Event {number} was changed: {column} is {found!r}, but was {content[column]!r}.")
        previous = event.hash
    head = Head.objects.first() or Head()
    if head.number > number:
        raise Difference(f"Event {number + 1} is missing: the ledger's head is at {head.number}.")
    if head.number < number:
        raise Difference(f"Event {head.number + 1} was inserted: the ledger's head is at {head.number}.")
    if head.hash != previous:
        raise Difference(f"Event {number} was changed: its hash is not the one at the ledger's head.")
    return f"{number:,} events form an unbroken chain, ending in {previous}"


def verify_rows() -> str:
    """Newest events first, so that each row is compared with the last that was said of it."""
    tables = {model._meta.label_lower: _Table(model) for model in apps.get_models() if issubclass(model, Ledgered)}
    for event in _events(newest_first=True):
        for label, stated in orjson.loads(event.content)["rows"].items():
            tables[label].expect(event, tuple(stated["columns"]), stated["rows"])
    for table in tables.values():
        table.compare()
    if differences := [table.earliest for table in tables.values() if table.earliest]:
        raise Difference(min(differences)[1])
    for table in tables.values():
        table.refuse_strangers()
    return f"{sum(table.count for table in tables.values()):,} rows agree with the ledger"


def _events(*, newest_first: bool) -> Iterator[Event]:
    events = Event.objects.order_by("-number" if newest_first else "number")
    page = _read(events, EVENTS_AT_ONCE)
    while page:
        yield from page
        beyond = {"number__lt" if newest_first else "number__gt": page[-1].number}
        page = _read(events.filter(**beyond), EVENTS_AT_ONCE)


@dataclass(frozen=True, slots=True)
class _Statement:
    number: int
    origin: str
    values: list[Any]


class _Table:
    def __init__(self, model: type[Ledgered]) -> None:
        self.model = model
        self.name = str(model._meta.verbose_name).capitalize()
        self.vouched = bytearray()  # one byte for each id
        self.count = 0
        self.columns: tuple[str, ...] = ()
        self.waiting: dict[int, _Statement] = {}
        self.earliest: tuple[int, str] | None = None

    def expect(self, event: Event, columns: tuple[str, ...], rows: list[list[Any]]) -> None:
        if columns != self.columns:
            self.compare()
            self.columns = columns
        origin = f"event {event.number} ({event.kind}, {event.subject_type} {event.subject})"
        for values in reversed(rows):
            pk = values[0]
            if pk >= len(self.vouched):
                self.vouched.extend(bytes(pk + 1 - len(self.vouched)))
            if not self.vouched[pk]:
                self.vouched[pk] = 1
                self.count += 1
                self.waiting[pk] = _Statement(event.number, origin, values)
                if len(self.waiting) >= ROWS_AT_ONCE:
                    self.compare()

    def compare(self) -> None:
        if not self.waiting:
            return
        rows = self.model._base_manager.filter(pk__in=list(self.waiting)).values_list(*self.columns)
        found = {row[0]: list(row) for row in _read(rows, len(self.waiting))}
        for pk, stated in self.waiting.items():
            if found.get(pk) != stated.values and (difference := self._difference(stated, found.get(pk))):
                self.earliest = min(filter(None, [self.earliest, (stated.number, difference)]))
        self.waiting = {}

    def _difference(self, stated: _Statement, row: list[Any] | None) -> str | None:
        what = f"{self.name} {stated.values[0]}{self._describe(dict(zip(self.columns, stated.values, strict=True)))}"
        if row is None:
            return f"{what} was removed: {stated.origin} stored it."
        for column, was, found in zip(self.columns, stated.values, map(json_value, row), strict=True):
            if found != was:
                return f"{what} was changed: {column} is {found!r:.200}, but {stated.origin} stored {was!r:.200}."
        return None

    @staticmethod
    def _describe(values: dict[str, Any]) -> str:
        names = [
            f"{key} {values[key]}" for key in ("serial", "code", "username", "step", "pad", "field") if values.get(key)
        ]
        return f" ({', '.join(names)})" if names else ""

    def refuse_strangers(self) -> None:
        """Every stated row is there, so any further row was put there some other way."""
        rows = self.model._base_manager.order_by("pk")
        if rows.count() == self.count:
            return
        ids = rows.values_list("pk", flat=True)
        page = list(ids[:ROWS_AT_ONCE])
        while page:
            for pk in islice((pk for pk in page if not (0 <= pk < len(self.vouched) and self.vouched[pk])), 1):
                described = self._describe(dict(rows.filter(pk=pk).values()[0]))
                raise Difference(f"{self.name} {pk}{described} was inserted: no event stored it.")
            page = list(ids.filter(pk__gt=page[-1])[:ROWS_AT_ONCE])
