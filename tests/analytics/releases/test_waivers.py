"""A waiver covers the evidence that its signer was shown, whatever the words were."""

from dataclasses import replace

import pytest

from analytics.limits.current import current_limits
from analytics.limits.services import set_criteria
from analytics.releases import checklist, margin, readiness
from analytics.releases.flags import flag_undermined
from process.coupons.services import set_exclusion
from process.ledger.jobs import head_number, run_all
from process.travelers.models import Flag
from tests.coupons import add_coupon, add_paper_coupons


def flags():
    """The cause of each flag, after every release has been looked at again."""
    run_all()
    flag_undermined(0, head_number())
    return list(Flag.objects.order_by("pk").values_list("cause", flat=True))


def design_for(shop, **stresses):
    set_criteria(fleet=shop.fleet, **stresses, reason="Design", actor=shop.engineer)
    run_all()


@pytest.fixture
def short(shop):
    """Finished and witnessed. From one mix, the tensile limit is under 5 MPa, against 4 × 2 MPa."""
    shop.run("S-1")
    add_paper_coupons(shop.fleet, shop.engineer, mix="M-1")
    design_for(shop, tensile_stress_mpa=2.0)
    return shop


def test_rewording_the_rules_flags_no_waived_release(shop, monkeypatch):
    shop.run("S-1")
    add_paper_coupons(shop.fleet, shop.engineer)
    design_for(shop, tensile_stress_mpa=2.0)
    with monkeypatch.context() as earlier:
        earlier.setattr(checklist, "witnesses_lacking", lambda *lacking: "Earlier words.")
        earlier.setattr(
            readiness, "margin_rule", lambda *given: replace(margin.margin_rule(*given), message="Earlier words.")
        )
        release = shop.release("S-1")
    assert [waiver["message"] for waiver in release.waivers.values()] == ["Earlier words."] * 2
    assert flags() == []


def test_a_witness_waiver_covers_the_mixes_that_lacked_one_and_no_other(shop):
    shop.run("S-1", before="bond")
    for pads in (["A01"], ["A02"], None):
        shop.record("S-1", "bond", only=pads)
    shop.run("S-1")
    add_paper_coupons(shop.fleet, shop.engineer)
    witness = add_coupon(shop.fleet, shop.engineer, "W1", 14, mix="M-1")
    run_all()
    shop.release("S-1")
    add_coupon(shop.fleet, shop.engineer, "W2", 14, mix="M-2")
    assert flags() == []
    set_exclusion(coupon=witness, excluded=True, reason="Dropped", actor=shop.quality)
    assert flags() == ["witness"]


def test_a_waived_bond_without_a_mix_stays_waived(shop):
    shop.run("S-1", before="bond")
    shop.dispose(shop.record("S-1", "bond", mix=None, deviation="Nobody noted the pot").raised[0], "use_as_is")
    shop.run("S-1")
    run_all()
    shop.release("S-1")
    assert flags() == []


@pytest.mark.parametrize(
    ("change", "causes"),
    [
        ({"tensile_stress_mpa": 1.9}, []),
        ({"tensile_stress_mpa": 2.1}, ["margin"]),
        ({"tensile_stress_mpa": 2.0, "shear_stress_mpa": 2.0}, ["margin"]),
        ({"tensile_stress_mpa": None}, ["margin"]),
    ],
    ids=["higher but still short", "lower", "another load is short", "no margin at all"],
)
def test_a_margin_waiver_covers_no_worse_shortfall(short, change, causes):
    short.release("S-1", {"margin": "Accepted"})
    design_for(short, **change)
    assert flags() == causes


def test_a_margin_waiver_does_not_cover_the_loss_of_the_limit(short):
    short.release("S-1", {"margin": "Accepted"})
    for coupon in short.fleet.coupons.filter(serial__in=["T1", "T2", "T3", "T4"]):
        set_exclusion(coupon=coupon, excluded=True, reason="Misaligned", actor=short.quality)
    assert flags() == ["margin"]


def test_a_waiver_of_stale_limits_covers_no_shortfall(short):
    add_coupon(short.fleet, short.engineer, "S7", load="shear", geometry="double-lap", strength_mpa=15)
    release = short.release("S-1", {"margin": "Accepted"})
    assert release.rules[-1]["evidence"]["stale"]
    assert flags() == ["margin"]


@pytest.mark.parametrize(
    ("at_release", "later", "causes"),
    [
        ([14], [], []),
        ([14], [0.6, 0.5, 13.5, 0.7, 0.4], ["margin"]),
        ([], [0.3], ["margin"]),
    ],
    ids=["nothing new", "too few becomes too scattered", "the first witness is weak"],
)
def test_a_waiver_of_a_missing_limit_covers_only_the_coupons_that_were_there(shop, at_release, later, causes):
    shop.run("S-1")
    for number, strength in enumerate(at_release):
        add_coupon(shop.fleet, shop.engineer, f"T{number}", strength, mix="M-1")
    design_for(shop, tensile_stress_mpa=1.0)
    shop.release("S-1")
    add_coupon(shop.fleet, shop.engineer, "OTHER-LOAD", load="shear", geometry="double-lap", strength_mpa=15)
    for number, strength in enumerate(later):
        add_coupon(shop.fleet, shop.engineer, f"L{number}", strength, mix="M-1", confirm_units=True)
    assert flags() == causes
    assert current_limits(shop.fleet)["loads"][0]["limit_mpa"] is None
