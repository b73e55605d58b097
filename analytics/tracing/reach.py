"""How far a trace reaches: its totals, and the pads that it touched on each segment."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

import orjson

from analytics.tracing.documents import TraceTotals
from analytics.tracing.models import TraceHold
from analytics.tracing.traces import Trace
from process.coupons.models import Coupon
from process.travelers.models import Traveler
from process.travelers.pad_work import reworked_pads
from process.travelers.states import TravelerStatus


@dataclass
class TouchedSegment:
    """What a trace touched on one segment.

    `in_place` holds the pads for which some of that work counts or may count again. Work that a restart undid is
    among it, because withdrawing the restart would bring it back.
    """

    pads: set[str] = field(default_factory=set)
    in_place: set[str] = field(default_factory=set)
    steps: dict[str, None] = field(default_factory=dict)
    times: list[datetime] = field(default_factory=list)

    @property
    def to_hold(self) -> set[str]:
        return self.in_place or self.pads


def touched(trace: Trace, travelers: list[int] | None = None) -> dict[int, TouchedSegment]:
    """What a trace touched, by traveler: on a list of their ids, or on all."""
    records = trace.records(travelers)
    reworked = reworked_pads(records.values_list("traveler", flat=True) if travelers is None else travelers)
    found: dict[int, TouchedSegment] = defaultdict(TouchedSegment)
    rows = records.order_by("performed_at", "pk").values_list("pk", "traveler", "step", "pads", "performed_at")
    for record, traveler, step, pads, at in rows:
        each = found[traveler]
        each.pads.update(pads)
        each.in_place.update(pads.keys() - reworked.get(record, ()))
        each.steps[step] = None
        each.times.append(at)
    return dict(found)


def held_pads(trace: Trace) -> dict[int, set[str]]:
    """By traveler, the pads of the open nonconformances that a trace of this subject raised."""
    holds = TraceHold.objects.filter(kind=trace.kind, key=trace.subject.key, nonconformance__disposition=None)
    found: dict[int, set[str]] = defaultdict(set)
    for traveler, pads in holds.values_list("nonconformance__segment__traveler", "nonconformance__pads"):
        found[traveler].update(pads)
    return dict(found)


def fingerprint(travelers: Iterable[int]) -> str:
    """A name for one set of segments, so that a hold can tell whether it is the set that was shown."""
    return hashlib.sha256(orjson.dumps(sorted(travelers))).hexdigest()[:24]


def count_unheld(trace: Trace, reached: TraceTotals) -> int:
    """How many segments a hold would now take. One that is held is taken again if that hold lacks some pads."""
    unheld = reached["segments"] - reached["scrapped"] - reached["held"]
    if not reached["held"]:
        return unheld
    covered = held_pads(trace)
    alive = Traveler.objects.filter(pk__in=list(covered)).exclude(status=TravelerStatus.SCRAPPED)
    on_held = touched(trace, list(alive.values_list("pk", flat=True)))
    partly_held = [traveler for traveler, each in on_held.items() if each.to_hold - covered[traveler]]
    return unheld + len(partly_held)


def totals(trace: Trace) -> TraceTotals:
    pads, released, scrapped = trace.segments
    marks = list(trace.coupons(Coupon.objects.all()).values_list("witness", flat=True))
    return {
        "segments": len(pads),
        "pads": sum(map(len, pads.values())),
        "coupons": len(marks),
        "witnesses": sum(marks),
        "released": len(released),
        "scrapped": len(scrapped),
        "held": len((held_pads(trace).keys() & pads.keys()) - scrapped),
        "seen": fingerprint(pads),
    }
