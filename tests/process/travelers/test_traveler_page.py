import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from process.fleets.models import Segment
from process.recipes.definition import Definition, Schedule, Stage
from process.recipes.services import newest_version, store_version
from process.rules.wording import moment
from tests.coupons import add_coupon
from tests.factories import make_fleet, make_lot
from tests.pages import elements, text, texts

THIN = {"A05": {"bondline_mm": 0.12, "tilt_deg": 0.01}}


@pytest.fixture
def client(shop, signed_in):
    return signed_in(shop.operator)


@pytest.fixture
def read(client):
    return lambda address="/segments/S-1/": text(client.get(address))


def pad_facts(page):
    """What a pad's page says of it, by each line's term."""
    return dict(zip(texts(page, ".overview dt"), texts(page, ".overview dd"), strict=True))


def test_the_page_leads_with_the_steps_that_can_be_recorded(shop, client, signed_in, integrator):
    shop.run("S-1", before="prime")
    assert texts(client.get("/segments/S-1/"), "a.next") == ["Next: Prime", "Or: Locate"]
    page = signed_in(integrator).get("/segments/S-1/")
    assert texts(page, ".overview .notice") == ["An operator can record Prime.", "An operator can record Locate."]
    assert not elements(page, "a[href*='/steps/']")


def test_estimates_both_times_and_values_outside_their_window_are_shown(shop, client, read):
    shop.record("S-1", "mask")
    record = shop.record("S-1", "etch", at_pads={"A07": {"cycles": 2}}, note="<b>Cold</b>").record
    assert "18.9 needs at least 27 µm estimate" in read()
    assert f"operator, {moment(record.performed_at)} · entered by operator, {moment(record.entered_at)}" in read()
    page = client.get("/segments/S-1/")
    assert elements(page, ".pads a[href$='/A07/']")[0]["aria-label"] == "A07: repeat"
    assert text(page, f"#record-{record.id} a[href='/lots/HF-1/']") == "HF-1"
    assert text(page, f"#record-{record.id} .typed") == "<b>Cold</b>"


def test_a_correction_shows_what_changed_and_why_beside_the_old_record(shop, client):
    old = shop.record("S-1", "mask").record
    new = shop.correct("S-1", "mask", at_pads={"A03": {"mask_hole_diameter_mm": 37}}, withdraw=["A04"]).record
    page = client.get("/segments/S-1/")
    assert text(page, f"#record-{old.id} h3 a") == f"replaced by record {new.id}"
    assert text(page, f"#record-{new.id} .notice").startswith(f"Replaces record {old.id}. Reason: Typo ")
    assert texts(page, f"#record-{new.id} .notice li") == [
        "A04: recorded → withdrawn",
        "Mask hole diameter, mm, A03: 36 → 37",
    ]


def test_a_pad_shows_each_attempt_and_what_is_under_it_now(shop, client, read):
    shop.run("S-1", before="inspect")
    raised = shop.record("S-1", "inspect", at_pads=THIN).raised[0]
    assert "On hold until quality decides. Bond line is 0.12 mm at A05" in read()
    shop.dispose(raised, "rework", step="clean")
    shop.run("S-1")
    reworked, other = client.get("/segments/S-1/pads/a05/"), client.get("/segments/S-1/pads/A06/")
    assert [pad_facts(page)["Mix"] for page in (reworked, other)] == ["M-2, from lot AD-1", "M-1, from lot AD-1"]
    assert re.search(r"Attempt 1 ended by rework.*0\.12 mm.*Attempt 2.*0\.28 mm", text(reworked))
    assert [texts(page, ".lines a") for page in (reworked, other)] == [[f"NC-{raised}"], []]
    assert client.get("/segments/S-1/pads/A99/").status_code == 404


def test_a_pad_leads_to_its_witness_coupons_and_to_the_lot_of_a_failed_try(shop, client, read):
    shop.record("S-1", "mask")
    make_lot(shop.engineer, "HF-OLD", material="etchant")
    shop.record("S-1", "etch", only=["A07"], at_pads={"A07": {"cycles": 1}}, lots=["HF-OLD"])
    shop.run("S-1", before="cure")
    add_coupon(shop.fleet, shop.engineer, "W-1", 14.5, mix="M-1")
    page = client.get("/segments/S-1/pads/A07/")
    assert pad_facts(page)["Lots"] == "AD-1, HF-1, HF-OLD, PR-1"
    assert re.search(r"Witness coupons.*W-1.*14\.5 MPa", text(page))
    assert pad_facts(client.get("/segments/S-1/pads/A08/"))["Lots"] == "AD-1, HF-1, PR-1"
    traveler = client.get("/segments/S-1/")
    assert texts(traveler, ".chips a")[:4] == ["mix M-1", "lot AD-1", "lot HF-1", "lot HF-OLD"]
    assert "HF-OLD reaches 1 pad on 1 segment" in read(elements(traveler, ".chips a")[3]["href"])


@pytest.mark.parametrize(("hours_ago", "tone"), [(3, "busy"), (20, "warn"), (25, "bad")])
def test_the_longest_wait_warns_before_it_runs_out(shop, client, hours_ago, tone):
    shop.clock = timezone.now() - timedelta(hours=hours_ago + 1.5)
    cleaned = shop.run("S-1", before="prime").records[-1].performed_at
    page = client.get("/segments/S-1/")
    assert moment(cleaned + timedelta(hours=24)) in text(page, f".notice.{tone} b")
    assert text(page, f".notice.{tone} a") == "Clean and Prime again"
    assert text(client.get("/queue/"), f".jobs .tag.{tone}").startswith("Bond ")


def test_a_cure_says_when_to_handle_and_when_each_schedule_is_met(shop, read):
    bonded = shop.run("S-1", before="cure").records[-1].performed_at
    assert f"can be handled since {moment(bonded + timedelta(hours=12))}" in read()
    assert f"0 % {moment(bonded + timedelta(days=7))} 168 h at 22 °C or more" in read()
    shop.record("S-1", "cure", values={"hours": 1, "min_temperature_c": 66})
    assert f"50 % {moment(shop.clock + timedelta(hours=1))} 2 h at 64 °C or more" in read()


def test_a_staged_cure_says_when_each_stage_ends(shop, read):
    stages = (Stage(min_c=10, max_c=15, hours=30), Stage(min_c=40, hours=10))
    recipe = newest_version().definition.model_dump(exclude_unset=True)
    recipe["adhesive"]["cure_schedules"] = [Schedule(name="Low stress", stages=stages)]
    store_version(Definition.model_validate(recipe), author=None, publisher=None)
    shop.start("S-2")
    bonded = shop.run("S-2", before="cure").records[-1].performed_at
    cool, warm = (moment(bonded + timedelta(hours=hours)) for hours in (30, 40))
    assert re.search(rf"{cool} stage 1: 30 h .*{warm} stage 2: 10 h", read("/segments/S-2/steps/cure/"))
    shop.clock += timedelta(hours=30)
    shop.record("S-2", "cure", values={"hours": 30, "min_temperature_c": 12, "max_temperature_c": 14})
    assert re.search(rf"75 % met stage 1.*{moment(shop.clock + timedelta(hours=10))} stage 2", read("/segments/S-2/"))


def test_the_queue_sorts_segments_into_ready_curing_and_held(shop, client):
    for serial in ("S-2", "S-3", "S-4"):
        shop.start(serial)
    shop.run("S-2", before="cure")
    shop.record("S-3", "mask", deviation="No shield")
    shop.run("S-4", before="prime")
    live = shop.mix(mixed_at=timezone.now())
    page = client.get("/queue/")
    assert texts(page, "#queue h2") == ["Ready 2", "Live mixes", "On hold 1", "Curing 1"]
    listed = [texts(page, f"[aria-labelledby={part}] li b") for part in ("ready", "mixes", "held", "curing")]
    assert listed == [["S-4", "S-1"], [live.code], ["S-3"], ["S-2"]]
    assert "No shield" in text(page, "[aria-labelledby=held] li")
    assert texts(client.get("/queue/?step=locate"), "[aria-labelledby=ready] li b") == ["S-4"]
    assert text(client.get("/queue/?step=inspect"), "[aria-labelledby=ready] .empty").startswith("No segment is ready")


@pytest.mark.slow
def test_no_page_makes_more_queries_for_more_history_or_segments(shop, client):
    def queries():
        counts = []
        for address in ("/segments/S-1/", "/segments/S-1/pads/A05/", "/segments/S-1/steps/inspect/", "/queue/"):
            with CaptureQueriesContext(connection) as made:
                assert client.get(address).status_code == 200
            counts.append(len(made))
        return counts

    shop.run("S-1", before="inspect")
    before = queries()
    for _ in range(2):
        shop.dispose(shop.record("S-1", "inspect", at_pads=THIN).raised[0], "rework", step="clean")
        shop.run("S-1", before="inspect")
    for number in range(2, 30):
        shop.start(f"S-{number}")
    assert queries() == before
    assert len(elements(client.get("/queue/"), "a[href*='/steps/']")) == 20


def test_files_attach_to_a_record_by_page_and_by_api(shop, client, api):
    record = shop.record("S-1", "mask").record.id
    shop.start("S-2")
    client.post(f"/segments/S-1/records/{record}/attach/", {"file": SimpleUploadedFile("mask.txt", b"1")})
    route = f"segments/S-1/records/{record}/attachments/"
    assert (
        api(shop.operator).client.post(f"/api/v1/{route}", {"file": SimpleUploadedFile("b.txt", b"2")}).status_code
        == 201
    )
    assert re.search("mask.txt.*b.txt", text(client.get("/segments/S-1/"), f"#record-{record}"))
    assert len(api(shop.quality).get(route).json()["results"]) == 2
    assert api(shop.quality).get(route.replace("S-1", "S-2")).status_code == 404
    make_fleet(shop.engineer, "OTHER")
    assert api(shop.quality, fleets=["OTHER"]).get(route).status_code == 404


def test_segments_are_added_from_lines_and_ranges_all_or_none(shop, signed_in):
    def add(serials):
        body = {"fleet": "SECTOR", "serials": serials, "final_grit_um": "9,5"}
        return signed_in(shop.engineer).post("/segments/new", body)

    assert "row 2, serial: There is already a segment S-1" in text(add("N-1\ns-1"))
    assert "row 1: Write a range" in text(add("N-9..N-2"))
    assert "The limit is 2,000" in text(add("N-1..N-999999999"))
    assert add("N-08..N-10\r\n\r\nX/1\tB2").url == "/fleets/SECTOR/segments/"
    added = Segment.objects.filter(final_grit_um=9.5).order_by("pk").values_list("serial", "position")
    assert list(added) == [("N-08", None), ("N-09", None), ("N-10", None), ("X/1", "B2")]
    assert text(signed_in(shop.engineer).get("/fleets/SECTOR/segments/"), "a[href='/segments/X~1/']") == "X/1"


def test_correcting_the_grit_shows_the_window_that_changed(shop, signed_in, read):
    shop.run("S-1", before="clean")
    signed_in(shop.engineer).post("/segments/S-1/grit/", {"final_grit_um": "12", "reason": "Other wheel"})
    assert "at least 27 µm → at least 36 µm" in read()
    assert "Next: Etch" in read()
