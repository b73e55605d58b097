"""How commands read a file: the flags that settle what it leaves open, and refusals that name it."""

import argparse
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from bondtrack.commands.refusals import flag_for
from process.readers import MAX_BYTES, Options, Question, Unreadable
from process.readers.options import DATE_ORDERS, Region
from process.rules.errors import Invalid, Refusal

Result = TypeVar("Result")

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def add_file_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what the file leaves open").add_argument
    add(
        "--unit",
        action="append",
        default=[],
        help="for columns that state none, such as kN; or MEANING=UNIT, such as height=nm, which overrides the file",
    )
    add("--date-order", choices=DATE_ORDERS, type=str.lower)
    add("--decimal-mark", choices=_MARKS, metavar="{point,comma}")
    add(
        "--column",
        action="append",
        default=[],
        metavar="MEANING=COLUMN",
        help="a header or a number from 1, such as strength=3; nothing after = leaves the meaning out",
    )
    add("--sheet", help="the name of a workbook's sheet")
    add("--header-line", type=int, metavar="N", help="the row of the table's header")
    add("--encoding", help="such as cp1252, gbk or cp932")


def read_with_flags(
    reader: Callable[[bytes, Options], Result],
    path: Path,
    arguments: argparse.Namespace,
    *,
    regions_mm: tuple[Region, Region] | None = None,
    start: datetime | None = None,
) -> Result:
    """Read a file with the flags of `add_file_options`. A refusal names the file, and the flags that would help."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        return reader(data, _options(arguments, regions_mm, start))
    except OSError as error:
        raise Invalid(f"{path}: {error.strerror}.") from None
    except Refusal as refusal:
        message = f"{path}: {refusal}"
        if isinstance(refusal, Unreadable) and refusal.questions:
            message += f"\nSettle it with {', '.join(map(_flag, refusal.questions))}."
        raise Invalid(message) from None


def _options(
    arguments: argparse.Namespace, regions_mm: tuple[Region, Region] | None, start: datetime | None
) -> Options:
    bare = {unit for unit in arguments.unit if "=" not in unit}
    if len(bare) > 1:
        raise Invalid("Say which column each --unit is for, such as --unit peak_load=kN --unit area=mm2.")
    return Options(
        columns=dict(map(_column, arguments.column)),
        units=dict(unit.split("=", 1) for unit in arguments.unit if "=" in unit),
        unit=next(iter(bare), None),
        decimal_mark=_MARKS.get(arguments.decimal_mark),
        date_order=arguments.date_order,
        sheet=arguments.sheet,
        header_line=arguments.header_line,
        encoding=arguments.encoding,
        regions_mm=regions_mm,
        start=start,
    )


def _column(typed: str) -> tuple[str, int | str | None]:
    """The meaning in one --column, and its column: an index from 0, a header, or None."""
    meaning, equals, column = typed.partition("=")
    if not equals:
        raise Invalid("Write --column as MEANING=COLUMN, such as strength=3.")
    if column.isdecimal():
        return meaning, int(column) - 1
    return meaning, column or None


def _flag(question: Question) -> str:
    flags = {
        "columns": f"--column {question.meaning}=COLUMN",
        "units": f"--unit {question.meaning}=UNIT",
        "decimal_mark": "--decimal-mark point|comma",
    }
    return flags.get(question.option, flag_for(question.option))
