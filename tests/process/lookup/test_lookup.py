import pytest

from process.lookup.labels import MOST_LABELS
from process.lookup.search import MOST_OF_A_KIND
from tests.coupons import add_coupon
from tests.factories import make_fleet, make_lot
from tests.pages import elements, rows, text, texts
from tests.shop import Shop


@pytest.fixture(autouse=True)
def stocked(fleet, operator, engineer, quality):
    shop = Shop(fleet, operator, engineer, quality)
    shop.start("S/1", position="B7")
    shop.mix()
    shop.mix(accelerator_g=50.0)
    for each in (fleet, make_fleet(engineer, "OTHER", simulated=True)):
        add_coupon(each, engineer, "T1")
    add_coupon(fleet, engineer, "T2", mix="M-1")


def matches(api, typed):
    return [(row["kind"], row["code"], row["exact"]) for row in api.get("search/", q=typed).json()["results"]]


def test_a_scanned_code_opens_its_page(signed_in, operator):
    pages = {
        "s/1\r\n": "/segments/S~1/",
        "m-1": "/mixes/M-1/",
        "ＡＤ-1": "/lots/AD-1/",
        "CMM-1": "/instruments/CMM-1/",
        "T2": "/fleets/SECTOR/coupons/T2/",
        "sector": "/fleets/SECTOR/",
    }
    assert {typed: signed_in(operator).get("/search/", {"q": typed})["Location"] for typed in pages} == pages


def test_a_code_that_several_things_share_opens_none_and_lists_all(signed_in, engineer):
    make_lot(engineer, "T1")
    page = signed_in(engineer).get("/search/", {"q": "T1"})
    addresses = [link["href"] for link in elements(page, "main table a")]
    assert addresses == ["/lots/T1/", "/fleets/OTHER/coupons/T1/", "/fleets/SECTOR/coupons/T1/"]


def test_part_of_a_code_or_description_matches_every_kind(api, signed_in, operator):
    client = api(operator)
    assert matches(client, "m-1") == [("mix", "M-1", True), ("instrument", "CMM-1", False)]
    assert matches(client, "b7") == [("segment", "S/1", False)]
    assert matches(client, "Tracker") == [("instrument", "TRK-1", False)]
    assert matches(client, "%") == matches(client, " ") == []
    assert client.get("search/", q="a\0").status_code == 400
    assert text(signed_in(operator).get("/search/", {"q": "<b>"}), ".empty").startswith("Nothing matches “<b>”.")


def test_a_search_says_where_it_stopped(api, signed_in, engineer):
    for number in range(MOST_OF_A_KIND + 1):
        make_lot(engineer, f"BULK-{number}")
    assert api(engineer).get("search/", q="bulk").json()["cut"] == ["lot"]
    page = signed_in(engineer).get("/search/", {"q": "bulk"})
    assert len(rows(page)) == MOST_OF_A_KIND
    assert [link["href"] for link in elements(page, ".pager a")] == ["/lots/?q=bulk"]


def test_a_limited_token_finds_and_labels_only_its_own(api, engineer):
    limited = api(engineer, fleets=["OTHER"])
    assert [row["fleet"] for row in limited.get("search/", q="1").json()["results"]] == ["OTHER"]
    assert matches(limited, "sector") == [("fleet", "OTHER", False)]  # both are named "One sector"
    assert limited.get("labels/", kind="coupon", code="T1").json()["results"][0]["fleet"] == "OTHER"
    assert limited.get("labels/", kind="coupon", code="T1", fleet="SECTOR").status_code == 404
    assert limited.get("labels/", kind="lot", code="AD-1").status_code == 403


def test_a_label_says_simulated_or_off_ratio_only_where_it_is(signed_in, operator):
    def label(**query):
        return texts(signed_in(operator).get("/labels/", query), ".label span")

    assert label(kind="coupon", code="T1", fleet="OTHER")[0] == "coupon · simulated"
    assert label(kind="coupon", code="T1", fleet="SECTOR")[0] == "coupon"
    assert label(kind="mix", code="M-2") == ["mix", "OFF RATIO: do not use", "Lot AD-1"]
    assert label(kind="mix", code="M-1")[1].startswith("Use by 20")


def test_the_labels_on_offer_are_one_fleets_newest_first(signed_in, operator):
    page = signed_in(operator).get("/labels/", {"kind": "coupon", "fleet": "sector"})
    assert [box["value"] for box in elements(page, "input[name=code]")] == ["T2", "T1"]
    assert text(page, "option[selected]") == "SECTOR"


def test_no_label_calls_a_bad_lot_or_its_mix_good(api, operator, engineer):
    def first_line(kind, code):
        return api(operator).get("labels/", kind=kind, code=code).json()["results"][0]["lines"][0]

    api(engineer).post("lots/AD-1/corrections/", {"expires_on": "2001-01-01", "reason": "Misread"})
    assert first_line("mix", "M-1") == "LOT EXPIRED: do not use"
    api(engineer).post("lots/AD-1/quarantine/", {"reason": "Weak"})
    assert (first_line("lot", "AD-1"), first_line("mix", "M-1")) == ("IN QUARANTINE", "LOT IN QUARANTINE")


def test_a_nonconformances_number_opens_it(api, signed_in, operator):
    raised = api(operator).post("nonconformances/", {"segment": "S/1", "description": "Chipped"}).json()
    assert signed_in(operator).get("/search/", {"q": f"nc-{raised['id']}"}).url == f"/nonconformances/{raised['id']}/"
    assert text(signed_in(operator).get("/search/", {"q": "NC-999999"}), ".empty").startswith("Nothing matches")


def test_labels_are_refused_rather_than_guessed_or_left_out(api, operator):
    client = api(operator)
    assert client.get("labels/", kind="coupon", code="T1").json()["errors"][0]["field"] == "fleet"
    assert client.get("labels/", kind="lot", code=["AD-1", "AD-9"]).json()["detail"] == "There is no lot 'AD-9'."
    assert client.get("labels/", kind="person", code="operator").status_code == 400
    assert client.get("labels/", kind="lot", code=["AD-1"] * (MOST_LABELS + 1)).status_code == 413
