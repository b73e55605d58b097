"""The pages that show a fleet's limits, as they are and as they were."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from analytics.limits.coupon_flags import unreviewed_by_fleet
from analytics.limits.criteria import criteria_of
from analytics.limits.current import freshness
from analytics.limits.documents import FleetGlassDocument, StrengthSettingsDocument
from analytics.limits.figures import history_figure, population_panels
from analytics.limits.limit_moves import find_limit_moves, recent_snapshots, with_withheld
from analytics.limits.listings import SnapshotCoupons, Snapshots, find_snapshot
from analytics.limits.mix_figure import mix_panel
from analytics.limits.models import CouponFlag, Snapshot
from analytics.limits.open_doubts import count_doubts, doubt_rows
from analytics.limits.shown_limits import ShownProcess, is_glass_in_doubt, why_not_enough
from process.fleets.views import find_fleet
from process.rules.inputs import fold
from process.travelers.flags import open_flags
from process.web.lists import ListPage
from process.web.shapes import Context

# More would push the picture off the second screen.
DOUBT_ROWS_SHOWN = 4
OUTLIERS_SHOWN = 10
MOVES_SHOWN = 10

# Given a snapshot and its `_snapshot_context`, what else one page shows.
MoreContext = Callable[[Snapshot, Context], Context]


def strength_page(request: HttpRequest, code: str) -> HttpResponse:
    """The answer: a fleet's verdict, its open doubts, its margins, and its coupons by mix."""
    return _live_page(request, code, "Strength", "limits/strength.html", _strength_context)


def methods_page(request: HttpRequest, code: str) -> HttpResponse:
    """What is behind the answer: the glass, each population's methods, checks and plots, and the limit's history."""
    return _live_page(request, code, "Methods", "limits/methods.html", _methods_context)


def _live_page(request: HttpRequest, code: str, title: str, body: str, more: MoreContext) -> HttpResponse:
    """A page of the newest limits. Once open, it asks again with what it has `seen`, and is sent its `body` if new."""
    fleet = find_fleet(code)
    number, stale = freshness(fleet)
    under_review = open_flags(fleet).values("release__traveler").distinct().count()
    state = f"{number}-{stale:d}-{under_review}"
    seen = request.GET.get("seen") if request.headers.get("HX-Request") else None
    if seen == state:
        return HttpResponse(status=204)

    process = request.GET.get("process", "")
    context: Context = {
        "title": title,
        "body": body,
        "fleet": fleet,
        "stale": stale,
        "is_current": not stale,
        "under_review": under_review,
        "poll_query": urlencode({"seen": state, "process": process}),
    }
    if number:
        snapshot = find_snapshot(fleet, number)
        context |= _snapshot_context(snapshot, process)
        context |= more(snapshot, context)
    return render(request, "limits/live.html" if seen else "limits/live_page.html", context)


def _snapshot_context(snapshot: Snapshot, process: str) -> Context:
    limits = snapshot.read()
    shown = ShownProcess.of(limits, process)
    return {
        "snapshot": snapshot,
        "limits": limits,
        "shown": shown,
        "glass_in_doubt": is_glass_in_doubt(limits),
        "shortfalls": why_not_enough(limits),
        "open_doubts": [doubt for doubt in limits["doubts"] if doubt["open"]],
        "answered_doubts": [doubt for doubt in limits["doubts"] if not doubt["open"]],
        "caution_count": sum(len(load["cautions"]) for load in shown.loads),
    }


def _strength_context(snapshot: Snapshot, context: Context) -> Context:
    fleet, limits = snapshot.fleet, context["limits"]
    rows = doubt_rows(limits["doubts"])
    outliers = unreviewed_by_fleet({fleet.pk: limits})[fleet.pk][CouponFlag.OUTLIER]
    first_outliers = fleet.coupons.filter(key__in=[fold(serial) for serial in outliers[:OUTLIERS_SHOWN]])
    return {
        "doubt_rows": rows[:DOUBT_ROWS_SHOWN],
        "folded_doubt_rows": rows[DOUBT_ROWS_SHOWN:],
        "folded_doubt_count": count_doubts(rows[DOUBT_ROWS_SHOWN:]),
        "picture": mix_panel(snapshot, context["shown"].name),
        "outlier_count": len(outliers),
        "outliers": first_outliers.order_by("pk"),
    }


def _methods_context(snapshot: Snapshot, context: Context) -> Context:
    fleet = snapshot.fleet
    snapshots = recent_snapshots(fleet, snapshot.number)
    moves = with_withheld(fleet, find_limit_moves(snapshots)[:MOVES_SHOWN])
    history = history_figure(fleet.code, snapshots) if moves else None
    return {**_workings_context(snapshot, context), "moves": moves, "history": history}


def _workings_context(snapshot: Snapshot, context: Context) -> Context:
    """Each population with its plots, and the way to the glass calculator."""
    limits, shown = context["limits"], context["shown"]
    panels = population_panels(snapshot, shown.name)
    populations = [{**each, "panels": panels[each["load"], each["geometry"]]} for each in shown.populations]
    glass_query = _glass_query(limits["glass"], limits["settings"]) if limits["glass"] else ""
    return {"populations": populations, "glass_query": glass_query}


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


def snapshot_page(request: HttpRequest, code: str, number: int) -> HttpResponse:
    """One snapshot as it was computed, with its settings and its hash."""
    fleet = find_fleet(code)
    snapshot = find_snapshot(fleet, number)
    newest, stale = freshness(fleet)
    context = _snapshot_context(snapshot, request.GET.get("process", ""))
    context |= _workings_context(snapshot, context)
    context |= {
        "title": f"Snapshot {number}",
        "fleet": fleet,
        "is_current": number == newest and not stale,
        "criteria": criteria_of(fleet, snapshot.settings_version),
        "picture": mix_panel(snapshot, context["shown"].name),
    }
    return render(request, "limits/snapshot.html", context)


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
