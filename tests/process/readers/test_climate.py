from datetime import UTC, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import pytest

from process.readers import Options, TemperatureBand, TemperatureTrace, Unreadable, cure_progress, read_climate
from tests.process.readers import building
from tests.process.readers.building import has_note, lines

read = partial(building.read, read_climate)
refusal = partial(building.refusal, read_climate)

START = datetime(2026, 3, 2, tzinfo=UTC)
HOT = [TemperatureBand(64, None, 2)]


def at(minutes):
    return START + timedelta(minutes=minutes)


def progress(readings, stages=HOT, start=0, end=100_000):
    log = read(lines("timestamp,temperature_c", [(at(minute).isoformat(), c) for minute, c in readings]))
    return cure_progress(TemperatureTrace([log], UTC), stages, at(start), at(end))


def steady(first, last, celsius, step=10):
    return [(minute, celsius) for minute in range(first, last + 1, step)]


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%y/%m/%d %H:%M", "%d.%m.%y,%H:%M:%S"])
def test_the_date_order_is_the_one_that_spaces_readings_evenly(spelling):
    header = "Date,Time,Temp °C" if "," in spelling else "Time,Temp °C"
    log = read(lines(header, [(at(60 * hour).strftime(spelling), 24) for hour in range(50)]))
    assert [time.replace(tzinfo=UTC) for time in log.times] == [at(60 * hour) for hour in range(50)]


def test_daily_readings_are_not_taken_for_monthly_ones():
    assert read(lines("Date,Temp °C", [(f"0{day}/03/2026", 24) for day in range(1, 5)])).times[-1].day == 4


def test_one_day_of_readings_leaves_the_order_to_the_user():
    text = lines("Time,Temp °C", [(f"02/03/2026 {hour}:00", 24) for hour in range(9)])
    assert set(refusal(text).questions[0].choices) == {"dmy", "mdy"}
    assert read(text, date_order="dmy").times[0].month == 3


def test_dew_point_and_events_are_not_temperatures():
    log = read(
        "Time,Dew point (°C),Temp (°C),RH (%),Event\n"
        "2026-03-02 10:00,9,24,40,\n2026-03-02 10:03,,,,Lid opened\n"
        "2026-03-02 10:05,9,Error,40\n2026-03-02 10:10,9,25\n"
    )
    assert (log.temperature_c.tolist(), log.lines.tolist()) == ([24, 25], [2, 5])
    assert has_note(log, "no temperature: rows 3, 4")


def test_an_unknown_language_is_read_by_unit_and_content():
    log = read("Päivä;Kello;Lämpötila [°C]\n2.3.2026;10:10;24,5\n2.3.2026;10:00;24,0\n")
    assert (log.times[0].isoformat(), log.temperature_c.tolist()) == ("2026-03-02T10:00:00", [24, 24.5])


def test_a_workbook_may_hold_dates_and_times_apart():
    rows = [[at(minute).date(), at(minute).time(), 24.5] for minute in (0, 30)]
    log = read(building.xlsx(Log=[["Date", "Time", "T (°C)"], *rows]))
    assert log.seconds(UTC).tolist() == [at(0).timestamp(), at(30).timestamp()]


def test_two_probes_and_a_missing_unit_are_asked_about():
    assert refusal("Time,Temp 1 (°C),Temp 2 (°C)\n2026-03-02 10:00,24,66\n").questions[0].option == "columns"
    assert refusal("Time,Temp\n2026-03-02 10:00,75\n").questions[0].option == "units"


def test_a_stated_zone_comes_before_the_sites():
    shanghai = ZoneInfo("Asia/Shanghai")
    assert read('"Time, GMT-08:00",Temp °C\n2026-03-01 16:00,24\n').seconds(shanghai)[0] == START.timestamp()
    assert read("Time,Temp °C\n2026-03-02 08:00,24\n").seconds(shanghai)[0] == START.timestamp()


def test_a_schedule_is_met_exactly_on_its_bounds():
    assert progress(steady(0, 120, 64)).met_at == at(120)
    assert not progress(steady(0, 110, 64)).met
    assert progress(steady(0, 120, 63.9)).hours == (0,)


def test_only_the_time_between_start_and_end_counts():
    cure = progress([(-10, 150), *steady(0, 600, 66)], start=15, end=105)
    assert (cure.hours, cure.met, cure.gaps, cure.max_c) == ((1.5,), False, (), 66)


def test_a_gap_is_not_cure():
    cure = progress(steady(0, 60, 66) + steady(80, 110, 66), end=120)
    assert (cure.hours, cure.gaps) == ((1.5,), ((at(60), at(80)), (at(110), at(120))))
    assert cure.gap_hours == 0.5


def test_two_readings_a_week_apart_prove_nothing():
    assert progress([(0, 66), (10_080, 66)]).hours == (0,)


def test_a_few_stray_readings_after_the_log_prove_nothing():
    assert progress([*steady(0, 30, 66, step=1), (90, 66), (150, 66), (210, 66)]).hours == (0.5,)


def test_a_change_of_logging_rate_is_no_gap():
    assert progress(steady(0, 59, 66, step=1) + steady(60, 180, 66)).hours == (3,)


def test_a_dip_is_not_counted_and_resets_nothing():
    assert progress([*steady(0, 60, 66), (70, 40), *steady(80, 200, 66)]).met_at == at(140)


def test_a_stretch_that_is_in_the_file_twice_counts_once():
    assert progress(steady(0, 60, 66) * 2).hours == (1,)


def test_stages_count_in_their_order():
    stages = [TemperatureBand(15, 25, 1), TemperatureBand(64, 80, 1)]
    assert progress(steady(0, 90, 20) + steady(100, 190, 66), stages).met_at == at(160)
    backwards = progress(steady(0, 90, 66) + steady(100, 190, 20), stages)
    assert (backwards.hours, backwards.met) == ((1, 0), False)


def test_a_single_reading_or_a_log_of_another_time_shows_no_cure():
    assert progress([(0, 66)]).hours == (0,)
    assert progress(steady(0, 600, 66), start=1000, end=1060).gap_hours == 1


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Elapsed (min)", ["0", "30", "1500"]),
        ("Zeit [h]", ["1", "1,5", "26"]),
        ("Time", ["0:00:00", "0:30:00", "25:00:00"]),
    ],
)
def test_a_log_with_elapsed_times_asks_for_its_start(header, times):
    data = "\n".join([f"{header};Temp (°C)", *(f"{time};24,5" for time in times)]).encode()
    with pytest.raises(Unreadable) as refusal:
        read_climate(data)
    assert [question.option for question in refusal.value.questions] == ["start"]
    assert read_climate(data, Options(start=at(0))).times == (at(0), at(30), at(1500))


def test_a_dropout_in_the_first_row_does_not_shift_elapsed_times():
    log = read_climate(b"Time (min),Temp (C)\n0,n/a\n10,20\n20,20\n", Options(start=at(0)))
    assert log.times == (at(10), at(20))


def test_elapsed_time_that_goes_back_is_refused():
    with pytest.raises(Unreadable, match="row 4, elapsed: The time goes back"):
        read_climate(b"Time (s),Temp (C)\n0,20\n60,20\n0,20\n", Options(start=at(0)))


def test_elapsed_time_does_not_jump_when_the_clocks_change():
    start = datetime(2026, 10, 25, 1, tzinfo=ZoneInfo("Europe/Berlin"))
    seconds = read_climate(b"Time (h),Temp (C)\n0,20\n4,20\n", Options(start=start)).seconds(UTC)
    assert seconds[1] - seconds[0] == 4 * 3600
