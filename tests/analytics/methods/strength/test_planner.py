import numpy as np
import pytest
from scipy import stats

from analytics.methods.strength import Sample, Settings, plan_coupons, strength_limit
from tests.validation.comparisons import SAMPLES, TENSILE


def projected_limit(today, method, n, pads):
    shares = (np.arange(n) + 0.5) / n
    if method in ("fleet_weibull", "fleet_mixes"):
        ideal = stats.gumbel_l.ppf(shares)
        location, scale = stats.gumbel_l.fit(ideal)
        values = today.weibull.scale_mpa * np.exp((ideal - location) / scale / today.weibull.shape)
    else:
        values = today.mean + today.sd * stats.zscore(stats.norm.ppf(shares), ddof=1)
    return strength_limit(method, Sample.of(values, double_lap=today.double_lap), pads=pads).limit_mpa or 0


@pytest.mark.parametrize(
    ("load", "pads", "target"),
    [("tensile", 2214, 8), ("tensile", 27, 11.2), ("shear", 13284, 7), ("shear", 21546, None)],
)
def test_the_plan_is_the_least_count_that_reaches_the_target(load, pads, target):
    today = SAMPLES[load]
    least = next(
        n
        for n in range(3, 200)
        if all(projected_limit(today, method, n, pads) > (target or 0) for method in Settings.governing)
    )
    plan = plan_coupons(today, Settings(pads), target)
    assert (plan.coupons, plan.more) == (least, least - 6)
    assert "estimate" in plan.sentence


def test_a_target_above_what_the_scatter_allows_is_out_of_reach():
    # Even with the Weibull fit known exactly, 14.338·(−ln 0.95 / 2214)^(1/27.82) is 9.77 MPa.
    assert plan_coupons(SAMPLES["tensile"], Settings(2214), 9.7).coupons > 100
    plan = plan_coupons(SAMPLES["tensile"], Settings(2214), 9.8)
    assert (plan.coupons, plan.more) == (None, None)
    assert "up to 10,000" in plan.sentence


def test_a_target_already_met_needs_no_more():
    assert plan_coupons(SAMPLES["tensile"], Settings(2214), 6).more == 0


def test_scatter_so_wide_that_ideal_coupons_would_be_negative_can_still_be_planned():
    # B-basis k must fall below mean/s = 2: the handbook's factors are 2.003 at n = 17 and 1.974 at n = 18.
    assert plan_coupons(Sample.of([5, 10, 15]), Settings(governing=["basis_normal"])).coupons == 18


@pytest.mark.parametrize(
    ("values", "fleet", "reason"),
    [
        (TENSILE[:2], Settings(27), "at least 3 failures"),
        (TENSILE, Settings(), "pad count"),
        (TENSILE, Settings(27, governing=["basis_anova"]), "no single distribution"),
    ],
)
def test_a_plan_that_cannot_be_made_says_why(values, fleet, reason):
    plan = plan_coupons(Sample.of(values), fleet, 12)
    assert plan.coupons is None
    assert reason in plan.sentence
