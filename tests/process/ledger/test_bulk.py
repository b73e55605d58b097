"""Rows that are stored with plain SQL are what the ORM then reads, under the ids that were given back."""

import random

import pytest
from django.db import IntegrityError

from process.ledger.bulk import ROWS_PER_INSERT, insert
from process.ledger.transactions import writing
from process.travelers.models import Measurement

CHOICES = {
    "pad": ["", "A01", "17"],
    "field": ["depth_um", "%s", "it's"],
    "number": [None, 0.0, 1.0, -0.1, 1 / 3, 1e12, 1e-300],
    "text": ["", "0001", "NULL", "100 %", "µ?"],
    "outcome": ["pass", "repeat"],
    "low": [None, 0.2],
    "high": [None, 27.0],
    "note": ["", "default"],
    "current": [True, False],
    "claim": [None],
}
COLUMNS = ("record_id", "traveler_id", "fleet_id", *CHOICES)


@pytest.fixture
def owners(shop):
    stored = shop.record("S-1", "mask")
    return stored.record.id, stored.history.traveler.pk, shop.fleet.pk


def random_rows(chance, owners, count):
    """Each column is either the same in all rows, or drawn for each."""
    pools = [values if chance.random() < 0.5 else [chance.choice(values)] for values in CHOICES.values()]
    return [(*owners, *map(chance.choice, pools)) for _ in range(count)]


def assert_stored_as_given(rows):
    before = Measurement.objects.latest("pk").pk
    with writing():
        inserted = insert(Measurement, COLUMNS, rows)
    assert [row[1:] for row in inserted.rows] == rows
    assert list(Measurement.objects.filter(pk__gt=before).order_by("pk").values_list("pk", *COLUMNS)) == inserted.rows


def test_any_mix_of_shared_and_varying_columns_is_stored_in_order(owners):
    chance = random.Random(1)
    for count in [0, 1, *[2, 3, 27] * 20, ROWS_PER_INSERT + 1]:
        assert_stored_as_given(random_rows(chance, owners, count))


def test_equal_rows_are_each_stored(owners):
    assert_stored_as_given(random_rows(random.Random(2), owners, 1) * 3)


def test_ids_are_right_after_the_newest_rows_were_deleted(owners):
    Measurement.objects.filter(pad="A27").delete()
    assert_stored_as_given(random_rows(random.Random(3), owners, 5))


def test_a_row_that_breaks_a_constraint_takes_the_rows_before_it_along(owners):
    before = Measurement.objects.count()
    rows = [(*row[:-1], claim) for row, claim in zip(random_rows(random.Random(4), owners, 3), "aba", strict=True)]
    with pytest.raises(IntegrityError), writing():
        insert(Measurement, COLUMNS, rows)
    assert Measurement.objects.count() == before
