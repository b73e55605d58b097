import numpy as np
import pytest

from analytics.methods.strength import Sample, accept_lot
from analytics.methods.strength.acceptance import acceptance_factors

# Mean 14 and deviation 1. For five coupons at α = 0.01, Vangel's table gives 14 − 3.0715 and 14 − 1.1425.
EARLIER = Sample.of([13, 14, 15])


@pytest.mark.parametrize(
    ("lot", "accepted", "said"),
    [
        ([10.94, 13, 13.4, 13.5, 13.5], True, "passes"),
        ([10.92, 14, 14, 14, 15], False, "minimum of 10.920 MPa is below"),
        ([12.85] * 5, False, "mean of 12.850 MPa is below"),
    ],
)
def test_a_lot_must_meet_both_the_least_mean_and_the_least_minimum(lot, accepted, said):
    result = accept_lot(EARLIER, Sample.of(lot))
    assert result.accepted is accepted
    assert said in result.sentence


@pytest.mark.parametrize("n", [2, 5, 40])
def test_a_good_lot_is_rejected_with_probability_alpha(n):
    lots = np.random.default_rng(n).standard_normal((100_000, n))
    for_minimum, for_mean = acceptance_factors(n, 0.05)
    rejected = (lots.min(axis=1) < -for_minimum) | (lots.mean(axis=1) < -for_mean)
    assert rejected.mean() == pytest.approx(0.05, abs=0.0025)


@pytest.mark.parametrize(
    ("earlier", "lot", "reason"),
    [
        (EARLIER, Sample.of([14]), "at least 2 failures"),
        (EARLIER, Sample.of([14], run_outs=[15, 15]), "at least 2 failures"),
        (Sample.of([]), Sample.of([14, 13]), "no standard"),
        (Sample.of([14] * 5), Sample.of([14, 13]), "no scatter"),
        (Sample.of([1, 14, 30]), Sample.of([0.1, 0.2]), "scatter so widely"),
    ],
)
def test_a_lot_that_cannot_be_judged_is_neither_accepted_nor_rejected(earlier, lot, reason):
    result = accept_lot(earlier, lot)
    assert result.accepted is None
    assert reason in result.sentence


def test_run_outs_are_left_out_and_named():
    earlier = Sample.of([13, 14, 15], run_outs=[14.2], run_out_serials=["OLD-4"])
    result = accept_lot(earlier, Sample.of([14] * 5, run_outs=[15], run_out_serials=["NEW-6"]))
    assert (result.accepted, result.n, result.earlier_n) == (True, 5, 3)
    assert result.least_mean_mpa == pytest.approx(14 - 1.1425, abs=2e-3)
    assert "1 run-out among the earlier coupons (OLD-4), and 1 run-out of the lot (NEW-6)" in result.sentence


def test_a_lots_own_run_outs_cannot_lift_it():
    assert accept_lot(EARLIER, Sample.of([12.85] * 5, run_outs=[20] * 5)).accepted is False


def test_a_lot_does_not_pass_because_the_strongest_earlier_coupons_are_left_out():
    lot = Sample.of([13.0] * 5)
    assert accept_lot(EARLIER, lot).accepted
    assert accept_lot(Sample.of([13, 14, 15], run_outs=[15.5] * 10), lot).accepted is None


@pytest.mark.parametrize(("mixes", "differ"), [("a" * 9 + "b" * 9, True), ("abc" * 6, False), (None, False)])
def test_it_cautions_where_the_earlier_mixes_differ(mixes, differ):
    result = accept_lot(Sample.of(np.linspace(13, 15, 18), mixes=mixes), Sample.of([14, 14.2]))
    assert result.mixes_differ is differ
    assert ("mixes differ" in result.sentence) is differ
