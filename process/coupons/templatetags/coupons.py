from itertools import groupby
from urllib.parse import urlencode

from django import template

from process.coupons.models import Coupon
from process.supplies.models import Mix
from process.web.shapes import Context

register = template.Library()


@register.inclusion_tag("coupons/witnesses.html", takes_context=True)
def witness_coupons(context: template.Context, mix: Mix) -> Context:
    """A mix's coupons, with the buttons that register and label them."""
    coupons = list(Coupon.objects.filter(mix=mix).select_related("fleet").order_by("fleet", "pk"))
    labels = {}  # by fleet, the query of the page that prints them
    for fleet, own in groupby(coupons, key=lambda coupon: coupon.fleet.code):
        serials = [coupon.serial for coupon in own]
        labels[fleet] = urlencode({"kind": "coupon", "fleet": fleet, "code": serials}, doseq=True)
    return {"mix": mix, "coupons": coupons, "labels": labels, "may": context["may"]}
