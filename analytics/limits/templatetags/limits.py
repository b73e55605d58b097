"""Filters for the figures of the strength pages, and the tags that show a doubt and a coupon's flags."""

from datetime import datetime
from urllib.parse import urlencode

from django import template

from analytics.limits.coupon_flags import flagged_serials, open_coupon_flags
from analytics.limits.current import current_limits, freshness
from analytics.limits.documents import DoubtDocument, LoadVerdictDocument
from analytics.limits.forms import METHOD_MEANINGS
from analytics.limits.models import ANSWERABLE, CouponFlag, FlagReview
from analytics.limits.outlier_effect import outlier_effect
from analytics.limits.services import obstacle_to_answering
from analytics.limits.shown_limits import withheld_mpa
from analytics.methods.strength import wording
from process.coupons.models import Coupon, CouponStatus
from process.fleets.models import Fleet
from process.web.shapes import Context

NAMED_IN_A_DOUBT = 4

register = template.Library()
register.filter("percent", wording.percent)


@register.filter("stress")
def stress_or_dash(value_mpa: float | None) -> str:
    return "–" if value_mpa is None else wording.stress(value_mpa)


@register.filter
def limit_in_words(load: LoadVerdictDocument) -> str:
    """A load's limit, or why it has none."""
    if load["limit_mpa"]:
        return wording.stress(load["limit_mpa"])
    return "withheld" if withheld_mpa(load) else "none yet"


@register.filter("margin")
def margin_or_dash(share: float | None) -> str:
    return "–" if share is None else wording.signed_percent(share)


@register.filter("meaning")
def method_meaning(method: str) -> str:
    return METHOD_MEANINGS.get(method, "")


@register.filter
def method_name(method: str) -> str:
    return wording.METHOD_NAMES[method]


@register.filter
def methods_named(methods: list[str]) -> str:
    """Methods within a sentence."""
    return ", ".join(map(wording.named, methods))


@register.filter
def answered_at(doubt: DoubtDocument) -> datetime | None:
    return datetime.fromisoformat(doubt["answer"]["entered_at"]) if doubt["answer"] else None


@register.inclusion_tag("limits/doubt.html", takes_context=True)
def open_doubt(context: template.Context, doubt: DoubtDocument) -> Context:
    """Show an open doubt, what it names, and what the reader can do about it or who can."""
    fleet, may = context["fleet"], context["may"]
    is_answerable = doubt["code"] in ANSWERABLE
    return {
        "fleet": fleet,
        "may": may,
        "doubt": doubt,
        "serials": doubt["serials"][:NAMED_IN_A_DOUBT],
        "mixes": [] if doubt["mix"] else doubt["mixes"][:NAMED_IN_A_DOUBT],
        "review_query": urlencode({"serials": doubt["serials"][:NAMED_IN_A_DOUBT]}, doseq=True),
        "is_answerable": is_answerable,
        "obstacle": obstacle_to_answering(fleet, doubt, context["user"]) if is_answerable else None,
    }


@register.inclusion_tag("limits/stale_notice.html")
def stale_notice(fleet: Fleet) -> Context:
    """Say so if the fleet's verdicts and limits are being recomputed."""
    return {"stale": freshness(fleet)[1]}


@register.inclusion_tag("limits/coupon_flags.html")
def coupon_flags(coupon: Coupon, may_review: bool) -> Context:
    """Show whether a coupon is an outlier, the limit without it, its reviews, and the way to review an open flag."""
    is_outlier = can_review = False
    if coupon.status == CouponStatus.TESTED:
        is_outlier = coupon.serial in flagged_serials(current_limits(coupon.fleet))[CouponFlag.OUTLIER]
        can_review = may_review and coupon.serial in open_coupon_flags(coupon.fleet)
    return {
        "coupon": coupon,
        "is_outlier": is_outlier,
        "effect": outlier_effect(coupon) if is_outlier else None,
        "can_review": can_review,
        "reviews": FlagReview.objects.filter(result__coupon=coupon).select_related("by", "result").order_by("-pk"),
    }
