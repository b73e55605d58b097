from contextlib import suppress
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from process.ledger.transactions import writing
from process.rules.errors import Conflict, Invalid
from process.travelers.history import load_history
from process.travelers.models import Measurement, Record
from process.travelers.services.recording import record_step
from tests.factories import make_fleet
from tests.steps import STEPS


def value_of(outcome, pad, field):
    return outcome.record.values[pad, field]


def test_a_segment_goes_through_all_eight_steps_by_the_api(shop, api):
    client = api(shop.operator)
    for step in STEPS:
        answer = client.post(f"segments/s-1/steps/{step}/", shop.entry("S-1", step))
        assert (answer.status_code, answer.json()["result"]) == (201, "pass")
    traveler = client.get("segments/S-1/traveler/").json()
    assert traveler["status"] == "finished"
    assert [(step["key"], step["state"]) for step in traveler["steps"]] == [(step, "done") for step in STEPS]
    values = {m["field"]: m["value"] for record in traveler["records"] for m in record["measurements"]}
    assert values["primer_thickness_um"] == pytest.approx(1.737, abs=5e-4)
    assert values["wedge_pct"] == pytest.approx(9.35, abs=0.005)  # 25 mm × tan 0.06° = 26.18 µm, of 280 µm
    assert (values["effective_depth_um"], values["water_break_passed"], values["wavelength_nm"]) == (28.5, True, 546)


def test_prime_and_locate_go_in_either_order_and_bond_waits_for_both(shop):
    states = shop.run("S-1", before="prime").states
    assert [states[step] for step in ("prime", "locate", "bond")] == ["ready", "ready", "waiting"]
    shop.record("S-1", "locate")
    with pytest.raises(Conflict, match="comes after prime") as refused:
        shop.record("S-1", "bond", deviation="No deviation overrides step order")
    assert refused.value.code == "step_not_ready"


def test_an_out_of_window_value_is_stored_and_keeps_the_step_open_for_its_pad(shop):
    first = shop.record("S-1", "mask", at_pads={"A05": {"mask_hole_diameter_mm": 34.9}})
    assert (first.record.result, first.history.progress.open_pads("mask")) == ("repeat", ["A05"])
    assert first.history.states["etch"] == "waiting"
    second = shop.record("S-1", "mask", at_pads={"A05": {"mask_hole_diameter_mm": 35}})
    assert (second.record.result, second.history.states["etch"]) == ("pass", "ready")
    tries = Measurement.objects.filter(pad="A05").order_by("pk").values_list("number", "current")
    assert list(tries) == [(34.9, False), (35, True)]


def test_a_value_on_a_computed_bound_passes(shop):
    shop.start("S-2", final_grit_um=6.3)  # 3 × 6.3 is 18.900000000000002 in binary
    shop.run("S-2", before="etch")
    etched = shop.record("S-2", "etch", only=["A01"], at_pads={"A01": {"cycles": 2}})
    depth = value_of(etched, "A01", "effective_depth_um")
    assert (depth.value, depth.outcome, depth.note) == (18.9, "pass", "estimate")


def test_a_measured_depth_beats_the_estimate_and_needs_a_profilometer(shop):
    shop.run("S-1", before="etch")
    entry = {"only": ["A01"], "at_pads": {"A01": {"depth_um": 20}}}
    with pytest.raises(Conflict, match="profilometer"):
        shop.record("S-1", "etch", **entry)
    assert shop.record("S-1", "etch", **entry, instruments=["pro-1"]).record.result == "repeat"


def test_an_estimate_does_not_replace_a_measured_depth_until_the_pad_is_etched_again(shop):
    shop.run("S-1", before="etch")
    shop.record("S-1", "etch", at_pads={"A01": {"cycles": 3, "depth_um": 20}}, instruments=["PRO-1"])
    tries = [shop.record("S-1", "etch", at_pads={"A01": {"cycles": cycles}}) for cycles in (3, 3, 4)]
    depths = [value_of(each, "A01", "effective_depth_um") for each in tries]
    assert [(depth.value, depth.outcome) for depth in depths] == [(20, "repeat"), (20, "repeat"), (35.2, "pass")]


@pytest.mark.parametrize(
    ("pads", "field", "pad"),
    [
        ('[{"pad": "A01", "values": {"mask_hole_diameter_mm": NaN}}]', "mask_hole_diameter_mm", "A01"),
        ('[{"pad": "A01", "values": {"mask_hole_diameter_mm": 1e999}}]', "mask_hole_diameter_mm", "A01"),
        ('[{"pad": "A01", "values": {"mask_hole_diameter_mm": "36"}}]', "mask_hole_diameter_mm", "A01"),
        ('[{"pad": "A01", "values": {"mask_hole_diameter_mm": true}}]', "mask_hole_diameter_mm", "A01"),
        ('[{"pad": "A01", "values": {"mask_hole_diameter_mm": -1}}]', "mask_hole_diameter_mm", "A01"),
        ('[{"pad": "A01", "values": {}}]', "mask_hole_diameter_mm", "A01"),
        ('[{"pad": "A01", "values": {"colour": 1}}]', "colour", "A01"),
        ('[{"pad": "Z99", "values": {}}]', "pads", "Z99"),
        ('[{"pad": "A01", "values": {}}, {"pad": "a01", "values": {}}]', "pads", "A01"),
        ("[]", "mask_hole_diameter_mm", "A01"),
    ],
)
def test_nonsense_names_its_field_and_pad_and_stores_nothing(shop, api, pads, field, pad):
    body = f'{{"values": {{"ppe_and_venting_checked": true}}, "pads": {pads}}}'
    answer = api(shop.operator).post("segments/S-1/steps/mask/", body)
    fault = answer.json()["errors"][0]
    assert (answer.status_code, fault["field"], fault["pad"]) == (400, field, pad)
    assert not Record.objects.exists()


def test_a_segment_value_carries_over_only_within_one_sitting(shop):
    shop.record("S-1", "mask", only=["A01"])
    second = shop.record("S-1", "mask", only=["A02"], values={})
    assert value_of(second, "", "ppe_and_venting_checked").note == ""

    def without_segment_values(pad):
        entry = shop.entry("S-1", "mask", only=[pad]) | {"values": {}}
        return record_step(segment="S-1", step="mask", **entry, actor=shop.operator)

    assert (
        value_of(without_segment_values("A03"), "", "ppe_and_venting_checked").note
        == f"as in record {second.record.id}"
    )
    shop.clock += timedelta(minutes=15)
    with pytest.raises(Invalid, match="ppe_and_venting_checked: This is required"):
        without_segment_values("A04")


def test_work_is_never_in_the_future_nor_before_the_step_it_follows(shop):
    shop.record("S-1", "mask")
    with pytest.raises(Invalid, match="before mask"):
        shop.record("S-1", "etch", performed_at=shop.clock - timedelta(seconds=1))
    with pytest.raises(Invalid, match="future"):
        shop.record("S-1", "etch", performed_at=timezone.now() + timedelta(minutes=5))


def test_a_second_operator_does_not_overwrite_the_first(shop):
    shop.record("S-1", "mask", only=["A01", "A02"], at_pads={"A02": {"mask_hole_diameter_mm": 30}})
    for entry in ({"only": ["A01", "A03"]}, {"only": ["A02"], "seen": 0}):
        with pytest.raises(Conflict, match="operator recorded mask") as refused:
            shop.record("S-1", "mask", **entry)
        assert refused.value.code == "already_recorded"
    assert Record.objects.count() == 1


@pytest.mark.parametrize(
    ("hours", "lowest", "result"),
    [
        (168, 22, "pass"),
        (167.9, 24, "repeat"),
        (168, 21.9, "repeat"),
        (336, 18, "pass"),
        (0.5, 91, "pass"),
        (400, 17, "repeat"),
        (1, 100, "pass"),
        (1, 101, "nonconforming"),
    ],
)
def test_a_cure_must_meet_a_schedule(shop, hours, lowest, result):
    shop.run("S-1", before="cure")
    shop.clock += timedelta(days=20)
    assert shop.record("S-1", "cure", values={"hours": hours, "min_temperature_c": lowest}).record.result == result


def test_a_cold_spell_does_not_reset_a_cure(shop):
    shop.run("S-1", before="cure")
    shop.clock += timedelta(days=5)
    shop.record("S-1", "cure", values={"hours": 84, "min_temperature_c": 24})
    cold = shop.record("S-1", "cure", values={"hours": 100, "min_temperature_c": 12})
    assert value_of(cold, "", "cure_pct").value == 50


def test_a_new_attempt_cannot_be_dated_before_the_one_that_it_replaces(shop):
    shop.run("S-1", before="bond")
    in_time, mix = shop.clock + timedelta(minutes=30), shop.mix()
    shop.clock += timedelta(days=2)
    shop.dispose(shop.record("S-1", "bond").raised[0], "rework", step="bond")
    with pytest.raises(Invalid, match="is before bond"):
        shop.record("S-1", "bond", mix=mix.code, performed_at=in_time)


def test_cure_hours_cannot_exceed_the_time_since_the_last_pad_was_bonded(shop):
    shop.run("S-1", before="cure")
    with pytest.raises(Invalid, match=r"hours: 168 h is more than the 3\.00 h"):
        shop.record("S-1", "cure", values={"hours": 168, "min_temperature_c": 24})


def test_bonding_late_is_a_nonconformance_unless_the_pad_was_cleaned_and_primed_again(shop):
    shop.run("S-1", before="bond")
    shop.clock += timedelta(hours=24)
    again = shop.record("S-1", "clean", only=["A01"]).history
    assert (again.progress.open_pads("prime"), again.states["locate"]) == (["A01"], "done")
    shop.record("S-1", "prime")
    assert shop.record("S-1", "bond", only=["A01"]).record.result == "pass"
    late = shop.record("S-1", "bond")
    assert (late.record.result, len(late.history.holds[0].pads)) == ("nonconforming", 26)


def test_a_pad_serial_is_used_once(shop):
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond", only=["A01"], at_pads={"A01": {"pad_serial": "inv-7"}})
    with pytest.raises(Conflict, match="pad A02, pad_serial: INV-7 was already used"):
        shop.record("S-1", "bond", only=["A02"], at_pads={"A02": {"pad_serial": " INV-7"}})
    shop.correct("S-1", "bond", at_pads={"A01": {"pad_serial": "INV-8"}})
    assert shop.record("S-1", "bond", only=["A02"], at_pads={"A02": {"pad_serial": "INV-7"}}).record.result == "pass"


def test_serials_that_were_used_are_listed_in_their_own_order(shop):
    shop.start("S-2")
    for serial in ("S-1", "S-2"):
        shop.run(serial, before="bond")
    at_pads = {"A01": {"pad_serial": "Z3"}, "A02": {"pad_serial": "Z1"}, "A03": {"pad_serial": "Z2"}}
    shop.record("S-1", "bond", at_pads=at_pads)
    with pytest.raises(Conflict) as refusal:
        shop.record("S-2", "bond", at_pads=at_pads)
    assert [fault.pad for fault in refusal.value.faults] == ["A02", "A03", "A01"]


def test_a_transaction_that_catches_a_steps_refusal_fails_and_stores_nothing(shop):
    with pytest.raises(RuntimeError, match="Nothing was stored"), writing():
        shop.record("S-1", "mask")
        with suppress(Conflict):
            shop.record("S-1", "mask")
    assert not Record.objects.exists()


def test_a_transaction_goes_on_after_a_refusal_that_had_a_savepoint(shop):
    with writing():
        shop.record("S-1", "mask")
        with pytest.raises(Conflict), writing():
            shop.record("S-1", "mask")
        shop.record("S-1", "etch")
    assert [record.step for record in load_history("S-1").records] == ["mask", "etch"]


def test_queries_do_not_grow_with_pads_or_history(shop, api):
    client = api(shop.operator)
    shop.start("S-18", fleet=make_fleet(shop.engineer, "SMALL", pad_pattern="whiffletree-18").code)

    def queries(serial, pads):
        body = shop.entry(serial, "mask", only=pads)
        with CaptureQueriesContext(connection) as written:
            assert client.post(f"segments/{serial}/steps/mask/", body).status_code == 201
        return len(written), reads(serial)

    def reads(serial):
        with CaptureQueriesContext(connection) as reading:
            assert client.get(f"segments/{serial}/traveler/").status_code == 200
        return len(reading)

    first = queries("S-18", ["A01"])
    for number in range(1, 8):
        shop.record("S-1", "mask", only=[f"A{number:02}"])
    assert queries("S-1", load_history("S-1").progress.open_pads("mask")) == first
    shop.run("S-1")
    assert reads("S-1") == first[1]
