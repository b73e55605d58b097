from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from analytics.tracing.listings import PAD_KEYS, ShownSegments, TouchedCoupons, pad_rows
from analytics.tracing.models import TraceKind
from analytics.tracing.reach import count_unheld, totals
from analytics.tracing.services import hold_touched
from analytics.tracing.traces import PARAMETERS, Trace, find_trace
from process.fleets.models import Fleet
from process.ledger.transactions import reading
from process.rules.errors import Invalid
from process.rules.roles import May, require
from process.web.exports import export
from process.web.forms import ActionPage, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues


def _asked(query: QueryDict) -> Context:
    asked = {name: query[name] for name in PARAMETERS if query.get(name)}
    return {"kept": asked, "kept_query": urlencode(asked)}


def _reach(trace: Trace) -> Context:
    found = totals(trace)
    return {"trace": trace, "totals": found, "to_hold": count_unheld(trace, found)}


class TracePage(ListPage):
    title = "Trace"
    empty = "It touched no segment."
    template_name = "tracing/trace.html"
    listing: Any = ShownSegments()

    def get(self, request: HttpRequest, **_: Any) -> HttpResponseBase:
        require(request.user, self.read_permission)
        if not request.GET.get("code"):
            return render(request, self.template_name, self.question())
        try:
            self.listing = type(self.listing)(find_trace(request.GET))
        except Invalid as refusal:
            context = self.question() | {"fault": refusal.faults[0].message}
            return render(request, self.template_name, context, status=refusal.status)
        with reading():
            return super().get(request)

    def question(self) -> Context:
        fleets = list(Fleet.objects.order_by("key").values_list("code", flat=True))
        return {"title": self.title, "kinds": TraceKind.values, "fleets": fleets, **_asked(self.request.GET)}

    def context(self) -> Context:
        return self.question() | _reach(self.listing.trace)


class TracedCouponsPage(TracePage):
    empty = "It touched no coupon, and none witnesses a mix under the touched pads."
    listing = TouchedCoupons()


def pads_export(request: HttpRequest) -> HttpResponseBase:
    require(request.user, May.READ)
    return export(request.GET.get("export", "csv"), "trace-pads", PAD_KEYS, pad_rows(find_trace(request.GET)))


class HoldForm(ReasonForm):
    seen = forms.CharField(widget=forms.HiddenInput)


class HoldPage(ActionPage):
    permission = May.RAISE_NONCONFORMANCES
    form_class = HoldForm
    template_name = "tracing/hold.html"

    def load(self) -> None:
        self.trace = find_trace(self.request.GET)
        self.title = f"Hold what {self.trace} touched"

    def get_context_data(self, **kwargs: Any) -> Context:
        context = _reach(self.trace) | _asked(self.request.GET)
        context["submit"] = f"Hold {context['to_hold']:,} segment{pluralize(context['to_hold'])}"
        return super().get_context_data(**kwargs | context)

    def act(self, values: FormValues) -> tuple[str, str]:
        done = hold_touched(trace=self.trace, **values, actor=self.actor)
        said = [f"Held {len(done['held']):,} segment{pluralize(done['held'])}."]
        if done["already_held"]:
            said.append(f"Already held: {len(done['already_held']):,}.")
        if done["scrapped"]:
            said.append(f"Scrapped, and so passed over: {len(done['scrapped']):,}.")
        return f"{reverse('trace')}?{_asked(self.request.GET)['kept_query']}", " ".join(said)
