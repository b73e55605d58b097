"""What a row is: values, a heading, units, a comment or a statistic."""

import re
from collections.abc import Sequence
from functools import lru_cache

from process.readers.dates import is_clock, parse_stamp
from process.readers.numbers import is_number
from process.readers.units import find_unit
from process.readers.vocabulary import TABLES, fold_words, spelling_key, spelling_keys

_SUMMARIES = spelling_keys(TABLES["groups"]["summary"])
_COMMENT = re.compile(r'\s*"?(?:#+(?![^\s#])(?!\t)|#+[^\W\d]+\b(?![-_/!?\d])|//|[-=*_]{3,}[-=*_+|\s]*$)')
_SETTING_VALUE = re.compile(r"-?\d+[.,]\d+ ?\S*")


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time of day."""
    if not has_digit(cell[:60]):
        return False
    return is_number(cell) or is_clock(cell) or parse_stamp(cell, counts=False) is not None


def is_comment(line: str) -> bool:
    """Whether the line is a comment or a rule of dashes. "# checked" is one, and "#12" is a serial."""
    return bool(_COMMENT.match(line))


@lru_cache(maxsize=4096)
def is_summary(cell: str) -> bool:
    """Whether the cell labels a statistic: "Mean", "Std. dev. (MPa)", "Mean + 2 SD"."""
    return len(cell) < 50 and spelling_key(re.split(r"[(\[（+±]| - |\bn ?=", cell)[0]) in _SUMMARIES


def is_unit_row(cells: Sequence[str]) -> bool:
    """Whether at least half of the filled cells are units, and the others have no digit."""
    filled = [cell for cell in cells if fold_words(cell) or find_unit(cell)]
    units = [cell for cell in filled if find_unit(cell) or cell[0] + cell[-1] in ("()", "[]")]
    others = [cell for cell in filled if cell not in units]
    return len(units) >= max(1, len(others)) and not any(map(has_digit, others))


def is_heading(cells: Sequence[str]) -> bool:
    """Whether the row could be a header: at most a quarter of its cells are values, and it is no setting."""
    filled = [cell for cell in cells if cell]
    if not filled:
        return False
    if len(filled) == 2 and _SETTING_VALUE.fullmatch(filled[1]):
        return False
    if len(filled) == 4 and is_value(filled[-1]):
        return False
    return 4 * sum(map(is_value, filled)) <= len(filled)


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def filled_width(cells: Sequence[str]) -> int:
    """The count of cells up to the last that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def padded(cells: list[str], width: int) -> list[str]:
    """The cells, and as many empty ones as make up the width."""
    return cells + [""] * (width - len(cells))
