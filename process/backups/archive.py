"""The backup's format: a zip of `manifest.json`, `tables/NAME.jsonl` and `attachments/PATH`.

A table's file has one JSON array for each row. The manifest lists every other member with its SHA-256.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from hashlib import file_digest
from pathlib import Path
from typing import Annotated, Literal
from zipfile import BadZipFile, ZipFile

from pydantic import BaseModel, StringConstraints, ValidationError

from process.rules.errors import Invalid

FORMAT = 1
MANIFEST = "manifest.json"

ColumnType = Literal["plain", "float", "datetime", "uuid", "bytes"]
Identifier = Annotated[str, StringConstraints(pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")]
# No part starts with a dot, so that no path leads out of the attachments' folder.
RelativePath = Annotated[str, StringConstraints(pattern=r"^[^./\\:\x00][^/\\:\x00]*(/[^./\\:\x00][^/\\:\x00]*)*$")]


class ArchivedTable(BaseModel):
    """What the manifest says of one table's file."""

    columns: dict[Identifier, ColumnType]
    rows: int
    sha256: str


class ManifestHeading(BaseModel):
    """What the manifest of every format has."""

    kind: Literal["bondtrack-backup"]
    format: int
    release: str


class BackupManifest(ManifestHeading):
    """What a backup holds, and the state of the database that it was made from."""

    made_at: datetime
    migrations: list[tuple[str, str]]
    events: int
    head_hash: str
    tables: dict[Identifier, ArchivedTable]
    attachments: dict[RelativePath, str]

    def checksums(self) -> dict[str, str]:
        """The SHA-256 of every member but the manifest, by its name in the archive."""
        tables = {table_member(name): table.sha256 for name, table in self.tables.items()}
        return tables | {attachment_member(path): sha256 for path, sha256 in self.attachments.items()}

    def summary(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{self.events:,} events, {rows:,} rows and {len(self.attachments):,} attachments"


def table_member(name: str) -> str:
    return f"tables/{name}.jsonl"


def attachment_member(path: str) -> str:
    return f"attachments/{path}"


def is_backup(path: Path) -> bool:
    """Whether a file says that it is a backup, of any format. Its contents are not checked."""
    try:
        with ZipFile(path) as archive:
            ManifestHeading.model_validate_json(archive.read(MANIFEST))
    except (OSError, BadZipFile, KeyError, ValidationError, zlib.error):
        return False
    return True


@contextmanager
def open_checked(path: Path) -> Iterator[tuple[ZipFile, BackupManifest]]:
    """Opens an archive only after reading all of it against its checksums."""
    with _blaming(path, "it is not a zip file, or it was cut short"):
        archive = ZipFile(path)
    with archive:
        with _blaming(path, f"it has no readable {MANIFEST}"):
            manifest = _manifest(path, archive.read(MANIFEST))
        checksums = manifest.checksums()
        if unlisted := set(archive.namelist()) - {MANIFEST, *checksums}:
            raise _damaged(path, f"{min(unlisted)} is not in its manifest")
        for name, expected in checksums.items():
            with _blaming(path, f"{name} is missing or unreadable"), archive.open(name) as member:
                if file_digest(member, "sha256").hexdigest() != expected:  # type: ignore[call-overload]
                    raise _damaged(path, f"{name} does not match its checksum")
        yield archive, manifest


def _manifest(path: Path, text: bytes) -> BackupManifest:
    try:
        heading = ManifestHeading.model_validate_json(text)
        if heading.format != FORMAT:
            raise Invalid(f"{path} has format {heading.format}. Restore it with BondTrack {heading.release} or later.")
        return BackupManifest.model_validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise _damaged(path, f"{MANIFEST}, {place}: {first['msg']}") from None


def _damaged(path: Path, cause: str) -> Invalid:
    return Invalid(f"{path} is not a whole BondTrack backup: {cause}. Nothing was restored.")


@contextmanager
def _blaming(path: Path, cause: str) -> Iterator[None]:
    """Turn a failure to read the archive into a refusal that gives this cause."""
    try:
        yield
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise Invalid(f"Cannot read {path}: {error.strerror}.") from None
    # zipfile reports damaged headers in all these ways.
    except (BadZipFile, KeyError, zlib.error, EOFError, OSError, RuntimeError, UnicodeError):
        raise _damaged(path, cause) from None
