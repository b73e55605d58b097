"""Every route that exists, found from the URL configuration, so that a new one is covered by itself."""

import inspect
import re
from dataclasses import dataclass

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve
from rest_framework.parsers import MultiPartParser

from process.ledger.jobs import head_number
from process.rules.roles import May, Role
from tests.factories import Api, make_user

WRITES = ("POST", "PUT", "PATCH", "DELETE")
OPEN = {"sign-in", "healthz"}
# Posts that any role may make, because they store no record. A new one must be named here.
ANYONES = re.compile(r"sign-in|sign-out|password|.*calculat.*|.*package-request")


@dataclass(frozen=True)
class Route:
    name: str
    path: str
    view: object

    @property
    def is_api(self):
        return self.path.startswith("/api/")

    @property
    def writes(self):
        if inspect.isclass(self.view):
            return [method for method in WRITES if hasattr(self.view, method.lower())]
        return ["POST"] if re.search(r"request\.(POST|FILES|body)", inspect.getsource(self.view)) else []


def walk(patterns, prefix="/"):
    for entry in patterns:
        path = prefix + re.sub(r"<[^>]+>", "1", str(entry.pattern))
        if isinstance(entry, URLResolver):
            yield from walk(entry.url_patterns, path)
        else:
            assert resolve(path).func is entry.callback, f"{path} does not lead to {entry}"
            yield Route(entry.name, path, getattr(entry.callback, "view_class", entry.callback))


@pytest.fixture
def routes(shipped):
    return list(walk(get_resolver().url_patterns))


def send(client, method, route):
    if method == "POST" and MultiPartParser in getattr(route.view, "parser_classes", ()):
        return client.post(route.path, {"note": ""})
    if route.is_api:
        return client.generic(method, route.path, "" if method in ("GET", "HEAD") else "{}", "application/json")
    return client.generic(method, route.path)


def test_the_walk_finds_pages_routes_and_writes(routes):
    found = {route.name: route for route in routes}
    assert {"sign-in", "healthz", "api-schema", "api-docs", "fleet-change"} <= set(found)
    assert found["api-fleets"].writes == ["POST"]
    assert "POST" in found["fleet-change"].writes


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer bt_unknown"}], ids=["nothing", "a wrong token"])
@pytest.mark.slow
def test_only_sign_in_and_healthz_answer_without_credentials(routes, headers):
    client, answered = Client(headers=headers), set()
    for route in routes:
        for method in ("GET", "HEAD", "OPTIONS", *WRITES):
            response = send(client, method, route)
            to_sign_in = response.status_code == 302 and response["Location"].startswith("/sign-in/")
            if not (response.status_code == 401 or to_sign_in):
                answered.add(route.name)
    assert answered == OPEN


def test_a_token_opens_no_page(routes, admin):
    client = Api(admin).client
    assert {
        route.name for route in routes if not route.is_api and send(client, "GET", route).status_code != 302
    } == OPEN


@pytest.mark.parametrize("role", Role)
def test_each_write_needs_its_role(routes, signed_in, role):
    user = make_user(role)
    clients = {True: Api(user).client, False: signed_in(user)}
    before, wrong = head_number(), []
    for route in routes:
        if ANYONES.fullmatch(route.name):
            continue
        permission = getattr(route.view, "permission", None)
        # An integrator only reads, whatever a route declares.
        refused = role is Role.INTEGRATOR or (permission is not None and role not in permission.roles)
        for method in route.writes if refused else ():
            if (status := send(clients[route.is_api], method, route).status_code) not in (403, 405):
                wrong.append(f"{method} {route.path} ({route.name}) gave {status}")
    assert wrong == []
    assert head_number() == before


def test_a_read_only_token_writes_nothing_whatever_its_roles(routes):
    client = Api(make_user(*Role), read_only=True).client
    writes = [(route, method) for route in routes if route.is_api for method in route.writes]
    allowed = [route.name for route, method in writes if send(client, method, route).status_code != 403]
    assert [name for name in allowed if not ANYONES.fullmatch(name)] == []


def test_what_is_for_admins_is_shown_to_nobody_else(routes, signed_in):
    client = signed_in(make_user(*(role for role in Role if role is not Role.ADMIN)))
    guarded = [route for route in routes if re.search(r"/(people|tokens|webhooks|status)/", route.path)]
    assert len(guarded) >= 10
    assert {route.path: 403 for route in guarded} == {
        route.path: send(client, "GET", route).status_code for route in guarded
    }


def test_a_signed_in_browser_cannot_be_made_to_write_from_another_site(routes):
    client = Client(enforce_csrf_checks=True)
    client.force_login(make_user(*Role))
    writes = [(route, method) for route in routes for method in route.writes]
    assert [route.name for route, method in writes if client.generic(method, route.path).status_code != 403] == []


@pytest.mark.parametrize(
    ("permission", "roles"),
    [
        (May.RECORD_STEPS, {"operator"}),
        (May.RECORD_MIXES, {"operator"}),
        (May.RECORD_COUPONS, {"operator", "engineer"}),
        (May.MANAGE_FLEETS, {"engineer"}),
        (May.MANAGE_RECIPES, {"engineer"}),
        (May.MANAGE_SUPPLIES, {"engineer"}),
        (May.GRANT_QUALIFICATIONS, {"quality"}),
        (May.GIVE_DISPOSITIONS, {"quality"}),
        (May.EXCLUDE_COUPONS, {"quality"}),
        (May.RELEASE_SEGMENTS, {"quality"}),
        (May.ADMINISTER, {"admin"}),
    ],
)
def test_permissions_belong_to_the_published_roles(permission, roles):
    assert set(permission.roles) == roles
