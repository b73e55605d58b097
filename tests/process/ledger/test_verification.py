from datetime import date

import pytest
from django.apps import apps
from django.db import connection

from process.fleets.services import change_fleet
from process.ledger import statements, verification
from process.ledger.chain import content_digest, event_hash
from process.ledger.models import Event, Ledgered
from process.ledger.verification import Difference, verify_chain, verify_rows
from process.supplies.models import Lot
from process.supplies.services import add_lot
from tests.factories import make_fleet


@pytest.fixture(autouse=True)
def history(engineer, monkeypatch):
    """Small batches, so that a few rows cross their edges."""
    monkeypatch.setattr(verification, "EVENTS_AT_ONCE", 2)
    monkeypatch.setattr(verification, "ROWS_AT_ONCE", 2)
    first, *_ = (make_fleet(engineer, code) for code in "ABCDE")
    change_fleet(fleet=first, installed_segments=100, actor=engineer)


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        assert cursor.rowcount == 1


def test_an_untouched_history_verifies():
    newest = Event.objects.latest("number")
    assert verify_chain() == f"{newest.number} events form an unbroken chain, ending in {newest.hash}"
    stored = sum(model.objects.count() for model in apps.get_models() if issubclass(model, Ledgered))
    assert verify_rows() == f"{stored} rows agree with the ledger"


@pytest.mark.parametrize(
    "change",
    [
        "content = content || ' '",
        "salt = 'x'",
        "digest = 'x'",
        "hash = 'x'",
        "actor = 'x'",
        "kind = 'x'",
        "fleet = 'x'",
        "subject = 'x'",
        "at = '2001-01-01 00:00:00'",
    ],
)
def test_a_changed_event_is_named(change):
    sql(f"UPDATE ledger_event SET {change} WHERE number = 4")
    with pytest.raises(Difference, match=r"Event 4 .*changed"):
        verify_chain()


def test_an_event_rewritten_with_its_own_hashes_breaks_the_next():
    previous, event = Event.objects.filter(number__in=[3, 4]).order_by("number")
    digest = content_digest(event.salt, content := event.content + " ")
    link = event_hash(previous.hash, 4, digest)
    sql("UPDATE ledger_event SET content = %s, digest = %s, hash = %s WHERE number = 4", content, digest, link)
    with pytest.raises(Difference, match="Event 5 "):
        verify_chain()


@pytest.mark.parametrize("which", ["first", "middle", "last"])
def test_a_removed_event_is_named(which):
    number = {"first": 1, "middle": 4, "last": Event.objects.count()}[which]
    sql("DELETE FROM ledger_event WHERE number = %s", number)
    with pytest.raises(Difference, match=f"Event {number} is missing"):
        verify_chain()


@pytest.mark.parametrize("place", ["before", "after"])
def test_an_inserted_event_is_named_even_with_a_right_hash(place):
    event = Event.objects.latest("number")
    event.number = 0 if place == "before" else event.number + 1
    event.hash = event_hash(event.hash, event.number, event.digest)
    event.save(force_insert=True)
    with pytest.raises(Difference, match=f"Event {event.number} .*inserted"):
        verify_chain()


def test_a_changed_row_is_named_with_both_values():
    sql("UPDATE fleets_fleet SET installed_segments = 83 WHERE code = 'C'")
    with pytest.raises(Difference, match=r"code C\) was changed: installed_segments is 83, but event .* stored 82"):
        verify_rows()


def test_a_row_put_back_to_an_earlier_true_value_is_named():
    sql("UPDATE fleets_fleet SET installed_segments = 82 WHERE code = 'A'")
    with pytest.raises(Difference, match=r"code A\) was changed.* stored 100"):
        verify_rows()


def test_the_earliest_of_several_differences_is_named():
    sql("UPDATE fleets_fleet SET name = 'x' WHERE code = 'E'")
    sql("DELETE FROM fleets_fleet WHERE code = 'B'")
    with pytest.raises(Difference, match=r"code B\) was removed"):
        verify_rows()


@pytest.mark.parametrize("pk", [-1, 0, 10**12])
def test_an_inserted_row_is_named(fleet, pk):
    fleet.pk, fleet.code, fleet.key = pk, "X", "x"
    fleet.save(force_insert=True)
    with pytest.raises(Difference, match=r"code X\) was inserted"):
        verify_rows()


def test_a_role_granted_by_sql_is_named():
    sql("""UPDATE people_user SET roles = '["admin"]'""")
    with pytest.raises(Difference, match=r"username engineer.*roles"):
        verify_rows()


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("value", ["'many'", "x'ff'", "1e999"])
def test_a_value_of_the_wrong_type_is_named(value):
    sql(f"UPDATE fleets_fleet SET installed_segments = {value} WHERE code = 'C'")
    with pytest.raises(Difference, match=r"code C\) was changed"):
        verify_rows()


def test_a_row_or_event_whose_time_cannot_be_read_is_named(api, engineer):
    api(engineer)
    impossible = "2030-13-45 00:00:00" if connection.vendor == "sqlite" else "infinity"
    sql("UPDATE people_token SET created_at = %s", impossible)
    with pytest.raises(Difference, match=r"Token \d+ was changed"):
        verify_rows()
    sql("UPDATE ledger_event SET at = %s WHERE number = 4", impossible)
    with pytest.raises(Difference, match="Event 4 was changed"):
        verify_chain()


def test_a_row_that_is_older_than_a_column_is_held_to_its_default(engineer, monkeypatch):
    older = tuple(column for column in statements.ledgered_columns(Lot) if column != "product")
    with monkeypatch.context() as release_1_0_0:
        release_1_0_0.setattr(statements, "ledgered_columns", lambda model: older)
        add_lot(code="OLD", material="adhesive", expires_on=date(2099, 1, 1), actor=engineer)
    add_lot(code="NEW", material="adhesive", expires_on=date(2099, 1, 1), product="EA 9394", actor=engineer)
    verify_rows()
    sql("UPDATE supplies_lot SET product = 'EA 9394' WHERE code = 'OLD'")
    with pytest.raises(Difference, match=r"code OLD\) was changed: product is 'EA 9394', but .* began as ''"):
        verify_rows()
