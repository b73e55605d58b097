import pytest

from analytics.releases.witness import witness_rules
from process.coupons.services import set_exclusion
from tests.coupons import add_coupon, make_mix
from tests.factories import make_fleet


@pytest.fixture
def mix(engineer, operator):
    return make_mix(engineer, operator, "M-1")


def test_each_mix_needs_a_tested_coupon_that_is_not_excluded(mix, fleet, engineer, operator, quality):
    second = make_mix(engineer, operator, "M-2")

    def passed():
        return [
            verdict.passed for verdict in witness_rules(fleet, [frozenset({mix.pk}), frozenset({mix.pk, second.pk})])
        ]

    add_coupon(fleet, operator, "A", mix="m-1")
    assert passed() == [False, False]
    add_coupon(fleet, operator, "A", 14)
    assert passed() == [True, False]
    coupon = add_coupon(fleet, operator, "B", 14, mix="M-2")
    assert passed() == [True, True]
    set_exclusion(coupon=coupon, excluded=True, reason="Dropped", actor=quality)
    assert passed() == [True, False]


def test_another_fleets_coupon_neither_counts_nor_shows(mix, fleet, engineer):
    add_coupon(make_fleet(engineer, "OTHER"), engineer, "THEIRS", 14, mix="M-1")
    [verdict] = witness_rules(fleet, [frozenset({mix.pk})])
    assert not verdict.passed
    assert "THEIRS" not in str(verdict)
