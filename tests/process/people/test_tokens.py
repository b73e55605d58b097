from datetime import UTC, datetime, timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from process.ledger.models import Event
from process.people.models import Token
from process.web.models import Answer
from tests.factories import make_fleet
from tests.pages import text


def ask(client, secret, path="me/"):
    return client.get(f"/api/v1/{path}", headers={"Authorization": f"Bearer {secret}"})


def everything_stored():
    sessions = [session.get_decoded() for session in Session.objects.all()]
    return str([sessions, *(list(model.objects.values()) for model in (Token, Event, Answer))])


def test_a_token_is_shown_once_and_stored_nowhere(api, client, admin, operator):
    admins = api(admin)
    first, again = (admins.post("tokens/", {"user": "operator"}, key="k").json() for _ in range(2))
    assert ask(client, first["token"]).json()["username"] == "operator"
    assert again == first | {"token": None}
    listed = admins.get("tokens/")
    assert first["prefix"] in [row["prefix"] for row in listed.json()["results"]]
    assert first["token"] not in everything_stored() + listed.text


def test_a_token_from_the_portal_has_its_limits_and_is_stored_nowhere(signed_in, client, admin, operator, fleet):
    form = {"user": "operator", "read_only": "on", "fleets": "SECTOR", "expires_at": "2999-12-31"}
    page = signed_in(admin).post("/tokens/new", form)
    assert "no-store" in page["Cache-Control"]
    secret = text(page, "#token")
    assert ask(client, secret).json()["username"] == "operator"
    assert secret not in everything_stored() + str(page.cookies)
    limits = Token.objects.values_list("read_only", "fleets", "expires_at").get()
    assert limits == (True, ["sector"], datetime(3000, 1, 1, tzinfo=UTC))


def test_a_revoked_token_stops_at_once_and_is_revoked_once(api, client, admin):
    admins = api(admin)
    made = admins.post("tokens/", {"user": "admin"}).json()
    assert admins.post(f"tokens/{made['id']}/revoke/").json()["state"] == "revoked"
    assert ask(client, made["token"]).status_code == 401
    revoked_at = Token.objects.get(pk=made["id"]).revoked_at
    assert admins.post(f"tokens/{made['id']}/revoke/").status_code == 409
    assert Token.objects.get(pk=made["id"]).revoked_at == revoked_at
    assert admins.post("tokens/999999/revoke/").status_code == 404


def test_a_token_expires_by_the_clock(api, admin, operator, monkeypatch):
    end = timezone.now() + timedelta(days=1)
    theirs = api(operator, expires_at=end)
    assert theirs.get("me/").status_code == 200
    monkeypatch.setattr(timezone, "now", lambda: end)
    refused = theirs.get("me/")
    assert (refused.status_code, refused.json()["detail"]) == (401, "This token has expired.")
    assert [row["user"] for row in api(admin).get("tokens/", state="expired").json()["results"]] == ["operator"]


def test_a_token_limited_to_a_fleet_sees_no_other(api, engineer, fleet):
    make_fleet(engineer, "OTHER")
    limited = api(engineer, fleets=[" sector"])
    assert [row["code"] for row in limited.get("fleets/").json()["results"]] == ["SECTOR"]
    assert limited.get("fleets/OTHER/").status_code == 404


@pytest.mark.parametrize("limit", [{"read_only": True}, {"fleets": ["SECTOR"]}])
def test_an_admins_limited_token_cannot_make_a_wider_one(api, admin, fleet, limit):
    assert api(admin, **limit).post("tokens/", {"user": "admin"}).status_code == 403


@pytest.mark.parametrize(
    "body", [{"user": "nobody"}, {"fleets": ["NONE"]}, {"fleets": []}, {"expires_at": "2001-01-01T00:00:00Z"}]
)
def test_a_token_that_could_never_work_is_refused(api, admin, body):
    answer = api(admin).post("tokens/", {"user": "admin", **body})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, *body)


@pytest.mark.parametrize("header", ["Bearer", "Bearer é", "Basic YTpi", "bt_alone"])
def test_a_malformed_header_is_a_401(client, db, header):
    answer = client.get("/api/v1/me/", headers={"Authorization": header})
    assert (answer.status_code, answer["WWW-Authenticate"]) == (401, "Bearer")
