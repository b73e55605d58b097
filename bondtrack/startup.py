"""Making a data folder ready for use."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

import django
from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection

from process.rules.errors import Conflict

_PREPARING_LOCK = int.from_bytes(b"bondtrak")


def connect() -> None:
    """Set Django up and reach the database, changing nothing in it."""
    django.setup()
    try:
        connection.ensure_connection()
    except DatabaseError as error:
        cause = str(error).splitlines()[0]
        raise Conflict(f"Cannot open the database {connection.settings_dict['NAME']}: {cause}") from None


def prepare(*, shipped: bool = True) -> None:
    """Set Django up, bring the tables up to date and, if asked, install what ships. Safe to repeat.

    Without `shipped`, it changes nothing in a database that is up to date, so that `verify` judges it as it was.
    """
    with alone():
        is_upgrade = _migrate()
        if is_upgrade or shipped:
            fill_derived()
        if shipped:
            install_shipped()


@contextmanager
def alone() -> Iterator[None]:
    """Connect, and keep other processes from changing the tables meanwhile. The lock ends with its holder."""
    if settings.DATABASES["default"]["ENGINE"].endswith("sqlite3"):
        # Before connecting, because two processes cannot both switch a new file to WAL.
        with closing(sqlite3.connect(settings.DATA_DIR / "starting.lock", timeout=24 * 3600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            connect()
            yield
        return
    connect()
    with closing(connection.copy()) as holder, holder.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_PREPARING_LOCK])
        yield


def _migrate() -> bool:
    """Apply the migrations that the database lacks, and say whether it lacked any."""
    from django.db.migrations.loader import MigrationLoader

    loader = MigrationLoader(connection)
    applied, known = set(loader.applied_migrations), set(loader.disk_migrations)
    if applied - known:
        raise Conflict("A later release of BondTrack has used this database. Install it, or restore an older backup.")
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    return applied != known


def fill_derived() -> None:
    """Fill what is derived from the records where older data lacks it.

    This is no migration, because it runs today's replay, which needs every table as it is today.
    """
    from process.travelers.pad_work import fill_missing

    fill_missing()


def install_shipped() -> None:
    from analytics.calculators.services import install_shipped_materials
    from process.fleets.patterns import install_shipped_patterns
    from process.recipes.services import install_shipped_recipe

    install_shipped_recipe()
    install_shipped_patterns()
    install_shipped_materials()
