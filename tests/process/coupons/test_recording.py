from datetime import UTC, datetime, timedelta

import pytest
from django.db import IntegrityError, transaction

from process.coupons.entries import CouponEntry
from process.coupons.models import Coupon, Result
from process.coupons.review import MOST_COUPONS
from process.coupons.services import record_coupons, set_exclusion
from process.ledger.models import Event
from process.ledger.verification import Difference, verify_rows
from process.rules.errors import Conflict, Forbidden, Invalid, TooLarge
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet


def test_a_batch_is_one_event_that_vouches_for_its_rows(fleet, operator):
    add_paper_coupons(fleet, operator)
    assert Event.objects.filter(kind__startswith="coupon").count() == 1
    verify_rows()
    Coupon.objects.filter(serial="T1").update(strength_mpa=99)
    with pytest.raises(Difference, match=r"T1.*strength_mpa"):
        verify_rows()


def test_a_registered_coupon_gets_its_result_whatever_the_case_of_its_serial(fleet, operator):
    assert add_coupon(fleet, operator, "Ab-1", area_mm2=500).status == "registered"
    batch = record_coupons(fleet=fleet, entries=[CouponEntry(" aB-1 ", peak_load_n=7000)], actor=operator)
    coupon = Coupon.objects.get()
    assert (batch.outcomes, coupon.serial, coupon.status, coupon.strength_mpa) == (["tested"], "Ab-1", "tested", 14)
    verify_rows()


def test_a_serial_is_unique_within_its_fleet_only(fleet, engineer):
    add_coupon(fleet, engineer, "T1", 14)
    assert add_coupon(make_fleet(engineer, "OTHER"), engineer, "T1", 9).strength_mpa == 9


def test_a_different_result_needs_a_reason_and_both_stay(fleet, operator):
    add_coupon(fleet, operator, "T1", 14)
    with pytest.raises(Conflict, match="strength_mpa 14, not 12") as refused:
        add_coupon(fleet, operator, "t1", 12)
    assert refused.value.code == "result_differs"
    assert refused.value.faults[0].facts == ("T1 is on record with strength_mpa 14, not 12.",)
    add_coupon(fleet, operator, "T1", 12, reason="Misread")
    assert list(Result.objects.order_by("pk").values_list("strength_mpa", "reason")) == [(14, ""), (12, "Misread")]


def test_the_same_result_again_changes_nothing(fleet, operator):
    add_paper_coupons(fleet, operator)
    events = Event.objects.count()
    add_paper_coupons(fleet, operator)
    assert (Event.objects.count(), Result.objects.count()) == (events, 12)


def test_a_late_failure_mode_needs_a_reason_but_a_late_area_does_not(fleet, operator):
    add_coupon(fleet, operator, "T1", 14)
    assert add_coupon(fleet, operator, "T1", area_mm2=500, peak_load_n=7010).strength_mpa == 14
    with pytest.raises(Conflict) as refused:
        add_coupon(fleet, operator, "T1", failure_mode="run_out")
    assert refused.value.code == "result_differs"


def test_a_corrected_area_corrects_the_strength(fleet, operator):
    add_coupon(fleet, operator, "T1", peak_load_n=7000, area_mm2=500)
    assert add_coupon(fleet, operator, "T1", area_mm2=350, reason="Wrong area").strength_mpa == 20


def test_every_bad_row_is_listed_and_nothing_is_stored(fleet, operator):
    good = {"load": "tensile", "geometry": "butt"}
    entries = [
        CouponEntry("A", **good, strength_mpa=14),
        CouponEntry("a", **good, strength_mpa=14),
        CouponEntry("C", **good, strength_mpa=-1),
        CouponEntry("D", **good, strength_mpa=float("nan")),
        CouponEntry("E", **good, strength_mpa=14.2, peak_load_n=7000, area_mm2=500),
        CouponEntry("F", **good, peak_load_n=7000),
        CouponEntry("G", geometry="butt", strength_mpa=14, mix="NONE"),
        CouponEntry("H\0", **good),
        CouponEntry("I", **good, strength_mpa=14, tested_at=datetime.now(UTC) + timedelta(days=1)),
        CouponEntry("J", **good, failure_mode="cohesive"),
        CouponEntry("K", **good, measurements={"bondline_mm": float("inf")}),
    ]
    with pytest.raises(Invalid) as refused:
        record_coupons(fleet=fleet, entries=entries, actor=operator)
    assert [(fault.row, fault.field) for fault in refused.value.faults] == [
        *[(2, "serial"), (3, "strength_mpa"), (4, "strength_mpa"), (5, "strength_mpa"), (6, "area_mm2")],
        *[(7, "load"), (7, "mix"), (8, "serial"), (9, "tested_at"), (10, "strength_mpa"), (11, "bondline_mm")],
    ]
    assert not Coupon.objects.exists()


@pytest.mark.parametrize("column", ["status", "load", "geometry", "failure_mode"])
def test_the_database_refuses_an_unknown_word(fleet, operator, column):
    add_coupon(fleet, operator, "T1", 14)
    models = [Coupon] if column == "status" else [Coupon, Result]
    for model in models:
        with pytest.raises(IntegrityError, match=f"known_{column}"), transaction.atomic():
            model.objects.update(**{column: "other"})


def test_too_many_are_refused(fleet, operator):
    with pytest.raises(TooLarge):
        record_coupons(fleet=fleet, entries=[CouponEntry("A")] * (MOST_COUPONS + 1), actor=operator)


def test_a_unit_slip_is_queried_and_stored_once_confirmed(fleet, operator):
    add_paper_coupons(fleet, operator)
    with pytest.raises(Conflict) as queried:
        add_coupon(fleet, operator, "T7", 14_000)
    assert queried.value.code == "unit_slip"
    assert add_coupon(fleet, operator, "T7", 14_000, confirm_units=True).status == "tested"
    assert add_coupon(fleet, operator, "WEAK", 1.5).status == "tested"


def test_only_quality_excludes_and_it_can_be_reversed(fleet, operator, quality):
    coupon = add_coupon(fleet, operator, "T1", 14)
    with pytest.raises(Forbidden):
        set_exclusion(coupon=coupon, excluded=True, reason="Dropped", actor=operator)
    with pytest.raises(Invalid):
        set_exclusion(coupon=coupon, excluded=True, reason=" ", actor=quality)
    set_exclusion(coupon=coupon, excluded=True, reason="Dropped", actor=quality)
    with pytest.raises(Conflict):
        set_exclusion(coupon=coupon, excluded=True, reason="Again", actor=quality)
    assert add_coupon(fleet, operator, "T1", 13, reason="Misread").status == "excluded"
    set_exclusion(coupon=coupon, excluded=False, reason="It was another", actor=quality)
    assert (coupon.status, coupon.strength_mpa) == ("tested", 13)
    verify_rows()
