from datetime import UTC, date, datetime, timedelta

import pytest

from process.quality.services import raise_nonconformance
from process.rules.errors import Conflict
from process.supplies.models import Lot
from process.supplies.services import add_instrument, add_lot, set_quarantine
from tests.factories import make_user

LONG_AGO = date(2001, 1, 1)


def unqualified(shop):
    return "etch", {"actor": make_user("operator", name="new")}


def expired_lot(shop):
    return "etch", {"lots": [add_lot(code="OLD", material="etchant", expires_on=LONG_AGO, actor=shop.engineer).code]}


def wrong_material(shop):
    return "etch", {"lots": ["PR-1"]}


def quarantined_adhesive(shop):
    set_quarantine(lot=Lot.objects.get(code="AD-1"), quarantined=True, reason="Recall", actor=shop.quality)
    return "bond", {}


def old_mix(shop):
    return "bond", {"mix": shop.mix().code}


def off_ratio(shop):
    return "bond", {"mix": shop.mix(accelerator_g=72.2, mixed_at=shop.clock + timedelta(hours=2)).code}


def no_mix(shop):
    return "bond", {"mix": None}


def overdue(shop):
    add_instrument(code="OLD", kind="Tracker", calibrated_until=LONG_AGO, actor=shop.engineer)
    return "locate", {"instruments": ["OLD"]}


def held(shop):
    raise_nonconformance(segment="S-1", description="Chip at the edge", actor=shop.operator)
    return "mask", {}


@pytest.mark.parametrize(
    ("arrange", "code"),
    [
        (unqualified, "not_qualified"),
        (expired_lot, "lot_expired"),
        (wrong_material, "supply_missing"),
        (quarantined_adhesive, "lot_quarantined"),
        (old_mix, "mix_expired"),
        (off_ratio, "mix_off_ratio"),
        (no_mix, "supply_missing"),
        (overdue, "instrument_overdue"),
        (held, "segment_on_hold"),
    ],
)
def test_a_gate_stops_work_and_a_deviation_records_it_with_a_nonconformance(shop, arrange, code):
    step, entry = arrange(shop)
    shop.run("S-1", before=step)
    with pytest.raises(Conflict) as refused:
        shop.record("S-1", step, **entry)
    assert refused.value.code == code
    done = shop.record("S-1", step, **entry, deviation="It was done before anyone noticed")
    assert (done.record.result, done.history.status, len(done.raised)) == ("nonconforming", "on_hold", 1)


def test_a_mix_on_the_edge_of_its_ratio_and_work_life_passes(shop):
    shop.run("S-1", before="bond")
    mix = shop.mix(accelerator_g=72.1)
    assert (
        shop.record("S-1", "bond", mix=mix.code, performed_at=mix.mixed_at + timedelta(minutes=90)).record.result
        == "pass"
    )


def test_a_lot_is_good_through_its_last_day_in_the_sites_zone(shop, settings):
    settings.TIME_ZONE = "Pacific/Honolulu"
    add_lot(code="EDGE", material="etchant", expires_on=date(2025, 3, 1), actor=shop.engineer)
    midnight = datetime(2025, 3, 2, 10, tzinfo=UTC)
    shop.record("S-1", "mask", performed_at=midnight - timedelta(days=1))
    with pytest.raises(Conflict, match="expired on 2025-03-01"):
        shop.record("S-1", "etch", lots=["EDGE"], performed_at=midnight)
    assert (
        shop.record("S-1", "etch", lots=["EDGE"], performed_at=midnight - timedelta(seconds=1)).record.result == "pass"
    )


def test_a_hold_lets_the_cure_be_recorded_and_nothing_else(shop):
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond", values={"room_humidity_pct": 61})
    assert shop.record("S-1", "cure").record.result == "pass"
    with pytest.raises(Conflict) as refused:
        shop.record("S-1", "inspect")
    assert refused.value.code == "segment_on_hold"
