import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.safestring import mark_safe

from process.fleets.models import Fleet
from process.lookup.kinds import LABELLED_KINDS, ThingKind
from process.lookup.labels import MOST_LABELS, find_labels, labelled_kind, qr_svg
from process.lookup.search import QUERY_LENGTH, search
from process.quality.models import Nonconformance
from process.rules.inputs import clean_text, fold
from process.rules.roles import May, require
from process.web.listing import LARGEST_OFFSET, whole_parameter


def search_page(request: HttpRequest) -> HttpResponse:
    """The search box's results. A code that one thing has opens it; where several share it, the person chooses."""
    require(request.user, May.READ)
    text = request.GET.get("q", "").strip()
    found = search(text, stop_at_one=True)
    if len(found.exact) == 1:
        return redirect(found.exact[0].page)
    number = re.fullmatch(r"nc-([0-9]{1,18})", fold(text))
    if number and not found.exact and Nonconformance.objects.filter(pk=number[1]).exists():
        return redirect("nonconformance", int(number[1]))
    return render(request, "lookup/search.html", {"title": "Search", "text": text, "found": found})


def labels_page(request: HttpRequest) -> HttpResponse:
    """The labels of the codes that are given, or else a list to choose them from."""
    require(request.user, May.READ)
    kind = labelled_kind(request.GET.get("kind", "segment"))
    fleet = request.GET.get("fleet")
    fleet_keys = [fold(fleet)] if kind.fleet and fleet else None
    if "code" in request.GET:
        return _labels_to_print(request, kind, fleet_keys)
    return _labels_to_choose(request, kind, fleet_keys)


def _labels_to_print(request: HttpRequest, kind: ThingKind, fleet_keys: list[str] | None) -> HttpResponse:
    things = find_labels(kind, request.GET.getlist("code"), fleet_keys)
    context = {
        "title": "Labels",
        "kind": kind,
        "labels": [(thing, mark_safe(qr_svg(thing.code))) for thing in things],
        "roll": request.GET.get("paper") == "roll",
    }
    return render(request, "lookup/labels.html", context)


def _labels_to_choose(request: HttpRequest, kind: ThingKind, fleet_keys: list[str] | None) -> HttpResponse:
    query = request.GET
    offset = whole_parameter(query, "offset", 0, least=0, most=LARGEST_OFFSET)
    part = fold(clean_text(query.get("q", ""), "q", limit=QUERY_LENGTH))
    rows = list(kind.rows(fleet_keys).filter(key__contains=part)[offset : offset + MOST_LABELS + 1])
    context = {
        "title": "Choose labels",
        "kind": kind,
        "kinds": LABELLED_KINDS.values(),
        "fleets": Fleet.objects.order_by("key") if kind.fleet else (),
        "fleet_key": fleet_keys[0] if fleet_keys else None,
        "things": [kind.thing(row) for row in rows[:MOST_LABELS]],
        "older": offset + MOST_LABELS if len(rows) > MOST_LABELS else None,
    }
    return render(request, "lookup/choose.html", context)
