"""The background job that judges a fleet's mixes and lots, and turns its coupons into its next snapshot."""

from django.db.models import Exists, OuterRef, Q

from analytics.limits.computation import compute_snapshot
from analytics.limits.current import stale_fleets
from analytics.limits.snapshot_inputs import processes_in_use
from analytics.limits.storing import Overtaken, store_snapshot
from analytics.verdicts.holds import hold_rejected_pads, unheld_bonds
from analytics.verdicts.models import MixVerdict
from analytics.verdicts.stored import Rejections, weak_verdicts
from process.fleets.models import Fleet
from process.ledger.jobs import Job
from process.ledger.models import Event
from process.supplies.models import Mix
from process.travelers.models import Record

QUARANTINES = ("lot.quarantined", "lot.quarantine_lifted")
# These can bring a process into use, or end its use.
USES_OF_PROCESSES = ("segment.added", "record.corrected", "nonconformance.raised", "nonconformance.closed")
EVENT_KINDS = (
    "coupon.",
    "fleet.",
    "strength_settings.",
    "recipe.published",
    "mix.corrected",
    "mix.process_settled",
    "mix.decided",
    "lot.decided",
    "verdicts.",
    "doubt.",
    "limits.flags_reviewed",
    "nonconformance.",
    *QUARANTINES,
)


def refresh_stale(after: int = 0, upto: int = 0) -> None:
    """Store new verdicts and a new snapshot for each fleet that needs them. One that fails holds up no other."""
    rejections = Rejections.now()
    if unheld_bonds(rejections):
        hold_rejected_pads()
    failures = []
    for fleet_id in dict.fromkeys([*stale_fleets(), *_touched_by(after, upto), *_newly_sharing(rejections)]):
        try:
            _refresh(fleet_id)
        except Exception as failure:
            failures.append(failure)
    if failures:
        raise failures[0]


def _refresh(fleet_id: int) -> None:
    while True:
        try:
            store_snapshot(compute_snapshot(fleet_id))
        except Overtaken:
            continue
        return


def _touched_by(after: int, upto: int) -> list[int]:
    """The fleets whose verdicts these events may change, though they can turn no limit from short to enough.

    A quarantine takes a lot out of the standard for later lots, and work on a segment may change which processes are
    in use. No release has to wait for either, so neither makes the limits stale.
    """
    events = Event.objects.filter(number__gt=after, number__lte=upto)
    quarantined = events.filter(kind__in=QUARANTINES).values("subject")
    fleets = set(MixVerdict.objects.filter(lot__code__in=quarantined).values_list("fleet", flat=True))
    for fleet in Fleet.objects.filter(code__in=events.filter(kind__in=USES_OF_PROCESSES).values("fleet")):
        processes = fleet.snapshots.order_by("-number").values_list("processes", flat=True).first()
        if processes and tuple(processes) != processes_in_use(fleet):
            fleets.add(fleet.pk)
    return sorted(fleets)


def _newly_sharing(rejections: Rejections) -> list[int]:
    """The fleets that have bonded with a mix since it failed or was rejected elsewhere. A sweep finds those."""
    mixes = Mix.objects.filter(rejections.among() | Q(pk__in=weak_verdicts().values("mix")))
    fleet = "traveler__segment__fleet"
    is_judged = Exists(MixVerdict.objects.filter(mix=OuterRef("mix"), fleet=OuterRef(fleet)))
    return list(Record.objects.filter(~is_judged, mix__in=mixes).values_list(fleet, flat=True).distinct())


JOB = Job("limits", refresh_stale, EVENT_KINDS)
