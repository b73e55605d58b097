import pytest

from process.attachments.downloads import open_file
from process.attachments.services import files_of
from process.imports.models import Import
from process.ledger.jobs import head_number
from process.ledger.verification import verify_rows
from tests.coupons import add_coupon
from tests.pages import text
from tests.process.imports.sending import confirm, places, send, upload

TABLE = "Specimen;Max force [kN];Area [mm²]\nT1;7,0;500\nT2;7,5;500\nMean;7,25;500\n"
BUTT = {"fleet": "SECTOR", "load": "tensile", "geometry": "butt"}


@pytest.fixture
def client(api, operator, fleet):
    return api(operator)


def strengths(fleet):
    return dict(fleet.coupons.values_list("serial", "strength_mpa"))


def curve(peak, preamble=""):
    return f"{preamble}Time (s),Force (N)\n0,0\n1,{peak / 2}\n2,{peak}\n3,10\n"


def test_an_import_stores_the_coupons_and_keeps_the_file(client, fleet):
    response = send(client, "coupons", TABLE, **BUTT)
    assert (response.status_code, response.json()["summary"]) == (201, "2 coupons: 2 tested.")
    assert strengths(fleet) == {"T1": 14.0, "T2": 15.0}
    with open_file(files_of(Import.objects.get()).get()) as file:
        assert file.read() == TABLE.encode()
    document = client.get(f"imports/{response.json()['id']}/").json()
    assert (document["choices"]["load"], document["attachments"][0]["name"]) == ("tensile", "data.csv")
    verify_rows()


def test_a_dry_run_shows_the_rows_and_stores_nothing(client):
    before = head_number()
    answer = send(client, "coupons", TABLE, dry_run="true", **BUTT).json()
    assert [(row["row"], row["strength_mpa"]) for row in answer["rows"]] == [(2, 14.0), (3, 15.0)]
    assert any("Skipped" in note for note in answer["notes"])
    assert (answer["stored"], head_number()) == (False, before)


def test_the_same_file_twice_adds_nothing_even_under_other_serials(client):
    first = send(client, "coupons", TABLE, **BUTT).json()
    before = head_number()
    again = send(client, "coupons", {"renamed.csv": TABLE}, serial_prefix="B-", **BUTT)
    assert (again.status_code, again.json()["repeated"], again.json()["id"]) == (200, True, first["id"])
    assert head_number() == before


def test_every_bad_row_is_named_by_its_line_and_nothing_is_stored(client, fleet):
    response = send(client, "coupons", "Batch 7\n\nserial,strength_mpa,mix\nA,14,M-9\nB,15,\nB,16,\n", **BUTT)
    assert (response.status_code, places(response)) == (400, [(4, "mix"), (6, "serial")])
    assert not strengths(fleet) and not Import.objects.exists()


@pytest.mark.parametrize("dry_run", ["true", "false"])
def test_unreadable_rows_and_refused_rows_come_in_one_list(client, fleet, dry_run):
    table = "serial,strength_mpa,mix\nA,14,M-9\nB,1x,\nC,15,\nC,16,\n"
    assert places(send(client, "coupons", table, dry_run=dry_run, **BUTT)) == [
        (2, "mix"),
        (3, "strength"),
        (5, "serial"),
    ]
    assert not strengths(fleet)


def test_the_good_rows_of_a_file_with_an_unreadable_one_are_never_stored(signed_in, operator, client, fleet):
    table, browser = "serial,strength_mpa\nA,14\nB,1x\n", signed_in(operator)
    assert places(send(client, "coupons", table, **BUTT)) == [(3, "strength")]
    page = confirm(browser, upload(browser, "coupons", table, fleet="SECTOR"), load="tensile", geometry="butt")
    assert (page.status_code, strengths(fleet)) == (400, {})


def test_a_registered_coupon_gets_its_result(client, fleet, operator):
    send(client, "coupons", "serial,load,geometry\nT1,shear,single-lap\n", fleet="SECTOR")
    assert send(client, "coupons", "serial,strength_mpa\nt1,12.5\n", fleet="SECTOR").status_code == 201
    assert list(fleet.coupons.values_list("load", "strength_mpa")) == [("shear", 12.5)]


def test_a_different_result_is_a_conflict_until_a_reason_makes_it_a_correction(client, fleet, operator):
    add_coupon(fleet, operator, "T1", 13.0)
    refused = send(client, "coupons", TABLE, **BUTT)
    assert (refused.status_code, refused.json()["code"], strengths(fleet)) == (409, "result_differs", {"T1": 13.0})
    assert send(client, "coupons", TABLE, reason="Typed wrongly", **BUTT).status_code == 201
    assert strengths(fleet) == {"T1": 14.0, "T2": 15.0}
    assert send(client, "coupons", TABLE, reason="Typed wrongly", **BUTT).json()["repeated"]


def test_a_file_that_went_in_with_the_wrong_area_can_correct_itself(client, fleet):
    table = "serial,peak_load_n\nT1,7000\n"
    send(client, "coupons", table, area_mm2=400, **BUTT)
    assert send(client, "coupons", table, area_mm2=500, reason="Wrong area", **BUTT).status_code == 201
    assert strengths(fleet) == {"T1": 14.0}


def test_a_unit_slip_is_queried(client, fleet):
    send(client, "coupons", "serial,strength_mpa\nA,14\nB,15\nC,13\n", **BUTT)
    slipped = "serial,strength_mpa\nD,2030\n"
    assert send(client, "coupons", slipped, **BUTT).json()["code"] == "unit_slip"
    assert send(client, "coupons", slipped, confirm_units="no", **BUTT).json()["code"] == "unit_slip"
    assert send(client, "coupons", slipped, confirm_units="true", **BUTT).status_code == 201


def test_an_open_unit_is_asked_for_and_the_answer_is_used(client, fleet):
    table = "Specimen,Max force\nT1,7\nT2,8\n"
    asked = send(client, "coupons", table, area_mm2=500, **BUTT).json()
    assert (asked["code"], asked["questions"][0]["field"]) == ("unsettled", "unit.peak_load")
    send(client, "coupons", table, area_mm2=500, **{"unit.peak_load": "kN"}, **BUTT)
    assert strengths(fleet) == {"T1": 14.0, "T2": 16.0}


def test_remapped_columns_are_remembered_once_imported(signed_in, operator, fleet):
    browser, header = signed_in(operator), "serial,Alpha (MPa),Beta (MPa)\n"
    address = upload(browser, "coupons", header + "A,1,14\nB,2,15\n", fleet="SECTOR")
    assert "cannot be imported yet" in text(browser.get(address), "main .notice.error")
    remapped = browser.post(address, {"column.strength": "2"})
    assert text(remapped, '[name="column.strength"] option[selected]').startswith("3. Beta")
    assert confirm(browser, address, **{"column.strength": "2"}, **BUTT).status_code == 302
    address = upload(browser, "coupons", header + "C,3,16\n", fleet="SECTOR")
    assert "chosen for this layout in import" in text(browser.get(address), "main section.card")
    confirm(browser, address, **BUTT)
    assert strengths(fleet) == {"A": 14.0, "B": 15.0, "C": 16.0}


def test_each_curve_becomes_a_coupon_that_holds_its_file(client, fleet):
    files = {"T1.csv": curve(7000), "run 2.csv": curve(7500, "Specimen label,T2\n\n"), "x.csv": curve(8000)}
    assert send(client, "curves", files, area_mm2=500, **{"serial.3": "T3"}, **BUTT).status_code == 201
    assert strengths(fleet) == {"T1": 14.0, "T2": 15.0, "T3": 16.0}
    assert files_of(fleet.coupons.get(serial="T2")).get().name == "run 2.csv"


def test_a_curve_that_is_in_already_is_left_out_of_a_batch(client, fleet):
    send(client, "curves", {"T1.csv": curve(7000)}, area_mm2=500, **BUTT)
    files = {"copy.csv": curve(7000), "T2.csv": curve(7500), "twin.csv": curve(7500)}
    assert len(send(client, "curves", files, area_mm2=500, **BUTT).json()["warnings"]) == 2
    assert strengths(fleet) == {"T1": 14.0, "T2": 15.0}


def test_a_curve_joins_the_rounded_result_of_its_table(client, fleet):
    send(client, "coupons", TABLE, **BUTT)
    assert send(client, "curves", {"T1.csv": curve(7003.2)}, fleet="SECTOR").status_code == 201
    assert (strengths(fleet)["T1"], files_of(fleet.coupons.get(serial="T1")).count()) == (14.0, 1)


def test_one_bad_curve_is_named_and_stops_them_all(client, fleet):
    response = send(client, "curves", {"T1.csv": curve(7000), "T2.csv": b"\0\1\2" * 99}, area_mm2=500, **BUTT)
    assert (response.status_code, "T2.csv" in response.json()["detail"], strengths(fleet)) == (400, True, {})
