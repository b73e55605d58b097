from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.limits import replies
from analytics.limits.criteria import criteria_of
from analytics.limits.current import limits_by_fleet
from analytics.limits.flags import MOST_REVIEWED, review_flags
from analytics.limits.listings import CriteriaVersions, FlagReviews, SnapshotCoupons, Snapshots, find_snapshot
from analytics.limits.services import set_criteria
from analytics.methods.strength import METHODS
from process.fleets.api import FleetEndpoint
from process.rules.errors import Fault, Invalid
from process.rules.inputs import fold
from process.rules.roles import May
from process.web.forms import NumberField
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Code, Number, Reason, Reply

_CLEARABLE: dict[str, Any] = {"required": False, "allow_null": True}


class Limits(FleetEndpoint):
    """The fleet's newest limits, at its own pad count. They are recomputed in the background: see `stale`."""

    @extend_schema(responses=replies.CurrentLimits)
    def get(self, request: Request, code: str) -> Response:
        if request.query_params:
            raise Invalid("This takes no parameters. Ask `limits/what-if/`.", field=next(iter(request.GET))[:80])
        key, allowed = fold(code), self.fleet_keys
        # Finding the fleet first would be a second query. Here it only words the refusal.
        found = limits_by_fleet(key) if allowed is None or key in allowed else {}
        [limits] = (found or limits_by_fleet(self.fleet.key)).values()
        return Response(limits)


class StrengthSettingsChange(Reason):
    tensile_stress_mpa = Number(**_CLEARABLE, help_text="The design stress on one pad.")
    shear_stress_mpa = Number(**_CLEARABLE)
    safety_factor = Number(required=False)
    confidence = Number(required=False)
    governing = serializers.ListField(child=serializers.ChoiceField(METHODS), required=False, min_length=1)
    glass_material = Code(**_CLEARABLE, help_text="From TIE-33's tables. Or give the glass's three constants.")
    glass_surface = Code(**_CLEARABLE)
    glass_medium = Code(**_CLEARABLE, help_text="`air` or `water`. Null is the harshest listed.")
    glass_strength_mpa = Number(**_CLEARABLE)
    glass_weibull_modulus = Number(**_CLEARABLE)
    glass_corrosion_constant = Number(**_CLEARABLE)
    service_years = Number(**_CLEARABLE)
    failure_probability = Number(**_CLEARABLE)


class StrengthSettings(FleetEndpoint):
    """A fleet's strength settings. A change needs a reason; a field left out is kept, and null clears it."""

    permission = May.SET_CRITERIA

    @extend_schema(responses=replies.StrengthSettings)
    def get(self, request: Request, code: str) -> Response:
        return Response(criteria_of(self.fleet).stated)

    @extend_schema(request=StrengthSettingsChange, responses=replies.StrengthSettings)
    def patch(self, request: Request, code: str) -> Response:
        return Response(set_criteria(fleet=self.fleet, **self.body(StrengthSettingsChange), actor=self.actor).stated)


class FleetRows(FleetEndpoint, ListEndpoint):
    def rows(self) -> QuerySet[Any]:
        return self.listing.rows().filter(fleet=self.fleet)


class StrengthSettingsVersions(FleetRows):
    """Every change of a fleet's strength settings, newest first."""

    listing = CriteriaVersions()


class SnapshotList(FleetRows):
    """The history of a fleet's limits, newest first, with what caused each snapshot."""

    listing = Snapshots()


class SnapshotDetail(FleetEndpoint):
    """One snapshot, as it was computed."""

    @extend_schema(responses=replies.SnapshotLimits)
    def get(self, request: Request, code: str, number: int) -> Response:
        return Response(find_snapshot(self.fleet, number).read())


class SnapshotCouponList(FleetEndpoint, ListEndpoint):
    """The results that made a snapshot, and those that were then excluded."""

    listing = SnapshotCoupons()

    def rows(self) -> QuerySet[Any]:
        return SnapshotCoupons.of(find_snapshot(self.fleet, self.kwargs["number"]))


class NewFlagReview(Reason):
    serials = serializers.ListField(child=Code(), min_length=1, max_length=MOST_REVIEWED)


class StoredFlagReviews(Reply):
    results = row_reply(FlagReviews)(many=True)
    next = serializers.CharField(allow_null=True)


class FlagReviewList(FleetEndpoint, ListEndpoint):
    """What was found of outliers and process faults. A reviewed coupon leaves `today/`, and still counts."""

    listing = FlagReviews()
    permission = May.REVIEW_COUPONS

    def rows(self) -> QuerySet[Any]:
        return self.listing.rows().filter(result__fleet=self.fleet)

    @extend_schema(request=NewFlagReview, responses={201: StoredFlagReviews})
    def post(self, request: Request, code: str) -> Response:
        reviews = review_flags(fleet=self.fleet, **self.body(NewFlagReview), actor=self.actor)
        stored = self.rows().filter(pk__in=[review.pk for review in reviews]).order_by("pk")
        return Response({"results": self.listing.values(stored), "next": None}, status=201)


def question_endpoint(shape: type[forms.Form], answer: Callable[..., Any], reply: Any, summary: str) -> Any:
    """A route that takes in its query what the question's page takes in its form."""

    class Question(FleetEndpoint):
        @extend_schema(
            description=summary, parameters=list(map(_parameter, shape.base_fields.items())), responses=reply
        )
        def get(self, request: Request, code: str) -> Response:
            fleet, form = self.fleet, shape(request.GET)
            for name, texts in request.GET.lists():
                if name not in form.fields:
                    raise Invalid(f"Unknown parameter. Known: {', '.join(form.fields)}.", field=name[:80])
                if len(texts) > 1 and not isinstance(form.fields[name], forms.MultipleChoiceField):
                    raise Invalid("Is given twice.", field=name)
            if not form.is_valid():
                raise Invalid(faults=[Fault(str(text), name) for name, texts in form.errors.items() for text in texts])
            return Response(answer(fleet, **form.cleaned_data))

    return Question.as_view()


def _parameter(named: tuple[str, Any]) -> OpenApiParameter:
    name, field = named
    kind = float if isinstance(field, NumberField) else int if isinstance(field, forms.IntegerField) else str
    return OpenApiParameter(
        name,
        kind,
        required=field.required,
        description=field.help_text,
        enum=[value for value, _ in getattr(field, "choices", ()) if value] or None,
        many=isinstance(field, forms.MultipleChoiceField) or None,
    )
