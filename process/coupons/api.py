from typing import Any, ClassVar

from django.db.models import QuerySet
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from process.attachments.api import SubjectFiles
from process.coupons import services
from process.coupons.changes import CouponOutcome
from process.coupons.entries import CouponEntry
from process.coupons.listings import CouponListing, ExclusionListing, ResultListing, find_coupon
from process.coupons.models import Coupon
from process.coupons.review import MOST_COUPONS
from process.fleets.api import FleetEndpoint
from process.fleets.models import Fleet
from process.rules.roles import May
from process.rules.specimens import FAILURE_MODES, GEOMETRIES, LOADS, PURPOSES
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Boolean, Code, Moment, Number, Reason, Reply, Text

CouponReply: Any = row_reply(CouponListing)


class CouponBody(Body):
    """What a request may say of a coupon, whether it is new or known."""

    load = serializers.ChoiceField(LOADS, required=False, help_text="Required for a new serial.")
    geometry = serializers.ChoiceField(GEOMETRIES, required=False, help_text="Required for a new serial.")
    strength_mpa = Number(
        required=False, allow_null=True, help_text="Or give `peak_load_n` and `area_mm2`. Neither registers a coupon."
    )
    peak_load_n = Number(required=False, allow_null=True)
    area_mm2 = Number(required=False, allow_null=True, help_text="The area that carried the load.")
    failure_mode = serializers.ChoiceField(FAILURE_MODES, required=False, allow_null=True)
    mix = Code(required=False, allow_null=True)
    purpose = serializers.ChoiceField(
        PURPOSES,
        required=False,
        allow_null=True,
        help_text="The default is `witness` with a mix, and `qualification` without. "
        "`witness` and `lot_acceptance` need a mix. `trial` and `aged` never count towards a limit.",
    )
    process = Code(
        required=False,
        allow_null=True,
        help_text="Such as `pad-bonding/1`. The default is its mix's, or else that of the fleet's new segments.",
    )
    tested_at = Moment(required=False, allow_null=True)
    measurements = serializers.DictField(
        child=Number(allow_null=True), required=False, help_text="The coupon's own numbers, by recipe field key."
    )
    confirm_units = Boolean(required=False, help_text="True stores a strength that a 409 `unit_slip` queried.")


class NewCoupon(CouponBody):
    serial = Code()


class NewCouponResult(CouponBody):
    reason = Text(required=False, help_text="Needed to contradict what is on record.")


class RecordedCoupon(CouponReply):
    outcome = serializers.CharField(help_text=f"One of: {', '.join(CouponOutcome)}.")


class RecordedCoupons(Reply):
    results = RecordedCoupon(many=True)
    next = serializers.CharField(allow_null=True)


class CouponHistory(CouponReply):
    results = row_reply(ResultListing)(many=True, help_text="Oldest first. The last is current.")
    exclusions = row_reply(ExclusionListing)(many=True)


def _history(coupon: Coupon) -> dict[str, object]:
    """The answer that `CouponHistory` describes, as the database now has it."""
    results = ResultListing()
    exclusions = ExclusionListing()
    return {
        **CouponListing().one(coupon.pk),
        "results": results.values(results.rows().filter(coupon=coupon)),
        "exclusions": exclusions.values(exclusions.rows().filter(coupon=coupon)),
    }


def _either(name: str, *shapes: Any) -> PolymorphicProxySerializer:
    return PolymorphicProxySerializer(name, list(shapes), resource_type_field_name=None, many=False)


class CouponListEndpoint(ListEndpoint):
    """The coupons of every fleet."""

    listing = CouponListing()
    fleet_aware = True


class FleetCouponListEndpoint(FleetEndpoint, ListEndpoint):
    """A fleet's coupons. POST takes one or a list, stored all or none.

    A known serial with no result gets its result. 409: `result_differs` contradicts the record (correct it at the
    coupon's `result/`), `unit_slip` queries a strength, and `duplicate` holds nothing new.
    """

    listing = CouponListing()
    permission = May.RECORD_COUPONS

    def rows(self) -> QuerySet[Any]:
        return self.listing.rows().filter(fleet=self.fleet)

    @extend_schema(
        request=_either("NewCoupons", NewCoupon, NewCoupon(many=True)),
        responses={201: _either("RecordedCouponOrList", RecordedCoupon, RecordedCoupons)},
    )
    def post(self, request: Request, code: str) -> Response:
        fleet = self.fleet
        entries = [CouponEntry(**body) for body in self.bodies(NewCoupon, most=MOST_COUPONS)]
        batch = services.record_coupons(fleet=fleet, entries=entries, actor=self.actor).require_news()
        stored = self.listing.rows().filter(pk__in=[coupon.pk for coupon in batch.coupons])
        by_serial = {row["serial"]: row for row in self.listing.values(stored)}
        rows = [
            {**by_serial[coupon.serial], "outcome": outcome}
            for coupon, outcome in zip(batch.coupons, batch.outcomes, strict=True)
        ]
        if isinstance(request.data, list):
            return Response({"results": rows, "next": None}, status=201)
        return Response(rows[0], status=201)


class CouponEndpoint(FleetEndpoint):
    """The base of a route about one coupon."""

    @property
    def coupon(self) -> Coupon:
        return find_coupon(self.fleet, self.kwargs["serial"])


class CouponDetailEndpoint(CouponEndpoint):
    """One coupon, with every result and exclusion that it has had."""

    @extend_schema(responses=CouponHistory)
    def get(self, request: Request, code: str, serial: str) -> Response:
        return Response(_history(self.coupon))


class CouponResultEndpoint(CouponEndpoint):
    """Give a coupon its result, or correct it with a reason. A field left out is kept, and null clears it."""

    permission = May.RECORD_COUPONS

    @extend_schema(request=NewCouponResult, responses={201: CouponHistory})
    def post(self, request: Request, code: str, serial: str) -> Response:
        coupon = self.coupon
        body = self.body(NewCouponResult)
        reason = body.pop("reason", "")
        cleared = frozenset(name for name, value in body.items() if value is None)
        entry = CouponEntry(coupon.serial, **body, cleared=cleared)
        services.record_coupons(fleet=coupon.fleet, entries=[entry], reason=reason, actor=self.actor).require_news()
        return Response(_history(coupon), status=201)


class CouponExclusionEndpoint(CouponEndpoint):
    """Leave a coupon out of the limits and of releases. It stays on record."""

    permission = May.EXCLUDE_COUPONS
    excluded: ClassVar[bool] = True

    @extend_schema(request=Reason, responses={201: CouponHistory})
    def post(self, request: Request, code: str, serial: str) -> Response:
        coupon = self.coupon
        services.set_exclusion(coupon=coupon, excluded=self.excluded, **self.body(Reason), actor=self.actor)
        return Response(_history(coupon), status=201)


class CouponReinstatementEndpoint(CouponExclusionEndpoint):
    """Reverse a coupon's exclusion."""

    excluded = False


class CouponFilesEndpoint(CouponEndpoint, SubjectFiles):
    """A coupon's photos and raw files."""

    def subject(self, code: str, serial: str) -> tuple[Coupon, Fleet]:
        coupon = self.coupon
        return coupon, coupon.fleet
