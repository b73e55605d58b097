"""What a batch of entries would do to a fleet's coupons. It stores nothing, so it also serves as a preview."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from django.db.models import QuerySet

from process.coupons.changes import CouponChange, CouponOutcome, is_same_value, plan_change
from process.coupons.entries import CouponEntry, clean_entry
from process.coupons.models import Coupon, CouponStatus
from process.coupons.origins import BatchProcesses, process_of_coupon
from process.fleets.models import Fleet
from process.rules.errors import Conflict, Fault, Invalid, TooLarge
from process.rules.inputs import fold
from process.rules.specimens import NEVER_COUNTED
from process.rules.unit_slips import SLIPPED_POINT_RATIO, find_unit_slips
from process.supplies.models import Mix

MOST_COUPONS = 10_000
# How many of a population's latest strengths a new one is compared with.
NEIGHBOURS = 200


@dataclass
class BatchReview:
    """The change that each sound entry would make, and what stands in the way of storing them.

    `faults` are nonsense. `conflicts` need a reason, and `queries` a confirmation. `tenfold_queries` are less sure,
    and need one only from a person at a form: a program cannot look at the coupon again.
    A conflict or a query has one fact: its warning, which is its message without the advice.
    """

    changes: list[CouponChange] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    conflicts: list[Fault] = field(default_factory=list)
    queries: list[Fault] = field(default_factory=list)
    tenfold_queries: list[Fault] = field(default_factory=list)

    def refuse(self, *, correcting: bool, confirm_units: bool, query_tenfold: bool) -> None:
        """Raise all that still stands in the way, in the order of the rows."""
        conflicts = [] if correcting else self.conflicts
        queries = [*self.queries, *self.tenfold_queries] if query_tenfold else self.queries
        if confirm_units:
            queries = []
        obstacles = _by_row([*self.faults, *conflicts, *queries])
        if self.faults:
            raise Invalid(faults=obstacles)
        if conflicts:
            raise Conflict(faults=obstacles, code="result_differs")
        if queries:
            raise Conflict(faults=obstacles, code="unit_slip")


def review_entries(fleet: Fleet, entries: Sequence[CouponEntry]) -> BatchReview:
    """Judge each entry against the fleet's coupons. Where there are several, each is given a row if it has none."""
    if not entries:
        raise Invalid("There is no coupon to store.")
    if len(entries) > MOST_COUPONS:
        raise TooLarge(f"That is {len(entries):,} coupons. The limit is {MOST_COUPONS:,} at a time.")
    if len(entries) > 1:
        entries = [replace(entry, row=entry.row or row) for row, entry in enumerate(entries, 1)]
    keys = [fold(entry.serial or "") for entry in entries]
    known = {coupon.key: coupon for coupon in fleet.coupons.filter(key__in=keys).select_related("mix")}
    mix_keys = {fold(entry.mix) for entry in entries if entry.mix}
    mixes = {mix.key: mix for mix in Mix.objects.filter(key__in=mix_keys)}
    processes = BatchProcesses(fleet, [*mixes.values(), *(coupon.mix for coupon in known.values() if coupon.mix)])

    review = BatchReview()
    first_entries: dict[str, CouponEntry] = {}
    for key, entry in zip(keys, entries, strict=True):
        first = first_entries.setdefault(key, entry)
        try:
            cleaned = clean_entry(entry)
            if first is not entry:
                raise Invalid(f"{cleaned.serial} is also on row {first.row}.", field="serial")
            change = plan_change(cleaned, known.get(key), mixes, processes)
        except Invalid as refusal:
            review.faults += [replace(fault, row=entry.row) for fault in refusal.faults]
            continue
        review.changes.append(change)
        if change.outcome == CouponOutcome.CORRECTED:
            review.conflicts.append(_conflict(change))
    _query_strengths(fleet, review)
    return review


def _by_row(faults: list[Fault]) -> list[Fault]:
    return sorted(faults, key=lambda fault: fault.row or 0)


def _conflict(change: CouponChange) -> Fault:
    warning = f"{change.coupon} is on record with {'; '.join(change.differences)}."
    message = f"{warning} Give a reason to correct it."
    return Fault(message, "serial", row=change.entry.row, code="result_differs", facts=(warning,))


def _query_strengths(fleet: Fleet, review: BatchReview) -> None:
    """Query each new strength that looks like a slip, unless its entry confirms it.

    It is judged against its stored neighbours, or against its batch where there are none.
    """
    populations: defaultdict[tuple[str, str, str], list[CouponChange]] = defaultdict(list)
    for change in review.changes:
        strength = change.values["strength_mpa"]
        on_record = change.coupon.strength_mpa if change.coupon else None
        if strength and not is_same_value(strength, on_record):
            populations[change.origin["process"], change.values["load"], change.values["geometry"]].append(change)

    for (process, load, geometry), members in populations.items():
        replaced = [change.coupon.pk for change in members if change.coupon]
        stored = fleet.coupons.filter(load=load, geometry=geometry).exclude(pk__in=replaced)
        neighbours = _neighbours(stored, process)
        strengths = [change.values["strength_mpa"] or 0.0 for change in members]
        unit_slips = {slip.index: slip for slip in find_unit_slips(strengths, neighbours)}
        point_slips = {slip.index: slip for slip in find_unit_slips(strengths, neighbours, SLIPPED_POINT_RATIO)}
        for index, slip in (point_slips | unit_slips).items():
            entry = members[index].entry
            if not entry.confirm_units:
                queries = review.queries if index in unit_slips else review.tenfold_queries
                queries.append(_unit_query(entry, slip.message))
    review.queries = _by_row(review.queries)
    review.tenfold_queries = _by_row(review.tenfold_queries)


def _neighbours(alike: QuerySet[Coupon], process: str) -> list[float]:
    """The latest strengths that count, of one process. A process that has none yet borrows those of the others."""
    counted = alike.filter(status=CouponStatus.TESTED).exclude(purpose__in=NEVER_COUNTED).order_by("-pk")
    own = counted.alias(effective_process=process_of_coupon()).filter(effective_process=process)
    for coupons in (own, counted):
        if latest := coupons.values_list("strength_mpa", flat=True)[:NEIGHBOURS]:
            return [strength for strength in latest if strength]
    return []


def _unit_query(entry: CouponEntry, warning: str) -> Fault:
    """The query stands at the number that was typed."""
    typed = "peak_load_n" if entry.strength_mpa is None and entry.peak_load_n else "strength_mpa"
    return Fault(
        f"{warning} If it is right as typed, confirm it.", typed, row=entry.row, code="unit_slip", facts=(warning,)
    )
