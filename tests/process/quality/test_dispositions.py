import pytest

from process.rules.errors import Conflict, Invalid
from process.travelers.history import load_history


@pytest.fixture
def thin(shop):
    shop.run("S-1", before="inspect")
    return shop.record("S-1", "inspect", at_pads={"A07": {"bondline_mm": 0.15, "tilt_deg": 0}}).raised[0]


def test_use_as_is_finishes_the_step(shop, thin):
    assert (load_history("S-1").status, load_history("S-1").states["inspect"]) == ("on_hold", "ready")
    shop.dispose(thin, "use_as_is")
    assert load_history("S-1").status == "finished"
    with pytest.raises(Conflict, match="already has a disposition"):
        shop.dispose(thin, "scrap")


def test_rework_starts_a_new_attempt_for_that_pad_alone(shop, thin):
    shop.dispose(thin, "rework", step="clean")
    progress = load_history("S-1").progress
    assert [progress.open_pads(step) for step in ("etch", "clean", "locate", "inspect")] == [[], *[["A07"]] * 3]
    history = shop.run("S-1")
    assert (history.status, len(history.mix_ids)) == ("finished", 2)
    assert (history.records[-1].pads, history.records[7].value("A07", "bondline_mm")) == ({"A07": 2}, 0.15)


def test_correcting_an_old_attempt_holds_nothing(shop, thin):
    shop.dispose(thin, "rework", step="clean")
    assert shop.correct("S-1", "inspect", at_pads={"A07": {"bondline_mm": 0.14}}).raised == []


def test_rework_must_take_in_what_went_wrong(shop):
    shop.run("S-1", before="bond")
    humid = shop.record("S-1", "bond", values={"room_humidity_pct": 70}).raised[0]
    shop.record("S-1", "cure")
    with pytest.raises(Invalid, match="can start from"):
        shop.dispose(humid, "rework", step="cure")
    with pytest.raises(Invalid, match="also covers A02"):
        shop.dispose(humid, "rework", step="bond", pads=["A01"])
    shop.dispose(humid, "rework", step="bond", pads=["A01"], accept_rest=True)
    assert shop.run("S-1").status == "finished"


def test_scrap_is_final(shop, thin):
    shop.dispose(thin, "scrap")
    with pytest.raises(Conflict, match="scrapped"):
        shop.record("S-1", "inspect", deviation="Anyway")
    assert shop.correct("S-1", "inspect", at_pads={"A07": {"bondline_mm": 0.25}}).history.status == "scrapped"
