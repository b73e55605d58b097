"""A prepared query gives what the ORM gives."""

import pytest
from django.apps import apps

from analytics.calculators.models import Material
from process.fleets.models import Segment
from process.ledger.coded import Coded, find, with_keys
from process.ledger.prepared import PreparedInstances, PreparedValues
from process.quality.services import raise_nonconformance
from process.rules.errors import Invalid, NotFound
from process.travelers import history_rows
from process.travelers.models import Record, Traveler


def typed(rows):
    """With each value's type, because `1 == True`."""
    return [[(type(value), value) for value in row] for row in rows]


def columns(instance):
    return [getattr(instance, field.attname) for field in instance._meta.concrete_fields]


@pytest.fixture
def worked(shop):
    """S-1 is released after a correction, S-2 has one closed hold and one open, and S-3 has no work."""
    shop.run("S-1")
    shop.correct("S-1", "clean", note="Wiped twice")
    shop.release("S-1")
    second = shop.start("S-2")
    shop.run("S-2", before="bond")
    closed = raise_nonconformance(segment=second, description="A chip", actor=shop.quality)
    shop.dispose(closed.pk, "use_as_is")
    raise_nonconformance(segment=second, description="A scratch", actor=shop.quality)
    shop.start("S-3")


def test_each_query_of_a_history_gives_the_orms_values(worked):
    ids = list(Traveler.objects.values_list("pk", flat=True))
    for name in ("records", "usages", "measurements", "holds", "releases"):
        query = getattr(history_rows, name)
        assert query(ids), name
        for keys in (ids, ids[:1], ids[1:2], ids[2:], [*ids, 998, 999], []):
            expected = query.model.objects.filter(**{f"{query.by}__in": keys}).order_by("pk").values_list(*query.paths)
            assert typed(query(keys)) == typed(expected), name


def test_a_query_is_narrowed_by_its_further_arguments(worked):
    ids = list(Traveler.objects.values_list("pk", flat=True))
    query = history_rows.measurements_of_step
    expected = query.model.objects.filter(record__step="clean").order_by("pk").values_list(*query.paths)
    assert len(expected) == 3 * 29  # two segments and a correction, with two values of the segment and one of each pad
    assert typed(query(ids, "clean")) == typed(expected)


def test_every_coded_model_is_read_as_the_orm_reads_it(worked):
    coded = [model for model in apps.get_models() if issubclass(model, Coded)]
    assert {Segment, Material} <= set(coded)
    for model in coded:
        expected = list(model.objects.order_by("pk"))
        found = with_keys(model, [row.key for row in expected])
        assert found, model
        assert typed(map(columns, found)) == typed(map(columns, expected)), model


def test_related_rows_come_in_the_same_query(shop, django_assert_num_queries):
    expected = Segment.objects.get()
    with django_assert_num_queries(1):
        found = find(Segment, "s-1", related=("fleet__pad_pattern", "traveler__recipe"))
        related = [found.fleet, found.fleet.pad_pattern, found.traveler, found.traveler.recipe, found.traveler.segment]
    wanted = [expected.fleet, expected.fleet.pad_pattern, expected.traveler, expected.traveler.recipe, expected]
    assert typed(map(columns, related)) == typed(map(columns, wanted))


def test_a_null_relation_is_none_and_keeps_its_row(shop, django_assert_num_queries):
    traveler_id = shop.run("S-1", before="cure").traveler.pk
    with django_assert_num_queries(1):
        records = PreparedInstances(Record, by="traveler", related=["mix__lot"])([traveler_id])
        assert (records[0].step, records[0].mix) == ("mask", None)
        assert (records[-1].step, records[-1].mix.lot.code) == ("bond", "AD-1")


def test_a_queryset_keeps_its_conditions(shop):
    assert find(Segment.objects.filter(fleet=shop.fleet), "s-1").serial == "S-1"
    with pytest.raises(NotFound):
        find(Segment.objects.exclude(fleet=shop.fleet), "s-1")
    with pytest.raises(Invalid) as refused:
        find(Segment, "S-9", field="segment")
    assert [fault.field for fault in refused.value.faults] == ["segment"]


@pytest.mark.parametrize("path", ["records__step", "records"])
def test_a_path_to_many_rows_is_refused(path):
    with pytest.raises(TypeError):
        PreparedValues(Traveler, by="id", paths=[path])([1])
