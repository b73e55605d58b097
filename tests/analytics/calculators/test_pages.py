from urllib.parse import parse_qs, urlsplit

import pytest

from analytics.limits.criteria import criteria_of
from analytics.methods.design import glass_surfaces
from tests.pages import elements, rows, text, texts


@pytest.fixture
def page(signed_in, operator):
    client = signed_in(operator)

    def get(slug, target=None, **query):
        return client.get(f"/calculators/{slug}/", query, headers={"HX-Target": target} if target else {})

    return get


def address(response):
    return parse_qs(urlsplit(response["HX-Replace-Url"]).query, keep_blank_values=True)


def results(response):
    """The large figures of an answer."""
    return texts(response, "p.figure")


@pytest.mark.parametrize(
    ("slug", "result", "plots"),
    [
        ("athermal", "1.271 mm", 2),
        ("low-stress", "0.0271 mm", 1),
        ("glass", "21.77 MPa", 2),
        ("etch-primer", "1.737 µm", 1),
        ("design-stress", "0.115 MPa", 0),
    ],
)
def test_each_page_opens_on_its_example_with_its_equation(page, signed_in, engineer, slug, result, plots):
    opened = page(slug)
    assert any(figure.startswith(result) for figure in results(opened))
    assert text(opened, "#answer .notice.info strong") == "Worked example."
    assert elements(opened, ".method .equation")
    assert len(elements(opened, "#answer figure.plot")) == plots
    index = signed_in(engineer).get("/calculators/")
    assert text(index, f"main a[href='/calculators/{slug}/']") == text(opened, "h1")


def test_the_address_of_an_update_gives_the_same_result_afresh(page):
    update = page("athermal", "answer", width_mm="12,03")
    shared = page("athermal", **address(update))
    assert results(update) == results(shared) == ["1.067 mm"]
    assert elements(shared, "#answer .notice.info") == []


def test_bad_entries_are_all_named_and_kept_as_text_and_give_no_result(page):
    response = page("athermal", poisson="0.5", radius_mm="<b>")
    assert response.status_code == 400
    assert "from 0 to below 0.5" in text(response, "#error_poisson")
    assert "from 0.001" in text(response, "#error_radius_mm")
    assert len(elements(response, "#answer .notice.error p")) == 2
    assert elements(response, "#id_radius_mm")[0]["value"] == "<b>"
    assert results(response) == []
    assert elements(response, "b") == []


def test_no_athermal_thickness_shows_why_and_no_number(page):
    response = page("athermal", insert="true")
    assert texts(response, "#answer h2")[0] == "No thickness to recommend"
    assert texts(response, "#answer .card p")[0].startswith("No athermal thickness exists")
    assert results(response) == []


def test_an_equation_without_a_thickness_says_why_unless_the_heading_does(page):
    narrow = {row[0]: row[-1] for row in rows(page("athermal", width_mm="1"))}
    assert narrow["Aspect ratio"].startswith("The equation has no real root")
    assert (narrow["Van Bezooijen"], narrow["Simplified"]) == ("lower bound", "recommended")
    assert [row[-1] for row in rows(page("athermal", insert="true", bondline_mm="1"))] == [""] * 7


def test_a_picked_material_fills_its_values_and_empties_those_it_lacks(page):
    filled = address(page("athermal", "calculator", pick_adhesive="GHJ-01 optical epoxy"))
    assert (filled["cte_adhesive"], filled["poisson"], filled["modulus_mpa"]) == (["236"], [""], [""])


def test_a_picked_grain_fills_both_sizes_and_another_grit_does_not_keep_the_examples(page):
    filled = address(page("etch-primer", "calculator", pick_grain="D64: 58 µm"))
    assert (filled["grit_um"], filled["largest_grit_um"]) == (["58"], ["63"])
    assert address(page("etch-primer", "answer", grit_um=12))["largest_grit_um"] == [""]


def test_choosing_any_material_gives_a_result_for_its_first_surface(page):
    materials = glass_surfaces()
    assert "ZERODUR" in materials
    for material, surfaces in materials.items():
        heading = texts(page("glass", "calculator", material=material), "#answer h2")[0]
        assert heading.startswith(f"Design strength {material}, {surfaces[0]}, in ")


def test_a_link_with_own_values_takes_nothing_from_the_examples_glass(page):
    own = page("glass", strength_mpa=50.3, weibull_modulus=13.3, corrosion_constant=19.5, years=1)
    assert results(own) == ["8.522 MPa"]
    assert page("glass", strength_mpa=50.3).status_code == 400


def test_a_link_without_a_medium_takes_the_worst_and_etched_glass_is_explained(page):
    response = page("glass", material="zerodur", surface="d64 etched")
    headings = texts(response, "#answer h2")
    assert headings == ["Design strength ZERODUR, D 64 etched, in water", "Against area", "Against duration"]
    assert "At 25 MPa" in texts(page("glass"), "#answer h2")
    warnings = texts(response, "#answer .notice.warning")
    assert any("Etched and polished glass is stronger" in warning for warning in warnings)


def test_a_design_stress_is_carried_to_a_fleets_settings_with_its_working(page, fleet, engineer, signed_in):
    buttons = "a[href*='strength-settings']"
    operators_page = page("design-stress")
    assert (results(operators_page), texts(operators_page, buttons)) == (["0.115 MPa"], [])
    client = signed_in(engineer)
    update = client.get("/calculators/design-stress/", {"g_load": 3}, headers={"HX-Target": "answer"})
    assert texts(update, buttons) == ["as tensile", "as shear"]
    link = elements(update, buttons)[1]["href"]
    entries = {field.name: field.value() or "" for field in client.get(link).context["form"]}
    assert criteria_of(fleet).version == 0
    assert client.post(link, entries).status_code == 302
    saved = criteria_of(fleet)
    assert (saved.tensile_stress_mpa, saved.shear_stress_mpa) == (None, pytest.approx(3 * 0.1147, abs=1e-4))
    assert "155 kg at 3 g on 27 pads of 25 mm" in saved.reason
