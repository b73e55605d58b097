import io
import json
from zipfile import ZipFile

import pytest

from analytics.dossiers.packages import building
from analytics.limits import snapshots
from analytics.limits.services import set_criteria
from analytics.methods.strength import sample
from process.coupons.entries import CouponEntry
from process.coupons.models import Coupon
from process.coupons.services import record_coupons, set_exclusion
from process.ledger.jobs import run_now
from process.quality.models import Nonconformance
from process.quality.services import raise_nonconformance
from tests.analytics.dossiers.conftest import MIXES
from tests.analytics.dossiers.evidence import as_release_1_0_0_left_it, decide
from tests.coupons import add_coupon
from tests.dossiers import body, csv_rows, pdf_text
from tests.factories import make_fleet
from tests.pages import elements, text
from tests.versions import FIRST, SECOND, publish_version

# For 27 pads, from the prototype that the method was specified with, which states them to 0.04 MPa.
OF_B = pytest.approx(10.842, abs=0.04)
OF_C = pytest.approx(12.169, abs=0.04)
OF_A_NEW_MIX = pytest.approx(11.201, abs=0.04)


@pytest.fixture
def own(api, integrator):
    """A segment's own limit for a load, once the job has run."""
    client = api(integrator)

    def read(serial="S-1", load="tensile", *, after_job=True):
        if after_job:
            run_now(snapshots.JOB)
        strength = client.get(f"segments/{serial}/as-built/").json()["strength"]
        return next(each for each in strength if each["load"] == load)

    return read


def assert_none(limit, because):
    assert limit["limit_mpa"] is None
    assert because in limit["reason"]


def bond(shop, serial, mix, **more):
    shop.start(serial)
    shop.run(serial, before="bond")
    shop.mix(code=mix)
    shop.record(serial, "bond", mix=mix, **more)


def weak_mix(shop):
    """S-3 is bonded from W, whose witnesses fail it."""
    bond(shop, "S-3", "W")
    for number, strength in enumerate([10.0, 10.3, 10.5], 1):
        add_coupon(shop.fleet, shop.operator, f"W{number}", strength, mix="W")
    run_now(snapshots.JOB)


def test_each_segment_has_the_limit_of_its_own_mix(six_mixes, own):
    limit = own("S-1")
    assert (limit["limit_mpa"], own("S-2")["limit_mpa"]) == (OF_B, OF_C)
    assert (limit["process"], limit["geometry"], limit["confidence"]) == (FIRST, "butt", 0.95)
    assert (limit["snapshot"], limit["stale"], limit["reason"]) == (1, False, None)
    assert_none(own("S-1", "shear"), "It takes 3 shear failures")


def test_every_form_of_as_built_data_has_it(six_mixes, api, integrator):
    client = api(integrator, fleets=["SECTOR"])
    lines = [json.loads(line) for line in body(client.get("fleets/SECTOR/as-built.jsonl")).splitlines()]
    assert [line["strength"][0]["limit_mpa"] for line in lines] == [OF_B, OF_C]
    assert [(mix["code"], mix["verdict"], mix["process"]) for mix in lines[1]["mixes"]] == [("C", "passed", FIRST)]

    row = csv_rows(client.get("fleets/SECTOR/as-built.csv"))[-1]
    assert (float(row["strength.tensile_limit_mpa"]), row["strength.shear_limit_mpa"]) == (OF_C, "")
    assert (row["strength.process"], row["strength.mix_verdicts"]) == (FIRST, "passed")

    package = client.post("segments/S-1/packages/").json()["id"]
    run_now(building.JOB)
    archive = ZipFile(io.BytesIO(body(client.get(f"packages/{package}/content/"))))
    assert json.loads(archive.read("segments/S-1/as-built.json"))["strength"][0]["limit_mpa"] == OF_B
    printed = pdf_text(archive.read("segments/S-1/traveler.pdf")).partition("This segment's own limit")[2]
    assert float(printed.split("tensile ")[1].split()[0]) == OF_B
    assert "does not replace the fleet's limit at release" in printed


def test_the_traveler_fetches_it_only_once_a_pad_is_bonded(six_mixes, signed_in, operator):
    client = signed_in(operator)
    six_mixes.start("S-3")
    assert elements(client.get("/segments/S-3/"), "[hx-get$='/strength/']") == []
    [placeholder] = elements(client.get("/segments/S-1/"), "[hx-get$='/strength/']")
    panel = client.get(placeholder["hx-get"])
    assert float(text(panel, "#own-tensile b").removesuffix(" MPa")) == OF_B
    assert text(panel, "#own-shear b") == "No limit."
    assert "does not replace the fleet's limit at release" in text(panel, "#segment-strength > p.muted")


def test_a_mix_with_no_witness_is_a_new_mix_and_says_so(six_mixes, own):
    bond(six_mixes, "S-3", "G")
    limit = own("S-3")
    assert limit["limit_mpa"] == OF_A_NEW_MIX
    assert "Mix G has not passed: its verdict is “pending”." in limit["cautions"]


def test_a_reworked_pad_has_no_limit_until_it_is_bonded_and_then_counts_with_its_new_mix(six_mixes, own):
    raised = raise_nonconformance(segment="S-2", description="Chipped", pads=["A02"], actor=six_mixes.quality)
    six_mixes.dispose(raised.pk, "rework", step="clean")
    assert_none(own("S-2"), "Not bonded yet: A02")
    six_mixes.run("S-2", before="bond")
    six_mixes.record("S-2", "bond", mix="B", deviation="B is past its work life")
    assert 10.842 + 0.04 < own("S-2")["limit_mpa"] < 12.169 - 0.04


def test_a_pad_with_no_mix_leaves_no_limit(six_mixes, own):
    six_mixes.start("S-3")
    six_mixes.run("S-3", before="bond")
    six_mixes.record("S-3", "bond", mix=None, only=["A01"], deviation="The pot had no label")
    [held] = Nonconformance.objects.filter(segment__serial="S-3")
    six_mixes.dispose(held.pk, "use_as_is")
    six_mixes.record("S-3", "bond")
    assert_none(own("S-3"), "No mix is on record for A01")


def test_another_process_gets_no_limit_from_these_coupons(six_mixes, own):
    publish_version(name="Another epoxy")
    bond(six_mixes, "S-3", "N")
    assert own("S-3")["process"] == SECOND
    assert_none(own("S-3"), f"process {SECOND} has fewer")
    six_mixes.start("S-4")
    six_mixes.run("S-4", before="bond")
    six_mixes.record("S-4", "bond", mix="C", deviation="The wrong pot")
    assert_none(own("S-4"), f"Mix C is of process {FIRST}")
    assert own("S-1")["limit_mpa"] == OF_B


def test_a_rejected_mix_has_no_figure_even_before_the_job_has_run(six_mixes, own):
    decide(six_mixes, "B", "reject")
    assert_none(own(after_job=False), "Mix B is rejected")
    assert_none(own(), "Mix B is rejected")
    [held] = Nonconformance.objects.all()
    six_mixes.dispose(held.pk, "use_as_is")
    assert_none(own(), "Mix B is rejected")


def test_a_failed_mix_has_a_figure_only_from_the_results_that_failed_it(six_mixes, own):
    for number, strength in enumerate([11.4, 11.1, 12.2, 12.0]):
        add_coupon(six_mixes.fleet, six_mixes.operator, f"S{number}", strength, load="shear", mix="C")
    weak_mix(six_mixes)
    limit = own("S-3")
    assert limit["limit_mpa"] < 10.0
    assert limit["in_doubt"]
    assert_none(own("S-3", "shear"), "Mix W failed, and has no shear failure of its own")

    for coupon in Coupon.objects.filter(mix__code="W"):
        set_exclusion(coupon=coupon, excluded=True, reason="Slipped", actor=six_mixes.quality)
    add_coupon(six_mixes.fleet, six_mixes.operator, "W4", 14.5, mix="W")
    assert_none(own("S-3"), "Mix W failed on a result that is not among the coupons that count")


def test_a_mix_that_failed_in_another_fleet_has_no_figure_and_names_nothing_there(six_mixes, own):
    other = make_fleet(six_mixes.engineer, "OTHER")
    six_mixes.mix(code="X")
    strengths = {"X": [13.9, 14.1, 14.3, 13.6, 14.4, 14.0], "C": [6.0]}
    entries = [
        CouponEntry(f"SECRET-{mix}{number}", "tensile", "butt", strength, mix=None if mix == "X" else mix)
        for mix, values in strengths.items()
        for number, strength in enumerate(values)
    ]
    record_coupons(fleet=other, entries=entries, actor=six_mixes.operator)
    limit = own("S-2")
    assert_none(limit, "Mix C failed in another fleet")
    assert "SECRET" not in str(limit)


def test_a_withheld_limit_withholds_every_segments(six_mixes, own, api, integrator):
    strengths = [13.0 + number / 100 for number in range(200)] + [0.5]
    entries = [CouponEntry(f"Q{number}", "tensile", "butt", strength) for number, strength in enumerate(strengths)]
    record_coupons(fleet=six_mixes.fleet, entries=entries, confirm_units=True, actor=six_mixes.operator)
    assert_none(own("S-2"), "withheld")
    printed = pdf_text(body(api(integrator).get("segments/S-2/pdf/")))
    assert "tensile WITHHELD" in printed
    assert "Open doubt: The limit of" in printed


def test_the_lowest_geometry_governs(six_mixes, own):
    entries = [
        CouponEntry(f"L{code}{number}", "tensile", "single-lap", strength / 2, mix=code)
        for code, strengths in MIXES.items()
        for number, strength in enumerate(strengths)
    ]
    record_coupons(fleet=six_mixes.fleet, entries=entries, actor=six_mixes.operator)
    limit = own("S-2")
    assert (limit["geometry"], 2 * limit["limit_mpa"]) == ("single-lap", OF_C)


def test_pads_larger_than_the_coupons_and_a_higher_confidence_each_lower_it(six_mixes, own):
    serials = Coupon.objects.values_list("serial", flat=True)
    entries = [CouponEntry(serial, area_mm2=100.0) for serial in serials]
    record_coupons(fleet=six_mixes.fleet, entries=entries, actor=six_mixes.operator)
    larger = own("S-2")["limit_mpa"]
    set_criteria(fleet=six_mixes.fleet, confidence=0.99, reason="Stricter", actor=six_mixes.engineer)
    assert own("S-2")["limit_mpa"] < larger < 12.169 - 0.2


def test_it_is_stale_until_the_next_snapshot_and_a_pooled_snapshot_gives_none(six_mixes, own):
    add_coupon(six_mixes.fleet, six_mixes.operator, "B4", 13.1, mix="B")
    limit = own(after_job=False)
    assert (limit["limit_mpa"], limit["stale"]) == (OF_B, True)
    as_release_1_0_0_left_it(six_mixes.fleet)
    assert_none(own(after_job=False), "being computed")


def test_one_snapshot_is_fitted_once_for_all_its_readers(six_mixes, own, monkeypatch):
    fits = []
    fit_mixes = sample.fit_mixes
    monkeypatch.setattr(sample, "fit_mixes", lambda *given: fits.append(given) or fit_mixes(*given))
    assert [own(serial, after_job=False)["limit_mpa"] for serial in ("S-1", "S-2", "S-1")] == [OF_B, OF_C, OF_B]
    assert len(fits) == 1


def test_a_limit_from_simulated_coupons_is_labelled(six_mixes, own, api, integrator):
    assert own()["simulated"] is False
    entries = [CouponEntry("SIM-1", "tensile", "butt", 14.0)]
    record_coupons(fleet=six_mixes.fleet, entries=entries, simulated=True, actor=six_mixes.operator)
    assert own()["simulated"] is True
    assert api(integrator).get("segments/S-1/as-built/").json()["simulated"] is True
