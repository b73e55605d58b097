"""Holding every segment that a trace reaches."""

from collections import defaultdict

from analytics.tracing.documents import TraceHoldsReplyDocument
from analytics.tracing.models import TraceHold
from analytics.tracing.reach import fingerprint, held_pads, touched
from analytics.tracing.traces import Trace
from process.fleets.models import Fleet, Segment
from process.ledger import services as ledger
from process.people.models import User
from process.quality.services import raise_nonconformance
from process.rules.errors import Conflict, TooLarge
from process.rules.inputs import clean_text
from process.rules.roles import May, require
from process.travelers.states import TravelerStatus

# Nobody else can write while they are raised.
MOST_HELD = 2000
REASON_LENGTH = 3000


@ledger.writing()
def hold_touched(*, trace: Trace, reason: str, seen: str | None = None, actor: User) -> TraceHoldsReplyDocument:
    """Raise a nonconformance on each segment that a trace reaches, on all or on none.

    `seen` is from the trace's totals: with it, nothing is held unless these are the same segments.
    A nonconformance names the pads where the touched work is still in place, or all that were touched if none is.
    """
    require(actor, May.RAISE_NONCONFORMANCES)
    reason = clean_text(reason, "reason", required=True, limit=REASON_LENGTH)
    found, covered = touched(trace), held_pads(trace)
    if seen is not None and seen != fingerprint(found):
        message = f"Nothing was held, because this trace has changed: it now reaches {len(found):,} segments. Check it."
        raise Conflict(message, code="trace_changed")
    outcome: TraceHoldsReplyDocument = {"held": {}, "already_held": [], "scrapped": []}
    wanted = []
    segments = Segment.objects.filter(traveler__in=trace.records().values("traveler")).select_related(
        "traveler", "fleet"
    )
    for segment in segments.order_by("key"):
        each = found[segment.traveler.pk]
        if segment.traveler.status == TravelerStatus.SCRAPPED:
            outcome["scrapped"].append(segment.serial)
        elif pads := each.to_hold - covered.get(segment.traveler.pk, set()):
            wanted.append((segment, each, sorted(pads)))
        else:
            outcome["already_held"].append(segment.serial)
    if len(wanted) > MOST_HELD:
        raise TooLarge(
            f"This would hold {len(wanted):,} segments, and the limit for one action is {MOST_HELD:,}. "
            "Hold them a fleet or a range of dates at a time."
        )
    links: dict[Fleet, list[TraceHold]] = defaultdict(list)
    for segment, each, names in wanted:
        reworked = "" if each.in_place else " All of that work has since been reworked."
        raised = raise_nonconformance(
            segment=segment,
            description=f"Touched by {trace} in {', '.join(each.steps)}.{reworked}\n{reason}",
            step=next(iter(each.steps)),
            pads=names,
            actor=actor,
        )
        outcome["held"][segment.serial] = raised.pk
        links[segment.fleet].append(TraceHold(nonconformance=raised, kind=trace.kind, key=trace.subject.key))
    for fleet, rows in links.items():
        TraceHold.objects.bulk_create(rows)
        data = {"kind": trace.kind, "code": str(trace.subject), "segments": len(rows), "reason": reason}
        ledger.append("trace.held", actor=actor, subject=trace.subject, fleet=fleet, rows=rows, data=data)
    return outcome
