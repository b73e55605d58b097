import pytest

from tests.process.imports.sending import places, send

ROWS = "n;0;1,5\nsw;-1,299;-0,75\nse;1,299;-0,75\nmid;0;0\n"


@pytest.mark.parametrize("header", ["Position", "Name"])
def test_a_table_of_centres_becomes_the_fleets_map(shop, api, header):
    shop.start("S-2", position="SW")
    shop.start("S-3", position="A1")
    client = api(shop.engineer)
    answer = send(client, "layout", f"{header};X (m);Y (m)\n{ROWS}", fleet="SECTOR")
    assert answer.status_code == 201
    assert "The layout lacks A1. Segments there are drawn beside the map." in answer.json()["warnings"]
    mirror = client.get("fleets/SECTOR/map/").json()
    place = mirror["places"][1]
    assert (mirror["layout"], place["segment"]["serial"], mirror["unmapped"][0]["serial"]) == ("imported", "S-2", "S-3")
    assert (place["x"], place["y"]) == pytest.approx((-0.866, -0.5), abs=1e-3)


@pytest.mark.parametrize(("row", "field"), [("x1;0;1,5", "position"), ("x1;3;", "y"), ("SW;3;3", "position")])
def test_a_bad_row_is_named_and_no_layout_is_stored(fleet, api, engineer, row, field):
    answer = send(api(engineer), "layout", f"Position;X (m);Y (m)\n{ROWS}{row}\n", fleet="SECTOR")
    assert (places(answer)[-1], fleet.layouts.count()) == ((6, field), 0)


def test_an_earlier_layout_can_come_back_but_the_one_in_force_adds_nothing(fleet, api, engineer):
    client, first = api(engineer), f"Position;X (m);Y (m)\n{ROWS}"
    sent = [send(client, "layout", each, fleet="SECTOR") for each in (first, first, first.replace("mid", "m"), first)]
    assert [each.status_code for each in sent] == [201, 200, 201, 201]
