import errno

import pytest
from django.db import OperationalError

from process.fleets.models import Fleet
from process.people.api import MeEndpoint
from tests.pages import elements, text

GOOD = '"code": "A", "name": "First", "pad_pattern": "whiffletree-27"'


def problem(response, status):
    assert (response.status_code, response["Content-Type"]) == (status, "application/problem+json")
    document = response.json()
    assert document["status"] == status
    assert {"type", "title", "code", "detail"} <= set(document)
    return document


@pytest.mark.parametrize(
    ("rest", "field"),
    [
        ('"installed_segments": NaN', "installed_segments"),
        ('"installed_segments": 1e999', "installed_segments"),
        ('"installed_segments": "82"', "installed_segments"),
        ('"installed_segments": true', "installed_segments"),
        ('"installed_segments": 1.5', "installed_segments"),
        ('"installed_segments": -1', "installed_segments"),
        ('"installed_segments": 82, "colour": 1', "colour"),
        ('"installed_segments": 82, "name": "Again"', "name"),
        ('"installed_segments": 82, "recipe": "a\\u0000"', "recipe"),
        ('"installed_segments": 82, "recipe": "\\ud800"', "recipe"),
        ('"installed_segments": 82, "\\ud800": 1', "\ud800"),
    ],
)
@pytest.mark.parametrize("key", [None, "k"])
def test_bad_input_names_its_field_and_stores_nothing(api, engineer, rest, field, key):
    document = problem(api(engineer).post("fleets/", f"{{{GOOD}, {rest}}}", key), 400)
    assert [fault["field"] for fault in document["errors"]] == [field]
    assert not Fleet.objects.exists()


@pytest.mark.parametrize("body", ["{", "[]", "null", "3", '"x"', "[" * 100_000, "9" * 5000], ids=lambda body: body[:4])
def test_a_body_that_is_no_object_is_bad_input(api, engineer, body):
    assert problem(api(engineer).post("fleets/", body, key="k"), 400)["code"] == "invalid"


def test_every_other_refusal_is_a_problem_document_too(api, client, engineer, operator, fleet):
    engineers = api(engineer)
    assert problem(client.get("/api/v1/me/"), 401)["code"] == "not_authenticated"
    assert "engineer role" in problem(api(operator).post("fleets/"), 403)["detail"]
    assert problem(engineers.get("fleets/NONE/"), 404)["code"] == "not_found"
    assert problem(engineers.get("fleets/%00/"), 404)["code"] == "not_found"
    assert problem(engineers.get("nothing/"), 404)["code"] == "not_found"
    problem(engineers.send("DELETE", "fleets/SECTOR/"), 405)
    problem(engineers.client.post("/api/v1/fleets/", "a=1", content_type="text/plain"), 415)
    assert "10 MB" in problem(engineers.post("fleets/", " " * (10 * 2**20 + 1)), 413)["detail"]
    assert "BONDTRACK_ALLOWED_HOSTS" in problem(client.get("/healthz", headers={"Host": "bench.test"}), 400)["detail"]


@pytest.mark.parametrize(
    ("error", "status", "code"),
    [
        (OSError(errno.ENOSPC, "inner words"), 507, "out_of_space"),
        (OperationalError("inner words"), 503, "unavailable"),
        (KeyError("inner words"), 500, "server_error"),
    ],
)
def test_a_failure_of_the_server_says_what_to_do_and_no_more(api, engineer, monkeypatch, error, status, code):
    def fail(*_):
        raise error

    monkeypatch.setattr(MeEndpoint, "get", fail)
    client = api(engineer)
    client.client.raise_request_exception = False
    document = problem(client.get("me/"), status)
    assert document["code"] == code
    assert "inner words" not in str(document)


def test_a_page_shows_a_refusal_as_text(signed_in, engineer):
    response = signed_in(engineer).get("/fleets/<b>/change/")
    assert response.status_code == 404
    assert text(response, "main [role=alert]") == "There is no fleet '<b>'."
    assert elements(response, "main b") == []
