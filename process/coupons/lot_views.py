"""The page on which a new lot's acceptance coupons are entered."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from process.coupons.entries import CouponEntry
from process.coupons.forms import LotCouponsForm
from process.coupons.services import free_serials, record_coupons
from process.fleets.views import find_fleet
from process.ledger.coded import find
from process.rules import wording
from process.rules.errors import Fault, Refusal
from process.rules.inputs import fold
from process.rules.roles import May
from process.rules.specimens import LOT_ACCEPTANCE
from process.supplies.models import Lot, LotMaterial, Mix
from process.web.forms import ActionPage
from process.web.shapes import Context, FormValues

# What the form for the next coupons keeps from the last.
CARRIED_OVER = ("mix", "load", "geometry")


class LotCouponsPage(ActionPage):
    """The form for several strengths of one mix of a lot. Without `?lot=`, it only asks for the lot."""

    permission = May.RECORD_COUPONS
    form_class = LotCouponsForm
    template_name = "coupons/lot_entry.html"
    title = "Lot acceptance coupons"
    submit = "Save coupons"

    def load(self, code: str) -> None:
        self.fleet = find_fleet(code)
        self.lots = Lot.objects.filter(material=LotMaterial.ADHESIVE)
        asked = self.request.GET.get("lot")
        self.lot = find(self.lots, asked, field="lot") if asked else None
        self.initial = {name: self.request.GET.get(name) for name in CARRIED_OVER}
        self.is_queried = False

    def get_form(self, form_class: Any = None) -> LotCouponsForm:
        self.form = LotCouponsForm(lot=self.lot, **self.get_form_kwargs())
        return self.form

    def get_context_data(self, **kwargs: Any) -> Context:
        entered = self.fleet.coupons.filter(mix__lot=self.lot, purpose=LOT_ACCEPTANCE)
        return super().get_context_data(
            fleet=self.fleet,
            lot=self.lot,
            lots=self.lots.order_by("-pk").values_list("code", flat=True),
            coupons=entered.select_related("fleet", "mix").order_by("pk"),
            is_queried=self.is_queried,
            **kwargs,
        )

    def act(self, values: FormValues) -> tuple[str, str]:
        mix = find(Mix, values["mix"], field="mix")
        try:
            batch = record_coupons(
                fleet=self.fleet,
                entries=self._entries(mix, values),
                confirm_units=values["confirm_units"],
                query_tenfold=True,
                actor=self.actor,
            ).require_news()
        except Refusal as refusal:
            self.is_queried = any(fault.code == "unit_slip" for fault in refusal.faults)
            raise type(refusal)(code=refusal.code, faults=list(map(self._at_its_box, refusal.faults))) from None
        query = {"lot": mix.lot.code} | {name: values[name] for name in CARRIED_OVER}
        address = f"{reverse('lot-coupons-new', args=[self.fleet.code])}?{urlencode(query)}"
        return address, f"Saved {wording.listed(map(str, batch.coupons))}."

    def _entries(self, mix: Mix, values: FormValues) -> list[CouponEntry]:
        """An entry for each filled row. One with no serial is named after its mix."""
        rows = self.form.filled_rows()
        typed = {fold(given["serial"]) for given in rows.values() if "serial" in given}
        free = (serial for serial in free_serials(mix, values["load"], len(rows)) if fold(serial) not in typed)
        shared = {name: values[name] for name in CARRIED_OVER}
        entries = []
        for number, given in rows.items():
            serial = given.pop("serial", None) or next(free)
            entries.append(CouponEntry(serial, **shared, **given, purpose=LOT_ACCEPTANCE, row=number))
        return entries

    def _at_its_box(self, fault: Fault) -> Fault:
        if fault.row is None:
            return fault
        box = self.form.box_name(fault.field or "", fault.row)
        if box not in self.form.fields:
            return fault
        if fault.code == "result_differs":
            # This form takes no reason.
            fault = replace(fault, message=f"{fault.facts[0]} Check the serial, or correct that coupon on its page.")
        return replace(fault, field=box, row=None)
