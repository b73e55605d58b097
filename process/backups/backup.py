"""Writing a backup while people work."""

import os
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.apps import apps
from django.conf import settings
from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from process.backups import archive, tables
from process.backups.archive import ArchivedTable, BackupManifest
from process.ledger.models import Head
from process.ledger.transactions import reading
from process.rules.errors import Conflict, Invalid

# Django fills the first two itself, and a stored session would let the archive's reader sign in.
_LEFT_OUT = ("auth", "contenttypes", "sessions")


@dataclass(frozen=True)
class Backup:
    """A backup that was written. `lacking` names the attachments on record whose files are missing or altered."""

    manifest: BackupManifest
    lacking: list[str]

    def shortfall(self) -> str:
        """The sentence that says which attachments are lacking."""
        return (
            f"Attached files missing or altered in {settings.ATTACHMENTS_DIR}: {len(self.lacking):,}, "
            f"the first being {self.lacking[0]}. Check BONDTRACK_DATA_DIR, and run `bondtrack verify`."
        )


def backed_up_models() -> list[type[models.Model]]:
    """The models whose tables a backup holds."""
    every = apps.get_models(include_auto_created=True)
    stored = [model for model in every if model._meta.managed and not model._meta.proxy]
    return [model for model in stored if model._meta.app_label not in _LEFT_OUT]


def back_up(path: Path, *, release: str) -> Backup:
    """Write a backup to `path`. The file appears whole or not at all, and only its owner may read it.

    One that lacks attachments is still written, or one lost file would end all backups. But it replaces none, because
    the earlier backup may hold the last good copy.
    """
    try:
        if path.exists() and not _is_replaceable(path):
            raise Conflict(f"{path} exists and is not a BondTrack backup. Give another name.")
        handle, partial = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".partial")
        try:
            with os.fdopen(handle, "wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as zipped:
                    backup = _fill(zipped, release)
                file.flush()
                os.fsync(handle)
            if backup.lacking and archive.is_backup(path):
                raise Conflict(f"{backup.shortfall()} The earlier {path} was kept: give another name.")
            Path(partial).replace(path)
        finally:
            Path(partial).unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror
        if str(settings.ATTACHMENTS_DIR) in str(error.filename):
            cause = f"{cause} ({error.filename})"
        raise Invalid(f"Cannot write {path}: {cause}.") from None
    return backup


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    return path.stat().st_size == 0 or archive.is_backup(path)


def _fill(zipped: ZipFile, release: str) -> Backup:
    with reading():
        migrations = _migrations()
        made_at = timezone.now()
        head = Head.objects.first() or Head()
        written = {model._meta.db_table: _write_table(zipped, model) for model in backed_up_models()}
        # By its label, because the attachments' app comes after this one.
        on_record = dict(apps.get_model("attachments.Attachment").objects.order_by("pk").values_list("sha256", "name"))
    # A file is stored before the row that names it and is never removed, so by now every such file is there.
    manifest = BackupManifest(
        kind="bondtrack-backup",
        format=archive.FORMAT,
        release=release,
        made_at=made_at,
        migrations=migrations,
        events=head.number,
        head_hash=head.hash,
        tables=written,
        attachments=dict(_write_attachments(zipped)),
    )
    zipped.writestr(archive.MANIFEST, manifest.model_dump_json(indent=1))
    whole = {digest for path, digest in manifest.attachments.items() if Path(path).name == digest}
    return Backup(manifest, [name for digest, name in on_record.items() if digest not in whole])


def _migrations() -> list[tuple[str, str]]:
    """The migrations that are applied, which must be this release's.

    A backup never migrates: it is what one takes before an upgrade. Django documents no way to list tables or
    migrations, so this asks what its own `showmigrations` asks.
    """
    if Head._meta.db_table not in connection.introspection.table_names():
        name = settings.DATABASES["default"]["NAME"]
        raise Conflict(f"{name} holds no BondTrack data. Check BONDTRACK_DATA_DIR and BONDTRACK_DATABASE_URL.")
    loader = MigrationExecutor(connection).loader
    if set(loader.applied_migrations) != set(loader.graph.nodes):
        raise Conflict("Another release of BondTrack last used this database. Make the backup with that release.")
    return sorted(loader.applied_migrations)


def _write_table(zipped: ZipFile, model: type[models.Model]) -> ArchivedTable:
    name = model._meta.db_table
    columns = tables.columns_of(model)
    digest = sha256()
    rows = 0
    with zipped.open(archive.table_member(name), "w", force_zip64=True) as member:
        for count, lines in tables.read_lines(name, columns):
            rows += count
            digest.update(lines)
            member.write(lines)
    return ArchivedTable(columns=columns, rows=rows, sha256=digest.hexdigest())


def _write_attachments(zipped: ZipFile) -> Iterator[tuple[str, str]]:
    """Copy each attached file into the archive, and give its path and its SHA-256."""
    folder = Path(settings.ATTACHMENTS_DIR)
    for path in sorted(folder.rglob("*")):
        relative = path.relative_to(folder)
        # A name with a leading dot is an upload that is still arriving.
        if any(part.startswith(".") for part in relative.parts) or not path.is_file():
            continue
        try:
            source = path.open("rb")
        except FileNotFoundError:
            continue
        # Not compressed, because photographs and PDFs already are.
        entry = ZipInfo(archive.attachment_member(relative.as_posix()))
        digest = sha256()
        with source, zipped.open(entry, "w", force_zip64=True) as member:
            while block := source.read(2**20):
                digest.update(block)
                member.write(block)
        yield relative.as_posix(), digest.hexdigest()
