"""A coupon file as the strength methods need it: every coupon with a load, a geometry and a strength."""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from analytics.methods.strength import Coupon, by_population, find_unit_slips
from analytics.methods.strength.wording import counted
from bondtrack.commands.file_options import read_with_flags
from process.readers import CouponRow, read_coupons
from process.rules.errors import Fault, Invalid
from process.rules.inputs import fold
from process.rules.specimens import AGED, LOT_ACCEPTANCE, TRIAL, strength_of

_WHY_LEFT_OUT = {
    LOT_ACCEPTANCE: "they count only once their lot is accepted",
    TRIAL: "a trial is not the process that bonds the pads",
    AGED: "the limit is for fresh bonds",
}


def load_coupons(path: Path, arguments: argparse.Namespace, *, new_lot: bool = False) -> tuple[list[Coupon], list[str]]:
    """The tested coupons that count, and notes on what was assumed or left out.

    `--load`, `--geometry` and `--area-mm2` fill gaps. Coupons for lot acceptance count only in a `new_lot`'s file.
    """
    reading = read_with_flags(read_coupons, path, arguments)
    tested = [row for row in reading.rows if row.strength_mpa or row.peak_load_n]
    uncounted = {TRIAL, AGED} if new_lot else set(_WHY_LEFT_OUT)
    left_out = Counter(row.purpose for row in tested if row.purpose in uncounted)
    purpose_notes = [
        f"Left out {counted(left_out[purpose], 'coupon')} with the purpose {purpose}: {why}."
        for purpose, why in _WHY_LEFT_OUT.items()
        if left_out[purpose]
    ]
    coupons = []
    faults = []
    lines: dict[tuple[str, str, str], int] = {}
    mixes: dict[str, str] = {}
    for row in tested:
        if row.purpose in uncounted:
            continue
        # A mix keeps the spelling that it first had.
        mix = mixes.setdefault(fold(row.mix), row.mix) if row.mix else None
        try:
            coupon = _coupon(row, arguments, mix)
        except Invalid as refusal:
            faults += [replace(fault, row=row.line) for fault in refusal.faults]
            continue
        first = lines.setdefault((coupon.load, coupon.geometry, fold(coupon.serial)), row.line)
        if first == row.line:
            coupons.append(coupon)
        else:
            message = f"{coupon.serial} is also on row {first}, and would count twice."
            faults.append(Fault(message, "serial", row=row.line))
    if faults:
        raise Invalid(f"{path}: {Invalid(faults=_said_once(faults))}")
    if not coupons and left_out:
        raise Invalid(f"{path}: No coupon counts. {' '.join(purpose_notes)}")
    if not coupons:
        raise Invalid(f"{path}: No coupon has a strength or a peak load.")
    return coupons, [*reading.notes, *purpose_notes, *_unit_queries(coupons)]


def _said_once(faults: list[Fault]) -> list[Fault]:
    """Each fault at the first row that has it. A missing column is one fault, however many rows it touches."""
    firsts: dict[Fault, Fault] = {}
    for fault in faults:
        firsts.setdefault(replace(fault, row=None), fault)
    return list(firsts.values())


def _coupon(row: CouponRow, arguments: argparse.Namespace, mix: str | None) -> Coupon:
    load = row.load or arguments.load
    geometry = row.geometry or arguments.geometry
    if missing := [name for name, value in (("load", load), ("geometry", geometry)) if not value]:
        flags = " and ".join(f"--{name}" for name in missing)
        raise Invalid(f"No {' or '.join(missing)} is given. Add it to the file, or use {flags}.")
    area = row.area_mm2 or arguments.area_mm2
    strength = strength_of(row.strength_mpa, row.peak_load_n, area)
    if strength is None:
        raise Invalid("A peak load needs an area. Add it to the file, or use --area-mm2.", field="area_mm2")
    return Coupon(
        serial=row.serial or f"row {row.line}",
        load=load,
        geometry=geometry,
        strength_mpa=strength,
        failure_mode=row.failure_mode,
        mix=mix,
        area_mm2=area,
    )


def _unit_queries(coupons: list[Coupon]) -> Iterator[str]:
    for members in by_population(coupons).values():
        for slip in find_unit_slips([coupon.strength_mpa for coupon in members]):
            yield f"{members[slip.index].serial}: {slip.message} It was counted as given."
