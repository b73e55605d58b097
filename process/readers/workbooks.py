"""The sheets of an xlsx, xls or ods workbook, as tab-separated text."""

import io
import re
import subprocess
import sys
import zipfile

from process.readers import sizes, unpacker
from process.readers.numbers import STORED_POINT
from process.rules.errors import Invalid, TooLarge

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "The file is not a workbook that can be opened: it may be cut short, damaged or locked with a password."
_REMEDY = "Delete stray cells far from the table, or save the sheet as CSV."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def unpack(data: bytes) -> list[tuple[str, str]]:
    """The name and text of each visible sheet."""
    if data.startswith(_ZIP):
        _check_archive(data)
    limits = (sizes.WORKBOOK_MEMORY_BYTES, sizes.MAX_BYTES, sizes.MAX_SHEETS)
    command = [sys.executable, "-P", unpacker.__file__, STORED_POINT, *map(str, limits)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=sizes.WORKBOOK_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise TooLarge(f"The workbook takes over {sizes.WORKBOOK_SECONDS} s to open. {_REMEDY}") from None
    if done.returncode == unpacker.TOO_LARGE or re.search(rb"memory allocation|[Cc]ell limit", done.stderr):
        raise TooLarge(f"The workbook has too many sheets, or its cells span too large a range. {_REMEDY}")
    if b"ImportError" in done.stderr or b"ModuleNotFoundError" in done.stderr:
        raise RuntimeError(f"The workbook library did not load: {done.stderr.decode(errors='replace')}")
    if done.returncode:
        raise Invalid(f"{_DAMAGED} Save it again, as xlsx or CSV.")
    if done.stdout.count(b"\n") > sizes.MAX_ROWS:
        raise TooLarge(f"The workbook has more than {sizes.MAX_ROWS:,} rows. {_REMEDY}")
    sheets = (sheet.partition("\n") for sheet in done.stdout.decode().split("\f")[1:])
    return [(name, text) for name, _, text in sheets]


def _check_archive(data: bytes) -> None:
    """Refuse a zip archive that is damaged, or too large to unpack."""
    # Listing an archive costs memory for each entry, so they are counted first.
    if data.count(b"PK\x01\x02") > 100 * sizes.MAX_SHEETS:
        raise TooLarge(f"The workbook has too many parts. {_REMEDY}")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise Invalid(f"{_DAMAGED} Save it again, as xlsx or CSV.") from None
    if unpacked > sizes.MAX_UNPACKED_BYTES:
        limit = sizes.MAX_UNPACKED_BYTES // 2**20
        raise TooLarge(f"The workbook unpacks to {unpacked / 2**20:,.0f} MB; the limit is {limit} MB. {_REMEDY}")
