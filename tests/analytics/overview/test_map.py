import re
from html import unescape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.overview.colourings import MOST_BANDS, band_edges
from process.quality.models import Nonconformance
from tests.factories import make_fleet
from tests.pages import rows, text


def hexagons(page):
    """By title, each segment's mark."""
    found = re.findall(r'<a href="/segments/[^>]+><title>([^<]+)</title><use [^>]+>(?:<text[^>]*>([^<]+))?', page.text)
    return {unescape(title): mark for title, mark in found}


def test_the_map_shows_progress_and_holds_by_mark_and_by_word(shop, signed_in, api):
    for serial, position in [("S-2", "A1"), ("S-3", "A82"), ("S-4", "A2"), ("S-5", "Z9")]:
        shop.start(serial, position=position)
    shop.run("S-2", before="clean")
    shop.run("S-3")
    for serial in ("S-2", "S-4"):
        api(shop.quality).post("nonconformances/", {"segment": serial, "description": "Scratch"})
    shop.dispose(Nonconformance.objects.get(segment__serial="S-2").pk, "use_as_is")
    client = signed_in(shop.engineer)
    assert hexagons(client.get("/fleets/SECTOR/map/")) == {
        "A1 · S-2 · At Clean": "3",
        "A2 · S-4 · On hold": "!",
        "A82 · S-3 · Finished, not ready": "…",
        "Spare · S-1 · At Mask": "1",
        "Z9 · S-5 · At Mask": "1",
    }
    holds = hexagons(client.get("/fleets/SECTOR/map/?by=holds"))
    assert holds["A1 · S-2 · Held before, nonconformances: 0 open, 1 closed"] == "▲"
    assert holds["A2 · S-4 · On hold, nonconformances: 1 open, 0 closed"] == "!"
    mirror = api(shop.engineer).get("fleets/SECTOR/map/").json()
    assert (mirror["layout"], len(mirror["places"])) == ("tmt", 82)
    assert [[each["serial"] for each in mirror[part]] for part in ("spares", "unmapped")] == [["S-1"], ["S-5"]]


def test_a_measurement_counts_corrected_values_and_each_pads_latest_try(shop, signed_in, api):
    shop.start("S-2", position="A1")
    shop.start("S-3", position="A2")
    shop.record("S-1", "mask", at_pads={"A01": {"mask_hole_diameter_mm": 30}})
    shop.record("S-2", "mask", at_pads={"A01": {"mask_hole_diameter_mm": 30}, "A02": {"mask_hole_diameter_mm": 90}})
    shop.correct("S-2", "mask", at_pads={"A02": {"mask_hole_diameter_mm": 39}})
    shop.record("S-2", "mask", at_pads={"A01": {"mask_hole_diameter_mm": 38}})
    mirror = api(shop.engineer).get("fleets/SECTOR/map/", field="mask_hole_diameter_mm").json()
    mean = pytest.approx((25 * 36 + 38 + 39) / 27)
    assert mirror["places"][0]["segment"]["values"] == {"count": 27, "mean": mean, "min": 36, "max": 39, "outside": 0}
    page = signed_in(shop.engineer).get("/fleets/SECTOR/map/?field=mask_hole_diameter_mm&statistic=max")
    assert hexagons(page) == {
        "A1 · S-2 · 39 mm": "1",
        "A2 · S-3 · Not measured": "–",
        "Spare · S-1 · 36 mm, with 1 of 27 outside the window": "!",
    }


def test_a_value_on_an_edge_is_in_the_band_above_it(shop, signed_in):
    for number, diameter in enumerate([36, 36.99, 37, 44]):
        shop.start(f"V-{number}")
        shop.record(f"V-{number}", "mask", only=["A01"], at_pads={"A01": {"mask_hole_diameter_mm": diameter}})
    page = signed_in(shop.engineer).get("/fleets/SECTOR/map/?field=mask_hole_diameter_mm")
    assert list(hexagons(page).values()) == ["–", "1", "1", "2", "8"]
    assert rows(page, ".legend")[1] == ["2 37 to 38", "1"]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e12, 1e12), min_size=1))
def test_bands_are_few_and_cover_every_value(numbers):
    edges = band_edges(numbers)
    slack = (edges[-1] - edges[0]) * 1e-3
    assert 2 <= len(edges) <= MOST_BANDS + 1
    assert edges == sorted(edges)
    assert edges[0] - slack <= min(numbers) <= max(numbers) <= edges[-1] + slack


@pytest.mark.slow
def test_every_numeric_field_colours_a_map(shop, signed_in):
    shop.run("S-1")
    client = signed_in(shop.operator)
    keys = re.findall(r'<option value="(\w+_\w+)"', client.get("/fleets/SECTOR/map/").text)
    assert {"rinse_ph", "wedge_pct", "bond_wait_hours", "depth_um"} <= set(keys)
    assert all(len(hexagons(client.get(f"/fleets/SECTOR/map/?field={key}"))) == 1 for key in keys)


def test_a_fleet_with_no_layout_and_no_positions_still_has_a_map(shop, signed_in):
    make_fleet(shop.engineer, "ODD", installed_segments=1_000_000)
    client = signed_in(shop.engineer)
    assert "no segment yet" in text(client.get("/fleets/ODD/map/"), "main .notice.info")
    shop.start('<i>"7/8" é?', fleet="ODD")
    page = client.get("/fleets/ODD/map/")
    assert list(hexagons(page)) == ['Spare · <i>"7/8" é? · At Mask']
    assert "<i>" not in page.text
    assert client.get(re.search(r'<a href="(/segments/%[^"]+)"', page.text)[1]).status_code == 200


@pytest.mark.parametrize("query", ["field=pad_serial", "by=age", "statistic=mode"])
def test_an_unknown_colouring_is_refused(fleet, signed_in, api, engineer, query):
    assert signed_in(engineer).get(f"/fleets/SECTOR/map/?{query}").status_code == 400
    assert api(engineer).get(f"fleets/SECTOR/map/?{query}").json()["errors"][0]["field"] == query.split("=")[0]


def test_a_limited_token_finds_no_other_fleets_map_or_pace(fleet, api, engineer):
    limited = api(engineer, fleets=[make_fleet(engineer, "OTHER").code])
    for route in ("map", "pace"):
        assert [limited.get(f"fleets/{code}/{route}/").status_code for code in ("OTHER", "SECTOR")] == [200, 404]
