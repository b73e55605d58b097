"""Coupons that prove their own population's limit wrong."""

from collections.abc import Sequence

from analytics.methods.strength.inputs import Coupon
from analytics.methods.strength.limits import strength_limit
from analytics.methods.strength.sample import Sample
from analytics.methods.strength.wording import first_serials, stress

CONFIDENCE = 0.99


def refuting_coupons(coupons: Sequence[Coupon], sample: Sample, limit_mpa: float) -> list[Coupon]:
    """Those that broke below the limit, and lower than the Weibull fit allows for as many bonds as were tested.

    The second condition spares a limit for fewer pads than there are coupons, which some coupon may well fall below.
    """
    if sample.failures[0] >= limit_mpa:
        return []
    bonds = len(coupons) * sample.bonds_per_coupon
    by_chance = strength_limit("fleet_weibull", sample, pads=bonds, confidence=CONFIDENCE).limit_mpa or 0.0
    return [coupon for coupon in coupons if coupon.failed and coupon.strength_mpa < min(limit_mpa, by_chance)]


def why_withheld(refuting: Sequence[Coupon], limit_mpa: float) -> str:
    weakest = stress(min(coupon.strength_mpa for coupon in refuting))
    where = f"at {weakest}" if len(refuting) == 1 else f"as low as {weakest}"
    return (
        f"The limit of {stress(limit_mpa)} is withheld: {first_serials([coupon.serial for coupon in refuting])} "
        f"broke {where}, which the scatter of these coupons cannot explain."
    )
