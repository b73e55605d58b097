import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction

from process.travelers.models import Traveler


def test_the_database_checks_each_column_that_has_choices(db):
    with_choices, checked = set(), set()
    with connection.cursor() as cursor:
        for model in apps.get_models():
            table = model._meta.db_table
            with_choices |= {(table, field.column) for field in model._meta.concrete_fields if field.choices}
            for constraint in connection.introspection.get_constraints(cursor, table).values():
                if constraint["check"]:
                    checked |= {(table, column) for column in constraint["columns"]}
    assert ("travelers_traveler", "status") in with_choices
    assert with_choices - checked == set()


def test_the_database_refuses_an_unknown_state(shop):
    with pytest.raises(IntegrityError, match="travelers_traveler_known_status"), transaction.atomic():
        Traveler.objects.update(status="shipped")
