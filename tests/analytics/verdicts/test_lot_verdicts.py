"""A lot is held against the sound lots before it, and quality accepts or rejects it."""

import statistics

import pytest

from process.ledger.jobs import run_all
from process.supplies.models import Lot
from process.supplies.services import set_quarantine
from tests.factories import Api, make_fleet
from tests.programme import SECRET_MPA, SOUND, WEAK, Programme, sound_strengths

# Each mix passes, and the lot's mean over twelve is too low.
LOW = (13.2, 13.3, 13.5)


def low_lot(programme, lot, **more):
    for number in range(4):
        programme.enter(programme.new_mix(f"{lot}-{number}", lot), LOW, **more)
    run_all()


def question(programme, **query):
    return programme.quality.get(f"{programme.at}limits/lot-acceptance/", **query).json()["populations"]


def test_a_lot_is_judged_by_vangels_thresholds(programme):
    programme.coupons(programme.new_mix("N-1", "NEW"), [13.8, 13.9, 14.0, 14.1, 14.2])
    lot = programme.lot("NEW")
    [check] = lot["checks"]
    mean, deviation = statistics.mean(sound_strengths(60)), statistics.stdev(sound_strengths(60))
    # Vangel's factors for five values at α = 0.01.
    least = pytest.approx([mean - 3.0715 * deviation, mean - 1.1425 * deviation], abs=1e-3)
    assert (lot["verdict"], check["standard_lots"]) == ("passed", ["AD-1"])
    assert [check["least_minimum_mpa"], check["least_mean_mpa"]] == least
    assert programme.lot("AD-1")["verdict"] == "pending"


def test_a_failed_lot_puts_its_own_releases_in_doubt_and_no_others(programme):
    programme.segment("S-1")
    programme.segment("S-2", LOW, lot="LOW")
    for serial in ("S-1", "S-2"):
        programme.release(serial)
    low_lot(programme, "LOW")
    assert (programme.lot("LOW")["verdict"], programme.verdict("M-S-2")) == ("failed", "passed")
    assert (programme.limits()["verdict"], programme.today("lot_failed")) == ("in_doubt", ["LOW"])
    assert (programme.flags("S-1"), programme.flags("S-2")) == ([], ["lot_failed LOW"])
    programme.decide_lot("LOW", "accept")
    assert (programme.lot("LOW")["verdict"], programme.flags("S-2")) == ("accepted", [])
    assert programme.doubts("lot_failed") == []


def test_a_failed_lot_is_in_no_later_standard_even_if_accepted(programme):
    low_lot(programme, "LOW")
    programme.decide_lot("LOW", "accept")
    low_lot(programme, "AS-LOW")
    lot = programme.lot("AS-LOW")
    assert (lot["verdict"], lot["checks"][0]["standard_lots"], lot["checks"][0]["earlier_n"]) == (
        "failed",
        ["AD-1"],
        60,
    )


def test_a_quarantined_lot_leaves_the_standard_and_one_can_be_left_out(programme):
    programme.standard(4, lot="AD-2")
    low_lot(programme, "LOW")
    assert [check["standard_lots"] for check in question(programme, lot="LOW")] == [["AD-1", "AD-2"]]
    assert [check["earlier_n"] for check in question(programme, lot="LOW", without="ad-1")] == [16]
    set_quarantine(lot=Lot.objects.get(code="AD-2"), quarantined=True, reason="Warm", actor=programme.shop.quality)
    assert [check["standard_lots"] for check in question(programme, lot="LOW")] == [["AD-1"]]


def test_one_run_out_in_the_standard_is_left_out_and_named(programme):
    [run_out] = programme.coupons("AD-1-0", [14.5], failure_mode="run_out")
    low_lot(programme, "LOW")
    [check] = programme.lot("LOW")["checks"]
    assert (check["accepted"], check["earlier_n"], run_out in check["sentence"]) == (False, 60, True)


def test_a_rejected_lot_is_quarantined_and_takes_its_mixes_and_their_pads_with_it(programme):
    limit = programme.limit()
    programme.segment("S-1", SOUND, lot="BAD")
    programme.release("S-1")
    programme.segment("S-2", WEAK, lot="BAD")
    programme.decide_lot("BAD", "reject")
    assert (programme.lot("BAD")["verdict"], Lot.objects.get(code="BAD").quarantined) == ("rejected", True)
    assert [programme.verdict(mix) for mix in ("M-S-1", "M-S-2")] == ["rejected"] * 2
    assert [len(programme.holds(serial)) for serial in ("S-1", "S-2")] == [1, 1]
    assert (programme.limit(), programme.limits()["verdict"]) == (limit, "enough")
    programme.decide("M-S-1", "judge_again", 409)
    programme.decide_lot("BAD", "reject", 409)

    programme.decide_lot("BAD", "accept")
    assert [programme.verdict(mix) for mix in ("M-S-1", "M-S-2")] == ["passed", "failed"]
    assert Lot.objects.get(code="BAD").quarantined


@pytest.mark.parametrize("purpose", ["lot_acceptance", "trial", "aged"])
def test_coupons_of_a_bad_lot_that_bonded_no_pad_or_of_a_trial_cost_no_limit_and_flag_nothing(programme, purpose):
    programme.segment("S-1")
    programme.release("S-1")
    limit = programme.limit()
    programme.coupons(programme.new_mix("B-1", "BAD"), [3, 4, 5, 4, 3], purpose=purpose)
    assert (programme.limit(), programme.flags("S-1")) == (limit, [])
    assert programme.lot("BAD")["verdict"] == ("failed" if purpose == "lot_acceptance" else "pending")


def test_lot_acceptance_coupons_count_once_quality_accepts_the_lot(programme):
    programme.coupons(programme.new_mix("N-1", "NEW"), SOUND, purpose="lot_acceptance")
    assert (programme.lot("NEW")["verdict"], programme.counted()) == ("passed", 60)
    programme.decide_lot("NEW", "accept")
    assert (programme.lot("NEW")["verdict"], programme.counted()) == ("accepted", 63)


def test_an_accepted_lot_that_later_fails_is_undecided_again(programme):
    programme.coupons(programme.new_mix("N-1", "NEW"), SOUND, purpose="lot_acceptance")
    programme.decide_lot("NEW", "accept")
    programme.coupons(programme.new_mix("N-2", "NEW"), WEAK)
    assert programme.lot("NEW")["verdict"] == "failed"
    programme.decide_lot("NEW", "accept")
    programme.coupons("N-1", [14])
    assert programme.lot("NEW")["verdict"] == "accepted"
    programme.coupons("N-2", [9])
    assert programme.lot("NEW")["verdict"] == "failed"


def test_a_mix_that_is_corrected_into_another_lot_is_judged_with_that_lot(programme):
    programme.coupons(programme.new_mix("W-1"), WEAK)
    programme.new_mix("N-1", "NEW")
    programme.sent(programme.engineer.post("mixes/W-1/corrections/", {"lot": "NEW", "reason": "Wrong bottle"}), 200)
    assert programme.lot("NEW")["verdict"] == "failed"


def test_only_an_adhesive_lot_can_be_decided(programme):
    for lot in ("HF-1", "NONE"):
        assert programme.decide_lot(lot, "reject", 400)["errors"][0]["field"] == "lot"
    assert not Lot.objects.filter(quarantined=True)


def test_a_passed_lots_figures_follow_its_coupons(programme):
    programme.coupons(programme.new_mix("N-1", "AD-2"), [14.0, 14.2])
    programme.coupons(programme.new_mix("N-2", "AD-2"), [13.4, 14.5])
    lot = programme.lot("AD-2")
    assert (lot["verdict"], lot["checks"][0]["n"], lot["checks"][0]["minimum_mpa"]) == ("passed", 4, 13.4)


def test_a_token_of_another_fleet_neither_decides_a_lot_that_it_lacks_nor_reads_why_one_was_rejected(programme):
    other = Programme(programme.shop, make_fleet(programme.shop.engineer, "OTHER"))
    limited = Api(programme.shop.quality, fleets=["OTHER"])
    body = {"lot": "AD-1", "decision": "reject", "reason": "Ours broke at 9.876"}
    assert limited.post(f"{other.at}lot-verdicts/", body).status_code == 400
    assert limited.get(f"{other.at}lot-verdicts/AD-1/").status_code == 404

    other.segment("S-2")
    other.release("S-2", "margin")
    programme.sent(programme.quality.post(f"{programme.at}lot-verdicts/", body))
    assert "quarantine AD-1" in other.flags("S-2")
    for address in ("segments/S-2/as-built/", "events/?limit=1000", "today/", f"{other.at}release-reviews/"):
        answer = limited.get(address)
        assert (answer.status_code, bool(SECRET_MPA.search(answer.text))) == (200, False)
