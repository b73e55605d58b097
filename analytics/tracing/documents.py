"""What a trace reaches, and what holding it did, as the API and the pages get them."""

from typing import Annotated, TypedDict


class TraceTotals(TypedDict):
    """How many of each thing a trace reaches."""

    segments: int
    pads: int
    coupons: int
    witnesses: Annotated[int, "Of those coupons, the ones that only share a mix with its pads."]
    released: Annotated[int, "Segments with a release in force, even if they are on hold."]
    scrapped: int
    held: Annotated[int, "Segments that a trace of this subject holds."]
    seen: Annotated[str, "Names this set of segments. Pass it to a hold."]


class TraceHoldsReplyDocument(TypedDict):
    """What holding a trace did. The lists are of the segments that needed no new nonconformance."""

    held: Annotated[dict[str, int], "Each segment's new nonconformance."]
    already_held: list[str]
    scrapped: list[str]
