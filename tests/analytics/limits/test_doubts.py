"""Each doubt opens on its evidence, keeps the fleet from a plain "enough", and closes only as it should."""

import numpy as np
import pytest
from scipy import stats

from analytics.limits.models import Criteria
from process.ledger.models import Event
from tests.factories import Api, make_user
from tests.programme import WEAK, sound_strengths


def codes(programme):
    return [doubt["code"] for doubt in programme.doubts()]


def normal_strengths(count):
    return (14 + 0.5 * stats.norm.ppf((np.arange(count) + 0.5) / count)).tolist()


def test_one_coupon_at_half_a_megapascal_among_600_withholds_the_limit(bare):
    bare.coupons(None, sound_strengths(600))
    bare.segment("S-1")
    bare.release("S-1")
    [weak] = bare.coupons(None, [0.5])
    limits = bare.limits()
    [doubt] = bare.doubts("refuted")
    assert (bare.limit(), limits["enough"], limits["verdict"]) == (None, False, "not_enough")
    assert (doubt["serials"], weak in doubt["text"], bare.flags("S-1")) == ([weak], True, ["margin"])
    bare.exclude(weak)
    assert (bare.limits()["verdict"], bare.flags("S-1")) == ("enough", [])


def test_a_withheld_limit_returns_with_an_answer_that_covers_no_other_coupon(bare):
    [weak] = bare.coupons(None, [*sound_strengths(600), 0.5])[-1:]
    bare.sent(bare.answer("refuted"))
    answered = [doubt for doubt in bare.limits()["doubts"] if not doubt["open"]]
    assert [(doubt["serials"], doubt["answer"]["by"]) for doubt in answered] == [([weak], "quality")]
    assert (bare.limit() > 5, bare.doubts("refuted"), bare.doubts("below_limit")) == (True, [], [])
    [another] = bare.coupons(None, [0.6])
    assert (bare.limit(), bare.doubts("refuted")[0]["serials"]) == (None, [another])


def test_a_governing_fit_that_fails_is_a_doubt_whose_answer_stands_until_the_limit_falls_by_a_tenth(bare):
    bare.coupons(None, normal_strengths(300))
    bare.segment("S-1")
    assert (bare.limits()["enough"], bare.limits()["verdict"], codes(bare)) == (True, "in_doubt", ["fit"])
    assert bare.today("doubt") == ["SECTOR"]
    first = bare.doubts()[0]["id"]
    bare.coupons(None, [14.0])
    assert bare.doubts()[0]["id"] == first

    state = bare.release("S-1")
    assert [doubt["id"] for doubt in state["releases"][0]["rules"][-1]["evidence"]["doubts"]] == [first]
    assert state["under_review"]
    review = bare.quality.post("segments/S-1/release/reviews/", {"reason": "Fine"})
    assert (review.status_code, review.json()["code"]) == (409, "doubt_open")

    answered_at = bare.limit()
    bare.sent(bare.answer("fit"))
    assert (bare.limits()["verdict"], bare.flags("S-1")) == ("enough", [])
    bare.settings(confidence=0.99)
    assert (answered_at > bare.limit() > 0.9 * answered_at, codes(bare)) == (True, [])
    bare.settings(confidence=0.9999)
    assert (bare.limit() < 0.9 * answered_at, codes(bare), bare.flags("S-1")) == (True, ["fit"], [])
    assert bare.doubts()[0]["id"] != first


def test_a_coupon_of_another_geometry_below_the_limit_is_a_doubt(programme):
    programme.segment("S-1")
    programme.release("S-1")
    [weak] = programme.coupons(None, [5], geometry="single-lap")
    [doubt] = programme.doubts()
    assert (doubt["code"], doubt["serials"], programme.limits()["verdict"]) == ("below_limit", [weak], "in_doubt")
    assert programme.flags("S-1") == [doubt["topic"]]
    programme.sent(programme.answer("below_limit"))
    assert (programme.limits()["verdict"], programme.flags("S-1")) == ("enough", [])
    programme.sent(programme.engineer.post(f"{programme.at}coupons/{weak}/result/", {"strength_mpa": 2, "reason": "X"}))
    assert codes(programme) == ["below_limit"]


def test_a_run_out_below_every_failure_removes_no_method(bare):
    bare.coupons(None, [14.0, 14.3, 14.5, 14.4])
    without = bare.limit()
    bare.coupons(None, [0.1], failure_mode="run_out")
    load = bare.limits()["loads"][0]
    assert (load["method"], load["limit_mpa"], codes(bare)) == ("hu2024", without, [])


def test_run_outs_that_remove_a_method_are_a_doubt_and_an_answer_covers_no_later_one(programme):
    first = programme.coupons(None, [14], failure_mode="run_out")
    assert [(doubt["code"], doubt["serials"]) for doubt in programme.doubts()] == [("run_outs", first)]
    programme.sent(programme.answer("run_outs"))
    assert programme.limits()["verdict"] == "enough"
    second = programme.coupons(None, [14.1], failure_mode="run_out")
    assert [doubt["serials"] for doubt in programme.doubts()] == [second]


def test_a_process_fault_is_a_doubt_until_it_is_reviewed(programme):
    programme.segment("S-1")
    programme.segment("S-2")
    for serial in ("S-1", "S-2"):
        programme.release(serial)
    serials = programme.coupons("M-S-2", [14], failure_mode="interface")
    assert (codes(programme), programme.flags("S-1"), len(programme.flags("S-2"))) == (["process_fault"], [], 1)
    assert programme.answer("process_fault").json()["code"] == "not_answerable"
    programme.sent(programme.quality.post(f"{programme.at}flag-reviews/", {"serials": serials, "reason": "Seen"}))
    assert (programme.limits()["verdict"], programme.flags("S-2")) == ("enough", [])


def test_a_doubt_about_a_mix_touches_only_its_own_segments_and_no_answer_closes_it(programme):
    programme.segment("S-1")
    programme.segment("S-2", WEAK)
    touching = [[doubt["code"] for doubt in programme.state(serial)["doubts"]] for serial in ("S-1", "S-2")]
    assert ["mix_failed" in each for each in touching] == [False, True]
    assert programme.answer("mix_failed").json()["code"] == "not_answerable"


@pytest.fixture
def released(programme):
    programme.segment("S-1")
    programme.release("S-1")
    return programme


def test_cutting_the_safety_factor_is_a_doubt_that_someone_else_must_answer(released):
    both = Api(make_user("engineer", "quality", name="both"))
    released.settings(by=both, safety_factor=1)
    [doubt] = released.doubts()
    assert (doubt["code"], "safety factor from 4 to 1" in doubt["text"]) == ("loosened", True)
    assert (released.limits()["verdict"], released.today("doubt")) == ("in_doubt", ["SECTOR"])
    assert Event.objects.filter(kind="limits.doubt_raised").count() == 1

    released.settings(safety_factor=1.1)
    assert released.answer("loosened", by=both).json()["code"] == "own_loosening"
    assert released.answer("loosened", by=released.engineer).status_code == 403
    answered = released.doubts()[0]["id"]
    released.sent(released.answer("loosened"))
    assert released.limits()["verdict"] == "enough"
    again = released.quality.post(f"{released.at}doubts/{answered}/answer/", {"reason": "Twice"})
    assert again.json()["code"] == "already_answered"
    released.settings(safety_factor=1)
    assert codes(released) == ["loosened"]


@pytest.mark.parametrize(
    ("change", "is_loosened"),
    [
        ({"tensile_stress_mpa": 0.4}, True),
        ({"tensile_stress_mpa": None, "shear_stress_mpa": 0.5}, True),
        ({"confidence": 0.5}, True),
        ({"governing": ["basis_normal"]}, True),
        ({"tensile_stress_mpa": 0.6}, False),
        ({"shear_stress_mpa": 0.5}, False),
        ({"tensile_stress_mpa": 1, "safety_factor": 2}, False),
    ],
)
def test_a_change_is_a_loosening_if_it_raises_or_removes_a_margin(released, change, is_loosened):
    released.settings(**change)
    assert ("loosened" in codes(released)) == is_loosened


def test_fewer_pads_is_a_loosening_by_whoever_changed_the_count(released):
    both = Api(make_user("engineer", "quality", name="both"))
    released.sent(both.patch(released.at, {"installed_segments": 8}), 200)
    assert released.answer("loosened", by=both).json()["code"] == "own_loosening"
    released.sent(both.patch(released.at, {"installed_segments": 82}), 200)
    assert codes(released) == []


def test_first_settings_and_a_mended_slip_raise_no_doubt(programme):
    for stress in (5, 0.5):
        programme.settings(tensile_stress_mpa=stress)
    programme.segment("S-1")
    programme.release("S-1")
    for stress in (5, 0.5):
        programme.settings(tensile_stress_mpa=stress)
    assert (programme.limits()["verdict"], programme.flags("S-1")) == ("enough", [])


def test_a_release_under_a_loosening_does_not_answer_for_it(released):
    released.settings(safety_factor=1)
    released.segment("S-2")
    released.release("S-2")
    released.coupons(None, [14])
    assert (codes(released), released.flags("S-1"), released.flags("S-2")) == (["loosened"], [], ["doubt loosened"])
    released.settings(safety_factor=4)
    assert (codes(released), released.flags("S-2")) == ([], [])


def test_a_loosening_that_hides_a_shortfall_keeps_earlier_releases_under_review(programme):
    programme.segment("S-1")
    programme.settings(tensile_stress_mpa=programme.limit() / 4.01)
    programme.release("S-1")
    programme.coupons(None, [11.5])
    assert "margin" in programme.flags("S-1")
    programme.settings(safety_factor=2)
    assert programme.flags("S-1") == ["loosened"]


def test_an_answer_to_a_doubt_that_has_changed_is_refused(released):
    released.settings(safety_factor=3)
    [seen] = released.doubts()
    released.settings(safety_factor=1)
    refused = released.quality.post(f"{released.at}doubts/{seen['id']}/answer/", {"reason": "Three is enough"})
    assert (refused.status_code, codes(released)) == (404, ["loosened"])


def test_an_answer_that_crosses_a_further_loosening_does_not_cover_it(released):
    released.settings(safety_factor=3)
    [seen] = released.doubts()
    released.engineer.patch(f"{released.at}strength-settings/", {"safety_factor": 1, "reason": "Further"})
    released.sent(released.quality.post(f"{released.at}doubts/{seen['id']}/answer/", {"reason": "Three is enough"}))
    assert "from 3 to 1" in released.doubts("loosened")[0]["text"]


def test_fleet_mixes_joins_the_old_default_but_not_a_list_that_was_chosen_since(bare):
    three = ["hu2024", "fleet_normal", "fleet_weibull"]
    bare.settings(governing=three)
    assert bare.limits()["settings"]["governing"] == three
    assert Criteria(governing=three, format=1).governing_now == [*three, "fleet_mixes"]
    assert Criteria(governing=three[:2], format=1).governing_now == three[:2]


def test_a_cut_is_a_loosening_before_there_is_a_limit(bare):
    bare.segment("S-1", None)
    bare.release("S-1", "witness", "margin")
    bare.settings(safety_factor=1)
    assert [doubt["code"] for doubt in bare.doubts()] == ["loosened"]
    bare.settings(safety_factor=5)
    assert bare.doubts() == []
