import numpy as np
import pytest
from scipy import stats

from analytics.methods.strength import Sample, Settings, plan_coupons, strength_limit
from tests.validation.comparisons import SAMPLES, TENSILE
from tests.validation.mix_examples import example_coupons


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


def test_a_target_out_of_reach_comes_with_the_limit_that_can_be_reached():
    plan = plan_coupons(SAMPLES["tensile"], Settings(2214), 12)
    assert plan.reachable_mpa == pytest.approx(9.77, abs=0.01)
    assert f"About {plan.reachable_mpa:.3f} MPa can be reached" in plan.sentence
    assert plan_coupons(SAMPLES["tensile"], Settings(2214), 8).reachable_mpa is None


def test_a_plan_for_mixes_that_differ_is_borne_out_by_more_mixes_like_todays():
    coupons = example_coupons()
    sample, settings = Sample.of_coupons(coupons), Settings(2214, governing=["fleet_mixes"])
    fivefold = Sample.of(
        np.tile(sample.failures, 5), mixes=[f"{mix}{copy}" for copy in range(5) for mix in sample.mixes]
    )
    # Copies have none of the luck of new coupons, and give a somewhat higher limit than those would.
    reached = strength_limit("fleet_mixes", fivefold, pads=2214).limit_mpa
    assert 40 < plan_coupons(sample, settings, reached - 0.4).coupons < 100
    assert plan_coupons(sample, settings, 9.2).more == 0
    assert 0 < plan_coupons(sample, settings, 9.35).more <= 5
