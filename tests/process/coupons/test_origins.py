"""Coupons' purposes and processes."""

import json

import pytest

from process.coupons.models import Coupon, Result
from process.coupons.origins import entry_processes
from process.fleets.services import change_fleet
from process.ledger.models import Event
from tests.coupons import add_coupon, make_mix
from tests.factories import make_fleet
from tests.pages import elements, text
from tests.process.imports.sending import places, send
from tests.versions import FIRST, SECOND, publish_version

PATH = "fleets/SECTOR/coupons/"
NEW = "/fleets/SECTOR/coupons/new"
TESTED = {"serial": "A", "load": "tensile", "geometry": "butt", "strength_mpa": 14}


@pytest.fixture
def client(api, fleet, engineer, operator):
    """Mix M-1 names the first process. The fleet's new segments follow the second."""
    make_mix(engineer, operator, "M-1", recipe_version=1)
    publish_version(name="EA 9394")
    return api(operator)


def forget_origins():
    for model in (Coupon, Result):
        model.objects.update(purpose=None, process=None)


@pytest.mark.parametrize(
    ("said", "purpose", "process"),
    [
        ({}, "qualification", SECOND),
        ({"mix": "M-1"}, "witness", FIRST),
        ({"mix": "M-1", "purpose": "lot_acceptance", "process": FIRST}, "lot_acceptance", FIRST),
        ({"purpose": "trial", "process": "PAD-BONDING/1"}, "trial", FIRST),
    ],
)
def test_an_answer_gives_what_was_stated_or_the_default(client, said, purpose, process):
    coupon = client.post(PATH, TESTED | said).json()
    assert (coupon["purpose"], coupon["process"]) == (purpose, process)
    assert len(client.get(PATH, purpose=purpose, process=process).json()["results"]) == 1
    assert client.get(PATH, purpose="aged").json()["results"] == []


@pytest.mark.parametrize(
    ("said", "field", "named"),
    [
        ({"purpose": "lot_acceptance"}, "mix", "lot acceptance"),
        ({"purpose": "witness"}, "mix", "witness"),
        ({"process": "pad-bonding/3"}, "process", f"{FIRST} and {SECOND}"),
        ({"mix": "M-1", "process": SECOND}, "process", FIRST),
    ],
)
def test_a_purpose_or_process_that_cannot_be_is_refused(client, said, field, named):
    refused = client.post(PATH, TESTED | said)
    [fault] = refused.json()["errors"]
    assert (refused.status_code, fault["field"]) == (400, field)
    assert named in fault["message"]


def test_an_old_coupon_has_the_process_that_its_fleet_followed_when_it_was_entered(api, fleet, engineer):
    other = make_fleet(engineer, "OTHER")
    add_coupon(fleet, engineer, "A", 14)
    publish_version("epoxy", name="EA 9394")
    add_coupon(fleet, engineer, "B", 14)
    publish_version(accelerator_parts=6)
    add_coupon(fleet, engineer, "C", 14)
    change_fleet(fleet=fleet, recipe="epoxy", actor=engineer)
    change_fleet(fleet=fleet, name="Renamed", actor=engineer)
    add_coupon(fleet, engineer, "D", 14)
    add_coupon(other, engineer, "E", 14)
    change_fleet(fleet=fleet, recipe="pad-bonding", actor=engineer)
    add_coupon(fleet, engineer, "F", 14)
    add_coupon(fleet, engineer, "A", 15, reason="Misread")
    expected = {"A": FIRST, "B": FIRST, "C": SECOND, "D": "epoxy/1", "E": SECOND, "F": SECOND}
    assert dict(Coupon.objects.values_list("serial", "process")) == expected

    forget_origins()
    client = api(engineer)
    assert {row["serial"]: row["process"] for row in client.get("coupons/").json()["results"]} == expected
    assert {each.serial: entry_processes(each.fleet)(each.entered_at) for each in Coupon.objects.all()} == expected
    assert [result["process"] for result in client.get(f"{PATH}A/").json()["results"]] == [FIRST, FIRST]


def test_a_coupon_follows_its_mix_when_the_first_bond_settles_that(shop, api):
    shop.run("S-1", before="bond")
    publish_version(name="EA 9394")
    client, mix = api(shop.operator), shop.mix()
    assert client.post(PATH, TESTED | {"mix": mix.code, "process": SECOND}).json()["process"] == SECOND
    shop.record("S-1", "bond", mix=mix.code)
    assert client.get(f"{PATH}A/").json()["process"] == FIRST


@pytest.mark.parametrize(
    ("name", "was", "now"), [("purpose", "qualification", "trial"), ("process", SECOND, FIRST)], ids=str
)
def test_reclassifying_a_tested_coupon_needs_a_reason_and_shows(client, signed_in, operator, name, was, now):
    client.post(PATH, TESTED)
    assert client.post(f"{PATH}A/result/", {name: was}).json()["code"] == "duplicate"
    assert client.post(f"{PATH}A/result/", {name: now}).json()["code"] == "result_differs"
    coupon = client.post(f"{PATH}A/result/", {name: now, "reason": "Wrong tray"}).json()
    assert [result[name] for result in coupon["results"]] == [was, now]
    event = json.loads(Event.objects.get(kind="coupon.corrected").content)
    assert event["data"]["reclassified"] == [{"serial": "A", name: {"from": was, "to": now}}]
    page = signed_in(operator).get("/fleets/SECTOR/coupons/A/")
    words = f"{name.capitalize()} changed from {was} to {now}"
    assert text(page, "[aria-label=History] strong") == words
    assert text(page, ".reclassified").startswith(words)


def test_a_registered_coupon_takes_a_mix_or_a_purpose_with_no_reason(client, fleet, operator):
    add_coupon(fleet, operator, "A")
    assert client.post(PATH, {"serial": "A", "mix": "M-1"}).json()["outcome"] == "completed"
    assert client.post(PATH, {"serial": "A", "purpose": "aged"}).json()["outcome"] == "completed"
    assert client.post(PATH, {"serial": "A", "purpose": "trial"}).json()["code"] == "result_differs"


def test_the_correction_form_keeps_the_purpose_and_the_process(client, fleet, operator, signed_in):
    add_coupon(fleet, operator, "A", 14, purpose="aged", process=FIRST)
    portal, address = signed_in(operator), "/fleets/SECTOR/coupons/A/result/"
    shown = {field.name: field.value() or "" for field in portal.get(address).context["form"]}
    page = portal.post(address, {**shown, "strength_mpa": "15", "reason": "Misread"}, follow=True)
    assert (text(page, "#purpose .tag"), text(page, "#process")) == ("aged", FIRST)
    assert not elements(page, ".reclassified")


def test_the_form_opens_on_a_purpose_and_carries_it_on(client, operator, signed_in):
    portal = signed_in(operator)
    opened = portal.get(f"{NEW}?purpose=lot_acceptance&mix=M-1")
    assert elements(opened, "[name=purpose] [selected]")[0]["value"] == "lot_acceptance"
    answer = portal.post(NEW, TESTED | {"mix": "M-1", "purpose": "lot_acceptance"})
    assert answer.url == f"{NEW}?load=tensile&geometry=butt&mix=M-1&purpose=lot_acceptance"


def test_a_file_states_purposes_processes_and_the_new_modes_in_its_own_words(client):
    table = (
        "Serial,Strength (MPa),Mix,Purpose,Process,Failure mode\n"
        "A,14,M-1,Lot acceptance,,Mixed mode\n"
        "B,15,,TRIAL,pad-bonding/1,Adhesive failure\n"
        "C,13,,-,n/a,\n"
    )
    assert send(client, "coupons", table, fleet="SECTOR", load="tensile", geometry="butt").status_code == 201
    found = client.get(PATH, sort="serial").json()["results"]
    assert [(row["purpose"], row["process"], row["failure_mode"], row["fault"]) for row in found] == [
        ("lot_acceptance", FIRST, "mixed", False),
        ("trial", FIRST, "interface", True),
        ("qualification", SECOND, None, False),
    ]


def test_an_unknown_purpose_in_a_file_is_refused_and_a_labs_own_process_is_left_out(client):
    table = "serial,load,geometry,strength_mpa,purpose,process\nA,tensile,butt,14,{},plasma etch\n"
    assert [row for row, _ in places(send(client, "coupons", table.format("trail"), fleet="SECTOR"))] == [2]
    stored = send(client, "coupons", table.format("trial"), fleet="SECTOR").json()
    assert [note for note in stored["notes"] if note.startswith("Left out") and "names no process" in note]


def test_a_labs_own_purposes_are_left_out_as_release_1_0_0_left_them(client):
    table = "serial,load,geometry,strength_mpa,purpose\nA,tensile,butt,14,Monthly machine check\n"
    stored = send(client, "coupons", table, fleet="SECTOR").json()
    assert [note for note in stored["notes"] if note.startswith("Left out") and "names no purpose" in note]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("old", [False, True], ids=["new rows", "old rows"])
def test_an_exported_list_imports_again_unchanged(client, fleet, operator, signed_in, kind, old):
    add_coupon(fleet, operator, "A1", 14, mix="M-1", failure_mode="mixed")
    add_coupon(fleet, operator, "A2", 15, mix="M-1", purpose="lot_acceptance", failure_mode="interface")
    add_coupon(fleet, operator, "A3", 13, process=FIRST)
    add_coupon(fleet, operator, "A4")
    if old:
        forget_origins()
    before = list(Coupon.objects.order_by("pk").values())
    exported = b"".join(signed_in(operator).get("/fleets/SECTOR/coupons/", {"export": kind}))
    answer = send(client, "coupons", {f"list.{kind}": exported}, fleet="SECTOR")
    assert answer.json()["summary"] == "4 coupons: 4 unchanged."
    assert list(Coupon.objects.order_by("pk").values()) == before
