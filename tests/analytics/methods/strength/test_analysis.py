import json

import pytest

from analytics.methods.strength import METHOD_NAMES, METHODS, Coupon, Settings, analyse
from process.rules.errors import Invalid
from tests.validation.comparisons import SHEAR, TENSILE

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def coupons(values, load="tensile", geometry="butt", mode=None, mixes=None, area=None):
    return [
        Coupon(f"{geometry}-{mode or 'C'}{place}", load, geometry, value, mode, mixes and mixes[place], area)
        for place, value in enumerate(values)
    ]


PAPER = coupons(TENSILE) + coupons(SHEAR, "shear", "double-lap")


def codes(verdict):
    return {caution.code for caution in verdict.cautions}


def test_the_lowest_of_the_default_methods_governs():
    analysis = analyse(PAPER, Settings(2214, design_stress_mpa={"tensile": 0.5, "shear": 1.1}))
    tensile, shear = analysis.loads
    assert (tensile.method, shear.method) == ("fleet_weibull", "hu2024")
    assert (tensile.margin, shear.margin) == pytest.approx((6.606 / 2 - 1, 4.220 / 4.4 - 1), abs=5e-4)
    assert (tensile.enough, shear.enough, analysis.enough) == (True, False, False)
    assert shear.sentence == (
        "In shear, the limit for 2,214 pads is 4.220 MPa (Hu et al. 2024); "
        "the margin over 4 × 1.1 MPa is -4.1 %, which is not enough."
    )


def test_a_method_governs_even_when_it_is_not_listed():
    analysis = analyse(PAPER, Settings(2214, methods=["hu2024"], governing=["fleet_normal"]))
    assert [limit.method for limit in analysis.populations[0].limits] == ["hu2024"]
    assert analysis.loads[0].limit_mpa == pytest.approx(8.473, abs=5e-4)


def test_one_governing_method_without_a_limit_leaves_the_load_without_one():
    shear = analyse(PAPER, Settings(13284, design_stress_mpa={"shear": 0.1})).loads[1]
    assert (shear.limit_mpa, shear.margin, shear.enough, shear.method) == (None, None, False, "hu2024")
    assert f"About {shear.more_coupons} more coupon" in shear.sentence


@pytest.mark.parametrize(
    ("members", "stresses", "enough"),
    [
        (PAPER, {}, False),
        (PAPER, {"tensile": 0.5, "shear": None}, True),
        (coupons(TENSILE), {"tensile": 0.5}, True),
        (coupons(TENSILE), {"tensile": 0.5, "shear": 0.1}, False),
    ],
)
def test_release_needs_a_design_stress_and_a_margin_on_each(members, stresses, enough):
    assert analyse(members, Settings(2214, design_stress_mpa=stresses)).enough is enough


def test_a_margin_of_exactly_zero_is_enough():
    limit = analyse(PAPER, Settings(27)).loads[0].limit_mpa
    assert analyse(PAPER, Settings(27, design_stress_mpa={"tensile": limit / 4})).enough


def test_a_load_takes_its_weakest_population_and_never_pools():
    weaker = coupons([value / 2 for value in TENSILE], geometry="single-lap")
    tensile = analyse(PAPER + weaker, Settings(2214)).loads[0]
    assert (tensile.geometry, tensile.limit_mpa) == ("single-lap", pytest.approx(6.606 / 2, abs=5e-4))


def test_a_population_of_two_failures_does_not_count_but_is_not_hidden():
    tensile = analyse(PAPER + coupons([1, 2], geometry="single-lap"), Settings(2214)).loads[0]
    assert tensile.limit_mpa == pytest.approx(6.606, abs=5e-4)
    assert {"too_few_failures", "below_limit"} <= codes(tensile)


@pytest.mark.parametrize(
    ("governing", "left"), [(["hu2024"], ("fleet_weibull",)), (Settings.governing, ("fleet_weibull", "fleet_mixes"))]
)
def test_with_a_run_out_the_weibull_limits_govern_alone(governing, left):
    analysis = analyse(PAPER + coupons([15], mode="run_out"), Settings(2214, governing=governing))
    assert analysis.populations[0].governing_methods == left
    assert analysis.loads[0].limit_mpa > 0
    assert "run_outs" in codes(analysis.loads[0])


def test_cautions_name_the_coupons_and_an_outlier_still_counts():
    weak = coupons([9.0], mode="glass_interface")
    analysis = analyse(PAPER + weak, Settings(27))
    population = analysis.populations[0]
    assert population.outliers == population.process_faults == (weak[0].serial,)
    assert population.mean_mpa == pytest.approx((sum(TENSILE) + 9) / 7)
    assert {"outliers", "process_fault", "fit_normal", "few_coupons"} <= codes(analysis.loads[0])


@pytest.mark.parametrize(
    ("n", "area", "mixes", "expected"),
    [
        (18, 500, "abc" * 6, set()),
        (17, 500, None, {"few_coupons"}),
        (18, 501, None, {"area"}),
        (18, 299, None, {"area"}),
        (18, None, "a" * 9 + "b" * 9, {"mixes_differ"}),
    ],
)
def test_cautions_appear_only_past_their_thresholds(n, area, mixes, expected):
    members = coupons([13 + place / 10 for place in range(n)], mixes=mixes, area=area)
    assert codes(analyse(members, Settings(27, pad_area_mm2=400)).loads[0]) == expected


WEIBULL = {"fleet_weibull", "fleet_mixes", "basis_weibull"}
ALL_BUT_ANOVA = set(METHODS) - {"basis_anova"}
AWKWARD = {
    "one coupon": (coupons([14]), 27, set()),
    "two coupons": (coupons([13, 14]), 27, set()),
    "identical": (coupons([14.1] * 7, mixes="aaabbbb"), 27, set()),
    "identical but for rounding": (coupons([0.1 + 0.2, 0.3, 0.3, 0.3]), 27, set()),
    "one mix": (coupons(TENSILE, mixes="aaaaaa"), 27, ALL_BUT_ANOVA),
    "mixes of one": (coupons(TENSILE, mixes="abcdef"), 27, ALL_BUT_ANOVA),
    "no scatter within mixes": (coupons([13, 13, 14, 14, 14.5, 14.5], mixes="aabbcc"), 27, set(METHODS)),
    "all censored": (coupons(TENSILE, mode="run_out") + coupons([12], mode="fixture"), 27, set()),
    "the only failure is the largest": (coupons([15]) + coupons(TENSILE, mode="run_out"), 27, set()),
    "five among a hundred": (coupons([1, 2, 3, 4, 5]) + coupons([6] * 100, mode="run_out"), 27, WEIBULL),
    "near 0.001": (coupons([value / 14_000 for value in TENSILE]), 27, ALL_BUT_ANOVA),
    "near 10,000": (coupons([value + 10_000 for value in TENSILE]), 27, ALL_BUT_ANOVA),
    "one pad": (coupons(TENSILE), 1, ALL_BUT_ANOVA - {"hu2024", "hu2024_eq1"}),
    "ten million pads": (coupons(TENSILE), 10**7, ALL_BUT_ANOVA - {"hu2024", "hu2024_eq1"}),
    "tied weakest": (coupons([14] * 5 + [14.2]), 27, ALL_BUT_ANOVA - {"basis_nonparametric"}),
    "the ends of floating point": (coupons([1e-300, 1, 2, 1e300], mixes="aabb"), 27, set()),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_gets_a_sensible_number_or_a_reason(case):
    members, pads, with_numbers = AWKWARD[case]
    result = analyse(members, Settings(pads, design_stress_mpa={"tensile": 0.1})).as_dict()
    (population,) = json.loads(json.dumps(result, allow_nan=False))["populations"]
    assert {limit["method"] for limit in population["limits"] if limit["limit_mpa"] is not None} == with_numbers
    for limit in population["limits"]:
        assert limit["reason"] or 0 < limit["limit_mpa"] < 1.2 * max(coupon.strength_mpa for coupon in members)
    for check in population["diagnostics"]:
        assert check["reason"] if check["status"] == "not_applicable" else check["statistic"] >= 0


def test_a_limit_above_every_tested_stress_carries_a_caution():
    members = AWKWARD["five among a hundred"][0]
    assert "above_tested" in codes(analyse(members, Settings(27, governing=["basis_weibull"])).loads[0])
    assert "above_tested" not in codes(analyse(members, Settings(27)).loads[0])


def test_no_coupons_give_no_populations_and_say_what_to_do():
    analysis = analyse([], Settings(27))
    assert analysis.populations == ()
    assert [verdict.more_coupons for verdict in analysis.loads] == [3, 3]
    assert "Pull at least 3 more coupons" in analysis.loads[0].sentence


@pytest.mark.parametrize(
    "wrong",
    [
        {"pads": 0},
        {"pads": 2.5},
        {"pads": 10**400},
        {"confidence": 95},
        {"confidence": float("nan")},
        {"content": 1},
        {"safety_factor": 0},
        {"governing": []},
        {"methods": ["guess"]},
        {"design_stress_mpa": {"tensile": float("inf")}},
        {"design_stress_mpa": {"peel": 1}},
    ],
)
def test_nonsense_settings_are_refused_by_name(wrong):
    with pytest.raises(Invalid, match=next(iter(wrong))):
        Settings(**wrong)


def test_a_run_out_below_the_weakest_failure_removes_no_method():
    analysis = analyse(PAPER + coupons([0.1], "shear", "double-lap", mode="run_out"), Settings(2214))
    shear, population = analysis.loads[1], analysis.populations[1]
    assert (shear.method, shear.limit_mpa) == ("hu2024", pytest.approx(4.220, abs=5e-4))
    assert (population.run_outs, population.removed_methods, population.removing_run_outs) == (1, (), ())
    assert "not_applicable" not in {check.status for check in population.diagnostics if check.name.startswith("fit_")}
    assert codes(shear) & {"run_outs", "early_run_outs"} == {"early_run_outs"}


@pytest.mark.parametrize(
    ("governing", "removed", "serials"),
    [(Settings.governing, ("hu2024", "fleet_normal"), ("butt-run_out0", "butt-run_out2")), (["fleet_weibull"], (), ())],
)
def test_the_methods_that_run_outs_remove_are_listed_with_those_run_outs(governing, removed, serials):
    members = PAPER + coupons([15, 0.1, 13.0], mode="run_out")
    population = analyse(members, Settings(2214, governing=governing)).populations[0]
    assert (population.removed_methods, population.removing_run_outs) == (removed, serials)


def test_people_read_the_methods_names_and_never_their_codes():
    assert list(METHOD_NAMES) == list(METHODS)
    uneven = coupons([13, 13.1, 13.2, 13.1, 13, 13.1, 14, 15, 16, 17, 18, 30], mixes="a" * 6 + "b" * 6)
    for load in analyse(uneven + PAPER[6:], Settings(13284, governing=METHODS)).loads:
        words = " ".join([load.sentence, *(caution.text for caution in load.cautions)])
        assert METHOD_NAMES[load.method] in words
        assert not [method for method in METHODS if method in words]
