import json
from datetime import timedelta
from ipaddress import ip_network

import pytest
from django.db import IntegrityError
from django.utils import timezone
from standardwebhooks import Webhook as Reference
from standardwebhooks import WebhookVerificationError

from process.feed import deliveries, services
from process.feed.models import Delivery, Webhook
from process.ledger.jobs import head_number
from process.ledger.models import Event
from process.ledger.verification import verify_rows
from process.web.models import Answer
from tests.factories import make_fleet
from tests.pages import elements, rows, text


@pytest.fixture
def receiver(receive, settings):
    settings.WEBHOOKS_ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    return receive()


@pytest.fixture
def hook(receiver, admin):
    return services.add_webhook(url=receiver.url, kinds=["fleet.*"], actor=admin)


def deliver(hook):
    """What the job and its sender do, in this thread, which alone sees the test's transaction."""
    deliveries.queue_events(hook.pk, head_number())
    deliveries.send_due(hook.pk)


def subjects(receiver):
    return [json.loads(body)["data"]["subject"] for body, _ in receiver.messages]


def test_chosen_later_events_are_sent_once_and_the_reference_library_accepts_them(
    fleet, hook, receiver, engineer, quality, monkeypatch
):
    monkeypatch.setattr(deliveries, "EVENTS_AT_ONCE", 2)
    for code in "ABÇ":
        make_fleet(engineer, code)
    deliver(hook)
    deliver(hook)
    assert subjects(receiver) == list("ABÇ")
    event = Event.objects.latest("number")
    message = Reference(hook.secret).verify(*receiver.messages[-1])
    assert message["type"] == "fleet.added"
    assert [message["data"][name] for name in ("number", "hash", "summary")] == [event.pk, event.hash, {"pads": 2214}]
    assert verify_rows()


def test_a_webhook_for_one_fleet_gets_no_other_event(fleet, receiver, admin, engineer, api):
    hook = services.add_webhook(url=receiver.url, kinds=["*"], fleet="sector", actor=admin)
    make_fleet(engineer, "OTHER")
    api(engineer).patch("fleets/SECTOR/", {"name": "Renamed"})
    deliver(hook)
    assert subjects(receiver) == ["SECTOR"]


def test_a_failure_is_retried_on_the_schedule_then_given_up_and_can_be_resent(hook, receiver, engineer, api, admin):
    receiver.status = 500
    make_fleet(engineer)
    for minutes in (5 / 60, 5, 30, 120, 300, 600, 840, 1200, 1440):
        before = timezone.now()
        deliver(hook)
        wait = timedelta(minutes=minutes)
        assert before + wait <= Delivery.objects.get().due_at <= timezone.now() + wait * 1.1
        Delivery.objects.update(due_at=before)
    deliver(hook)
    deliver(hook)
    client = api(admin)
    (logged,) = client.get(f"webhooks/{hook.pk}/deliveries/", state="failed").json()["results"]
    assert [entry["status"] for entry in logged["log"]] == [500] * 10
    receiver.status = 200
    for body in ({}, {"event": logged["event"]}):
        assert client.post(f"webhooks/{hook.pk}/resend/", body).json() == {"queued": 1}
        deliver(hook)
        assert Delivery.objects.get().state == "delivered"
    assert client.post(f"webhooks/{hook.pk}/resend/").json() == {"queued": 0}
    assert client.post(f"webhooks/{hook.pk}/resend/", {"event": 1}).status_code == 400
    assert [headers["webhook-id"] for _, headers in receiver.messages] == [receiver.messages[0][1]["webhook-id"]] * 12


def test_the_database_refuses_an_unknown_state(hook, engineer):
    make_fleet(engineer)
    deliveries.queue_events(hook.pk, head_number())
    with pytest.raises(IntegrityError, match="known_state"):
        Delivery.objects.update(state="lost")


def test_retry_after_is_honoured(hook, receiver, engineer):
    receiver.status, receiver.answer_headers = 429, {"Retry-After": "3600"}
    make_fleet(engineer)
    deliver(hook)
    assert Delivery.objects.get().due_at > timezone.now() + timedelta(minutes=59)


def test_gone_pauses_the_webhook_and_it_catches_up_later(hook, receiver, engineer, api, admin):
    receiver.status = 410
    make_fleet(engineer, "A"), make_fleet(engineer, "B")
    deliver(hook)
    make_fleet(engineer, "C")
    client = api(admin)
    assert (subjects(receiver), client.get(f"webhooks/{hook.pk}/").json()["active"]) == (["A"], False)
    receiver.status = 200
    client.patch(f"webhooks/{hook.pk}/", {"active": True, "kinds": ["lot.added"]})
    make_fleet(engineer, "D")
    client.post(f"webhooks/{hook.pk}/resend/")
    deliver(hook)
    assert subjects(receiver) == ["A", "A", "B", "C"]
    assert verify_rows()


def test_a_second_sender_waits_until_the_lease_of_a_killed_one_runs_out(hook, receiver, engineer, monkeypatch):
    make_fleet(engineer)
    with monkeypatch.context() as killed, pytest.raises(SystemExit):
        killed.setattr(deliveries.transport, "post", lambda *_: exit())
        deliver(hook)
    deliver(hook)
    assert subjects(receiver) == []
    Webhook.objects.update(leased_until=timezone.now() - timedelta(seconds=1))
    deliver(hook)
    assert subjects(receiver) == ["SECTOR"]


def test_the_former_secret_signs_for_a_day(hook, receiver, engineer, api, admin):
    new = api(admin).post(f"webhooks/{hook.pk}/secret/").json()["secret"]
    make_fleet(engineer, "A")
    deliver(hook)
    Webhook.objects.update(secret_set_at=timezone.now() - timedelta(hours=24))
    make_fleet(engineer, "B")
    deliver(hook)
    first, second = receiver.messages
    assert Reference(hook.secret).verify(*first) == Reference(new).verify(*first)
    assert Reference(new).verify(*second)
    with pytest.raises(WebhookVerificationError):
        Reference(hook.secret).verify(*second)


def test_a_secret_is_shown_once_and_kept_nowhere_else(receiver, api, signed_in, admin):
    client, browser = api(admin), signed_in(admin)
    first, repeat = (client.post("webhooks/", {"url": receiver.url, "kinds": ["*"]}, key="k").json() for _ in "12")
    assert first["secret"].startswith("whsec_") and repeat == first | {"secret": None}
    form = {"url": receiver.url, "kinds": "lot.*, fleet.added", "submission": "s"}
    page = browser.post("/webhooks/new", form)
    assert text(page, "#secret") == Webhook.objects.latest("pk").secret
    assert "no-store" in page["Cache-Control"]
    repeated = browser.post("/webhooks/new", form, follow=True)
    assert text(repeated, "h1").endswith("active")
    assert Webhook.objects.latest("pk").secret not in repeated.text
    client.patch(f"webhooks/{first['id']}/", {"url": f"{receiver.url}2"})
    assert Webhook.objects.count() == 2
    ledger = client.get("events/").text
    assert "url_changed" in ledger and "hush" not in ledger
    answers = [client.get("webhooks/"), browser.get("/webhooks/?q="), browser.get(f"/webhooks/{first['id']}/change/")]
    assert [answer.status_code for answer in answers] == [200, 200, 200]
    kept = list(Answer.objects.values_list("body", flat=True))
    assert len(kept) == 2
    assert "whsec_" not in "".join([ledger, *(answer.text for answer in answers), *kept])


def test_only_an_admin_reads_or_sets_webhooks(hook, api, signed_in, engineer):
    for path in ("", f"{hook.pk}/", f"{hook.pk}/resend/", f"{hook.pk}/secret/"):
        assert api(engineer).get(f"webhooks/{path}").status_code == 403
        assert api(engineer).post(f"webhooks/{path}").status_code == 403
        assert signed_in(engineer).get(f"/webhooks/{path}").status_code == 403


@pytest.mark.parametrize("kinds", [[], ["lot"], ["Lot.added"], ["*.added"]])
def test_a_malformed_kind_is_refused(receiver, api, admin, kinds):
    answer = api(admin).post("webhooks/", {"url": receiver.url, "kinds": kinds})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, "kinds")


def test_without_the_setting_a_loopback_receiver_is_neither_added_nor_called(
    hook, receiver, api, admin, engineer, settings
):
    settings.WEBHOOKS_ALLOWED_NETWORKS = []
    assert api(admin).post("webhooks/", {"url": receiver.url, "kinds": ["*"]}).json()["errors"][0]["field"] == "url"
    make_fleet(engineer)
    deliver(hook)
    assert Delivery.objects.get().outcome.startswith("Not sent") and receiver.messages == []


def test_an_admin_reads_the_log_and_resends_in_the_browser(hook, receiver, engineer, signed_in, admin):
    receiver.status = 503
    make_fleet(engineer)
    deliver(hook)
    browser, address = signed_in(admin), f"/webhooks/{hook.pk}/deliveries/{head_number()}/"
    assert [link["href"] for link in elements(browser.get(f"/webhooks/{hook.pk}/"), "main tbody a")] == [address]
    assert [outcome for _, outcome, _ in rows(browser.get(address))] == ["503 Service Unavailable"]
    queued = f"Event {head_number()} is queued again."
    assert text(browser.post(address, follow=True), "[role=status]") == queued
    deliver(hook)
    assert len(receiver.messages) == 2
