"""Search results and labels as the API gives them."""

from typing import Annotated, TypedDict

from process.lookup.kinds import THING_KINDS, LookupItem
from process.lookup.labels import qr_svg
from process.lookup.search import MOST_OF_A_KIND, SearchResult


class ThingDocument(TypedDict):
    kind: Annotated[str, f"One of: {', '.join(THING_KINDS)}. Later releases may add more."]
    code: str
    fleet: str | None
    lines: Annotated[list[str], "What it is, for people to read."]
    simulated: bool
    page: Annotated[str, "The path of its page."]


class MatchDocument(ThingDocument):
    exact: Annotated[bool, "Whether it has the very code that was asked for."]


class MatchesDocument(TypedDict):
    results: list[MatchDocument]
    next: Annotated[str | None, "Always null."]
    cut: Annotated[list[str], f"The kinds that have more than the {MOST_OF_A_KIND} matches given."]


class LabelDocument(ThingDocument):
    svg: Annotated[str, "The QR code, which holds the plain code, as an `svg` element."]


class LabelPageDocument(TypedDict):
    results: list[LabelDocument]
    next: Annotated[str | None, "Always null."]


def matches_document(found: SearchResult) -> MatchesDocument:
    matches = [_match_document(thing, exact=True) for thing in found.exact]
    matches += [_match_document(thing, exact=False) for thing in found.partial]
    return {"results": matches, "next": None, "cut": [kind.name for kind in found.cut]}


def label_page_document(things: list[LookupItem]) -> LabelPageDocument:
    return {"results": [_label_document(thing) for thing in things], "next": None}


def _match_document(thing: LookupItem, *, exact: bool) -> MatchDocument:
    return {**_thing_document(thing), "exact": exact}


def _label_document(thing: LookupItem) -> LabelDocument:
    return {**_thing_document(thing), "svg": qr_svg(thing.code)}


def _thing_document(thing: LookupItem) -> ThingDocument:
    return {
        "kind": thing.kind,
        "code": thing.code,
        "fleet": thing.fleet,
        "lines": thing.lines,
        "simulated": thing.simulated,
        "page": thing.page,
    }
