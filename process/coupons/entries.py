"""An entry for one coupon, and the checks of it that need no database."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from typing import Any

from django.utils import timezone

from process.rules.errors import Fault, Invalid
from process.rules.inputs import clean_code, clean_number, clean_past
from process.rules.specimens import FAILURE_MODES, GEOMETRIES, LOADS, PURPOSES

MOST_MEASUREMENTS = 40
# Far beyond any bond, so that only nonsense is refused. A unit slip within them is queried instead.
RANGES = {"strength_mpa": (1e-6, 1e6, "MPa"), "peak_load_n": (1e-6, 1e10, "N"), "area_mm2": (1e-3, 1e7, "mm²")}
_KEY = re.compile("[a-z][a-z0-9_]{0,63}")


@dataclass(frozen=True)
class CouponEntry:
    """What a form, a request or a row of a file says of one coupon.

    None says nothing: a known coupon keeps that value, unless `cleared` names it.
    `mix` is a code. A `tested_at` with no zone is in the site's. `row` is where a fault is said to be.
    A measurement of None removes that measurement.
    """

    serial: str
    load: str | None = None
    geometry: str | None = None
    strength_mpa: float | None = None
    peak_load_n: float | None = None
    area_mm2: float | None = None
    failure_mode: str | None = None
    mix: str | None = None
    tested_at: datetime | None = None
    measurements: Mapping[str, float | None] = field(default_factory=dict)
    confirm_units: bool = False
    cleared: frozenset[str] = frozenset()
    row: int | None = None
    purpose: str | None = None
    process: str | None = None


def clean_entry(entry: CouponEntry) -> CouponEntry:
    """The entry with each value checked and tidied. Refuses with all of its faults at once."""
    cleaned = {}
    faults: list[Fault] = []
    for name, clean in _CLEANERS.items():
        value = getattr(entry, name)
        if name == "serial":
            value = value or ""  # so that a missing one is refused
        if value is None:
            continue
        try:
            cleaned[name] = clean(value, name)
        except Invalid as refusal:
            faults += refusal.faults
    if faults:
        raise Invalid(faults=faults)
    return replace(entry, **cleaned)


def clean_quantity(value: float, name: str) -> float:
    """A strength, peak load or area, if it is within its range."""
    least, most, unit = RANGES[name]
    number = clean_number(value, name)
    if number <= 0:
        raise Invalid(f"Give a number above zero, not {number:g}.", field=name)
    if not least <= number <= most:
        raise Invalid(f"{number:g} {unit} is outside {least:g} to {most:g} {unit}. Check the unit.", field=name)
    return number


def _choice(choices: tuple[str, ...], value: str, name: str) -> str:
    if value not in choices:
        raise Invalid(f"Give one of {', '.join(choices)}.", field=name)
    return value


def _time(at: datetime, name: str) -> datetime:
    if timezone.is_naive(at):
        at = timezone.make_aware(at)
    return clean_past(at, name)


def _measurements(given: Mapping[str, float | None], name: str) -> dict[str, float | None]:
    for key in given:
        if not _KEY.fullmatch(key):
            raise Invalid(f"{key[:40]!r} is not a field's key, such as bondline_mm.", field=name)
    return {key: None if value is None else clean_number(value, key) for key, value in given.items()}


_CLEANERS: dict[str, Callable[[Any, str], Any]] = {
    "serial": clean_code,
    "load": partial(_choice, LOADS),
    "geometry": partial(_choice, GEOMETRIES),
    "strength_mpa": clean_quantity,
    "peak_load_n": clean_quantity,
    "area_mm2": clean_quantity,
    "failure_mode": partial(_choice, FAILURE_MODES),
    "mix": clean_code,
    "tested_at": _time,
    "measurements": _measurements,
    "purpose": partial(_choice, PURPOSES),
    "process": clean_code,
}
