"""Each method against a calculation that shares no code with it."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from analytics.methods.strength import METHODS, Sample, strength_limit
from analytics.methods.strength.basis import basis_rank
from analytics.methods.strength.normal import fleet_factor
from process.rules.errors import Invalid
from tests.validation.comparisons import TENSILE


@pytest.mark.parametrize("n", [3, 11, 12, 99, 100, 10_000])
@pytest.mark.parametrize("confidence", [0.2, 0.95, 0.9999])
def test_the_normal_limit_for_one_pad_is_the_student_prediction_limit(n, confidence):
    expected = stats.t.ppf(confidence, n - 1) * np.sqrt(1 + 1 / n)
    assert fleet_factor(n, 1, confidence) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("n", [3, 12, 100])
def test_the_normal_factor_holds_for_ten_million_pads(n):
    """The other way round: over the weakest pad and the mean, with the deviation's distribution exact."""
    pads = 10**7
    weakest, mean = np.meshgrid(np.linspace(4, 10, 1500), np.linspace(-8, 8, 201) / np.sqrt(n))
    weights = special.softmax((pads - 1) * stats.norm.logcdf(weakest) - weakest**2 / 2 - n * mean**2 / 2)
    covered = stats.chi2.sf((n - 1) * (np.maximum(weakest + mean, 0) / fleet_factor(n, pads, 0.95)) ** 2, n - 1)
    assert (weights * covered).sum() == pytest.approx(0.95, abs=1e-5)


AWKWARD = [
    (TENSILE, [13.5, 15.0]),
    ([13.2, 14.3, 14.8], []),
    ([11, 12, 12.5, 13, 13.4], [13.5] * 100),
    ([14, 14.5, 15], [2, 3, 4]),
]


@pytest.mark.parametrize(("failures", "censored"), AWKWARD)
def test_the_weibull_fit_maximises_the_censored_likelihood(failures, censored):
    fit = Sample.of(failures, run_outs=censored).weibull

    def loss(logs):
        model = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return -model.logpdf(failures).sum() - model.logsf(censored).sum()

    best = optimize.minimize(loss, [2.5, 2.7], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12})
    assert (fit.shape, fit.scale_mpa) == pytest.approx(np.exp(best.x), rel=1e-5)


@pytest.mark.parametrize(("failures", "censored"), AWKWARD)
def test_weibull_limits_have_their_confidence_by_adaptive_quadrature(failures, censored):
    sample, pads, r = Sample.of(failures, fixture=censored), 10**7, len(failures)
    shape, scale = sample.weibull.shape, sample.weibull.scale_mpa
    z = shape * np.log(np.array([*failures, *censored]) / scale)

    def mean_of(chance, method):
        q = shape * np.log(strength_limit(method, sample, pads=pads, content=0.99).limit_mpa / scale)

        def term(v, function):
            total = np.exp(v * z).sum()
            return v ** (r - 2) * np.exp((v - 1) * z[:r].sum()) * (r / total) ** r * function(np.exp(q * v) / total)

        parts = [
            integrate.quad(term, 0, 12, (function,), points=[0.1, 0.3, 1])[0] for function in (chance, np.ones_like)
        ]
        return parts[0] / parts[1]

    assert mean_of(lambda ratio: (1 + pads * ratio) ** -r, "fleet_weibull") == pytest.approx(0.95, abs=1e-5)
    assert mean_of(lambda ratio: stats.gamma.cdf(-np.log(0.99) / ratio, r), "basis_weibull") == pytest.approx(
        0.95, abs=1e-5
    )


@pytest.mark.parametrize("n", [5, 500, 20_000])
def test_normal_and_lognormal_basis_values_hold_at_any_content_and_confidence(n):
    values = np.random.default_rng(n).normal(14, 0.7, n)
    for method, scale in (("basis_normal", np.asarray), ("basis_lognormal", np.log)):
        limit = strength_limit(method, Sample.of(values), content=0.999, confidence=0.8).limit_mpa
        k = (scale(values).mean() - scale(limit)) / scale(values).std(ddof=1)
        assert stats.nct.cdf(k * np.sqrt(n), n - 1, stats.norm.ppf(0.999) * np.sqrt(n)) == pytest.approx(0.8, abs=1e-6)


def test_the_nonparametric_value_changes_from_hanson_koopmans_to_ranks_where_the_handbook_does():
    def value(n, **options):
        return strength_limit("basis_nonparametric", Sample.of(10 + np.arange(n)), **options).limit_mpa

    assert value(28) == pytest.approx(21 * (10 / 21) ** 1.010, rel=1e-3)
    assert [value(n) for n in (29, 45, 46)] == [10, 10, 11]
    assert value(6, content=0.99) == pytest.approx(15 * (10 / 15) ** 5.57681, rel=1e-4)
    assert [basis_rank(n, 0.99, 0.95) for n in (298, 299)] == [0, 1]


def test_hanson_koopmans_is_exact_for_uniform_strengths_at_another_content():
    draws = np.random.default_rng(3).uniform(size=(2000, 8))
    limits = [strength_limit("basis_nonparametric", Sample.of(row), content=0.8, confidence=0.9) for row in draws]
    assert np.mean([(limit.limit_mpa or 0) <= 0.2 for limit in limits]) == pytest.approx(0.9, abs=0.02)


def test_anova_with_no_scatter_within_mixes_treats_each_mix_as_one_coupon():
    sample = Sample.of([13, 13, 14, 14, 15, 15], mixes="aabbcc")
    assert strength_limit("basis_anova", sample).limit_mpa == pytest.approx(14 - 6.155 * 1, abs=1e-3)


def test_anova_raises_a_mean_square_ratio_below_one_to_one():
    # Equal mix means: S² = (2/3)·MSE, and the factor falls to the pooled one, 3.006 at n = 6.
    sample = Sample.of([13, 14, 15, 13, 14, 15], mixes="aaabbb")
    assert strength_limit("basis_anova", sample).limit_mpa == pytest.approx(14 - 3.006 * np.sqrt(2 / 3), abs=1e-3)


@pytest.mark.parametrize(
    ("mixes", "reason"),
    [("aaaaaa", "at least 2 mixes"), ("abcdef", "Every mix has one"), ([*"aabbc", None], "missing for 1 coupon")],
)
def test_anova_says_what_it_lacks(mixes, reason):
    assert reason in strength_limit("basis_anova", Sample.of(TENSILE, mixes=mixes)).reason


WEIBULL_METHODS = ("fleet_weibull", "fleet_mixes", "basis_weibull")


@pytest.mark.parametrize("method", METHODS)
def test_fixture_failures_are_censored_in_the_weibull_methods_and_left_out_of_the_others(method):
    plain, mixed = (
        strength_limit(method, Sample.of(TENSILE, fixture=fixture, mixes="abcabc"), pads=27) for fixture in ([], [14.6])
    )
    assert (plain.limit_mpa != mixed.limit_mpa) == (method in WEIBULL_METHODS)
    assert ("censored" if method in WEIBULL_METHODS else "Leaves out 1 coupon") in mixed.note


@pytest.mark.parametrize("method", METHODS)
def test_only_the_weibull_methods_give_a_number_with_a_run_out(method):
    limit = strength_limit(method, Sample.of(TENSILE, run_outs=[15], mixes="abcabc"), pads=27)
    assert (limit.limit_mpa is not None) == (method in WEIBULL_METHODS)
    assert method in WEIBULL_METHODS or "1 run-out" in limit.reason


@pytest.mark.parametrize("strengths", [[1, np.nan, 2], [1, np.inf], [1, -2, 3], [0], [[1, 2]], ["strong"]])
def test_nonsense_strengths_are_refused(strengths):
    with pytest.raises(Invalid, match="failures"):
        Sample.of(strengths)
