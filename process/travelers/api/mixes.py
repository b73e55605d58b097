"""The routes of mixes, which are here because a mix's bonds settle its process, and are judged again with it.

A mix belongs to no fleet, so a token limited to fleets is refused.
"""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from process.ledger.coded import find
from process.rules.roles import May
from process.supplies.models import Mix
from process.supplies.services import LEAST_WEIGHT_G, add_mix
from process.travelers.listings import Mixes
from process.travelers.services.mixes import correct_mix
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Code, Moment, Number, Reason, WholeNumber


class NewMix(Body):
    code = Code()
    lot = Code(help_text="An adhesive lot.")
    base_g = Number(min_value=LEAST_WEIGHT_G)
    accelerator_g = Number(min_value=LEAST_WEIGHT_G)
    mixed_at = Moment(required=False, allow_null=True, help_text="The default is now.")
    recipe = Code(required=False, help_text="Gives the ratio and the work life. The default is `pad-bonding`.")
    recipe_version = WholeNumber(
        required=False,
        allow_null=True,
        min_value=1,
        help_text="Settles its process. Without it, its first bond does, and the ratio is judged by the newest "
        "version that the weights meet, or else the newest.",
    )


class MixList(ListEndpoint):
    """Mixes: pots of adhesive. One that is off ratio, or from a bad lot, is stored, and no bond can use it."""

    listing = Mixes()
    permission = May.RECORD_MIXES

    @extend_schema(request=NewMix, responses={201: row_reply(Mixes)})
    def post(self, request: Request) -> Response:
        mix = add_mix(**self.body(NewMix), actor=self.actor)
        return Response(self.listing.one(mix.pk), status=201)


class MixDetail(Endpoint):
    """One mix."""

    @extend_schema(responses=row_reply(Mixes))
    def get(self, request: Request, code: str) -> Response:
        return Response(Mixes().one(find(Mix, code).pk))


class MixCorrection(Reason):
    lot = Code(required=False)
    base_g = Number(min_value=LEAST_WEIGHT_G, required=False)
    accelerator_g = Number(min_value=LEAST_WEIGHT_G, required=False)
    mixed_at = Moment(required=False)
    recipe_version = WholeNumber(required=False, min_value=1)


class CorrectMix(Endpoint):
    """Correct what was mistyped for a mix. A bond that a gate would now have stopped gets a nonconformance."""

    permission = May.CORRECT_RECORDS

    @extend_schema(request=MixCorrection, responses=row_reply(Mixes))
    def post(self, request: Request, code: str) -> Response:
        mix = find(Mix, code)
        correct_mix(mix=mix, **self.body(MixCorrection), actor=self.actor)
        return Response(Mixes().one(mix.pk))
