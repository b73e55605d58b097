"""The pages that show a fleet's limits: as they are, as they were, and as they might be."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from analytics.limits.coupon_flags import flagged_serials
from analytics.limits.criteria import criteria_of
from analytics.limits.current import freshness
from analytics.limits.documents import FleetGlassDocument, StrengthSettingsDocument
from analytics.limits.figures import history_figure, population_panels
from analytics.limits.limit_moves import find_limit_moves, recent_snapshots
from analytics.limits.listings import SnapshotCoupons, Snapshots, find_snapshot
from analytics.limits.models import Snapshot
from analytics.limits.questions import StrengthQuestion
from process.fleets.models import Fleet
from process.fleets.views import find_fleet
from process.rules.errors import Refusal
from process.supplies.models import Lot
from process.web.forms import show_refusal
from process.web.lists import ListPage
from process.web.shapes import Context

COUPONS_SHOWN = 15
MOVES_SHOWN = 10
LOTS_SHOWN = 10


def strength_page(request: HttpRequest, code: str) -> HttpResponse:
    """A fleet's newest limits. An open page asks again with what it has `seen`, and is sent only what has changed."""
    fleet = find_fleet(code)
    number, stale = freshness(fleet)
    context: Context = {"title": "Strength", "fleet": fleet, "stale": stale, "seen": _seen_token(number, stale)}
    seen = request.GET.get("seen") if request.headers.get("HX-Request") else None
    if seen == _seen_token(number, stale):
        return HttpResponse(status=204)
    if seen == _seen_token(number, not stale):
        return render(request, "limits/freshness.html", context)
    if number:
        context |= _snapshot_context(find_snapshot(fleet, number))
        context |= _history_context(fleet, number)
    context["coupons"] = fleet.coupons.select_related("mix").order_by("-pk")[:COUPONS_SHOWN]
    return render(request, "limits/live.html" if seen else "limits/strength.html", context)


def _seen_token(snapshot_number: int, stale: bool) -> str:
    return f"{snapshot_number}-{stale:d}"


def _snapshot_context(snapshot: Snapshot) -> Context:
    limits = snapshot.read()
    panels = population_panels(snapshot)
    populations = [{**each, "panels": panels[each["load"], each["geometry"]]} for each in limits["populations"]]
    context = {
        "snapshot": snapshot,
        "limits": {**limits, "populations": populations},
        "has_cautions": any(load["cautions"] for load in limits["loads"]),
        "has_flags": any(flagged_serials(limits).values()),
    }
    if limits["glass"] and limits["settings"]:
        context["glass_query"] = _glass_query(limits["glass"], limits["settings"])
    return context


def _glass_query(glass: FleetGlassDocument, settings: StrengthSettingsDocument) -> str:
    """The query that opens the glass calculator on the fleet's own glass."""
    inputs = {
        "material": settings["glass_material"],
        "surface": settings["glass_surface"],
        "medium": settings["glass_medium"],
        "strength_mpa": settings["glass_strength_mpa"],
        "weibull_modulus": settings["glass_weibull_modulus"],
        "corrosion_constant": settings["glass_corrosion_constant"],
        "failure_probability": settings["failure_probability"],
        "years": settings["service_years"],
        "area_mm2": f"{glass['area_mm2']:.8g}",
    }
    return urlencode({name: value for name, value in inputs.items() if value is not None})


def _history_context(fleet: Fleet, newest: int) -> Context:
    snapshots = recent_snapshots(fleet, newest)
    moves = find_limit_moves(snapshots)
    return {"moves": moves[:MOVES_SHOWN], "history": history_figure(fleet.code, snapshots) if moves else None}


def snapshot_page(request: HttpRequest, code: str, number: int) -> HttpResponse:
    """One snapshot as it was computed, with its settings and its hash."""
    fleet = find_fleet(code)
    snapshot = find_snapshot(fleet, number)
    newest, stale = freshness(fleet)
    context = {
        "title": f"Snapshot {number}",
        "fleet": fleet,
        "is_current": number == newest and not stale,
        "criteria": criteria_of(fleet, snapshot.settings_version),
    }
    return render(request, "limits/snapshot.html", context | _snapshot_context(snapshot))


class _SnapshotListPage(ListPage):
    """The base of a list about snapshots, under their fleet's tabs."""

    template_name = "limits/list.html"

    def get(self, request: HttpRequest, **address: Any) -> HttpResponseBase:
        self.fleet = find_fleet(address["code"])
        return super().get(request)

    def context(self) -> Context:
        return {"fleet": self.fleet, "number": self.kwargs.get("number")}


class SnapshotsPage(_SnapshotListPage):
    """The history of a fleet's limits."""

    listing = Snapshots()
    title = "Snapshots"
    empty = "No snapshot yet. The first is being computed."

    def rows(self) -> QuerySet[Any]:
        return self.fleet.snapshots.all()


class SnapshotCouponsPage(_SnapshotListPage):
    """The tested coupons as they stood for one snapshot."""

    listing = SnapshotCoupons()
    title = "Coupons"
    empty = "No coupon had been tested."

    def rows(self) -> QuerySet[Any]:
        return SnapshotCoupons.of(find_snapshot(self.fleet, self.kwargs["number"]))


def question_page(question: StrengthQuestion) -> Callable[[HttpRequest, str], HttpResponse]:
    """The view of a question's page, whose form keeps its inputs in the address."""
    needs_input = any(field.required for field in question.form_class.base_fields.values())

    def page(request: HttpRequest, code: str) -> HttpResponse:
        fleet = find_fleet(code)
        is_asked = bool(request.GET) or not needs_input
        form = question.form_class(request.GET if is_asked else None)
        context = {
            "title": question.title,
            "intro": question.summary,
            "fleet": fleet,
            "form": form,
            "shown": question.answer_template,
        }
        if "lot" in form.fields:
            lots = Lot.objects.filter(pk__in=fleet.coupons.values("mix__lot")).order_by("-pk")
            context["lots"] = lots.values_list("code", flat=True)[:LOTS_SHOWN]
        if form.is_valid():
            try:
                context["answer"] = question.answer(fleet, **form.cleaned_data)
            except Refusal as refusal:
                show_refusal(form, refusal)
        return render(request, "limits/question.html", context, status=400 if form.errors else 200)

    return page
