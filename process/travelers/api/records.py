from typing import Any

from django.db.models import Model
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from process.attachments.api import SubjectFiles
from process.fleets.patterns import MOST_PADS
from process.rules.roles import May
from process.travelers.api.segments import SegmentEndpoint
from process.travelers.documents import StoredRecordDocument, record_document
from process.travelers.gates import MOST_SUPPLIES
from process.travelers.history import find_record
from process.travelers.services.corrections import correct_record
from process.travelers.services.recording import StoredWork, record_step
from process.web.replies import document_reply
from process.web.serializers import Body, Code, Moment, Text


@extend_schema_field({"type": "object", "additionalProperties": {}})
class ValuesField(serializers.Field[Any, Any, Any, Any]):
    """Field keys and their values. The service checks them against the recipe, so that a refusal can name the pad."""

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if not isinstance(data, dict):
            raise serializers.ValidationError("Give an object of field keys and values.")
        return data


class PadEntry(Body):
    pad = Code()
    values = ValuesField(required=False)

    def run_validation(self, data: Any = None) -> Any:
        """Check one entry. A plainly good one skips DRF's fields, which take an eighth of a 27-pad request."""
        match data:
            case {"pad": str(pad), "values": dict(), **others} if not others and pad.isalnum() and len(pad) <= 8:
                return data
        return super().run_validation(data)


class StepEntry(Body):
    values = ValuesField(required=False, help_text="The segment's fields.")
    pads = PadEntry(many=True, required=False, max_length=MOST_PADS)  # type: ignore[call-arg]
    lots = serializers.ListField(child=Code(), required=False, max_length=MOST_SUPPLIES)
    instruments = serializers.ListField(child=Code(), required=False, max_length=MOST_SUPPLIES)
    mix = Code(required=False, allow_null=True)
    performed_at = Moment(required=False, allow_null=True)
    note = Text(required=False, allow_blank=True)
    deviation = Text(required=False, allow_null=True, allow_blank=True, help_text="Why work was done despite a gate.")


class Correction(StepEntry):
    reason = Text()
    withdraw = serializers.ListField(
        child=Code(), required=False, max_length=MOST_PADS, help_text="Pads that the record should not have covered."
    )


def _stored(work: StoredWork) -> Response:
    document: StoredRecordDocument = {
        **record_document(work.record),
        "status": work.history.status,
        "nonconformances": work.raised,
    }
    return Response(document, status=201)


class StepRecords(SegmentEndpoint):
    """Record a step. With no `pads`, the record is for every pad that is open at this step."""

    permission = May.RECORD_STEPS

    @extend_schema(request=StepEntry, responses={201: document_reply(StoredRecordDocument)})
    def post(self, request: Request, serial: str, step: str) -> Response:
        return _stored(record_step(segment=self.serial, step=step, **self.body(StepEntry), actor=self.actor))


class RecordCorrections(SegmentEndpoint):
    """Correct a record. Send a reason and only what changes; a null value is removed. Both records stay."""

    permission = May.CORRECT_RECORDS

    @extend_schema(request=Correction, responses={201: document_reply(StoredRecordDocument)})
    def post(self, request: Request, serial: str, record: int) -> Response:
        return _stored(correct_record(segment=self.serial, record=record, **self.body(Correction), actor=self.actor))


class RecordFiles(SubjectFiles, SegmentEndpoint):
    """A record's photos and files."""

    def subject(self, serial: str, record: int) -> tuple[Model, Model]:
        segment = self.segment
        return find_record(segment, record), segment.fleet
