from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from process.people import sign_in as limits
from process.people.models import SignInTry
from process.people.services import set_password
from tests.factories import PASSWORD
from tests.pages import text


def attempt(password, name="operator", address="127.0.0.1", **more):
    return Client(REMOTE_ADDR=address, **more).post("/sign-in/", {"username": name, "password": password})


def guess(times, **more):
    assert [attempt("wrong", **more).status_code for _ in range(times)] == [400] * times


@pytest.fixture
def later(monkeypatch):
    start = timezone.now()
    return lambda **span: monkeypatch.setattr(timezone, "now", lambda: start + timedelta(**span))


def test_after_five_wrong_passwords_even_the_right_one_waits_15_minutes(operator, later):
    guess(5, name=" OPERATOR")
    later(minutes=14)
    refused = attempt(PASSWORD)
    assert refused.status_code == 429
    assert text(refused, "main [role=alert]").startswith("Too many wrong passwords. Try again in 2 min")
    later(minutes=16)
    assert attempt(PASSWORD).status_code == 302


def test_a_guesser_locks_out_neither_other_people_nor_other_addresses(operator, quality):
    guess(5)
    assert attempt(PASSWORD, name="quality").status_code == 302
    assert attempt(PASSWORD, address="127.0.0.2").status_code == 302
    assert attempt(PASSWORD).status_code == 429


def test_guesses_spread_over_addresses_or_names_are_limited_too(operator, quality, monkeypatch):
    for host in range(4):
        guess(5, address=f"127.0.1.{host}")
    assert attempt(PASSWORD).status_code == 429
    monkeypatch.setattr(limits, "TRIES_AT_ADDRESS", 3)
    for name in "abc":
        guess(1, name=name)
    assert attempt(PASSWORD, name="quality").status_code == 429


def test_an_unknown_name_is_answered_like_a_known_one_and_is_not_stored(db):
    guess(5, name="typed-my-password")
    assert attempt("wrong", name="typed-my-password").status_code == 429
    assert SignInTry.objects.count() == 5
    assert "typed-my-password" not in str(list(SignInTry.objects.values()))


def test_a_sign_in_or_a_new_password_clears_the_count(operator, admin):
    guess(4)
    assert attempt(PASSWORD).status_code == 302
    guess(5)
    set_password(user=operator, password="another-long-phrase", actor=admin)
    assert attempt("another-long-phrase").status_code == 302


@pytest.mark.parametrize(("behind_proxy", "counted"), [(False, "127.0.0.1"), (True, "127.0.0.3")])
def test_a_forwarded_address_counts_only_where_the_proxy_wrote_it(db, settings, behind_proxy, counted):
    settings.BEHIND_HTTPS = behind_proxy
    guess(1, HTTP_X_FORWARDED_FOR="127.0.0.2, 127.0.0.3")
    assert SignInTry.objects.get().address == counted


def test_the_password_page_is_no_way_round_the_limit(signed_in, operator):
    client = signed_in(operator)
    for _ in range(5):
        client.post("/password/", {"current_password": "wrong"})
    refused = client.post("/password/", {"current_password": PASSWORD})
    assert text(refused, "#id_current_password_error").startswith("Too many wrong passwords.")


def test_a_sign_in_ends_after_12_hours_however_busy(client, operator, later):
    client.post("/sign-in/", {"username": "operator", "password": PASSWORD})
    later(hours=11)
    assert client.get("/fleets/").status_code == 200
    later(hours=12, minutes=1)
    assert client.get("/fleets/").status_code == 302


@pytest.mark.parametrize(("asked", "reached"), [("/fleets/", "/fleets/"), ("https://elsewhere.test/", "/")])
def test_sign_in_leads_on_only_to_this_site(client, operator, asked, reached):
    assert (
        client.post("/sign-in/", {"username": "operator", "password": PASSWORD, "next": asked})["Location"] == reached
    )
