"""Uploaded files, and where they wait between a preview and its confirmation."""

import json
import os
import re
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path, PurePath
from typing import Any

from django.conf import settings

from process.attachments.services import clean_name
from process.ledger.jobs import Job
from process.people.models import User
from process.readers import MAX_BYTES
from process.rules.errors import Invalid, NotFound, TooLarge

MOST_FILES = 100
KEPT_HOURS = 12
# How long one stays after its confirmation, so that a second tap finds the file and is told that it is in.
LINGER_SECONDS = 300
SIZE_LIMIT = f"{MAX_BYTES // 2**20} MB"
# The dot keeps them out of backups. They are beside the attachments because every host of a site sees that folder.
_PREFIX = ".staged-"


@dataclass(frozen=True)
class Upload:
    """An uploaded file, in memory."""

    name: str
    data: bytes

    @cached_property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()

    @property
    def stem(self) -> str:
        return PurePath(self.name).stem


def receive(files: Sequence[Any], *, many: bool) -> list[Upload]:
    """Read a request's files. Sizes are judged before anything is read."""
    if not files:
        raise Invalid("Choose a file.", field="file")
    if len(files) > 1 and not many:
        raise Invalid("This import takes one file at a time.", field="file")
    if len(files) > MOST_FILES:
        raise TooLarge(f"That is {len(files)} files. The limit is {MOST_FILES} at a time.", field="file")
    if sum(file.size for file in files) > MAX_BYTES:
        raise TooLarge(f"The upload is over the limit of {SIZE_LIMIT}.", field="file")
    uploads = [Upload(clean_name(file.name), file.read()) for file in files]
    for file in files:
        file.seek(0)
    return uploads


def _path(token: str, owner: User) -> Path:
    return Path(settings.ATTACHMENTS_DIR, f"{_PREFIX}{owner.pk}-{token}")


def stage(uploads: Sequence[Upload], owner: User) -> str:
    """Keep uploads for a preview, and give the token by which the owner, and nobody else, gets them back."""
    token = secrets.token_hex(16)
    path = _path(token, owner)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(json.dumps([(upload.name, len(upload.data)) for upload in uploads]).encode() + b"\n")
            file.writelines(upload.data for upload in uploads)
    except OSError:
        path.unlink(missing_ok=True)
        raise
    return token


def staged(token: str, owner: User) -> list[Upload]:
    """The uploads that `stage` kept."""
    if re.fullmatch("[0-9a-f]{32}", token):
        with suppress(FileNotFoundError, ValueError), _path(token, owner).open("rb") as file:
            listed = json.loads(file.readline())
            uploads = [Upload(name, file.read(size)) for name, size in listed]
            if [len(upload.data) for upload in uploads] == [size for _, size in listed]:
                return uploads
    raise NotFound(
        f"This upload is gone: one is kept for {KEPT_HOURS} hours, or until it is imported. Upload it again."
    )


def expire_soon(token: str, owner: User) -> None:
    """Let staged uploads go, once they are imported."""
    aged = time.time() - KEPT_HOURS * 3600 + LINGER_SECONDS
    with suppress(FileNotFoundError):
        os.utime(_path(token, owner), (aged, aged))


def _remove_expired(after: int, upto: int) -> None:
    for path in Path(settings.ATTACHMENTS_DIR).glob(f"{_PREFIX}*"):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > KEPT_HOURS * 3600:
                path.unlink()


JOB = Job("uploads", _remove_expired, kinds=("import.",))
