"""The ledger's pages."""

import json
from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from process.feed.listings import Ledger
from process.fleets.models import Fleet
from process.ledger.chain import content_digest, event_hash
from process.ledger.jobs import head_number
from process.ledger.models import GENESIS_HASH, Event
from process.lookup.kinds import THING_KINDS, LookupItem
from process.rules.errors import NotFound
from process.rules.inputs import fold
from process.rules.roles import May, require
from process.web.lists import ListPage

ROWS_SHOWN = 200
CHARACTERS_SHOWN = 600


class LedgerPage(ListPage):
    listing = Ledger()
    title = "Ledger"
    empty = "Nothing has happened yet."


@dataclass(frozen=True)
class ShownTable:
    """The rows of one table that an event states, in words. `count` includes those that are not shown."""

    name: str
    count: int
    columns: list[str]
    rows: list[list[str]]

    @property
    def only_row(self) -> list[tuple[str, str]] | None:
        """Each column with its value, if there is just one row."""
        if self.count != 1:
            return None
        return list(zip(self.columns, self.rows[0], strict=True))


def event_page(request: HttpRequest, number: int) -> HttpResponse:
    """One event. Its content is shown only if it matches its hash."""
    require(request.user, May.READ)
    event = Event.objects.filter(number=number).first()
    if event is None:
        raise NotFound(f"There is no event {number}.")
    previous_hash = Event.objects.filter(number=number - 1).values_list("hash", flat=True).first() or GENESIS_HASH
    intact = event.hash == event_hash(previous_hash, number, content_digest(event.salt, event.content))
    content = json.loads(event.content) if intact else {"data": {}, "rows": {}}
    thing = _subject(event)
    context = {
        "title": f"Event {number}: {event.kind}",
        "event": event,
        "thing": thing,
        "simulated": _is_simulated(event, thing),
        "previous_hash": previous_hash,
        "intact": intact,
        "has_next": number < head_number(),
        "summary": [(name.replace("_", " "), _words(value)) for name, value in content["data"].items()],
        "tables": [_stated_table(label, **stated) for label, stated in content["rows"].items()],
    }
    return render(request, "feed/event.html", context)


def _subject(event: Event) -> LookupItem | None:
    """The event's subject, if it is of a kind that has a code and a page."""
    kind = THING_KINDS.get(event.subject_type)
    if kind is None:
        return None
    fleet_keys = [fold(event.fleet)] if kind.fleet and event.fleet else None
    row = kind.rows(fleet_keys).filter(key=fold(event.subject)).first()
    return kind.thing(row) if row else None


def _is_simulated(event: Event, subject: LookupItem | None) -> bool:
    if subject and subject.simulated:
        return True
    return Fleet.objects.filter(code=event.fleet, simulated=True).exists()


def _stated_table(label: str, columns: list[str], rows: list[list[object]]) -> ShownTable:
    """One table of an event's content. `label` is its model's, such as `supplies.lot`."""
    shown = [[_words(value) for value in row] for row in rows[:ROWS_SHOWN]]
    return ShownTable(name=label.partition(".")[2], count=len(rows), columns=columns, rows=shown)


def _words(value: object) -> str:
    """A JSON value as people read it, cut short if it is long."""
    if isinstance(value, dict) and value.keys() == {"from", "to"}:
        return f"{_words(value['from'])} → {_words(value['to'])}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        value = ", ".join(map(_words, value))
    if value is None or value == "":
        return "–"
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if len(text) > CHARACTERS_SHOWN:
        return f"{text[:CHARACTERS_SHOWN]}… ({len(text):,} characters)"
    return text
