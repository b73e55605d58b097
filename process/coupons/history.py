"""A coupon's history, as its page shows it."""

from dataclasses import dataclass, field
from typing import Any

from process.coupons.listings import ResultListing
from process.coupons.models import Coupon, Exclusion


@dataclass(frozen=True)
class HistoryRow:
    """A result or an exclusion. `reclassified` says in words how a result changed the purpose or the process."""

    evidence: Any
    reclassified: list[str] = field(default_factory=list)


def result_rows(coupon: Coupon) -> list[HistoryRow]:
    """The coupon's results, oldest first. Each has its `effective_purpose` and `effective_process`."""
    rows: list[HistoryRow] = []
    for result in ResultListing().rows().filter(coupon=coupon).select_related("by", "mix"):
        rows.append(HistoryRow(result, _reclassified(rows[-1].evidence, result) if rows else []))
    return rows


def newest_first(results: list[HistoryRow], exclusions: list[Exclusion]) -> list[HistoryRow]:
    rows = [*results, *map(HistoryRow, exclusions)]
    return sorted(rows, key=lambda row: row.evidence.entered_at, reverse=True)


def _reclassified(before: Any, after: Any) -> list[str]:
    words = []
    if before.effective_purpose != after.effective_purpose:
        change = f"from {before.effective_purpose} to {after.effective_purpose}"
        words.append(f"Purpose changed {change.replace('_', ' ')}")
    if before.effective_process != after.effective_process:
        words.append(f"Process changed from {before.effective_process} to {after.effective_process}")
    return words
