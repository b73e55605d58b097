"""What a mix's witnesses make of it, however and whenever their results arrive."""

import pytest

from process.ledger.jobs import run_all
from process.ledger.models import Event
from process.rules.errors import Conflict
from tests.programme import SOUND, WEAK, sound_strengths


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


def test_a_passed_mix_whose_witnesses_are_excluded_is_pending_and_flags_its_release(programme):
    serials = programme.segment("S-1")
    programme.release("S-1")
    programme.exclude(*serials)
    assert (programme.verdict("M-S-1"), programme.flags("S-1")) == ("pending", ["witness"])


def test_weak_mixes_that_arrive_together_do_not_hide_one_another(bare):
    bare.coupons(None, sound_strengths(60))
    mixes = [bare.new_mix(f"W-{number}") for number in range(6)]
    for number, mix in enumerate(mixes):
        bare.enter(mix, [each + number / 20 for each in WEAK])
    bare.coupons(bare.new_mix("SOUND"), SOUND)
    assert [bare.verdict(mix) for mix in [*mixes, "SOUND"]] == ["failed"] * 6 + ["passed"]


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
