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
