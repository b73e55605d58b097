"""The table of which work counts for each pad: what services write to it, and what `verify` finds in it."""

import pytest
from django.db import transaction

from process.ledger.verification import Difference
from process.quality.services import raise_nonconformance
from process.supplies.models import Mix
from process.travelers.models import PadWork, Record
from process.travelers.pad_work import fill_missing
from process.travelers.verification import verify_travelers


def work_on(pad):
    """For each record of a pad, oldest first: its step, attempt and mix, and whether it counts."""
    rows = PadWork.objects.filter(pad=pad).order_by("record")
    return list(rows.values_list("step", "attempt", "mix__code", "counts"))


def counts_at(step, pad):
    return [counts for key, _, _, counts in work_on(pad) if key == step]


def test_rework_undoes_its_step_and_the_later_ones_for_its_pads_alone(shop):
    shop.run("S-1", before="cure")
    raised = raise_nonconformance(segment="S-1", description="Knocked", pads=["A01"], actor=shop.quality)
    shop.dispose(raised.pk, "rework", step="prime")
    shop.run("S-1", before="cure")
    assert work_on("A01") == [
        ("mask", 1, None, True),
        ("etch", 1, None, True),
        ("clean", 1, None, True),
        ("prime", 1, None, False),
        ("locate", 1, None, True),
        ("bond", 1, "M-1", False),
        ("prime", 2, None, True),
        ("bond", 2, "M-2", True),
    ]
    assert [counts for *_, counts in work_on("A02")] == [True] * 6


def test_a_repeated_try_counts_and_a_corrected_record_does_not(shop):
    shop.run("S-1", before="etch")
    shop.record("S-1", "etch", at_pads={"A01": {"cycles": 1}})
    shop.record("S-1", "etch")
    shop.correct("S-1", "etch", at_pads={"A01": {"cycles": 4}})
    assert counts_at("etch", "A01") == [True, False, True]


def test_withdrawing_a_second_cleaning_brings_back_the_primer_that_it_had_undone(shop):
    shop.run("S-1", before="locate")
    shop.record("S-1", "clean", only=["A01"])
    assert (counts_at("prime", "A01"), counts_at("prime", "A02")) == ([False], [True])
    shop.correct("S-1", "clean", withdraw=["A01"])
    assert (counts_at("clean", "A01"), counts_at("prime", "A01")) == ([True, False], [True])


def test_work_that_a_restart_undid_is_marked_reworked_only_by_a_rework(shop):
    shop.run("S-1", before="locate")
    shop.record("S-1", "clean", only=["A01", "A02"])
    raised = raise_nonconformance(segment="S-1", description="Stain", pads=["A01"], actor=shop.quality)
    shop.dispose(raised.pk, "rework", step="clean")
    primed = PadWork.objects.filter(step="prime", pad__in=["A01", "A02", "A03"]).order_by("pad")
    assert list(primed.values_list("counts", "reworked")) == [(False, True), (False, False), (True, False)]


def test_verify_names_each_change_to_the_table(shop):
    shop.run("S-1", before="cure")
    bond = Record.objects.get(step="bond")
    row = PadWork.objects.filter(record=bond, pad="A07")
    stranger = {
        "record": bond,
        "traveler": bond.traveler,
        "step": "bond",
        "attempt": 1,
        "is_bond": True,
        "reworked": False,
    }
    other_mix = shop.mix()
    changes = {
        "A07.* was changed: counts is False, but its records give True": lambda: row.update(counts=False),
        f"A07.* was changed: mix_id is {other_mix.pk}": lambda: row.update(mix=other_mix),
        "A07.* was changed: attempt is 2": lambda: row.update(attempt=2),
        "A07.* was changed: step is 'cure'": lambda: row.update(step="cure"),
        "A07.* was changed: is_bond is False": lambda: row.update(is_bond=False),
        "A07.* was changed: reworked is True": lambda: row.update(reworked=True),
        "A07.* is missing": lambda: row.all().delete(),
        "Z99.* was inserted": lambda: PadWork.objects.create(**stranger, pad="Z99", counts=True),
    }
    for named, change in changes.items():
        with transaction.atomic():
            change()
            with pytest.raises(Difference, match=rf"pad work of record {bond.pk} \(segment S-1, pad {named}"):
                verify_travelers()
            transaction.set_rollback(True)


def test_filling_finishes_the_travelers_that_lack_rows_and_leaves_the_others(shop):
    shop.run("S-1", before="cure")
    shop.run(shop.start("S-2"), before="cure")
    shop.correct("S-2", "bond", withdraw=["A01"])
    columns = ("record", "pad", "step", "attempt", "mix", "counts")
    before = set(PadWork.objects.values_list(*columns))
    kept = set(PadWork.objects.filter(traveler__segment__serial="S-1").values_list("pk", flat=True))
    PadWork.objects.filter(mix=Mix.objects.get(code="M-2")).delete()
    fill_missing()
    assert set(PadWork.objects.values_list(*columns)) == before
    assert set(PadWork.objects.filter(traveler__segment__serial="S-1").values_list("pk", flat=True)) == kept
