from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from process.ledger.coded import find
from process.rules.roles import May
from process.supplies.listings import Mixes
from process.supplies.models import Mix
from process.supplies.services import LEAST_WEIGHT_G
from process.travelers.services.mixes import correct_mix
from process.web.api import Endpoint
from process.web.replies import row_reply
from process.web.serializers import Code, Moment, Number, Reason


class MixCorrection(Reason):
    lot = Code(required=False)
    base_g = Number(min_value=LEAST_WEIGHT_G, required=False)
    accelerator_g = Number(min_value=LEAST_WEIGHT_G, required=False)
    mixed_at = Moment(required=False)


class CorrectMix(Endpoint):
    """Correct what was mistyped for a mix. A bond that a gate would now have stopped gets a nonconformance."""

    permission = May.CORRECT_RECORDS

    @extend_schema(request=MixCorrection, responses=row_reply(Mixes))
    def post(self, request: Request, code: str) -> Response:
        mix = find(Mix, code)
        correct_mix(mix=mix, **self.body(MixCorrection), actor=self.actor)
        return Response(Mixes().one(mix.pk))
