from datetime import timedelta

import pytest

from analytics.control.drivers import strength_drivers
from analytics.control.fields import strength_fields
from process.quality.services import raise_nonconformance
from process.supplies.services import add_lot
from tests.coupons import add_coupon, add_paper_coupons
from tests.pages import elements, text, texts
from tests.shop import LATER

PADS = [f"A{n:02}" for n in range(1, 28)]


def values(fleet, key):
    [population] = strength_drivers(fleet)
    return next(driver.values for driver in population.drivers if driver.factor.key == key)


def test_a_weak_lot_is_named_first_with_a_link_to_its_trace(shop, api, signed_in):
    add_lot(code="AD/2", material="adhesive", expires_on=LATER, actor=shop.engineer)
    for number, strength in enumerate([14.0, 14.2, 13.8, 14.0, 11.0, 11.2, 10.8]):
        mix = shop.mix(lot="AD-1" if strength > 12 else "AD/2")
        add_coupon(shop.fleet, shop.engineer, f"T{number}", strength, mix=mix.code)
    [population] = api(shop.engineer).get("fleets/SECTOR/drivers/").json()["populations"]
    lot = population["factors"][0]
    assert (lot["factor"], lot["verdict"], lot["group"]) == ("adhesive-lot", "clear", "AD/2")
    # Student's two-sample interval: t(0.975, 5) = 2.5706, with a pooled variance of 0.16 / 5.
    reach = 2.5706 * (0.032 * (1 / 4 + 1 / 3)) ** 0.5
    assert (lot["effect_mpa"], lot["low_mpa"], lot["high_mpa"]) == pytest.approx((-3, -3 - reach, -3 + reach), 1e-4)
    asked = {"mix-operator", "mix_age_minutes", "room_humidity_pct", "bondline_mm", "primer_thickness_um"}
    assert asked | {"effective_depth_um"} <= {factor["factor"] for factor in population["factors"]}
    page = signed_in(shop.engineer).get("/fleets/SECTOR/drivers/")
    assert text(page, "main .notice.error strong").startswith("Adhesive lot AD/2 is 3 MPa weaker than the others (")
    assert text(page, "main .notice.error a") == "Trace AD/2"
    assert elements(page, "main .notice.error a")[0]["href"] == "/trace/?kind=lot&code=AD/2"
    assert text(page, "#factor h2") == "Adhesive lot"


def test_trial_and_aged_coupons_are_in_neither_drivers_nor_charts_nor_a_pads_witnesses(shop, api):
    [mix] = [record.mix for record in shop.run("S-1").records if record.mix]
    for purpose in ("witness", "trial", "aged"):
        add_coupon(shop.fleet, shop.engineer, purpose, 14, mix=mix, purpose=purpose)
    add_coupon(shop.fleet, shop.engineer, "S1", 12, load="shear", purpose="trial")
    assert [population.serials for population in strength_drivers(shop.fleet)] == [["witness"]]
    assert list(strength_fields(shop.fleet)) == ["strength-tensile-butt"]
    traced = api(shop.engineer).get("trace/coupons/", kind="lot", code="HF-1").json()["results"]
    assert [coupon["serial"] for coupon in traced] == ["witness"]


def test_with_few_mixes_the_page_says_that_it_cannot_tell(shop, signed_in):
    client = signed_in(shop.engineer)
    assert text(client.get("/fleets/SECTOR/drivers/"), "main .empty").startswith("No tested coupon yet")
    add_paper_coupons(shop.fleet, shop.engineer, mix=shop.mix().code)
    assert texts(client.get("/fleets/SECTOR/drivers/"), "main .notice strong") == ["Too few mixes to tell."]


def test_a_coupons_own_measurement_comes_before_that_of_its_mixs_pads(shop):
    shop.run("S-1")
    add_coupon(shop.fleet, shop.engineer, "T1", 14.0, mix="M-1", measurements={"bondline_mm": 0.21, "void_pct": 2})
    add_coupon(shop.fleet, shop.engineer, "T2", 14.0, mix="M-1")
    add_coupon(shop.fleet, shop.engineer, "T3", 14.0)
    assert values(shop.fleet, "bondline_mm") == [0.21, pytest.approx(0.28), None]
    assert values(shop.fleet, "void_pct") == [2, None, None]
    assert values(shop.fleet, "mix_age_minutes") == [30, 30, None]


def test_each_mix_of_a_segment_takes_the_values_of_its_own_pads(shop):
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond", only=PADS[:2], values={"room_humidity_pct": 30.0})
    older = shop.mix(mixed_at=shop.clock - timedelta(minutes=20)).code
    shop.record("S-1", "bond", only=PADS[2:], values={"room_humidity_pct": 50.0}, mix=older)
    shop.record("S-1", "cure")
    shop.record(
        "S-1",
        "inspect",
        at_pads={"A01": {"bondline_mm": 0.27}, "A02": {"bondline_mm": 0.29}, "A03": {"bondline_mm": 0.3}},
    )
    for number in (1, 2):
        add_coupon(shop.fleet, shop.engineer, f"T{number}", 14.0, mix=f"M-{number}")
    assert values(shop.fleet, "room_humidity_pct") == pytest.approx([30, 50])
    assert values(shop.fleet, "mix_age_minutes") == pytest.approx([30, 50])
    assert values(shop.fleet, "bondline_mm") == pytest.approx([0.28, 0.2808])
    held = raise_nonconformance(segment="S-1", description="Void", pads=["A01"], actor=shop.quality)
    shop.dispose(held.pk, "rework", step="clean")
    shop.run("S-1")
    assert values(shop.fleet, "bondline_mm") == pytest.approx([0.29, 0.2808])
