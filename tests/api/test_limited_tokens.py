"""A token that is limited to one fleet, on every route. It has every role, so that nothing else holds it back."""

import base64
import io
import re
import zipfile
import zlib
from contextlib import suppress

import pytest

from process.ledger.jobs import all_jobs, head_number, run_now
from process.ledger.models import Event
from tests.api.operations import operations, undone
from tests.api.world import MARKER
from tests.factories import Api

pytestmark = pytest.mark.slow


def laid_open(content):
    """The bytes, with what archives and PDFs hold in compressed form."""
    if zipfile.is_zipfile(io.BytesIO(content)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return b"".join(name.encode() + laid_open(archive.read(name)) for name in archive.namelist())
    for stream in re.findall(rb"stream\r?\n(.*?)endstream", content, re.DOTALL) if content[:4] == b"%PDF" else ():
        with suppress(ValueError, zlib.error):
            content += zlib.decompress(base64.a85decode(stream.strip(), adobe=True) if b"~>" in stream[-4:] else stream)
    return content


def shows_marker(response):
    return MARKER.encode() in response.serialize_headers().lower() + laid_open(response.getvalue()).lower()


def queries(operation):
    """Its example, with each choice of each parameter, and with searches and traces that reach both fleets."""
    known = operation.parameters("query")
    plain = {name: value for name, value in operation.query.items() if name != "fleet"}
    plain |= {"limit": 1000} if "limit" in known else {}
    yield plain
    for name in known.keys() - {"sort"}:
        yield from (plain | {name: choice} for choice in known[name]["schema"].get("enum", ()))
    if "q" in known:
        yield from (plain | {"q": text} for text in (MARKER[:4], "S-1", "M-1", "T1"))
    if {"kind", "code"} <= known.keys():
        subjects = [("mix", "M-1"), ("instrument", "CMM-1"), ("person", "operator"), ("coupon", "T1")]
        yield from (plain | {"kind": kind, "code": code} for kind, code in subjects)


def in_the_other_fleet(value, world):
    if isinstance(value, dict):
        return {name: in_the_other_fleet(each, world) for name, each in value.items()}
    if isinstance(value, list):
        return [in_the_other_fleet(each, world) for each in value]
    return next((world.other[kind] for kind in ("fleets", "segments", "coupons") if world.own[kind] == value), value)


@pytest.fixture
def limited(world):
    return Api(world.user, fleets=["sector"]).client


@pytest.fixture
def unlimited(world):
    return Api(world.user).client


def test_no_answer_shows_the_other_fleet(world, limited, unlimited):
    real, leaks, tempted = world.own | world.shared, [], set()
    for operation in operations():
        for query in queries(operation):
            with undone():
                response = operation.send(limited, real, query=query)
                if shows_marker(response):
                    leaks.append((operation.name, query))
                assert response.status_code < 500
        with undone():
            if shows_marker(operation.send(unlimited, real, query=next(queries(operation)))):
                tempted.add(operation.name)
    assert leaks == []
    assert tempted >= {"get_segments", "get_attachments", "get_events", "get_search", "get_trace", "post_trace_holds"}


def test_its_fleets_package_holds_nothing_of_the_other(world, limited, unlimited):
    def package_of(client, subject):
        asked = client.post(f"/api/v1/{subject}/packages/", {}, "application/json").json()
        run_now(all_jobs()["packages"])
        return f"/api/v1/packages/{asked['id']}/content/"

    own = limited.get(package_of(limited, "fleets/SECTOR"))
    assert (own.status_code, shows_marker(own)) == (200, False)
    # Certificates belong to no fleet.
    assert limited.get(package_of(unlimited, "segments/S-6")).status_code == 404


def test_the_marker_would_be_found_in_a_pdf_and_a_package(world, unlimited):
    for path in (f"segments/{world.other['segments']}/pdf/", f"packages/{world.other['packages']}/content/"):
        assert f"on {MARKER}-s-1".encode() in laid_open(unlimited.get(f"/api/v1/{path}").getvalue()).lower()


def test_the_document_says_which_routes_refuse_it(world, limited):
    wrong = []
    for operation in operations():
        with undone():
            refused = operation.send(limited, world.own | world.shared).status_code == 403
        if refused != (
            "limited to fleets is refused" in operation.described["description"] or operation.name == "post_fleets"
        ):
            wrong.append(operation.name)
    assert wrong == []


def test_the_other_fleets_objects_can_be_neither_read_nor_changed(world, limited, unlimited, subtests):
    own, other = world.own | world.shared, world.other | world.shared
    tried = set()
    for operation in (each for each in operations() if each.name != "get_event"):
        asked = {"query": in_the_other_fleet(operation.query, world), "body": in_the_other_fleet(operation.body, world)}
        if (operation.address(other), *asked.values()) == (operation.address(own), operation.query, operation.body):
            continue
        tried.add(operation.name)
        with subtests.test(operation.name), undone():
            head, response = head_number(), operation.send(limited, other, **asked)
            if response.status_code == 200:
                assert response.json()["results"] == []
            else:
                assert response.status_code in (400, 403, 404)
            assert head_number() == head
            assert operation.send(unlimited, other, **asked).status_code < 300
    assert {"get_fleet", "get_segment", "post_segments"} <= tried


def test_a_row_of_the_other_fleet_is_not_found_under_an_own_segment_or_fleet(world, limited):
    mixed = world.own | {kind: world.other[kind] for kind in ("records", "coupons")}
    reached = [each for each in operations() if re.search(r"/(records|coupons)/\{", each.path)]
    found = {each.name: each.send(limited, mixed).status_code for each in reached if "reinstatement" not in each.name}
    assert set(found.values()) == {404}, found


def test_the_feed_shows_its_fleets_events_and_only_the_links_of_the_others(world, limited):
    events, url = [], "/api/v1/events/"
    while url:
        page = limited.get(url).json()
        events, url = events + page["results"], page["next"]
        assert MARKER not in str(page)
    own = set(Event.objects.filter(fleet="SECTOR").values_list("number", flat=True))
    assert [event["number"] for event in events] == list(range(1, head_number() + 1))
    assert {event["number"] for event in events if event["kind"] != "withheld"} == own
    withheld = [event for event in events if event["number"] not in own]
    assert {frozenset(event) for event in withheld} == {frozenset({"number", "kind", "digest", "hash"})}
    assert limited.get(f"/api/v1/events/{world.other['events']}/").json() in withheld
