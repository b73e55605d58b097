from datetime import date, timedelta

import pytest
from django.utils import timezone

from process.supplies.models import Mix
from process.supplies.services import set_quarantine, suggest_mix_code
from tests.factories import make_lot
from tests.pages import elements, text, texts

MIX = {"code": "M-1", "lot": "ad-1", "base_g": 50, "accelerator_g": 70}


@pytest.fixture(autouse=True)
def lot(engineer):
    return make_lot(engineer)


# 5 : 7 calls for 70 g, and 3 % of that is 2.1 g.
@pytest.mark.parametrize(
    ("accelerator_g", "state"), [(67.89, "off_ratio"), (67.9, "usable"), (72.1, "usable"), (72.11, "off_ratio")]
)
def test_any_true_weighing_is_stored_and_a_bound_is_in_ratio(api, operator, accelerator_g, state):
    answer = api(operator).post("mixes/", MIX | {"accelerator_g": accelerator_g})
    assert (answer.status_code, answer.json()["state"]) == (201, state)


@pytest.mark.parametrize(("minutes", "state"), [(89, "usable"), (91, "expired")])
def test_the_work_life_is_ninety_minutes(api, signed_in, operator, minutes, state):
    api(operator).post("mixes/", MIX | {"mixed_at": timezone.now() - timedelta(minutes=minutes)})
    assert api(operator).get("mixes/m-1/").json()["state"] == state
    page = signed_in(operator).get("/mixes/M-1/")
    if state == "expired":
        assert "Its work life ended" in text(page, ".notice.error")
    else:
        assert "90 minutes after mixing" in text(page)
        assert texts(page, ".notice.error") == []


def test_a_mix_is_no_better_than_its_lot(api, signed_in, operator, engineer, lot):
    make_lot(engineer, "OLD", expires_on=date(2020, 1, 1))
    assert api(operator).post("mixes/", MIX | {"code": "M-0", "lot": "OLD"}).json()["state"] == "expired"
    assert "Its lot expired on 2020-01-01." in text(signed_in(operator).get("/mixes/M-0/"), ".notice.error")
    api(operator).post("mixes/", MIX)
    set_quarantine(lot=lot, quarantined=True, reason="Weak", actor=engineer)
    assert api(operator).get("mixes/M-1/").json()["state"] == "quarantined"


@pytest.mark.parametrize(
    ("field", "value"),
    [("lot", "none"), ("lot", "HF-1"), ("base_g", 0), ("accelerator_g", "70"), ("mixed_at", "2999-01-01T00:00Z")],
)
def test_nonsense_names_its_field(api, operator, engineer, field, value):
    make_lot(engineer, "HF-1", material="etchant")
    answer = api(operator).post("mixes/", MIX | {field: value})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)


def test_the_form_offers_only_usable_adhesive(signed_in, operator, engineer):
    make_lot(engineer, "HF-1", material="etchant")
    make_lot(engineer, "OLD", expires_on=date(2020, 1, 1))
    set_quarantine(lot=make_lot(engineer, "WEAK"), quarantined=True, reason="Weak", actor=engineer)
    page = signed_in(operator).get("/mixes/new")
    assert texts(page, "button[data-lot]") == ["AD-1"]
    assert [box["value"] for box in elements(page, "input[name=lot]")] == ["AD-1"]


def test_the_form_offers_the_twelve_lots_that_expire_first_and_takes_any_other(signed_in, operator, engineer):
    for day in range(14, 0, -1):
        make_lot(engineer, f"JAN-{day}", expires_on=date(2090, 1, day))
    offered = texts(signed_in(operator).get("/mixes/new"), "button[data-lot]")
    assert offered == [f"JAN-{day}" for day in range(1, 13)]
    signed_in(operator).post("/mixes/new", MIX | {"lot": "JAN-14", "submission": "one"})
    assert Mix.objects.get().lot.code == "JAN-14"


def test_a_double_tap_records_once_and_a_second_bench_is_given_a_free_code(signed_in, operator):
    typed = MIX | {"code": (code := suggest_mix_code()), "base_g": "50,5", "submission": "one"}
    assert [signed_in(operator).post("/mixes/new", typed).status_code for _ in range(2)] == [302, 302]
    assert Mix.objects.get().base_g == 50.5
    refused = signed_in(operator).post("/mixes/new", typed | {"submission": "two"})
    assert text(refused, ".errorlist").endswith(f"{code.removesuffix('1')}2 is free.")
    assert [box["value"] for box in elements(refused, "input[name=base_g]")] == ["50,5"]
