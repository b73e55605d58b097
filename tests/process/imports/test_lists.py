import pytest

from process.fleets.models import PadPattern
from tests.pages import elements
from tests.process.imports.sending import places, send

SEGMENTS = "Seriennummer;Position;final grit (µm)\nS-1;A1;9\nS-2;;\n"


@pytest.fixture
def client(api, engineer, fleet):
    return api(engineer)


def test_segments_start_at_their_positions(client, fleet):
    assert send(client, "segments", SEGMENTS, fleet="SECTOR", final_grit_um=12).status_code == 201
    found = [(each.serial, each.position or None, each.final_grit_um) for each in fleet.segments.order_by("serial")]
    assert found == [("S-1", "A1", 9), ("S-2", None, 12)]
    longer = send(client, "segments", SEGMENTS + "S-3;A2;9\n", fleet="SECTOR")
    assert longer.json()["summary"] == "1 segment started, 2 unchanged."


def test_every_bad_segment_row_is_listed_and_none_starts(client, fleet):
    response = send(client, "segments", SEGMENTS + "S-3;A1;9\nS-4;A2;9\n", fleet="SECTOR")
    assert (places(response), fleet.segments.count()) == ([(3, "final_grit_um"), (4, "position")], 0)


def test_the_list_of_patterns_leads_an_engineer_to_the_upload(signed_in, engineer, operator):
    link = "/imports/new?kind=pad_pattern"
    assert [
        bool(elements(signed_in(user).get("/pad-patterns/"), f'main a[href="{link}"]')) for user in (engineer, operator)
    ] == [True, False]


def test_points_become_a_pad_pattern(client):
    table = "Name,X (inch),Y (inch)\nA01,10,0\nA02,-10,0\nL01,0,5\n"
    assert places(send(client, "pad_pattern", table, code="own")) == [(row, "diameter_mm") for row in (2, 3, 4)]
    assert send(client, "pad_pattern", table, code="own", diameter_mm=25).status_code == 201
    pads = PadPattern.objects.get(code="own").pads
    assert (pads["A01"].x_mm, pads["A01"].kind, pads["L01"].kind) == (pytest.approx(254), "axial", "lateral")
