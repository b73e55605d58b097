"""The job that queues events for webhooks, and the senders that take them to their receivers.

The job only queues, and starts one thread for each receiver with work due, so no receiver can hold it up.
A sender holds its webhook by a lease in the database. If it is killed, the lease runs out and the try is repeated.
"""

import logging
import random
import threading
import time
from datetime import datetime, timedelta
from http import HTTPStatus

import orjson
from django.conf import settings
from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from process.feed import transport
from process.feed.documents import DeliveryTryDocument, WebhookMessageDocument
from process.feed.models import Delivery, DeliveryState, Webhook
from process.feed.signatures import signed_headers
from process.ledger import services as ledger
from process.ledger.jobs import Job
from process.ledger.models import Event
from process.ledger.statements import json_value

# The specification's example schedule: ten tries over 75 hours.
RETRY_SECONDS = (5, 300, 1800, 2 * 3600, 5 * 3600, 10 * 3600, 14 * 3600, 20 * 3600, 24 * 3600)
JITTER = 0.1
LEASE = timedelta(seconds=60)
SECRET_OVERLAP = timedelta(hours=24)
EVENTS_AT_ONCE = 1000
TRIES_LOGGED = 50

log = logging.getLogger(__name__)


def of_kinds(kinds: list[str]) -> Q:
    """A filter for the events of any of these kinds. A `*` stands for the rest of a kind."""
    matches = Q()
    for kind in kinds:
        if kind.endswith("*"):
            matches |= Q(kind__startswith=kind.removesuffix("*"))
        else:
            matches |= Q(kind=kind)
    return matches


def queue_events(webhook_id: int, upto: int) -> None:
    """Make the deliveries for a webhook's events up to a number. Doing it again makes none."""
    while True:
        with ledger.writing():
            webhook = Webhook.objects.select_related("fleet").get(pk=webhook_id)
            events = Event.objects.filter(of_kinds(webhook.kinds), number__gt=webhook.queued_upto, number__lte=upto)
            if webhook.fleet:
                events = events.filter(fleet=webhook.fleet.code)
            numbers = list(events.order_by("number").values_list("number", flat=True)[:EVENTS_AT_ONCE])
            now = timezone.now()
            Delivery.objects.bulk_create(Delivery(webhook=webhook, event_id=number, due_at=now) for number in numbers)
            reached = numbers[-1] if len(numbers) == EVENTS_AT_ONCE else upto
            Webhook.objects.filter(pk=webhook_id, queued_upto__lt=reached).update(queued_upto=reached)
        if reached == upto:
            return


def _due() -> QuerySet[Delivery]:
    return Delivery.objects.filter(due_at__lte=timezone.now(), webhook__active=True)


def _unleased() -> Q:
    return Q(leased_until=None) | Q(leased_until__lt=timezone.now())


@ledger.writing()
def _take(webhook_id: int, lease: datetime | None) -> Delivery | None:
    """The next due delivery, with the webhook's lease taken or renewed. `lease` is the one that this sender holds.

    Gives None if another sender has the lease, or if nothing is due, in which case the lease is given up.
    """
    available = Webhook.objects.filter(_unleased() | Q(leased_until=lease), pk=webhook_id)
    delivery = _due().filter(webhook=webhook_id).select_related("webhook").order_by("due_at", "pk").first()
    if delivery is None:
        available.update(leased_until=None)
        return None
    until = timezone.now() + LEASE
    if not available.update(leased_until=until):
        return None
    delivery.webhook.leased_until = until
    return delivery


def send_due(webhook_id: int) -> None:
    """Try each of a webhook's due deliveries in turn, unless another sender is doing so."""
    delivery = _take(webhook_id, None)
    while delivery:
        at = timezone.now()
        began = time.monotonic()
        result = _send(delivery.webhook, delivery.event)
        seconds = time.monotonic() - began
        with ledger.writing():
            _record(delivery, result, at, seconds)
            delivery = _take(webhook_id, delivery.webhook.leased_until)


def _send(webhook: Webhook, event: Event) -> transport.TryResult:
    body = orjson.dumps(_message(event))
    now = timezone.now()
    keys = [webhook.secret]
    if webhook.former_secret and now < webhook.secret_set_at + SECRET_OVERLAP:
        keys.append(webhook.former_secret)
    headers = signed_headers(keys, f"msg_{event.hash[:32]}", int(now.timestamp()), body)
    headers |= {"Content-Type": "application/json", "User-Agent": "BondTrack"}
    return transport.post(webhook.url, headers, body, settings.WEBHOOKS_ALLOWED_NETWORKS)


def _message(event: Event) -> WebhookMessageDocument:
    return {
        "type": event.kind,
        "timestamp": json_value(event.at),
        "data": {
            "number": event.number,
            "actor": event.actor,
            "subject_type": event.subject_type,
            "subject": event.subject,
            "fleet": event.fleet,
            "hash": event.hash,
            "summary": orjson.loads(event.content)["data"],
        },
    }


def _record(tried: Delivery, result: transport.TryResult, at: datetime, seconds: float) -> None:
    """Log a try, and store what follows from it. `tried` is the delivery as it was before the try."""
    delivery = Delivery.objects.select_related("webhook").get(pk=tried.pk)
    entry = DeliveryTryDocument(
        at=json_value(at), status=result.status, outcome=result.words, seconds=round(seconds, 3)
    )
    delivery.log = [*delivery.log, entry][-TRIES_LOGGED:]
    delivery.outcome = result.words[:200]
    delivery.tried_at = at
    # If it was resent meanwhile, or settled by a sender that took the lease over, that stands.
    if delivery.due_at == tried.due_at:
        _settle_or_postpone(delivery, result)
    delivery.save()
    if result.status == HTTPStatus.GONE and delivery.webhook.url == tried.webhook.url:
        _pause_as_gone(delivery.webhook)


def _settle_or_postpone(delivery: Delivery, result: transport.TryResult) -> None:
    if result.accepted:
        delivery.state = DeliveryState.DELIVERED
        delivery.due_at = None
        return
    if delivery.failures < len(RETRY_SECONDS):
        asked_seconds = min(result.retry_after_seconds, RETRY_SECONDS[-1])
        wait_seconds = max(RETRY_SECONDS[delivery.failures], asked_seconds)
        delivery.due_at = timezone.now() + timedelta(seconds=wait_seconds * random.uniform(1, 1 + JITTER))
    else:
        delivery.state = DeliveryState.FAILED
        delivery.due_at = None
    delivery.failures += 1


def _pause_as_gone(webhook: Webhook) -> None:
    if changes := ledger.change(webhook, active=False):
        data = {**changes, "reason": "The receiver answered 410 Gone."}
        ledger.append("webhook.changed", actor=None, subject=webhook, rows=[webhook], data=data)


def _sender(webhook_id: int) -> None:
    """What a sender's thread runs."""
    try:
        send_due(webhook_id)
    except Exception as error:
        # Only the error's kind: its text could hold the URL.
        log.error("The sender for webhook %s failed, and will run again: %s", webhook_id, type(error).__name__)
    finally:
        connection.close()


def _work(after: int, upto: int) -> None:
    """Queue the new events, and start a sender for each webhook that has work due and no sender."""
    for webhook_id in list(Webhook.objects.filter(active=True, queued_upto__lt=upto).values_list("pk", flat=True)):
        queue_events(webhook_id, upto)
    waiting = Webhook.objects.filter(_unleased(), Exists(_due().filter(webhook=OuterRef("pk"))))
    for webhook_id in list(waiting.values_list("pk", flat=True)):
        threading.Thread(target=_sender, args=(webhook_id,), name=f"webhook-{webhook_id}", daemon=True).start()


JOB = Job("webhooks", _work, kinds=("",))
