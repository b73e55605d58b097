from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import Count, Q, QuerySet

from process.feed.documents import DeliveryTryDocument
from process.feed.models import Delivery, DeliveryState, Webhook
from process.fleets.models import Fleet
from process.ledger.models import Event
from process.rules.inputs import clean_text
from process.web.listing import Column, Listing
from process.web.replies import document_reply

_SIMULATED_FLEETS = Fleet.objects.filter(simulated=True).values("code")


class Ledger(Listing):
    name = "LedgerEntry"
    columns = (
        Column("number", "Event", int, link=("event",)),
        Column("at", "Time", datetime),
        Column("kind", "Kind", filter="kind__startswith"),
        Column("subject_type", "Type", filter=True),
        Column("subject", "Object", filter=True),
        Column("actor", "Person", filter=True),
        Column("fleet", "Fleet", filter=True),
        Column("hash"),
        Column("simulated", "Data", bool, tag=True),
    )
    search = ("subject", "kind", "actor")
    time = "at"

    def rows(self) -> QuerySet[Any]:
        return Event.objects.annotate(simulated=Q(fleet__in=_SIMULATED_FLEETS))

    def select(self, rows: QuerySet[Any], query: Mapping[str, Any]) -> QuerySet[Any]:
        """The rows that a query asks for, where a name typed in another case still matches.

        The exact name is tried first, because it has an index.
        """
        rest = {name: query[name] for name in query}
        for name in ("subject", "actor", "fleet"):
            if text := clean_text(rest.pop(name, ""), name, limit=200):
                exact = rows.filter(**{name: text})
                rows = exact if exact.exists() else rows.filter(**{f"{name}__iexact": text})
        return super().select(rows, rest)


class Webhooks(Listing):
    name = "Webhook"
    columns = (
        Column("id", type=int),
        Column("label", "Webhook", link=("webhook", "id")),
        Column("url"),
        Column("origin", "Receiver"),
        Column("kinds", "Kinds", list),
        Column("fleet", "Fleet", source="fleet__code", null=True),
        Column("active", "Active", bool, filter=True),
        Column("pending", "Pending", int),
        Column("failed", "Failed", int),
    )
    search = ("label", "origin")

    def rows(self) -> QuerySet[Any]:
        return Webhook.objects.annotate(
            pending=Count("deliveries", filter=Q(deliveries__state=DeliveryState.PENDING)),
            failed=Count("deliveries", filter=Q(deliveries__state=DeliveryState.FAILED)),
        )


class Deliveries(Listing):
    name = "Delivery"
    shapes = {"log": partial(document_reply(DeliveryTryDocument), many=True)}
    columns = (
        Column("webhook", type=int, source="webhook_id"),
        Column("event", "Event", int, source="event_id", link=("delivery", "webhook", "event")),
        Column("kind", "Kind", source="event__kind"),
        Column("subject", "Object", source="event__subject"),
        Column("state", "State", filter=True, choices=DeliveryState.values, tag=True),
        Column("tried_at", "Last try", datetime, null=True),
        Column("outcome", "Outcome"),
        Column("due_at", "Next try", datetime, null=True),
        Column("log", type=list),
    )
    search = ("event__kind", "event__subject", "outcome")
    time = "event__at"

    def rows(self) -> QuerySet[Any]:
        return Delivery.objects.all()
