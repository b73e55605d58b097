"""What a batch of entries would do to a fleet's coupons. It stores nothing, so it also serves as a preview."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from process.coupons.entries import MOST_MEASUREMENTS, CouponEntry, clean_entry, clean_quantity
from process.coupons.models import VALUES, Coupon, CouponStatus
from process.fleets.models import Fleet
from process.rules import wording
from process.rules.errors import Conflict, Fault, Invalid, TooLarge
from process.rules.inputs import fold
from process.rules.specimens import strength_of
from process.rules.unit_slips import find_unit_slips
from process.supplies.models import Mix

MOST_COUPONS = 10_000
NEIGHBOURS = 200
OUTCOMES = ("registered", "tested", "completed", "corrected", "unchanged")


@dataclass
class CouponChange:
    """`outcome` is one of `OUTCOMES`; `completed` adds details to a known coupon and contradicts none.

    `coupon` is None for a new serial, until it is stored. `values` are what the coupon would hold.
    """

    entry: CouponEntry
    coupon: Coupon | None
    values: dict[str, Any]
    outcome: str
    differences: list[str]


@dataclass
class BatchReview:
    """`faults` are nonsense. `conflicts` need a reason, and `queries` a confirmation.

    A conflict or a query has one fact: its warning, which is its message without the advice.
    """

    changes: list[CouponChange] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    conflicts: list[Fault] = field(default_factory=list)
    queries: list[Fault] = field(default_factory=list)

    def refuse(self, *, correcting: bool, confirm_units: bool) -> None:
        """With all that stands in the way, in the order of the rows."""
        conflicts, queries = [] if correcting else self.conflicts, [] if confirm_units else self.queries
        if faults := sorted([*self.faults, *conflicts, *queries], key=lambda fault: fault.row or 0):
            if self.faults:
                raise Invalid(faults=faults)
            raise Conflict(faults=faults, code="result_differs" if conflicts else "unit_slip")


def review_entries(fleet: Fleet, entries: Sequence[CouponEntry]) -> BatchReview:
    if not entries:
        raise Invalid("There is no coupon to store.")
    if len(entries) > MOST_COUPONS:
        raise TooLarge(f"That is {len(entries):,} coupons. The limit is {MOST_COUPONS:,} at a time.")
    if len(entries) > 1:
        entries = [replace(entry, row=entry.row or row) for row, entry in enumerate(entries, 1)]
    keys = [fold(entry.serial or "") for entry in entries]
    known = {coupon.key: coupon for coupon in fleet.coupons.filter(key__in=keys).select_related("mix")}
    mixes = {mix.key: mix for mix in Mix.objects.filter(key__in={fold(entry.mix) for entry in entries if entry.mix})}
    review = BatchReview()
    first: dict[str, CouponEntry] = {}
    for key, entry in zip(keys, entries, strict=True):
        try:
            if first.setdefault(key, entry) is not entry and key:
                raise Invalid(f"{clean_entry(entry).serial} is also on row {first[key].row}.", field="serial")
            change = _change(clean_entry(entry), known.get(key), mixes)
        except Invalid as refusal:
            review.faults += [replace(fault, row=entry.row) for fault in refusal.faults]
            continue
        review.changes.append(change)
        if change.outcome == "corrected":
            warning = f"{change.coupon} is on record with {'; '.join(change.differences)}."
            message = f"{warning} Give a reason to correct it."
            review.conflicts.append(Fault(message, "serial", row=entry.row, code="result_differs", facts=(warning,)))
    review.queries = _unit_queries(fleet, review.changes)
    return review


def _change(entry: CouponEntry, coupon: Coupon | None, mixes: dict[str, Mix]) -> CouponChange:
    old: dict[str, Any] = {name: getattr(coupon, name, None) for name in VALUES}
    # A strength that came from load and area follows them.
    new = _merge({**old, "strength_mpa": None} if coupon and coupon.strength_is_derived else old, entry, mixes)
    was_tested, is_tested = old["strength_mpa"] is not None, new["strength_mpa"] is not None
    if was_tested and not is_tested:
        raise Invalid("A result cannot be taken away. Correct it, or have the coupon excluded.", field="strength_mpa")
    before, after = _flat(old), _flat(new)
    changed = [name for name in before | after if not _same(before.get(name), after.get(name))]
    # A failure mode or a mix that comes later changes what the result means, though it contradicts nothing.
    differences = [
        f"{name} {_shown(before.get(name))}, not {_shown(after.get(name))}"
        for name in changed
        if before.get(name) is not None or (was_tested and name in ("failure_mode", "mix"))
    ]
    if differences:
        outcome = "corrected"
    elif is_tested and not was_tested:
        outcome = "tested"
    else:
        outcome = "registered" if coupon is None else "completed" if changed else "unchanged"
    return CouponChange(entry, coupon, new, outcome, differences)


def _merge(old: dict[str, Any], entry: CouponEntry, mixes: dict[str, Mix]) -> dict[str, Any]:
    given = {name: value for name in VALUES if (value := getattr(entry, name)) is not None}
    new = {**old, **dict.fromkeys(entry.cleared), **given}
    faults = [Fault("This is required.", name) for name in ("load", "geometry") if not new[name]]
    measured = {**({} if "measurements" in entry.cleared else old["measurements"] or {}), **entry.measurements}
    new["measurements"] = {key: value for key, value in measured.items() if value is not None}
    if len(new["measurements"]) > MOST_MEASUREMENTS:
        faults.append(Fault(f"A coupon holds at most {MOST_MEASUREMENTS}.", "measurements"))
    if entry.mix:
        new["mix"] = mixes.get(fold(entry.mix))
        if new["mix"] is None:
            faults.append(Fault(f"There is no mix {entry.mix!r}. Record the mix first, or leave it out.", "mix"))
    try:
        _settle_strength(new, entry)
    except Invalid as refusal:
        faults += refusal.faults
    if faults:
        raise Invalid(faults=faults)
    return new


def _settle_strength(new: dict[str, Any], entry: CouponEntry) -> None:
    """A kept strength or load that disagrees with what was just given gives way to it."""
    try:
        strength_of(new["strength_mpa"], new["peak_load_n"], new["area_mm2"])
    except Invalid:
        if entry.strength_mpa is None:
            new["strength_mpa"] = None
        elif entry.peak_load_n is None:
            new["peak_load_n"] = None
    if strength := strength_of(new["strength_mpa"], new["peak_load_n"], new["area_mm2"]):
        new["strength_mpa"] = clean_quantity(strength, "strength_mpa")
    elif new["peak_load_n"]:
        raise Invalid("A peak load needs the area that carried it.", field="area_mm2")
    elif new["failure_mode"] or new["tested_at"]:
        raise Invalid("A tested coupon needs a strength, or a peak load and an area.", field="strength_mpa")


def _flat(values: dict[str, Any]) -> dict[str, Any]:
    measured = {f"measured {key}": value for key, value in (values["measurements"] or {}).items()}
    return {name: value for name, value in values.items() if name != "measurements"} | measured


def _same(old: Any, new: Any) -> bool:
    """A spreadsheet keeps 15 digits, so an exported number may come back a little different."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12)
    if isinstance(old, datetime) and isinstance(new, datetime):
        return abs((old - new).total_seconds()) < 1
    return bool(old == new)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return wording.number(value, 12)
    return wording.moment(value) if isinstance(value, datetime) else str(value or "none")


def _unit_queries(fleet: Fleet, changes: list[CouponChange]) -> list[Fault]:
    """Each new strength against its population's stored ones, or against its batch where there are none."""
    populations: defaultdict[tuple[str, str], list[CouponChange]] = defaultdict(list)
    for change in changes:
        strength = change.values["strength_mpa"]
        if strength and not _same(strength, getattr(change.coupon, "strength_mpa", None)):
            populations[change.values["load"], change.values["geometry"]].append(change)
    queries = []
    for (load, geometry), members in populations.items():
        replaced = [change.coupon.pk for change in members if change.coupon]
        stored = fleet.coupons.filter(load=load, geometry=geometry, status=CouponStatus.TESTED).exclude(pk__in=replaced)
        neighbours: list[Any] = list(stored.order_by("-pk").values_list("strength_mpa", flat=True)[:NEIGHBOURS])
        for slip in find_unit_slips([change.values["strength_mpa"] for change in members], neighbours):
            entry = members[slip.index].entry
            if not entry.confirm_units:
                message = f"{slip.message} If it is right, confirm it."
                typed = "peak_load_n" if entry.strength_mpa is None and entry.peak_load_n else "strength_mpa"
                queries.append(Fault(message, typed, row=entry.row, code="unit_slip", facts=(slip.message,)))
    return sorted(queries, key=lambda fault: fault.row or 0)
