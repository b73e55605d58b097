from typing import Any, ClassVar
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse

from process.attachments.services import files_of
from process.attachments.views import AttachPage
from process.coupons import services
from process.coupons.changes import CouponOutcome
from process.coupons.curves import plotted_curve
from process.coupons.entries import CouponEntry
from process.coupons.forms import CouponForm, WitnessForm, measurement_labels
from process.coupons.history import newest_first, result_rows
from process.coupons.listings import CouponListing, FleetCouponListing, find_coupon
from process.coupons.models import Coupon
from process.coupons.new_lots import mixes_of_new_lots
from process.fleets.models import Fleet
from process.fleets.views import find_fleet
from process.ledger.coded import find
from process.rules import wording
from process.rules.errors import Invalid, Refusal
from process.rules.roles import May
from process.rules.specimens import NEVER_COUNTED
from process.supplies.models import Mix
from process.web.forms import ActionPage, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues

# What the form for the next coupon keeps from the last.
CARRIED_OVER = ("load", "geometry", "mix", "area_mm2", "purpose", "process")
MOST_NEW_LOT_MIXES = 500


def _address(coupon: Coupon) -> str:
    return reverse("coupon", args=[coupon.fleet.code, coupon.serial])


class CouponsPage(ListPage):
    """The coupons of every fleet."""

    listing = CouponListing()
    title = "Coupons"
    empty = "No coupon yet. Register witness coupons on their mix's page, or enter results on a fleet's Coupons tab."
    template_name = "coupons/list.html"

    def context(self) -> Context:
        return {"fleets": Fleet.objects.order_by("key").values_list("code", flat=True)}


class FleetCouponsPage(ListPage):
    """The coupons of one fleet."""

    listing = FleetCouponListing()
    title = "Coupons"
    empty = "No coupon yet. Enter one, or import the test machine's file. Three of one kind give a first limit."
    template_name = "coupons/fleet_list.html"

    def get(self, request: HttpRequest, **address: Any) -> HttpResponseBase:
        self.fleet = find_fleet(address["code"])
        return super().get(request)

    def rows(self) -> QuerySet[Any]:
        return self.listing.rows().filter(fleet=self.fleet)

    def context(self) -> Context:
        return {"fleet": self.fleet}


def coupon_page(request: HttpRequest, code: str, serial: str) -> HttpResponse:
    """One coupon, with its history, files and force curve."""
    coupon = find_coupon(find_fleet(code), serial)
    files = list(files_of(coupon))
    labels = measurement_labels(coupon.fleet, coupon.measurements) if coupon.measurements else {}
    results = result_rows(coupon)
    exclusions = list(coupon.exclusions.select_related("by").order_by("pk"))
    is_excluded = bool(exclusions) and exclusions[-1].excluded
    context = {
        "title": f"Coupon {coupon}",
        "fleet": coupon.fleet,
        "coupon": coupon,
        "measurements": [(labels[key], value) for key, value in coupon.measurements.items()],
        "process": CouponListing().one(coupon.pk)["process"],
        "never_counts": coupon.purpose in NEVER_COUNTED,
        "history": newest_first(results, exclusions),
        "reclassifications": [row for row in results if row.reclassified],
        "current": results[-1].evidence if results else None,
        "exclusion": exclusions[-1] if is_excluded else None,
        "files": files,
        "curve": plotted_curve(files),
    }
    return render(request, "coupons/coupon.html", context)


class CouponEntryPage(ActionPage):
    """The form for a new coupon or, with a serial in the address, for that coupon's result or correction."""

    permission = May.RECORD_COUPONS
    form_class = CouponForm
    template_name = "coupons/entry.html"

    def load(self, code: str, serial: str | None = None) -> None:
        self.fleet = find_fleet(code)
        self.coupon = find_coupon(self.fleet, serial) if serial else None
        self.initial = {name: self.request.GET.get(name) for name in CARRIED_OVER}
        # The form shows the box for a reason or a confirmation only once one is wanted.
        self.asked: set[str | None] = set()
        if self.coupon is None:
            self.title = "Enter a coupon"
            self.submit = "Save coupon"
        elif self.coupon.strength_mpa is None:
            self.title = f"Result of coupon {self.coupon}"
            self.submit = "Save result"
        else:
            self.title = f"Correct coupon {self.coupon}"
            self.submit = "Save correction"
            self.asked.add("result_differs")

    def get_form(self, form_class: Any = None) -> CouponForm:
        self.form = CouponForm(fleet=self.fleet, coupon=self.coupon, **self.get_form_kwargs())
        return self.form

    def get_context_data(self, **kwargs: Any) -> Context:
        new_lots = mixes_of_new_lots().order_by("-pk").values_list("key", "lot__code")[:MOST_NEW_LOT_MIXES]
        return super().get_context_data(fleet=self.fleet, asked=self.asked, new_lots=list(new_lots), **kwargs)

    def act(self, values: FormValues) -> tuple[str, str]:
        entries = [self.form.entry()]
        try:
            batch = services.record_coupons(
                fleet=self.fleet, entries=entries, reason=values["reason"], query_tenfold=True, actor=self.actor
            ).require_news()
        except Refusal as refusal:
            self.asked.update(fault.code for fault in refusal.faults)
            raise
        coupon = batch.coupons[0]
        result = f"{wording.number(coupon.strength_mpa)} MPa" if coupon.strength_mpa else "no result yet"
        if coupon.purpose:
            result += f", purpose {coupon.get_purpose_display()}"
        done = "Corrected" if batch.outcomes[0] == CouponOutcome.CORRECTED else "Saved"
        said = f"{done} coupon {coupon}: {result}."
        if self.coupon:
            return _address(coupon), said
        carried = {name: values[name] for name in CARRIED_OVER if values.get(name)}
        return f"{self.request.path}?{urlencode(carried)}", said


class ExclusionPage(ActionPage):
    """The form that excludes a coupon."""

    permission = May.EXCLUDE_COUPONS
    form_class = ReasonForm
    excluded: ClassVar[bool] = True
    intro = "It stays on record, but counts for neither limits nor release. A low strength alone is no reason."
    submit = "Exclude"
    done = "Excluded"

    def load(self, code: str, serial: str) -> None:
        self.coupon = find_coupon(find_fleet(code), serial)
        self.title = f"{self.submit} coupon {self.coupon}"

    def act(self, values: FormValues) -> tuple[str, str]:
        services.set_exclusion(coupon=self.coupon, excluded=self.excluded, **values, actor=self.actor)
        return _address(self.coupon), f"{self.done} coupon {self.coupon}."


class ReinstatementPage(ExclusionPage):
    """The form that reverses an exclusion."""

    excluded = False
    intro = "It counts for limits and release again. The exclusion stays in its history."
    submit = "Reinstate"
    done = "Reinstated"


class CouponAttachPage(AttachPage):
    """The form that attaches a photo or a raw file to a coupon."""

    def subject(self, code: str, serial: str) -> tuple[Coupon, Fleet, str]:
        coupon = find_coupon(find_fleet(code), serial)
        return coupon, coupon.fleet, _address(coupon)


class WitnessPage(ActionPage):
    """The form that registers a mix's witnesses. It opens on the kind of coupon that this person entered last."""

    permission = May.RECORD_COUPONS
    form_class = WitnessForm
    template_name = "coupons/register.html"
    intro = "Register them now and label them. Their results are entered after cure."
    submit = "Register coupons"

    def load(self, code: str) -> None:
        self.mix = find(Mix, code)
        self.title = f"Witness coupons for mix {self.mix}"
        last = Coupon.objects.filter(by=self.actor).order_by("-pk")
        self.initial = dict(last.values("load", "geometry", "area_mm2").first() or {})
        self.initial["fleet"] = last.values_list("fleet__code", flat=True).first()
        self.initial["purpose"] = self.request.GET.get("purpose")
        is_lot_new = mixes_of_new_lots().filter(pk=self.mix.pk).exists()
        self.extra_context = {"mix": self.mix, "new_lots": [(self.mix.key, self.mix.lot.code)] if is_lot_new else []}

    def act(self, values: FormValues) -> tuple[str, str]:
        fleet = find_fleet(values["fleet"])
        count = values["count"]
        shared = {name: values[name] for name in ("load", "geometry", "area_mm2")}
        shared["purpose"] = values["purpose"] or None
        serials = [line for line in values["serials"].splitlines() if line.strip()]
        if serials:
            if len(serials) != count:
                raise Invalid(f"The serials below number {len(serials)}, not {count}.", field="count")
            entries = [CouponEntry(serial, **shared, mix=self.mix.code) for serial in serials]
            batch = services.record_coupons(fleet=fleet, entries=entries, actor=self.actor).require_news()
        else:
            batch = services.register_witnesses(mix=self.mix, fleet=fleet, count=count, **shared, actor=self.actor)
        return reverse("mix", args=[self.mix.code]), f"Registered {wording.listed(map(str, batch.coupons))}."
