"""Expected values are the paper's (Hu et al. 2024), or worked by hand from its formulas."""

import pytest

from process.recipes.cure import CureReading, best_progress, progress_pct
from process.recipes.definition import Schedule, Stage
from process.recipes.files import parse_recipe
from process.recipes.formulas import FORMULAS, etch_cycles, etch_depth_um, primer_thickness_um, wedge_pct
from process.recipes.services import shipped_text

SHIPPED = parse_recipe(shipped_text())
TWO_STAGES = Schedule(name="Low stress", stages=(Stage(min_c=10, max_c=15, hours=30), Stage(min_c=40, hours=10)))


@pytest.mark.parametrize(("wavelength_nm", "expected_um"), [(546, 1.737), (589.3, 1.875)])
def test_primer_thickness(wavelength_nm, expected_um):
    assert primer_thickness_um(wavelength_nm, 45, 3, 12) == pytest.approx(expected_um, abs=5e-4)


@pytest.mark.parametrize("tilt_deg", [0.06, -0.06])
def test_wedge_is_the_same_either_way(tilt_deg):
    assert wedge_pct(tilt_deg, 0.28, 25) == pytest.approx(9.35, abs=0.005)


def test_etch_depth_follows_the_table_then_adds_a_quarter_a_cycle():
    assert [etch_depth_um(n, "horizontal") for n in range(1, 7)] == pytest.approx([7.3, 18.9, 28.5, 35.2, 44, 52.8])
    assert [etch_depth_um(n, "vertical") for n in range(1, 6)] == pytest.approx([5.4, 13, 22.5, 29.1, 36.375])


@pytest.mark.parametrize(("grit_um", "horizontal", "vertical"), [(9, 3, 4), (6.3, 2, 3), (6.31, 3, 3), (19, 7, 8)])
def test_the_cycles_needed_remove_three_times_the_grit(grit_um, horizontal, vertical):
    assert (etch_cycles(grit_um, "horizontal"), etch_cycles(grit_um, "vertical")) == (horizontal, vertical)


def test_a_measured_depth_wins_and_an_estimate_says_so():
    depth = FORMULAS["etch_depth"].compute
    assert depth(depth_um=0.0, cycles=3, pad_kind="axial") == (0.0, "")
    assert depth(depth_um=None, cycles=3, pad_kind="lateral") == (22.5, "estimate")
    assert depth(depth_um=None, cycles=5, pad_kind="axial") == (44.0, "estimate, extrapolated")


def test_a_bound_that_depends_on_the_grit_is_exact():
    assert SHIPPED.field_by_key["effective_depth_um"].window.bounds({"final_grit_um": 6.3}) == (18.9, None)


@pytest.mark.parametrize(
    ("accelerator_g", "good"), [(70, True), (72.1, True), (67.9, True), (72.11, False), (50, False)]
)
def test_the_mix_ratio_is_five_to_seven_within_three_percent(accelerator_g, good):
    assert SHIPPED.adhesive.in_ratio(50, accelerator_g) is good


@pytest.mark.parametrize(
    ("hours", "lowest_c", "expected"),
    [
        (168, 22, (100, "7 days at 24 °C")),
        (168, 21.9, (50, "14 days at 18 °C")),
        (2, 64, (100, "120 minutes at 66 °C")),
        (1, 66, (50, "120 minutes at 66 °C")),
        (0.5, 91, (100, "30 minutes at 93 °C")),
        (1000, 17.9, (0, "outside every schedule")),
    ],
)
def test_a_cure_is_judged_by_the_shipped_schedule_that_got_furthest(hours, lowest_c, expected):
    assert best_progress(SHIPPED.adhesive.cure_schedules, [CureReading(hours, lowest_c)]) == expected


@pytest.mark.parametrize(
    ("readings", "expected_pct"),
    [
        ([], 0),
        ([(30, 12, 14)], 75),
        ([(30, 12, 14), (40, 45)], 100),
        ([(30, 12, 16)], 0),
        ([(100, 45)], 0),
        ([(20, 12), (25, 5), (35, 12), (39, 40)], 85),
        ([(20, 12), (60, 45)], 50),
    ],
)
def test_stages_are_met_in_order_and_time_outside_a_band_neither_counts_nor_resets(readings, expected_pct):
    assert progress_pct(TWO_STAGES, [CureReading(*reading) for reading in readings], [TWO_STAGES]) == expected_pct


def test_a_cool_stages_hours_do_not_count_as_hours_in_the_oven():
    schedules = [TWO_STAGES, *SHIPPED.adhesive.cure_schedules]
    cool = CureReading(30, 12, 14)
    assert best_progress(schedules, [cool, CureReading(31.9, 66)])[0] < 100
    assert best_progress(schedules, [cool, CureReading(32, 66)]) == (100, "120 minutes at 66 °C")
