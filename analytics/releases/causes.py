"""The causes for which a release is flagged. A cause is a kind, and after a space what it is about, if anything."""

from enum import StrEnum

from analytics.limits.documents import DoubtDocument


class CauseKind(StrEnum):
    """The first word of a cause. A doubt that puts earlier releases under review has its own code in its place."""

    MARGIN = "margin"
    WITNESS = "witness"
    QUARANTINE = "quarantine"
    CORRECTION = "correction"
    # The release was made while that doubt was open. Only closing the doubt ends the review.
    DOUBT = "doubt"


def cause(kind: CauseKind, about: object) -> str:
    return f"{kind} {about}"


def kind_of(cause: str) -> str:
    return cause.partition(" ")[0]


def released_under(doubt: DoubtDocument) -> str:
    return cause(CauseKind.DOUBT, doubt["topic"])
