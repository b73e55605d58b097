"""A mix that two fleets share."""

import pytest

from process.ledger.jobs import run_all
from process.ledger.models import Event
from tests.factories import make_fleet
from tests.programme import SECRET_MPA, SOUND, WEAK, Programme, sound_strengths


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
    assert (bool(SECRET_MPA.search(told)), f"'{weak}'" in told, f'"{weak}"' in told) == (False, False, False)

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
