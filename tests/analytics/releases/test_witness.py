from analytics.releases.checklist import release_checklist
from process.coupons.services import set_exclusion
from process.ledger.jobs import run_all
from process.travelers.history import load_history
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet


def witness_rule(shop, serial):
    run_all()
    return next(rule for rule in release_checklist(load_history(serial), shop.quality).rules if rule.key == "witness")


def test_each_mix_needs_a_tested_coupon_that_is_not_excluded(shop):
    add_paper_coupons(shop.fleet, shop.operator)
    shop.run(shop.start("S-2"), before="bond")
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond")
    shop.record("S-2", "bond", only=["A01"], mix="M-1")
    shop.record("S-2", "bond")

    def passed():
        return [witness_rule(shop, serial).passed for serial in ("S-1", "S-2")]

    add_coupon(shop.fleet, shop.operator, "A", mix="m-1")
    assert passed() == [False, False]
    add_coupon(shop.fleet, shop.operator, "A", 14)
    assert passed() == [True, False]
    coupon = add_coupon(shop.fleet, shop.operator, "B", 14, mix="M-2")
    assert passed() == [True, True]
    set_exclusion(coupon=coupon, excluded=True, reason="Dropped", actor=shop.quality)
    assert passed() == [True, False]
    evidence = witness_rule(shop, "S-2").evidence["mixes"]
    assert {each["mix"]: [coupon["serial"] for coupon in each["coupons"]] for each in evidence} == {
        "M-1": ["A"],
        "M-2": [],
    }


def test_another_fleets_coupon_neither_counts_nor_shows(shop):
    shop.run("S-1", before="cure")
    add_coupon(make_fleet(shop.engineer, "OTHER"), shop.engineer, "THEIRS", 14, mix="M-1")
    rule = witness_rule(shop, "S-1")
    [mix] = rule.evidence["mixes"]
    assert (rule.passed, mix["verdict"], mix["coupons"]) == (False, "pending", [])
