"""What keeps PostgreSQL's small queries quick."""

import pytest


@pytest.fixture(scope="module")
def site(install_for_file):
    return install_for_file(postgresql=True)


def ask(sql):
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchall()


def find_people_in_turn(names):
    from process.ledger.coded import find
    from process.ledger.transactions import reading
    from process.people.models import User
    from process.people.services import add_user

    for name in names:
        add_user(username=name, roles=["operator"], actor=None)
    found = []
    for name in names:
        with reading():
            found.append(find(User, name).username)
    return found, ask("SELECT count(*) FROM pg_prepared_statements WHERE statement LIKE '%FROM \"people_user\"%'")


def test_a_lookup_is_planned_once_for_many_reads_and_finds_each_its_own_row(site):
    names = [f"Person-{number}" for number in range(12)]
    assert site.call(find_people_in_turn, names) == (names, [(1,)])


def test_no_query_waits_for_the_compiler(site):
    assert site.call(ask, "SHOW jit") == [("off",)]
