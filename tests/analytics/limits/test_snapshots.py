import re

import orjson
import pytest

from analytics.limits import snapshots
from analytics.limits.computation import compute_snapshot
from analytics.limits.current import current_limits
from analytics.limits.models import Snapshot
from analytics.limits.services import set_criteria
from analytics.limits.standings import standings
from analytics.limits.storing import store_snapshot
from analytics.limits.verification import verify_snapshots
from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons, set_exclusion
from process.fleets.services import change_fleet
from process.ledger import jobs
from process.ledger.models import Event
from process.ledger.verification import Difference, verify_rows
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet
from tests.pages import texts

PAPER_LIMITS = pytest.approx([6.668, 4.220], abs=5e-4)


@pytest.fixture
def paper(fleet, operator):
    coupons = add_paper_coupons(fleet, operator)
    jobs.run_all()
    return coupons


def limits_of(fleet):
    jobs.run_all()
    return [population["limits"][0]["limit_mpa"] for population in current_limits(fleet)["populations"]]


def events(kind):
    return list(Event.objects.filter(kind=f"limits.{kind}").order_by("number"))


def test_a_weak_coupon_lowers_the_papers_limit_and_its_exclusion_restores_it(paper, fleet, operator, quality):
    assert limits_of(fleet) == PAPER_LIMITS
    weak = add_coupon(fleet, operator, "WEAK", 12)
    assert limits_of(fleet)[0] < 6.5
    assert current_limits(fleet)["snapshot"]["causes"] == [{"serial": "WEAK", "text": "at 12 MPa tensile"}]
    set_exclusion(coupon=weak, excluded=True, reason="Dropped", actor=quality)
    assert limits_of(fleet) == PAPER_LIMITS
    assert current_limits(fleet)["snapshot"]["causes"] == [{"serial": "WEAK", "text": "excluded"}]
    verify_rows()
    verify_snapshots()


@pytest.mark.slow
def test_every_input_makes_the_limits_stale_and_nothing_else_does(paper, fleet, engineer, quality):
    other = make_fleet(engineer, "OTHER")
    changes = [
        (True, lambda: add_coupon(fleet, engineer, "T7", 14)),
        (True, lambda: add_coupon(fleet, engineer, "T7", 13, reason="Misread")),
        (True, lambda: set_exclusion(coupon=paper[0], excluded=True, reason="x", actor=quality)),
        (True, lambda: set_exclusion(coupon=paper[0], excluded=False, reason="x", actor=quality)),
        (True, lambda: set_criteria(fleet=fleet, confidence=0.99, reason="x", actor=engineer)),
        (True, lambda: change_fleet(fleet=fleet, installed_segments=492, actor=engineer)),
        (False, lambda: change_fleet(fleet=fleet, name="Renamed", actor=engineer)),
        (False, lambda: add_coupon(fleet, engineer, "NOT-PULLED")),
        (False, lambda: add_coupon(other, engineer, "T1", 14)),
    ]
    for stale, change in changes:
        jobs.run_all()
        before = fleet.snapshots.count()
        change()
        assert current_limits(fleet)["stale"] is stale
        assert snapshots.JOB.is_due()
        jobs.run_all()
        assert (current_limits(fleet)["stale"], fleet.snapshots.count()) == (False, before + stale)


def test_a_newer_method_version_makes_the_limits_stale(paper, fleet):
    Snapshot.objects.update(method_version=0)
    assert current_limits(fleet)["stale"]
    jobs.run_all()
    assert not current_limits(fleet)["stale"]


@pytest.mark.slow
def test_a_burst_is_one_snapshot_whose_event_stays_small(paper, fleet, operator):
    for batch in range(10):
        entries = [CouponEntry(f"B{batch}-{number}", "tensile", "butt", 13 + number / 10) for number in range(20)]
        record_coupons(fleet=fleet, entries=entries, actor=operator)
    jobs.run_all()
    assert list(fleet.snapshots.order_by("number").values_list("coupons", flat=True)) == [12, 212]
    assert len(events("computed")[-1].content) < 1500


def test_an_older_result_never_replaces_a_newer_and_twins_store_once(paper, fleet, operator):
    add_coupon(fleet, operator, "T7", 14)
    slow = compute_snapshot(fleet.pk)
    add_coupon(fleet, operator, "T8", 12)
    first, twin = compute_snapshot(fleet.pk), compute_snapshot(fleet.pk)
    assert [bool(store_snapshot(computed)) for computed in (first, twin, slow)] == [True, False, False]
    assert (current_limits(fleet)["snapshot"]["coupons"], current_limits(fleet)["stale"]) == (14, False)


def test_a_coupon_that_arrives_during_the_computation_leaves_it_stale(paper, fleet, operator):
    add_coupon(fleet, operator, "T7", 14)
    computed = compute_snapshot(fleet.pk)
    add_coupon(fleet, operator, "T8", 12)
    store_snapshot(computed)
    assert current_limits(fleet)["stale"]


def test_an_old_snapshot_opens_with_the_coupons_as_they_were(paper, api, fleet, operator, quality):
    set_exclusion(coupon=paper[1], excluded=True, reason="Dropped", actor=quality)
    jobs.run_all()
    add_coupon(fleet, operator, "T1", 9, reason="Misread")
    set_exclusion(coupon=paper[1], excluded=False, reason="It was another", actor=quality)
    add_coupon(fleet, operator, "T7", 14)
    jobs.run_all()

    def tensile(number):
        rows = api(operator).get(f"fleets/SECTOR/snapshots/{number}/coupons/", load="tensile").json()["results"]
        return {row["serial"]: row["strength_mpa"] for row in rows if not row["excluded"]}

    kept = {"T3": 14.5, "T4": 14.4, "T5": 13.0, "T6": 14.8}
    assert tensile(1) == {"T1": 13.2, "T2": 14.3, **kept}
    assert tensile(2) == {"T1": 13.2, **kept}
    assert tensile(3) == {"T1": 9, "T2": 14.3, "T7": 14, **kept}
    old = api(operator).get("fleets/SECTOR/snapshots/1/").json()
    assert [population["limits"][0]["limit_mpa"] for population in old["populations"]] == PAPER_LIMITS


@pytest.mark.slow
def test_each_alert_is_one_event(paper, fleet, engineer):
    set_criteria(fleet=fleet, tensile_stress_mpa=1.5, reason="Handling", actor=engineer)
    jobs.run_all()
    assert standings()[0].alerts == []
    add_coupon(fleet, engineer, "BAD", 6, failure_mode="glass_interface")
    for serial in ("T7", "T8"):
        jobs.run_all()
        add_coupon(fleet, engineer, serial, 14)
    jobs.run_all()
    kinds = ["margin_negative", "outlier", "process_fault"]
    assert [[event.subject for event in events(kind)] for kind in kinds] == [["SECTOR"], ["BAD"], ["BAD"]]
    assert [alert.kind for alert in standings()[0].alerts] == ["margin_negative"]


def test_a_fleet_that_awaits_its_first_limit_raises_no_alert(fleet, engineer):
    set_criteria(fleet=fleet, tensile_stress_mpa=1.5, reason="Handling", actor=engineer)
    assert standings()[0].margins == {}
    jobs.run_all()
    assert (events("margin_negative"), standings()[0].margins["tensile"]["enough"]) == ([], False)


def test_verify_finds_changed_limits(paper):
    document = Snapshot.objects.get().read()
    document["loads"][0]["limit_mpa"] = 9.0
    Snapshot.objects.update(document=orjson.dumps(document).decode())
    with pytest.raises(Difference, match="snapshot 1 of SECTOR were changed"):
        verify_snapshots()


def test_verify_finds_limits_that_do_not_follow_from_their_coupons(paper, fleet, operator):
    add_coupon(fleet, operator, "T7", 14)
    computed = compute_snapshot(fleet.pk)
    computed.limits["loads"][0]["limit_mpa"] *= 1.001
    store_snapshot(computed)
    with pytest.raises(Difference, match=r"loads\[0\].limit_mpa"):
        verify_snapshots()


@pytest.mark.parametrize(
    "results",
    [
        [],
        [(14, None)],
        [(14, None)] * 4,
        [(14, "run_out")] * 4,
        [(13, "run_out"), (13.5, "fixture"), (14, None)],
        [(0.001, None), (0.0011, None), (0.0012, None), (1e6, None)],
    ],
)
def test_awkward_coupons_still_give_every_page(fleet, engineer, signed_in, results):
    entries = [
        CouponEntry(f"<b>{n}", "shear", "double-lap", mpa, failure_mode=mode) for n, (mpa, mode) in enumerate(results)
    ]
    client = signed_in(engineer)
    assert "stale" in texts(client.get("/fleets/SECTOR/"), "main .tag")
    if entries:
        record_coupons(fleet=fleet, entries=entries, confirm_units=True, actor=engineer)
    jobs.run_all()
    for page in ("", "snapshots/", "snapshots/1/", "snapshots/1/coupons/", "limits/what-if/", "limits/plan/"):
        answer = client.get(f"/fleets/SECTOR/{page}")
        assert answer.status_code == 200
        assert b"<b>" not in answer.content
        assert not re.search(rb"(?i)\bnan\b", answer.content)  # a whole word, since a random token may hold the letters
    verify_snapshots()
