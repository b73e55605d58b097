import json
import re

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from analytics.control.models import Searched, Signal, SignalRule
from analytics.control.services import freeze_baseline
from analytics.control.signal_search import JOB
from analytics.control.signals import recent_signals
from analytics.methods.control import SIGNALS
from process.ledger import jobs
from process.ledger.models import Event
from process.ledger.verification import verify_rows
from process.travelers.services.corrections import correct_record
from tests.coupons import add_coupon
from tests.pages import rows, text


def announced():
    jobs.run_now(JOB)
    events = Event.objects.filter(kind="chart.signalled").order_by("number")
    return [json.loads(event.content)["data"] for event in events]


def test_a_new_signal_is_one_event_however_often_the_search_is_redone(bench, api, signed_in, fleet):
    bench.steady(12)
    assert announced() == []
    bench.gauge([29.5, 30, 30.5])
    [data] = announced()
    assert data["field"] == "gap_mm"
    assert ("G-13", "beyond_limits") in [(each["point"], each["rule"]) for each in data["latest"]]
    Searched.objects.all().delete()
    JOB.work(0, jobs.head_number())
    assert len(announced()) == 1
    [line] = recent_signals()
    assert (line["point"], line["url"]) == ("G-13", "/fleets/GAUGED/charts/gap_mm/")
    assert api(bench.engineer).get("signals/", rule="beyond_limits").json()["results"][0]["value"] == 30
    assert api(bench.engineer, fleets=["SECTOR"]).get("signals/").json()["results"] == []
    client = signed_in(bench.engineer)
    [row] = rows(client.get("/signals/", {"rule": "beyond_limits"}))
    assert row[:4] == ["GAUGED", "Gap, mm", "individuals", "G-13"]
    recent = text(client.get("/fleets/GAUGED/charts/"), "[aria-label='Recent signals'] li")
    assert recent.startswith("Gap, mm: Beyond a control limit at G-13.")
    verify_rows()


def test_many_signals_that_arrive_together_are_one_event(bench):
    bench.steady(10)
    for _ in range(15):
        bench.gauge([29.5, 30, 30.5])
    [data] = announced()
    assert data["signals"] == Signal.objects.count() > 25


def test_old_points_that_shifting_limits_uncover_are_no_news(bench, api):
    bench.steady(24)
    assert announced() == []
    bench.gauge([89.5, 90, 90.5])
    announced()
    assert api(bench.engineer).get("fleets/GAUGED/charts/gap_mm/").json()["points"][8]["signals"]
    assert not Signal.objects.filter(point="G-9").exists()
    assert Signal.objects.filter(point="G-25").exists()


def test_freezing_a_baseline_judges_every_point_anew(bench):
    bench.steady(6)
    for gap in (14, 9, 12, 8, 12):
        bench.gauge([gap - 0.5, gap, gap + 0.5])
    assert announced() == []
    freeze_baseline(fleet=bench.fleet, field="gap_mm", last="G-6", reason="Steady", actor=bench.engineer)
    assert [each["point"] for each in announced()[0]["latest"]] == ["G-7"]


def test_a_corrected_slip_stays_on_record_and_leaves_the_home_page(bench):
    bench.steady(12)
    slip = bench.gauge([10, 10.5, 95]).record
    announced()
    assert [chart["point"] for chart in recent_signals()] == ["G-13"]
    pads = [{"pad": "A03", "values": {"gap_mm": 9.5}}]
    correct_record(segment="G-13", record=slip.id, pads=pads, reason="Typo", actor=bench.operator)
    assert len(announced()) == 1
    assert recent_signals() == []
    assert set(Signal.objects.values_list("standing", flat=True)) == {False}
    verify_rows()


def test_a_weak_coupon_signals(fleet, engineer):
    for number, strength in enumerate([14, 14.2] * 6 + [11]):
        add_coupon(fleet, engineer, f"T{number}", strength)
    assert [data["field"] for data in announced()] == ["strength-tensile-butt"]
    assert recent_signals(fleet)[0]["point"] == "T12"


@pytest.mark.parametrize("column", ["chart", "point_kind", "rule"])
def test_the_database_refuses_an_unknown_word_in_a_signal(bench, column):
    bench.steady(12)
    bench.gauge([29.5, 30, 30.5])
    announced()
    with pytest.raises(IntegrityError, match=f"known_{column}"), transaction.atomic():
        Signal.objects.filter(point="G-13", rule="beyond_limits").update(**{column: "other"})


def test_a_sweep_with_nothing_new_reads_nothing(bench, django_assert_num_queries):
    with django_assert_num_queries(0):
        JOB.work(7, 7)


def test_a_step_is_searched_on_its_own_charts_alone_and_a_quiet_chart_stores_nothing(shop):
    shop.run("S-1", before="locate")
    announced()
    shop.record("S-1", "locate")
    with CaptureQueriesContext(connection) as queries:
        JOB.work(JOB.cursor(), jobs.head_number())
    sql = [query["sql"] for query in queries]
    of_measurements = " ".join(statement for statement in sql if "travelers_measurement" in statement)
    assert set(re.findall(r'"field" = \'(\w+)', of_measurements)) == {"dx_mm", "dy_mm"}
    assert sum("FROM ledger_head" in statement for statement in sql) == 1


def test_the_database_takes_a_signal_of_every_rule_that_the_charts_have():
    assert SignalRule.values == list(SIGNALS)
