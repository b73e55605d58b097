"""People are asked about a strength that is ten times from its neighbours. Programs are asked from a hundred."""

import pytest

from process.coupons.models import Coupon
from tests.coupons import add_coupon, add_paper_coupons
from tests.process.imports.sending import confirm, send, upload
from tests.versions import publish_version

NEW = "/fleets/SECTOR/coupons/new"
BUTT = {"serial": "N", "load": "tensile", "geometry": "butt"}
TABLE = "serial,load,geometry,strength_mpa\nN,tensile,butt,141\n"


@pytest.fixture(autouse=True)
def neighbours(fleet, operator):
    """From 13.0 to 14.8 MPa."""
    add_paper_coupons(fleet, operator)


@pytest.mark.parametrize(("typed", "meant"), [("130", "13"), ("148", "14.8"), ("1.3", "13"), ("1.48", "14.8")])
def test_the_form_queries_any_neighbour_with_its_point_slipped(operator, signed_in, typed, meant):
    asked = signed_in(operator).post(NEW, BUTT | {"strength_mpa": typed})
    [message] = asked.context["form"].errors["strength_mpa"]
    assert f"Check the decimal point: is it {meant}?" in message


@pytest.mark.parametrize("typed", ["3", "70"])
def test_the_form_takes_a_coupon_that_is_only_weak_or_strong(operator, signed_in, typed):
    assert signed_in(operator).post(NEW, BUTT | {"strength_mpa": typed}).status_code == 302


def test_a_program_is_warned_by_a_dry_run_and_never_refused(api, operator):
    client = api(operator)
    dry = send(client, "coupons", TABLE, fleet="SECTOR", dry_run="true")
    assert (dry.status_code, len(dry.json()["warnings"])) == (200, 1)
    assert send(client, "coupons", TABLE, fleet="SECTOR").status_code == 201
    assert client.post("fleets/SECTOR/coupons/", BUTT | {"serial": "O", "strength_mpa": 1.4}).status_code == 201


def test_the_preview_imports_only_once_it_is_confirmed(operator, signed_in):
    portal = signed_in(operator)
    address = upload(portal, "coupons", TABLE, fleet="SECTOR")
    assert confirm(portal, address).status_code == 409
    confirm(portal, address, confirm_units="on")
    assert Coupon.objects.get(serial="N").strength_mpa == 141


def test_trial_coupons_are_no_neighbours(fleet, operator, signed_in):
    for number in range(9):
        add_coupon(fleet, operator, f"X{number}", 1.0, purpose="trial")
    assert signed_in(operator).post(NEW, BUTT | {"strength_mpa": "14"}).status_code == 302


def test_a_new_process_borrows_neighbours_only_until_it_has_its_own(fleet, operator, signed_in):
    publish_version(name="Silicone")
    portal, typed = signed_in(operator), BUTT | {"strength_mpa": "1.2"}
    assert portal.post(NEW, typed).status_code == 409
    add_coupon(fleet, operator, "FIRST", 1.1)
    assert portal.post(NEW, typed).status_code == 302
