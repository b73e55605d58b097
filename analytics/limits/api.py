"""The routes for a fleet's limits, snapshots, strength settings and flagged coupons."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.limits.criteria import criteria_of, settings_document
from analytics.limits.current import limits_by_fleet
from analytics.limits.documents import CurrentLimitsDocument, SnapshotLimitsDocument, StrengthSettingsDocument
from analytics.limits.listings import (
    CriteriaVersions,
    DoubtAnswers,
    FlagReviews,
    SnapshotCoupons,
    Snapshots,
    find_snapshot,
)
from analytics.limits.questions import StrengthQuestion
from analytics.limits.services import MOST_REVIEWED, answer_doubt, review_coupon_flags, set_criteria
from analytics.methods.strength import METHODS
from process.fleets.api import FleetEndpoint
from process.rules.errors import Fault, Invalid
from process.rules.inputs import fold
from process.rules.roles import May
from process.web.forms import NumberField
from process.web.lists import ListEndpoint
from process.web.replies import document_reply, row_reply
from process.web.serializers import Code, Number, Reason, Reply
from process.web.shapes import FormValues

_CLEARABLE: dict[str, Any] = {"required": False, "allow_null": True}


class LimitsEndpoint(FleetEndpoint):
    """The fleet's newest limits, at its own pad count. They are recomputed in the background: see `stale`."""

    @extend_schema(responses=document_reply(CurrentLimitsDocument))
    def get(self, request: Request, code: str) -> Response:
        if request.query_params:
            raise Invalid("This takes no parameters. Ask `limits/what-if/`.", field=next(iter(request.GET))[:80])
        key, allowed = fold(code), self.fleet_keys
        is_visible = allowed is None or key in allowed
        found = limits_by_fleet(key) if is_visible else {}
        if not found:
            # Finding the fleet first would be a second query. Here it only words the refusal.
            found = limits_by_fleet(self.fleet.key)
        [limits] = found.values()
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


class StrengthSettingsEndpoint(FleetEndpoint):
    """A fleet's strength settings. A change needs a reason; a field left out is kept, and null clears it."""

    permission = May.SET_CRITERIA

    @extend_schema(responses=document_reply(StrengthSettingsDocument))
    def get(self, request: Request, code: str) -> Response:
        return Response(settings_document(criteria_of(self.fleet)))

    @extend_schema(request=StrengthSettingsChange, responses=document_reply(StrengthSettingsDocument))
    def patch(self, request: Request, code: str) -> Response:
        criteria = set_criteria(fleet=self.fleet, **self.body(StrengthSettingsChange), actor=self.actor)
        return Response(settings_document(criteria))


class FleetRows(FleetEndpoint, ListEndpoint):
    """The base of a list whose rows each belong to the fleet in the address."""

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

    @extend_schema(responses=document_reply(SnapshotLimitsDocument))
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
        reviews = review_coupon_flags(fleet=self.fleet, **self.body(NewFlagReview), actor=self.actor)
        stored = self.rows().filter(pk__in=[review.pk for review in reviews]).order_by("pk")
        return Response({"results": self.listing.values(stored), "next": None}, status=201)


class DoubtAnswerList(FleetRows):
    """Every answer to a doubt about this fleet, newest first. The doubts themselves are in `limits/`."""

    listing = DoubtAnswers()


class DoubtAnswerEndpoint(FleetEndpoint):
    """Answer an open doubt, by its `id` in `limits/`. The limits are then stale for a moment.

    A 409 `not_answerable` is for a doubt that a decision or a review closes, and a 403 `own_loosening` for the
    person who loosened the settings.
    """

    permission = May.ANSWER_DOUBTS

    @extend_schema(request=Reason, responses={201: row_reply(DoubtAnswers)})
    def post(self, request: Request, code: str, id: str) -> Response:
        answer = answer_doubt(fleet=self.fleet, doubt_id=id, **self.body(Reason), actor=self.actor)
        return Response(DoubtAnswers().one(answer.pk), status=201)


def question_endpoint(question: StrengthQuestion) -> Any:
    """The view of a route that takes in its query what the question's page takes in its form."""
    parameters = [_parameter(name, field) for name, field in question.form_class.base_fields.items()]

    class QuestionEndpoint(FleetEndpoint):
        @extend_schema(description=question.summary, parameters=parameters, responses=document_reply(question.document))
        def get(self, request: Request, code: str) -> Response:
            return Response(question.answer(self.fleet, **_cleaned_query(question.form_class, request.GET)))

    return QuestionEndpoint.as_view()


def _cleaned_query(form_class: type[forms.Form], query: QueryDict) -> FormValues:
    """The query's values as the form cleans them. Unlike a page, a route refuses unknown and repeated parameters."""
    form = form_class(query)
    for name, texts in query.lists():
        if name not in form.fields:
            raise Invalid(f"Unknown parameter. Known: {', '.join(form.fields)}.", field=name[:80])
        if len(texts) > 1 and not isinstance(form.fields[name], forms.MultipleChoiceField):
            raise Invalid("Is given twice.", field=name)
    if not form.is_valid():
        faults: list[Fault] = []
        for name, messages in form.errors.items():
            faults += [Fault(str(message), name) for message in messages]
        raise Invalid(faults=faults)
    return form.cleaned_data


def _parameter(name: str, field: forms.Field) -> OpenApiParameter:
    choices = [value for value, _ in getattr(field, "choices", ()) if value]
    return OpenApiParameter(
        name,
        _parameter_type(field),
        required=field.required,
        description=str(field.help_text),
        enum=choices or None,
        many=True if isinstance(field, forms.MultipleChoiceField) else None,
    )


def _parameter_type(field: forms.Field) -> type:
    if isinstance(field, NumberField):
        return float
    if isinstance(field, forms.IntegerField):
        return int
    return str
