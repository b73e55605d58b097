import numpy as np
import pytest
from scipy import stats

from analytics.methods.control import factor_effects

MIXES = np.repeat(np.arange(24), 5)
LOTS = [f"L{mix // 6}" for mix in MIXES]


def strengths(random):
    """Mixes that differ from each other more than their coupons do."""
    return 14 + random.normal(0, 0.5, 24)[MIXES] + random.normal(0, 0.3, len(MIXES))


def test_the_weak_lot_stands_out_ahead_of_factors_that_do_nothing():
    random = np.random.default_rng(1)
    values = strengths(random) - 2 * (MIXES // 6 == 2)
    lot, *others = factor_effects(
        values,
        MIXES,
        categorical={"operator": [f"op{mix % 3}" for mix in MIXES], "lot": LOTS},
        numeric={"humidity": random.uniform(30, 60, 24)[MIXES]},
    )
    assert (lot.name, lot.verdict, lot.standout, lot.mixes, lot.coupons) == ("lot", "clear", "L2", 24, 120)
    assert lot.low < -2 < lot.high < 0
    assert [(other.verdict, other.standout) for other in others] == [("no_evidence", None)] * 2


def test_two_groups_give_students_test_on_the_mix_means_and_name_the_weaker():
    values = strengths(np.random.default_rng(2)) - (MIXES >= 10)
    (effect,) = factor_effects(values, MIXES, categorical={"lot": ["A" if mix < 10 else "B" for mix in MIXES]})
    means = values.reshape(24, 5).mean(axis=1)
    test = stats.ttest_ind(means[10:], means[:10])
    assert (effect.low, effect.high, effect.p_value) == pytest.approx((*test.confidence_interval(), test.pvalue))
    assert effect.standout == "B"


def test_more_coupons_from_the_same_mixes_add_no_certainty():
    random = np.random.default_rng(3)
    values, age = strengths(random), random.uniform(5, 80, 120)
    once, thrice = (
        factor_effects(list(values) * n, list(MIXES) * n, categorical={"lot": LOTS * n}, numeric={"age": list(age) * n})
        for n in (1, 3)
    )
    assert [effect.p_value for effect in thrice] == pytest.approx([effect.p_value for effect in once])


def test_a_line_is_that_of_least_squares_and_its_effect_spans_the_usual_values():
    random = np.random.default_rng(4)
    bondline = random.uniform(0.2, 0.3, 120)
    values = strengths(random) - 20 * bondline
    (effect,) = factor_effects(values, MIXES, numeric={"bondline": bondline})
    assert (effect.slope, effect.intercept) == pytest.approx(np.polyfit(bondline, values, 1))
    assert effect.low < -20 * np.ptp(np.percentile(bondline, [10, 90])) < effect.high < 0


@pytest.mark.slow
def test_factors_that_do_nothing_are_flagged_at_about_the_nominal_rate():
    random, trials = np.random.default_rng(5), 500
    flagged, any_clear = dict.fromkeys(["lot", "of_mix", "of_coupon"], 0), 0
    for _ in range(trials):
        numeric = {"of_mix": random.normal(size=24)[MIXES], "of_coupon": random.normal(size=120)}
        effects = factor_effects(strengths(random), MIXES, categorical={"lot": LOTS}, numeric=numeric)
        any_clear += effects[0].verdict == "clear"
        for effect in effects:
            flagged[effect.name] += not effect.low < 0 < effect.high
    assert all(0.02 < count / trials < 0.08 for count in [*flagged.values(), any_clear])


@pytest.mark.parametrize(
    ("mixes", "factors", "warning"),
    [
        (MIXES // 6, {"categorical": {"lot": LOTS}}, "4 of the 6 needed"),
        (MIXES // 6, {"numeric": {"age": MIXES}}, "4 of the 6 needed"),
        (MIXES, {"categorical": {"lot": [str(mix) for mix in MIXES]}}, "most groups have only one"),
        (MIXES, {"numeric": {"age": MIXES == 3}}, "only one differs"),
        ([None] * 120, {"numeric": {"age": MIXES}}, "0 of the 6 needed"),
    ],
)
def test_too_few_mixes_give_a_plain_warning_and_no_interval(mixes, factors, warning):
    (effect,) = factor_effects(strengths(np.random.default_rng(6)) - MIXES, mixes, **factors)
    assert (effect.verdict, effect.low, effect.standout) == ("too_few_mixes", None, None)
    assert effect.warnings[0].startswith("Too few mixes to tell")
    assert warning in effect.warnings[0]


def test_unknown_values_are_left_out_and_counted_and_a_constant_factor_says_so():
    values = strengths(np.random.default_rng(7))
    effects = factor_effects(values, MIXES, categorical={"lot": [None] * 5 + ["A"] * 115}, numeric={"x": [0.1] * 120})
    assert [(effect.verdict, effect.mixes) for effect in effects] == [("constant", 23), ("constant", 24)]
    assert effects[0].warnings[1].endswith("left out: 5.")


def test_equal_strengths_show_no_effect():
    effects = factor_effects([14.1] * 120, MIXES, categorical={"lot": LOTS}, numeric={"age": MIXES})
    assert {effect.verdict for effect in effects} == {"no_evidence"}
