"""The shapes of the answers, for the OpenAPI document. docs/strength.md says what they mean."""

from typing import Any

from drf_spectacular.utils import inline_serializer
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, FloatField, IntegerField, ListField

from analytics.methods.strength.acceptance import LotAcceptance
from analytics.methods.strength.loads import LoadVerdict
from analytics.methods.strength.planner import Plan
from analytics.methods.strength.populations import Population
from process.web.replies import dataclass_reply
from process.web.serializers import Reply


def _reply(result: type) -> Any:
    return dataclass_reply(result, "Strength")


def _number(**options: Any) -> FloatField:
    return FloatField(allow_null=True, **options)


class StrengthSettings(Reply):
    version = IntegerField(help_text="0 is the defaults.")
    tensile_stress_mpa = _number()
    shear_stress_mpa = _number()
    safety_factor = FloatField()
    confidence = FloatField()
    governing = ListField(child=CharField())
    glass_material = CharField(allow_null=True)
    glass_surface = CharField(allow_null=True)
    glass_medium = CharField(allow_null=True)
    glass_strength_mpa = _number()
    glass_weibull_modulus = _number()
    glass_corrosion_constant = _number()
    service_years = _number()
    failure_probability = _number()


class GlassBesideAdhesive(Reply):
    load = CharField()
    design_stress_mpa = _number()
    adhesive_allowable_mpa = _number()
    adhesive_margin = _number()
    glass_margin = _number()
    governs = CharField(help_text="`adhesive` or `glass`.")


class FleetGlass(Reply):
    name = CharField()
    area_mm2 = FloatField(help_text="The whole bonded area.")
    design_strength_mpa = _number()
    area_factor = _number()
    probability_factor = _number()
    fatigue_factor = _number()
    margin = _number(help_text="The lowest over the loads.")
    loads = GlassBesideAdhesive(many=True)
    warnings = ListField(child=CharField())
    enough = BooleanField(allow_null=True)
    sentence = CharField()


class SnapshotCause(Reply):
    serial = CharField(allow_null=True)
    text = CharField()


class SnapshotHeading(Reply):
    number = IntegerField()
    computed_at = serializers.DateTimeField()
    as_of_event = IntegerField(help_text="The ledger's newest event when the inputs were read.")
    coupons = IntegerField()
    shortfalls = ListField(
        child=CharField(), help_text="Of tensile, shear and glass: the margins that turned negative."
    )
    causes = SnapshotCause(many=True)


class StrengthAnalysis(Reply):
    method_version = IntegerField(allow_null=True)
    pads = IntegerField(allow_null=True)
    confidence = _number()
    content = _number()
    loads = _reply(LoadVerdict)(many=True)
    populations = _reply(Population)(many=True)
    simulated_coupons = IntegerField()


class SnapshotLimits(StrengthAnalysis):
    fleet = CharField()
    snapshot = SnapshotHeading(allow_null=True, help_text="Null until a new fleet's first is computed.")
    enough = BooleanField(help_text="There is a design stress, and no margin of adhesive or glass is short.")
    glass = FleetGlass(allow_null=True)
    settings = StrengthSettings(allow_null=True)


class CurrentLimits(SnapshotLimits):
    stale = BooleanField(help_text="Coupons, settings or the pad count have changed since. Ask again in a moment.")


def per_population(name: str, result: type) -> Any:
    members = {"load": CharField(), "geometry": CharField(), **_reply(result)().get_fields()}
    populations = inline_serializer(f"Population{name}", members, many=True)
    return type(inline_serializer(name, {"populations": populations, "simulated_coupons": IntegerField()}))


CouponPlan = per_population("CouponPlan", Plan)
LotVerdict = per_population("LotVerdict", LotAcceptance)
