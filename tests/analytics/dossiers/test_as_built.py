import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.dossiers import dossier
from analytics.dossiers.documents import AsBuiltDocument
from analytics.limits import snapshots
from process.ledger.jobs import run_now
from process.quality.services import raise_nonconformance
from process.supplies.models import Lot
from process.web.replies import document_reply
from tests.coupons import add_coupon
from tests.dossiers import body, csv_rows
from tests.pages import text

# Hu et al. 2024 give 6.67 MPa for the 2,214 pads of one sector.
PAPER_LIMIT = pytest.approx(6.668, abs=5e-4)


def test_as_built_has_the_values_that_count_and_the_limits_at_the_release(released, api, integrator):
    add_coupon(released.fleet, released.operator, "LATER", 9.0)
    run_now(snapshots.JOB)
    found = api(integrator).get("segments/s-1/as-built/").json()
    pads = {pad["pad"]: pad for pad in found["pads"]}

    assert (found["status"], found["simulated"], len(pads)) == ("released", False, 27)
    assert (pads["A01"]["x_mm"], pads["A01"]["y_mm"]) == (0, 130)
    assert pads["A03"]["values"]["dx_mm"] == -0.077
    assert (pads["A07"]["attempt"], pads["A07"]["mixes"], pads["A07"]["values"]["bondline_mm"]) == (2, ["M-2"], 0.262)
    assert (pads["A08"]["attempt"], pads["A08"]["mixes"], pads["A08"]["values"]["bondline_mm"]) == (1, ["M-1"], 0.28)
    assert pads["A08"]["notes"]["effective_depth_um"] == "estimate"
    assert [lot["code"] for lot in found["lots"]] == pads["A07"]["lots"] == ["AD-1", "HF-1", "PR-1"]
    assert [(each["pads"], each["decision"]) for each in found["nonconformances"]] == [(["A07"], "rework")]
    assert found["release"]["waivers"] == {"witness": "W-2 is still curing"}
    assert found["release"]["limits"]["loads"][0]["limit_mpa"] == PAPER_LIMIT
    assert api(integrator).get("fleets/SECTOR/limits/").json()["loads"][0]["limit_mpa"] != PAPER_LIMIT
    assert_described(found, document_reply(AsBuiltDocument)())


def assert_described(value, field):
    if value is None:
        assert field.allow_null, field
    elif hasattr(field, "fields"):
        assert value.keys() == field.fields.keys()
        for name, member in value.items():
            assert_described(member, field.fields[name])
    elif isinstance(value, list):
        for item in value:
            assert_described(item, field.child)


def test_rework_ends_the_release_and_takes_the_pads_old_values_away(released, api, integrator):
    raised = raise_nonconformance(segment="S-1", description="Chipped", pads=["A02"], actor=released.quality)
    released.dispose(raised.pk, "rework", step="clean")
    found = api(integrator).get("segments/S-1/as-built/").json()
    assert (found["status"], found["release"], len(found["earlier_releases"])) == ("in_progress", None, 1)
    assert found["pads"][1]["mixes"] == []
    assert {"cycles", "bondline_mm"} & found["pads"][1]["values"].keys() == {"cycles"}


def test_the_csv_has_a_row_for_each_pad_with_the_conditions_of_its_own_bonding(released, api, integrator):
    released.start("S-2", position="B4")
    response = api(integrator).get("fleets/SECTOR/as-built.csv")
    rows = {(row["serial"], row["pad"]): row for row in csv_rows(response)}
    reworked, other, unstarted = rows["S-1", "A07"], rows["S-1", "A03"], rows["S-2", "A01"]

    assert (len(rows), response["Segment-Count"]) == (54, "2")
    assert (reworked["room_temperature_c"], other["room_temperature_c"]) == ("19.5", "22.0")
    assert (reworked["bondline_mm"], other["dx_mm"], other["waived"]) == ("0.262", "-0.077", "witness")
    assert (reworked["nonconformances"][:3], reworked["open_nonconformances"], other["nonconformances"]) == (
        "NC-",
        "",
        "",
    )
    assert float(other["tensile_limit_mpa"]) == PAPER_LIMIT
    assert (unstarted["position"], unstarted["bondline_mm"], unstarted["released_at"]) == ("B4", "", "")


def test_text_that_a_spreadsheet_would_run_stays_text(shop, api, integrator):
    shop.start("=1+1")
    shop.run("=1+1", before="bond")
    shop.record("=1+1", "bond", at_pads={"A01": {"pad_serial": "@SUM(A1)"}})
    row = csv_rows(api(integrator).get("fleets/SECTOR/as-built.csv"))[27]
    assert (row["serial"], row["pad_serial"]) == ("'=1+1", "'@SUM(A1)")


def test_json_lines_are_read_as_they_are_sent_and_keep_to_the_count_announced(shop, api, integrator, monkeypatch):
    monkeypatch.setattr(dossier, "SEGMENTS_AT_ONCE", 2)
    for number in range(2, 6):
        shop.start(f"S-{number}")
    client = api(integrator)
    response = client.get("fleets/SECTOR/as-built.jsonl")
    lines = iter(response.streaming_content)
    first = json.loads(next(lines))
    assert first == client.get("segments/S-1/as-built/").json()
    shop.start("S-6")
    shop.record("S-5", "mask")
    rest = [json.loads(line) for line in lines]
    assert [line["serial"] for line in rest] == ["S-2", "S-3", "S-4", "S-5"]
    assert (response["Segment-Count"], len(rest[-1]["work"])) == ("5", 1)


@pytest.mark.slow
def test_an_export_makes_no_query_for_each_segment(released, api, integrator):
    client, counts = api(integrator), []
    for serial in ("S-2", "S-3"):
        released.start(serial)
        released.run(serial)
        released.release(serial)
        with CaptureQueriesContext(connection) as queries:
            body(client.get("fleets/SECTOR/as-built.csv"))
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def test_an_empty_fleet_exports_a_header_and_its_tab_says_what_to_do(fleet, api, integrator, signed_in):
    assert body(api(integrator).get("fleets/SECTOR/as-built.csv")).startswith(b"\xef\xbb\xbfserial,fleet,position,")
    assert body(api(integrator).get("fleets/SECTOR/as-built.jsonl")) == b""
    page = signed_in(integrator).get("/fleets/SECTOR/data/")
    assert "no segment yet" in text(page)
    assert "/api/v1/fleets/SECTOR/as-built.csv" in text(page)


def test_a_simulated_lot_marks_a_real_fleets_segment(shop, api, integrator):
    Lot.objects.filter(code="HF-1").update(simulated=True)
    shop.record("S-1", "mask")
    shop.record("S-1", "etch")
    assert api(integrator).get("segments/S-1/as-built/").json()["simulated"] is True
