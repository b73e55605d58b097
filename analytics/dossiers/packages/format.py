"""Version 1 of the package format: its manifest, events, names and checksums. Needs no Django."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

VERSION = 1
MANIFEST = "manifest.json"
CHECKSUMS = "SHA256SUMS"
LEDGER = "ledger.jsonl"
NAME_BYTES = 200
_TAIL_BYTES = 40  # of a shortened name, so that it keeps its extension

# What some system refuses or drops in a name: these characters, a dot or a space at an end, and Windows' devices.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*%]|^[. ]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$)).', re.IGNORECASE)

Hash = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


class _StrictModel(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True)


class PackedFile(_StrictModel):
    """One file of a package, as its manifest lists it."""

    path: str
    size_bytes: int
    sha256: Hash


class PackedLedger(_StrictModel):
    """How many events a package holds, and the `number` and `hash` of the ledger's newest when it was finished."""

    events: int
    number: int
    hash: Hash


class PackageManifest(_StrictModel):
    """What a package is of, and every file in it but the manifest and the checksums."""

    format: Literal["bondtrack-package"]
    version: Literal[1]
    fleet: str
    segment: str | None
    segments: int
    simulated: bool
    certificates: bool
    built_at: str
    ledger: PackedLedger
    files: list[PackedFile]


class PackedEvent(_StrictModel):
    """One line of a package's ledger: an event with the hash before it, so that it can be checked by itself."""

    number: int
    kind: str
    salt: str
    digest: Hash
    hash: Hash
    content: str
    previous_hash: Hash


def checksum_lines(files: Iterable[PackedFile]) -> bytes:
    """The files' checksums, as `sha256sum` writes and checks them."""
    return "".join(f"{file.sha256}  {file.path}\n" for file in files).encode()


def file_name(name: str) -> str:
    """A name that every system can store: what is unsafe is percent-encoded, and a very long one loses its middle."""
    safe = _UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", name).encode()
    if len(safe) > NAME_BYTES:
        safe = safe[: NAME_BYTES - _TAIL_BYTES - 1] + b"~" + safe[-_TAIL_BYTES:]
    return safe.decode(errors="ignore")
