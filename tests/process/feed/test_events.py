import csv
import json
from hashlib import sha256

import pytest

from process.feed.events import PAGE_BYTES
from process.ledger import services as ledger
from process.ledger.jobs import head_number
from process.ledger.models import Event
from tests.factories import make_fleet
from tests.pages import elements, text, texts


def whole_feed(client, **query):
    page = client.get("events/", **query).json()
    pages = [page["results"]]
    while page["next"]:
        page = client.client.get(page["next"]).json()
        pages.append(page["results"])
    return pages


def note(fleet, words):
    with ledger.writing():
        return ledger.append("fleet.noted", actor=None, subject=fleet, fleet=fleet, data={"text": words})


def test_the_feed_resumes_from_any_number_with_no_gap_or_repeat(api, integrator, fleet):
    client = api(integrator)
    last = head_number()
    for after in range(last + 2):
        numbers = [event["number"] for page in whole_feed(client, after=after, limit=3) for event in page]
        assert numbers == list(range(after + 1, last + 1))


def test_a_client_can_recompute_every_digest_and_hash(api, integrator, fleet):
    note(fleet, 'µm "quoted" \u2028 \\ 🔭')
    link = "0" * 64
    for event in api(integrator).get("events/").json()["results"]:
        assert event["digest"] == sha256(f"{event['salt']}\n{event['content']}".encode()).hexdigest()
        link = sha256(f"{link}\n{event['number']}\n{event['digest']}".encode()).hexdigest()
        assert event["hash"] == link
        handy = ("kind", "at", "actor", "subject", "fleet")
        assert [event[name] for name in handy] == [json.loads(event["content"])[name] for name in handy]
    assert link == Event.objects.latest("number").hash


def test_a_limited_token_sees_only_its_fleets_by_every_route(api, integrator, engineer, fleet):
    make_fleet(engineer, "Other")
    mine, theirs = note(fleet, "mine"), note(make_fleet(engineer, "THIRD"), "theirs")
    client = api(integrator, fleets=["sector"])
    events = client.get("events/").json()["results"]
    assert [event["number"] for event in events] == list(range(1, head_number() + 1))
    assert [event["kind"] for event in events if event["kind"] != "withheld"] == ["fleet.added", "fleet.noted"]
    assert {tuple(event) for event in events if event["kind"] == "withheld"} == {("number", "kind", "digest", "hash")}
    assert client.get(f"events/{theirs.number}/").json() == events[theirs.number - 1]
    assert client.get(f"events/{mine.number}/").json()["content"] == mine.content
    assert {row["fleet"] for row in client.get("ledger/").json()["results"]} == {"SECTOR"}
    assert client.get("ledger/", subject="THIRD").json()["results"] == []


def test_a_page_is_bounded_in_bytes_and_a_huge_event_comes_alone(api, integrator, fleet):
    client = api(integrator)
    after = head_number()
    for share in (0.4, 0.4, 0.4, 3, 0.1):
        note(fleet, "µ" * int(PAGE_BYTES * share / 2))
    assert [len(page) for page in whole_feed(client, after=after)] == [2, 1, 1, 1]


@pytest.mark.parametrize("query", [{"after": "-1"}, {"after": "x"}, {"after": "9" * 30}, {"limit": "0"}, {"kind": "a"}])
def test_a_bad_parameter_is_named(api, integrator, query):
    answer = api(integrator).get("events/", **query)
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, *query)


def test_an_event_that_does_not_exist_is_not_found(api, signed_in, integrator):
    for number in (0, 10**17):
        assert api(integrator).get(f"events/{number}/").status_code == 404
        assert signed_in(integrator).get(f"/ledger/{number}/").status_code == 404


@pytest.mark.parametrize(
    ("query", "subjects"),
    [
        ({"subject": "SECTOR"}, ["SECTOR", "SECTOR"]),
        ({"subject": "other"}, ["Other"]),
        ({"actor": "ENGINEER"}, ["Other", "SECTOR"]),
        ({"kind": "fleet", "fleet": "sector"}, ["SECTOR", "SECTOR"]),
        ({"kind": "fleet.noted", "since": "2020-01-01"}, ["SECTOR"]),
        ({"until": "2020-01-01"}, []),
    ],
)
def test_the_ledger_filters_alike_in_the_api_and_the_export(api, signed_in, engineer, fleet, query, subjects):
    make_fleet(engineer, "Other")
    note(fleet, "later")
    assert [row["subject"] for row in api(engineer).get("ledger/", **query).json()["results"]] == subjects
    export = signed_in(engineer).get("/ledger/", query | {"export": "csv"}).getvalue().decode("utf-8-sig")
    assert [row["subject"] for row in csv.DictReader(export.splitlines())] == subjects


def test_every_event_of_a_traveler_has_a_page(signed_in, integrator, shop):
    shop.run("S-1", before="clean")
    client = signed_in(integrator)
    newest, *_ = elements(client.get("/ledger/", {"subject": "S-1"}), "main tbody a")
    assert newest["href"] == f"/ledger/{head_number()}/"
    pages = [client.get(f"/ledger/{number}/") for number in range(1, head_number() + 1)]
    assert {text(page, "h2 .tag") for page in pages} == {"matches"}
    assert "A27" in texts(pages[-1], "main td")


def test_an_events_page_keeps_text_as_text_and_shows_tampering(signed_in, integrator, fleet):
    event = note(fleet, "<b>bold</b>")
    client = signed_in(integrator)
    assert texts(client.get(f"/ledger/{event.number}/"), "dd .typed") == ["<b>bold</b>"]
    Event.objects.filter(pk=event.number).update(content="not what it was")
    page = client.get(f"/ledger/{event.number}/")
    assert (text(page, "h2 .tag"), texts(page, "dd .typed")) == ("does not match", [])
    assert text(page, "[role=alert]").startswith("This event does not match its hash")
