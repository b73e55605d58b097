"""tests/validation/mix_examples.py holds the reference values, which come from a prototype and are not published."""

import numpy as np
import pytest
from scipy import integrate, stats

from analytics.methods.strength import Coupon, Sample, Settings, analyse, equivalent_bonds, limit_curves, strength_limit
from analytics.methods.strength.mix_survival import Mixes, stresses_held
from process.rules.errors import Invalid
from tests.validation.comparisons import TENSILE
from tests.validation.mix_examples import example_coupons

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
EXAMPLE = Sample.of_coupons(example_coupons())


def limit(sample, pads=2214, **options):
    return strength_limit("fleet_mixes", sample, pads=pads, **options)


@pytest.mark.parametrize("mixes", [None, "abcdef"])
def test_without_a_shared_mix_it_is_the_plain_weibull_limit(mixes):
    assert limit(Sample.of(TENSILE, mixes=mixes)).limit_mpa == pytest.approx(6.606, abs=5e-4)


def test_without_a_shared_mix_larger_pads_still_count_as_more_bonds():
    # The reference value of `fleet_weibull` for 13,284 pads, which is 6 × 2,214.
    assert limit(Sample.of(TENSILE, area_mm2=100), pad_area_mm2=600).limit_mpa == pytest.approx(5.643, abs=5e-4)


@pytest.mark.parametrize(
    ("mixes", "assumed"), [("aaaaaa", True), ("aaabbb", True), ("aabcde", True), ("aabbcd", False), ("aabbcc", False)]
)
def test_with_too_few_mixes_or_repeats_the_note_says_what_is_assumed(mixes, assumed):
    assert ("80 % of the variance" in (limit(Sample.of(TENSILE, mixes=mixes)).note or "")) is assumed


def test_a_censored_coupon_speaks_for_its_own_mix():
    def with_run_outs_in(mix):
        sample = Sample.of(EXAMPLE.failures, mixes=EXAMPLE.mixes, run_outs=[15.0] * 3, run_out_mixes=mix * 3)
        return limit(sample).limit_mpa

    # In the strongest mix they are no surprise. In the weakest, they show a wide scatter within mixes.
    assert with_run_outs_in("B") < with_run_outs_in("C") - 0.3


@pytest.mark.parametrize(
    ("area", "double_lap", "pads", "bonds"),
    [
        (100, False, [50, 100, 250], 4.5),
        (100, True, [50, 100, 250], 8),
        (None, False, [900] * 3, 3),
        (9, False, [None], 1),
    ],
)
def test_a_pad_counts_as_its_area_in_coupon_bonds_and_never_as_less_than_one(area, double_lap, pads, bonds):
    assert equivalent_bonds(Sample.of(TENSILE, area_mm2=area, double_lap=double_lap), pads) == bonds


def test_the_coupons_area_is_the_median_of_those_that_have_one():
    areas = [100, None, 120, 900, None]
    coupons = [Coupon(str(place), "shear", "butt", 14, area_mm2=area) for place, area in enumerate(areas)]
    assert Sample.of_coupons(coupons).area_mm2 == 120


def test_each_pads_area_decides_both_the_count_and_the_size():
    # 27 pads that together have 108 times a coupon's area, as in the reference case of pads four times as large.
    areas = [100] * 18 + [1000] * 9
    settings = Settings(2214, methods=["fleet_mixes"], pads_per_mix=3, pad_area_mm2=1, pad_areas_mm2=areas)
    assert analyse(example_coupons(), settings).populations[0].limits[0].limit_mpa == pytest.approx(8.823, abs=0.04)
    assert limit_curves(EXAMPLE, settings, [2214])[0].limit_mpa == pytest.approx([8.823], abs=0.04)


def test_pads_left_over_form_one_smaller_mix():
    assert limit(EXAMPLE, 27, pads_per_mix=1000).limit_mpa == pytest.approx(11.201, abs=0.04)
    assert limit(EXAMPLE, 27).limit_mpa > limit(EXAMPLE, 40).limit_mpa > limit(EXAMPLE, 54).limit_mpa


@pytest.mark.parametrize(("scatter", "tied"), [(0, True), (1e-5, True), (0.02, False)])
def test_with_next_to_no_scatter_within_mixes_it_is_no_higher_than_the_lognormal_bound_on_a_new_mix(scatter, tied):
    levels = np.array([13, 13.5, 14, 14.2, 14.5, 15])
    logs = np.log(levels)
    bound = np.exp(logs.mean() - stats.t.ppf(0.95, 5) * logs.std(ddof=1) * np.sqrt(1 + 1 / 6))
    values = (levels[:, None] + [-scatter, 0, scatter]).ravel()
    found = limit(Sample.of(values, mixes=np.repeat(np.arange(6), 3).tolist()), 27)
    assert (0.85 if tied else 0.99) * bound < found.limit_mpa < bound
    assert ("each mix counts as one coupon" in (found.note or "")) is tied


def test_with_many_coupons_it_nears_the_limit_of_the_true_model():
    random = np.random.default_rng(0)
    shape, tau, mixes = 25, 1.5, 3000
    values = 14 * np.exp(random.normal(0, tau / shape, (mixes, 1))) * random.weibull(shape, (mixes, 3))
    found = limit(Sample.of(values.ravel(), mixes=np.repeat(np.arange(mixes), 3).tolist())).limit_mpa
    holds = stats.norm.expect(lambda b: np.exp(-27 * (found / 14) ** shape * np.exp(tau * b)), lb=-9, ub=9)
    assert holds**82 == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("tau", [0, 0.3, 1.3, 1.4, 2.6, 10, 300])
@pytest.mark.parametrize("number", [1, 800])
def test_the_tabulated_chance_that_a_mix_holds_is_that_of_a_direct_integral(tau, number):
    fit = EXAMPLE.mix_fit
    scale = np.sqrt(1 + tau**2)
    point = type(fit)(fit.coupons, np.zeros(1), np.full(1, scale), np.full(1, tau), np.ones(1))
    (stress,) = stresses_held(point, [[Mixes(number, point.a, point.tau)]], 0.95)
    t = scale * (np.log(stress) - fit.coupons.centre)
    b = np.linspace(-10, 10, 200_001)
    risk = integrate.trapezoid(stats.norm.pdf(b) * -np.expm1(-np.exp(np.minimum(t + tau * b, 50))), b)
    assert 1 - (1 - risk) ** number == pytest.approx(0.05, rel=0.01)


def test_it_governs_by_default_where_pads_are_large_and_is_cautioned_when_chosen_alone():
    large = analyse(example_coupons(), Settings(2214, pad_area_mm2=40_000)).loads[0]
    assert large.method == "fleet_mixes"
    assert "(Weibull, mixes differ; 95 % confidence)" in large.sentence
    assert "mixes_alone" not in {caution.code for caution in large.cautions}
    alone = analyse(example_coupons(), Settings(2214, governing=["fleet_mixes"])).loads[0]
    assert "mixes_alone" in {caution.code for caution in alone.cautions}


@pytest.mark.parametrize("wrong", [{"pads_per_mix": 0}, {"pads_per_mix": 2.5}, {"pad_areas_mm2": [100, -1]}])
def test_nonsense_pads_are_refused_by_name(wrong):
    with pytest.raises(Invalid, match=next(iter(wrong))):
        limit(EXAMPLE, **wrong)
    with pytest.raises(Invalid, match=next(iter(wrong))):
        Settings(**wrong)
