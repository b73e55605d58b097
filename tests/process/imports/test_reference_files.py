"""Real exports, sent to the API with nothing said about how to read them."""

import json
from datetime import UTC, datetime

import pytest

from process.travelers.history import load_history
from tests.process.imports.sending import send
from tests.reference import reference_path

pytestmark = pytest.mark.slow

BUTT = {"fleet": "SECTOR", "load": "tensile", "geometry": "butt", "area_mm2": 500}


def samples(kind):
    """Each file's name and content, and its right values."""
    manifest = json.loads(reference_path("instruments", "manifest.json").read_text(encoding="utf-8"))
    found = [each for each in manifest if each["kind"] == kind]
    assert found
    return [
        ({each["file"]: reference_path("instruments", each["file"]).read_bytes()}, each["expect"]) for each in found
    ]


@pytest.fixture
def client(api, shop):
    return api(shop.operator)


def test_curves_of_five_machines_go_in_together(client):
    files = {name: data for file, _ in samples("curve") for name, data in file.items()}
    response = send(client, "curves", files, confirm_units="true", **BUTT)
    assert response.status_code == 201
    peaks = [expected["peak_load_n"] for _, expected in samples("curve")]
    assert [row["peak_load_n"] for row in response.json()["rows"]] == pytest.approx(peaks, rel=1e-4)


def test_a_workbook_gives_its_one_coupon(client, fleet):
    ((file, expected),) = samples("coupons")
    assert send(client, "coupons", file, **BUTT).status_code == 201
    assert fleet.coupons.get().peak_load_n == pytest.approx(expected["first_peak_load_n"])


def test_tracker_points_make_a_pattern_but_name_no_pad_of_another(client, api, shop):
    ((file, expected),) = samples("points")
    assert send(client, "points", file, segment="S-1").json()["code"] == "no_pads_named"
    response = send(api(shop.engineer), "pad_pattern", file, diameter_mm=25)
    assert response.status_code == 201, response.text
    rows = response.json()["rows"]
    assert (len(rows), rows[0]["y_mm"]) == (expected["count"], pytest.approx(expected["first"]["y_mm"]))


def test_a_profile_gives_a_depth_within_its_heights(client, shop):
    ((file, expected),) = samples("profile")
    shop.run("S-1", before="etch")
    fields = {"pads": "A01", "lots": "HF-1", "instruments": "PRO-1", "value.cycles": 1}
    response = send(client, "profile", file, segment="S-1", **fields)
    assert response.status_code == 201, response.text
    assert 0 < load_history("S-1").records[-1].value("A01", "depth_um") <= expected["max_um"] - expected["min_um"]


def test_each_log_is_recorded_with_its_peak(client, shop):
    for number, (file, expected) in enumerate(samples("climate")):
        shop.clock = datetime(int(expected["first_at"][:4]), 1, 1, tzinfo=UTC)
        serial = shop.run(shop.start(f"C-{number}"), before="cure").segment.serial
        assert send(client, "climate", file, segment=serial).status_code == 201
        peak = load_history(serial).records[-1].value("", "max_temperature_c")
        assert peak == pytest.approx(expected["max_c"], abs=0.001)
