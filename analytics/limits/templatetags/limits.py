"""Filters for the figures of the strength pages, and the tag that shows a coupon's flags."""

from django import template

from analytics.limits.coupon_flags import flagged_serials, open_coupon_flags
from analytics.limits.current import current_limits, freshness
from analytics.limits.forms import METHOD_MEANINGS
from analytics.limits.models import CouponFlag, FlagReview
from analytics.methods.strength import wording
from process.coupons.models import Coupon, CouponStatus
from process.fleets.models import Fleet
from process.web.shapes import Context

register = template.Library()
register.filter("percent", wording.percent)


@register.filter("stress")
def stress_or_dash(value_mpa: float | None) -> str:
    return "–" if value_mpa is None else wording.stress(value_mpa)


@register.filter("margin")
def margin_or_dash(share: float | None) -> str:
    return "–" if share is None else wording.signed_percent(share)


@register.filter("meaning")
def method_meaning(method: str) -> str:
    return METHOD_MEANINGS.get(method, "")


@register.inclusion_tag("limits/stale_notice.html")
def stale_notice(fleet: Fleet) -> Context:
    """Say so if the fleet's verdicts and limits are being recomputed."""
    return {"stale": freshness(fleet)[1]}


@register.inclusion_tag("limits/coupon_flags.html")
def coupon_flags(coupon: Coupon, may_review: bool) -> Context:
    """Show whether a coupon is an outlier, its reviews, and the way to review a flag that is open."""
    is_outlier = can_review = False
    if coupon.status == CouponStatus.TESTED:
        is_outlier = coupon.serial in flagged_serials(current_limits(coupon.fleet))[CouponFlag.OUTLIER]
        can_review = may_review and coupon.serial in open_coupon_flags(coupon.fleet)
    return {
        "coupon": coupon,
        "is_outlier": is_outlier,
        "can_review": can_review,
        "reviews": FlagReview.objects.filter(result__coupon=coupon).select_related("by", "result").order_by("-pk"),
    }
