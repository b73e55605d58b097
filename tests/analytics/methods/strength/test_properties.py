import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.methods.strength import (
    METHODS,
    Coupon,
    Sample,
    Settings,
    analyse,
    judge_mixes,
    plain,
    segment_limit,
    strength_limit,
)
from process.rules.specimens import FAILURE_MODES, GEOMETRIES

seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
strengths = st.lists(st.integers(1200, 1500).map(lambda value: value / 100), min_size=3, max_size=40)
pad_counts = st.sampled_from([1, 3, 18, 27, 2214, 13284, 10**7])
coupons = st.lists(
    st.builds(
        Coupon,
        serial=st.uuids().map(str),
        load=st.just("shear"),
        geometry=st.sampled_from(GEOMETRIES[1:]),
        strength_mpa=st.one_of(st.sampled_from([11.0, 12.0]), st.floats(10, 14), st.floats(1e-12, 1e12)),
        failure_mode=st.sampled_from([None] * 12 + list(FAILURE_MODES)),
        mix=st.sampled_from(["a", "b", "c", None]),
    ),
    max_size=25,
)


def limit(method, values, double_lap, **options):
    sample = Sample.of(values, double_lap=double_lap, mixes=[place % 3 for place in range(len(values))])
    return strength_limit(method, sample, **options).limit_mpa or 0


@seeded
@given(strengths, st.booleans(), pad_counts, st.sampled_from([1e-4, 145.038, 1e3]))
def test_a_limit_scales_with_the_unit(values, double_lap, pads, unit):
    for method in METHODS:
        scaled = limit(method, np.array(values) * unit, double_lap, pads=pads)
        assert scaled / unit == pytest.approx(limit(method, values, double_lap, pads=pads), rel=1e-7)


@seeded
@given(strengths, st.booleans(), st.lists(pad_counts, min_size=2, max_size=2, unique=True))
def test_a_fleet_limit_falls_as_the_pad_count_rises(values, double_lap, counts):
    for method in ("fleet_normal", "fleet_weibull", "fleet_mixes"):
        few, many = (limit(method, values, double_lap, pads=pads) for pads in sorted(counts))
        assert many < few or many == few == 0


@seeded
@given(strengths, st.booleans(), pad_counts, st.floats(0.5, 0.99))
def test_a_fleet_limit_falls_as_the_confidence_rises(values, double_lap, pads, confidence):
    for method in ("fleet_normal", "fleet_weibull", "fleet_mixes"):
        loose, sure = (limit(method, values, double_lap, pads=pads, confidence=confidence + add) for add in (0, 0.009))
        assert sure < loose or sure == loose == 0


@seeded
@given(strengths, st.booleans())
def test_a_limit_leaves_its_input_unchanged(values, double_lap):
    given_values = np.array(values)
    sample = Sample.of(given_values, double_lap=double_lap)
    for method in METHODS:
        strength_limit(method, sample, pads=27)
    assert given_values.tolist() == values
    assert sample.failures.tolist() == sorted(values)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(seeded, max_examples=60)
@given(
    coupons,
    pad_counts,
    st.sampled_from([0.01, 0.5, 0.95, 0.999999]),
    st.sampled_from([0.1, 0.9, 0.999999]),
    st.randoms(),
)
def test_any_coupons_give_plain_json_that_ignores_their_order(members, pads, confidence, content, random):
    fleet = Settings(pads, confidence, content, design_stress_mpa={"shear": 0.5})
    result = analyse(members, fleet).as_dict()
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert analyse(random.sample(members, len(members)), fleet).as_dict() == result
    for population in result["populations"]:
        for one in population["limits"]:
            assert one["reason"] if one["limit_mpa"] is None else one["limit_mpa"] > 0 and one["reason"] is None


@pytest.mark.filterwarnings("error::RuntimeWarning")
@seeded
@given(coupons, st.permutations("abc"), st.randoms())
def test_any_coupons_give_judgements_in_plain_json_that_ignore_their_order(members, order, random):
    result = plain(judge_mixes(members, order))
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert plain(judge_mixes(random.sample(members, len(members)), order)) == result


@settings(seeded, max_examples=10)
@given(strengths, st.sampled_from([1e-100, 145.038, 1e100]))
def test_judgements_and_a_segments_limit_scale_with_the_unit(values, unit):
    members = [Coupon(str(place), "shear", "butt", value, mix=str(place // 3)) for place, value in enumerate(values)]
    order = list(dict.fromkeys(coupon.mix for coupon in members))

    def figures(unit):
        scaled = [replace(coupon, strength_mpa=coupon.strength_mpa * unit) for coupon in members]
        found = [segment_limit(Sample.of_coupons(scaled), {"0": 20, None: 7}).limit_mpa]
        for judgement in judge_mixes(scaled, order).values():
            found += [judgement.checks[0].least_single_mpa, judgement.checks[0].least_mean_mpa]
        return [(value or 0) / unit for value in found]

    assert figures(unit) == pytest.approx(figures(1), rel=1e-5)
