"""Checking a data package by itself. It unpacks nothing to disk, and needs no Django."""

import json
import stat
import zlib
from collections import Counter
from collections.abc import Iterator
from hashlib import file_digest, sha256
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from pydantic import ValidationError

from analytics.dossiers.packages import format
from analytics.dossiers.packages.format import CHECKSUMS, LEDGER, MANIFEST, PackageManifest, PackedEvent, PackedFile
from process.ledger.chain import content_digest, event_hash
from process.rules.errors import Fault, Invalid

MOST_BYTES_AT_ONCE = 64 * 2**20  # the manifest, the checksums or one event
_CHUNK_BYTES = 2**18
_ENCRYPTED = 0x1  # among a zip entry's flags
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, ValueError, OverflowError)


def verify_package(path: Path) -> list[str]:
    """Check a package, and give a line for each thing that holds. Raises `Invalid` with every file that differs."""
    try:
        with path.open("rb") as file:
            digest = file_digest(file, "sha256").hexdigest()
            size = file.tell()
    except OSError as error:
        raise Invalid(f"Cannot read {path}: {error.strerror}.") from None
    try:
        archive = ZipFile(path)
    except _DAMAGE:
        raise Invalid(f"{path} is not a zip file, or was cut short. Download it again.") from None
    with archive:
        members = _members(archive, size)
        if MANIFEST not in members:
            raise Invalid(f"{MANIFEST} is missing: {path} is not a whole BondTrack data package.")
        text = _read(archive, members[MANIFEST])
        manifest = _manifest(text)
        listed = [*manifest.files, PackedFile(path=MANIFEST, size_bytes=len(text), sha256=sha256(text).hexdigest())]
        differences = [*_checksum_differences(archive, members, listed), *_file_differences(archive, members, listed)]
        if differences:
            raise Invalid(faults=[Fault(difference) for difference in differences])
        if LEDGER not in members:
            raise Invalid(f"{LEDGER} is missing.")
        _verify_events(archive, members[LEDGER], manifest)
    return [
        _described(manifest),
        f"{len(listed):,} files match their checksums",
        f"{manifest.ledger.events:,} ledger events match their hashes",
        f"The ledger stood at event {manifest.ledger.number}, with hash {manifest.ledger.hash}",
        f"The package's SHA-256 is {digest}",
    ]


def _described(manifest: PackageManifest) -> str:
    subject = f"Segment {_shown(manifest.segment)} of fleet" if manifest.segment else "Fleet"
    line = f"{subject} {_shown(manifest.fleet)}, built {_shown(manifest.built_at)}"
    if manifest.simulated:
        line += ", with simulated data"
    return line


def _shown(name: str) -> str:
    """Text from the package, made safe to print: it must not drive the terminal."""
    return name if name.isprintable() and len(name) <= 400 else ascii(name[:400])


def _members(archive: ZipFile, size: int) -> dict[str, ZipInfo]:
    """The zip's files by name. Raises `Invalid` for a zip that would be dangerous to unpack."""
    entries = archive.infolist()
    for entry in entries:
        name = entry.orig_filename
        if _is_unsafe(name):
            raise Invalid(f"{_shown(name)} was added, and its name is unsafe. Do not unpack this package.")
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise Invalid(f"{_shown(name)} is a link, which no package holds. Do not unpack this package.")
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise Invalid(f"{_shown(name)} is encrypted, or compressed in a way that no package is.")
    # Entries that share their bytes let a small zip unpack without end.
    if sum(entry.compress_size for entry in entries) > size:
        raise Invalid("Its files overlap or are cut short. Do not unpack this package.")
    for name, count in Counter(entry.filename for entry in entries).most_common(1):
        if count > 1:
            raise Invalid(f"{_shown(name)} is in the package twice: one of them was added.")
    return {entry.filename: entry for entry in entries if not (entry.is_dir() and entry.file_size == 0)}


def _is_unsafe(name: str) -> bool:
    """Whether some system would unpack this name outside the package's folder."""
    if any(character in name for character in "\\\0:"):
        return True
    parts = name.removesuffix("/").split("/")
    return "" in parts or ".." in parts


def _read(archive: ZipFile, member: ZipInfo) -> bytes:
    if member.file_size > MOST_BYTES_AT_ONCE:
        raise Invalid(f"{member.filename} is over the limit of {MOST_BYTES_AT_ONCE // 2**20} MB.")
    try:
        with archive.open(member) as file:
            return file.read(MOST_BYTES_AT_ONCE)
    except _DAMAGE:
        raise Invalid(f"{member.filename} was altered or damaged: it cannot be unpacked.") from None


def _manifest(text: bytes) -> PackageManifest:
    try:
        return PackageManifest.model_validate_json(text)
    except ValidationError as refusal:
        errors = refusal.errors()
    wrong = {error["loc"]: error["input"] for error in errors}
    version = wrong.get(("version",))
    is_bondtracks = ("format",) not in wrong
    if is_bondtracks and type(version) is int and version > format.VERSION:
        raise Invalid(f"This package has format version {version}. Check it with a newer BondTrack.")
    place = ".".join(str(part) for part in errors[0]["loc"])
    problem = _shown(f"{place} {errors[0]['msg']}").strip()
    raise Invalid(f"{MANIFEST} was altered, or is not a BondTrack manifest: {problem}.")


def _file_differences(archive: ZipFile, members: dict[str, ZipInfo], listed: list[PackedFile]) -> Iterator[str]:
    """A sentence for each file that is missing, altered or added."""
    by_path = {file.path: file for file in listed}
    if len(by_path) < len(listed):
        yield f"{MANIFEST} was altered: it lists a file twice."
    for name, file in by_path.items():
        if difference := _file_difference(archive, members.get(name), file):
            yield f"{_shown(name)} {difference}."
    for name in members:
        if name not in by_path and name != CHECKSUMS:
            yield f"{_shown(name)} was added: the manifest does not list it."


def _file_difference(archive: ZipFile, member: ZipInfo | None, listed: PackedFile) -> str | None:
    if member is None:
        return "is missing"
    if member.file_size != listed.size_bytes:
        return f"was altered: it has {member.file_size:,} bytes, not {listed.size_bytes:,}"
    digest = sha256()
    try:
        with archive.open(member) as content:
            while chunk := content.read(_CHUNK_BYTES):
                digest.update(chunk)
    except _DAMAGE:
        return "was altered or damaged: it cannot be unpacked"
    if digest.hexdigest() != listed.sha256:
        return "was altered: it does not match its checksum"
    return None


def _checksum_differences(archive: ZipFile, members: dict[str, ZipInfo], listed: list[PackedFile]) -> Iterator[str]:
    """A sentence if the checksums and the manifest, which is last in `listed`, don't vouch for each other."""
    if CHECKSUMS not in members:
        yield f"{CHECKSUMS} is missing."
        return
    found = _read(archive, members[CHECKSUMS])
    if found == format.checksum_lines(listed):
        return
    manifest_line = format.checksum_lines(listed[-1:])
    if manifest_line in found:
        yield f"{CHECKSUMS} was altered: it does not agree with the manifest."
    else:
        yield f"{MANIFEST} was altered, or else its line in {CHECKSUMS} was."


def _verify_events(archive: ZipFile, member: ZipInfo, manifest: PackageManifest) -> None:
    count = 0
    before = None
    with archive.open(member) as file:
        while line := file.readline(MOST_BYTES_AT_ONCE):
            count += 1
            try:
                event = PackedEvent.model_validate_json(line)
                content = json.loads(event.content)
                hashed_kind, hashed_fleet = content["kind"], content["fleet"]
            except (ValueError, KeyError, TypeError, RecursionError):
                raise Invalid(f"{LEDGER}, line {count}: this is not a ledger event.") from None
            if difference := _event_difference(event, hashed_kind, hashed_fleet, before, manifest):
                raise Invalid(f"{LEDGER}, line {count}: event {event.number} {difference}.")
            before = event
    if count != manifest.ledger.events:
        raise Invalid(f"{LEDGER} has {count:,} events, but the manifest says {manifest.ledger.events:,}.")


def _event_difference(
    event: PackedEvent, hashed_kind: object, hashed_fleet: object, before: PackedEvent | None, manifest: PackageManifest
) -> str | None:
    """What is wrong with an event, if anything. `before` is the one on the line before, which may be far older."""
    number_before = before.number if before else 0
    if not number_before < event.number <= manifest.ledger.number:
        return "is out of order"
    if event.digest != content_digest(event.salt, event.content):
        return "was changed: its content does not match its digest"
    if event.hash != event_hash(event.previous_hash, event.number, event.digest):
        return "was changed: it does not match its hash"
    if hashed_kind != event.kind or hashed_fleet != manifest.fleet:
        return "was changed: its kind or fleet is not what was hashed"
    if before and event.number == before.number + 1 and event.previous_hash != before.hash:
        return "does not follow from the event before it"
    if event.number == manifest.ledger.number and event.hash != manifest.ledger.hash:
        return "is not the one that the manifest names"
    return None
