"""What one entry would make of one coupon."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import TypeVar

from process.coupons.entries import MOST_MEASUREMENTS, CouponEntry, clean_quantity
from process.coupons.models import Coupon, CouponValues
from process.coupons.origins import BatchProcesses
from process.ledger.services import FieldChange
from process.rules import wording
from process.rules.errors import Fault, Invalid
from process.rules.inputs import fold
from process.rules.specimens import LOT_ACCEPTANCE, WITNESS, purpose_of, strength_of
from process.supplies.models import Mix

Given = TypeVar("Given")

# Added to a tested coupon, these contradict nothing, but change what its result means.
_QUALIFY_A_RESULT = ("failure_mode", "mix")
# These have defaults, so they are compared as they take effect, and not as they are stored.
_ORIGINS = ("purpose", "process")


class CouponOutcome(StrEnum):
    """What an entry does to its coupon. `completed` adds details to a known coupon, and contradicts none."""

    REGISTERED = "registered"
    TESTED = "tested"
    COMPLETED = "completed"
    CORRECTED = "corrected"
    UNCHANGED = "unchanged"


@dataclass
class CouponChange:
    """An entry, with the `values` that its coupon would then hold.

    `coupon` is None for a new serial. `differences` puts into words each way in which the entry contradicts the record.
    `origin` is the purpose and process that would take effect. `reclassified` holds those that change, where the
    coupon was tested or the entry states them.
    """

    entry: CouponEntry
    coupon: Coupon | None
    values: CouponValues
    outcome: CouponOutcome
    differences: list[str]
    origin: dict[str, str]
    reclassified: dict[str, FieldChange] = field(default_factory=dict)


def plan_change(
    entry: CouponEntry, coupon: Coupon | None, mixes: Mapping[str, Mix], processes: BatchProcesses
) -> CouponChange:
    """Lay a clean entry over its coupon, without changing that. `mixes` is by key. Refuses what makes no sense."""
    values = _merged(entry, coupon or Coupon(), mixes)
    _settle_origin(values, entry, coupon, processes)
    origin = _origin(values, coupon, processes)
    is_tested = values["strength_mpa"] is not None
    if coupon is None:
        outcome = CouponOutcome.TESTED if is_tested else CouponOutcome.REGISTERED
        return CouponChange(entry, None, values, outcome, [], origin)

    was_tested = coupon.strength_mpa is not None
    if was_tested and not is_tested:
        raise Invalid("A result cannot be taken away. Correct it, or have the coupon excluded.", field="strength_mpa")
    before = _flattened(coupon.as_values())
    after = _flattened(values)
    changed = [name for name in before | after if not is_same_value(before.get(name), after.get(name))]
    differences = []
    for name in changed:
        if before.get(name) is not None or (was_tested and name in _QUALIFY_A_RESULT):
            differences.append(f"{name} {_shown(before.get(name))}, not {_shown(after.get(name))}")

    origin_before = _origin(coupon.as_values(), coupon, processes)
    reclassified: dict[str, FieldChange] = {}
    for name, was in origin_before.items():
        if origin[name] == was:
            continue
        changed.append(name)
        if was_tested or getattr(entry, name):
            reclassified[name] = {"from": was, "to": origin[name]}
        if was_tested or (name == "purpose" and coupon.purpose):
            differences.append(f"{name} {was}, not {origin[name]}")

    if differences:
        outcome = CouponOutcome.CORRECTED
    elif is_tested and not was_tested:
        outcome = CouponOutcome.TESTED
    elif changed:
        outcome = CouponOutcome.COMPLETED
    else:
        outcome = CouponOutcome.UNCHANGED
    return CouponChange(entry, coupon, values, outcome, differences, origin, reclassified)


def is_same_value(old: object, new: object) -> bool:
    """Whether two values are equal, but for what a trip through a spreadsheet loses: it keeps only 15 digits."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12)
    if isinstance(old, datetime) and isinstance(new, datetime):
        return abs((old - new).total_seconds()) < 1
    return old == new


def _merged(entry: CouponEntry, coupon: Coupon, mixes: Mapping[str, Mix]) -> CouponValues:
    """What the entry gives, and otherwise what the coupon holds and the entry does not clear."""

    def given_or_kept(name: str, given: Given | None, kept: Given | None) -> Given | None:
        if given is not None or name in entry.cleared:
            return given
        return kept

    named_mix = mixes.get(fold(entry.mix)) if entry.mix else None
    # A strength that came from load and area follows them.
    kept_strength = None if coupon.strength_is_derived else coupon.strength_mpa
    values: CouponValues = {
        "load": given_or_kept("load", entry.load, coupon.load) or "",
        "geometry": given_or_kept("geometry", entry.geometry, coupon.geometry) or "",
        "mix": given_or_kept("mix", named_mix, coupon.mix),
        "strength_mpa": given_or_kept("strength_mpa", entry.strength_mpa, kept_strength),
        "peak_load_n": given_or_kept("peak_load_n", entry.peak_load_n, coupon.peak_load_n),
        "area_mm2": given_or_kept("area_mm2", entry.area_mm2, coupon.area_mm2),
        "failure_mode": given_or_kept("failure_mode", entry.failure_mode, coupon.failure_mode),
        "tested_at": given_or_kept("tested_at", entry.tested_at, coupon.tested_at),
        "measurements": _merged_measurements(entry, coupon),
        "purpose": given_or_kept("purpose", entry.purpose, coupon.purpose),
        "process": given_or_kept("process", entry.process, coupon.process),
    }

    faults = []
    if not values["load"]:
        faults.append(Fault("This is required.", "load"))
    if not values["geometry"]:
        faults.append(Fault("This is required.", "geometry"))
    if len(values["measurements"]) > MOST_MEASUREMENTS:
        faults.append(Fault(f"A coupon holds at most {MOST_MEASUREMENTS}.", "measurements"))
    if entry.mix and named_mix is None:
        faults.append(Fault(f"There is no mix {entry.mix!r}. Record the mix first, or leave it out.", "mix"))
    try:
        _settle_strength(values, entry)
    except Invalid as refusal:
        faults += refusal.faults
    if faults:
        raise Invalid(faults=faults)
    return values


def _settle_origin(values: CouponValues, entry: CouponEntry, coupon: Coupon | None, processes: BatchProcesses) -> None:
    """Check the purpose and the process, and put them as they are stored."""
    mix, purpose = values["mix"], values["purpose"]
    if purpose in (WITNESS, LOT_ACCEPTANCE) and mix is None:
        message = f"A {purpose.replace('_', ' ')} coupon needs its mix. Name the mix, or give another purpose."
        raise Invalid(message, field="mix")
    # An exported list states every default. Importing it must not make them anyone's statement.
    if coupon and coupon.purpose is None and purpose == purpose_of(None, mix is not None):
        values["purpose"] = None
    if entry.process:
        values["process"] = processes.find(entry.process, mix)
    if mix is None:
        values["process"] = processes.of(values, coupon.entered_at if coupon else None)


def _origin(values: CouponValues, coupon: Coupon | None, processes: BatchProcesses) -> dict[str, str]:
    return {
        "purpose": purpose_of(values["purpose"], values["mix"] is not None),
        "process": processes.of(values, coupon.entered_at if coupon else None),
    }


def _merged_measurements(entry: CouponEntry, coupon: Coupon) -> dict[str, float]:
    kept = {} if "measurements" in entry.cleared else coupon.measurements
    merged = {**kept, **entry.measurements}
    return {key: number for key, number in merged.items() if number is not None}


def _settle_strength(values: CouponValues, entry: CouponEntry) -> None:
    """Make strength, load and area agree. A kept strength or load gives way to what the entry gives."""
    try:
        strength_of(values["strength_mpa"], values["peak_load_n"], values["area_mm2"])
    except Invalid:
        if entry.strength_mpa is None:
            values["strength_mpa"] = None
        elif entry.peak_load_n is None:
            values["peak_load_n"] = None
    strength = strength_of(values["strength_mpa"], values["peak_load_n"], values["area_mm2"])
    if strength:
        values["strength_mpa"] = clean_quantity(strength, "strength_mpa")
    elif values["peak_load_n"]:
        raise Invalid("A peak load needs the area that carried it.", field="area_mm2")
    elif values["failure_mode"] or values["tested_at"]:
        raise Invalid("A tested coupon needs a strength, or a peak load and an area.", field="strength_mpa")


def _flattened(values: CouponValues) -> dict[str, object]:
    """The values with each measurement as one of them, so that they can be compared one by one."""
    flat = {name: value for name, value in values.items() if name not in ("measurements", *_ORIGINS)}
    for key, number in values["measurements"].items():
        flat[f"measured {key}"] = number
    return flat


def _shown(value: object) -> str:
    if isinstance(value, float):
        return wording.number(value, 12)
    if isinstance(value, datetime):
        return wording.moment(value)
    return str(value or "none")
