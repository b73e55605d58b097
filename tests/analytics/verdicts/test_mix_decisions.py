"""Quality's decisions on a mix, what follows from each, and what reopens one."""

import pytest

from analytics.limits.computation import compute_snapshot
from analytics.limits.storing import Overtaken, store_snapshot
from analytics.verdicts.services import decide_mix
from process.ledger.jobs import run_all
from process.ledger.models import Event
from process.rules.errors import Conflict
from process.supplies.models import Mix
from tests.programme import SOUND, WEAK


def test_a_mix_that_is_used_as_is_counts_and_a_weaker_witness_reopens_it(programme):
    programme.segment("S-1", WEAK)
    programme.decide("M-S-1", "use_as_is")
    assert (programme.verdict("M-S-1"), programme.counted(), programme.doubts("mix_failed")) == ("used_as_is", 63, [])
    assert "witness" not in programme.unmet("S-1")
    programme.coupons("M-S-1", [10.1])
    assert programme.verdict("M-S-1") == "used_as_is"
    programme.coupons("M-S-1", [9.5])
    assert (programme.verdict("M-S-1"), "witness" in programme.unmet("S-1")) == ("failed", True)


def test_a_mix_that_is_used_as_is_never_joins_the_standard(programme):
    for number in range(8):
        programme.coupons(programme.new_mix(f"W-{number}"), WEAK)
        assert programme.verdict(f"W-{number}") == "failed"
        programme.decide(f"W-{number}", "use_as_is")


def test_a_weaker_witness_that_quality_had_not_seen_reopens_its_decision(programme):
    programme.segment("S-1", WEAK)
    programme.enter("M-S-1", [7])
    programme.decide("M-S-1", "use_as_is")
    assert programme.verdict("M-S-1") == "failed"


@pytest.mark.parametrize("change", ["exclusion", "correction", "purpose"])
def test_a_failed_mix_stays_failed_until_quality_has_it_judged_again(programme, change):
    *_, weak = programme.segment("S-1", [14, 14.2, 9])
    if change == "exclusion":
        programme.exclude(weak)
    else:
        body = {"strength_mpa": 13.9} if change == "correction" else {"purpose": "trial"}
        programme.sent(programme.engineer.post(f"{programme.at}coupons/{weak}/result/", {**body, "reason": "Slip"}))
    assert (programme.verdict("M-S-1"), programme.unmet("S-1")) == ("failed", ["witness"])
    programme.decide("M-S-1", "judge_again")
    assert (programme.verdict("M-S-1"), programme.unmet("S-1")) == ("passed", [])


def test_judging_again_fails_a_mix_that_is_still_weak(programme):
    programme.segment("S-1", WEAK)
    programme.decide("M-S-1", "judge_again")
    assert programme.verdict("M-S-1") == "failed"


def test_weak_coupons_leave_the_limit_only_together_with_their_pads(programme):
    sound = programme.limit()
    programme.segment("S-1", WEAK)
    weak = programme.limit()
    programme.decide("M-S-1", "reject")
    [hold] = programme.holds("S-1")
    assert (programme.limit(), len(hold["pads"]), weak < sound) == (sound, 27, True)

    programme.shop.dispose(hold["id"], "use_as_is")
    assert programme.quality.get(f"{programme.at}limits/").json()["stale"]
    run_all()
    assert (programme.limit(), programme.verdict("M-S-1"), programme.unmet("S-1")) == (weak, "rejected", ["witness"])
    assert programme.holds("S-1") == []


@pytest.mark.parametrize(
    ("disposition", "more", "counted"),
    [
        ("scrap", {}, 60),
        ("rework", {"step": "clean"}, 60),
        ("rework", {"step": "clean", "pads": ["A01"], "accept_rest": True}, 63),
    ],
    ids=["scrapped", "all reworked", "one reworked"],
)
def test_a_rejected_mix_counts_again_while_any_of_its_pads_stays(programme, disposition, more, counted):
    programme.segment("S-1", WEAK)
    programme.decide("M-S-1", "reject")
    programme.shop.dispose(programme.holds("S-1")[0]["id"], disposition, **more)
    run_all()
    assert programme.counted() == counted


def test_any_mix_can_be_rejected_which_stops_the_bench_and_holds_a_bond_that_goes_past(programme):
    shop = programme.shop
    shop.run("S-1", before="bond")
    programme.coupons(programme.new_mix("LIVE"), SOUND)
    programme.decide("LIVE", "reject")
    with pytest.raises(Conflict) as refusal:
        shop.record("S-1", "bond", mix="LIVE", only=["A02"])
    assert [fault.code for fault in refusal.value.faults] == ["mix_rejected"]
    assert programme.quality.get("mixes/LIVE/").json()["state"] == "rejected"
    [deviation] = shop.record("S-1", "bond", mix="LIVE", only=["A02"], deviation="The only pot").raised
    run_all()
    run_all()
    assert [hold["pads"] for hold in programme.holds("S-1") if hold["id"] != deviation] == [["A02"]]
    programme.decide("LIVE", "judge_again")
    assert programme.quality.get("mixes/LIVE/").json()["state"] != "rejected"


def test_a_pad_that_is_bonded_again_with_its_rejected_mix_is_held_again(programme):
    shop = programme.shop
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond", mix=programme.new_mix("BAD"))
    programme.coupons("BAD", WEAK)
    programme.decide("BAD", "reject")
    shop.dispose(programme.holds("S-1")[0]["id"], "rework", step="bond", pads=["A02"], accept_rest=True)
    run_all()
    [deviation] = shop.record("S-1", "bond", mix="BAD", only=["A02"], deviation="The only pot").raised
    run_all()
    assert [hold["pads"] for hold in programme.holds("S-1") if hold["id"] != deviation] == [["A02"]]
    # The other pads stayed.
    assert programme.counted() == 63


@pytest.mark.parametrize(
    "change", [{"purpose": "trial"}, {"purpose": "aged"}, {"load": "shear"}, {"strength_mpa": 14.0}], ids=str
)
def test_correcting_away_what_failed_a_mix_reopens_its_use_as_is(programme, change):
    serials = programme.segment("S-1", WEAK)
    programme.decide("M-S-1", "use_as_is")
    for serial in serials:
        programme.sent(programme.engineer.post(f"{programme.at}coupons/{serial}/result/", {**change, "reason": "Slip"}))
    assert (programme.verdict("M-S-1"), programme.unmet("S-1")) == ("failed", ["witness"])
    programme.decide("M-S-1", "use_as_is")
    programme.coupons(None, [14.0])
    assert programme.verdict("M-S-1") == "used_as_is"


def test_qualitys_own_exclusion_does_not_reopen_a_use_as_is(programme):
    serials = programme.segment("S-1", WEAK)
    programme.decide("M-S-1", "use_as_is")
    programme.exclude(serials[0])
    assert programme.verdict("M-S-1") == "used_as_is"
    programme.exclude(*serials[1:])
    assert programme.verdict("M-S-1") == "used_as_is"


def test_weak_lot_acceptance_coupons_fail_a_witnessed_mix_and_count_if_its_pads_stay(programme):
    programme.segment("S-1", WEAK, purpose="lot_acceptance")
    assert programme.verdict("M-S-1") == "pending"
    programme.coupons("M-S-1", [14.0])
    assert (programme.verdict("M-S-1"), programme.counted()) == ("failed", 61)
    programme.decide("M-S-1", "use_as_is")
    assert (programme.verdict("M-S-1"), programme.counted()) == ("used_as_is", 64)


def test_a_rejected_mix_whose_pads_stay_gives_the_reasons_of_its_coupons_as_they_stand(programme):
    programme.segment("S-1")
    programme.decide("M-S-1", "reject")
    programme.coupons("M-S-1", [5.0])
    programme.shop.dispose(programme.holds("S-1")[0]["id"], "use_as_is")
    run_all()
    assert [(check["passed"], check["weakest_mpa"]) for check in programme.mix("M-S-1")["checks"]] == [(False, 5.0)]


def test_a_rejection_can_be_taken_back_and_made_again(programme):
    programme.segment("S-1")
    programme.decide("M-S-1", "reject")
    programme.decide("M-S-1", "judge_again")
    assert (programme.verdict("M-S-1"), programme.counted(), len(programme.holds("S-1"))) == ("passed", 63, 1)
    programme.shop.dispose(programme.holds("S-1")[0]["id"], "use_as_is")
    programme.decide("M-S-1", "reject")
    assert (programme.counted(), len(programme.holds("S-1"))) == (60, 1)


def test_a_decision_that_does_not_fit_is_refused_and_stores_nothing(programme):
    programme.segment("S-1")
    address = f"{programme.at}mix-verdicts/M-S-1/decision/"
    events = Event.objects.count()
    for decision in ("use_as_is", "judge_again"):
        assert programme.decide("M-S-1", decision, 409)["code"] == "not_decidable"
    assert programme.engineer.post(address, {"decision": "reject", "reason": "Mine"}).status_code == 403
    assert programme.quality.post(address, {"decision": "reject", "reason": " "}).status_code == 400
    programme.decide("NONE", "reject", 404)
    assert Event.objects.count() == events
    programme.decide("M-S-1", "reject")
    assert programme.decide("M-S-1", "reject", 409)["code"] == "not_decidable"


def test_a_decision_that_is_made_during_a_computation_is_not_overwritten(programme):
    programme.segment("S-1", WEAK)
    programme.enter("M-S-1", [10.1])
    computed = compute_snapshot(programme.fleet.pk)
    mix = Mix.objects.get(code="M-S-1")
    decide_mix(fleet=programme.fleet, mix=mix, decision="use_as_is", reason="Seen", actor=programme.shop.quality)
    with pytest.raises(Overtaken):
        store_snapshot(computed)
    run_all()
    assert programme.verdict("M-S-1") == "used_as_is"
