"""The check that guards released clients, tried on changes to the real document."""

import json

import pytest

from bondtrack.openapi.views import document
from tests.releases.openapi import breaks

LOTS = "paths /api/v1/lots/"
SCHEMAS = "components schemas"
REMOVE = object()
TEXT = {"type": "string"}


def breaks_of(place, change):
    """`change` is the new value at `place`, or makes it from the old one."""
    old = document()
    new = node = json.loads(json.dumps(old))
    *parents, last = (int(key) if key.isdigit() and len(key) < 3 else key for key in place.split())
    for key in parents:
        node = node[key]
    if change is REMOVE:
        del node[last]
    else:
        node[last] = change(node[last]) if callable(change) else change
    return breaks(old, new)


@pytest.mark.parametrize(
    ("place", "change", "expected"),
    [
        (LOTS, REMOVE, "GET /api/v1/lots/: was removed"),
        (f"{LOTS} post", REMOVE, "POST /api/v1/lots/: was removed"),
        (f"{LOTS} post operationId", "add_lot", "its operation id changed"),
        (f"{LOTS} post responses 201", REMOVE, "201: was removed"),
        (f"{LOTS} post requestBody content application/json", REMOVE, "application/json was removed"),
        (f"{LOTS} post parameters", [], "header Idempotency-Key: was removed"),
        (f"{LOTS} post parameters 0 required", True, "header Idempotency-Key: is newly required"),
        (f"{SCHEMAS} NewLot properties description", REMOVE, "body.description: was removed"),
        (f"{SCHEMAS} NewLot required", lambda names: [*names, "description"], "description: is newly required"),
        (f"{SCHEMAS} NewLot properties material enum", lambda words: words[1:], "no longer takes etchant"),
        (f"{SCHEMAS} NewLot properties code type", "integer", "body.code: its type changed"),
        (f"{SCHEMAS} NewLot properties code maxLength", 8, "its maxLength is tighter"),
        (f"{SCHEMAS} NewLot properties code enum", ["A"], "no longer takes any"),
        (f"{SCHEMAS} NewLot properties expires_on format", "date-time", "expires_on: its type changed"),
        (f"{SCHEMAS} NewMix properties base_g type", "integer", "base_g: its type changed"),
        (f"{SCHEMAS} NewMix properties mixed_at nullable", REMOVE, "may no longer be null"),
        (f"{SCHEMAS} NewCoupon properties mix", REMOVE, "body[].mix: was removed"),
        (f"{SCHEMAS} NewCoupons oneOf", lambda shapes: shapes[:1], "coupons/ body: its type changed"),
        (f"{SCHEMAS} PadSite properties kind default", "lateral", "its default changed"),
        (f"{SCHEMAS} Measurement properties low", REMOVE, "200.records[].measurements[].low: was removed"),
        (f"{SCHEMAS} Measurement properties value oneOf", lambda shapes: [*shapes, {"type": "array"}], "type changed"),
        (f"{SCHEMAS} Fleet properties pads type", "number", "pads: its type changed"),
        (f"{SCHEMAS} Fleet properties name nullable", True, "name: may now be null"),
        (f"{SCHEMAS} Fleet required", ["code"], "name: may now be absent"),
        (f"{SCHEMAS} SnapshotHeading properties number", REMOVE, "200.snapshot.number: was removed"),
        (f"{SCHEMAS} Problem properties code", REMOVE, "409.code: was removed"),
    ],
)
@pytest.mark.slow
def test_a_break_is_named(place, change, expected):
    assert any(line.endswith(expected) for line in breaks_of(place, change))


@pytest.mark.parametrize(
    ("place", "change"),
    [
        ("paths /api/v1/new/", {"get": {"operationId": "get_new", "responses": {}}}),
        (f"{LOTS} get parameters", lambda known: [*known, {"in": "query", "name": "new", "schema": TEXT}]),
        (f"{LOTS} get description", "Other words."),
        (f"{SCHEMAS} NewLot properties supplier", TEXT),
        (f"{SCHEMAS} NewLot properties material enum", lambda words: [*words, "solvent"]),
        (f"{SCHEMAS} NewLot properties code maxLength", 100),
        (f"{SCHEMAS} NewLot properties code nullable", True),
        (f"{SCHEMAS} NewLot required", ["code"]),
        (f"{SCHEMAS} NewCoupons oneOf", lambda shapes: [TEXT, *shapes]),
        (f"{SCHEMAS} Fleet properties site", TEXT),
        (f"{SCHEMAS} Segment properties status x-extensible-enum", lambda words: [*words, "shipped"]),
        (f"{SCHEMAS} Segment properties position nullable", REMOVE),
    ],
)
@pytest.mark.slow
def test_an_addition_is_no_break(place, change):
    assert breaks_of(place, change) == []
