"""Quality decides, answers and reviews in the portal, also on a second tap and from a page that has gone stale."""

import pytest

from process.ledger.jobs import run_all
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
