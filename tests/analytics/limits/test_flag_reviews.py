import pytest

from analytics.limits.current import current_limits
from analytics.limits.models import FlagReview
from process.ledger import jobs
from process.ledger.verification import verify_rows
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet
from tests.pages import elements, text

REVIEWS = "fleets/SECTOR/flag-reviews/"


@pytest.fixture
def today(fleet, engineer, api):
    """WEAK is an outlier, and both it and PEELED are process faults."""
    add_paper_coupons(fleet, engineer)
    add_coupon(fleet, engineer, "WEAK", 6, failure_mode="metal_interface")
    add_coupon(fleet, engineer, "PEELED", 14, failure_mode="glass_interface")

    def shown():
        jobs.run_all()
        groups = api(engineer).get("today/").json()["groups"]
        return {group["kind"]: [matter["subject"] for matter in group["matters"]] for group in groups}

    assert shown() == {"outlier": ["WEAK"], "process_fault": ["PEELED", "WEAK"]}
    return shown


def test_a_review_clears_the_home_page_and_changes_no_limit(today, fleet, quality, api):
    before = current_limits(fleet)
    answer = api(quality).post(REVIEWS, {"serials": ["weak"], "reason": "No cause found"})
    assert [(row["serial"], row["kind"]) for row in answer.json()["results"]] == [
        ("WEAK", "outlier"),
        ("WEAK", "process_fault"),
    ]
    assert today() == {"process_fault": ["PEELED"]}
    assert current_limits(fleet)["populations"] == before["populations"]
    assert len(api(quality).get(REVIEWS).json()["results"]) == 2
    verify_rows()


@pytest.mark.slow
def test_a_review_covers_neither_a_later_result_nor_another_fleet(today, fleet, engineer, api):
    api(engineer).post(REVIEWS, {"serials": ["WEAK", "PEELED"], "reason": "Seen"})
    assert today() == {}
    add_coupon(make_fleet(engineer, "OTHER"), engineer, "PEELED", 14, failure_mode="glass_interface")
    add_coupon(fleet, engineer, "WEAK", 5, reason="Misread")
    assert today() == {"outlier": ["WEAK"], "process_fault": ["PEELED", "WEAK"]}


def test_a_coupon_without_an_open_flag_refuses_the_whole_review(today, engineer, api):
    for other in ("T1", "UNKNOWN"):
        assert api(engineer).post(REVIEWS, {"serials": ["WEAK", other], "reason": "Seen"}).status_code == 409
    assert api(engineer).post(REVIEWS, {"serials": ["WEAK"], "reason": " "}).status_code == 400
    assert not FlagReview.objects.exists()


def test_a_coupons_page_leads_to_its_review_and_then_shows_it(today, engineer, signed_in):
    client, link = signed_in(engineer), "/fleets/SECTOR/flag-reviews/new?serials=WEAK"
    assert elements(client.get("/fleets/SECTOR/coupons/WEAK/"), f'main a[href="{link}"]')
    boxes = client.get(link).context["form"]["serials"]
    assert {box.data["value"]: box.data["selected"] for box in boxes} == {"WEAK": True, "PEELED": False}
    entries = {"serials": ["WEAK"], "reason": "<b>Primer</b> was thin", "submission": "once"}
    assert client.post(link, entries).status_code == 302
    page = client.get("/fleets/SECTOR/coupons/WEAK/")
    assert "<b>Primer" in text(page)
    assert "Flagged as an outlier" in text(page)
    assert elements(page, f'a[href="{link}"]') == []
    assert "no longer awaits" in text(client.post(link, entries | {"submission": "again"}))
    assert FlagReview.objects.count() == 2
