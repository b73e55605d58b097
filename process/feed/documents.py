"""Events as the feed and webhooks give them, and the log of a delivery."""

from datetime import datetime
from typing import Annotated, NotRequired, TypedDict

from rest_framework import serializers


class FeedEventDocument(TypedDict):
    """One event of the ledger. A withheld event has only `number`, `kind`, `digest` and `hash`."""

    number: Annotated[int, "1, 2, 3… with no gap."]
    kind: Annotated[str, "Such as `lot.added`, or `withheld`. Later releases may add more."]
    at: NotRequired[datetime]
    actor: NotRequired[Annotated[str, "Empty for a command or a background job."]]
    subject_type: NotRequired[str]
    subject: NotRequired[str]
    fleet: NotRequired[Annotated[str, "Empty where the event concerns no one fleet."]]
    content: NotRequired[Annotated[str, "JSON, as the exact string that was hashed."]]
    salt: NotRequired[str]
    digest: Annotated[str, "SHA-256 of the salt, a line feed and the content."]
    hash: Annotated[str, "SHA-256 of the previous hash, the number and the digest, one to a line."]


class FeedPageDocument(TypedDict):
    results: list[FeedEventDocument]
    next: Annotated[str | None, "Null at the ledger's end. Ask again later."]


class WebhookEventDocument(TypedDict):
    """The event that a webhook's message is about. `summary` is the `data` of its content."""

    number: int
    actor: str
    subject_type: str
    subject: str
    fleet: str
    hash: str
    summary: dict[str, object]


class WebhookMessageDocument(TypedDict):
    """The body that a receiver gets. `type` is the event's kind."""

    type: str
    timestamp: str
    data: WebhookEventDocument


class DeliveryTryDocument(TypedDict):
    """One try to take an event to a receiver."""

    at: Annotated[str, serializers.DateTimeField]
    status: Annotated[int | None, "The receiver's, or null if it gave none."]
    outcome: str
    seconds: float


class ResentDocument(TypedDict):
    queued: int
