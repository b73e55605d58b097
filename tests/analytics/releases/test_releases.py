import pytest

from analytics.limits.current import current_limits
from analytics.limits.services import set_criteria
from process.coupons.services import set_exclusion
from process.ledger.jobs import run_all
from process.quality.services import raise_nonconformance
from process.rules.errors import Conflict, Invalid
from process.supplies.models import Lot, Mix
from process.supplies.services import set_quarantine
from process.travelers.history import load_history
from process.travelers.models import Flag, PadWork, Release, Traveler
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import PASSWORD, make_user, qualify
from tests.pages import rows, text, texts

ADDRESS = "segments/S-1/release/"


@pytest.fixture
def ready(shop):
    """Finished and witnessed. From one mix, the tensile limit is under 5 MPa, against 4 × 1 MPa."""
    shop.run("S-1")
    add_paper_coupons(shop.fleet, shop.engineer, mix=Mix.objects.get().code)
    set_criteria(fleet=shop.fleet, tensile_stress_mpa=1.0, reason="Design", actor=shop.engineer)
    run_all()
    return shop


def unmet(shop, **more):
    with pytest.raises(Conflict) as refused:
        shop.release("S-1", **more)
    return [fault.code for fault in refused.value.faults]


def test_a_release_needs_the_password_and_stores_its_evidence(ready, api):
    client = api(ready.quality)
    assert client.post(ADDRESS, {"password": "wrong"}).json()["code"] == "wrong_password"
    state = client.post(ADDRESS, {"password": PASSWORD}).json()
    [release] = state["releases"]
    assert (state["status"], release["waivers"], release["in_force"]) == ("released", {}, True)
    assert [rule["passed"] for rule in release["rules"]] == [True] * 6
    assert (
        release["rules"][-1]["evidence"]["loads"][0]["limit_mpa"]
        == current_limits(ready.fleet)["loads"][0]["limit_mpa"]
    )
    assert client.post(ADDRESS, {"password": PASSWORD}).json()["code"] == "already_released"


@pytest.mark.slow
def test_guessing_the_password_is_limited_even_with_idempotency_keys(ready, api):
    client = api(ready.quality)
    statuses = [client.post(ADDRESS, {"password": "wrong"}, key=f"k{number}").status_code for number in range(6)]
    assert statuses == [403] * 5 + [429]


def test_only_the_witness_and_the_margin_can_be_waived(shop):
    raise_nonconformance(segment="S-1", description="Chip", actor=shop.operator)
    assert unmet(shop) == ["steps_done", "no_open_nonconformance"]
    with pytest.raises(Invalid, match="Only witness and margin"):
        shop.release("S-1", {"steps_done": "Hurry"})
    shop.dispose(load_history("S-1").holds[0].id, "use_as_is")
    shop.run("S-1")
    assert unmet(shop, waivers={}) == ["witness", "margin"]
    with pytest.raises(Invalid, match="required"):
        shop.release("S-1", {"witness": " ", "margin": "Fine"})
    assert set(shop.release("S-1").waivers) == {"witness", "margin"}


def test_a_bond_that_names_no_mix_has_no_witness(shop):
    shop.run("S-1", before="bond")
    bonded = shop.record("S-1", "bond", mix=None, deviation="Nobody noted the pot")
    shop.dispose(bonded.raised[0], "use_as_is")
    shop.run("S-1")
    assert unmet(shop, waivers={"margin": "Accepted"}) == ["witness"]
    assert "No mix is on record for A01" in shop.release("S-1").waivers["witness"]["message"]


def test_a_release_rests_on_the_records_even_if_what_is_derived_from_them_was_changed(shop):
    shop.run("S-1", before="inspect")
    PadWork.objects.all().delete()
    Traveler.objects.update(status="finished", step="")
    with pytest.raises(Conflict) as refused:
        shop.release("S-1", {"margin": "Accepted"})
    assert [fault.code for fault in refused.value.faults] == ["steps_done", "witness"]
    shop.record("S-1", "inspect")
    shop.release("S-1")


def test_whoever_recorded_a_step_cannot_release(shop):
    both = make_user("operator", "quality", name="both")
    qualify(both, shop.quality)
    shop.record("S-1", "mask", only=["A01"], actor=both)
    shop.run("S-1")
    assert unmet(shop, actor=both) == ["second_person"]


@pytest.mark.slow
def test_a_scrapped_segment_is_never_released(ready):
    ready.dispose(raise_nonconformance(segment="S-1", description="Dropped", actor=ready.operator).pk, "scrap")
    assert unmet(ready) == ["not_scrapped"]


@pytest.mark.slow
def test_stale_limits_stop_a_release(ready):
    add_coupon(ready.fleet, ready.engineer, "T7", 14.0)
    assert unmet(ready, waivers={}) == ["margin"]


def test_a_later_weak_coupon_flags_the_release_once_and_leaves_it_as_it_was(ready, api):
    before = list(Release.objects.filter(pk=ready.release("S-1", {}).pk).values())
    run_all()
    assert not Flag.objects.exists()
    weak = [add_coupon(ready.fleet, ready.engineer, "T7", 8.0)]
    run_all()
    weak.append(add_coupon(ready.fleet, ready.engineer, "T8", 8.5))
    run_all()
    client = api(ready.quality)
    assert (Flag.objects.get().cause, list(Release.objects.values())) == ("margin", before)
    assert [row["segment"] for row in client.get("releases/", state="review").json()["results"]] == ["S-1"]
    assert client.post(f"{ADDRESS}reviews/", {"reason": "Coupon fault"}).json()["under_review"] is False
    run_all()
    assert Flag.objects.count() == 1
    for coupon in weak:
        set_exclusion(coupon=coupon, excluded=True, reason="Misaligned", actor=ready.quality)
    run_all()
    assert Flag.objects.get().standing is False


@pytest.mark.slow
def test_each_quarantine_of_a_lot_in_it_flags_a_release(ready):
    ready.release("S-1", {})
    for quarantined in (True, False, True):
        set_quarantine(lot=Lot.objects.get(code="AD-1"), quarantined=quarantined, reason="Recall", actor=ready.quality)
        run_all()
    assert list(Flag.objects.values_list("cause", flat=True)) == ["quarantine AD-1"] * 2


@pytest.mark.slow
def test_a_correction_after_release_flags_it(ready, signed_in):
    ready.release("S-1", {})
    ready.correct("S-1", "inspect", at_pads={"A01": {"bondline_mm": 0.27}})
    run_all()
    [notice] = texts(signed_in(ready.operator).get("/segments/S-1/"), "main .notice.warn")
    assert notice.startswith("Flagged for review")


def test_rework_ends_a_release_and_the_segment_needs_another(ready):
    ready.release("S-1", {})
    raised = raise_nonconformance(segment="S-1", description="Pad knocked", pads=["A02"], actor=ready.engineer)
    assert load_history("S-1").status == "on_hold"
    ready.dispose(raised.pk, "rework", step="clean")
    assert ready.run("S-1").status == "finished"
    assert unmet(ready, waivers={}) == ["witness"]


@pytest.mark.slow
def test_the_pages_raise_dispose_and_release(ready, signed_in):
    operator, quality = signed_in(ready.operator), signed_in(ready.quality)
    page = operator.post(
        "/segments/S-1/nonconformances/new", {"description": "<b>Chip</b>", "pads": ["A01"]}, follow=True
    )
    assert text(page, "main .typed") == "<b>Chip</b>"
    address = page.request["PATH_INFO"] + "disposition/"
    unconfirmed = quality.post(address, {"decision": "scrap", "reason": "Bad"})
    assert texts(unconfirmed, "main .errorlist li") == ["Tick this to scrap the segment."]
    assert quality.post(address, {"decision": "use_as_is", "reason": "Cosmetic", "pads": ["A01"]}).status_code == 302

    release_page = "/segments/S-1/release/"
    assert texts(quality.get(release_page), "main button.primary") == ["Sign and release"]
    assert texts(operator.get(release_page), "main button.primary") == []
    assert [row[0] for row in rows(quality.get(release_page))] == ["met"] * 6
    assert [row[0] for row in rows(operator.get(release_page))] == ["met", "met", "met", "not met", "met", "met"]
    assert "not your password" in text(quality.post(release_page, {"password": "no"}), "main .errorlist")
    released = quality.post(release_page, {"password": PASSWORD}, follow=True)
    assert text(released, "main h1") == "S-1 released"
    [release] = rows(operator.get("/releases/"))
    assert release[:4] == ["S-1", "SECTOR", "current", "quality"]
    [nonconformance] = rows(operator.get("/nonconformances/?segment=s-1"))
    assert (nonconformance[1:4], "use as is" in nonconformance) == (["S-1", "SECTOR", "closed"], True)
