from dataclasses import replace
from datetime import date, timedelta
from urllib.parse import parse_qs

import pytest
from django.utils import timezone

from process.supplies.models import Lot
from process.supplies.services import set_quarantine
from process.travelers import gates
from process.travelers.history import load_history
from tests.factories import make_lot, make_user
from tests.pages import elements, text, texts

PADS = [f"A{number:02}" for number in range(1, 28)]
MASK = {"ppe_and_venting_checked:": "yes", "same.mask_hole_diameter_mm": "36"}
ROOM = {"room_temperature_c:": "22", "room_humidity_pct:": "40", "pressure_kpa:": "6.9"}


@pytest.fixture
def bench(shop, signed_in):
    client = signed_in(shop.operator)

    class Bench:
        def open(self, step, query=""):
            return client.get(f"/segments/S-1/steps/{step}/{query}")

        def send(self, step, boxes, pads=PADS, **headers):
            return client.post(f"/segments/S-1/steps/{step}/", {"pad": pads, **boxes}, headers=headers)

        def check(self, step, boxes):
            return self.send(step, {"check": "", **boxes}, accept="application/json").json()["marks"]

        def correct(self, boxes, pads=PADS):
            """The newest record, from its form as it is first shown."""
            address = f"/segments/S-1/records/{records()[-1].id}/correct/"
            shown = typed_in(client.get(address))
            return client.post(address, {**shown, "pad": pads, "reason": "Misread", **boxes})

    return Bench()


def records():
    return load_history("S-1").records


def typed_in(page):
    """The text in each box of the form, by its name."""
    return {box["name"]: box["value"] for box in elements(page, "[data-mark] input:not([name=pad])")}


def offered_pads(page):
    return [row["data-pad"] for row in elements(page, "tr[data-pad]")]


def problems(page):
    return texts(page, "#problems li")


def errors(page):
    """The words beside each box that is marked as wrong, by its name."""
    return {box["data-mark"]: box.select_one(".said").text for box in elements(page, "[data-mark].error")}


def test_same_for_all_fills_blank_boxes_and_a_comma_is_a_decimal_mark(bench):
    assert bench.send("mask", {**MASK, "mask_hole_diameter_mm:A02": "36,15"}).status_code == 302
    [record] = records()
    assert [record.value(pad, "mask_hole_diameter_mm") for pad in PADS] == [36, 36.15, *[36] * 25]


@pytest.mark.parametrize("typed", ["nan", "1e999", "-3", "1,150", "3\x006", ""])
def test_nonsense_names_pad_and_field_keeps_the_typing_and_stores_nothing(bench, typed):
    boxes = {"ppe_and_venting_checked:": "yes", "mask_hole_diameter_mm:A01": "36.5", "mask_hole_diameter_mm:A02": typed}
    answer = bench.send("mask", boxes, ["A01", "A02"])
    assert answer.status_code == 400
    assert texts(answer, "#problems li a") == ["Pad A02, Mask hole diameter"]
    assert list(errors(answer)) == ["mask_hole_diameter_mm:A02"]
    assert [typed_in(answer)[f"mask_hole_diameter_mm:{pad}"] for pad in ("A01", "A02")] == ["36.5", typed]
    assert not records()


@pytest.mark.parametrize(
    ("pads", "words"), [([], "Tick at least one"), (["A01", "Z9"], "no such pad"), (["A01", "A01"], "given twice")]
)
def test_no_pad_an_unknown_one_or_one_twice_is_refused(bench, pads, words):
    assert words in text(bench.send("mask", MASK, pads), "#problems li")
    assert not records()


def test_only_ticked_pads_are_recorded_and_the_form_then_offers_the_rest(shop, bench):
    bench.send("mask", MASK, PADS[:25])
    assert list(records()[0].pads) == PADS[:25]
    page = bench.open("mask")
    assert offered_pads(page) == ["A26", "A27"]
    assert text(page, "[name='ppe_and_venting_checked:'] [selected]") == "yes"


def test_a_blank_segment_value_is_an_error_even_just_after_another_record(bench):
    bench.send("mask", MASK, ["A01"])
    answer = bench.send("mask", {"same.mask_hole_diameter_mm": "36"}, ["A02"])
    assert errors(answer) == {"ppe_and_venting_checked:": "This is required."}


def test_markup_that_was_typed_comes_back_as_text(bench):
    markup = '"><i id="typed">'
    answer = bench.send("mask", {**MASK, "mask_hole_diameter_mm:A01": markup, "other-lot.0": markup, "note": markup})
    assert [typed_in(answer)[name] for name in ("mask_hole_diameter_mm:A01", "other-lot.0")] == [markup, markup]
    assert text(answer, "[name=note]") == markup
    assert markup in errors(answer)["other-lot.0"]
    assert not elements(answer, "#typed")


def test_a_half_typed_form_gets_derived_values_and_marks(shop, bench):
    shop.run("S-1", before="prime")
    boxes = {"same.fringes_before": "3", "fringes_after:A01": "12", "fringes_after:A02": "4", "fringes_after:A03": "x"}
    marks = bench.check("prime", boxes)
    # 0.546 µm × 9 × sin 45° / 2, and the same with one fringe.
    assert marks["primer_thickness_um:A01"] == ["good", "", "1.737"]
    assert marks["primer_thickness_um:A02"] == ["bad", "Nonconforming: needs 1.5 to 2.5 µm", "0.193"]
    assert marks["fringes_after:A03"][0] == "error"
    assert "primer_thickness_um:A04" not in marks
    assert records()[-1].step == "clean"


def test_a_derived_value_is_not_rounded_onto_the_bound_that_it_misses(shop, bench):
    shop.run("S-1", before="prime")
    boxes = {"wavelength_nm:": "1000", "view_angle_deg:": "90", "same.fringes_before": "0"}
    assert bench.check("prime", {**boxes, "fringes_after:A01": "5.0002"})["primer_thickness_um:A01"][2] == "2.5001"


def test_gates_show_before_anything_is_typed(shop, bench, signed_in):
    page = bench.open("etch")
    assert "Etch comes after mask" in text(page, "#stops")
    assert not elements(page, "#step-form")
    shop.record("S-1", "mask")
    page = bench.open("etch")
    assert (text(page, "#stops"), offered_pads(page)) == ("", PADS)
    assert "at least 27 µm (published)" in text(page, ".grid thead")
    novice = signed_in(make_user("operator", name="novice"))
    assert "novice holds no qualification" in text(novice.get("/segments/S-1/steps/etch/"), "#stops")
    shop.run("S-1", before="bond")
    assert "No mix is usable" in text(bench.open("bond"), "#stops")


def test_only_usable_supplies_are_offered_and_a_scanned_one_is_judged(shop, bench):
    shop.record("S-1", "mask")
    assert texts(bench.open("etch"), "[data-offer]") == ["HF-1", "PRO-1"]
    assert bench.check("etch", {"lot.etchant": " hf-1"})["lot.etchant"][0] == "good"
    assert bench.check("etch", {"lot.etchant": "PR-1"})["lot.etchant"][:2] == [
        "error",
        "PR-1 is primer, and this box is for etchant.",
    ]
    set_quarantine(lot=Lot.objects.get(code="HF-1"), quarantined=True, reason="Cloudy", actor=shop.quality)
    assert "No etchant lot is usable" in text(bench.open("etch"), "#stops")
    assert "quarantine" in bench.check("etch", {"lot.etchant": "HF-1"})["lot.etchant"][1]


def test_an_expired_mix_needs_a_deviation_or_the_true_time_of_the_work(shop, bench):
    shop.run("S-1", before="bond")
    boxes = {**ROOM, "mix": shop.mix().code}
    refused = bench.send("bond", boxes)
    assert refused.status_code == 409
    assert "passed its 90-minute work life" in errors(refused)["mix"]
    then = f"{timezone.localtime(shop.clock + timedelta(minutes=30)):%Y-%m-%dT%H:%M}"
    assert bench.send("bond", {**boxes, "performed_at": then}, PADS[:1]).status_code == 302
    assert load_history("S-1").status == "in_progress"
    assert bench.send("bond", {**boxes, "deviation": "Bonded anyway"}, PADS[1:]).status_code == 302
    assert "is on hold for NC-" in text(bench.open("inspect"), "#stops")


@pytest.mark.parametrize(
    ("boxes", "wrong"),
    [
        ({}, {"lot.etchant"}),
        ({"lot.etchant": "hf-old"}, {"lot.etchant"}),
        ({"lot.etchant": "HF-1", "other-lot.0": "HF-OLD"}, {"other-lot.0"}),
        ({"other-lot.0": "HF-OLD", "depth_um:A01": "30"}, {"other-lot.0", "instrument.profilometer"}),
    ],
)
def test_a_closed_gate_is_shown_at_its_supply_however_it_is_worded(shop, bench, monkeypatch, boxes, wrong):
    supply_gates = gates.supply_gates
    reworded = "Not the etchant HF-1, nor a profilometer."
    monkeypatch.setattr(
        gates, "supply_gates", lambda *facts: [replace(fault, message=reworded) for fault in supply_gates(*facts)]
    )
    make_lot(shop.engineer, "HF-OLD", material="etchant", expires_on=date(2001, 1, 1))
    shop.record("S-1", "mask")
    assert errors(bench.send("etch", {"same.cycles": "3", **boxes})) == dict.fromkeys(wrong, reworded)


def test_the_same_form_sent_twice_records_once(bench):
    assert [bench.send("mask", {**MASK, "submission": "tap"}).status_code for _ in range(2)] == [302, 302]
    assert len(records()) == 1


def test_a_pad_that_another_operator_recorded_meanwhile_is_not_overwritten(shop, bench):
    shop.record("S-1", "mask", only=["A01"], at_pads={"A01": {"mask_hole_diameter_mm": 30}})
    answer = bench.send("mask", {**MASK, "seen": "0"}, accept="application/json")
    assert (answer.status_code, answer.json()["taken"], len(records())) == (409, ["A01"], 1)
    assert bench.send("mask", {**MASK, "seen": answer.json()["seen"]}, PADS[1:]).status_code == 302


def test_a_form_is_not_recorded_under_the_name_of_whoever_signed_in_since(bench):
    assert "pat opened this form" in text(bench.send("mask", {**MASK, "author": "pat"}), "#problems li")
    assert not records()


def test_each_file_that_a_step_offers_to_take_has_its_upload_page(shop, bench, signed_in):
    client, offered = signed_in(shop.operator), {}
    for step in ("etch", "locate", "cure"):
        shop.run("S-1", before=step)
        links = [link["href"] for link in elements(bench.open(step), "main a[href^='/imports/new']")]
        offered[step] = [parse_qs(link.partition("?")[2])["kind"][0] for link in links]
        for link in links:
            boxes = elements(client.get(link), "main [name=segment], main [name=step]")
            assert [box["value"] for box in boxes] == ["S-1", step]
    assert offered == {"etch": ["profile", "pad_values"], "locate": ["points", "pad_values"], "cure": ["climate"]}


def test_a_passed_step_is_offered_again_only_when_asked_for(shop, bench):
    shop.run("S-1", before="bond")
    assert offered_pads(bench.open("clean")) == []
    again = bench.open("clean", "?again")
    assert offered_pads(again) == PADS
    assert "They then need Prime again" in text(again)
    bench.send("clean", {"rinse_ph:": "7", "same.water_break_passed": "yes"})
    assert load_history("S-1").states["prime"] == "ready"


def test_a_correction_starts_from_the_record_and_changes_only_what_is_changed(shop, bench):
    shop.run("S-1", before="prime")
    old = shop.record("S-1", "prime", instruments=["PRO-1", "CMM-1"], at_pads={"A03": {"fringes_after": 12.3456789}})
    assert problems(bench.correct({})) == ["This changes nothing."]
    assert errors(bench.correct({"reason": "", "fringes_after:A01": "13"})) == {"reason": "This is required."}
    assert bench.correct({"fringes_after:A01": "13"}, PADS[:26]).status_code == 302
    new = records()[-1]
    assert (new.corrects, new.performed_at, list(new.pads)) == (old.record.id, old.record.performed_at, PADS[:26])
    assert [new.value(pad, "fringes_after") for pad in PADS[:3]] == [13, 12, 12.3456789]
    assert (new.lots, new.instruments) == (["PR-1"], ["PRO-1", "CMM-1"])
