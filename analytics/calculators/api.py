from dataclasses import dataclass
from typing import ClassVar

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.calculators import schema, services
from analytics.calculators.calculator import Calculator
from analytics.calculators.listings import MaterialListing
from analytics.calculators.models import SOURCE_LENGTH, Material
from analytics.methods.design import Glass, choose_glass, glass_surfaces, grain_sizes
from analytics.methods.design.glass_tables import Grain
from analytics.methods.design.materials import KINDS
from process.ledger.coded import find
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Code, Number, Text


def calculator_endpoint(calculator: Calculator) -> type[Endpoint]:
    """The route that answers one calculator's query."""

    class CalculatorEndpoint(Endpoint):
        # It reads no records, so a token that is limited to fleets may use it.
        fleet_aware: ClassVar[bool] = True

        @extend_schema(
            description=calculator.summary,
            parameters=schema.query_parameters(calculator),
            responses=schema.answer_reply(calculator.answer),
        )
        def get(self, request: Request) -> Response:
            self.refuse_other_parameters(*calculator.inputs)
            typed = {name: texts[0].strip() for name, texts in request.GET.lists()}
            return Response(calculator.calculate(typed))

    return CalculatorEndpoint


@dataclass(frozen=True)
class Tables:
    """The glasses and the grain sizes. Each glass is in the medium that gives it the lowest corrosion constant."""

    glasses: tuple[Glass, ...]
    grains: tuple[Grain, ...]


class GlassTablesEndpoint(Endpoint):
    """The glasses, surfaces and grain sizes of SCHOTT's TIE-33."""

    fleet_aware = True

    @extend_schema(responses=schema.answer_reply(Tables))
    def get(self, request: Request) -> Response:
        glasses = []
        for material, surfaces in glass_surfaces().items():
            glasses += [choose_glass(material=material, surface=surface) for surface in surfaces]
        return Response(Tables(tuple(glasses), grain_sizes()))


class MaterialChange(Body):
    kind = serializers.ChoiceField(KINDS)
    cte = Number(required=False, allow_null=True, help_text="In 10⁻⁶/K.")
    cte_source = Text(required=False, allow_blank=True, max_length=SOURCE_LENGTH)
    poisson = Number(required=False, allow_null=True)
    poisson_source = Text(required=False, allow_blank=True, max_length=SOURCE_LENGTH)
    modulus_mpa = Number(required=False, allow_null=True)
    modulus_source = Text(required=False, allow_blank=True, max_length=SOURCE_LENGTH)


class NewMaterial(MaterialChange):
    name = Code()


class MaterialListEndpoint(ListEndpoint):
    """The calculators' materials. Each value needs its source."""

    listing = MaterialListing()
    permission = May.MANAGE_MATERIALS

    @extend_schema(request=NewMaterial, responses={201: row_reply(MaterialListing)})
    def post(self, request: Request) -> Response:
        material = services.add_material(**self.body(NewMaterial), actor=self.actor)
        return Response(self.listing.one(material.pk), status=201)


class MaterialDetailEndpoint(Endpoint):
    """One material. Those that ship do not change."""

    permission = May.MANAGE_MATERIALS

    @extend_schema(responses=row_reply(MaterialListing))
    def get(self, request: Request, name: str) -> Response:
        return Response(MaterialListing().one(find(Material, name).pk))

    @extend_schema(request=MaterialChange, responses=row_reply(MaterialListing))
    def patch(self, request: Request, name: str) -> Response:
        values = self.body(MaterialChange, partial=True)
        material = services.change_material(material=find(Material, name), **values, actor=self.actor)
        return Response(MaterialListing().one(material.pk))
