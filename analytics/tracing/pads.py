"""The reverse of a trace, through the API: everything that went into one pad."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Any, TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from process.coupons.listings import CouponListing
from process.rules.specimens import NEVER_COUNTED
from process.travelers.api.segments import SegmentEndpoint
from process.travelers.documents import RecordDocument, record_document
from process.travelers.history import History
from process.travelers.progress import Recorded
from process.travelers.provenance import Provenance, pad_provenance
from process.web.replies import document_reply, row_reply


class PadMixReplyDocument(TypedDict):
    """A mix under the pad."""

    code: str
    lot: str
    mixed_by: str
    mixed_at: datetime


class PadRecordReplyDocument(RecordDocument):
    """A record, with this pad's values and the segment's."""

    attempt: int
    reworked_since: Annotated[bool, "Its work no longer counts: the pad was reworked, or an earlier step done again."]


class PadTraceReplyDocument(TypedDict):
    """Everything that went into one pad."""

    segment: str
    fleet: str
    simulated: bool
    pad: str
    attempt: int
    released: bool
    lots: Annotated[list[str], "Of the work that is in place, as are the next four."]
    mixes: list[PadMixReplyDocument]
    instruments: list[str]
    people: list[str]
    coupons: Annotated[
        list[Annotated[Mapping[str, Any], row_reply(CouponListing)]], "The fleet's witnesses of those mixes."
    ]
    nonconformances: list[int]
    records: Annotated[list[PadRecordReplyDocument], "Of every attempt, with this pad's values and the segment's."]


class PadTrace(SegmentEndpoint):
    """Every lot, mix, instrument, person, record and witness coupon behind one pad."""

    @extend_schema(responses=document_reply(PadTraceReplyDocument))
    def get(self, request: Request, serial: str, pad: str) -> Response:
        return Response(pad_trace(self.history(), pad))


def pad_trace(history: History, pad: str) -> PadTraceReplyDocument:
    found, segment = pad_provenance(history, pad), history.segment
    listing = CouponListing()
    coupons = (
        listing.rows()
        .filter(fleet=segment.fleet, mix__in=found.mixes)
        .exclude(purpose__in=NEVER_COUNTED)
        .order_by("pk")
    )
    return {
        "segment": segment.serial,
        "fleet": segment.fleet.code,
        "simulated": segment.fleet.simulated,
        "pad": found.pad.name,
        "attempt": history.progress.attempts[found.pad.name],
        "released": history.release_id is not None,
        "lots": found.lots,
        "mixes": [
            {"code": mix.code, "lot": mix.lot.code, "mixed_by": mix.by.username, "mixed_at": mix.mixed_at}
            for mix in found.mixes
        ],
        "instruments": found.instruments,
        "people": found.people,
        "coupons": list(listing.values(coupons)),
        "nonconformances": found.nonconformances,
        "records": [_record(record, found) for record in found.records],
    }


def _record(record: Recorded, found: Provenance) -> PadRecordReplyDocument:
    document, name = record_document(record), found.pad.name
    document["measurements"] = [each for each in document["measurements"] if each["pad"] in (None, name)]
    return {**document, "attempt": record.pads[name], "reworked_since": record.id in found.reworked}
