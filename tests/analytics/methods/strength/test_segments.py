"""The values in MPa come from a prototype written apart from this code, and are no published table."""

import pytest

from analytics.methods.strength import Coupon, Sample, segment_limit, segment_limits
from analytics.methods.strength.mix_survival import stresses_held
from analytics.methods.strength.segments import _both_ways
from process.rules.errors import Invalid
from tests.validation.mix_examples import example_coupons

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
EXAMPLE = Sample.of_coupons(example_coupons())


def with_mix_g(*strengths, mode=None):
    added = [Coupon(f"G{place}", "tensile", "butt", value, mode, "G") for place, value in enumerate(strengths)]
    return Sample.of_coupons(example_coupons() + added)


@pytest.mark.parametrize(("mix", "shrunk", "own"), [("B", 11.045, 10.842), ("C", 12.169, 12.291)])
def test_it_is_the_lower_of_the_shrunk_limit_and_that_from_the_mixs_own_witnesses(mix, shrunk, own):
    fit = EXAMPLE.mix_fit
    both = stresses_held(fit, _both_ways(fit, ((fit.numbers[mix], 27),)), 0.95)
    assert both == pytest.approx([shrunk, own], abs=0.01)
    assert segment_limit(EXAMPLE, {mix: 27}).limit_mpa == pytest.approx(min(shrunk, own), abs=0.01)


@pytest.mark.parametrize("mix", [None, "no such coupon"])
@pytest.mark.parametrize(
    ("coupons", "fleet_limit"),
    [
        (example_coupons(), 11.201),
        (example_coupons(geometry="double-lap"), 11.460),
        (example_coupons(unnamed="EF"), 10.926),
    ],
)
def test_a_mix_with_no_coupon_is_a_new_mix(mix, coupons, fleet_limit):
    assert segment_limit(Sample.of_coupons(coupons), {mix: 27}).limit_mpa == pytest.approx(fleet_limit, abs=0.01)


def test_a_double_lap_witness_is_the_weaker_of_two_bonds():
    double_lap = Sample.of_coupons(example_coupons(geometry="double-lap"))
    assert segment_limit(double_lap, {"B": 54}).limit_mpa == pytest.approx(10.842, abs=0.01)


def test_a_segment_of_two_mixes_is_weaker_than_either_part():
    both, of_b, of_c = (each.limit_mpa for each in segment_limits(EXAMPLE, [{"B": 9, "C": 18}, {"B": 9}, {"C": 18}]))
    assert 10.842 < both < of_b < of_c


def test_a_rogue_mix_has_a_limit_below_its_own_witnesses():
    assert segment_limit(with_mix_g(7.0), {"G": 27}).limit_mpa < 7.0


def test_witnesses_that_held_count_for_their_mix():
    sample = with_mix_g(15, 15, 15, mode="run_out")
    assert segment_limit(sample, {"G": 27}).limit_mpa > segment_limit(sample, {None: 27}).limit_mpa + 0.5


def test_many_at_once_equal_one_by_one():
    segments = [{mix: pads, None: 28 - pads} for mix in "ABCDEFZ" for pads in range(1, 28, 4)] + [{"A": 1}] * 2
    together = [limit.limit_mpa for limit in segment_limits(EXAMPLE, segments)]
    assert together == pytest.approx([segment_limit(EXAMPLE, bonds).limit_mpa for bonds in segments], rel=1e-7)


@pytest.mark.parametrize(
    ("sample", "bonds", "reason"),
    [
        (Sample.of([], run_outs=[14, 14, 14]), {"A": 27}, "at least 3 failures"),
        (Sample.of([14] * 4, mixes="AABB"), {"A": 27}, "same strength"),
        (Sample.of([1e-9, 1, 1e9], mixes="AAB"), {"A": 27}, "no stress above zero"),
        (EXAMPLE, {}, "No pad"),
    ],
)
def test_without_a_limit_it_says_why(sample, bonds, reason):
    found = segment_limit(sample, bonds)
    assert found.limit_mpa is None
    assert reason in found.reason


@pytest.mark.parametrize("count", [0, -1, float("nan"), float("inf")])
def test_a_nonsense_count_of_bonds_is_refused(count):
    with pytest.raises(Invalid, match="bonds"):
        segment_limit(EXAMPLE, {"A": count})
