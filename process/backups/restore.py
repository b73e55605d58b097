"""Filling an empty database from a backup: all of it, or nothing."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from hashlib import file_digest
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from process.backups import archive, tables
from process.backups.archive import BackupManifest
from process.ledger.sql import quote
from process.rules.errors import Conflict, Invalid, Refusal

_DROP_AND_REBUILD = {
    "sqlite": """SELECT printf('DROP INDEX "%w"', name), sql FROM sqlite_master WHERE type = 'index' AND sql NOTNULL""",
    "postgresql": """
        SELECT format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid)
        FROM pg_index JOIN pg_class ON pg_class.oid = indrelid
        WHERE NOT indisunique AND relnamespace::regnamespace::text = quote_ident(current_schema())
        UNION ALL
        SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
            format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
        FROM pg_constraint WHERE contype = 'f' AND connamespace::regnamespace::text = quote_ident(current_schema())
    """,
}


def restore(path: Path) -> BackupManifest:
    _refuse_unless_empty()
    with archive.open_checked(path) as (zipped, manifest), ExitStack() as undo:
        known = MigrationExecutor(connection).loader.graph.nodes
        if not set(manifest.migrations) <= set(known):
            raise Invalid(f"{path} is from a later release. Restore it with BondTrack {manifest.release} or later.")
        _refuse_unless_empty()  # again, because checking a large archive takes a while
        undo.callback(_drop_tables)
        try:
            # Files first, so that no row ever names one that is missing.
            for name, checksum in manifest.attachments.items():
                _restore_attachment(zipped, name, checksum, undo)
            _drop_tables()
            _create_tables(manifest)
            _fill_tables(zipped, manifest)
            call_command("migrate", verbosity=0)
        except Refusal:
            raise
        except (OSError, DatabaseError, ValueError, LookupError, TypeError) as error:
            raise Invalid(f"Cannot restore {path}, so the database is still empty: {error}") from None
        undo.pop_all()
    return manifest


def _refuse_unless_empty() -> None:
    """Refuse to restore over records.

    With no user there can be no record, only the shipped data that every start installs.
    """
    present = set(connection.introspection.table_names())
    ours = {*connection.introspection.django_table_names(), "django_migrations"}
    users = get_user_model()
    if present - ours or (users._meta.db_table in present and users._default_manager.exists()):
        raise Conflict(
            f"The database {connection.settings_dict['NAME']} is not empty. "
            "Restore into a new BONDTRACK_DATA_DIR, or a new database."
        )


def _drop_tables() -> None:
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.constraint_checks_disabled(), transaction.atomic(), connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"DROP TABLE {quote(table)}{cascade}")


def _create_tables(manifest: BackupManifest) -> None:
    """Make the tables of the release that made the backup. Later migrations then carry its rows forward."""
    executor = MigrationExecutor(connection)
    applied = set(manifest.migrations)
    children = {key: executor.loader.graph.node_map[key].children for key in applied}
    executor.migrate(sorted(key for key in applied if not any(child.key in applied for child in children[key])))


def _fill_tables(zipped: ZipFile, manifest: BackupManifest) -> None:
    with connection.constraint_checks_disabled(), transaction.atomic(), _keys_built_last():
        for name, table in manifest.tables.items():
            with io.BufferedReader(zipped.open(archive.table_member(name)), 2**20) as lines:  # type: ignore[type-var]
                if (count := tables.write_lines(name, table.columns, lines)) != table.rows:
                    raise ValueError(f"{name} has {count:,} rows, but the manifest says {table.rows:,}")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


@contextmanager
def _keys_built_last() -> Iterator[None]:
    """Building each index and checking each foreign key once is several times faster than row by row."""
    with connection.cursor() as cursor:
        cursor.execute(_DROP_AND_REBUILD[connection.vendor])
        statements = cursor.fetchall()
        for drop, _ in statements:
            cursor.execute(drop)
        yield
        for _, rebuild in statements:
            cursor.execute(rebuild)
    if connection.vendor == "sqlite":
        connection.check_constraints()


def _restore_attachment(zipped: ZipFile, name: str, checksum: str, undo: ExitStack) -> None:
    """A bench that moves to PostgreSQL and keeps its data folder has its files already."""
    target = Path(settings.ATTACHMENTS_DIR, name)
    if target.exists():
        with target.open("rb") as present:
            if file_digest(present, "sha256").hexdigest() != checksum:
                raise Conflict(f"{target} differs from the backup's file. Restore into a new BONDTRACK_DATA_DIR.")
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}")
    undo.callback(partial.unlink, missing_ok=True)
    undo.callback(target.unlink, missing_ok=True)
    with zipped.open(archive.attachment_member(name)) as member, partial.open("wb") as file:
        shutil.copyfileobj(member, file)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(target)
