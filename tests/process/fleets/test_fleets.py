import pytest

from process.ledger.verification import verify_chain, verify_rows
from tests.factories import make_fleet
from tests.pages import rows, text

NEW = {"code": "TMT-M1", "name": "Primary", "installed_segments": 492, "pad_pattern": "whiffletree-27"}


def test_pad_count_is_installed_segments_times_pads(api, engineer):
    answer = api(engineer).post("fleets/", NEW)
    assert (answer.status_code, answer.json()["pads"], answer.json()["recipe"]) == (201, 13_284, "pad-bonding")
    assert api(engineer).patch("fleets/tmt-m1/", {"installed_segments": 82}).json()["pads"] == 2214
    assert "unbroken" in verify_chain()
    assert "agree" in verify_rows()


def test_codes_that_differ_in_case_or_outer_spaces_are_one(api, engineer, fleet):
    answer = api(engineer).post("fleets/", NEW | {"code": " sector "})
    assert (answer.status_code, answer.json()["code"]) == (409, "duplicate")


@pytest.mark.parametrize(
    ("field", "value"),
    [("installed_segments", 0), ("pad_pattern", "none"), ("recipe", "none"), ("name", "a\0b"), ("colour", "red")],
)
def test_bad_input_names_its_field(api, engineer, field, value):
    answer = api(engineer).post("fleets/", NEW | {field: value})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)


def test_a_limited_token_sees_only_its_fleets(api, engineer, fleet):
    make_fleet(engineer, "OTHER")
    limited = api(engineer, fleets=["sector"])
    assert [row["code"] for row in limited.get("fleets/").json()["results"]] == ["SECTOR"]
    assert limited.get("fleets/OTHER/").status_code == 404
    assert limited.post("fleets/", NEW).status_code == 403


def test_a_pad_given_twice_is_refused(api, engineer):
    pad = {"name": "L01", "kind": "lateral", "x_mm": 0, "y_mm": 1, "diameter_mm": 20}
    answer = api(engineer).post("pad-patterns/", {"code": "mine", "pads": [pad, pad | {"name": "l01"}]})
    assert (answer.status_code, answer.json()["errors"][0]["row"]) == (400, 2)


def test_shipped_patterns_say_that_they_are_representative(signed_in, operator):
    assert "not a real segment" in text(signed_in(operator).get("/pad-patterns/whiffletree-18/"), ".lead")
    listed = rows(signed_in(operator).get("/pad-patterns/"))
    assert [(row[0], row[-1]) for row in listed] == [("whiffletree-18", "yes"), ("whiffletree-27", "yes")]
