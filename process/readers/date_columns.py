"""A column of dates, with one order of day and month for all of them."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import pairwise
from statistics import median

from process.readers.dates import ORDER_NAMES, WrittenTime, midnight_of, parse_stamp
from process.readers.numbers import quoted
from process.readers.options import Question
from process.readers.table import FileTable
from process.readers.vocabulary import is_missing

_EAST_ASIAN = re.compile("[\u3040-\u9fff\uac00-\ud7a3]")
_MOST_COMPARED = 20_000


def read_dates(
    table: FileTable, name: str, lines: Sequence[int], text: Callable[[int], str], *, logged: bool
) -> list[datetime | None]:
    """The date in each line's text. It is naive unless the text has an offset.

    A logger's readings are `logged`: each must have a date, and they are likely to be evenly spaced.
    """
    stamps = [parse_stamp(cell) if cell else None for cell in map(text, lines)]
    order = table.options.date_order
    if order is None:
        year_first = name in table.matches and bool(_EAST_ASIAN.search(table.header(name).text))
        orders, reason = _possible_orders([stamp for stamp in stamps if stamp], evenly=logged, year_first=year_first)
        order = orders[0]
        if reason:
            table.notes.append(f"Read dates {ORDER_NAMES[order]}, because {reason}.")
        if len(orders) > 1:
            line = next(line for line, stamp in zip(lines, stamps, strict=True) if _reads_two_ways(stamp))
            message = f"{quoted(text(line))} in row {line} may be day first or month first."
            choices: dict[int | str, str] = {each: ORDER_NAMES[each] for each in orders}
            table.ask(Question("date_order", f"{message} Choose the date order: dmy or mdy.", choices))
    moments = [stamp.at(order) if stamp else None for stamp in stamps]
    for line, moment in zip(lines, moments, strict=True):
        if moment is None and (logged or not is_missing(text(line))):
            message = f"{quoted(text(line))} is not a date like the others. Write it as 2026-03-31 14:05."
            table.fault(line, name, message)
    return moments


def _reads_two_ways(stamp: WrittenTime | None) -> bool:
    return stamp is not None and stamp.at("dmy") != stamp.at("mdy")


def _possible_orders(stamps: Sequence[WrittenTime], *, evenly: bool, year_first: bool) -> tuple[list[str], str]:
    """The orders that remain possible, and the reason if it is one. `evenly` is for a logger's readings.

    `year_first` is for a language that writes a two-digit year there.
    """
    days = {stamp.day for stamp in stamps if stamp.day.order is None}
    if not days:
        return ["ymd"], ""
    failures = {order: sum(midnight_of(day, order) is None for day in days) for order in ORDER_NAMES}
    orders = [order for order, count in failures.items() if count == min(failures.values())]
    if "dmy" in orders and all(day.dotted for day in days):
        return ["dmy"], "they are dotted"
    if evenly and len(orders) > 1:
        compared = stamps[:: len(stamps) // _MOST_COMPARED + 1]
        spread = {order: _unevenness(compared, order) for order in orders}
        orders = [order for order in orders if spread[order] <= min(spread.values()) * 1.001]
        if len(orders) == 1:
            return orders, "that spaces the readings evenly"
    if year_first and "ymd" in orders:
        return ["ymd"], "the header's language writes them so"
    # A two-digit year comes last unless the dates themselves say otherwise.
    orders = [order for order in orders if order != "ymd"] or orders
    if len(orders) == 1 or all(midnight_of(day, "dmy") == midnight_of(day, "mdy") for day in days):
        return orders[:1], "no other order gives other real dates, with the year last"
    return orders, ""


def _unevenness(stamps: Sequence[WrittenTime], order: str) -> float:
    """How far the steps between readings are from the usual step, in all and in usual steps."""
    moments = [moment.replace(tzinfo=None) for stamp in stamps if (moment := stamp.at(order))]
    steps = [abs((later - earlier).total_seconds()) for earlier, later in pairwise(moments) if later != earlier]
    usual = median(steps or [1])
    return sum(abs(step - usual) for step in steps) / usual
