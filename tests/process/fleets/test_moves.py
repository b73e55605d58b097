import pytest

from process.fleets.models import Move, Segment
from process.ledger.jobs import head_number
from process.ledger.verification import verify_chain, verify_rows
from tests.factories import make_fleet
from tests.pages import elements, rows, text, texts


@pytest.fixture
def move(shop, api):
    """S-1 is a spare, S-2 is at A1 and S-3 at A2."""
    shop.start("S-2", position="A1")
    shop.start("S-3", position="A2")
    client = api(shop.engineer)
    return lambda serial, position, **more: client.post(
        f"segments/{serial}/move/", {"position": position, "reason": "Chipped edge", **more}
    )


def positions():
    return list(Segment.objects.order_by("pk").values_list("position", flat=True))


def test_a_spare_swaps_in_and_the_position_keeps_its_history(move, api, integrator):
    assert move("S-1", "a1", replaces="s-2").status_code == 201
    assert positions() == ["A1", None, "A2"]
    move("S-1", None, reason="Recoating")
    move("S-2", "A1", reason="Mended")
    history = api(integrator).get("fleets/SECTOR/positions/a1/").json()
    assert history["segment"] == "S-2"
    assert [(stay["segment"], stay["came_because"], stay["left_because"]) for stay in history["stays"]] == [
        ("S-2", "Mended", None),
        ("S-1", "Chipped edge", "Recoating"),
        ("S-2", None, "Chipped edge"),
    ]
    assert len(api(integrator).get("moves/", segment="S-2").json()["results"]) == 2
    assert "unbroken" in verify_chain()
    assert "agree" in verify_rows()


def test_two_placed_segments_change_places(move):
    assert len(move("S-2", "A2", replaces="S-3").json()["results"]) == 2
    assert positions() == [None, "A2", "A1"]
    assert "agree" in verify_rows()


@pytest.mark.parametrize(
    ("position", "more", "code", "field"),
    [
        ("A1", {}, "position_taken", "replaces"),
        ("A1", {"replaces": "S-3"}, "position_taken", "replaces"),
        ("A3", {"replaces": "S-3"}, "position_empty", "replaces"),
        (None, {}, "not_moved", "position"),
        ("A83", {}, "invalid", "position"),
        ("A01", {}, "invalid", "position"),
        ("A3", {"reason": " "}, "invalid", "reason"),
    ],
)
def test_a_wrong_move_is_refused_and_stores_nothing(move, position, more, code, field):
    before = head_number()
    problem = move("S-1", position, **more).json()
    assert (problem["code"], problem["errors"][0]["field"]) == (code, field)
    assert (positions(), head_number()) == ([None, "A1", "A2"], before)


def test_a_scrapped_segment_can_leave_a_position_but_take_none(move, shop, api):
    raised = api(shop.quality).post("nonconformances/", {"segment": "S-2", "description": "Cracked"}).json()
    shop.dispose(raised["id"], "scrap")
    assert move("S-3", "A1", replaces="S-2").json()["code"] == "segment_scrapped"
    assert move("S-1", "A1", replaces="S-2").status_code == 201
    assert move("S-2", "A1", replaces="S-1").json()["code"] == "segment_scrapped"
    assert (positions(), Move.objects.count()) == (["A1", None, "A2"], 2)


def test_a_limited_token_neither_moves_nor_sees_another_fleets_segments(move, api, engineer):
    assert move("S-1", "A3").status_code == 201
    limited = api(engineer, fleets=[make_fleet(engineer, "OTHER").code])
    assert limited.post("segments/S-1/move/", {"position": None, "reason": "x"}).status_code == 404
    assert limited.get("fleets/SECTOR/positions/A3/").status_code == 404
    assert limited.post("fleets/SECTOR/layout/", {"positions": []}).status_code == 404
    assert limited.get("moves/").json()["results"] == []


def test_the_pages_lead_from_a_traveler_to_a_swap(move, signed_in, engineer):
    client = signed_in(engineer)
    assert elements(client.get("/segments/S-2/"), 'main a[href="/segments/S-2/move/"]')
    swaps = elements(client.get("/fleets/SECTOR/map/A1/"), 'a[href*="/move/"]')
    assert [link["href"] for link in swaps] == ["/segments/S-1/move/?position=A1&replaces=S-2"]
    form = {"position": "A1", "replaces": "S-2", "reason": "<b>Chipped</b>"}
    page = client.post("/segments/S-1/move/", form, follow=True)
    assert text(page, "[role=status]") == "S-1 is now at A1. S-2 is now a spare."
    assert texts(page, "tbody .typed") == ["<b>Chipped</b>", "Entered at this position", "<b>Chipped</b>"]
    assert [row[1:6] for row in rows(client.get("/moves/"))] == [
        ["S-1", "SECTOR", "", "A1", "<b>Chipped</b>"],
        ["S-2", "SECTOR", "A1", "", "<b>Chipped</b>"],
    ]
    assert client.get("/fleets/SECTOR/map/A83/").status_code == 404
