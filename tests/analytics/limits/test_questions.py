import statistics

import pytest

from tests.coupons import PAPER, add_coupon, add_paper_coupons, make_mix
from tests.pages import text

TENSILE = PAPER["tensile", "butt"]
MEAN, SD = statistics.mean(TENSILE), statistics.stdev(TENSILE)


@pytest.fixture
def ask(api, fleet, engineer):
    add_paper_coupons(fleet, engineer)
    client = api(engineer)
    return lambda question, **query: client.get(f"fleets/SECTOR/limits/{question}/", **query).json()


def test_any_method_is_offered_at_any_pad_count_and_content(ask):
    limits = ask("what-if", method=["hu2024", "basis_normal"], pads=27, content=0.99)["populations"][0]["limits"]
    # 5.062 is the handbook's A-basis factor for six values.
    assert [limit["limit_mpa"] for limit in limits] == pytest.approx([11.671, MEAN - 5.062 * SD], abs=1e-3)


@pytest.mark.parametrize(
    ("question", "field", "value"),
    [
        ("what-if", "confidence", "95"),
        ("what-if", "content", "nan"),
        ("what-if", "method", "mine"),
        ("what-if", "pads", "0"),
        ("what-if", "pad", "27"),
        ("plan", "target_mpa", "0"),
        ("plan", "target_mpa", ["1", "2"]),
        ("lot-acceptance", "lot", "NONE"),
    ],
)
def test_a_bad_question_names_its_field(ask, question, field, value):
    problem = ask(question, **{field: value})
    assert (problem["status"], problem["errors"][0]["field"]) == (400, field)


def test_the_planner_tells_a_target_that_is_met_from_one_in_reach_and_one_out_of_it(ask):
    more = [ask("plan", load="tensile", target_mpa=target)["populations"][0]["more"] for target in (6, 8, 15)]
    assert more[0] == 0 < more[1]
    assert more[2] is None


def test_a_lot_is_held_against_earlier_lots_or_else_the_coupons_with_no_mix(ask, fleet, engineer, operator, signed_in):
    for lot, strength in (("WEAK", 12.5), ("LATER", 14.0)):
        make_mix(engineer, operator, f"M-{lot}", lot)
        for number in range(5):
            add_coupon(fleet, operator, f"{lot}{number}", strength + number / 10, mix=f"M-{lot}")
    [verdict] = ask("lot-acceptance", lot="weak")["populations"]
    assert (verdict["accepted"], verdict["n"], verdict["earlier_n"]) == (False, 5, 6)
    # Vangel's factors for five values at α = 0.01.
    least = [verdict["least_minimum_mpa"], verdict["least_mean_mpa"]]
    assert least == pytest.approx([MEAN - 3.0715 * SD, MEAN - 1.1425 * SD], abs=1e-3)
    assert ask("lot-acceptance", lot="LATER")["populations"][0]["standard_lots"] == ["WEAK"]
    assert "The lot fails" in text(signed_in(engineer).get("/fleets/SECTOR/limits/lot-acceptance/?lot=WEAK"))


def test_a_first_lot_cannot_be_judged(api, fleet, engineer, operator):
    make_mix(engineer, operator, "M-1")
    add_paper_coupons(fleet, operator, mix="M-1")
    verdicts = api(engineer).get("fleets/SECTOR/limits/lot-acceptance/", lot="ADH-1").json()["populations"]
    assert [verdict["accepted"] for verdict in verdicts] == [None, None]
