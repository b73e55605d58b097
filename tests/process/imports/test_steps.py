import html
import re
from datetime import date

import pytest

from process.attachments.services import files_of
from process.imports.models import Import
from process.ledger.jobs import head_number
from process.ledger.verification import verify_rows
from process.supplies.services import add_instrument
from process.travelers.history import load_history
from process.travelers.models import Record
from tests.factories import make_user
from tests.pages import elements, text
from tests.process.imports.files import profile, tracker
from tests.process.imports.sending import confirm, places, send, upload
from tests.steps import STEPS

TRACKED = {"segment": "S-1", "instruments": "TRK-1"}
ETCHED = {"segment": "S-1", "lots": "HF-1", "instruments": "PRO-1", "value.cycles": 3}
MASKED = {"segment": "S-1", "value.ppe_and_venting_checked": "true"}


@pytest.fixture
def client(api, shop):
    return api(shop.operator)


@pytest.fixture
def pads(shop):
    return shop.run("S-1", before="locate").pads


def latest(step, pad):
    return load_history("S-1").progress.latest(step, pad)


def test_points_record_each_pads_offset_and_the_record_holds_the_file(client, pads):
    response = send(client, "points", tracker(pads, {"A05": (0.2, 0.0)}), **TRACKED)
    assert (response.status_code, response.json()["summary"]) == (201, "Locate for 27 pads: 26 pass, 1 repeat.")
    record = latest("locate", "A01")
    assert (record.value("A01", "dx_mm"), record.value("A01", "dy_mm")) == pytest.approx((0.02, -0.03), abs=1e-6)
    assert load_history("S-1").progress.open_pads("locate") == ["A05"]
    assert files_of(Record.objects.get(pk=record.id)).get().name == "data.csv"
    assert send(client, "points", tracker(pads, {"A05": (0.2, 0.0)}), **TRACKED).json()["repeated"]
    verify_rows()


@pytest.mark.parametrize("key", [None, "first"])
def test_a_dry_run_of_a_step_stores_nothing(client, pads, key):
    before = head_number()
    answer = send(client, "points", tracker(pads), key, dry_run="true", deviation="Trial", **TRACKED).json()
    assert "holds the segment" in answer["warnings"][0]
    assert (head_number(), latest("locate", "A01"), load_history("S-1").status) == (before, None, "in_progress")


def test_points_in_another_frame_are_refused_with_the_shift(client, pads):
    answer = send(client, "points", tracker(pads, shift=(1000, 0)), **TRACKED).json()
    assert (answer["code"], "shifted by (1000, 0)" in answer["detail"]) == ("other_frame", True)


def test_a_gate_stops_an_import_and_a_deviation_passes_it_with_a_hold(client, pads, shop):
    add_instrument(code="OLD", kind="tracker", calibrated_until=date(2001, 1, 1), actor=shop.engineer)
    assert send(client, "points", tracker(pads), segment="S-1").json()["code"] == "supply_missing"
    overdue = {"segment": "S-1", "instruments": "OLD"}
    assert send(client, "points", tracker(pads), **overdue).json()["code"] == "instrument_overdue"
    assert not Import.objects.exists()
    assert send(client, "points", tracker(pads), deviation="No other", **overdue).json()["made"]["nonconformances"]
    assert load_history("S-1").status == "on_hold"


def test_no_deviation_lets_a_file_in_before_its_step(client):
    points = tracker(load_history("S-1").pads)
    assert send(client, "points", points, deviation="Hurry", **TRACKED).json()["code"] == "step_not_ready"


def test_new_values_for_passed_pads_are_a_conflict_that_can_be_left_out_or_correct_the_record(client, pads):
    send(client, "points", tracker(pads, {"A05": (0.2, 0.0)}), **TRACKED)
    again = tracker(pads, {"A01": (0.05, 0.0)})
    refused = send(client, "points", again, **TRACKED)
    assert (refused.json()["code"], places(refused)) == ("already_recorded", [(2, None)])
    summary = send(client, "points", again, only_open="true", **TRACKED).json()["summary"]
    assert summary == "Locate for 27 pads: 1 left out, 25 unchanged, 1 pass."
    assert send(client, "points", again, reason="Measured again", **TRACKED).status_code == 201
    record = latest("locate", "A01")
    assert (record.value("A01", "dx_mm"), record.reason) == (pytest.approx(0.05, abs=1e-6), "Measured again")
    assert send(client, "points", again, reason="Measured again", **TRACKED).json()["repeated"]


def test_one_segments_points_are_queried_for_another(client, pads, shop):
    send(client, "points", tracker(pads), **TRACKED)
    shop.run(shop.start("S-2"), before="locate")
    answer = send(client, "points", tracker(pads), segment="S-2", instruments="TRK-1", dry_run="true").json()
    assert "imported for S-1" in answer["warnings"][0]


def test_a_profile_gives_depth_and_roughness_to_the_pad_in_its_name(client, shop):
    shop.run("S-1", before="etch")
    assert send(client, "profile", {"S-1 a3.csv": profile(30)}, **ETCHED).status_code == 201
    record = latest("etch", "A03")
    assert list(record.pads) == ["A03"]
    assert (record.value("A03", "depth_um"), record.value("A03", "roughness_um")) == pytest.approx((30, 0.25), rel=0.01)


def test_a_profile_needs_its_pads_and_a_qualified_operator(client, shop, api):
    shop.run("S-1", before="etch")
    assert places(send(client, "profile", profile(), **ETCHED)) == [(None, "pads")]
    novice = api(make_user("operator", name="novice"))
    assert send(novice, "profile", profile(), pads="all", **ETCHED).json()["code"] == "not_qualified"
    assert send(client, "profile", profile(20), pads="A01 A02", **ETCHED).json()["summary"].endswith("2 repeat.")
    assert "One trace stands for 2 pads" in latest("etch", "A02").note


def test_a_profile_with_no_clear_step_needs_its_regions_marked(client, shop):
    shop.run("S-1", before="etch")
    assert "Mark the two regions" in send(client, "profile", profile(0), pads="A01", **ETCHED).json()["detail"]
    ends = {"region1_from_mm": 0.1, "region1_to_mm": 0.9, "region2_from_mm": 0.5, "region2_to_mm": 1.9}
    assert "overlap" in send(client, "profile", profile(0), pads="A01", **ends, **ETCHED).json()["detail"]
    assert (
        send(client, "profile", profile(0), pads="A01", **ends | {"region2_from_mm": 1.1}, **ETCHED).status_code == 201
    )
    assert latest("etch", "A01").value("A01", "depth_um") < 0.1


def test_a_measured_depth_can_correct_an_estimate(client, shop):
    shop.run("S-1", before="clean")
    fields = {"segment": "S-1", "pads": "A01", "instruments": "PRO-1", "reason": "Measured later"}
    assert send(client, "profile", profile(40), **fields).status_code == 201
    assert latest("etch", "A01").value("A01", "effective_depth_um") == pytest.approx(40, rel=0.01)


def test_pad_values_are_converted_and_pads_are_matched_however_spelled(client):
    table = "Pad,Mask hole diameter (inch)\na1,1.5\nA02,1.25\n"
    assert send(client, "pad_values", table, **MASKED).json()["summary"] == "Mask for 2 pads: 1 pass, 1 repeat."
    assert latest("mask", "A01").value("A01", "mask_hole_diameter_mm") == pytest.approx(38.1)


def test_every_bad_pad_row_is_listed_and_nothing_is_stored(client):
    response = send(client, "pad_values", "pad,mask_hole_diameter_mm\nA01,36\nZ9,36\nA02,-1\nA1,36\n", **MASKED)
    assert (places(response), latest("mask", "A01")) == ([(3, None), (4, "mask_hole_diameter_mm"), (5, None)], None)


def test_an_unreadable_pad_row_is_listed_with_the_refused_ones(client):
    response = send(client, "pad_values", "pad,mask_hole_diameter_mm\nA01,36\nA02,3b\nZ9,36\n", **MASKED)
    assert ([row for row, _ in places(response)], latest("mask", "A01")) == ([3, 4], None)


def test_a_file_for_the_wrong_step_is_refused(client):
    assert places(send(client, "points", "x", segment="S-1", step="mask")) == [(None, "step")]


def test_the_preview_asks_for_the_supply_in_its_own_box(signed_in, shop, pads):
    browser = signed_in(shop.operator)
    address = upload(browser, "points", tracker(pads), segment="s-1")
    assert "Instrument: tracker: Name the tracker" in text(browser.get(address), "main .faults")
    assert confirm(browser, address, **{"instrument.tracker": "trk-1"})["Location"] == "/segments/S-1/"
    assert latest("locate", "A27").instruments == ["TRK-1"]


@pytest.mark.slow
def test_each_link_on_a_step_form_leads_to_a_preview_and_a_template(signed_in, shop):
    browser, offered = signed_in(shop.operator), set()
    for step in STEPS:
        page = browser.get(f"/segments/S-1/steps/{step}/").text
        for link in map(html.unescape, re.findall(r'href="(/imports/new[^"]+)"', page)):
            offered.add(kind := re.search(r"kind=(\w+)", link)[1])
            assert [box["value"] for box in elements(browser.get(link), "main [name=segment]")] == ["S-1"]
            blank = b"".join(browser.get(f"{link}&template=csv").streaming_content)
            preview = browser.get(upload(browser, kind, blank, segment="S-1", step=step))
            assert "cannot be imported yet" in text(preview, "main .notice.error")
        shop.record("S-1", step)
    assert offered == {"pad_values", "points", "profile", "climate"}


def test_a_filled_in_template_records_the_step(signed_in, shop):
    shop.run("S-1", before="inspect")
    browser = signed_in(shop.operator)
    blank = b"".join(
        browser.post("/imports/new?kind=pad_values", {"segment": "S-1", "template": "csv"}).streaming_content
    )
    address = upload(browser, "pad_values", blank.replace(b",,", b",0.25,0.01"), segment="S-1")
    assert confirm(browser, address, **{"instrument.cmm": "CMM-1"}).status_code == 302
    assert load_history("S-1").status == "finished"
