"""The folder of files. Each is at `ab/abcd…`, its SHA-256, and is whole or absent."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import transaction

from process.rules.errors import Invalid, TooLarge

CHUNK_BYTES = 2**20
ABANDONED_SECONDS = 24 * 3600
# How the hidden names start: of a staged file, and of the mark of a file whose transaction may not have committed.
STAGED = ".draft-"
UNCONFIRMED = ".unconfirmed-"


def path_of(digest: str) -> Path:
    return Path(settings.ATTACHMENTS_DIR, digest[:2], digest)


def _unconfirmed_mark(digest: str) -> Path:
    return Path(settings.ATTACHMENTS_DIR, UNCONFIRMED + digest)


class StagedFile:
    """A file that is being received: on disk under a hidden name, and hashed as it is written."""

    def __init__(self) -> None:
        folder = Path(settings.ATTACHMENTS_DIR)
        folder.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(folder)
        self.path = _staging_path()
        self.file = self.path.open("x+b")
        self.size_bytes = 0
        self._digest = sha256()

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()

    def write(self, chunk: bytes) -> None:
        self.file.write(chunk)
        self._digest.update(chunk)
        self.size_bytes += len(chunk)

    def finish(self) -> None:
        """Put what was written on the disk, and rewind for a reader."""
        self.file.seek(0)
        os.fsync(self.file.fileno())

    def discard(self) -> None:
        # Closing writes what is buffered, which fails again on a full disk.
        with suppress(OSError):
            self.file.close()
        self.path.unlink(missing_ok=True)

    def keep(self) -> None:
        """Store the file under its hash. Call it inside the transaction that stores the row.

        A new file is marked unconfirmed until that commits.
        It replaces a stored file of the same hash, so that attaching the original again mends a damaged one.
        """
        target = path_of(self.sha256)
        mark = _unconfirmed_mark(self.sha256)
        if not target.exists():
            mark.touch()
        transaction.on_commit(lambda: mark.unlink(missing_ok=True), robust=True)
        target.parent.mkdir(exist_ok=True)
        link = _staging_path()
        link.hardlink_to(self.path)
        try:
            link.replace(target)
        finally:
            link.unlink(missing_ok=True)
        for folder in target.parents[:3]:
            _sync_folder(folder)


def _staging_path() -> Path:
    return Path(settings.ATTACHMENTS_DIR, STAGED + secrets.token_hex(16))


@contextmanager
def staged_file(content: IO[bytes], name: str) -> Iterator[StagedFile]:
    """`content` as a staged file: copied to disk, unless it was uploaded as one.

    Refuses an empty file, and one over the limit. Unless the file is kept, nothing of it remains.
    """
    with ExitStack() as cleanup:
        staged = getattr(content, "staged", None)
        if staged is None:
            staged = StagedFile()
            cleanup.callback(staged.discard)
            _copy_until_over_limit(content, staged)
        if staged.size_bytes > settings.UPLOAD_LIMIT_BYTES:
            raise TooLarge(f"{name} is over the limit of {size_limit()}.", field="file")
        if not staged.size_bytes:
            raise Invalid(f"{name} is empty.", field="file")
        yield staged


def _copy_until_over_limit(content: IO[bytes], staged: StagedFile) -> None:
    while staged.size_bytes <= settings.UPLOAD_LIMIT_BYTES:
        chunk = content.read(CHUNK_BYTES)
        if not chunk:
            break
        staged.write(chunk)
    staged.finish()


def unconfirmed() -> list[str]:
    """The hashes of the files whose transaction is not known to have committed."""
    return [path.name.removeprefix(UNCONFIRMED) for path in Path(settings.ATTACHMENTS_DIR).glob(f"{UNCONFIRMED}?*")]


def settle(digest: str, *, on_record: bool) -> None:
    """Clear a file's unconfirmed mark, and remove the file too unless a row names it."""
    if not on_record:
        path_of(digest).unlink(missing_ok=True)
    _unconfirmed_mark(digest).unlink(missing_ok=True)


def size_limit() -> str:
    """The largest upload, in words."""
    return f"{settings.UPLOAD_LIMIT_BYTES // 2**20} MB"


def _clear_abandoned(folder: Path) -> None:
    """Remove old staged files, which a server leaves behind if it is killed during an upload."""
    for path in folder.glob(f"{STAGED}*"):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > ABANDONED_SECONDS:
                path.unlink()


def _sync_folder(folder: Path) -> None:
    # Windows cannot open a folder, and NTFS journals a rename by itself.
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
