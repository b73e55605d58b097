import numpy as np
import pytest

from analytics.methods.strength import Coupon, Settings, analyse
from tests.validation.comparisons import TENSILE

FLEET = Settings(2214, design_stress_mpa={"tensile": 0.1})
# The quantiles of a Weibull distribution of shape 25, which pass its fit test.
IDEAL = 14.3 * (-np.log1p(-(np.arange(599) + 0.5) / 599)) ** (1 / 25)


def coupons(values, prefix="C", geometry="butt", mode=None):
    return [Coupon(f"{prefix}{place}", "tensile", geometry, float(value), mode) for place, value in enumerate(values)]


SOUND, WEAK = coupons(IDEAL), coupons([0.5], "WEAK")
WEIBULL_ALONE = Settings(2214, governing=["fleet_weibull"], design_stress_mpa={"tensile": 0.1})


def serials_of(verdict, code):
    return [caution.serials for caution in verdict.cautions if caution.code == code]


def test_one_coupon_at_half_a_megapascal_among_600_withholds_the_limit():
    analysis = analyse(SOUND + WEAK, FLEET)
    population, load = analysis.populations[0], analysis.loads[0]
    assert population.refuted_by == ("WEAK0",)
    assert population.withheld_mpa == load.withheld_mpa > 7
    assert (population.governing.limit_mpa, population.plan) == (None, None)
    assert "WEAK0 broke at 0.5 MPa" in population.governing.reason
    assert (load.limit_mpa, load.margin, load.more_coupons, load.enough, analysis.enough) == (
        None,
        None,
        None,
        False,
        False,
    )
    assert "WEAK0" in load.sentence
    assert "more coupon" not in load.sentence
    assert serials_of(load, "below_limit") == [("WEAK0",)]


def test_the_limit_returns_once_every_such_coupon_is_explained():
    members = SOUND + coupons([0.5, 0.6], "WEAK")
    partly = analyse(members, FLEET, explained=["WEAK0"]).populations[0]
    assert "WEAK1" in partly.governing.reason
    assert "WEAK0" not in partly.governing.reason
    wholly = analyse(members, FLEET, explained=["WEAK0", "WEAK1"])
    assert wholly.populations[0].refuted_by == ("WEAK0", "WEAK1")
    assert (wholly.populations[0].withheld_mpa, wholly.loads[0].limit_mpa) == (None, partly.withheld_mpa)
    assert wholly.enough


def test_a_limit_for_few_pads_is_not_refuted_by_the_weakest_of_many_coupons():
    analysis = analyse(SOUND, Settings(3))
    assert serials_of(analysis.loads[0], "below_limit")
    assert analysis.populations[0].refuted_by == ()


@pytest.mark.parametrize("geometry", ["butt", "double-lap"])
@pytest.mark.parametrize(("strength", "refutes"), [(9.0, True), (9.3, False)])
def test_a_coupon_refutes_only_below_the_99_percent_limit_of_all_those_tested(geometry, strength, refutes):
    # Were the fit exact, that limit would be 14.3·(−ln 0.99 / 600)^(1/25) = 9.21 MPa. Its uncertainty takes off 0.1.
    members = coupons([*IDEAL, strength], geometry=geometry)
    assert bool(analyse(members, Settings(27)).populations[0].refuted_by) is refutes


@pytest.mark.parametrize("mode", ["fixture", "run_out"])
def test_a_bond_that_did_not_break_refutes_nothing(mode):
    assert analyse(SOUND + coupons([0.5], "X", mode=mode), FLEET).enough


def test_a_withheld_limit_leaves_its_load_with_none_whatever_the_other_geometry_has():
    for others in (TENSILE, [1, 14, 30]):
        load = analyse(SOUND + WEAK + coupons(others, "L", "single-lap"), FLEET).loads[0]
        assert (load.limit_mpa, load.geometry, load.more_coupons) == (None, "butt", None)
        assert load.reason.startswith("Butt coupons: The limit of")


def test_a_failed_fit_of_the_governing_method_takes_the_confidence_out_of_the_sentence():
    members = coupons([*np.linspace(13, 13.2, 20), *np.linspace(15, 15.2, 20)])
    analysis = analyse(members, WEIBULL_ALONE)
    assert analysis.populations[0].failed_fit == "weibull"
    assert "fail the test of its Weibull fit, so its 95 % confidence is not assured" in analysis.loads[0].sentence


def test_the_failed_fit_of_a_method_that_gives_a_higher_limit_is_only_a_caution():
    analysis = analyse(SOUND, FLEET)
    assert serials_of(analysis.loads[0], "fit_normal")
    assert analysis.populations[0].failed_fit is None
    assert "(Weibull, all pads; 95 % confidence)" in analysis.loads[0].sentence
