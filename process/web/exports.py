"""Tables as CSV and xlsx downloads, in which users' text stays text."""

import csv
import io
import json
import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

from django.http import FileResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.http import content_disposition_header

from process.rules.errors import Invalid, TooLarge

AT_ONCE = 500
XLSX_ROWS = 200_000
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

ExportedRows = Iterable[Sequence[Any]]


def export(kind: str, name: str, header: Sequence[str], rows: ExportedRows) -> HttpResponseBase:
    """A download of the rows. `kind` is csv or xlsx, and `name` is the file's, without its ending."""
    if kind == "xlsx":
        return FileResponse(
            _workbook(header, rows), as_attachment=True, filename=f"{name}.xlsx", content_type=XLSX_TYPE
        )
    if kind != "csv":
        raise Invalid("Give csv or xlsx.", field="export")
    response = StreamingHttpResponse(csv_chunks(header, rows), content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.csv") or ""
    return response


def csv_chunks(header: Sequence[str], rows: ExportedRows) -> Iterator[bytes]:
    """A CSV file in pieces, so that no more than a batch of rows is in memory."""
    # Without a byte-order mark, Excel reads UTF-8 as a Windows code page.
    yield b"\xef\xbb\xbf"
    remaining = iter(rows)
    batch: list[Sequence[Any]] = [header]
    while batch:
        text = io.StringIO()
        csv.writer(text).writerows([_csv_cell(value) for value in row] for row in batch)
        yield text.getvalue().encode()
        batch = list(islice(remaining, AT_ONCE))


def _flat(value: Any) -> Any:
    """A value for one cell: a list or a dictionary becomes text."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(value)
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return value


def _csv_cell(value: Any) -> Any:
    value = _flat(value)
    if isinstance(value, datetime):
        return timezone.localtime(value).isoformat(timespec="seconds")
    # CSV has no types. A leading apostrophe keeps a spreadsheet from running the text as a formula.
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def _workbook(header: Sequence[str], rows: ExportedRows) -> Any:
    from openpyxl import Workbook  # slow to import, and seldom needed
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell(value: Any) -> Any:
        if isinstance(value, datetime):
            return timezone.make_naive(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
        text.data_type = "s"
        return text

    for row in _within_limit(header, rows):
        sheet.append([cell(_flat(value)) for value in row])
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    book.save(file)
    file.seek(0)
    return file


def _within_limit(header: Sequence[str], rows: ExportedRows) -> Iterator[Sequence[Any]]:
    """The header and the rows, unless there are too many for a workbook.

    Writing cells is slow, so the rows are counted first. They wait on disk, not in memory.
    """
    remaining = iter(rows)
    count = 0
    batches = 0
    with tempfile.TemporaryFile() as waiting:
        while batch := list(islice(remaining, AT_ONCE)):
            count += len(batch)
            if count > XLSX_ROWS:
                raise TooLarge(f"An xlsx export holds at most {XLSX_ROWS:,} rows. Filter the list, or export CSV.")
            pickle.dump(batch, waiting)
            batches += 1
        waiting.seek(0)
        yield header
        for _ in range(batches):
            yield from pickle.load(waiting)
