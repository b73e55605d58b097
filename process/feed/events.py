"""Pages of the event feed. Event numbers are in commit order with no gaps, so a page is a plain range."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Func, IntegerField

from process.feed.documents import FeedEventDocument
from process.ledger.models import Event
from process.rules.inputs import fold

PAGE_EVENTS = 100
PAGE_BYTES = 256 * 2**10
WITHHELD = "withheld"

_COLUMNS = ("number", "kind", "at", "actor", "subject_type", "subject", "fleet", "salt", "digest", "hash")


class _Bytes(Func):
    """A text's size, which PostgreSQL knows without reading the text."""

    function = "OCTET_LENGTH"
    output_field = IntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="LENGTH(CAST(%(expressions)s AS BLOB))", **extra)


@dataclass(frozen=True)
class EventBatch:
    """Consecutive events, and whether the ledger has more after them."""

    events: list[FeedEventDocument]
    has_next: bool


def read_feed(*, after: int, limit: int = PAGE_EVENTS, fleet_keys: Collection[str] | None = None) -> EventBatch:
    """The events after a number: up to `limit` and `PAGE_BYTES` of content, and always one if there is one.

    With `fleet_keys`, an event of any other fleet, or of none, shows only what checking the chain takes.
    """
    later = Event.objects.filter(number__gt=after).order_by("number")
    # Sizes come first, so that no content is read that would not fit.
    headings: list[Any] = list(later.values(*_COLUMNS, size_bytes=_Bytes("content"))[: limit + 1])
    events: list[FeedEventDocument] = []
    shown: dict[int, FeedEventDocument] = {}
    total_bytes = 0
    for heading in headings[:limit]:
        size_bytes = heading.pop("size_bytes")
        event: FeedEventDocument = heading
        if _may_read(event["fleet"], fleet_keys):
            total_bytes += size_bytes
            if total_bytes > PAGE_BYTES and events:
                break
            shown[event["number"]] = event
            events.append(event)
        else:
            events.append(_withheld(event))
    if shown:
        contents = later.filter(number__lte=max(shown))
        if fleet_keys is not None:
            contents = contents.filter(fleet__in={event["fleet"] for event in shown.values()})
        for number, content in contents.values_list("number", "content"):
            shown[number]["content"] = content
    return EventBatch(events, has_next=len(headings) > len(events))


def _may_read(fleet: str, fleet_keys: Collection[str] | None) -> bool:
    if fleet_keys is None:
        return True
    return fleet != "" and fold(fleet) in fleet_keys


def _withheld(event: FeedEventDocument) -> FeedEventDocument:
    return {"number": event["number"], "kind": WITHHELD, "digest": event["digest"], "hash": event["hash"]}
