"""The routes for a fleet's verdicts on mixes and lots, and for quality's decisions on them."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.verdicts.listings import LotVerdictHistory, LotVerdicts, MixVerdictHistory, MixVerdicts, find_fleet_mix
from analytics.verdicts.models import LotDecision, MixDecision
from analytics.verdicts.services import decide_lot, decide_mix
from process.fleets.api import FleetEndpoint
from process.ledger.coded import find
from process.rules.roles import May
from process.supplies.models import Lot
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Code, Reason


class MixVerdictList(FleetEndpoint, ListEndpoint):
    """Each mix that the fleet has a pad or a coupon of, with its verdict. It is current once `limits/` is not stale."""

    listing = MixVerdicts()

    def rows(self) -> QuerySet[Any]:
        return MixVerdicts.of(self.fleet)


class MixVerdictHistoryList(FleetEndpoint, ListEndpoint):
    """Every verdict that one mix has had in this fleet, newest first."""

    listing = MixVerdictHistory()

    def rows(self) -> QuerySet[Any]:
        fleet = self.fleet
        return self.listing.rows().filter(fleet=fleet, mix=find_fleet_mix(fleet, self.kwargs["mix"]))


class NewMixDecision(Reason):
    decision = serializers.ChoiceField(MixDecision.values)


class MixDecisionEndpoint(FleetEndpoint):
    """Decide a mix. `reject` raises a nonconformance on each segment that has its pads, in every fleet.

    A 409 `not_decidable` says why the mix, as it stands, does not take that decision.
    """

    permission = May.DECIDE_VERDICTS

    @extend_schema(request=NewMixDecision, responses={201: row_reply(MixVerdictHistory)})
    def post(self, request: Request, code: str, mix: str) -> Response:
        fleet = self.fleet
        found = find_fleet_mix(fleet, mix)
        verdict = decide_mix(fleet=fleet, mix=found, **self.body(NewMixDecision), actor=self.actor)
        return Response(MixVerdictHistory().one(verdict.pk), status=201)


class NewLotDecision(Reason):
    lot = Code()
    decision = serializers.ChoiceField(LotDecision.values)


class _LotEndpoint(FleetEndpoint):
    def find_lot(self, code: str, field: str | None = None) -> Lot:
        """A rejection holds in every fleet, so a token that is limited to fleets finds only the lots of this one."""
        lots = Lot.objects.all() if self.fleet_keys is None else LotVerdicts.of(self.fleet)
        return find(lots, code, field=field)


class LotVerdictList(_LotEndpoint, ListEndpoint):
    """The fleet's adhesive lots, with their verdicts. POST decides one.

    `accept` lets its lot acceptance coupons count. `reject` quarantines it, and rejects its mixes in every fleet.
    """

    listing = LotVerdicts()
    permission = May.DECIDE_VERDICTS

    def rows(self) -> QuerySet[Any]:
        return LotVerdicts.of(self.fleet)

    @extend_schema(request=NewLotDecision, responses={201: row_reply(LotVerdictHistory)})
    def post(self, request: Request, code: str) -> Response:
        fleet = self.fleet
        body = self.body(NewLotDecision)
        lot = self.find_lot(body.pop("lot"), field="lot")
        verdict = decide_lot(fleet=fleet, lot=lot, **body, actor=self.actor)
        return Response(LotVerdictHistory().one(verdict.pk), status=201)


class LotVerdictHistoryList(_LotEndpoint, ListEndpoint):
    """Every verdict that one lot has had in this fleet, newest first."""

    listing = LotVerdictHistory()

    def rows(self) -> QuerySet[Any]:
        return self.listing.rows().filter(fleet=self.fleet, lot=self.find_lot(self.kwargs["lot"]))
