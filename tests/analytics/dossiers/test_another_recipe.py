"""Nothing is hard-coded: a recipe that shares no step or field with the shipped one works throughout."""

from datetime import timedelta

import pytest
from django.utils import timezone

from process.fleets.models import Pad
from process.fleets.patterns import add_pattern
from process.recipes.drafts import import_draft, publish_draft
from tests.dossiers import body, csv_rows, pdf_text
from tests.factories import make_fleet
from tests.pages import elements, text

RECIPE = """
format = 1
code = "flexures"
name = "Titanium flexures, low-stress cure"

[adhesive]
name = "Shop epoxy"
base_parts = 5
accelerator_parts = 7
ratio_tolerance_pct = 2
work_life_minutes = 120
handling_hours = 6

[[adhesive.cure_schedules]]
name = "Cool, then warm"
stages = [{ min_c = 15, max_c = 25, hours = 10 }, { min_c = 50, hours = 4 }]

[[steps]]
key = "plasma"
name = "Plasma clean"
fields = [
  { key = "power_w", label = "Power", scope = "segment", unit = "W" },
  { key = "status", label = "Chamber status", scope = "segment", type = "text" },
  { key = "angle_deg", label = "Contact angle", scope = "pad", window = { max = 12, otherwise = "repeat" } },
]

[[steps]]
key = "glue"
name = "Glue"
after = ["plasma"]
gates = { mix = true }
fields = [{ key = "dose_mg", label = "Dose", scope = "pad", unit = "mg" }]

[[steps]]
key = "bake"
name = "Bake"
after = ["glue"]
during_hold = true

[[steps.fields]]
key = "elapsed_h"
label = "Elapsed"
scope = "segment"

[[steps.fields]]
key = "coldest_c"
label = "Coldest"
scope = "segment"

[[steps.fields]]
key = "warmest_c"
label = "Warmest"
scope = "segment"

[[steps.fields]]
key = "baked_pct"
label = "Baked"
scope = "segment"
formula = "cure"
inputs = { hours = "elapsed_h", min_temperature_c = "coldest_c", max_temperature_c = "warmest_c" }
window = { min = 100, otherwise = "repeat" }

[[steps]]
key = "proof"
name = "Proof load"
after = ["bake"]

[[steps.fields]]
key = "load_n"
label = "Load"
scope = "pad"
unit = "N"

[[steps.fields]]
key = "travel_um"
label = "Travel"
scope = "pad"
unit = "µm"

[[steps.fields]]
key = "stiffness"
label = "Stiffness"
scope = "pad"
unit = "N/µm"
formula = "ratio"
inputs = { numerator = "load_n", denominator = "travel_um" }
window = { min = 20, otherwise = "nonconformance" }
"""
PADS = [Pad("A01", "axial", 0, 0, 40), Pad("L01", "lateral", 300, 0, 18), Pad("L02", "lateral", -150, 260, 18)]
NAMES = [pad.name for pad in PADS]


@pytest.mark.slow
def test_a_different_recipe_goes_through_the_traveler_pages_charts_exports_and_pdf(shop, signed_in, api):
    draft = import_draft(text=RECIPE, actor=shop.engineer)
    publish_draft(draft=draft, revision=draft.revision, actor=shop.quality)
    add_pattern(code="edge-3", pads=PADS, actor=shop.engineer)
    shop.fleet = make_fleet(shop.engineer, "FLEX", pad_pattern="edge-3", recipe="flexures")
    shop.start("F-1")
    bench, client, began = signed_in(shop.operator), api(shop.engineer), shop.clock

    def send(step, hours, boxes, pads=NAMES):
        page = bench.get(address := f"/segments/F-1/steps/{step}/")
        assert [name for name in boxes if not elements(page, f'main [name="{name}"]')] == []
        when = timezone.localtime(began + timedelta(hours=hours)).strftime("%Y-%m-%dT%H:%M:%S")
        assert bench.post(address, {"pad": pads, "performed_at": when, **boxes}).status_code == 302
        assert bench.get("/segments/F-1/").status_code == bench.get("/queue/").status_code == 200
        return {each["key"]: each["open_pads"] for each in client.get("segments/F-1/traveler/").json()["steps"]}[step]

    chamber = {"power_w:": "150", "status:": "vented"}
    assert send("plasma", 0.1, {**chamber, "same.angle_deg": "8", "angle_deg:L02": "15"}) == ["L02"]
    assert send("plasma", 0.5, {**chamber, "angle_deg:L02": "9"}, ["L02"]) == []
    assert send("glue", 1, {"mix": shop.mix().code, "same.dose_mg": "120"}) == []
    assert send("bake", 12, {"elapsed_h:": "10", "coldest_c:": "18", "warmest_c:": "22"}) == NAMES
    assert send("bake", 16, {"elapsed_h:": "14", "coldest_c:": "55", "warmest_c:": "58"}) == []
    travel = {"travel_um:A01": "20", "travel_um:L01": "25", "travel_um:L02": "40"}
    assert send("proof", 17, {"same.load_n": "900", **travel}) == []
    shop.release("F-1")

    assert all(words in text(bench.get("/segments/F-1/pads/L02/")) for words in ("lateral", "Stiffness", "22.5"))
    charts = text(bench.get("/fleets/FLEX/charts/"))
    assert ("Contact angle" in charts, "Bond line" in charts) == (True, False)
    assert bench.get("/fleets/FLEX/charts/stiffness/").status_code == 200
    [point] = client.get("fleets/FLEX/charts/stiffness/").json()["points"]
    assert (point["segment"], point["value"]) == ("F-1", pytest.approx((45 + 36 + 22.5) / 3))

    row = csv_rows(client.get("fleets/FLEX/as-built.csv"))[2]
    expected = {
        "kind": "lateral",
        "angle_deg": "9.0",
        "stiffness": "22.5",
        "status": "released",
        "values.status": "vented",
    }
    assert {name: row[name] for name in expected} == expected
    assert "bondline_mm" not in row

    pdf = pdf_text(body(bench.get("/segments/F-1/pdf/")))
    printed = [
        *("flexures v1: Titanium flexures", "L02 lateral -150 260 18", "Step 4. Proof load: done", "L02 15 repeat"),
        *("Baked 71.4286 repeat", "Baked 100 at least 100 Cool, then warm", "Stiffness, N/µm", "L02 900 40 22.5"),
    ]
    assert [words for words in printed if words not in pdf] == []
    assert "Bond line" not in pdf
