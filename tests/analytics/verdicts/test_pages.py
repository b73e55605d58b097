"""Quality decides, answers and reviews in the portal, also on a second tap and from a page that has gone stale."""

import pytest

from process.ledger.jobs import run_all
from tests.factories import PASSWORD
from tests.pages import elements, rows, text, texts
from tests.programme import WEAK

MIX = "/fleets/SECTOR/mix-verdicts/M-S-1/"


@pytest.fixture
def page(programme, signed_in):
    return signed_in(programme.shop.quality)


def filled(response, **values):
    """The hidden values of a page's form, with what was typed."""
    return {each["name"]: each.get("value", "") for each in elements(response, "main input[type=hidden]")} | values


def test_a_mix_is_decided_from_its_page_which_says_first_what_will_follow(programme, page, signed_in):
    programme.segment("S-1", WEAK)
    assert [row[:2] for row in rows(page.get("/fleets/SECTOR/mix-verdicts/?verdict=failed"))] == [["M-S-1", "failed"]]
    assert texts(page.get(MIX), "#verdict .button")[:3] == ["Use as is", "Reject", "Judge again"]
    assert "Reject" not in texts(signed_in(programme.shop.engineer).get(MIX), "#verdict .button")

    address = f"{MIX}decision/?decision=reject"
    form = page.get(address)
    assert "1 segment of this fleet will be held" in text(form, "[aria-label='What follows']")
    sent = filled(form, reason="<b>Weak</b>")
    assert [page.post(address, sent).status_code for _ in range(2)] == [302, 302]
    run_all()
    decided = page.get(MIX)
    assert (text(decided, "#verdict h2"), len(programme.holds("S-1"))) == ("Mix M-S-1 rejected", 1)
    assert texts(decided, "main .typed") == ["<b>Weak</b>"]


def test_a_decision_from_a_stale_page_is_refused_once_and_keeps_the_reason(programme, page):
    programme.segment("S-1", WEAK)
    address = f"{MIX}decision/?decision=use_as_is"
    sent = filled(page.get(address), reason="Ten is plenty")
    programme.coupons("M-S-1", [5])
    refused = page.post(address, sent)
    assert (refused.status_code, text(refused, "textarea"), programme.verdict("M-S-1")) == (
        409,
        "Ten is plenty",
        "failed",
    )
    assert page.post(address, filled(refused, reason="Five is plenty")).status_code == 302
    run_all()
    assert programme.verdict("M-S-1") == "used_as_is"


def test_a_lot_is_decided_from_its_page_which_names_its_standard(programme, page):
    programme.segment("S-1", WEAK, lot="BAD")
    lot = page.get("/fleets/SECTOR/lot-verdicts/BAD/")
    assert (text(lot, "#verdict h2"), text(lot, "#verdict p.muted")) == (
        "Lot BAD failed",
        "The tensile butt standard: AD-1.",
    )
    address = "/fleets/SECTOR/lot-verdicts/BAD/decision/?decision=reject"
    done = page.post(address, filled(page.get(address), reason="Weak"), follow=True)
    assert text(done, "#verdict h2") == "Lot BAD rejected quarantined"
    run_all()
    assert [row[:2] for row in rows(page.get("/fleets/SECTOR/lot-verdicts/"))] == [
        ["BAD", "rejected"],
        ["AD-1", "pending"],
    ]


def test_a_release_under_a_doubt_is_warned_of_and_the_doubt_is_answered_on_its_page(programme, page):
    programme.segment("S-1")
    programme.coupons(None, [14], failure_mode="run_out")
    release = page.get("/segments/S-1/release/")
    assert [row[0] for row in rows(release)] == ["met"] * 5 + ["in doubt"]
    assert texts(release, "[aria-label='Open doubts'] li") == [programme.doubts()[0]["text"]]

    address = f"/fleets/SECTOR/doubts/{programme.doubts()[0]['id']}/answer/"
    first, second = (filled(page.get(address), reason=reason) for reason in ("The rig's limit", "Typed too late"))
    assert [page.post(address, first).status_code for _ in range(2)] == [302, 302]
    late = page.post(address, second)
    assert ("already answered" in text(late, "[role=alert]"), text(late, "main .typed")) == (True, "Typed too late")
    run_all()
    assert programme.limits()["verdict"] == "enough"


def test_releases_are_reviewed_by_cause_but_for_those_unticked(programme, page):
    for serial in ("S-1", "S-2"):
        programme.segment(serial)
        programme.release(serial)
    programme.settings(tensile_stress_mpa=50)
    [link] = elements(page.get("/fleets/SECTOR/release-reviews/"), "main a.primary")
    form = page.get(link["href"])
    assert [box["value"] for box in elements(form, "input[type=checkbox][checked]")] == ["S-1", "S-2"]
    sent = filled(form, segments=["S-2"], finding="It is a spare")
    assert [page.post(link["href"], sent).status_code for _ in range(2)] == [302, 302]
    assert (programme.flags("S-1"), programme.flags("S-2")) == (["margin"], [])


def test_a_release_page_that_did_not_show_a_doubt_is_refused_once(programme, page):
    for serial in ("S-1", "S-2"):
        programme.segment(serial)
    programme.release("S-1")
    address = "/segments/S-2/release/"
    form = page.get(address)
    programme.settings(safety_factor=2)
    refused = page.post(address, filled(form, password=PASSWORD, note="Sound"))
    assert (refused.status_code, programme.state("S-2")["releases"]) == (409, [])
    assert "safety factor from 4 to 2" in text(refused, "[aria-label='Open doubts']")
    assert text(refused, "textarea[name=note]") == "Sound"
    again = filled(refused, password=PASSWORD)
    assert [page.post(address, again).status_code for _ in range(2)] == [302, 302]

    [doubt] = programme.doubts()
    assert "Design" in text(page.get(f"/fleets/SECTOR/doubts/{doubt['id']}/answer/"), "#looseners")


@pytest.mark.parametrize(
    "address", ["/fleets/SECTOR/release-reviews/new?cause=margin", "/segments/S-1/release/review/"]
)
def test_a_review_from_a_page_that_showed_a_milder_margin_is_refused_once(programme, page, address):
    programme.segment("S-1")
    programme.release("S-1")
    programme.settings(tensile_stress_mpa=5)
    form = page.get(address)
    programme.settings(tensile_stress_mpa=7)
    typed = {"segments": ["S-1"], "finding": "Seen", "reason": "Seen"}
    refused = page.post(address, filled(form, **typed))
    assert (refused.status_code, programme.flags("S-1")) == (409, ["margin"])
    assert "4 × 7 MPa" in text(refused, "main .lead")
    assert page.post(address, filled(refused, **typed)).status_code == 302
    run_all()
    assert programme.flags("S-1") == []


def test_the_benchs_pages_warn_of_a_failed_lot_until_it_is_decided(programme, page, signed_in):
    programme.coupons(programme.new_mix("N-1", "AD-2"), WEAK)
    bench = signed_in(programme.shop.operator)
    for address in ("/lots/AD-2/", "/mixes/N-1/"):
        assert "Lot AD-2 failed lot acceptance" in text(bench.get(address), "#failed-lot")
        assert text(bench.get(address), ".fleet-verdict .tag") == "failed"
    assert texts(bench.get("/lots/AD-2/"), "h1 .tag") == ["failed"]
    assert texts(bench.get("/mixes/new"), "[data-lot]") == ["AD-1", "AD-2 failed"]
    programme.decide_lot("AD-2", "accept")
    assert elements(bench.get("/lots/AD-2/"), "#failed-lot") == []


def test_the_disposition_of_a_rejected_mixs_pads_says_that_its_coupons_may_count_again(programme, page):
    programme.segment("S-1", WEAK)
    programme.decide("M-S-1", "reject")
    form = page.get(f"/nonconformances/{programme.holds('S-1')[0]['id']}/disposition/")
    assert "coupons of mix M-S-1 count towards the fleet's limit again" in text(form, "#rejected-mix")


def test_the_map_is_green_only_where_nothing_is_left_to_check(programme, page):
    programme.segment("S-1")
    programme.release("S-1")
    programme.segment("S-2")
    programme.segment("S-3", None)

    def legend():
        mirror = programme.quality.get(f"{programme.at}map/").json()
        segments = [*(place["segment"] for place in mirror["places"] if place["segment"]), *mirror["spares"]]
        return {each["serial"]: (each["ready"], each["under_review"]) for each in segments}

    assert legend() == {"S-1": (False, False), "S-2": (True, False), "S-3": (False, False)}
    programme.settings(safety_factor=3)
    assert legend()["S-2"] == (False, False)
    programme.settings(tensile_stress_mpa=50)
    assert legend() == {"S-1": (False, True), "S-2": (False, False), "S-3": (False, False)}
    titles = " ".join(texts(page.get("/fleets/SECTOR/map/"), ".picture svg title"))
    assert (titles.count("Released, under review"), titles.count("Finished, not ready")) == (1, 2)
