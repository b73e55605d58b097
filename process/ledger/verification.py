"""Checking the hash chain, and every ledgered row against it, in bounded memory."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from django.apps import apps
from django.db import DataError
from django.db.models import QuerySet

from process.ledger.chain import content_digest, event_hash
from process.ledger.models import GENESIS_HASH, Event, Head, Ledgered
from process.ledger.statements import StatedTable, json_value, ledgered_columns

EVENTS_AT_ONCE = 100
ROWS_AT_ONCE = 5000
_TELLING_COLUMNS = ("serial", "code", "username", "step", "pad", "field")
_HEADING = ("kind", "at", "actor", "subject_type", "subject", "fleet")


class Difference(Exception):
    """The first thing found that the ledger does not vouch for."""


def _read(rows: QuerySet[Any, Any], most: int) -> list[Any]:
    """The first rows of a query. A date that is no date fails the whole query, so its row is then sought."""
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
    """Check every event's digest, hash and heading, and the head. Gives a sentence, or raises `Difference`."""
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
            found = json_value(getattr(event, column))
            if found != content[column]:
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
    """Compare every ledgered row with its events. Gives a sentence, or raises `Difference`.

    The newest events come first, so that each row is compared with the last that was said of it.
    """
    ledgered = [model for model in apps.get_models() if issubclass(model, Ledgered)]
    tables = {model._meta.label_lower: _TableCheck(model) for model in ledgered}
    for event in _events(newest_first=True):
        for label, stated in orjson.loads(event.content)["rows"].items():
            tables[label].expect(event, stated)
    for table in tables.values():
        table.compare()
    mismatches = [table.earliest for table in tables.values() if table.earliest]
    if mismatches:
        raise Difference(min(mismatches).message)
    for table in tables.values():
        table.refuse_strangers()
    return f"{sum(table.count for table in tables.values()):,} rows agree with the ledger"


def _events(*, newest_first: bool) -> Iterator[Event]:
    events = Event.objects.order_by("-number" if newest_first else "number")
    page = _read(events, EVENTS_AT_ONCE)
    while page:
        yield from page
        last = page[-1].number
        beyond = events.filter(number__lt=last) if newest_first else events.filter(number__gt=last)
        page = _read(beyond, EVENTS_AT_ONCE)


@dataclass(frozen=True, slots=True)
class _Statement:
    """What one event says that a row holds. `origin` names the event for people."""

    number: int
    origin: str
    values: Sequence[Any]


@dataclass(frozen=True, order=True)
class _Mismatch:
    """A row that is not as the event with this number stated it."""

    number: int
    message: str


class _TableCheck:
    """Compares one model's rows with what events state, a batch at a time, and keeps the earliest mismatch."""

    def __init__(self, model: type[Ledgered]) -> None:
        self.model = model
        self.name = str(model._meta.verbose_name).capitalize()
        self.vouched = bytearray()  # one byte for each id
        self.count = 0
        self.columns: tuple[str, ...] = ()
        self.defaults: dict[str, Any] = {}
        self.waiting: dict[int, _Statement] = {}
        self.earliest: _Mismatch | None = None

    def expect(self, event: Event, stated: StatedTable) -> None:
        """Queue an event's rows for comparison, unless a newer event has stated them."""
        columns = tuple(stated["columns"])
        if columns != self.columns:
            self.compare()
            self.columns = columns
            self.defaults = self._defaults_of_later_columns()
        origin = f"event {event.number} ({event.kind}, {event.subject_type} {event.subject})"
        for values in reversed(stated["rows"]):
            pk = values[0]
            if pk >= len(self.vouched):
                self.vouched.extend(bytes(pk + 1 - len(self.vouched)))
            if not self.vouched[pk]:
                self.vouched[pk] = 1
                self.count += 1
                self.waiting[pk] = _Statement(event.number, origin, values)
                if len(self.waiting) >= ROWS_AT_ONCE:
                    self.compare()

    def _defaults_of_later_columns(self) -> dict[str, Any]:
        """The columns that were added after the events in hand. Rows that those state must hold the defaults."""
        fields = {field.attname: field for field in self.model._meta.concrete_fields}
        later = [column for column in ledgered_columns(self.model) if column not in self.columns]
        return {column: json_value(fields[column].get_default()) for column in later}

    def compare(self) -> None:
        if not self.waiting:
            return
        rows = self.model._base_manager.filter(pk__in=list(self.waiting)).values_list(*self.columns, *self.defaults)
        found = {row[0]: list(row) for row in _read(rows, len(self.waiting))}
        for pk, stated in self.waiting.items():
            row = found.get(pk)
            if row == [*stated.values, *self.defaults.values()]:
                continue
            if message := self._difference(stated, row):
                self._keep_if_earliest(_Mismatch(stated.number, message))
        self.waiting = {}

    def _keep_if_earliest(self, mismatch: _Mismatch) -> None:
        if self.earliest is None or mismatch < self.earliest:
            self.earliest = mismatch

    def _difference(self, stated: _Statement, row: list[Any] | None) -> str | None:
        """How a row differs from its statement. None if it only seemed to, because JSON holds times as text."""
        if row is None:
            what = self._describe_stated(stated)
            return f"{what} was removed: {stated.origin} stored it."
        expected = dict(zip(self.columns, stated.values, strict=True)) | self.defaults
        for (column, was), found in zip(expected.items(), map(json_value, row), strict=True):
            if found != was:
                what = self._describe_stated(stated)
                verb = "is older than that column, which began as" if column in self.defaults else "stored"
                return f"{what} was changed: {column} is {found!r:.200}, but {stated.origin} {verb} {was!r:.200}."
        return None

    def _describe_stated(self, stated: _Statement) -> str:
        return self._describe(stated.values[0], dict(zip(self.columns, stated.values, strict=True)))

    def _describe(self, pk: int, values: Mapping[str, object]) -> str:
        """A row as people would look for it: `Coupon 7 (serial T3)`."""
        names = [f"{column} {values[column]}" for column in _TELLING_COLUMNS if values.get(column)]
        if not names:
            return f"{self.name} {pk}"
        return f"{self.name} {pk} ({', '.join(names)})"

    def refuse_strangers(self) -> None:
        """Raise for the first row that no event stated. Call it once every stated row is known to be there."""
        rows = self.model._base_manager.order_by("pk")
        if rows.count() == self.count:
            return
        ids = rows.values_list("pk", flat=True)
        page = list(ids[:ROWS_AT_ONCE])
        while page:
            for pk in page:
                if not self._is_vouched_for(pk):
                    what = self._describe(pk, rows.filter(pk=pk).values()[0])
                    raise Difference(f"{what} was inserted: no event stored it.")
            page = list(ids.filter(pk__gt=page[-1])[:ROWS_AT_ONCE])

    def _is_vouched_for(self, pk: int) -> bool:
        return 0 <= pk < len(self.vouched) and self.vouched[pk] == 1
