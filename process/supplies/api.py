"""The routes of lots and instruments. They belong to no fleet, so a token limited to fleets is refused."""

from typing import Any, ClassVar

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from process.attachments.api import SubjectFiles
from process.ledger.coded import find
from process.rules.roles import May
from process.supplies import services
from process.supplies.listings import Calibrations, Instruments, Lots
from process.supplies.models import Instrument, Lot, LotMaterial
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Code, Day, Reason, Text


class NewLot(Body):
    code = Code()
    material = serializers.ChoiceField(LotMaterial.values)
    expires_on = Day(help_text="The last day on which it is good, in the site's zone.")
    description = Text(max_length=200, required=False, allow_blank=True)
    product = Text(
        max_length=200,
        required=False,
        allow_blank=True,
        help_text="For an adhesive, its name in the recipe. A bond of another adhesive meets the gate `wrong_product`.",
    )


class LotList(ListEndpoint):
    """Lots: deliveries of a material."""

    listing = Lots()
    permission = May.MANAGE_SUPPLIES

    @extend_schema(request=NewLot, responses={201: row_reply(Lots)})
    def post(self, request: Request) -> Response:
        lot = services.add_lot(**self.body(NewLot), actor=self.actor)
        return Response(self.listing.one(lot.pk), status=201)


class LotDetail(Endpoint):
    """One lot."""

    @extend_schema(responses=row_reply(Lots))
    def get(self, request: Request, code: str) -> Response:
        return Response(Lots().one(find(Lot, code).pk))


class Quarantine(Endpoint):
    """Put a lot in quarantine. No step can then use it, or a mix made from it."""

    permission = May.QUARANTINE_LOTS
    quarantined: ClassVar[bool] = True

    @extend_schema(request=Reason, responses=row_reply(Lots))
    def post(self, request: Request, code: str) -> Response:
        lot = find(Lot, code)
        services.set_quarantine(lot=lot, quarantined=self.quarantined, **self.body(Reason), actor=self.actor)
        return Response(Lots().one(lot.pk))


class LiftQuarantine(Quarantine):
    """Lift a lot's quarantine."""

    permission = May.LIFT_QUARANTINES
    quarantined = False


class LotCorrection(Reason):
    material = serializers.ChoiceField(
        LotMaterial.values, required=False, help_text="Unless a mix or a record relies on it."
    )
    expires_on = Day(required=False, help_text="Work already recorded keeps its verdict.")
    description = Text(max_length=200, required=False, allow_blank=True)
    product = Text(
        max_length=200, required=False, allow_blank=True, help_text="Work already recorded keeps its verdict."
    )


class CorrectLot(Endpoint):
    """Correct what was mistyped for a lot. Send a reason and only what changes; the ledger keeps both values."""

    permission = May.MANAGE_SUPPLIES

    @extend_schema(request=LotCorrection, responses=row_reply(Lots))
    def post(self, request: Request, code: str) -> Response:
        lot = services.correct_lot(lot=find(Lot, code), **self.body(LotCorrection), actor=self.actor)
        return Response(Lots().one(lot.pk))


class LotFiles(SubjectFiles):
    """A lot's certificate and other files."""

    def subject(self, code: str) -> tuple[Lot, None]:
        return find(Lot, code), None


class NewInstrument(Body):
    code = Code()
    kind = Code(help_text="As the recipe's gates name it: `profilometer`, `tracker`, `cmm`, or one of your own.")
    calibrated_until = Day(help_text="The last day on which it is good, in the site's zone.")
    description = Text(max_length=200, required=False, allow_blank=True)


class InstrumentList(ListEndpoint):
    """Instruments: calibrated gauges."""

    listing = Instruments()
    permission = May.MANAGE_SUPPLIES

    @extend_schema(request=NewInstrument, responses={201: row_reply(Instruments)})
    def post(self, request: Request) -> Response:
        instrument = services.add_instrument(**self.body(NewInstrument), actor=self.actor)
        return Response(self.listing.one(instrument.pk), status=201)


class InstrumentDetail(Endpoint):
    """One instrument."""

    @extend_schema(responses=row_reply(Instruments))
    def get(self, request: Request, code: str) -> Response:
        return Response(Instruments().one(find(Instrument, code).pk))


class InstrumentCorrection(Reason):
    kind = Code(required=False, help_text="Unless a record relies on it.")
    description = Text(max_length=200, required=False, allow_blank=True)


class CorrectInstrument(Endpoint):
    """Correct what was mistyped for an instrument. A wrong date is corrected by a new calibration."""

    permission = May.MANAGE_SUPPLIES

    @extend_schema(request=InstrumentCorrection, responses=row_reply(Instruments))
    def post(self, request: Request, code: str) -> Response:
        instrument = find(Instrument, code)
        services.correct_instrument(instrument=instrument, **self.body(InstrumentCorrection), actor=self.actor)
        return Response(Instruments().one(instrument.pk))


class NewCalibration(Body):
    calibrated_until = Day(help_text="May be earlier than the last, if it was found out of calibration.")
    note = Text(required=False, allow_blank=True)


class CalibrationList(ListEndpoint):
    """An instrument's calibrations, newest first. The newest one counts."""

    listing = Calibrations()
    permission = May.MANAGE_SUPPLIES

    def rows(self) -> QuerySet[Any]:
        return super().rows().filter(instrument=find(Instrument, self.kwargs["code"]))

    @extend_schema(request=NewCalibration, responses={201: row_reply(Calibrations)})
    def post(self, request: Request, code: str) -> Response:
        instrument = find(Instrument, code)
        calibration = services.calibrate(instrument=instrument, **self.body(NewCalibration), actor=self.actor)
        return Response(self.listing.one(calibration.pk), status=201)


class InstrumentFiles(SubjectFiles):
    """An instrument's certificates and other files."""

    def subject(self, code: str) -> tuple[Instrument, None]:
        return find(Instrument, code), None
