import pytest

from analytics.methods.strength.normal import fleet_factor
from tests.validation.coverage import PADS, simulate, simulated_double_lap_factor

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("double_lap", [False, True])
@pytest.mark.parametrize("n", [3, 10, 30, 100])
@pytest.mark.parametrize(
    ("shop", "method", "trials"), [("normal", "fleet_normal", 1500), ("Weibull", "fleet_weibull", 300)]
)
def test_a_fleet_method_covers_as_stated_under_its_own_model(shop, method, trials, n, double_lap):
    found = simulate(shop, [method], n=n, double_lap=double_lap, trials=trials)[method]
    assert found.error < 0.016
    assert found.share == pytest.approx(0.95, abs=3 * found.error)


def test_the_normal_method_is_unsafe_for_weibull_strengths_and_the_lowest_limit_is_not():
    found = simulate("Weibull", ["fleet_normal", "fleet_weibull"], n=30, double_lap=False, trials=200)
    assert found["fleet_normal"].share < 0.6
    assert found["lowest"].share > 0.92


def test_the_weibull_method_is_cautious_for_normal_strengths():
    assert simulate("normal", ["fleet_weibull"], n=30, double_lap=False, trials=100)["fleet_weibull"].share > 0.99


def test_coupons_from_one_mix_overstate_the_limit_when_mixes_differ():
    assert simulate("mixes differ", ["fleet_normal"], n=6, double_lap=False, trials=500)["fleet_normal"].share < 0.85


def test_the_weibull_method_stays_safe_when_tests_stop_at_a_set_stress():
    found = simulate("Weibull, half run out", ["fleet_weibull"], n=30, double_lap=False, trials=300)["fleet_weibull"]
    assert 0.95 - 3 * found.error < found.share < 0.995


@pytest.mark.parametrize("n", [6, 40, 41, 200])
def test_the_double_lap_factor_is_within_half_a_percent_of_a_simulation(n):
    simulated, _ = simulated_double_lap_factor(n, PADS, 2_000_000)
    assert fleet_factor(n, PADS, 0.95, True) == pytest.approx(simulated, rel=0.005)
