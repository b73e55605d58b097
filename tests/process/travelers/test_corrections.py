from dataclasses import replace
from datetime import timedelta

import pytest

from process.recipes.formulas import FORMULAS
from process.rules.errors import Conflict, Invalid
from process.travelers.history import load_history
from process.travelers.models import Measurement
from process.travelers.services.corrections import correct_record
from process.travelers.services.segments import correct_grit


def test_both_records_stay_and_the_new_value_counts(shop, api):
    old = shop.record("S-1", "mask", at_pads={"A01": {"mask_hole_diameter_mm": 3.6}}).record
    body = {"reason": "Slipped point", "pads": [{"pad": "A01", "values": {"mask_hole_diameter_mm": 36}}]}
    client = api(shop.quality)
    new = client.post(f"segments/S-1/records/{old.id}/corrections/", body).json()
    traveler = client.get("segments/S-1/traveler/").json()
    assert [(each["result"], each["corrected_by"]) for each in traveler["records"]] == [
        ("repeat", new["id"]),
        ("pass", None),
    ]
    assert (new["performed_by"], new["entered_by"], traveler["steps"][0]["state"]) == ("operator", "quality", "done")
    assert client.post(f"segments/S-1/records/{old.id}/corrections/", body).json()["code"] == "already_corrected"
    assert list(Measurement.objects.filter(pad="A01", current=True).values_list("number", flat=True)) == [36]


def test_a_correction_needs_a_reason_and_a_change(shop):
    record = shop.record("S-1", "mask").record
    with pytest.raises(Invalid, match="reason"):
        correct_record(segment="S-1", record=record.id, reason=" ", note="x", actor=shop.operator)
    with pytest.raises(Invalid, match="changes nothing"):
        shop.correct("S-1", "mask", at_pads={"A01": {"mask_hole_diameter_mm": 36}})


def test_moving_out_of_the_window_holds_and_moving_back_does_not_lift_the_hold(shop):
    shop.run("S-1")
    out = shop.correct("S-1", "inspect", at_pads={"A03": {"bondline_mm": 0.31}})
    assert (out.history.status, out.history.holds[0].pads) == ("on_hold", ["A03"])
    back = shop.correct("S-1", "inspect", at_pads={"A03": {"bondline_mm": 0.3}})
    assert (back.history.status, back.raised) == ("on_hold", [])


def test_an_accepted_value_stays_accepted_until_it_changes(shop):
    shop.run("S-1", before="inspect")
    shop.dispose(shop.record("S-1", "inspect", at_pads={"A03": {"bondline_mm": 0.31}}).raised[0], "use_as_is")
    assert shop.correct("S-1", "inspect", at_pads={"A04": {"tilt_deg": 0.01}}).history.status == "finished"
    assert shop.correct("S-1", "inspect", at_pads={"A03": {"bondline_mm": 0.5}}).history.status == "on_hold"


def test_a_step_that_fails_after_correction_is_repeated_with_what_was_built_on_it(shop):
    shop.run("S-1", before="bond")
    history = shop.correct("S-1", "etch", at_pads={"A02": {"cycles": 2}}).history
    assert (history.states["etch"], history.states["bond"], history.status) == ("ready", "waiting", "in_progress")
    assert shop.record("S-1", "etch").history.progress.open_pads("clean") == ["A02"]


def test_under_a_bonded_pad_a_failed_step_is_a_nonconformance(shop):
    shop.run("S-1")
    corrected = shop.correct("S-1", "etch", at_pads={"A02": {"cycles": 2}})
    assert corrected.history.status == "on_hold"
    shop.dispose(corrected.raised[0], "use_as_is")
    assert load_history("S-1").status == "finished"


def test_a_correction_carries_through_to_later_derived_values(shop):
    shop.record("S-1", "mask", values={"figure_rms_before_waves": 0.020})
    shop.run("S-1", before="inspect")
    assert shop.record("S-1", "inspect", values={"figure_rms_after_waves": 0.025}).record.result == "pass"
    history = shop.correct("S-1", "mask", values={"figure_rms_before_waves": 0.010}).history
    assert (history.records[-1].value("", "figure_change_waves"), history.status) == (0.015, "on_hold")


def test_a_corrected_time_keeps_the_order_and_the_longest_wait(shop):
    shop.record("S-1", "mask")
    shop.record("S-1", "etch")
    early = shop.clock
    shop.clock += timedelta(days=2)
    shop.run("S-1", before="cure")
    with pytest.raises(Invalid, match="is before clean"):
        shop.correct("S-1", "clean", performed_at=shop.clock)
    assert shop.correct("S-1", "clean", performed_at=early).history.holds[0].step == "bond"


def test_a_correction_meets_the_gates_too(shop):
    stale = shop.mix()
    shop.run("S-1", before="cure")
    with pytest.raises(Conflict, match="work life"):
        shop.correct("S-1", "bond", mix=stale.code)
    history = shop.correct("S-1", "bond", mix=stale.code, deviation="The old pot was used").history
    assert (history.status, history.mix_ids) == ("on_hold", {stale.pk})


def test_pads_can_be_withdrawn_until_work_is_built_on_them(shop):
    shop.record("S-1", "mask")
    assert shop.correct("S-1", "mask", withdraw=["A27"]).history.progress.open_pads("mask") == ["A27"]
    shop.run("S-1", before="clean")
    with pytest.raises(Conflict, match="builds on this one"):
        shop.correct("S-1", "mask", withdraw=["A27"])


def test_withdrawing_a_second_cleaning_does_not_bring_back_a_bad_primer_unheld(shop):
    shop.run("S-1", before="bond")
    shop.record("S-1", "clean", only=["A01"])
    shop.correct("S-1", "prime", at_pads={"A01": {"fringes_after": 30}})
    history = shop.correct("S-1", "clean", withdraw=["A01"]).history
    assert (history.status, history.progress.outcome("prime", "A01")) == ("on_hold", "nonconforming")


def test_a_coarser_grit_reopens_the_etch(shop):
    shop.run("S-1", before="clean")
    correct_grit(segment="S-1", final_grit_um=12, reason="From the polisher's report", actor=shop.engineer)
    assert len(load_history("S-1").progress.open_pads("etch")) == 27


def test_a_correction_reaches_a_later_cure_that_now_meets_another_schedule(shop):
    shop.run("S-1", before="cure")
    shop.record("S-1", "cure", values={"hours": 0.25, "min_temperature_c": 70})
    first = shop.correct("S-1", "cure", values={"hours": 1}).record
    shop.record("S-1", "cure", values={"hours": 2, "min_temperature_c": 24})
    values = {"hours": 0.25, "min_temperature_c": 93}
    history = correct_record(segment="S-1", record=first.id, values=values, reason="Typo", actor=shop.operator).history
    [cure] = [each for each in history.progress.latest("cure", "A01").measurements if each.note]
    assert (cure.value, cure.note) == (50, "30 minutes at 93 °C")


def test_rewording_a_note_corrects_no_other_record(shop, monkeypatch):
    def earlier_words(**inputs):
        return formula.compute(**inputs)[0], "earlier words"

    formula = FORMULAS["etch_depth"]
    with monkeypatch.context() as earlier:
        earlier.setitem(FORMULAS, "etch_depth", replace(formula, compute=earlier_words))
        history = shop.run("S-1", before="prime")
    assert history.records[1].values["A01", "effective_depth_um"].note == "earlier words"
    corrected = shop.correct("S-1", "clean", values={"rinse_ph": 7.5}).history
    assert [record.step for record in corrected.records if record.corrects] == ["clean"]
