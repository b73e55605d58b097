"""Finding things by a scanned label, or by part of a code or description."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q

from process.lookup.kinds import THING_KINDS, LookupItem, ThingKind
from process.rules.inputs import clean_text, fold

QUERY_LENGTH = 200
MOST_OF_A_KIND = 20


@dataclass(frozen=True)
class SearchResult:
    """What a search found.

    `exact` have the very code that was asked for. `cut` are the kinds with more matches than are given.
    """

    exact: list[LookupItem]
    partial: list[LookupItem]
    cut: list[ThingKind]


def search(text: str, fleet_keys: Sequence[str] | None = None, *, stop_at_one: bool = False) -> SearchResult:
    """Find the things that have this code, and then those whose code or description holds the text.

    Partial matches cost a read of every code. `stop_at_one` leaves them out if just one thing has this code.
    """
    found = SearchResult(exact=[], partial=[], cut=[])
    text = clean_text(text, "q", limit=QUERY_LENGTH)
    if not text:
        return found
    key = fold(text)
    visible = [(kind, kind.rows(fleet_keys)) for kind in THING_KINDS.values()]
    for kind, rows in visible:
        found.exact.extend(map(kind.thing, rows.filter(key=key)))
    if stop_at_one and len(found.exact) == 1:
        return found
    for kind, rows in visible:
        alike = Q(key__contains=key)
        for path in kind.search:
            alike |= Q(**{f"{path}__icontains": text})
        matches = list(rows.filter(alike).exclude(key=key)[: MOST_OF_A_KIND + 1])
        found.partial.extend(map(kind.thing, matches[:MOST_OF_A_KIND]))
        if len(matches) > MOST_OF_A_KIND:
            found.cut.append(kind)
    return found
