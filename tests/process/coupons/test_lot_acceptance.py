import json

import pytest

from process.coupons.models import Coupon
from tests.coupons import add_coupon, add_paper_coupons, make_mix
from tests.pages import elements, rows, text
from tests.process.imports.sending import upload

PAGE = "/fleets/SECTOR/coupons/lot-acceptance/new?lot=NEW"
BUTT = {"mix": "M-NEW", "load": "tensile", "geometry": "butt"}


@pytest.fixture
def portal(fleet, engineer, operator, signed_in):
    make_mix(engineer, operator, "M-NEW", lot="NEW")
    return signed_in(operator)


def test_several_strengths_are_stored_at_once_and_named_after_their_mix(portal):
    typed = {"strength_mpa.1": "14,5", "strength_mpa.3": "13", "serial.3": "M-NEW-T1", "strength_mpa.4": "12"}
    page = portal.post(PAGE, BUTT | typed | {"failure_mode.4": "mixed"}, follow=True)
    assert list(Coupon.objects.order_by("pk").values_list("serial", "strength_mpa", "failure_mode", "purpose")) == [
        ("M-NEW-T2", 14.5, None, "lot_acceptance"),
        ("M-NEW-T1", 13, None, "lot_acceptance"),
        ("M-NEW-T3", 12, "mixed", "lot_acceptance"),
    ]
    assert len(rows(page, "[aria-label=Coupons]")) == 3


@pytest.mark.parametrize(
    ("typed", "box"),
    [
        ({}, "strength_mpa.1"),
        ({"strength_mpa.1": "14", "failure_mode.2": "cohesive"}, "strength_mpa.2"),
        ({"strength_mpa.1": "14", "strength_mpa.5": "-1"}, "strength_mpa.5"),
        ({"strength_mpa.2": "14", "serial.2": "T1"}, "serial.2"),
        ({"strength_mpa.1": "14", "strength_mpa.2": "141"}, "strength_mpa.2"),
        ({"strength_mpa.1": "14", "mix": "M-OTHER"}, "mix"),
    ],
)
def test_a_fault_stands_at_its_box_and_nothing_is_stored(portal, fleet, engineer, operator, typed, box):
    make_mix(engineer, operator, "M-OTHER")
    add_paper_coupons(fleet, operator)
    assert list(portal.post(PAGE, BUTT | typed).context["form"].errors) == [box]
    assert not Coupon.objects.filter(purpose="lot_acceptance").exists()


def test_a_queried_strength_is_stored_once_it_is_confirmed(portal, fleet, operator):
    add_paper_coupons(fleet, operator)
    typed = BUTT | {"strength_mpa.1": "1.4"}
    assert elements(portal.post(PAGE, typed), "[name=confirm_units]")
    assert portal.post(PAGE, typed | {"confirm_units": "on"}).status_code == 302


def test_a_lot_with_no_mix_leads_to_a_new_one(shop, signed_in):
    portal = signed_in(shop.operator)
    page = portal.get("/fleets/SECTOR/coupons/lot-acceptance/new?lot=ad-1")
    assert not elements(page, "#lot-coupons")
    assert elements(page, "#lot-choice a")[0]["href"] == "/mixes/new?lot=AD-1"
    assert portal.get("/fleets/SECTOR/coupons/lot-acceptance/new?lot=HF-1").status_code == 400


def test_forms_suggest_lot_acceptance_only_for_a_lot_that_has_bonded_no_pad(shop, portal):
    shop.run("S-1", before="cure")
    used = shop.mix().code
    assert json.loads(text(portal.get("/fleets/SECTOR/coupons/new"), "#new-lots")) == [["m-new", "NEW"]]
    assert elements(portal.get("/mixes/M-NEW/coupons/new"), "#new-lot")
    assert not elements(portal.get(f"/mixes/{used}/coupons/new"), "#new-lot")

    def warnings(mix, **typed):
        table = f"serial,load,geometry,strength_mpa,mix\nA,tensile,butt,14,{mix}\n"
        return portal.post(upload(portal, "coupons", table, fleet="SECTOR"), typed).context["preview"].warnings

    assert [warning[:26] for warning in warnings("M-NEW")] == ["Lot NEW has bonded no pad "]
    assert warnings("M-NEW", purpose="witness") == warnings(used) == []


def test_witnesses_are_registered_with_a_purpose(portal, fleet, operator):
    portal.post("/mixes/M-NEW/coupons/new", BUTT | {"fleet": "SECTOR", "count": 1, "purpose": "lot_acceptance"})
    assert add_coupon(fleet, operator, "M-NEW-T1", 14).purpose == "lot_acceptance"
