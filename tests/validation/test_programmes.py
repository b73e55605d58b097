import pytest

from tests.validation.programmes import mean_and_error, simulate

pytestmark = pytest.mark.slow


def mean(outcomes, name):
    return mean_and_error([getattr(outcome, name) for outcome in outcomes])[0]


@pytest.mark.parametrize("geometry", ["butt", "double-lap"])
def test_judging_fails_the_weak_mixes_and_about_one_sound_mix_in_a_hundred(geometry):
    outcomes = simulate("Weibull, mixes differ", geometry, 0.35, trials=12)
    assert 0.002 < mean(outcomes, "sound_failed") < 0.025
    assert mean(outcomes, "weak_passed") < 0.1
    assert all(outcome.coverage is not None for outcome in outcomes)
    assert mean(outcomes, "coverage") > 0.95


def test_without_judging_weak_mixes_leave_no_limit_that_holds():
    outcomes = simulate("Weibull, mixes alike", "butt", 0.65, trials=4)
    assert all((outcome.coverage_unjudged or 0) < 0.5 for outcome in outcomes)
    assert mean(outcomes, "coverage") > 0.85
