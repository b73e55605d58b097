"""What a user can settle about a file, and what every reader says back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypedDict

from process.rules.errors import Fault, Invalid

DECIMAL_MARKS = (".", ",")
DATE_ORDERS = ("dmy", "mdy", "ymd")

Region = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Options:
    """What a user has settled about a file. Whatever is left out is decided from the file.

    `columns` maps a meaning to a `FileColumn.index`, to a header's text, or to None for "not in this file".
    `units` maps a meaning to its unit and overrides the header; `unit` serves every column that states none.
    `header_line` picks a table where a sheet holds several. `regions_mm` are a profile's two level stretches.
    `start` is the time of the first reading, for a log that has only elapsed times.
    `most_records` is for a caller that takes fewer than the reader: a far longer list is refused unread.
    `without_lines` leaves rows of a list out, so that a caller can check the rest of a file that has bad ones.
    """

    columns: Mapping[str, int | str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    unit: str | None = None
    decimal_mark: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    encoding: str | None = None
    regions_mm: tuple[Region, Region] | None = None
    start: datetime | None = None
    most_records: int | None = None
    without_lines: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        if self.decimal_mark not in (None, *DECIMAL_MARKS):
            raise Invalid("The decimal mark is a point or a comma.", field="decimal_mark")
        if self.date_order not in (None, *DATE_ORDERS):
            raise Invalid("The date order is dmy, mdy or ymd.", field="date_order")
        if self.start and not 1970 <= self.start.year <= 9000:
            raise Invalid("Give a start in the years 1970 to 9000.", field="start")


NO_OPTIONS = Options()


@dataclass(frozen=True)
class FileColumn:
    """One column of the table that was read. `index` counts from 0."""

    index: int
    header: str
    unit: str | None
    samples: tuple[str, ...]
    meaning: str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class FileReading:
    """What every result carries.

    `meanings` maps each meaning that a column could be given to its label. `layout` is the same for files
    with the same headers. `sheet` is None for a text file.
    """

    notes: tuple[str, ...]
    columns: tuple[FileColumn, ...]
    meanings: Mapping[str, str]
    layout: str
    sheet: str | None
    sheets: tuple[str, ...]


class ReadingFields(TypedDict):
    """The fields of a `FileReading`, as keyword arguments for a result that adds its own."""

    notes: tuple[str, ...]
    columns: tuple[FileColumn, ...]
    meanings: Mapping[str, str]
    layout: str
    sheet: str | None
    sheets: tuple[str, ...]


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open.

    One of the `choices` (value to label) goes into the `Options` field named by `option`: under the key
    `meaning` for `columns` and `units`. A `start` has no choices.
    """

    option: str
    message: str
    choices: Mapping[int | str, str]
    meaning: str | None = None


class Unreadable(Invalid):
    """A table was found, but it has bad rows or open questions. `reading` describes it all the same."""

    def __init__(self, reading: FileReading, faults: Iterable[Fault], questions: Iterable[Question]) -> None:
        self.reading = reading
        self.questions = tuple(questions)
        asked = [Fault(question.message, question.meaning, code=question.option) for question in self.questions]
        super().__init__(faults=[*asked, *faults], code="unsettled" if asked else None)
