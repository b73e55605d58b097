import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.calculators.calculator import entry_text
from analytics.calculators.views import CALCULATORS
from process.rules.errors import Invalid

EXAMPLES = {calculator.slug: calculator.opening({}) for calculator in CALCULATORS}
SERVICE = {"area_mm2": 10_000, "failure_probability": 0.001, "years": 1}


@pytest.fixture
def ask(api, integrator):
    client = api(integrator)
    return lambda slug, **changes: client.get(f"calculators/{slug}/", **EXAMPLES[slug] | changes)


def test_athermal_gives_fans_values_and_the_stress_as_built(ask):
    answer = ask("athermal", bondline_mm=3.175097).json()
    assert (answer["recommended"], round(answer["thickness_mm"]["aspect_ratio"], 3)) == ("simplified", 1.22)
    assert answer["radial_stress_mpa"]["bayar"] == pytest.approx(0, abs=1e-6)
    assert answer["radial_stress_mpa"]["simplified"] < 0
    assert len(answer["thickness_against_poisson"]) == len(answer["stress_against_thickness"]) == 7


def test_no_athermal_thickness_is_an_answer_with_a_reason(ask):
    answer = ask("athermal", insert="true", modulus_mpa="").json()
    assert (answer["recommended_mm"], answer["stress_against_thickness"]) == (None, [])
    assert answer["reason"].startswith("No athermal thickness exists")


def test_low_stress_gives_cuis_thickness_and_judges_the_width_by_the_load(ask):
    answer = ask("low-stress").json()
    assert (round(answer["thickness_mm"], 3), answer["epoxy_thickness_mm"]) == (0.027, 0.03)
    assert (round(answer["length"]["length_mm"], 2), answer["carries_load"]) == (9.79, True)
    assert ask("low-stress", force_n=11_000).json()["carries_load"] is False
    assert ask("low-stress", force_n="", shear_strength_mpa="", safety_factor="").json()["length"] is None


def test_glass_gives_strength_its_inverse_and_the_notes_flaw_depth(ask):
    assert ask("glass").json()["design_strength_mpa"] == pytest.approx(21.766, abs=5e-4)
    assert ask("glass", stress_mpa=21.766).json()["failure_probability_at_stress"] == pytest.approx(0.001, rel=1e-3)
    assert ask("glass", stress_mpa=64).json()["critical_flaw_depth_at_stress_um"] == pytest.approx(49.4, abs=0.05)


def test_own_glass_may_estimate_its_corrosion_constant_and_says_so(api, integrator):
    own = {"strength_mpa": 50.3, "weibull_modulus": 13.3, "cte": 7.1}
    answer = api(integrator).get("calculators/glass/", **own, **SERVICE).json()
    assert answer["design_strength_mpa"] == pytest.approx(8.522, abs=0.02)
    assert "estimated" in answer["warnings"][0]
    assert answer["critical_flaw_depth_um"] is None


def test_etch_primer_and_wedge_are_the_papers(ask):
    answer = ask("etch-primer").json()
    assert [(each["cycles"], each["extrapolated"]) for each in answer["etch"]] == [
        (3, False),
        (4, False),
        (7, True),
        (8, True),
    ]
    assert answer["primer_thickness_um"] == pytest.approx(1.737, abs=5e-4)
    assert (answer["wedge_um"], answer["wedge_pct"]) == pytest.approx((26.2, 9.35), abs=0.05)


def test_a_token_limited_to_fleets_may_calculate_and_read_the_tables(api, integrator, fleet):
    limited = api(integrator, fleets=[fleet.code])
    answer = limited.get("calculators/design-stress/", **EXAMPLES["design-stress"]).json()
    assert answer["stress_mpa"] == pytest.approx(0.115, abs=5e-4)
    tables = limited.get("calculators/glass-tables/").json()
    assert (len(tables["glasses"]), len(tables["grains"])) == (33, 10)


@pytest.mark.parametrize(
    ("slug", "field", "value", "advice"),
    [
        ("athermal", "poisson", 0.5, "from 0 to below 0.5"),
        ("athermal", "radius_mm", -1, "from 0.001 to 100,000 mm"),
        ("athermal", "radius_mm", "", "from 0.001 to 100,000 mm"),
        ("athermal", "width_mm", "nan", "not a number. Give a value from 0.001"),
        ("athermal", "cte_cell", "2.3e-5", "type 23."),
        ("athermal", "insert", "maybe", "true or false"),
        ("athermal", "colour", "red", "Unknown parameter"),
        ("athermal", "poisson", [0.4, 0.3], "twice"),
        ("low-stress", "force_n", "", "required"),
        ("glass", "failure_probability", 0, "to below 1"),
        ("glass", "failure_probability", 1, "to below 1"),
        ("glass", "surface", "sawn", "Choose from SiC 600"),
        ("glass", "cte", 7, "only for your own glass"),
        ("etch-primer", "fringes_after", 2, "from 3 up"),
        ("etch-primer", "largest_grit_um", 8, "from 9 up"),
        ("design-stress", "pads", 2.5, "whole number"),
    ],
)
def test_bad_input_names_its_field_and_range(ask, slug, field, value, advice):
    answer = ask(slug, **{field: value})
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["field"]) == (400, field)
    assert advice in error["message"]


@pytest.mark.parametrize("slug", EXAMPLES)
def test_a_route_never_fills_in_the_example(api, integrator, slug):
    assert api(integrator).get(f"calculators/{slug}/").status_code == 400


@pytest.mark.django_db
@pytest.mark.parametrize("calculator", CALCULATORS, ids=EXAMPLES)
@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.data())
def test_the_ends_of_every_range_give_finite_numbers_or_a_refusal(calculator, data):
    own = {"material": "", "surface": "", "medium": "", "strength_mpa": "50", "weibull_modulus": "9", "cte": ""}
    typed = EXAMPLES[calculator.slug] | own | {"corrosion_constant": "20"}
    for name, entry in calculator.inputs.items():
        if (allowed := entry.allowed) and name != "cte":
            highest = allowed.high - 1e-9 if allowed.excludes_high else allowed.high
            ends = [allowed.low, highest, typed.get(name)]
            typed[name] = entry_text(data.draw(st.sampled_from(ends)))
    try:
        answer = calculator.calculate(typed)
    except Invalid as refusal:
        assert all(fault.field for fault in refusal.faults)
    else:
        shown = repr((answer, calculator.context(answer)))
        assert re.findall(r"\b(?:nan|inf)\b", shown) == []
