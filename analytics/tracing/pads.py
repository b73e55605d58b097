"""The reverse of a trace, through the API: everything that went into one pad."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BooleanField, CharField, IntegerField, ListField

from process.coupons.listings import CouponListing
from process.travelers.api.segments import SegmentEndpoint
from process.travelers.documents import RecordDocument, record_document
from process.travelers.progress import Recorded
from process.travelers.provenance import Provenance, pad_provenance
from process.web.replies import document_reply, row_reply
from process.web.serializers import Reply


class PadMixReply(Reply):
    code = CharField()
    lot = CharField()
    mixed_by = CharField()
    mixed_at = serializers.DateTimeField()


class PadRecordReply(document_reply(RecordDocument)):  # type: ignore[misc]
    attempt = IntegerField()
    reworked_since = BooleanField()


class PadTraceReply(Reply):
    segment = CharField()
    fleet = CharField()
    simulated = BooleanField()
    pad = CharField()
    attempt = IntegerField()
    released = BooleanField()
    lots = ListField(child=CharField(), help_text="Of the work that is in place, as are the next four.")
    mixes = PadMixReply(many=True)
    instruments = ListField(child=CharField())
    people = ListField(child=CharField())
    coupons = row_reply(CouponListing)(many=True, help_text="The fleet's witnesses of those mixes.")
    nonconformances = ListField(child=IntegerField())
    records = PadRecordReply(many=True, help_text="Of every attempt, with this pad's values and the segment's.")


class PadTrace(SegmentEndpoint):
    """Every lot, mix, instrument, person, record and witness coupon behind one pad."""

    @extend_schema(responses=PadTraceReply)
    def get(self, request: Request, serial: str, pad: str) -> Response:
        history = self.history()
        found, segment = pad_provenance(history, pad), history.segment
        coupons = CouponListing().rows().filter(fleet=segment.fleet, mix__in=found.mixes).order_by("pk")
        return Response(
            {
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
                "coupons": CouponListing().values(coupons),
                "nonconformances": found.nonconformances,
                "records": [_record(record, found) for record in found.records],
            }
        )


def _record(record: Recorded, found: Provenance) -> dict[str, Any]:
    document, name = record_document(record), found.pad.name
    return document | {
        "attempt": record.pads[name],
        "reworked_since": record.id in found.reworked,
        "measurements": [each for each in document["measurements"] if each["pad"] in (None, name)],
    }
