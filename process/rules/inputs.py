"""Checks on what people and programs send, shared by every way in."""

import math
import re
import unicodedata
from datetime import UTC, datetime, timedelta

from process.rules.errors import Invalid

CODE_LENGTH = 64
TEXT_LENGTH = 4000
LARGEST_NUMBER = 1e12
CLOCK_SKEW = timedelta(seconds=30)
EARLIEST_TIME = datetime(1970, 1, 1, tzinfo=UTC)

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
# The Unicode categories of controls, format marks, and line and paragraph separators.
_INVISIBLE = ("Cc", "Cf", "Zl", "Zp")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
# Full-width forms and the minus sign. Not all of NFKC, which would read 5² as 52.
_PLAIN_SIGNS = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def fold(code: str) -> str:
    """The form in which codes are compared: case, width and outer spaces make no difference.

    A slash cannot stand in a URL's path, so a tilde stands for it there and counts as the same.
    """
    folded = unicodedata.normalize("NFKC", code).casefold()
    storable = _UNSTORABLE.sub("\ufffd", folded)
    return storable.strip().replace("/", "~")


def clean_text(text: str, field: str, *, required: bool = False, limit: int = TEXT_LENGTH) -> str:
    """Text as it is stored: trimmed, within its limit, and with nothing that a database cannot hold."""
    text = text.strip()
    if _UNSTORABLE.search(text):
        raise Invalid("Holds a NUL or a broken character. Type it again.", field=field)
    if len(text) > limit:
        raise Invalid(f"Is {len(text):,} characters long. The limit is {limit:,}.", field=field)
    if required and not text:
        raise Invalid("This is required.", field=field)
    return text


def clean_code(code: str, field: str) -> str:
    """A serial or code as it will be shown: trimmed, on one line, and usable in a URL."""
    code = clean_text(code, field, required=True, limit=CODE_LENGTH)
    if not code.isprintable() and any(unicodedata.category(char) in _INVISIBLE for char in code):
        raise Invalid("Holds a tab, a line break or an invisible character. Type it again.", field=field)
    key = fold(code)
    if not key.strip(".") or "\\" in key or len(key) > CODE_LENGTH:
        raise Invalid(f"Use up to {CODE_LENGTH} characters, not only dots, and no backslash.", field=field)
    return code


def clean_number(value: object, field: str) -> float:
    """A finite number of a sane size, as a float. Booleans and text are refused."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise Invalid("Give a number.", field=field)
    # Size first: math.isnan overflows on a huge integer.
    if abs(value) > LARGEST_NUMBER or math.isnan(value):
        raise Invalid(f"Give a finite number, within ±{LARGEST_NUMBER:g}.", field=field)
    return float(value)


def parse_number(typed: str, field: str) -> float:
    """A number as typed into a form, with a point or a comma as its decimal mark."""
    text = typed.strip().translate(_PLAIN_SIGNS)
    if not _NUMBER.fullmatch(text):
        raise Invalid(f"{typed.strip()[:40]!r} is not a number.", field=field)
    if _THOUSANDS_OR_DECIMAL.fullmatch(text):
        readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
        raise Invalid(f"{text} could be {readings}. Type the one that you mean.", field=field)
    return clean_number(float(text.replace(",", ".")), field)


def clean_past(moment: datetime | None, field: str) -> datetime:
    """The time of something that has happened. None is now, and so is a clock that runs a little fast."""
    now = datetime.now(UTC)
    if moment is None:
        return now
    if moment > now + CLOCK_SKEW:
        raise Invalid("Is in the future. Check the date and the time zone.", field=field)
    if moment < EARLIEST_TIME:
        raise Invalid(f"Is before {EARLIEST_TIME.year}. Check the date.", field=field)
    return min(moment.astimezone(UTC), now)
