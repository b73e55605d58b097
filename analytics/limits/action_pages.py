"""The pages that write: a fleet's strength settings, the review of flagged coupons, and the answer to a doubt."""

from typing import Any

from django.urls import reverse

from analytics.limits.coupon_flags import open_coupon_flags
from analytics.limits.criteria import criteria_of
from analytics.limits.forms import CriteriaForm, DoubtAnswerForm, FlagReviewForm, glass_choice
from analytics.limits.loosening import looseners, versions_since_baseline
from analytics.limits.models import CouponFlag, Criteria, DoubtCode
from analytics.limits.services import (
    MOST_REVIEWED,
    answer_doubt,
    find_open_doubt,
    obstacle_to_answering,
    review_coupon_flags,
    set_criteria,
)
from process.coupons.models import Coupon
from process.fleets.views import find_fleet
from process.rules.errors import Refusal
from process.rules.inputs import fold
from process.rules.roles import May
from process.rules.wording import listed
from process.web.forms import ActionPage
from process.web.shapes import Context, FormValues

VERSIONS_SHOWN = 10
# What the design stress calculator passes in the address.
CARRIED_OVER = ("tensile_stress_mpa", "shear_stress_mpa", "reason")


class CriteriaPage(ActionPage):
    """The form for a fleet's strength settings, above their latest changes."""

    permission = May.SET_CRITERIA
    form_class = CriteriaForm
    template_name = "limits/settings.html"
    title = "Strength settings"
    submit = "Save and recompute"

    def load(self, code: str) -> None:
        self.fleet = find_fleet(code)
        criteria = criteria_of(self.fleet)
        glass = glass_choice(criteria.glass_material, criteria.glass_surface)
        self.initial = {**criteria.values, "glass_material": glass, "based_on": criteria.version}
        carried = {name: self.request.GET[name] for name in CARRIED_OVER if name in self.request.GET}
        if carried:
            self.initial |= carried
            self.intro = "The design stress from the calculator is filled in. Check it, and save."

    def get_context_data(self, **kwargs: Any) -> Context:
        versions = Criteria.objects.filter(fleet=self.fleet).select_related("by").order_by("-version")[:VERSIONS_SHOWN]
        return super().get_context_data(fleet=self.fleet, versions=versions, **kwargs)

    def act(self, values: FormValues) -> tuple[str, str]:
        criteria = set_criteria(fleet=self.fleet, **values, actor=self.actor)
        return reverse("fleet", args=[self.fleet.code]), f"Saved version {criteria.version} of the strength settings."


class FlagReviewPage(ActionPage):
    """The form for reviewing a fleet's flagged coupons. Those that the address names are ticked."""

    permission = May.REVIEW_COUPONS
    form_class = FlagReviewForm
    template_name = "limits/flag_review.html"
    title = "Review flagged coupons"
    intro = "A reviewed coupon leaves the home page. It still counts for the limits, and stays among their cautions."
    submit = "Save review"

    def load(self, code: str) -> None:
        self.fleet = find_fleet(code)
        self.initial = {"serials": self.request.GET.getlist("serials")}
        flags = open_coupon_flags(self.fleet)
        # Those that the address names come first, so that a long list cannot cut them off.
        serials = sorted(flags, key=lambda serial: serial not in self.initial["serials"])[:MOST_REVIEWED]
        coupons = self.fleet.coupons.filter(key__in=[fold(serial) for serial in serials]).select_related("mix")
        self.waiting = [(each.serial, _described(each, flags[each.serial])) for each in coupons.order_by("pk")]

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["serials"].choices = self.waiting
        return form

    def get_context_data(self, **kwargs: Any) -> Context:
        return super().get_context_data(fleet=self.fleet, waiting=self.waiting, **kwargs)

    def act(self, values: FormValues) -> tuple[str, str]:
        review_coupon_flags(fleet=self.fleet, **values, actor=self.actor)
        return reverse("fleet", args=[self.fleet.code]), f"Reviewed {listed(values['serials'])}."


def _described(coupon: Coupon, flags: list[CouponFlag]) -> str:
    facts = f"{coupon.strength_mpa:.5g} MPa {coupon.load}"
    if coupon.mix:
        facts += f", mix {coupon.mix}"
    reasons = " ".join(f"{flag.label}." for flag in flags)
    return f"{coupon}: {facts}. {reasons}"


class DoubtAnswerPage(ActionPage):
    """The form that answers one doubt. It says what the answer will cover, or why there can be none."""

    permission = May.ANSWER_DOUBTS
    form_class = DoubtAnswerForm
    template_name = "limits/doubt_answer.html"
    title = "Answer a doubt"
    submit = "Save answer"

    def load(self, code: str, id: str) -> None:
        self.fleet = find_fleet(code)
        self.doubt_id = id

    def get_context_data(self, **kwargs: Any) -> Context:
        try:
            doubt = find_open_doubt(self.fleet, self.doubt_id)
        except Refusal as refusal:
            return super().get_context_data(fleet=self.fleet, obstacle=refusal, **kwargs)
        obstacle = obstacle_to_answering(self.fleet, doubt, self.actor)
        label = DoubtCode(doubt["code"]).label
        if doubt["code"] == DoubtCode.LOOSENED:
            kwargs["looseners"] = sorted(looseners(self.fleet, **doubt["covers"]))
            kwargs["versions"] = versions_since_baseline(self.fleet)
        return super().get_context_data(fleet=self.fleet, doubt=doubt, label=label, obstacle=obstacle, **kwargs)

    def act(self, values: FormValues) -> tuple[str, str]:
        answer_doubt(fleet=self.fleet, doubt_id=self.doubt_id, **values, actor=self.actor)
        return reverse("fleet", args=[self.fleet.code]), "Answered the doubt."
