"""Why rows of a table were passed over."""

from enum import Enum
from typing import NamedTuple


class SkipReason(Enum):
    """A reason to pass over a row or a cell. Its value is what a note calls those that were skipped."""

    COMMENT = "comments"
    REPEATED_HEADER = "repeated headers"
    REMARK = "text that is not part of the table"
    STATISTIC = "statistics"
    UNLABELLED_STATISTIC = "statistics with no known label"
    NO_VALUE = "rows with no {label}"
    UNREADABLE_VALUE = "unreadable values of {label}"
    EMPTY_PAD = "pads with no values"
    NO_COORDINATES = "rows with no coordinates"
    NOT_MEASURED = "rows that are not measured values"
    OTHER_AXIS = "rows that are not for x, y or z"
    HALF_A_POINT = "features that lack x or y"


class Skip(NamedTuple):
    """A reason, with the meaning that it is about if it has one."""

    reason: SkipReason
    meaning: str | None = None
