"""Fixtures that every test may ask for. People are named for their role, and each can sign in with `PASSWORD`."""

import pytest

from tests.factories import Api, make_fleet, make_user
from tests.shop import Shop

pytest_plugins = [
    "tests.fixtures.selection",
    "tests.fixtures.servers",
    "tests.fixtures.browser",
    "tests.fixtures.shipped",
    "tests.programme",
]


def _person(role):
    @pytest.fixture(name=role)
    def person(shipped):
        return make_user(role)

    return person


operator, engineer, quality, integrator, admin = map(
    _person, ["operator", "engineer", "quality", "integrator", "admin"]
)


@pytest.fixture
def api(shipped):
    """`api(user).post("fleets/", {...})`, with a real token. Further arguments limit the token."""
    return Api


@pytest.fixture
def signed_in(shipped):
    """`signed_in(user).get("/fleets/")`."""
    from django.test import Client

    def client_of(user):
        client = Client()
        client.force_login(user)
        return client

    return client_of


@pytest.fixture
def fleet(engineer):
    """SECTOR: 82 installed segments of 27 pads."""
    return make_fleet(engineer)


@pytest.fixture
def shop(fleet, operator, engineer, quality):
    """With segment S-1 of SECTOR started."""
    opened = Shop(fleet, operator, engineer, quality)
    opened.start("S-1")
    return opened
