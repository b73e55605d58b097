from datetime import UTC, datetime, timedelta

import pytest

from tests.pages import text


def steps_of(shop, api):
    return {step["key"]: step for step in api(shop.engineer).get("fleets/SECTOR/pace/").json()["steps"]}


def test_a_steps_time_holds_its_waits_and_repeats_once_it_is_done(shop, api):
    shop.start("S-2")
    shop.start("S-3")
    shop.run("S-1", before="clean")
    shop.record("S-2", "mask")
    shop.clock += timedelta(hours=10)
    shop.record("S-2", "etch", at_pads={"A01": {"cycles": 1}})
    assert steps_of(shop, api)["etch"]["segments"] == 1
    shop.record("S-2", "etch")
    shop.correct("S-2", "etch", at_pads={"A01": {"cycles": 4}})
    steps = steps_of(shop, api)
    hours = [steps["etch"][name] for name in ("median_hours", "p90_hours", "longest_hours")]
    assert hours == pytest.approx([(0.5 + 11) / 2, 0.5 + 0.9 * 10.5, 11])
    assert (steps["mask"]["median_hours"], steps["mask"]["ready"], steps["clean"]["ready"]) == (None, 1, 2)


@pytest.mark.slow
def test_weeks_start_on_monday_in_the_sites_zone_and_none_is_skipped(shop, api, signed_in, settings):
    settings.TIME_ZONE = "Asia/Tokyo"
    # Each run takes 6.5 hours. The first ends on a Sunday in UTC, which is Monday in Tokyo.
    for serial, day in [("W-1", 7), ("W-2", 9), ("W-3", 23)]:
        shop.start(serial)
        shop.clock = datetime(2024, 1, day, 10, tzinfo=UTC)
        shop.run(serial)
    pace = api(shop.engineer).get("fleets/SECTOR/pace/").json()
    weeks = [(week["starts_on"], week["finished"]) for week in pace["weeks"][:4]]
    assert weeks == [("2024-01-08", 2), ("2024-01-15", 0), ("2024-01-22", 1), ("2024-01-29", 0)]
    assert (pace["finished"], pace["remaining"], pace["per_week"]) == (3, 79, 0)
    shop.clock = datetime.now(UTC) - timedelta(days=3)
    shop.run("S-1")
    page = text(signed_in(shop.engineer).get("/fleets/SECTOR/pace/"))
    assert "the remaining 78 would take 624 weeks" in page
    assert "The longest step is Cure, with a median of 3.0 h" in page


def test_a_new_fleet_says_where_work_starts(fleet, signed_in, engineer):
    assert "No segment is finished yet" in text(signed_in(engineer).get("/fleets/SECTOR/pace/"), "main .empty")
