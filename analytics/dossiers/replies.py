"""The shape of as-built data, for the OpenAPI document."""

from drf_spectacular.utils import extend_schema_field
from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DateField,
    DateTimeField,
    DictField,
    FloatField,
    IntegerField,
    JSONField,
    ListField,
)

from analytics.limits.documents import ReleasedLimitsDocument
from analytics.releases.documents import SignedReleaseDocument
from process.quality.listings import Nonconformances
from process.travelers.states import TravelerStatus
from process.web.replies import document_reply, row_reply
from process.web.serializers import Reply


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "boolean"}, {"type": "string"}]})
class ValueField(JSONField):
    pass


class _Values(Reply):
    values = DictField(child=ValueField(), help_text="By the recipe's field key, such as `dx_mm` or `bondline_mm`.")
    outside = ListField(child=CharField(), help_text="The fields whose value is outside its window.")
    notes = DictField(child=CharField(), help_text="Says so where a value is an estimate, a default or carried over.")


class AsBuiltPad(_Values):
    pad = CharField()
    kind = CharField()
    x_mm = FloatField(help_text="Nominal.")
    y_mm = FloatField(help_text="Nominal.")
    diameter_mm = FloatField()
    attempt = IntegerField()
    lots = ListField(child=CharField())
    mixes = ListField(child=CharField())


class AsBuiltWork(_Values):
    """A record that counts now for these pads, with its values of the whole segment."""

    record = IntegerField()
    step = CharField()
    pads = ListField(child=CharField())
    performed_by = CharField()
    performed_at = DateTimeField()
    instruments = ListField(child=CharField())


class AsBuiltLot(Reply):
    code = CharField()
    material = CharField()
    description = CharField()
    expires_on = DateField()
    quarantined = BooleanField()


class AsBuiltMix(Reply):
    code = CharField()
    lot = CharField()
    base_g = FloatField()
    accelerator_g = FloatField()
    in_ratio = BooleanField()
    mixed_at = DateTimeField()


class AsBuiltRelease(document_reply(SignedReleaseDocument)):  # type: ignore[misc]
    limits = document_reply(ReleasedLimitsDocument)(allow_null=True)


class AsBuilt(Reply):
    format = IntegerField()
    serial = CharField()
    fleet = CharField()
    position = CharField(allow_null=True)
    status = ChoiceField(TravelerStatus.values)
    under_review = BooleanField(help_text="Something since the release undermines it.")
    simulated = BooleanField(help_text="The fleet, a supply, or a coupon behind a release is simulated.")
    as_of_event = IntegerField(help_text="The ledger's newest event when this was read.")
    recipe = CharField()
    recipe_version = IntegerField()
    final_grit_um = FloatField()
    pad_pattern = CharField()
    representative_pattern = BooleanField(help_text="The coordinates are an example, and no real segment's.")
    pads = AsBuiltPad(many=True)
    work = AsBuiltWork(many=True)
    lots = AsBuiltLot(many=True)
    mixes = AsBuiltMix(many=True)
    nonconformances = row_reply(Nonconformances)(many=True)
    release = AsBuiltRelease(allow_null=True, help_text="The one in force. A hold does not end it: see `status`.")
    earlier_releases = AsBuiltRelease(many=True)
