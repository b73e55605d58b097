import json
from datetime import UTC, datetime

import pytest

from process.attachments.services import attach
from process.coupons.models import Coupon
from tests.coupons import add_coupon, add_paper_coupons
from tests.pages import elements, rows, text

NEW = "/fleets/SECTOR/coupons/new"
BUTT = {"load": "tensile", "geometry": "butt"}


def test_a_decimal_comma_is_a_decimal_and_the_next_form_keeps_the_population(fleet, operator, signed_in):
    answer = signed_in(operator).post(
        NEW, {"serial": "A", **BUTT, "strength_mpa": "1,15", "measured_bondline_mm": ".25"}
    )
    coupon = Coupon.objects.get()
    assert (coupon.strength_mpa, coupon.measurements) == (1.15, {"bondline_mm": 0.25})
    assert answer.url == f"{NEW}?load=tensile&geometry=butt"


@pytest.mark.parametrize("typed", ["nan", "-3"])
def test_a_bad_strength_keeps_what_was_typed(fleet, operator, signed_in, typed):
    answer = signed_in(operator).post(NEW, {"serial": "A", **BUTT, "strength_mpa": typed})
    assert (answer.status_code, list(answer.context["form"].errors)) == (400, ["strength_mpa"])
    assert elements(answer, "[name=strength_mpa]")[0]["value"] == typed
    assert not Coupon.objects.exists()


@pytest.mark.parametrize(
    ("serial", "strength", "box"), [("N", "13200", "confirm_units"), ("T1", "12", "reason")], ids=["slip", "differs"]
)
def test_the_form_asks_and_then_stores(fleet, operator, signed_in, serial, strength, box):
    add_paper_coupons(fleet, operator)
    client, form = signed_in(operator), {"serial": serial, **BUTT, "strength_mpa": strength}
    empty = client.get(NEW)
    assert (text(empty, "main form h2"), elements(empty, f"[name={box}]")) == ("Enter a coupon", [])
    asked = client.post(NEW, form)
    assert asked.status_code == 409
    assert len(elements(asked, f"main form [name={box}]")) == 1
    client.post(NEW, {**form, box: "on"})
    assert Coupon.objects.get(serial=serial).strength_mpa == float(strength)


def test_a_load_in_kilonewtons_is_queried_where_it_was_typed(fleet, operator, signed_in):
    add_paper_coupons(fleet, operator)
    asked = signed_in(operator).post(NEW, {"serial": "N", **BUTT, "peak_load_n": "7.1", "area_mm2": "500"})
    assert (asked.status_code, list(asked.context["form"].errors)) == (409, ["peak_load_n"])


def test_the_correction_form_changes_only_what_was_retyped(fleet, operator, signed_in):
    at = datetime(2026, 1, 2, 3, 4, 5, tzinfo=UTC)
    more = {"failure_mode": "fixture", "tested_at": at, "measurements": {"own_key": 1, "bondline_mm": 0.25}}
    add_coupon(fleet, operator, "A", peak_load_n=7000, area_mm2=500, **more)
    client, address = signed_in(operator), "/fleets/SECTOR/coupons/A/result/"
    shown = {field.name: field.value() or "" for field in client.get(address).context["form"]}
    retyped = {"peak_load_n": "7010", "failure_mode": "", "measured_bondline_mm": "", "reason": "Misread"}
    page = client.post(address, {**shown, **retyped}, follow=True)
    coupon = Coupon.objects.get()
    assert (coupon.strength_mpa, coupon.failure_mode, coupon.tested_at) == (14.02, None, at)
    assert coupon.measurements == {"own_key": 1}
    assert text(page, "main .figure") == "14.02 MPa"
    history = [(what.split(",")[0], reason) for _, _, what, reason in rows(page, "[aria-label=History]")]
    assert history == [("14.02 MPa", "Misread"), ("14 MPa", ""), ("Registered", "")]


def test_a_raw_file_that_is_a_force_curve_is_plotted(fleet, operator, signed_in):
    coupon = add_coupon(fleet, operator, "A", 14)
    lines = "".join(f"{step / 100},{step * 70 if step <= 100 else 5}\n" for step in range(110))
    attach(
        subject=coupon, fleet=fleet, name="a.csv", content=f"Extension (mm),Force (N)\n{lines}".encode(), actor=operator
    )
    attach(subject=coupon, fleet=fleet, name="note.txt", content=b"Pulled slowly.", actor=operator)
    page = signed_in(operator).get("/fleets/SECTOR/coupons/a/")
    assert page.context["curve"].peak_load_n == 7000
    [plot] = elements(page, "figure.plot")
    [line] = json.loads(plot["data-figure"])["data"]
    assert (line["name"], max(line["y"])) == ("a.csv", 7000)


def test_the_lists_show_and_export_coupons(fleet, operator, signed_in):
    add_coupon(fleet, operator, "A", 14, failure_mode="glass_fracture")
    add_coupon(fleet, operator, "B", 14, failure_mode="cohesive")
    client = signed_in(operator)
    for address in ("/coupons/", "/fleets/SECTOR/coupons/"):
        links = elements(client.get(address, {"fault": "true"}), "#list-rows td:first-child a")
        assert [link["href"] for link in links] == ["/fleets/SECTOR/coupons/A/"]
        assert b"A,SECTOR,tested,tensile,butt,14" in b"".join(client.get(address, {"export": "csv"}))
