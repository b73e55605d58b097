"""Coupons that the limits flag, and which of them await a review. A reviewed coupon still counts."""

from collections.abc import Collection, Mapping

from django.db.models import Exists, OuterRef, QuerySet

from analytics.limits.current import current_limits
from analytics.limits.documents import FleetLimitsDocument
from analytics.limits.margins import all_populations
from analytics.limits.models import CouponFlag, FlagReview
from process.coupons.models import Result
from process.fleets.models import Fleet

# Has every kind of flag, even one that no coupon has.
SerialsByFlag = dict[CouponFlag, list[str]]


def flagged_serials(limits: FleetLimitsDocument) -> SerialsByFlag:
    """The coupons that these limits flag, reviewed or not."""
    flagged: SerialsByFlag = {flag: [] for flag in CouponFlag}
    for population in all_populations(limits):
        flagged[CouponFlag.OUTLIER] += population["outliers"]
        flagged[CouponFlag.PROCESS_FAULT] += population["process_faults"]
    return flagged


def unreviewed_by_fleet(limits: Mapping[int, FleetLimitsDocument]) -> dict[int, SerialsByFlag]:
    """The flagged coupons that await a review, given each fleet's limits by its id. It takes one query at most."""
    flagged = {fleet_id: flagged_serials(own_limits) for fleet_id, own_limits in limits.items()}
    fleet_ids = [fleet_id for fleet_id, serials in flagged.items() if any(serials.values())]
    reviews = FlagReview.objects.filter(result__in=newest_results(fleet_ids))
    reviewed = set(reviews.values_list("result__fleet", "kind", "result__coupon__serial"))

    unreviewed: dict[int, SerialsByFlag] = {fleet_id: {} for fleet_id in flagged}
    for fleet_id, serials_by_flag in flagged.items():
        for flag, serials in serials_by_flag.items():
            unreviewed[fleet_id][flag] = [serial for serial in serials if (fleet_id, flag, serial) not in reviewed]
    return unreviewed


def open_coupon_flags(fleet: Fleet) -> dict[str, list[CouponFlag]]:
    """The flags that await a review, by their coupon's serial."""
    unreviewed = unreviewed_by_fleet({fleet.pk: current_limits(fleet)})[fleet.pk]
    flags: dict[str, list[CouponFlag]] = {}
    for flag, serials in unreviewed.items():
        for serial in serials:
            flags.setdefault(serial, []).append(flag)
    return flags


def newest_results(fleet_ids: Collection[int]) -> QuerySet[Result]:
    """The result that each tested coupon of these fleets has now. A review covers that result and no later one."""
    replaced = Exists(Result.objects.filter(coupon=OuterRef("coupon"), pk__gt=OuterRef("pk")))
    return Result.objects.filter(~replaced, fleet__in=fleet_ids)
