"""Dates and times of day as files spell them."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from process.readers.numbers import cell_text
from process.readers.vocabulary import TABLES, spelling_key, spellings

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_CLOCK = re.compile(
    r"(?:(?P<before>上午|下午|午前|午後|오전|오후) ?)?(?<![\d:])(?P<hour>\d\d?)[:时時h](?P<minute>\d\d?)"
    r"(?:[:分](?P<second>\d\d?)?(?:[.,](?P<fraction>\d+))?秒?)? ?(?P<after>[ap]\.? ?m\b\.?|上午|下午|午前|午後)?"
    r" ?(?P<zone>z|(?:gmt|utc)? ?[+-]\d\d?(?::?\d\d)?|gmt|utc)?$"
)
_ZONE = re.compile(r"(?:gmt|utc) ?(?:([+-]) ?(\d\d?)(?::?(\d\d))?)?(?![a-z\d+-])")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?([-/.年년]) ?(\d\d?) ?[-/.月월] ?(\d{1,4})[日일.]?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?(z)?)?")
_COUNT = re.compile(r"\d{5}(?:[.,]\d+)?|\d{10}(?:[.,]\d+)?|\d{13}")
_YEAR_LAST = re.compile(r"(\d\d:\d\d:\d\d) (\d{4})$")
_WEEKDAY = re.compile(r" ?\((?:周|星期)?[月火水木金土日一二三四五六]\)")
_DOTTED_CLOCK = re.compile(r"(?<=[./-]\d{4} )\d\d?\.\d\d(?:\.\d\d)?$")
_AFTERNOON = ("p", "下午", "午後", "오후")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - a day number names no zone


class WrittenDay(NamedTuple):
    """A date's three numbers as written. `order` is set where the spelling fixes it."""

    numbers: tuple[int, int, int]
    order: str | None
    dotted: bool = False


class WrittenTime(NamedTuple):
    """A date and time as written, before the order of its day and month is known."""

    day: WrittenDay
    clock: timedelta | None = None
    zone: timezone | None = None

    def at(self, order: str) -> datetime | None:
        """The moment that this is in one order, if that gives a real date."""
        midnight = midnight_of(self.day, order)
        if midnight is None:
            return None
        moment = midnight + self.clock if self.clock else midnight
        return moment.replace(tzinfo=self.zone) if self.zone else moment


@lru_cache(maxsize=4096)
def midnight_of(day: WrittenDay, order: str) -> datetime | None:
    """The start of a day, read in this order unless its spelling fixes one. None if there is no such day."""
    parts = dict(zip(day.order or order, day.numbers, strict=True))
    year = parts["y"]
    if year < 70:
        year += 2000
    elif year < 100:
        year += 1900
    if not 1900 <= year <= 2200:
        return None
    try:
        return datetime(year, parts["m"], parts["d"])  # noqa: DTZ001 - as the file states it
    except ValueError:
        return None


def _plain(cell: str) -> str:
    text = cell_text(cell)
    if not cell.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return " ".join(text.lower().split())


def stated_zone(text: str) -> timezone | None:
    """The offset in a header or setting, such as "Date Time, GMT-08:00"."""
    found = _ZONE.search(_plain(text))
    if not found:
        return None
    sign, hours, minutes = found.groups("0")
    offset = timedelta(hours=int(hours), minutes=int(minutes))
    if offset > timedelta(hours=14):
        return None
    return timezone(-offset if sign == "-" else offset)


def is_clock(cell: str) -> bool:
    """Whether the cell is a time of day and nothing more."""
    return len(cell) < 40 and bool(_CLOCK.fullmatch(_plain(cell)))


def parse_stamp(cell: str, *, counts: bool = True) -> WrittenTime | None:
    """The date and time in a cell. With `counts`, spreadsheet day numbers and Unix times are dates too."""
    if len(cell) > 60:
        return None
    head, _, tail = cell.partition("T" if cell[10:11] == "T" else " ")
    # A log repeats its days and its times of day, so each is worked out once.
    if ":" in tail and cell.isascii():
        time = _time_of_day(tail)
        if time and (day := _day(head)):
            return WrittenTime(day, *time)
    text = _YEAR_LAST.sub(r"\2 \1", _respelled(_plain(cell)))
    if found := _CLOCK.search(text):
        day = _day(text[: found.start()].removesuffix("t").strip(" ,;_-"))
        time = _time_of_day(found[0])
        return WrittenTime(day, *time) if day and time else None
    if counts and (found := _COMPACT.fullmatch(text)):
        return _compact(found)
    if counts and _COUNT.fullmatch(text):
        return _counted(float(text.replace(",", ".")))
    day = _day(text)
    return WrittenTime(day) if day else None


def _compact(found: re.Match[str]) -> WrittenTime:
    """The stamp of digits that run together, such as 20260331T1405Z."""
    year, month, date, hour, minute, second, utc = found.groups()
    clock = timedelta(hours=int(hour), minutes=int(minute), seconds=int(second or 0)) if hour else None
    return WrittenTime(WrittenDay((int(year), int(month), int(date)), "ymd"), clock, UTC if utc else None)


def _respelled(text: str) -> str:
    """The text without a weekday in brackets, with colons in 22.05 and 22:05'30, and with a named zone's offset."""
    text = _WEEKDAY.sub("", text).replace("'", ":")
    text = _DOTTED_CLOCK.sub(lambda found: found[0].replace(".", ":"), text)
    rest, _, last = text.rpartition(" ")
    return f"{rest} {TABLES['zones'][last]:+}" if last in TABLES["zones"] else text


@lru_cache(maxsize=2**17)
def _time_of_day(text: str) -> tuple[timedelta, timezone | None] | None:
    found = _CLOCK.fullmatch(_plain(text))
    if not found:
        return None
    clock = _clock(found)
    if clock is None:
        return None
    if not found["zone"]:
        return clock, None
    zone = stated_zone("utc" + found["zone"].lstrip("gmtucz "))
    return (clock, zone) if zone else None


def _clock(found: re.Match[str]) -> timedelta | None:
    """The time since midnight, if a clock can show it."""
    hour, minute, second = int(found["hour"]), int(found["minute"]), int(found["second"] or 0)
    if half := found["before"] or found["after"]:
        if hour > 12:
            return None
        hour %= 12
        if half.startswith(_AFTERNOON):
            hour += 12
    fraction = float("0." + found["fraction"]) if found["fraction"] else 0
    seconds = 3600 * hour + 60 * minute + second + fraction
    if minute >= 60 or second > 60 or seconds > 86_400:
        return None
    return timedelta(seconds=seconds)


@lru_cache(maxsize=4096)
def _day(text: str) -> WrittenDay | None:
    """A date that is written in numbers, or with the name of its month."""
    if found := _NUMERIC_DATE.fullmatch(text):
        first, mark, second, third = found.groups()
        year_first = len(first) == 4 or mark in "年년"
        return WrittenDay((int(first), int(second), int(third)), "ymd" if year_first else None, mark == ".")
    words = re.findall(r"[^\W\d]+", text)
    months = [spellings("month")[spelling_key(word)] for word in words if spelling_key(word) in spellings("month")]
    numbers = re.findall(r"\d+", text)
    if len(months) != 1 or len(numbers) != 2 or len(words) > 3 or max(map(len, numbers)) > 4:
        return None
    date, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return WrittenDay((int(year), int(months[0]), int(date)), "ymd")


def _counted(count: float) -> WrittenTime | None:
    """The stamp of a spreadsheet's day number, or of a Unix time in seconds or milliseconds."""
    if 25_569 <= count < 73_051:  # Days of a spreadsheet, 1970 to 2099.
        moment, zone = _SPREADSHEET_EPOCH + timedelta(seconds=round(count * 86_400)), None
    elif count >= 1e9:
        moment, zone = datetime.fromtimestamp(count / 1000 if count >= 1e12 else count, UTC), UTC
    else:
        return None
    clock = moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)
    return WrittenTime(WrittenDay((moment.year, moment.month, moment.day), "ymd"), clock, zone)
