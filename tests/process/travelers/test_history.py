"""A history that is loaded to be extended reads less, and says the same as one that is loaded whole."""

import pytest
from django.db import connection

from process.rules.errors import Conflict
from process.travelers.history import load_history, load_history_to_extend
from process.travelers.services.recording import record_step


def record_counting_reads(shop, step, **more):
    """Gives the new record, and how many queries read measurements."""
    entry = shop.entry("S-1", step, **more)
    queries = []

    def note(execute, sql, *rest):
        queries.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        stored = record_step(segment="S-1", step=step, **entry, actor=shop.operator)
    return stored.record, sum('FROM "travelers_measurement"' in sql for sql in queries)


def test_measurements_on_demand_are_those_of_the_whole_history(shop):
    shop.run("S-1", before="etch")
    shop.record("S-1", "etch", at_pads={"A02": {"cycles": 1}})
    shop.run("S-1")
    shop.correct("S-1", "clean", note="Wiped twice")
    whole, on_demand = load_history("S-1"), load_history_to_extend("S-1")
    assert [len(record.measurements) for record in on_demand.records[:3]] == [28, 54, 2]
    assert [list(each.measurements) for each in on_demand.records] == [each.measurements for each in whole.records]


def test_a_step_that_needs_no_earlier_value_reads_none(shop):
    shop.run("S-1", before="bond")
    _, reads = record_counting_reads(shop, "bond")
    assert reads == 0


def test_a_formula_reads_the_one_earlier_step_that_it_needs(shop):
    shop.record("S-1", "mask", values={"figure_rms_before_waves": 0.02})
    shop.run("S-1", before="inspect")
    record, reads = record_counting_reads(shop, "inspect", values={"figure_rms_after_waves": 0.023})
    assert (record.value("", "figure_change_waves"), reads) == (0.003, 1)


def test_a_step_that_must_be_repeated_still_stops_the_next(shop):
    shop.run("S-1", before="etch")
    shop.record("S-1", "etch", at_pads={"A02": {"cycles": 1}})
    with pytest.raises(Conflict) as refusal:
        shop.record("S-1", "clean")
    assert refusal.value.code == "step_not_ready"
