from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from process.feed import services
from process.feed.documents import FeedEventDocument, FeedPageDocument, ResentDocument
from process.feed.events import PAGE_EVENTS, read_feed
from process.feed.listings import Deliveries, Ledger, Webhooks
from process.feed.models import URL_LENGTH, Webhook
from process.fleets.models import Fleet
from process.rules.errors import NotFound
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.listing import LARGEST_PAGE, whole_parameter
from process.web.lists import ListEndpoint
from process.web.replies import document_reply, row_reply
from process.web.serializers import Body, Boolean, Code, Text, WholeNumber

LARGEST_EVENT = 10**18


class Feed(Endpoint):
    """The ledger in order. To resume, pass the last number that you dealt with as `after`."""

    fleet_aware = True

    @extend_schema(
        parameters=[
            OpenApiParameter("after", {"type": "integer", "minimum": 0, "maximum": LARGEST_EVENT, "default": 0}),
            OpenApiParameter(
                "limit", {"type": "integer", "minimum": 1, "maximum": LARGEST_PAGE, "default": PAGE_EVENTS}
            ),
        ],
        responses=document_reply(FeedPageDocument),
    )
    def get(self, request: Request) -> Response:
        query = request.query_params
        self.refuse_other_parameters("after", "limit")
        batch = read_feed(
            after=whole_parameter(query, "after", 0, least=0, most=LARGEST_EVENT),
            limit=whole_parameter(query, "limit", PAGE_EVENTS, least=1, most=LARGEST_PAGE),
            fleet_keys=self.fleet_keys,
        )
        following = None
        if batch.has_next:
            following = replace_query_param(request.build_absolute_uri(), "after", batch.events[-1]["number"])
        return Response(FeedPageDocument(results=batch.events, next=following))


class EventDetail(Endpoint):
    """One event, as the feed gives it."""

    fleet_aware = True

    @extend_schema(responses=document_reply(FeedEventDocument))
    def get(self, request: Request, number: int) -> Response:
        for event in read_feed(after=number - 1, limit=1, fleet_keys=self.fleet_keys).events:
            if event["number"] == number:
                return Response(event)
        raise NotFound(f"There is no event {number}.")


class LedgerList(ListEndpoint):
    """Who changed what, newest first. `kind` matches its start, so `lot` finds `lot.added`."""

    listing = Ledger()
    fleet_aware = True

    def rows(self) -> QuerySet[Any]:
        if self.fleet_keys is None:
            return self.listing.rows()
        fleets = self.visible(Fleet.objects.all(), "")
        return self.listing.rows().filter(fleet__in=fleets.values("code"))


class WebhookFields(Body):
    url = Text(max_length=URL_LENGTH)
    kinds = serializers.ListField(
        child=Text(max_length=64),
        min_length=1,
        max_length=services.MOST_KINDS,
        help_text="`lot.added`, `lot.*` or `*`.",
    )
    label = Text(max_length=100, required=False, allow_blank=True)  # type: ignore[assignment]


class NewWebhook(WebhookFields):
    fleet = Code(required=False, allow_null=True, help_text="Send only this fleet's events. Fixed from now on.")


class WebhookChange(WebhookFields):
    active = Boolean()


class WebhookWithSecret(row_reply(Webhooks)):  # type: ignore[misc]
    secret = serializers.CharField(allow_null=True, help_text="Shown once. Null in a repeated answer.")


class Resend(Body):
    event = WholeNumber(required=False, min_value=1, help_text="Without it: every event that was not delivered.")


class WebhookEndpoint(Endpoint):
    """The base of the webhooks' routes, which only an admin may read or use."""

    permission = read_permission = May.ADMINISTER

    @property
    def webhook(self) -> Webhook:
        return services.find_webhook(self.kwargs["id"])


def _with_secret(webhook: Webhook) -> Response:
    row = Webhooks().one(webhook.pk)
    return Response({**row, "secret": webhook.secret}, status=201, headers={"Cache-Control": "no-store"})


class WebhookList(WebhookEndpoint, ListEndpoint):
    """Webhooks."""

    listing = Webhooks()
    shown_once = ("secret",)

    @extend_schema(request=NewWebhook, responses={201: WebhookWithSecret})
    def post(self, request: Request) -> Response:
        return _with_secret(services.add_webhook(**self.body(NewWebhook), actor=self.actor))


class WebhookDetail(WebhookEndpoint):
    """One webhook. A paused one catches up when it is made active again."""

    @extend_schema(responses=row_reply(Webhooks))
    def get(self, request: Request, id: int) -> Response:
        return Response(Webhooks().one(id))

    @extend_schema(request=WebhookChange, responses=row_reply(Webhooks))
    def patch(self, request: Request, id: int) -> Response:
        services.change_webhook(webhook=self.webhook, **self.body(WebhookChange, partial=True), actor=self.actor)
        return Response(Webhooks().one(id))


class WebhookSecret(WebhookEndpoint):
    """Replace the secret. For 24 hours, messages are signed with the former one too."""

    shown_once = ("secret",)

    @extend_schema(request=None, responses={201: WebhookWithSecret})
    def post(self, request: Request, id: int) -> Response:
        self.body(Body)
        return _with_secret(services.replace_secret(webhook=self.webhook, actor=self.actor))


class DeliveryList(WebhookEndpoint, ListEndpoint):
    """A webhook's deliveries, each with the log of its tries."""

    listing = Deliveries()

    def rows(self) -> QuerySet[Any]:
        return self.webhook.deliveries.all()


class WebhookResend(WebhookEndpoint):
    """Send events again, with their first `webhook-id`."""

    @extend_schema(request=Resend, responses={202: document_reply(ResentDocument)})
    def post(self, request: Request, id: int) -> Response:
        queued = services.resend(webhook=self.webhook, **self.body(Resend), actor=self.actor)
        return Response(ResentDocument(queued=queued), status=202)
