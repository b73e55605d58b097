from functools import partial

import numpy as np
import pytest

from process.readers import level_trace, read_profile
from tests.process.readers import building
from tests.process.readers.building import has_note, lines

read = partial(building.read, read_profile)
refusal = partial(building.refusal, read_profile)

X = np.linspace(0, 2, 2001)
# A sine of amplitude A has Ra = 2A/π.
RIPPLE, RA = 0.5 * np.sin(2 * np.pi * X / 0.0173), 1 / np.pi
SHAPES = {
    "step down": X > 1,
    "step up": X < 0.6,
    "step near the end": X > 1.8,
    "pit": abs(X - 1.1) < 0.3,
    "ridge": abs(X - 1) > 0.4,
    "sloping wall": np.clip((X - 0.8) / 0.3, 0, 1),
    "wide wall": np.clip((X - 0.7) / 0.6, 0, 1),
    "pit with sloping walls": np.clip((0.6 - abs(X - 1)) / 0.2, 0, 1),
}


def trace(etched, tilt=40):
    return 7 + tilt * X + etched * (RIPPLE - 28.5)


@pytest.mark.parametrize("tilt", [0, 40, -300])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_step_and_roughness_are_found_whatever_the_tilt(shape, tilt):
    found = level_trace(X, trace(SHAPES[shape], tilt))
    assert found.step_um == pytest.approx(28.5, rel=0.003)
    assert found.roughness_um == pytest.approx(RA, rel=0.03)
    assert found.levelled_um[SHAPES[shape] == 0] == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize("place", [20, 500, 1400])
def test_dust_neither_passes_for_the_step_nor_falls_in_a_region(place):
    heights = trace(X > 1)
    heights[place : place + 40] += 150
    assert level_trace(X, heights).step_um == pytest.approx(28.5, rel=0.003)


def test_the_regions_can_be_chosen_in_either_order():
    text = lines("x (mm),z (um)", zip(X, 3 * X - 10 * (X > 0.5) - 5 * (X > 1.5), strict=True))
    profile = read(text, regions_mm=((1.9, 1.6), (0.6, 1.4)))
    assert (profile.step_um, profile.regions_mm) == (pytest.approx(5), ((0.6, 1.4), (1.6, 1.9)))


@pytest.mark.parametrize("regions", [((0, 1), (0.5, 2)), ((0, 1), (5, 6)), ((0, 1), (np.nan, 2))])
def test_regions_that_overlap_or_miss_the_scan_are_refused(regions):
    text = lines("x (mm),z (um)", zip(X, trace(X > 1), strict=True))
    assert refusal(text, regions_mm=regions).faults[0].field == "regions_mm"


def test_a_trace_with_no_step_says_so():
    assert has_note(read(lines("x (mm),z (um)", zip(X, RIPPLE + X, strict=True))), "No clear step")


def test_an_unknown_language_is_read_by_its_two_units():
    profile = read(lines("Matka [µm];Korkeus [Å]", zip(X * 1e3, trace(X > 1) * 1e4, strict=True), ";"))
    assert (profile.distance_mm[-1], profile.step_um) == pytest.approx((2, 28.5), rel=0.003)


def test_a_file_with_no_header_asks_for_both_units():
    text = lines("# scan", zip(X, trace(X > 1), strict=True), "\t")
    assert {question.meaning for question in refusal(text).questions} == {"distance", "height"}
    assert len(read(text, units={"distance": "mm", "height": "um"}).lines) == 2001


def test_a_force_curve_is_not_a_profile():
    text = lines("Travel,Force,Gauge\nmm,N,mm", [(i, i, i) for i in range(20)])
    assert "force curve" in str(refusal(text))
