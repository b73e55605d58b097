"""Flags follow their cause: they are reviewed together, and close by themselves once it is put right."""

import pytest

from analytics.releases.flags import JOB
from process.ledger.jobs import run_all, run_now
from process.ledger.models import Event
from process.supplies.models import Lot
from process.supplies.services import set_quarantine
from tests.programme import WEAK

SERIALS = ["S-1", "S-2", "S-3"]


@pytest.fixture
def released(programme):
    for serial in SERIALS:
        programme.segment(serial)
        programme.release(serial)
    return programme


def review(programme, status=201, **body):
    return programme.sent(
        programme.quality.post(f"{programme.at}release-reviews/", {"finding": "Seen", **body}), status
    )


def all_flags(programme):
    return [programme.flags(serial) for serial in SERIALS]


def test_a_mistyped_design_stress_that_is_put_right_closes_every_flag_and_says_so(released):
    released.settings(tensile_stress_mpa=50)
    assert all_flags(released) == [["margin"]] * 3
    released.settings(tensile_stress_mpa=0.5)
    state = released.state("S-1")
    [flag] = state["releases"][0]["flags"]
    assert (state["under_review"], flag["reviewed_by"], flag["finding"][:16]) == (False, None, "Closed by itself")
    assert (released.today("release_flagged"), released.limits()["verdict"]) == ([], "enough")


def test_a_flag_does_not_close_while_the_limits_are_stale(released):
    released.settings(tensile_stress_mpa=50)
    released.enter(None, [14])
    run_now(JOB)
    assert all_flags(released) == [["margin"]] * 3
    run_all()


def test_the_releases_that_one_cause_flagged_are_reviewed_in_one_action(released):
    set_quarantine(lot=Lot.objects.get(code="PR-1"), quarantined=True, reason="Recall", actor=released.shop.quality)
    released.settings(tensile_stress_mpa=50)
    causes = released.quality.get(f"{released.at}release-reviews/").json()["causes"]
    assert {each["cause"]: each["segments"] for each in causes} == {"quarantine PR-1": SERIALS, "margin": SERIALS}
    assert review(released, cause="margin")["segments"] == SERIALS
    assert all_flags(released) == [["quarantine PR-1"]] * 3
    assert Event.objects.filter(kind="release.reviewed").count() == 3
    assert review(released, 409, cause="margin")["code"] == "not_flagged"
    review(released, segments=["s-2"])
    assert all_flags(released) == [["quarantine PR-1"], [], ["quarantine PR-1"]]
    review(released, 409, segments=["S-1", "S-2"])
    assert released.flags("S-1") == ["quarantine PR-1"]
    review(released, cause="quarantine")
    assert all_flags(released) == [[]] * 3


def test_a_review_needs_quality_a_finding_and_a_cause_or_segments(released):
    released.settings(tensile_stress_mpa=50)
    address = f"{released.at}release-reviews/"
    assert released.engineer.post(address, {"finding": "Fine", "cause": "margin"}).status_code == 403
    assert review(released, 400)["errors"][0]["field"] == "cause"
    assert review(released, 400, finding=" ", cause="margin")["errors"][0]["field"] == "finding"
    assert all_flags(released) == [["margin"]] * 3


def test_a_mix_that_fails_after_release_flags_its_own_segment_until_it_is_used_as_is(released):
    released.coupons("M-S-2", WEAK)
    assert all_flags(released) == [[], ["witness M-S-2"], []]
    released.decide("M-S-2", "use_as_is")
    assert all_flags(released) == [[]] * 3


def test_a_waiver_of_a_pending_mix_does_not_cover_its_failure(programme):
    programme.segment("S-1", [])
    programme.release("S-1", "witness")
    assert programme.flags("S-1") == []
    programme.coupons("M-S-1", WEAK)
    assert programme.flags("S-1") == ["witness M-S-1"]


def test_a_failed_mix_that_is_waived_is_under_review_until_it_is_decided(programme):
    programme.segment("S-1", [12.4, 12.5, 12.6])
    programme.release("S-1", "witness")
    assert "doubt mix_failed M-S-1" in programme.flags("S-1")
    programme.decide("M-S-1", "use_as_is")
    assert "doubt mix_failed M-S-1" not in programme.flags("S-1")


def test_a_correction_is_closed_by_a_person_alone(released):
    for bondline in (0.27, 0.28):
        released.shop.correct("S-1", "inspect", at_pads={"A01": {"bondline_mm": bondline}})
        released.coupons(None, [14])
    assert [cause.split()[0] for cause in released.flags("S-1")] == ["correction"] * 2


def test_a_release_that_is_out_of_force_for_a_while_comes_back_with_its_flags(programme):
    programme.segment("S-1")
    programme.coupons(None, [14], failure_mode="run_out")
    programme.release("S-1")
    [doubt_flag] = programme.flags("S-1")
    [raised] = programme.shop.correct("S-1", "inspect", at_pads={"A01": {"bondline_mm": 0.1}}).raised
    programme.settings(tensile_stress_mpa=50)
    programme.shop.dispose(raised, "use_as_is")
    run_all()
    assert {doubt_flag, "margin"} < set(programme.flags("S-1"))


def test_a_review_covers_the_margin_that_was_short_and_no_lower_one(released):
    released.settings(tensile_stress_mpa=5)
    review(released, cause="margin")
    released.settings(tensile_stress_mpa=4)
    assert all_flags(released) == [[]] * 3
    released.settings(tensile_stress_mpa=7)
    assert all_flags(released) == [["margin"]] * 3
    assert [bool(flag["reviewed_by"]) for flag in released.state("S-1")["releases"][0]["flags"]] == [True, False]
    review(released, cause="margin")
    released.coupons(None, [0.5])
    assert all("margin" in flags for flags in all_flags(released))


def test_a_review_covers_the_coupons_of_a_doubt_and_no_later_one(released):
    released.coupons(None, [7.0], geometry="single-lap")
    review(released, cause="below_limit")
    released.coupons(None, [14.0])
    assert all_flags(released) == [[]] * 3
    released.coupons(None, [0.4], geometry="single-lap")
    assert [cause.split()[0] for cause in released.flags("S-1")] == ["below_limit"]


def test_a_review_covers_a_failed_mix_as_it_stood(released):
    released.coupons("M-S-1", [11.0])
    review(released, cause="witness")
    released.coupons("M-S-2", [14.0])
    assert "witness M-S-1" not in released.flags("S-1")
    released.coupons("M-S-1", [10.5])
    assert "witness M-S-1" in released.flags("S-1")


def test_a_cause_is_listed_as_it_now_stands(released):
    released.settings(tensile_stress_mpa=5)
    released.settings(tensile_stress_mpa=7)
    [cause] = released.quality.get(f"{released.at}release-reviews/").json()["causes"]
    assert "4 × 7 MPa" in cause["message"]
    assert "4 × 5 MPa" not in cause["message"]


def test_a_release_that_waived_stale_limits_is_flagged_by_the_loosening_that_they_hid(programme):
    for serial in ("S-1", "S-2"):
        programme.segment(serial)
    programme.release("S-1")
    programme.engineer.patch(f"{programme.at}strength-settings/", {"safety_factor": 1, "reason": "Cut"})
    programme.release("S-2", "margin")
    assert (programme.flags("S-1"), programme.flags("S-2")) == ([], ["loosened"])
