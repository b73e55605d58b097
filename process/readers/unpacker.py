"""Runs as a program of its own: a workbook on stdin, its sheets as tab-separated text on stdout.

The workbook library allocates a sheet's whole rectangle at once, and aborts the process if it cannot. Two cells
in opposite corners would take a server down, so this runs apart, under a memory limit, and imports nothing of
BondTrack's. Each sheet starts with a line holding a form feed and its name.
"""

import contextlib
import datetime
import io
import re
import sys
import zipfile
from collections.abc import Iterator

TOO_LARGE = 3
_BLANKS = dict.fromkeys(range(32), " ")
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?><f>[^<]*+</f>)(?:<v ?/>|<v></v>)?(?=</c>)')


def _text(cell: object, point: str) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}".replace(".", point)
    if isinstance(cell, datetime.datetime):
        # Stored as a fraction of a day, so 12:00:00 can come back as 11:59:59.999.
        return str((cell + datetime.timedelta(milliseconds=500)).replace(microsecond=0))
    return str(cell).translate(_BLANKS)


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part of the archive, cut between cells."""
    with archive.open(name) as part:
        rest = b""
        while piece := part.read(2**20):
            head, end, tail = (rest + piece).rpartition(b"</c>")
            if end:
                yield head + end
                rest = tail
            else:
                yield tail
                rest = b""
        yield rest


def _marked(xml: bytes) -> bytes:
    """A sheet's XML with its errors and uncalculated formulas as text."""
    xml = xml.replace(b' t="e"', b' t="str"')
    return _UNCALCULATED.sub(rb"\1<v>a formula with no saved result</v>", xml) if b"<f>" in xml else xml


def _has_errors(archive: zipfile.ZipFile, sheet: str) -> bool:
    return any(_marked(piece) != piece for piece in _pieces(archive, sheet))


def _with_errors_as_text(data: bytes) -> io.BytesIO:
    """The workbook, with #DIV/0! and uncalculated formulas as text.

    The library gives them as empty cells, which would pass for "not tested".
    """
    if not data.startswith(b"PK"):
        return io.BytesIO(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        if not any(_has_errors(archive, sheet) for sheet in sheets):
            return io.BytesIO(data)
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for name in archive.namelist():
                pieces = _pieces(archive, name)
                with copy.open(name, "w") as part:
                    part.writelines(map(_marked, pieces) if name in sheets else pieces)
    file.seek(0)
    return file


def main(point: str, memory_bytes: int, max_characters: int, max_sheets: int) -> int:
    """Write the visible sheets, with `point` as the mark of stored numbers, and return the exit status."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # A lower limit stands, or the system has none.
            resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    workbook = CalamineWorkbook.from_filelike(_with_errors_as_text(sys.stdin.buffer.read()))
    if len(workbook.sheet_names) > max_sheets:
        return TOO_LARGE
    output = io.BufferedWriter(io.FileIO(sys.stdout.fileno(), "w", closefd=False), 2**16)
    write = output.write
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        write(f"\f{about.name.translate(_BLANKS)}\n".encode())
        if not sheet.start:
            continue
        for row in sheet.iter_rows():
            line = "\t".join([_text(cell, point) for cell in row]).rstrip("\t")
            max_characters -= write(f"{line}\n".encode())
            if max_characters < 0:
                return TOO_LARGE
        del sheet
    output.flush()
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
    except MemoryError:
        sys.exit(TOO_LARGE)
