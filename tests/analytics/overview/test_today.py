from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from analytics.limits.services import set_criteria
from analytics.releases.checklist import release_checklist
from process.ledger.jobs import run_all
from process.qualifications.services import grant_qualification
from process.rules.errors import Conflict
from process.supplies.services import add_instrument
from process.travelers.history import load_history
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet, make_lot, make_user
from tests.pages import elements, text, texts
from tests.shop import Shop


@pytest.fixture
def today(api, integrator):
    """By kind, the subjects of the matters."""

    def subjects(client=None, **query):
        groups = (client or api(integrator)).get("today/", **query).json()["groups"]
        return {group["kind"]: [matter["subject"] for matter in group["matters"]] for group in groups}

    return subjects


def with_margin(shop, stress_mpa=0.1):
    set_criteria(fleet=shop.fleet, tensile_stress_mpa=stress_mpa, reason="Design", actor=shop.engineer)
    run_all()


def hold(shop, api, serial, description="Scratch"):
    return api(shop.quality).post("nonconformances/", {"segment": serial, "description": description}).json()["id"]


def test_a_new_site_is_led_step_by_step_to_its_first_record(engineer, signed_in, api):
    def open_steps():
        steps = api(engineer).get("today/").json()["first_steps"]
        return {step["key"]: step["missing"] for step in steps if not step["done"]}

    assert open_steps() == {
        "people": ["operator", "quality"],
        "qualifications": ["etch", "bond"],
        "lots": ["etchant", "primer", "adhesive"],
        "instruments": ["tracker", "cmm"],
        **{key: [] for key in ("fleet", "segments", "record")},
    }
    page = signed_in(engineer).get("/", follow=True)
    assert text(page, ".answer") == "Setting up is not finished. Next: add people."
    links = [link["href"] for link in elements(page, "#first-steps a")]
    assert ("/lots/new" in links, "/people/new" in links) == (True, False)
    assert text(page, "#first-steps li:first-child small") == "Needs the admin role"
    shop = Shop(make_fleet(engineer), make_user("operator"), engineer, make_user("quality"))
    assert list(open_steps()) == ["segments", "record"]
    shop.record(shop.start(), "mask")
    assert open_steps() == {}
    assert text(signed_in(engineer).get("/today/"), ".answer") == "Nothing needs you today."


def test_a_first_record_does_not_hide_what_the_next_step_lacks(fleet, engineer, operator, api):
    api(engineer).post("segments/", {"serial": "S-1", "fleet": fleet.code, "final_grit_um": 9})
    pads = [{"pad": "A01", "values": {"mask_hole_diameter_mm": 36}}]
    api(operator).post("segments/S-1/steps/mask/", {"values": {"ppe_and_venting_checked": True}, "pads": pads})
    done = {step["key"]: step["done"] for step in api(engineer).get("today/").json()["first_steps"]}
    assert (done["record"], done["qualifications"], done["lots"]) == (True, False, False)


def test_alerts_of_the_limits_lead_the_page(shop, today, signed_in):
    add_paper_coupons(shop.fleet, shop.engineer)
    for number in range(12):
        add_coupon(shop.fleet, shop.engineer, f"M{number}", 13.5 + number / 10)
    add_coupon(shop.fleet, shop.engineer, "ODD", 17.9)
    add_coupon(shop.fleet, shop.engineer, "PEELED", 14, failure_mode="glass_interface")
    with_margin(shop, 10)
    found = today()
    assert (found["margin_negative"], found["outlier"], found["process_fault"]) == (["SECTOR"], ["ODD"], ["PEELED"])
    page = signed_in(shop.engineer).get("/today/")
    assert text(page, ".answer p") == "Act on 1 negative margin, 1 doubt to answer and 1 process fault."
    assert [link["href"] for link in elements(page, "#outlier li a")] == ["/fleets/SECTOR/coupons/ODD/"]


def test_holds_show_oldest_first_until_they_have_a_disposition(shop, api, today, signed_in):
    ids = [hold(shop, api, shop.start(f"H-{number}").serial, "<b>Scratch</b>") for number in range(7)]
    shop.dispose(ids[0], "use_as_is")
    assert today() == {"hold": [f"H-{number}" for number in range(1, 6)]}
    assert len(today(kind="hold")["hold"]) == 6
    client = signed_in(shop.engineer)
    page = client.get("/today/")
    assert text(page, ".answer p") == "Act on 6 holds."
    assert [link["href"] for link in elements(page, "#hold h2 a")] == ["?kind=hold"]
    assert texts(page, "#hold li span")[0] == f"NC-{ids[1]}: <b>Scratch</b>"
    assert texts(client.get("/today/?kind=hold"), "#hold li a") == [f"H-{number}" for number in range(1, 7)]
    assert api(shop.engineer).get("today/", kind="all").status_code == 400


def test_a_segment_is_ready_exactly_when_its_release_needs_no_waiver(shop, api, today):
    def check(expected):
        assert today() == expected
        rules = release_checklist(load_history("S-1"), shop.quality).rules
        assert all(rule.passed for rule in rules) == ("release_ready" in expected)

    shop.run("S-1")
    add_paper_coupons(shop.fleet, shop.engineer)
    add_coupon(make_fleet(shop.engineer, "OTHER"), shop.engineer, "ELSEWHERE", 14, mix="M-1")
    with_margin(shop)
    check({"mix_unwitnessed": ["M-1"]})
    add_coupon(shop.fleet, shop.engineer, "W", mix="M-1")
    check({"mix_untested": ["M-1"]})
    add_coupon(shop.fleet, shop.engineer, "W", 14, mix="M-1")
    check({})  # the limits are stale
    run_all()
    check({"release_ready": ["S-1"]})
    shop.release("S-1", {})
    assert today() == {}
    api(shop.quality).post("lots/PR-1/quarantine/", {"reason": "Cloudy"})
    run_all()
    assert today() == {"release_flagged": ["S-1"]}
    api(shop.quality).post("segments/S-1/release/reviews/", {"reason": "Retested"})
    assert today() == {}


def test_a_bond_without_a_mix_that_was_used_as_is_is_not_ready_for_release(shop, today):
    add_paper_coupons(shop.fleet, shop.engineer)
    shop.run(shop.start("S-2"))
    add_coupon(shop.fleet, shop.engineer, "W", 14, mix="M-1")
    shop.run("S-1", before="bond")
    shop.dispose(shop.record("S-1", "bond", mix=None, deviation="Nobody noted the pot").raised[0], "use_as_is")
    assert shop.run("S-1").status == "finished"
    with_margin(shop)
    assert today() == {"release_ready": ["S-2"]}
    with pytest.raises(Conflict) as refused:
        shop.release("S-1", {})
    assert [fault.code for fault in refused.value.faults] == ["witness"]


def test_a_mix_is_under_no_pad_once_all_are_reworked_from_cleaning(shop, api, today):
    pads = list(shop.run("S-1").pads)
    assert today() == {"mix_unwitnessed": ["M-1"]}
    shop.dispose(hold(shop, api, "S-1"), "rework", step="clean", pads=pads)
    assert today() == {}
    shop.run("S-1")
    assert today() == {"mix_unwitnessed": ["M-2"]}


def test_a_mix_needs_no_witness_once_no_pad_rests_on_it(shop, api, today):
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond", only=["A01"])
    shop.record("S-1", "bond")
    shop.correct("S-1", "bond", mix=shop.mix().code)
    assert today() == {"mix_unwitnessed": ["M-1", "M-3"]}
    shop.dispose(hold(shop, api, "S-1"), "rework", step="clean", pads=["A01", "A02"])
    shop.run("S-1")
    assert today()["mix_unwitnessed"] == ["M-3", "M-4"]
    shop.dispose(hold(shop, api, "S-1"), "scrap")
    shop.mix(code="FRESH", mixed_at=timezone.now())
    assert today() == {"mix_unwitnessed": ["FRESH"]}


def test_a_chart_that_signals_is_listed(shop, today):
    for number in range(26):
        diameter = 36 + number % 3 / 10 if number < 25 else 45
        shop.record(
            shop.start(f"C-{number}"), "mask", only=["A01"], at_pads={"A01": {"mask_hole_diameter_mm": diameter}}
        )
    run_all()
    assert today() == {"signal": ["Mask hole diameter, mm"]}


def test_what_expires_shows_from_30_days_before_until_14_days_after(engineer, quality, operator, today, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2025, 6, 1, 12, tzinfo=UTC))
    for days in (31, 30, 0, -14, -15):
        name, day = f"D{days}", timezone.localdate() + timedelta(days=days)
        make_lot(engineer, name, expires_on=day)
        add_instrument(code=name, kind="cmm", calibrated_until=day, actor=engineer)
        for user in (make_user("operator", name=name), operator):  # who renews each time
            grant_qualification(
                user=user, step="etch", valid_from=day.replace(year=2020), expires_on=day, actor=quality
            )
    kinds = ("lot_expiring", "calibration_expiring", "qualification_expiring")
    assert today() == {kind: ["D-14", "D0", "D30"] for kind in kinds}


@pytest.mark.slow
def test_a_limited_token_learns_nothing_of_other_fleets(shop, api, today):
    other = make_fleet(shop.engineer, "OTHER")
    hold(shop, api, shop.start("O-1", fleet="OTHER").serial)
    shop.run("S-1")
    hold(shop, api, "S-1")
    add_paper_coupons(shop.fleet, shop.engineer)
    with_margin(shop, 10)
    shop.mix(mixed_at=timezone.now())
    make_lot(shop.engineer, "SOON", expires_on=timezone.localdate())
    assert set(today()) == {"margin_negative", "hold", "mix_unwitnessed", "lot_expiring"}
    limited = api(shop.engineer, fleets=[other.code])
    assert today(limited) == {"hold": ["O-1"]}
    assert "SECTOR" not in limited.get("today/").text


QUERIES = {
    "/today/": 22,
    "/api/v1/today/": 21,
    "/fleets/SECTOR/map/": 18,
    "/fleets/SECTOR/map/?by=holds": 16,
    "/fleets/SECTOR/map/?field=dx_mm": 17,
    "/api/v1/fleets/SECTOR/map/?field=dx_mm": 16,
    "/fleets/SECTOR/pace/": 7,
}


@pytest.mark.slow
def test_queries_do_not_grow_with_segments_or_fleets(shop, api, signed_in):
    clients = {True: api(shop.engineer).client, False: signed_in(shop.engineer)}
    add_paper_coupons(shop.fleet, shop.engineer)
    for number in (1, 2):
        add_coupon(make_fleet(shop.engineer, f"F-{number}"), shop.engineer, "C", 14)
        hold(shop, api, shop.start(f"H-{number}", fleet=f"F-{number}").serial)
        shop.run(shop.start(f"R-{number}", position=f"A{number}"))
        add_coupon(shop.fleet, shop.engineer, f"W-{number}", 14, mix=f"M-{number}")
        with_margin(shop, number / 10)
        counts = {}
        for path in QUERIES:
            with CaptureQueriesContext(connection) as queries:
                assert clients[path.startswith("/api/")].get(path).status_code == 200
            counts[path] = len(queries)
        assert counts == QUERIES
