import csv
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.tracing import services
from analytics.tracing.traces import Trace
from process.ledger.verification import verify_rows
from process.quality.models import Nonconformance
from process.quality.services import raise_nonconformance
from process.supplies.models import Lot
from process.supplies.services import add_lot, add_mix
from process.travelers.history import load_history
from process.travelers.services.corrections import correct_record
from tests.coupons import add_coupon
from tests.factories import make_fleet, make_user
from tests.pages import rows, text, texts
from tests.shop import LATER

PADS = [f"A{n:02}" for n in range(1, 28)]
BAD = {"kind": "lot", "code": "ad-2"}


@pytest.fixture
def client(api, quality):
    return api(quality)


@pytest.fixture
def bond(shop):
    """`bond(serial, pads)` bonds some pads from a new mix of lot AD-2, and gives the mix's code."""
    add_lot(code="AD-2", material="adhesive", expires_on=LATER, actor=shop.engineer)

    def from_bad_lot(serial, pads=None, **start):
        if serial != "S-1":
            shop.start(serial, **start)
        shop.run(serial, before="bond")
        mix = shop.mix(lot="AD-2").code
        shop.record(serial, "bond", only=pads, mix=mix)
        return mix

    return from_bad_lot


def pads_of(client, **query):
    return {row["segment"]: row["pads"] for row in client.get("trace/", **query).json()["results"]}


def rework(shop, pads, step):
    held = raise_nonconformance(segment="S-1", description="Doubt", pads=pads, actor=shop.quality)
    shop.dispose(held.pk, "rework", step=step)
    shop.run("S-1")


@pytest.mark.slow
def test_an_adhesive_lot_reaches_pads_and_coupons_through_its_mixes(shop, bond, client):
    mix = bond("S-1", PADS[:2])
    shop.run("S-1")
    shop.release("S-1")
    bond("S-2")
    add_coupon(shop.fleet, shop.engineer, "T1", mix=mix)
    add_coupon(shop.fleet, shop.engineer, "T2", 14.0, mix=shop.mix().code)
    trace = client.get("trace/", **BAD).json()
    assert [trace[key] for key in ("code", "segments", "pads", "coupons", "released")] == ["AD-2", 2, 29, 1, 1]
    assert [(row["pads"], row["released"]) for row in trace["results"]] == [(PADS[:2], True), (PADS, False)]
    assert [row["serial"] for row in client.get("trace/coupons/", **BAD).json()["results"]] == ["T1"]
    assert pads_of(client, kind="mix", code=mix) == {"S-1": PADS[:2]}
    assert pads_of(client, kind="instrument", code="CMM-1") == {"S-1": PADS}
    assert pads_of(client, kind="lot", code="PR-1") == {"S-1": PADS, "S-2": PADS}
    assert pads_of(client, **BAD, released="true") == {"S-1": PADS[:2]}


def test_a_primer_or_instrument_reaches_the_witnesses_of_the_mixes_under_its_own_pads(shop, client, signed_in):
    add_lot(code="PR-2", material="primer", expires_on=LATER, actor=shop.engineer)
    shop.run("S-1", before="prime")
    shop.record("S-1", "prime", only=["A01"], lots=["PR-2"])
    shop.run("S-1", before="bond")
    for serial, pads in [("T1", PADS[:2]), ("T2", PADS[2:])]:
        add_coupon(shop.fleet, shop.engineer, serial, mix=shop.record("S-1", "bond", only=pads).record.mix)
    add_coupon(shop.fleet, shop.engineer, "T3", mix=shop.mix().code)

    def coupons(**query):
        return {row["serial"]: row["witness"] for row in client.get("trace/coupons/", **query).json()["results"]}

    assert coupons(kind="lot", code="PR-2") == {"T1": True}
    assert coupons(kind="instrument", code="TRK-1") == {"T1": True, "T2": True}
    assert coupons(kind="instrument", code="TRK-1", witness="false") == {}
    assert coupons(kind="person", code="operator", sort="witness") == {"T1": False, "T2": False, "T3": False}
    trace = client.get("trace/", kind="lot", code="PR-2").json()
    assert (trace["coupons"], trace["witnesses"]) == (1, 1)
    page = signed_in(shop.engineer).get("/trace/coupons/", {"kind": "lot", "code": "PR-2"})
    assert "1 only witnesses a mix under the touched pads" in text(page, "main .notice")


def test_a_use_that_was_corrected_away_does_not_count(shop, bond, client):
    right = shop.mix(mixed_at=shop.clock + timedelta(hours=2.5)).code
    bond("S-1")
    shop.correct("S-1", "bond", mix=right)
    assert pads_of(client, **BAD) == {}
    assert pads_of(client, kind="mix", code=right) == {"S-1": PADS}


@pytest.mark.slow
def test_rework_is_marked_only_where_it_undid_the_touched_work(shop, bond, client):
    bond("S-1")
    shop.run("S-1")
    rework(shop, ["A01", "A02"], "inspect")
    rework(shop, ["A02", "A03"], "clean")
    [row] = client.get("trace/", **BAD).json()["results"]
    assert (row["pads"], row["reworked_pads"]) == (PADS, ["A02", "A03"])
    assert client.get("trace/", kind="lot", code="AD-1").json()["results"][0]["reworked_pads"] == []
    client.post("trace/holds/", {**BAD, "reason": "Weak"})
    assert Nonconformance.objects.latest("pk").pads == ["A01", *PADS[3:]]


def test_a_primer_that_was_cleaned_off_again_is_not_in_its_pad_but_is_held_because_it_may_come_back(shop, client):
    add_lot(code="PR-2", material="primer", expires_on=LATER, actor=shop.engineer)
    shop.run("S-1", before="prime")
    shop.record("S-1", "prime", lots=["PR-2"])
    shop.record("S-1", "clean", only=["A01"])
    shop.run("S-1")
    [row] = client.get("trace/", kind="lot", code="PR-2").json()["results"]
    assert (row["pads"], row["reworked_pads"]) == (PADS, [])
    lots = [client.get(f"segments/S-1/pads/{pad}/trace/").json()["lots"] for pad in ("A01", "A02")]
    assert lots == [["AD-1", "HF-1", "PR-1"], ["AD-1", "HF-1", "PR-2"]]
    trace = Trace("lot", Lot.objects.get(code="PR-2"))
    services.hold_touched(trace=trace, reason="Recalled", actor=shop.quality)
    held = Nonconformance.objects.get()
    assert (held.pads, held.description) == (PADS, "Touched by lot PR-2 in prime.\nRecalled")


def test_a_person_reaches_through_records_corrections_mixes_and_coupons(shop, client):
    pat = make_user("operator", name="pat")
    shop.record("S-1", "mask", only=["A07"], actor=pat)
    shop.start("S-2")
    shop.run("S-2", before="bond")
    mix = add_mix(code="P-1", lot="AD-1", base_g=50.0, accelerator_g=70.0, mixed_at=shop.clock, actor=pat)
    shop.record("S-2", "bond", only=["A01"], mix="P-1")
    shop.start("S-3")
    record = shop.record("S-3", "mask", only=["A09"]).record
    correct_record(segment="S-3", record=record.id, note="By pat", reason="Note", actor=pat)
    shop.correct("S-3", "mask", note="On top")
    for serial, actor, more in [("T1", pat, {}), ("T2", shop.engineer, {"mix": mix.code}), ("T3", shop.engineer, {})]:
        add_coupon(shop.fleet, actor, serial, **more)
    add_coupon(shop.fleet, pat, "T3", 14.0)
    add_coupon(shop.fleet, shop.engineer, "T4", 14.0)
    assert pads_of(client, kind="person", code="Pat") == {"S-1": ["A07"], "S-2": ["A01"], "S-3": ["A09"]}
    coupons = client.get("trace/coupons/", kind="person", code="pat", sort="serial").json()["results"]
    assert [row["serial"] for row in coupons] == ["T1", "T2", "T3"]


def test_a_range_of_dates_takes_in_both_of_its_days(shop, bond, client):
    shop.clock = shop.clock.replace(hour=6)
    days = []
    for serial in ("S-1", "S-2", "S-3"):
        add_coupon(shop.fleet, shop.engineer, serial, mix=bond(serial, ["A01"]))
        days.append(shop.clock.date().isoformat())
        shop.clock = shop.clock.replace(hour=6) + timedelta(days=1)
    assert list(pads_of(client, **BAD, since=days[1])) == ["S-2", "S-3"]
    assert list(pads_of(client, kind="instrument", code="TRK-1", since=days[1], until=days[1])) == ["S-2"]
    assert client.get("trace/", **BAD, until=days[1]).json()["coupons"] == 2
    assert client.get("trace/", **BAD, since=days[2], until=days[0]).status_code == 400


@pytest.mark.slow
def test_holding_takes_released_segments_skips_scrapped_ones_and_never_doubles(shop, bond, client):
    bond("S-1", PADS[:2])
    shop.run("S-1")
    shop.release("S-1")
    bond("S-2")
    shop.dispose(raise_nonconformance(segment="S-2", description="Cracked", actor=shop.quality).pk, "scrap")
    bond("S-3")
    raise_nonconformance(segment="S-3", description="Something else", actor=shop.quality)
    first = client.post("trace/holds/", {**BAD, "reason": "Weak"})
    assert (first.status_code, list(first.json()["held"]), first.json()["scrapped"]) == (201, ["S-1", "S-3"], ["S-2"])
    held = Nonconformance.objects.get(pk=first.json()["held"]["S-1"])
    assert (held.pads, held.step, held.description) == (PADS[:2], "bond", "Touched by lot AD-2 in bond.\nWeak")
    assert load_history("S-1").status == "on_hold"
    again = client.post("trace/holds/", {**BAD, "reason": "Still weak"})
    assert (again.status_code, again.json()["already_held"]) == (200, ["S-1", "S-3"])
    trace = client.get("trace/", **BAD).json()
    assert [trace[key] for key in ("held", "released", "scrapped")] == [2, 1, 1]
    verify_rows()


def test_nothing_is_held_if_the_trace_is_not_the_one_that_was_shown(shop, bond, client, signed_in):
    bond("S-1")
    seen = client.get("trace/", **BAD).json()["seen"]
    bond("S-2")
    assert client.post("trace/holds/", {**BAD, "reason": "Weak", "seen": seen}).json()["code"] == "trace_changed"
    page, address = signed_in(shop.engineer), "/trace/hold/?kind=lot&code=AD-2"
    assert "Hold them all" in texts(page.get("/trace/", BAD), "main a")
    refused = page.post(address, {"reason": "Weak", "seen": seen})
    assert (refused.status_code, Nonconformance.objects.count()) == (409, 0)
    assert texts(refused, "main button.primary, main button.danger") == ["Hold 2 segments"]
    done = page.post(address, {"reason": "Weak", "seen": refused.context["totals"]["seen"]}, follow=True)
    assert "Held 2 segments." in texts(done, "main .notice")
    assert "Hold them all" not in texts(done, "main a")


def test_a_hold_is_all_or_none(bond, client, monkeypatch):
    bond("S-1")
    bond("S-2")
    monkeypatch.setattr(services, "MOST_HELD", 1)
    assert client.post("trace/holds/", {**BAD, "reason": "Weak"}).status_code == 413
    assert Nonconformance.objects.count() == 0


def test_a_limited_token_sees_and_holds_only_its_own_fleets(shop, bond, api):
    other = make_fleet(shop.engineer, "OTHER")
    add_coupon(shop.fleet, shop.engineer, "T1", mix=bond("S-1"))
    bond("O-1", fleet=other.code)
    limited = api(shop.quality, fleets=["OTHER"])
    trace = limited.get("trace/", **BAD).json()
    assert (trace["segments"], trace["coupons"], list(pads_of(limited, **BAD))) == (1, 0, ["O-1"])
    assert limited.get("trace/coupons/", **BAD).json()["results"] == []
    assert limited.get("trace/", **BAD, fleet="SECTOR").status_code == 400
    assert limited.get("segments/S-1/pads/A01/trace/").status_code == 404
    assert list(limited.post("trace/holds/", {**BAD, "reason": "Weak"}).json()["held"]) == ["O-1"]


@pytest.mark.parametrize("query", [{}, {"kind": "glue", "code": "x"}, {"kind": "lot", "code": "x"}, {**BAD, "to": "1"}])
def test_a_trace_of_nothing_known_is_refused_and_never_looks_clean(bond, client, query):
    assert client.get("trace/", **query).status_code == 400


@pytest.mark.slow
def test_the_page_is_paged_and_its_exports_are_whole(shop, bond, signed_in):
    page, counts = signed_in(shop.engineer), []
    assert "There is no lot" in text(page.get("/trace/", {"kind": "lot", "code": "X"}), "main [role=alert]")
    for serial in ("S-1", "S-2", "S-3"):
        bond(serial, PADS[:2])
        with CaptureQueriesContext(connection) as queries:
            page.get("/trace/", BAD)
        counts.append(len(queries))
    assert counts[1] == counts[2]
    first = page.get("/trace/", {**BAD, "limit": 1})
    assert text(first, "main .notice strong") == "Lot AD-2 touched 6 pads on 3 segments, and 0 coupons."
    assert [row[0] for row in rows(first)] == ["S-1"]
    assert text(page.get("/trace/coupons/", BAD), "main .empty").startswith("It touched no coupon")

    def exported(path):
        content = b"".join(page.get(path, {**BAD, "export": "csv"}).streaming_content)
        return list(csv.DictReader(content.decode("utf-8-sig").splitlines()))

    assert [row["pads"] for row in exported("/trace/")] == ["A01, A02"] * 3
    assert [(row["segment"], row["pad"]) for row in exported("/trace/pads/")][1:3] == [("S-1", "A02"), ("S-2", "A01")]


def test_a_pad_names_everything_that_went_into_it(shop, bond, client):
    mix = bond("S-1")
    add_coupon(shop.fleet, shop.engineer, "T1", 14.0, mix=mix)
    shop.run("S-1")
    rework(shop, ["A02"], "clean")
    kept, redone = (client.get(f"segments/S-1/pads/{pad}/trace/").json() for pad in ("a01", "A02"))
    assert (kept["lots"], kept["instruments"]) == (["AD-2", "HF-1", "PR-1"], ["CMM-1", "TRK-1"])
    assert (kept["people"], kept["coupons"][0]["serial"], kept["nonconformances"]) == (["operator"], "T1", [])
    assert {each["pad"] for record in kept["records"] for each in record["measurements"]} == {None, "A01"}
    assert (redone["attempt"], redone["lots"], redone["coupons"]) == (2, ["AD-1", "HF-1", "PR-1"], [])
    undone = [record["step"] for record in redone["records"] if record["reworked_since"]]
    assert undone == ["clean", "prime", "locate", "bond", "cure", "inspect"]
    assert client.get("segments/S-1/pads/Z9/trace/").status_code == 404


def test_the_page_offers_to_hold_pads_that_were_touched_after_a_hold(shop, bond, client, signed_in):
    page = signed_in(shop.quality)
    bond("S-1", [*PADS[:3], "A09"])
    client.post("trace/holds/", {**BAD, "reason": "Weak"})
    held = page.get("/trace/", BAD)
    assert "A01–A03, A09" in rows(held)[0]
    assert "Hold them all" not in texts(held, "main a")
    shop.record("S-1", "bond", only=["A20"], mix=shop.mix(lot="AD-2").code, deviation="Bonded while held")
    assert "Hold them all" in texts(page.get("/trace/", BAD), "main a")
    assert texts(page.get("/trace/hold/", BAD), "main button.primary, main button.danger") == ["Hold 1 segment"]
    raised = client.post("trace/holds/", {**BAD, "reason": "Weak"}).json()["held"]["S-1"]
    assert Nonconformance.objects.get(pk=raised).pads == ["A20"]


def test_a_trace_takes_a_fixed_number_of_queries(shop, bond, client, signed_in, django_assert_num_queries):
    page = signed_in(shop.quality)
    client.get("me/")
    for serial in ("S-1", "S-2"):
        bond(serial)
        with django_assert_num_queries(8):
            assert client.get("trace/", **BAD).status_code == 200
        with django_assert_num_queries(10):
            assert page.get("/trace/", BAD).status_code == 200
