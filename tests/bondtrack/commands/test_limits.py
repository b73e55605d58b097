import json
import os
import subprocess
import sys
from itertools import cycle

import pytest

from bondtrack.cli import main
from tests.validation.comparisons import SHEAR, TENSILE
from tests.validation.mix_examples import example_coupons

HEADER = "serial,load,geometry,strength_mpa\n"
PAPER = HEADER + "".join(
    f"{load[0]}{place},{load},{geometry},{value}\n"
    for load, geometry, values in (("tensile", "butt", TENSILE), ("shear", "double-lap", SHEAR))
    for place, value in enumerate(values)
)


@pytest.fixture
def limits(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "coupons.csv").write_text(text, encoding="utf-8")
        code = main(["limits", str(tmp_path / "coupons.csv"), *map(str, options)])
        out, error = capsys.readouterr()
        if code:
            assert not out
            return error
        return json.loads(out) if "--json" in options else out

    return run


def test_pads_and_methods_may_be_repeated(limits):
    options = ["--pads", 2214, "--pads", 13284, "--method", "hu2024", "--method", "basis_normal", "--json"]
    tensile, shear = limits(PAPER, *options)["populations"]
    assert (tensile["load"], tensile["geometry"], tensile["n"]) == ("tensile", "butt", 6)
    assert [(limit["method"], limit["pads"], limit["limit_mpa"]) for limit in shear["limits"]] == [
        ("hu2024", 2214, pytest.approx(4.220, abs=5e-4)),
        ("hu2024", 13284, None),
        ("basis_normal", None, pytest.approx(11.717 - 3.006 * 0.475, abs=2e-3)),
    ]
    assert shear["limits"][1]["reason"]


def test_the_table_leads_with_the_answer(limits):
    out = limits(PAPER, "--pads", 2214, "--tensile-stress-mpa", 0.5)
    assert "6.606 MPa" in out.splitlines()[0]
    assert "+230 %, which is enough" in out.splitlines()[0]
    assert "6.668" in out
    assert "Caution: Only 6 failures" in out


def test_without_pads_it_gives_basis_values_and_no_verdict(limits):
    report = limits(PAPER, "--content", 0.99, "--json")
    assert report["populations"][0]["limits"][0]["limit_mpa"] == pytest.approx(14.033 - 5.062 * 0.7448, abs=2e-3)
    assert report["loads"] == []


def test_flags_fill_the_columns_that_a_file_lacks(limits):
    text = "Specimen,Peak load (kN)\n" + "".join(f"T{place},{value / 2}\n" for place, value in enumerate(TENSILE))
    report = limits(text, "--load", "tensile", "--geometry", "butt", "--area-mm2", 500, "--pads", 2214, "--json")
    assert report["loads"][0]["limit_mpa"] == pytest.approx(6.606, abs=5e-4)


def test_a_target_gives_a_plan_for_each_population(limits):
    plans = limits(PAPER, "--pads", 2214, "--target-mpa", 6, "--json")["plans"]
    assert [(plan["load"], plan["more"] > 0) for plan in plans] == [("tensile", False), ("shear", True)]


def test_a_new_lot_is_judged_against_its_own_population(limits, tmp_path):
    (tmp_path / "lot.csv").write_text(HEADER + "a,tensile,butt,11\nb,tensile,butt,12\nc,shear,single-lap,9\n")
    verdicts = limits(PAPER, "--new-lot", tmp_path / "lot.csv", "--json")["acceptance"]
    assert [(verdict["geometry"], verdict["accepted"]) for verdict in verdicts] == [
        ("butt", False),
        ("single-lap", None),
    ]


@pytest.mark.parametrize("unit", [1e-4, 1e3])
def test_strengths_near_a_thousandth_or_ten_thousand_give_the_same_limit_to_scale(limits, unit):
    text = HEADER + "".join(f"t{place},tensile,butt,{value * unit:.6g}\n" for place, value in enumerate(TENSILE))
    assert limits(text, "--pads", 2214, "--json")["loads"][0]["limit_mpa"] / unit == pytest.approx(6.606, abs=5e-4)


def test_a_likely_unit_slip_is_queried(limits):
    assert "x: 14200 MPa is about 990 times more" in limits(PAPER + "x,tensile,butt,14200\n", "--pads", 27)


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (PAPER + "x,tensile,butt,nan\n", [], "row 14"),
        (PAPER + "x,tensile,butt,-3\n", [], "row 14"),
        (PAPER + "T0,tensile,butt,13\n", [], "coupons.csv: row 14, serial: T0 is also on row 2"),
        ("serial,strength_mpa\na,13\nb,14\n", [], "coupons.csv: row 2: No load or geometry"),
        ("serial,load,geometry,peak_load_n\na,shear,butt,7000\n", [], "--area-mm2"),
        ("serial,load,geometry,strength_mpa,peak_load_n\na,shear,butt,13,7000\n", ["--area-mm2", 500], "over 1 %"),
        (HEADER, [], "coupons.csv"),
        (PAPER, ["--method", "fleet_normal"], "Give --pads"),
        (PAPER, ["--pads", 0], "pads"),
        (PAPER, ["--confidence", 95], "such as 0.95"),
        (PAPER, ["--pads", 27, "--target-mpa", -1], "--target-mpa"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(limits, text, options, said):
    assert said in limits(text, *options)


@pytest.mark.slow
def test_it_needs_neither_django_nor_a_data_folder(tmp_path):
    (tmp_path / "coupons.csv").write_text(PAPER)
    script = "import sys; from bondtrack.cli import main; sys.exit(main(sys.argv[1:]) or 'django' in sys.modules)"
    subprocess.run(
        [sys.executable, "-c", script, "limits", tmp_path / "coupons.csv", "--pads", "27"],
        env={**os.environ, "BONDTRACK_DATA_DIR": str(tmp_path / "data")},
        check=True,
        capture_output=True,
    )
    assert not (tmp_path / "data").exists()


def test_a_limit_above_every_tested_stress_is_printed_with_its_caution(limits):
    rows = [f"F{place},tensile,butt,{value}," for place, value in enumerate((13, 14, 14.5))]
    rows += [f"R{place},tensile,butt,15,run_out" for place in range(200)]
    text = "serial,load,geometry,strength_mpa,failure_mode\n" + "\n".join(rows)
    assert "Caution: No coupon was loaded past 15.000 MPa" in limits(text, "--method", "basis_weibull")


MIXED = "serial,load,geometry,strength_mpa,mix,area_mm2,purpose\n" + "".join(
    f"{coupon.serial},tensile,butt,{coupon.strength_mpa},{coupon.mix},100,{purpose}\n"
    for coupon, purpose in zip(example_coupons(), cycle(["witness", "qualification", ""]))
)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], 9.284),
        (["--pad-area-mm2", 400], 8.823),
        (["--pad-area-mm2", 50], 9.284),
    ],
)
def test_fleet_mixes_allows_for_the_pads_area(limits, options, expected):
    report = limits(MIXED, "--pads", 2214, "--method", "fleet_mixes", "--json", *options)
    assert report["loads"][0]["limit_mpa"] == pytest.approx(expected, abs=0.04)


def test_four_times_the_pads_in_each_mix_are_as_weak_as_pads_of_four_times_the_area(limits):
    report = limits(MIXED, "--pads", 4 * 2214, "--pads-per-mix", 4 * 27, "--method", "fleet_mixes", "--json")
    assert report["loads"][0]["limit_mpa"] == pytest.approx(8.823, abs=0.04)
    assert "--pads-per-mix" in limits(MIXED, "--pads", 27, "--pads-per-mix", 0)


def test_a_pads_area_without_the_coupons_is_said_to_change_nothing(limits):
    assert "--pad-area-mm2 changes nothing" in limits(PAPER, "--pads", 27, "--pad-area-mm2", 400)


def test_only_witness_and_qualification_coupons_count(limits):
    others = "t1,tensile,butt,2,,,trial\nt2,tensile,butt,3,,,Trial\na,,,4,A,,aged\nl,tensile,butt,5,,,lot_acceptance\n"
    report = limits(MIXED + others, "--pads", 2214, "--json")
    assert report["populations"] == limits(MIXED, "--pads", 2214, "--json")["populations"]
    assert [note.partition(":")[0] for note in report["notes"][-3:]] == [
        "Left out 1 coupon with the purpose lot_acceptance",
        "Left out 2 coupons with the purpose trial",
        "Left out 1 coupon with the purpose aged",
    ]
    assert "No coupon counts. Left out 1 coupon" in limits(MIXED.partition("\n")[0] + "\n" + others)


def test_a_new_lots_file_counts_its_coupons_for_lot_acceptance(limits, tmp_path):
    rows = ["a,tensile,butt,14,lot_acceptance", "b,tensile,butt,14.2,lot_acceptance", "c,tensile,butt,2,trial"]
    (tmp_path / "lot.csv").write_text("serial,load,geometry,strength_mpa,purpose\n" + "\n".join(rows))
    (verdict,) = limits(MIXED, "--new-lot", tmp_path / "lot.csv", "--json")["acceptance"]
    assert (verdict["accepted"], verdict["n"], verdict["mixes_differ"]) == (True, 2, True)


def test_a_withheld_limit_shows_as_such(limits):
    rows = [f"c{place},tensile,butt,{13 + place % 21 / 10}\n" for place in range(599)]
    options = [HEADER + "".join(rows) + "weak,tensile,butt,0.5\n", "--pads", 2214, "--target-mpa", 5]
    report = limits(*options, "--json")
    load = report["loads"][0]
    assert (load["limit_mpa"], report["plans"][0]["coupons"]) == (None, None)
    (marked,) = (limit for limit in report["populations"][0]["limits"] if "withheld" in (limit["note"] or ""))
    assert (marked["method"], marked["limit_mpa"]) == (load["method"], load["withheld_mpa"])
    assert "is withheld: weak broke at 0.5 MPa" in limits(*options).splitlines()[0]
