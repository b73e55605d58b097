"""The menu on every page, and where each person starts."""

from functools import cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse

from process.rules.roles import May, Role, permissions_of
from process.web.shapes import Context

# A heading, and under it the label, URL name and permission of each page.
MENU = {
    "": [
        ("Today", "today", May.READ),
        ("Queue", "queue", May.READ),
        ("Fleets", "fleets", May.READ),
        ("Segments", "segments", May.READ),
    ],
    "Supplies": [
        ("Mixes", "mixes", May.READ),
        ("Lots", "lots", May.READ),
        ("Instruments", "instruments", May.READ),
        ("Labels", "labels", May.READ),
    ],
    "Quality": [
        ("Nonconformances", "nonconformances", May.READ),
        ("Releases", "releases", May.READ),
        ("Coupons", "coupons", May.READ),
        ("Qualifications", "qualifications", May.READ),
        ("Chart signals", "signals", May.READ),
        ("Trace", "trace", May.READ),
        ("Ledger", "ledger", May.READ),
    ],
    "More": [
        ("Recipes", "recipes", May.READ),
        ("Pad patterns", "pad-patterns", May.READ),
        ("Calculators", "calculators", May.READ),
        ("Imports", "imports", May.READ),
        ("Data packages", "packages", May.READ),
        ("API", "api-docs", May.READ),
        ("People", "people", May.ADMINISTER),
        ("Tokens", "tokens", May.ADMINISTER),
        ("Webhooks", "webhooks", May.ADMINISTER),
        ("Status", "status", May.ADMINISTER),
    ],
}


@cache
def _menu_addresses() -> frozenset[str]:
    addresses: set[str] = set()
    for pages in MENU.values():
        addresses.update(reverse(name) for _, name, _ in pages)
    return frozenset(addresses)


@cache
def _frame(granted: frozenset[May], here: str) -> Context:
    """What surrounds every page. It is rendered once for each set of roles, or it would be a third of a list's time."""
    menu = []
    for heading, pages in MENU.items():
        links = [(label, reverse(name)) for label, name, needs in pages if needs in granted]
        menu.append((heading, links))
    return {
        "may": {permission.name: permission in granted for permission in May},
        "menu": render_to_string("menu.html", {"menu": menu, "here": here}),
        "assets": render_to_string("assets.html"),
    }


def context(request: HttpRequest) -> Context:
    """What `base.html` needs, and `may`, by which a template shows a button: `{% if may.RECORD_STEPS %}`."""
    granted = permissions_of(request.user)
    return _frame(granted, request.path if request.path in _menu_addresses() else "")


def home(request: HttpRequest) -> HttpResponse:
    """Send someone who is only an operator to the queue, and everyone else to Today."""
    only_operator = getattr(request.user, "roles", None) == [Role.OPERATOR]
    return redirect("queue" if only_operator else "today")
