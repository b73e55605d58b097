"""A mix's verdict follows from its witnesses and from quality's decisions, and a release follows from the verdict."""

import pytest

from analytics.limits.computation import compute_snapshot
from analytics.limits.storing import Overtaken, store_snapshot
from analytics.verdicts.services import decide_mix
from process.ledger.jobs import run_all
from process.ledger.models import Event
from process.rules.errors import Conflict
from process.supplies.models import Mix
from tests.factories import make_fleet
from tests.programme import SOUND, WEAK, Programme, sound_strengths


def test_a_sound_segment_is_released_with_no_waiver_and_no_new_call(programme):
    programme.segment("S-1")
    assert programme.today("release_ready") == ["S-1"]
    state = programme.release("S-1")
    [stored] = state["releases"][0]["rules"][4]["evidence"]["mixes"]
    assert (state["under_review"], stored["mix"], stored["verdict"]) == (False, "M-S-1", "passed")


@pytest.mark.parametrize(
    ("strengths", "more", "verdict"),
    [
        (WEAK, {}, "failed"),
        ([6], {"failure_mode": "metal_interface"}, "failed"),
        ([0.3], {"failure_mode": "fixture"}, "pending"),
        ([0.3], {"failure_mode": "run_out"}, "pending"),
        ([14.2, 14.4], {"failure_mode": "run_out"}, "passed"),
        (SOUND, {"purpose": "trial"}, "pending"),
        (SOUND, {"purpose": "aged"}, "pending"),
        ([], {}, "pending"),
    ],
    ids=["10 among 14", "6 at the metal", "weak fixture", "weak run-out", "strong run-outs", "trial", "aged", "none"],
)
def test_only_a_mix_whose_witnesses_are_strong_meets_the_witness_rule(programme, strengths, more, verdict):
    programme.segment("S-1", strengths, **more)
    assert programme.verdict("M-S-1") == verdict
    assert ("witness" in programme.unmet("S-1")) == (verdict != "passed")
    assert programme.today("release_ready") == (["S-1"] if verdict == "passed" else [])


def test_a_verdict_is_stored_with_its_thresholds_and_is_an_event(programme):
    programme.segment("S-1", WEAK)
    [check] = programme.mix("M-S-1")["checks"]
    assert (check["passed"], check["weakest_mpa"], check["mean_mpa"]) == (False, 9.9, pytest.approx(30.1 / 3))
    # Three strengths of 14 ± 0.6 MPa have a mean above 13.1 MPa 199 times in 200, if those figures are exact.
    assert 12 < check["least_mean_mpa"] < 13.2
    assert 9.9 < check["least_single_mpa"] < check["least_mean_mpa"]
    [event] = Event.objects.filter(kind="mix.judged", subject="M-S-1")
    assert (event.fleet, str(check["least_mean_mpa"]) in event.content) == ("SECTOR", True)
    assert programme.today("mix_failed") == ["M-S-1"]


def test_a_witness_that_is_not_judged_yet_stops_a_release_even_with_the_margin_waived(programme):
    programme.segment("S-1")
    programme.enter("M-S-1", [6])
    with pytest.raises(Conflict) as refused:
        programme.shop.release("S-1", {"margin": "Accepted"})
    assert [fault.code for fault in refused.value.faults] == ["witness"]
    run_all()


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


def test_a_passed_mix_whose_witnesses_are_excluded_is_pending_and_flags_its_release(programme):
    serials = programme.segment("S-1")
    programme.release("S-1")
    programme.exclude(*serials)
    assert (programme.verdict("M-S-1"), programme.flags("S-1")) == ("pending", ["witness"])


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


def test_weak_mixes_that_arrive_together_do_not_hide_one_another(bare):
    bare.coupons(None, sound_strengths(60))
    mixes = [bare.new_mix(f"W-{number}") for number in range(6)]
    for number, mix in enumerate(mixes):
        bare.enter(mix, [each + number / 20 for each in WEAK])
    bare.coupons(bare.new_mix("SOUND"), SOUND)
    assert [bare.verdict(mix) for mix in [*mixes, "SOUND"]] == ["failed"] * 6 + ["passed"]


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


def test_results_that_arrive_newest_first_give_the_same_verdicts(bare):
    mixes = [bare.new_mix(f"M-{number}") for number in range(16)]
    strengths = sound_strengths(48)
    for number in reversed(range(16)):
        bare.coupons(mixes[number], WEAK if number in (2, 15) else strengths[3 * number :][:3])
    verdicts = {mix: bare.verdict(mix) for mix in mixes}
    assert verdicts == dict.fromkeys(mixes, "passed") | {"M-2": "failed", "M-15": "failed"}


@pytest.mark.parametrize(
    ("witnesses", "verdicts"),
    [
        ([SOUND], ["passed"]),
        ([[14]], ["pending"]),
        ([[14, 14, 14]], ["pending"]),
        ([[13.8], [14.1], [14.4], [13.6], [14.3]], ["passed"] * 5),
        ([[13.8] * 3, [14.1] * 3, [14.4] * 3, [13.9] * 3, [14.2] * 3, [7] * 3], ["passed"] * 5 + ["failed"]),
    ],
    ids=["one mix", "one coupon", "no scatter at all", "mixes of one coupon", "no scatter within mixes"],
)
def test_awkward_data_gets_a_verdict_and_a_reason(bare, witnesses, verdicts):
    mixes = [bare.new_mix(f"M-{number}") for number in range(len(witnesses))]
    for mix, strengths in zip(mixes, witnesses, strict=True):
        bare.enter(mix, strengths)
    run_all()
    assert [bare.verdict(mix) for mix in mixes] == verdicts
    assert all(bare.mix(mix)["reasons"] for mix in mixes)


@pytest.mark.slow
def test_ten_thousand_results_at_once(bare):
    strengths = sound_strengths(10_000)
    for number in range(250):
        own = strengths[40 * number :][:40]
        bare.enter(bare.new_mix(f"M-{number}"), [each * 0.8 for each in own] if number == 100 else own)
    run_all()
    failed = bare.quality.get(f"{bare.at}mix-verdicts/", verdict="failed").json()["results"]
    assert (bare.counted(), "M-100" in [row["mix"] for row in failed], len(failed) <= 8) == (10_000, True, True)


@pytest.fixture
def shared(programme):
    """A second fleet with its own standard. Mix SHARED is under S-1 of the first, and S-2 of the second."""
    shop = programme.shop
    other = Programme(shop, make_fleet(shop.engineer, "OTHER"))
    other.settings(tensile_stress_mpa=0.5)
    other.standard(lot="AD-2")
    shop.fleet = other.fleet
    shop.start("S-2")
    for serial in ("S-1", "S-2"):
        shop.run(serial, before="bond")
    programme.new_mix("SHARED")
    for serial in ("S-1", "S-2"):
        shop.record(serial, "bond", mix="SHARED")
    for serial in ("S-1", "S-2"):
        shop.run(serial)
    return other


def test_a_shared_mix_needs_a_witness_in_each_fleet(programme, shared):
    programme.coupons("SHARED", SOUND)
    assert (programme.verdict("SHARED"), shared.verdict("SHARED")) == ("passed", "pending")
    assert (programme.unmet("S-1"), shared.unmet("S-2")) == ([], ["witness"])


def test_a_shared_mix_fails_in_both_fleets_and_neither_sees_the_others_coupons(programme, shared):
    shared.coupons("SHARED", SOUND)
    shared.release("S-2")
    [weak] = programme.enter("SHARED", [9.876])
    assert "witness" in shared.unmet("S-2")
    run_all()
    assert (shared.verdict("SHARED"), shared.flags("S-2")) == ("failed", ["witness SHARED"])
    told = str([shared.mix("SHARED"), shared.limits(), shared.state("S-2")])
    told += " ".join(Event.objects.filter(fleet="OTHER").values_list("content", flat=True))
    assert ("9.876" in told, f"'{weak}'" in told, f'"{weak}"' in told) == (False, False, False)

    programme.decide("SHARED", "use_as_is")
    assert shared.verdict("SHARED") == "failed"
    shared.decide("SHARED", "use_as_is")
    assert (shared.verdict("SHARED"), shared.flags("S-2")) == ("used_as_is", [])
    programme.coupons("SHARED", [8])
    assert (programme.verdict("SHARED"), shared.verdict("SHARED")) == ("failed", "failed")


def test_a_shared_mix_passes_in_both_once_the_fleet_that_failed_it_has_it_judged_again(programme, shared):
    shared.coupons("SHARED", SOUND)
    *_, weak = programme.coupons("SHARED", [*SOUND, 9])
    programme.exclude(weak)
    shared.decide("SHARED", "judge_again")
    assert shared.verdict("SHARED") == "failed"
    programme.decide("SHARED", "judge_again")
    assert (programme.verdict("SHARED"), shared.verdict("SHARED")) == ("passed", "passed")


def test_a_shared_mix_is_rejected_in_both_fleets(programme, shared):
    shared.coupons("SHARED", SOUND)
    programme.decide("SHARED", "reject")
    [hold] = shared.holds("S-2")
    assert (shared.verdict("SHARED"), shared.counted()) == ("rejected", 60)
    assert hold["description"] == "Mix SHARED was rejected in another fleet."
    shared.decide("SHARED", "judge_again", 409)


def test_a_fleet_that_bonds_with_a_mix_after_it_failed_elsewhere_sees_that_at_once(programme):
    shop = programme.shop
    other = Programme(shop, make_fleet(shop.engineer, "OTHER"))
    shop.run("S-1", before="bond")
    programme.coupons(programme.new_mix("BASE"), SOUND)
    other.enter(None, sound_strengths(20))
    other.coupons(other.new_mix("LIVE"), WEAK)
    shop.record("S-1", "bond", mix="LIVE")
    assert programme.verdict("LIVE") == "failed"
    run_all()
    assert [doubt["mix"] for doubt in programme.doubts("mix_failed")] == ["LIVE"]
