import json

import numpy as np
import pytest
from scipy import stats

from analytics.methods.strength import Coupon, Sample, judge_mixes, mix_thresholds, plain, strength_limit
from analytics.methods.strength.normal_mixes import fit_normal_mixes
from process.rules.errors import Invalid
from tests.validation.mix_examples import MIXES, example_coupons

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def witnesses(mix, *strengths, mode=None, load="tensile"):
    return [
        Coupon(f"{mix}-{load}-{mode}-{place}", load, "butt", value, mode, mix) for place, value in enumerate(strengths)
    ]


def programme(count, weak=None, load="tensile"):
    """Mixes M0, M1… of three witnesses near 14 MPa, where `weak` gives some another level."""
    coupons = []
    for number in range(count):
        level = (weak or {}).get(number, 13.8 + 0.1 * (number * 3 % 5))
        coupons += witnesses(f"M{number}", level - 0.3, level, level + 0.3, load=load)
    return coupons, [f"M{number}" for number in range(count)]


def judge_after_the_examples(new):
    """The judgement of a mix G, made after A to F."""
    return judge_mixes(example_coupons() + new, [*MIXES, "G"])["G"]


def failed(judgements):
    return [mix for mix, judgement in judgements.items() if judgement.passed is False]


def test_with_one_coupon_a_mix_the_least_mean_is_students_prediction_bound():
    values = np.array([13.2, 14.3, 14.5, 14.4, 13.0, 14.8])
    expected = values.mean() - stats.t.ppf(0.995, 5) * values.std(ddof=1) * np.sqrt(1 / 3 + 1 / 6)
    assert mix_thresholds(Sample.of(values, mixes="abcdef"), 3).least_mean_mpa == pytest.approx(expected, abs=0.005)


def test_with_no_scatter_within_mixes_the_least_mean_is_students_bound_on_a_new_mix():
    levels = np.array([13, 13.5, 14, 14.2, 14.5, 15])
    expected = levels.mean() - stats.t.ppf(0.995, 5) * levels.std(ddof=1) * np.sqrt(1 + 1 / 6)
    found = mix_thresholds(Sample.of(np.repeat(levels, 3), mixes=np.repeat(np.arange(6), 3).tolist()), 3)
    assert found.least_mean_mpa == pytest.approx(expected, abs=0.02)
    assert 0.9 * expected < found.least_single_mpa <= found.least_mean_mpa


@pytest.mark.parametrize("count", [1, 4, 30])
def test_the_normal_models_least_single_strength_is_that_of_a_direct_sum(count):
    model = fit_normal_mixes(Sample.of_coupons(example_coupons()))
    strength = model.least_single(count, 0.005) / model.unit_mpa
    b = np.linspace(-8, 8, 3201)[:, None, None]
    all_hold = stats.norm.cdf((model.mean - strength) / model.sigma + np.sqrt(model.mix_variance) * b) ** count
    holds = (all_hold * model.weights * stats.norm.pdf(b)).sum() / stats.norm.pdf(b).sum()
    assert 1 - holds == pytest.approx(0.005, rel=0.03)


@pytest.mark.parametrize(
    ("strengths", "passed", "said"),
    [
        ((13.1, 13.9, 14.4), True, "the mix passes"),
        ((10.0, 10.1, 9.9), False, "weakest failure, 9.900 MPa, is below"),
        ((11.0, 15.5, 15.5), False, "weakest failure, 11.000 MPa, is below"),
        ((12.9, 12.9, 13.0), False, "its mean, 12.933 MPa, is below"),
    ],
)
def test_a_mix_must_meet_both_the_least_single_strength_and_the_least_mean(strengths, passed, said):
    coupons, order = programme(20)
    judgement = judge_mixes(coupons + witnesses("new", *strengths), [*order, "new"])["new"]
    (check,) = judgement.checks
    assert (judgement.passed, check.passed, check.standard) == (passed, passed, "passed_mixes")
    assert (check.weakest_mpa, check.mean_mpa) == pytest.approx((min(strengths), np.mean(strengths)))
    assert said in check.sentence


def test_the_standard_is_the_earlier_mixes_and_is_refitted_when_it_has_grown_by_a_quarter():
    coupons, order = programme(25)
    checks = [judgement.checks[0] for judgement in judge_mixes(coupons, order).values()]
    assert [check.standard_coupons // 3 for check in checks] == [11] * 12 + [12] * 3 + [15] * 4 + [19] * 5 + [24]
    expected = mix_thresholds(Sample.of_coupons(coupons[:45]), 3)
    assert (checks[18].least_single_mpa, checks[18].least_mean_mpa) == pytest.approx(tuple(vars(expected).values()))


def test_until_three_have_passed_a_mix_is_judged_against_all_other_coupons():
    coupons = example_coupons(unnamed="F")
    checks = [judgement.checks[0] for judgement in judge_mixes(coupons, "ABCDE").values()]
    assert [check.standard for check in checks] == ["other_coupons"] * 3 + ["passed_mixes"] * 2
    others = Sample.of_coupons(coupon for coupon in coupons if coupon.mix != "A")
    expected = strength_limit("fleet_weibull", others, pads=4, confidence=0.995).limit_mpa
    assert (checks[0].least_single_mpa, checks[0].least_mean_mpa) == (pytest.approx(expected), None)


def test_a_mix_found_to_fail_does_not_vouch_for_an_early_one():
    coupons, order = programme(7, weak={0: 11.0, 6: 2.0})
    with_the_worst = Sample.of_coupons(coupons[3:])
    assert strength_limit("fleet_weibull", with_the_worst, pads=3, confidence=0.995).limit_mpa < 10
    assert failed(judge_mixes(coupons, order)) == ["M0", "M6"]


def test_the_first_twelve_are_judged_again_and_one_that_fails_leaves_every_standard():
    shear, _ = programme(13, load="shear")
    coupons, order = programme(13, weak={0: 13.0})
    assert judge_mixes(coupons[:33], order[:11])["M0"].passed
    judgements = judge_mixes(coupons + shear, order)
    assert failed(judgements) == ["M0"]
    assert [check.standard_coupons for check in judgements["M12"].checks] == [33, 33]


@pytest.mark.parametrize("weak", [(3, 4), (1, 2, 7)])
def test_weak_mixes_among_the_first_twelve_do_not_hide_one_another(weak):
    coupons, order = programme(12, weak={0: 13.2, 1: 14.8} | dict.fromkeys(weak, 9.0))
    assert failed(judge_mixes(coupons[:33], order[:11])) == []
    assert failed(judge_mixes(coupons, order)) == [f"M{number}" for number in weak]


def test_a_mix_that_fails_in_one_population_fails_and_joins_no_standard():
    coupons, order = programme(8)
    shear, _ = programme(8, weak={6: 5.0}, load="shear")
    judgements = judge_mixes(coupons + shear, order)
    assert (judgements["M6"].passed, [check.passed for check in judgements["M6"].checks]) == (False, [True, False])
    # A seventh mix would have had the standard of five refitted.
    assert [check.standard_coupons for check in judgements["M7"].checks] == [15, 15]


def test_a_barred_mix_is_judged_and_no_other_is_compared_with_it():
    coupons, order = programme(6)
    judgements = judge_mixes(coupons, order, barred=["M1"])
    assert judgements.pop("M1").passed
    assert judgements == judge_mixes([coupon for coupon in coupons if coupon.mix != "M1"], list(judgements))


@pytest.mark.parametrize("mode", ["fixture", "run_out"])
@pytest.mark.parametrize(("strength", "passed"), [(0.3, None), (14.0, True)])
def test_a_lone_censored_witness_passes_a_mix_only_if_it_held_the_least_strength(mode, strength, passed):
    assert judge_after_the_examples(witnesses("G", strength, mode=mode)).passed is passed


def test_a_censored_witness_below_the_least_strength_changes_nothing_but_the_words():
    failures = witnesses("G", 13.5, 14.0)
    (without,) = judge_after_the_examples(failures).checks
    (check,) = judge_after_the_examples(failures + witnesses("G", 0.3, mode="fixture")).checks
    assert (check.least_single_mpa, check.least_mean_mpa) == (without.least_single_mpa, without.least_mean_mpa)
    assert "G-tensile-fixture-0 ended below" in check.sentence


def test_a_censored_witness_that_held_skips_the_mean_but_excuses_no_weak_failure():
    held = witnesses("G", 14.0, mode="run_out")
    (check,) = judge_after_the_examples(held + witnesses("G", 13.5)).checks
    assert (check.passed, check.least_mean_mpa) == (True, None)
    assert judge_after_the_examples(held + witnesses("G", 6.0)).passed is False


@pytest.mark.parametrize(
    ("coupons", "passed", "standard"),
    [
        (witnesses("a", 13, 14, 14.5), True, "own_failures"),
        (witnesses("a", 13, 14), None, "none"),
        (witnesses("a", 14, 14, 14), None, "none"),
        (witnesses("a", 14, 14, 14, mode="run_out"), None, "none"),
        (witnesses("a", 13, 14) + witnesses("b", 13.5, 14.2), None, "none"),
        (witnesses("a", 13) + witnesses(None, 13.5, 14.2, 14.4), True, "other_coupons"),
    ],
)
def test_with_few_other_coupons_a_mix_is_pending_until_its_own_failures_give_a_limit(coupons, passed, standard):
    judgement = judge_mixes(coupons, ["a"])["a"]
    assert (judgement.passed, judgement.checks[0].standard) == (passed, standard)


def test_passed_mixes_that_give_no_threshold_leave_the_early_rule_in_force():
    stopped = [coupon for mix in "abc" for coupon in witnesses(mix, 14, 14, mode="run_out")]
    judgements = judge_mixes(example_coupons(unnamed="ABCDEF") + stopped + witnesses("d", 6), "abcd")
    assert [judgement.passed for judgement in judgements.values()] == [True, True, True, False]
    assert judgements["d"].checks[0].standard == "other_coupons"


def test_every_mix_gets_a_judgement_in_plain_json():
    judgements = plain(judge_mixes(example_coupons(), ["unwitnessed", *MIXES]))
    assert json.loads(json.dumps(judgements, allow_nan=False)) == judgements
    assert judgements["unwitnessed"] == {"passed": None, "checks": []}
    assert judgements["D"]["checks"][0]["serials"] == ["D1", "D2"]


def test_nonsense_is_refused_by_name():
    with pytest.raises(Invalid, match="A is listed twice"):
        judge_mixes([], "ABA")
    with pytest.raises(Invalid, match="witnesses"):
        mix_thresholds(Sample.of([13, 14, 15]), 0)
