import cmath
import math
from itertools import combinations

import pytest

from process.fleets.imported_layouts import import_layout
from process.fleets.layouts import layout_of
from process.ledger.verification import verify_rows
from tests.factories import make_fleet


def places(engineer, installed, positions=()):
    return layout_of(make_fleet(engineer, installed_segments=installed), positions).places


def grid(pitch_m):
    """Centres of hexagons with flat tops, column by column."""
    return [(q * pitch_m * 3**0.5 / 2, (r + q / 2) * pitch_m) for q in range(-25, 26) for r in range(-25, 26)]


def across_flats(x, y, first_deg):
    return max(abs((complex(x, y) * cmath.rect(1, -math.radians(first_deg + turn))).real) for turn in (0, 60, 120))


def as_set(centres, pitch=1.0):
    return {(round(x / pitch / 3**0.5 * 2), round(y / pitch * 2)) for x, y in centres}


def test_the_tmt_is_the_grid_inside_the_circle_of_hcipys_aperture(engineer):
    pitch = 1.44 * 3**0.5 / 2 + 0.0025
    expected = [(x, y) for x, y in grid(pitch) if 1.5 * pitch < math.hypot(x, y) < 0.98 * 15]
    found = places(engineer, 492)
    assert set(found) == {f"{sector}{number}" for sector in "ABCDEF" for number in range(1, 83)}
    assert as_set(found.values()) == as_set(expected, pitch)


def test_the_elt_is_the_grid_inside_the_dodecagon_of_hcipys_aperture(engineer):
    pitch = 1.45 * 3**0.5 / 2 + 0.004
    rings = [(x, y) for x, y in grid(pitch) if 9.4136 / 2 < across_flats(x, y, 0) < 17.5 * pitch * 3**0.5 / 2]
    expected = [(x, y) for x, y in rings if across_flats(x, y, 30) < 0.99 * 39.14634 / 2]
    found = places(engineer, 798)
    assert set(found) == {f"{sector}{number}" for sector in "ABCDEF" for number in range(1, 134)}
    assert as_set(found.values()) == as_set(expected, pitch)


def test_tmt_positions_have_the_neighbours_that_the_observatory_gives(engineer):
    found = places(engineer, 492)
    touching = {name for name, centre in found.items() if 0 < math.dist(centre, found["A15"]) < 1.01}
    assert touching == {"A10", "A16", "A21", "A22", "B20", "B27"}
    assert found["A1"] == (0, 2)


def test_one_sector_takes_the_shops_letter_and_spelling(engineer):
    found = places(engineer, 82, ["C01", "C-2"])
    assert list(found) == ["C01", "C-2", *(f"C{number}" for number in range(3, 83))]


@pytest.mark.parametrize("installed", [1, 7, 36, 50, 492])
def test_other_positions_make_a_honeycomb_in_the_order_of_their_names(engineer, installed):
    names = [f"P{number}" for number in range(1, installed + 1)]
    found = places(engineer, installed, sorted(names))
    assert list(found) == names
    assert all(math.dist(*pair) > 0.99 for pair in combinations(found.values(), 2))
    assert ((0, 0) in found.values()) == (installed != 36)


@pytest.mark.parametrize(("neighbour_deg", "turn_deg"), [(30, 0), (40, 10), (15, -15)])
def test_an_imported_layout_gives_the_hexagons_size_and_turn(engineer, fleet, neighbour_deg, turn_deg):
    centres = [0, *(cmath.rect(1560, math.radians(neighbour_deg + 60 * side)) for side in range(6))]
    rows = [{"position": f"p{n}", "x_mm": centre.real, "y_mm": centre.imag} for n, centre in enumerate(centres)]
    import_layout(fleet=fleet, rows=rows[:2], actor=engineer)
    import_layout(fleet=fleet, rows=rows, actor=engineer)
    layout = layout_of(fleet, [])
    assert (layout.kind, len(layout.places), layout.turn_deg) == ("imported", 7, pytest.approx(turn_deg))
    assert math.hypot(*layout.places["P6"]) == pytest.approx(1)
    assert "agree" in verify_rows()


@pytest.mark.parametrize(("last", "words"), [(("p0", 9000), "given twice"), (("Q", 10), "on top of P0")])
def test_a_layout_with_a_repeat_or_an_overlap_names_the_row(api, engineer, fleet, last, words):
    rows = [{"position": name, "x_mm": x, "y_mm": 0} for name, x in [*((f"P{n}", n * 1000) for n in range(5)), last]]
    fault = api(engineer).post("fleets/SECTOR/layout/", {"positions": rows}).json()["errors"][-1]
    assert (fault["row"], words in fault["message"]) == (6, True)
    assert not fleet.layouts.exists()
    stored = api(engineer).post("fleets/SECTOR/layout/", {"positions": rows[:5]})
    assert stored.json() == {"fleet": "SECTOR", "positions": 5, "pitch_mm": 1000}
