from datetime import UTC, date, datetime
from typing import get_args

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError
from django.utils import timezone

from process.ledger.verification import verify_rows
from process.recipes.definition import MaterialName
from process.supplies.models import Lot, LotMaterial
from tests.factories import make_lot
from tests.pages import elements, rows, text, texts

LOT = {"code": "HF/7", "material": "etchant", "expires_on": "2099-01-01"}
GAUGE = {"code": "CMM-1", "kind": "CMM", "calibrated_until": "2099-01-01"}


def test_a_lot_is_found_by_its_code_in_any_case_and_entered_once(api, engineer):
    assert api(engineer).post("lots/", LOT).status_code == 201
    assert api(engineer).get("lots/hf~7/").json().items() >= {**LOT, "state": "usable"}.items()
    assert api(engineer).post("lots/", LOT | {"code": "hf/7"}).json()["code"] == "duplicate"


@pytest.mark.parametrize(
    ("route", "body", "field", "value"),
    [
        ("lots/", LOT, "material", "glue"),
        ("lots/", LOT, "expires_on", "2027-02-30"),
        ("lots/", LOT, "code", "a\tb"),
        ("lots/", LOT, "quarantined", True),
        ("instruments/", GAUGE, "kind", " "),
        ("instruments/", GAUGE, "calibrated_until", "1/2/2027"),
    ],
)
def test_bad_input_names_its_field(api, engineer, route, body, field, value):
    answer = api(engineer).post(route, body | {field: value})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)


@pytest.mark.parametrize(("minute", "states"), [(59, ["usable", "usable"]), (60, ["expired", "overdue"])])
def test_a_date_is_good_through_its_end_in_the_sites_zone(api, engineer, settings, monkeypatch, minute, states):
    client = api(engineer)
    client.post("lots/", LOT | {"expires_on": "2030-06-01"})
    client.post("instruments/", GAUGE | {"calibrated_until": "2030-06-01"})
    settings.TIME_ZONE = "Asia/Shanghai"  # its midnight is 16:00 UTC
    monkeypatch.setattr(timezone, "now", lambda: datetime(2030, 6, 1, 15 + minute // 60, minute % 60, tzinfo=UTC))
    assert [client.get(route).json()["results"][0]["state"] for route in ("lots/", "instruments/")] == states


def test_an_engineer_quarantines_with_a_reason_and_only_quality_lifts(api, engineer, quality):
    make_lot(engineer)
    assert api(engineer).post("lots/AD-1/quarantine/", {"reason": " "}).status_code == 400
    held = api(engineer).post("lots/AD-1/quarantine/", {"reason": "Weak"}).json()
    assert (held["state"], held["quarantine_reason"]) == ("quarantined", "Weak")
    assert api(engineer).post("lots/AD-1/quarantine/", {"reason": "Again"}).status_code == 409
    assert api(engineer).post("lots/AD-1/lift-quarantine/", {"reason": "Fine"}).status_code == 403
    assert api(quality).post("lots/AD-1/lift-quarantine/", {"reason": "Fine"}).json()["state"] == "usable"
    assert "agree" in verify_rows()


def test_a_corrected_expiry_keeps_both_dates_and_the_reason(api, signed_in, engineer):
    make_lot(engineer, expires_on=date(2009, 1, 1))
    correction = {"expires_on": "2090-01-01", "reason": "<i>Mistyped"}
    assert api(engineer).post("lots/AD-1/corrections/", {"expires_on": "2090-01-01"}).status_code == 400
    assert api(engineer).post("lots/AD-1/corrections/", correction).json()["state"] == "usable"
    assert api(engineer).post("lots/AD-1/corrections/", correction).json()["detail"] == "This changes nothing."
    page = signed_in(engineer).get("/lots/AD-1/")
    assert (text(page, "del"), text(page, "ins")) == ("2009-01-01", "2090-01-01")
    assert text(page, "td.typed") == "<i>Mistyped"
    assert "agree" in verify_rows()


@pytest.mark.parametrize(
    ("route", "code", "field", "value"),
    [("lots", "PR-1", "material", "beads"), ("instruments", "TRK-1", "kind", "cmm")],
)
def test_what_a_supply_is_can_be_corrected_until_a_record_relies_on_it(shop, api, route, code, field, value):
    client, address = api(shop.engineer), f"{route}/{code}/corrections/"
    was = client.get(f"{route}/{code}/").json()[field]
    for each in (value, was):
        assert client.post(address, {field: each, "reason": "Mistyped"}).json()[field] == each
    shop.run("S-1", before="bond")
    assert client.post(address, {field: value, "reason": "Mistyped"}).json()["code"] == "in_use"
    assert client.get(f"{route}/{code}/").json()[field] == was
    assert "agree" in verify_rows()


def test_a_lot_with_a_mix_stays_adhesive(shop, api):
    shop.mix()
    refused = api(shop.engineer).post("lots/AD-1/corrections/", {"material": "primer", "reason": "Mistyped"})
    assert "Mix M-1 was made from AD-1" in refused.json()["detail"]


def test_the_newest_calibration_counts_even_if_it_ends_sooner(api, engineer):
    client = api(engineer)
    assert client.post("instruments/", GAUGE).json()["kind"] == "cmm"
    client.post("instruments/", GAUGE | {"code": "CMM-2"})
    client.post("instruments/CMM-1/calibrations/", {"calibrated_until": "2020-01-01", "note": "Dropped"})
    history = client.get("instruments/CMM-1/calibrations/").json()["results"]
    assert [row["calibrated_until"] for row in history] == ["2020-01-01", "2099-01-01"]
    assert [row["code"] for row in client.get("instruments/", state="overdue").json()["results"]] == ["CMM-1"]
    assert "agree" in verify_rows()


@pytest.mark.parametrize("route", ["lots/", "lots/AD-1/", "lots/AD-1/attachments/", "mixes/", "instruments/"])
def test_a_token_limited_to_fleets_is_refused(api, engineer, fleet, route):
    make_lot(engineer)
    assert api(engineer).get(route).status_code == 200
    assert api(engineer, fleets=["SECTOR"]).get(route).status_code == 403


def test_the_pages_take_a_lot_from_entry_through_quarantine(signed_in, engineer, quality):
    certificate = SimpleUploadedFile("coa.pdf", b"%PDF")
    entered = signed_in(engineer).post("/lots/new", LOT | {"certificate": certificate}, follow=True)
    assert texts(entered, ".files li a") == ["coa.pdf"]
    held = signed_in(engineer).post("/lots/HF~7/quarantine/", {"reason": "Cloudy"}, follow=True)
    assert text(held, ".notice.error").startswith("Do not use this lot. It is in quarantine:")
    lift = 'a[href$="/lift-quarantine/"]'
    assert (texts(held, lift), texts(signed_in(quality).get("/lots/HF~7/"), lift)) == ([], ["Lift quarantine"])
    lifted = signed_in(quality).post("/lots/HF~7/lift-quarantine/", {"reason": "Retested"}, follow=True)
    assert (text(lifted, "h1 .tag"), texts(lifted, ".notice.error")) == ("usable", [])
    assert [row[1:] for row in rows(lifted)] == [
        ["quality", "Quarantine lifted", "Retested"],
        ["engineer", "Put in quarantine", "Cloudy"],
    ]
    correction = {"material": "etchant", "expires_on": "2001-01-01", "reason": "Misread"}
    corrected = signed_in(engineer).post("/lots/HF~7/correct/", correction, follow=True)
    assert text(corrected, ".notice.error") == "Do not use this lot. It expired on 2001-01-01."


def test_a_lots_ledger_link_shows_its_own_events(signed_in, engineer):
    client = signed_in(engineer)
    client.post("/lots/new", LOT | {"code": "A&B"})
    assert client.post("/instruments/new", GAUGE | {"code": "A&B"}).status_code == 302
    (link,) = elements(client.get("/lots/A&B/"), 'main a[href^="/ledger/?"]')
    assert [row[2:5] for row in rows(client.get(link["href"]))] == [["lot.added", "lot", "A&B"]]


def test_the_pages_keep_each_calibration_with_its_certificate(signed_in, engineer):
    client = signed_in(engineer)
    assert text(client.get("/instruments/new"), "#id_kind_helptext") == "Recipes ask for cmm, profilometer and tracker."
    client.post("/instruments/new", GAUGE)
    calibration = {"calibrated_until": "2100-01-01", "certificate": SimpleUploadedFile("cal.pdf", b"%PDF")}
    page = client.post("/instruments/CMM-1/calibrate/", calibration, follow=True)
    assert [row[0] for row in rows(page)] == ["2100-01-01", "2099-01-01"]
    assert text(page, ".files .typed") == "Certificate, calibrated through 2100-01-01"
    (kind,) = elements(client.get("/instruments/CMM-1/correct/"), "input[name=kind]")
    assert kind["value"] == "cmm"
    page = client.post("/instruments/CMM-1/correct/", {"kind": "Tracker", "reason": "Mistyped"}, follow=True)
    assert (text(page, "del"), text(page, "ins")) == ("cmm", "tracker")


def test_the_database_refuses_an_unknown_material(engineer):
    make_lot(engineer)
    with pytest.raises(IntegrityError, match="known_material"):
        Lot._base_manager.update(material="glue")


def test_a_recipes_gates_can_name_every_material_and_no_other():
    assert list(get_args(MaterialName)) == LotMaterial.values
