from typing import Any

from django import template

from analytics.limits.current import current_limits
from analytics.limits.flags import flagged, open_flags
from analytics.limits.forms import METHOD_MEANINGS
from analytics.limits.models import FlagReview
from analytics.methods.strength import wording
from process.coupons.models import Coupon, CouponStatus

register = template.Library()


@register.filter
def stress(value_mpa: float | None) -> str:
    return "–" if value_mpa is None else wording.stress(value_mpa)


@register.filter
def margin(share: float | None) -> str:
    return "–" if share is None else wording.signed_percent(share)


@register.filter
def percent(share: float) -> str:
    return wording.percent(share)


@register.filter
def meaning(method: str) -> str:
    return METHOD_MEANINGS.get(method, "")


@register.inclusion_tag("limits/coupon_flags.html")
def coupon_flags(coupon: Coupon, may_review: bool) -> dict[str, Any]:
    is_tested = coupon.status == CouponStatus.TESTED
    return {
        "coupon": coupon,
        "is_outlier": is_tested and coupon.serial in flagged(current_limits(coupon.fleet), "outlier"),
        "can_review": is_tested and may_review and coupon.serial in open_flags(coupon.fleet),
        "reviews": FlagReview.objects.filter(result__coupon=coupon).select_related("by", "result").order_by("-pk"),
    }
