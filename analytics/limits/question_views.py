"""The pages that ask a question of a fleet's coupons, and the choices that their forms offer."""

from collections.abc import Callable

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analytics.limits.coupon_flags import flagged_serials
from analytics.limits.current import current_limits
from analytics.limits.documents import FleetLimitsDocument
from analytics.limits.outlier_effect import outlier_effect
from analytics.limits.questions import StrengthQuestion
from process.coupons.listings import find_coupon
from process.fleets.models import Fleet
from process.fleets.views import find_fleet
from process.rules.errors import Refusal
from process.supplies.models import Lot
from process.web.forms import OfferingInput, show_refusal
from process.web.shapes import Context

LOTS_SHOWN = 10
COUPONS_OFFERED = 50


def question_page(question: StrengthQuestion) -> Callable[[HttpRequest, str], HttpResponse]:
    """The view of a question's page, whose form keeps its inputs in the address."""
    needs_input = any(field.required for field in question.form_class.base_fields.values())

    def page(request: HttpRequest, code: str) -> HttpResponse:
        fleet = find_fleet(code)
        limits = current_limits(fleet)
        is_asked = bool(request.GET) or not needs_input
        form = question.form_class(request.GET if is_asked else None)
        context: Context = {
            "title": question.title,
            "intro": question.summary,
            "fleet": fleet,
            "form": form,
            "shown": question.answer_template,
            "has_processes": len(limits["processes"]) > 1,
        }
        if "lot" in form.fields:
            context["lots"] = _offer_lots(form, fleet)[:LOTS_SHOWN]
        else:
            _offer_processes(form, limits)
            _offer_coupons(form, limits)
        if form.is_valid():
            try:
                context["answer"] = question.answer(fleet, **form.cleaned_data)
            except Refusal as refusal:
                show_refusal(form, refusal)
        return render(request, "limits/question.html", context, status=400 if form.errors else 200)

    return page


def _offer_lots(form: forms.Form, fleet: Fleet) -> list[str]:
    """Offer the lots that the fleet has coupons of, newest first, and give their codes."""
    lots = Lot.objects.filter(pk__in=fleet.coupons.values("mix__lot")).order_by("-pk")
    codes = list(lots.values_list("code", flat=True))
    form.fields["lot"].widget = OfferingInput(codes)
    form.fields["without"].widget = OfferingInput(codes)
    return codes


def _offer_processes(form: forms.Form, limits: FleetLimitsDocument) -> None:
    """A fleet with one process is not asked for it, unless the address names another, whose refusal needs a place."""
    names = [each["process"] for each in limits["processes"]]
    field = form.fields["process"]
    if len(names) > 1 or form.data.get("process", "") not in ("", *names):
        field.widget = forms.Select(choices=[("", "That of new segments"), *((name, name) for name in names)])
        field.help_text = ""
    else:
        field.widget = forms.HiddenInput()


def _offer_coupons(form: forms.Form, limits: FleetLimitsDocument) -> None:
    """Offer to leave out those coupons that a doubt names, or that are flagged."""
    if "without" in form.fields:
        serials = [serial for doubt in limits["doubts"] for serial in doubt["serials"]]
        serials += [serial for flagged in flagged_serials(limits).values() for serial in flagged]
        form.fields["without"].widget = OfferingInput(list(dict.fromkeys(serials))[:COUPONS_OFFERED])


def outlier_effect_part(request: HttpRequest, code: str, serial: str) -> HttpResponse:
    """The limit without one coupon, as a sentence. The strength page asks for it when that coupon comes into view."""
    coupon = find_coupon(find_fleet(code), serial)
    return render(request, "limits/outlier_effect.html", {"coupon": coupon, "effect": outlier_effect(coupon)})
