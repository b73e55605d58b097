"""All that a strength report prints, read at one moment so that drawing it needs no database."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.utils import timezone

from analytics.dossiers.pdf.content import printed_names
from analytics.dossiers.report.coupons import ReportedCoupons
from analytics.dossiers.report.decisions import FleetDecisions
from analytics.limits.current import current_limits
from analytics.limits.documents import CurrentLimitsDocument, DoubtDocument, ProcessLimitsDocument
from analytics.limits.margins import limits_of
from analytics.limits.models import Snapshot
from analytics.limits.snapshot_inputs import SnapshotInputs
from process.fleets.models import Fleet
from process.ledger.models import Head
from process.ledger.transactions import reading
from process.recipes.models import Recipe
from process.recipes.processes import process_names
from process.travelers.models import Flag, Traveler
from process.travelers.states import TravelerStatus


class RecipeVersion(NamedTuple):
    """A version of a recipe, and how many of the fleet's segments follow it."""

    recipe: Recipe
    segments: int


class ReportedProcess(NamedTuple):
    """A process with its recipe versions. `key` finds its coupons, and is None where a snapshot pooled them all."""

    key: str | None
    limits: ProcessLimitsDocument
    versions: list[RecipeVersion]

    @property
    def title(self) -> str:
        return f"Process {self.key}" if self.key else "All processes, pooled"


class SegmentCounts(NamedTuple):
    started: int
    released: int
    under_review: int


@dataclass(frozen=True)
class ReportContent:
    """The `coupons` are those of the snapshot, so that they agree with its limits. The `decisions` are all to date."""

    fleet: Fleet
    limits: CurrentLimitsDocument
    snapshot: Snapshot | None
    processes: list[ReportedProcess]
    coupons: ReportedCoupons
    decisions: FleetDecisions
    segments: SegmentCounts
    simulated: bool
    head: Head
    names: dict[str, str]
    printed_at: datetime

    @property
    def open_doubts(self) -> list[DoubtDocument]:
        return [doubt for doubt in self.limits["doubts"] if doubt["open"]]


def load_report_content(fleet: Fleet) -> ReportContent:
    """Read all that a fleet's report prints. Before the first snapshot, it has the coupons as they stand."""
    with reading():
        fleet = Fleet.objects.select_related("pad_pattern").get(pk=fleet.pk)
        limits = current_limits(fleet)
        snapshot = fleet.snapshots.defer("document").order_by("-number").first()
        inputs = SnapshotInputs.of(snapshot) if snapshot else SnapshotInputs.now(fleet)
        coupons = ReportedCoupons.read(fleet, inputs)
        simulated = (
            fleet.simulated
            or fleet.coupons.filter(simulated=True).exists()
            or any(mix.simulated for mix in coupons.mixes.values())
        )
        return ReportContent(
            fleet=fleet,
            limits=limits,
            snapshot=snapshot,
            processes=_processes(fleet, limits, inputs, coupons),
            coupons=coupons,
            decisions=FleetDecisions.read(fleet),
            segments=_count_segments(fleet),
            simulated=simulated,
            head=Head.objects.get(),
            names=printed_names(),
            printed_at=timezone.now(),
        )


def _processes(
    fleet: Fleet, limits: CurrentLimitsDocument, inputs: SnapshotInputs, coupons: ReportedCoupons
) -> list[ReportedProcess]:
    names = process_names()
    followed = Counter(Traveler.objects.filter(segment__fleet=fleet).values_list("recipe", flat=True))
    versions: dict[str | None, list[RecipeVersion]] = defaultdict(list)
    for recipe in Recipe.objects.order_by("pk"):
        version = RecipeVersion(recipe, followed[recipe.pk])
        versions[names[recipe.pk]].append(version)
        if version.segments or recipe.code == fleet.recipe:
            versions[None].append(version)

    processes = []
    for key in dict.fromkeys([*inputs.processes, *coupons.counted]):
        if own := limits_of(limits, key or ""):
            processes.append(ReportedProcess(key, own, versions[key]))
    return processes


def _count_segments(fleet: Fleet) -> SegmentCounts:
    travelers = Traveler.objects.filter(segment__fleet=fleet)
    released = travelers.filter(status=TravelerStatus.RELEASED)
    flagged = Flag.objects.filter(release__in=released.values("release"), reviewed_at=None)
    return SegmentCounts(travelers.count(), released.count(), flagged.values("release").distinct().count())
