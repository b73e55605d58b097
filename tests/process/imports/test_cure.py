from datetime import UTC, datetime, timedelta

import pytest

from process.imports.cure_log import judge_log, readings_for
from process.readers import TemperatureTrace, read_climate
from process.recipes.cure import CureReading, best_progress
from process.recipes.definition import Schedule
from process.travelers.history import load_history
from tests.process.imports.files import log
from tests.process.imports.sending import send

START = datetime(2026, 3, 2, tzinfo=UTC)
OVEN = Schedule(name="Oven", stages=[{"min_c": 64, "hours": 2}])
GENTLE = Schedule(name="Gentle", stages=[{"min_c": 15, "max_c": 20, "hours": 10}, {"min_c": 60, "hours": 4}])


@pytest.fixture
def cure(api, shop):
    """Sends logs that start at bonding, and gives the answer and the traveler."""
    shop.run("S-1", before="cure")
    client = api(shop.operator)

    def sent(*stretches, first=shop.clock, files=None, **fields):
        answer = send(client, "climate", files or log(first, *stretches), segment="S-1", **fields).json()
        return answer, load_history("S-1")

    return sent


def recorded(history):
    return [history.records[-1].value("", key) for key in ("hours", "min_temperature_c", "max_temperature_c")]


def test_a_log_that_meets_a_schedule_completes_the_cure(cure):
    answer, history = cure((1, 21), (2.5, 67), (1, 21))
    assert answer["summary"].startswith("The log meets 120 minutes at 66 °C")
    # Fifteen hot readings have fourteen steps of ten minutes between them.
    assert (history.states["cure"], recorded(history)) == ("done", [2.33, 67, 67])


def test_a_gap_is_not_counted_as_cure(cure):
    answer, history = cure((1, 67), (5, None), (1, 67))
    assert "1 gap in the log, of 5.17 h" in answer["warnings"][0]
    assert (history.states["cure"], recorded(history)[0]) == ("ready", 1.66)


def test_heat_before_bonding_or_after_the_record_is_not_counted(cure, shop):
    until = (shop.clock + timedelta(hours=1)).isoformat()
    _, history = cure((9, 67), first=shop.clock - timedelta(hours=4), performed_at=until)
    assert (history.states["cure"], recorded(history)[0]) == ("ready", 1)


def test_two_files_make_one_log_and_their_overlap_counts_once(cure, shop):
    files = {"a.csv": log(shop.clock, (1.5, 67)), "b.csv": log(shop.clock + timedelta(hours=1), (1, 67))}
    assert recorded(cure(files=files)[1])[0] == 1.83


def test_a_peak_over_the_window_raises_a_nonconformance(cure):
    _, history = cure((3, 67), (1, None), (1 / 6, 104), (1, None), (1, 20))
    assert (history.status, recorded(history)[2]) == ("on_hold", 104)


def test_a_cold_log_is_recorded_with_no_hours(cure):
    answer, history = cure((3, 5))
    assert (answer["summary"], recorded(history)) == ("The log meets no schedule yet.", [0, 5, 5])


def test_a_log_of_another_time_is_refused(cure, shop):
    assert cure((3, 67), first=shop.clock - timedelta(days=2))[0]["code"] == "other_time"


def verdict(schedules, *stretches, past=()):
    trace = TemperatureTrace([read_climate(log(START, *stretches).encode())], UTC)
    readings = readings_for(judge_log(trace, schedules, START, START + timedelta(days=9)), past, 100)
    return best_progress(schedules, [*past, *readings])[0] >= 100


@pytest.mark.parametrize("past", [(), (CureReading(3.3, 18, 18),), (CureReading(2, 25, 25),)])
def test_stages_count_in_their_order(past):
    assert verdict([GENTLE], (11, 18), (5, 62), past=past)
    assert not verdict([GENTLE], (5, 62), (11, 18), past=past)
    assert not verdict([GENTLE], (11, 18), (3, 62), past=past)


def test_cool_hours_are_never_credited_to_an_oven_schedule():
    assert not verdict([GENTLE, OVEN], (11, 18), (1, 67))
    assert verdict([GENTLE, OVEN], (11, 18), (2.5, 67))


def test_a_log_with_no_dates_needs_its_start(cure, shop):
    elapsed = "Time (min),Temperature (°C)\n" + "".join(f"{10 * step},67\n" for step in range(14))
    assert cure(files=elapsed)[0]["questions"][0]["field"] == "start"
    _, history = cure(files=elapsed, start=shop.clock.isoformat())
    assert (history.states["cure"], "no dates" in history.records[-1].note) == ("done", True)
