"""What one flagged outlier does to its load's limit."""

from dataclasses import dataclass

from analytics.limits.current import current_limits
from analytics.limits.documents import LoadVerdictDocument
from analytics.limits.margins import limits_of
from analytics.limits.questions import what_if
from process.coupons.models import Coupon
from process.rules.errors import Invalid


@dataclass(frozen=True)
class OutlierEffect:
    """The verdict on a coupon's load as it stands, and as it would be `without` that coupon."""

    now: LoadVerdictDocument
    without: LoadVerdictDocument


def outlier_effect(coupon: Coupon) -> OutlierEffect | None:
    """None while the limits are stale, since the two would rest on other coupons, or if the coupon does not count."""
    limits = current_limits(coupon.fleet)
    if limits["stale"] or not limits["settings"]:
        return None
    try:
        analysis = what_if(coupon.fleet, method=limits["settings"]["governing"], without=coupon.serial)
    except Invalid:
        return None
    own = limits_of(limits, analysis["process"] or "")
    pairs = zip(own["loads"] if own else [], analysis["loads"], strict=False)
    return next((OutlierEffect(now, without) for now, without in pairs if now["load"] == coupon.load), None)
