from datetime import timedelta

import pytest

from process.ledger.jobs import run_all
from process.quality.models import Nonconformance
from process.supplies.models import Mix
from process.supplies.services import set_quarantine
from process.travelers.history import load_history
from process.travelers.models import Flag
from tests.factories import make_lot
from tests.pages import elements, text, texts


def correct(shop, api, **changes):
    return api(shop.operator).post("mixes/M-1/corrections/", {"reason": "Mistyped", **changes})


def test_a_mistyped_weight_is_corrected_on_the_page_and_both_values_stay(shop, signed_in):
    shop.run("S-1", before="bond")
    mix, client = shop.mix(accelerator_g=7), signed_in(shop.operator)
    assert elements(client.get("/mixes/M-1/correct/"), "[name=accelerator_g]")[0]["value"] == "7.0"
    typed = {"lot": "AD-1", "base_g": "50", "accelerator_g": "70", "reason": "Lost a zero"}
    page = client.post("/mixes/M-1/correct/", typed, follow=True)
    assert (texts(page, "main del"), texts(page, "main ins")) == (["7"], ["70"])
    assert "Lost a zero" in text(page)
    assert Mix.objects.get().mixed_at == mix.mixed_at
    assert shop.record("S-1", "bond", mix="M-1").record.result == "pass"


@pytest.mark.parametrize("gate", ["off ratio", "work life", "Lot OLD expired"])
def test_a_bond_that_a_gate_would_have_stopped_is_held(shop, api, gate):
    shop.run("S-1", before="cure")
    make_lot(shop.engineer, "OLD", expires_on=shop.clock.date() - timedelta(days=2))
    changes = {
        "off ratio": {"accelerator_g": 60},
        "work life": {"mixed_at": shop.clock - timedelta(minutes=91)},
        "Lot OLD expired": {"lot": "OLD"},
    }
    assert correct(shop, api, **changes[gate]).status_code == 200
    raised = Nonconformance.objects.get()
    assert (gate in raised.description, len(raised.pads), load_history("S-1").status) == (True, 27, "on_hold")


def test_a_mix_cannot_become_younger_than_its_bond(shop, api):
    shop.run("S-1", before="cure")
    was = Mix.objects.get().mixed_at
    refused = correct(shop, api, mixed_at=shop.clock + timedelta(minutes=1))
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, "mixed_at")
    assert Mix.objects.get().mixed_at == was


@pytest.mark.slow
def test_a_corrected_lot_flags_a_release_and_so_does_that_lots_quarantine(shop, api):
    shop.run("S-1")
    shop.release("S-1")
    lot = make_lot(shop.engineer, "AD-2")
    assert correct(shop, api, lot="AD-2").json()["lot"] == "AD-2"
    assert load_history("S-1").status == "released"
    set_quarantine(lot=lot, quarantined=True, reason="Recall", actor=shop.quality)
    run_all()
    causes = set(Flag.objects.values_list("cause", flat=True))
    assert {f"correction {load_history('S-1').last_record_id}", "quarantine AD-2"} <= causes
