"""Every write to a webhook."""

import re
from collections.abc import Iterable

from django.conf import settings
from django.utils import timezone

from process.feed.deliveries import queue_events
from process.feed.models import URL_LENGTH, DeliveryState, Webhook
from process.feed.signatures import new_secret
from process.feed.targets import parse_target
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.ledger.coded import find
from process.ledger.jobs import head_number
from process.people.models import User
from process.rules.errors import Conflict, Invalid, NotFound
from process.rules.inputs import clean_text
from process.rules.roles import May, require

MOST_ACTIVE = 20
MOST_KINDS = 100
KIND_PATTERN = r"^(\*|[a-z_]{1,32}\.(\*|[a-z_]{1,31}))$"


def find_webhook(webhook_id: int) -> Webhook:
    if webhook := Webhook.objects.select_related("fleet").filter(pk=webhook_id).first():
        return webhook
    raise NotFound(f"There is no webhook {webhook_id}.")


@ledger.writing()
def add_webhook(*, url: str, kinds: Iterable[str], label: str = "", fleet: str | None = None, actor: User) -> Webhook:
    """Add a webhook, which gets the events after the one that adds it. Show its `secret` now, and never again."""
    require(actor, May.ADMINISTER)
    _require_room()
    url, origin = _clean_url(url)
    webhook = Webhook(
        url=url,
        origin=origin,
        label=label.strip() or origin[:100],
        kinds=_clean_kinds(kinds),
        fleet=find(Fleet, fleet, field="fleet") if fleet else None,
        secret=new_secret(),
        queued_upto=head_number() + 1,
    )
    ledger.store(webhook)
    data = {"origin": webhook.origin, "kinds": webhook.kinds}
    ledger.append("webhook.added", actor=actor, subject=webhook, rows=[webhook], data=data)
    return webhook


@ledger.writing()
def change_webhook(
    *,
    webhook: Webhook,
    url: str | None = None,
    kinds: Iterable[str] | None = None,
    label: str | None = None,
    active: bool | None = None,
    actor: User,
) -> Webhook:
    """Change the values that are not None. A paused webhook misses nothing: it catches up when it is active again."""
    require(actor, May.ADMINISTER)
    webhook.refresh_from_db()
    if active and not webhook.active:
        _require_room()
    values: dict[str, object] = {}
    if label:
        values["label"] = label
    if active is not None:
        values["active"] = active
    if kinds is not None:
        kinds = _clean_kinds(kinds)
        if kinds != webhook.kinds:
            queue_events(webhook.pk, head_number())  # earlier events go by the earlier choice
            values["kinds"] = kinds
    if url is not None and url.strip() != webhook.url:
        values["url"], values["origin"] = _clean_url(url)
    data: dict[str, object] = dict(ledger.change(webhook, **values))
    if "url" in values:
        data["url_changed"] = True  # the ledger never holds the URL itself
    if data:
        ledger.append("webhook.changed", actor=actor, subject=webhook, rows=[webhook], data=data)
    return webhook


@ledger.writing()
def replace_secret(*, webhook: Webhook, actor: User) -> Webhook:
    """Give a webhook a new secret. For a day the former one signs too, so that the receiver can change over."""
    require(actor, May.ADMINISTER)
    webhook.refresh_from_db()
    ledger.change(webhook, secret=new_secret(), former_secret=webhook.secret, secret_set_at=timezone.now())
    ledger.append("webhook.secret_replaced", actor=actor, subject=webhook, rows=[webhook])
    return webhook


@ledger.writing()
def resend(*, webhook: Webhook, event: int | None = None, actor: User) -> int:
    """Queue one event again, whatever became of it, or else all that were not delivered. Gives how many."""
    require(actor, May.ADMINISTER)
    webhook.refresh_from_db()
    if not webhook.active:
        raise Conflict("This webhook is paused. Make it active first.")
    if event is None:
        deliveries = webhook.deliveries.exclude(state=DeliveryState.DELIVERED)
    else:
        deliveries = webhook.deliveries.filter(event=event)
    count = deliveries.update(state=DeliveryState.PENDING, due_at=timezone.now(), failures=0)
    if count:
        ledger.append("webhook.resent", actor=actor, subject=webhook, data={"event": event, "deliveries": count})
    elif event is not None:
        raise Invalid(f"Event {event} was never queued for this webhook.", field="event")
    return count


def _require_room() -> None:
    if Webhook.objects.filter(active=True).count() >= MOST_ACTIVE:
        raise Conflict(f"At most {MOST_ACTIVE} webhooks can be active. Pause one first.")


def _clean_url(url: str) -> tuple[str, str]:
    """The URL and its origin, unless a webhook may not point there."""
    url = clean_text(url, "url", required=True, limit=URL_LENGTH)
    return url, parse_target(url, settings.WEBHOOKS_ALLOWED_NETWORKS).origin


def _clean_kinds(kinds: Iterable[str]) -> list[str]:
    given = sorted(set(kinds))
    if not 1 <= len(given) <= MOST_KINDS:
        raise Invalid(f"Give 1 to {MOST_KINDS} kinds of event.", field="kinds")
    for kind in given:
        if not re.fullmatch(KIND_PATTERN, kind):
            raise Invalid(f"{kind[:70]!r} is no kind of event. Write it like lot.added, lot.* or *.", field="kinds")
    return given
