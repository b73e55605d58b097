import csv
import json
from itertools import pairwise
from statistics import mean, stdev

import pytest

from process.coupons.services import set_exclusion
from process.ledger.models import Event
from process.travelers.services.recording import record_step
from tests.charted import publish_gauging
from tests.coupons import add_coupon
from tests.pages import elements, text, texts

GAP = "fleets/GAUGED/charts/gap_mm/"


@pytest.fixture
def client(api, engineer):
    return api(engineer)


def column(chart, key):
    return [point[key] for point in chart["points"]]


def traces(page):
    """The traces of a page's first plot, by name."""
    figure = json.loads(elements(page, "figure.plot")[0]["data-figure"])
    return {trace["name"]: trace for trace in figure["data"]}


def test_limits_are_the_centre_and_2_66_mean_moving_ranges(bench, client, signed_in):
    bench.steady(6)
    chart = client.get(GAP).json()
    assert (chart["center"], chart["lower"], chart["upper"]) == pytest.approx((10.5, 7.84, 13.16))
    assert column(chart, "segment") == [f"G-{n}" for n in range(1, 7)]
    assert column(chart, "value") == [10, 11] * 3
    assert column(chart, "signals") == [[]] * 6
    drawn = traces(signed_in(bench.engineer).get(f"/{GAP}"))
    assert list(drawn) == ["Mean", "Signal", "Centre", "Control limits", "Lower limit"]
    assert drawn["Control limits"]["y"] == pytest.approx([13.16, 13.16])


def test_points_follow_the_time_of_the_work_and_not_of_its_entry(bench, client):
    for hour in (5, 1, 3):
        bench.gauge([hour], hour=hour)
    assert column(client.get(GAP).json(), "segment") == ["G-2", "G-3", "G-1"]


def test_a_segment_recorded_in_parts_is_one_point(bench, client):
    bench.gauge([1.0, 2.5])
    bench.gauge([9.0])
    pads = [{"pad": "A05", "values": {"gap_mm": 7.0}}, {"pad": "A06", "values": {"gap_mm": 4.0}}]
    record_step(segment="G-1", step="gauge", pads=pads, actor=bench.operator)
    values = [1.0, 2.5, 7.0, 4.0]
    assert column(client.get(GAP).json(), "value") == pytest.approx([mean(values), 9])
    assert column(client.get(GAP, chart="s").json(), "value") == [pytest.approx(stdev(values)), None]
    assert column(client.get(GAP, chart="range").json(), "value") == [6, None]


def test_only_corrected_values_and_latest_tries_count(shop, client):
    shop.run("S-1", before="locate")
    shop.record("S-1", "locate", at_pads={"A01": {"dx_mm": 0.9}, "A02": {"dx_mm": 0.1}})
    shop.correct("S-1", "locate", at_pads={"A02": {"dx_mm": 0.05}})
    shop.record("S-1", "locate", only=["A01"], at_pads={"A01": {"dx_mm": 0.08}})
    [point] = client.get("fleets/SECTOR/charts/dx_mm/").json()["points"]
    assert (point["count"], point["value"]) == (27, pytest.approx((25 * 0.02 + 0.05 + 0.08) / 27))
    assert client.get("fleets/SECTOR/charts/primer_thickness_um/").json()["points"][0]["count"] == 27


@pytest.mark.parametrize(
    ("subgroups", "reason"),
    [([], "Too few"), ([[1, 2]] * 4, "Too few"), ([[0.1, 0.1, 0.1]] * 6, "the same"), ([[None], [3]], "Too few")],
)
def test_with_too_few_points_or_no_scatter_there_are_no_limits(bench, client, signed_in, subgroups, reason):
    for gaps in subgroups:
        bench.gauge(gaps)
    chart = client.get(GAP).json()
    assert (chart["lower"], chart["upper"]) == (None, None)
    assert reason in chart["reason"]
    browser = signed_in(bench.engineer)
    for kind, measure in (("individuals", "Mean"), ("xbar", "Mean"), ("ewma", "EWMA")):
        page = browser.get(f"/{GAP}", {"chart": kind})
        if subgroups:
            assert list(traces(page)) == [measure, "Signal"]
            assert reason in texts(page, "main .notice")[0]
        else:
            assert text(page, "main .empty").startswith("No value yet")
            assert elements(page, "figure.plot") == []


def test_each_value_is_judged_by_the_window_of_its_own_recipe_version(bench, client):
    bench.steady(6)
    publish_gauging({"max": 12})
    bench.steady(6)
    spread = stdev([9.5, 10, 10.5, 10.5, 11, 11.5] * 3)
    newer, older = client.get(GAP).json()["capability"]
    assert (newer["lower"], newer["upper"], newer["ppk"]) == (None, 12, pytest.approx(1.5 / (3 * spread)))
    assert (older["lower"], older["upper"], older["ppk"]) == (0, 100, pytest.approx(10.5 / (3 * spread)))


def test_values_in_another_unit_are_never_mixed_in(bench, client):
    bench.gauge([0.02])
    publish_gauging(unit="µm")
    bench.gauge([20])
    chart = client.get(GAP).json()
    assert (chart["unit"], column(chart, "value"), sum(chart["histogram"]["counts"])) == ("µm", [20], 1)
    assert "another unit" in chart["cautions"][0]


def test_a_baseline_frozen_in_another_unit_judges_nothing(bench, client):
    bench.steady(6)
    assert client.post(f"{GAP}baseline/", {"reason": "Steady"}).status_code == 201
    publish_gauging(unit="µm")
    bench.gauge([20])
    chart = client.get(GAP).json()
    assert (chart["baseline"], chart["upper"], column(chart, "signals")) == (None, None, [[]])
    bench.steady(6)
    client.post(f"{GAP}baseline/", {"reason": "Steady"})
    assert client.get(GAP).json()["baseline"]["points"] == 7


def test_a_segments_own_value_counts_once_however_many_records_carry_it(shop, client):
    shop.run("S-1", before="clean")
    shop.record("S-1", "clean", at_pads={"A01": {"water_break_passed": False}})
    again = [{"pad": "A01", "values": {"water_break_passed": True}}]
    record_step(segment="S-1", step="clean", pads=again, performed_at=shop.clock, actor=shop.operator)
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond", only=["A01"], values={"room_humidity_pct": 30.0})
    shop.record("S-1", "bond")
    points = (client.get(f"fleets/SECTOR/charts/{key}/").json()["points"] for key in ("rinse_ph", "room_humidity_pct"))
    assert [(point["count"], point["value"]) for [point] in points] == [(1, 7), (2, 35)]
    assert client.get("fleets/SECTOR/charts/hours/").json()["points"] == []


def test_the_histogram_puts_each_value_in_its_bin(bench, client):
    values = [round(0.2 + n * n / 1000, 3) for n in range(27)]
    bench.gauge(values)
    bins = client.get(GAP).json()["histogram"]
    edges = bins["edges"]
    assert bins["counts"] == [sum(a <= value < b for value in values) for a, b in pairwise(edges)]
    assert sum(bins["counts"]) == 27


def test_a_frozen_baseline_keeps_its_limits_until_it_is_lifted(bench, client):
    bench.steady(6)
    bench.gauge([20, 21, 22])
    assert client.post(f"{GAP}baseline/", {"reason": "Steady", "last": "g-6"}).json()["points"] == 6
    bench.gauge([20, 21, 22])
    chart = client.get(GAP).json()
    assert chart["upper"] == pytest.approx(13.16)
    assert "beyond_limits" in column(chart, "signals")[-1]
    assert client.post(f"{GAP}baseline/lift/", {"reason": "New gauge"}).status_code == 204
    assert client.get(GAP).json()["center"] == pytest.approx((63 + 42) / 8)
    assert client.post(f"{GAP}baseline/lift/", {"reason": "Again"}).json()["code"] == "not_frozen"
    kinds = Event.objects.filter(kind__startswith="baseline").order_by("number").values_list("kind", flat=True)
    assert list(kinds) == ["baseline.frozen", "baseline.lifted"]


@pytest.mark.parametrize(
    ("body", "status"),
    [({"reason": " "}, 400), ({"last": "G-4"}, 409), ({"first": "G-5", "last": "G-2"}, 400), ({"first": "X"}, 400)],
)
def test_a_baseline_needs_a_reason_and_enough_points(bench, client, body, status):
    bench.steady(6)
    assert client.post(f"{GAP}baseline/", {"reason": "Steady", **body}).status_code == status
    assert client.get(GAP).json()["baseline"] is None


def test_an_engineer_freezes_a_baseline_on_its_page(bench, signed_in):
    bench.steady(6)
    browser = signed_in(bench.engineer)
    assert elements(browser.get(f"/{GAP}baseline/"), "[name=last] option[selected]")[0]["value"] == "G-6"
    page = browser.post(f"/{GAP}baseline/", {"first": "G-1", "last": "G-5", "reason": "<b>"}, follow=True)
    assert texts(page, "main p.muted")[0].startswith("Limits are frozen at those of G-1 to G-5 (5 points)")
    assert text(page, "main .typed") == "<b>"
    buttons = "a[href*='/baseline/']"
    assert texts(page, buttons) == ["Freeze baseline", "Lift baseline"]
    operators_page = signed_in(bench.operator).get(f"/{GAP}")
    assert (text(operators_page, "main .typed"), texts(operators_page, buttons)) == ("<b>", [])


def test_the_export_has_a_row_for_each_point(bench, signed_in):
    bench.steady(6)
    exported = b"".join(signed_in(bench.engineer).get(f"/{GAP}", {"export": "csv"}).streaming_content)
    points = csv.DictReader(exported.decode("utf-8-sig").splitlines())
    expected = [(f"G-{number + 1}", 10 + number % 2) for number in range(6)]
    assert [(point["segment"], float(point["value"])) for point in points] == expected


def test_strength_has_a_point_for_each_mix_of_one_population(shop, client, signed_in):
    fleet, actor, mix = shop.fleet, shop.engineer, shop.mix().code
    add_coupon(fleet, actor, "T1", 13.0, mix=mix)
    add_coupon(fleet, actor, "T2", 15.0, mix=mix)
    add_coupon(fleet, actor, "T3", 12.0)
    add_coupon(fleet, actor, "T4", 9.0, mix=mix, failure_mode="fixture")
    add_coupon(fleet, actor, "S1", 11.0, mix=mix, load="shear", geometry="double-lap")
    set_exclusion(coupon=add_coupon(fleet, actor, "T5", 8.0, mix=mix), excluded=True, reason="Void", actor=shop.quality)
    address = "fleets/SECTOR/charts/strength-tensile-butt/"
    chart = client.get(address).json()
    assert [(p["mix"], p["coupon"], p["value"]) for p in chart["points"]] == [(mix, None, 14), (None, "T3", 12)]
    assert sum(chart["histogram"]["counts"]) == 3
    links = traces(signed_in(actor).get(f"/{address}"))["Mean"]["customdata"]
    assert links == [f"/mixes/{mix}/", "/fleets/SECTOR/coupons/T3/"]


def test_every_number_of_the_recipe_has_a_chart_and_nothing_else_does(bench, client, signed_in):
    assert [row["field"] for row in client.get("fleets/GAUGED/charts/").json()["results"]] == ["gap_mm", "room_c"]
    links = elements(signed_in(bench.operator).get("/fleets/GAUGED/charts/"), "main table a")
    assert [link["href"] for link in links] == [f"/{GAP}", "/fleets/GAUGED/charts/room_c/"]
    assert client.get("fleets/GAUGED/charts/clean/").status_code == 404
    assert client.get(GAP, chart="pie").status_code == 400


def test_a_token_limited_to_another_fleet_sees_no_chart(bench, fleet, api, client):
    limited = api(bench.engineer, fleets=["SECTOR"])
    for path in (GAP, "fleets/GAUGED/charts/", "fleets/GAUGED/drivers/"):
        assert client.get(path).status_code == 200
        assert limited.get(path).status_code == 404
    assert limited.post(f"{GAP}baseline/", {"reason": "Steady"}).status_code == 404


def test_large_readings_keep_their_small_scatter_and_tiny_ones_break_nothing(bench, client):
    radii = [62e9 + step / 1024 for step in (0, 1, 3)]
    bench.gauge(radii, room_c=0)
    bench.gauge([1e-200, 3e-200], room_c=5e-324)
    assert client.get(GAP, chart="s").json()["points"][0]["value"] == pytest.approx(stdev(radii), rel=1e-4)
    assert client.get("fleets/GAUGED/charts/room_c/").json()["histogram"]["counts"] == [2]


def test_a_chart_takes_a_fixed_number_of_queries(bench, client, signed_in, django_assert_num_queries):
    page = signed_in(bench.engineer)
    client.get("me/")
    for _ in range(2):
        bench.steady(3)
        with django_assert_num_queries(7):
            assert client.get(GAP).status_code == 200
        with django_assert_num_queries(8):
            assert page.get(f"/{GAP}").status_code == 200
