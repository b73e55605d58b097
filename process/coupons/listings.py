from datetime import datetime
from typing import Any

from django.db.models import BooleanField, Case, QuerySet, When

from process.coupons.models import Coupon, CouponStatus, Exclusion, Result
from process.coupons.origins import PURPOSE, process_of_coupon
from process.fleets.models import Fleet
from process.rules.errors import NotFound
from process.rules.inputs import CODE_LENGTH, fold
from process.rules.specimens import FAILURE_MODES, GEOMETRIES, LOADS, PROCESS_FAULTS, PURPOSES
from process.web.listing import Column, Listing

_VALUES = (
    Column("load", "Load", filter=True, choices=LOADS),
    Column("geometry", "Geometry", filter=True, choices=GEOMETRIES),
    Column("strength_mpa", "Strength, MPa", float, null=True),
    Column("peak_load_n", type=float, null=True),
    Column("area_mm2", type=float, null=True),
    Column("failure_mode", "Failure mode", null=True, filter=True, choices=FAILURE_MODES),
    Column("mix", "Mix", source="mix__code", null=True, filter="mix__key", link=("mix",)),
    Column("purpose", "Purpose", source="effective_purpose", filter=True, choices=PURPOSES),
)
# In a list of coupons these come last, so that its tags fit on a tablet.
_DETAILS = (
    Column("process", "Process", source="effective_process", filter=True),
    Column("tested_at", "Tested", datetime, null=True),
    Column("measurements", type=dict),
)
_SIGNATURE = (Column("by", source="by__username"), Column("entered_at", type=datetime))


def find_coupon(fleet: Fleet, serial: str) -> Coupon:
    """The fleet's coupon with this serial, in any case. Refuses if there is none."""
    for coupon in fleet.coupons.select_related("mix").filter(key=fold(serial)):
        return coupon
    raise NotFound(f"Fleet {fleet} has no coupon {serial.strip()[:CODE_LENGTH]!r}.")


def _columns(fleet: Column) -> tuple[Column, ...]:
    return (
        Column("serial", "Coupon", link=("coupon", "fleet", "serial")),
        fleet,
        Column("status", "Status", filter=True, choices=CouponStatus.values, tag=True),
        *_VALUES,
        Column("fault", "Process fault", bool, filter=True, tag=True),
        Column("simulated", "Data", bool, tag=True),
        *_DETAILS,
        *_SIGNATURE,
    )


class CouponListing(Listing):
    """Coupons, each with the values of its newest result."""

    name = "Coupon"
    columns = _columns(Column("fleet", "Fleet", source="fleet__code", filter="fleet__key", link=("fleet",)))
    search = ("serial", "mix__code")
    time = "entered_at"
    fleet = "fleet"

    def rows(self) -> QuerySet[Any]:
        fault = Case(When(failure_mode__in=PROCESS_FAULTS, then=True), default=False, output_field=BooleanField())
        return Coupon.objects.annotate(fault=fault, effective_purpose=PURPOSE, effective_process=process_of_coupon())


class FleetCouponListing(CouponListing):
    """Coupons, for a page that is about one fleet already."""

    columns = _columns(Column("fleet", source="fleet__code"))


class ResultListing(Listing):
    """Coupons' results, oldest first."""

    name = "CouponResult"
    columns = (*_VALUES, *_DETAILS, Column("reason"), *_SIGNATURE)

    def rows(self) -> QuerySet[Any]:
        process = process_of_coupon(entered_at="coupon__entered_at")
        return Result.objects.annotate(effective_purpose=PURPOSE, effective_process=process).order_by("pk")


class ExclusionListing(Listing):
    """Coupons' exclusions and reinstatements, oldest first."""

    name = "CouponExclusion"
    columns = (Column("excluded", type=bool), Column("reason"), *_SIGNATURE)

    def rows(self) -> QuerySet[Any]:
        return Exclusion.objects.order_by("pk")
