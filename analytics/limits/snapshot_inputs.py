"""What a snapshot is computed from."""

from dataclasses import dataclass
from typing import Any, Self

from django.db.models import Exists, OuterRef, QuerySet

from analytics.limits.criteria import criteria_of
from analytics.limits.loosening import Baseline, find_baseline
from analytics.limits.models import CouponFlag, DoubtAnswer, FlagReview, Snapshot
from analytics.verdicts.counting import TestedCoupon, counted_by_process, load_tested, results_at
from analytics.verdicts.stored import FleetVerdicts, LastVerdicts, last_id
from process.coupons.models import Exclusion, Result
from process.fleets.models import Fleet
from process.recipes.processes import process_names
from process.recipes.services import newest_version
from process.supplies.models import Mix
from process.travelers.mix_processes import mix_processes
from process.travelers.models import Record, Traveler
from process.travelers.pad_work import bonds
from process.travelers.states import TravelerStatus

NO_VERDICTS = LastVerdicts()


@dataclass(frozen=True)
class SnapshotInputs:
    """A fleet's results, exclusions, verdicts, answers, settings and pad count at one moment.

    All that its numbers name is written once, so it can be read at any later time. `recipe_id` is the version that
    new segments follow, and `processes` are the `processes_in_use`. Both are empty in a snapshot of method version 1,
    which pooled every process.
    """

    last_result: int
    last_exclusion: int
    settings_version: int
    pads: int
    last_verdicts: LastVerdicts = NO_VERDICTS
    last_answer: int = 0
    last_review: int = 0
    recipe_id: int = 0
    processes: tuple[str, ...] = ()
    baseline: Baseline | None = None

    @classmethod
    def now(cls, fleet: Fleet) -> Self:
        """The inputs as they stand. Call it inside `reading()`, with a fleet that was read there too."""
        settings_version = criteria_of(fleet).version
        baseline = find_baseline(fleet)
        return cls(
            last_result=last_id(Result.objects.filter(fleet=fleet)),
            last_exclusion=last_id(Exclusion.objects.filter(fleet=fleet)),
            settings_version=settings_version,
            pads=fleet.pad_count,
            last_verdicts=LastVerdicts.now(fleet),
            last_answer=last_id(DoubtAnswer.objects.filter(fleet=fleet)),
            last_review=last_id(FlagReview.objects.filter(kind=CouponFlag.PROCESS_FAULT, result__fleet=fleet)),
            recipe_id=newest_version(fleet.recipe).pk,
            processes=processes_in_use(fleet),
            baseline=None if baseline == (settings_version, fleet.pad_count) else baseline,
        )

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        """The inputs that a snapshot was computed from."""
        return cls(
            last_result=snapshot.last_result,
            last_exclusion=snapshot.last_exclusion,
            settings_version=snapshot.settings_version,
            pads=snapshot.pads,
            last_verdicts=LastVerdicts(snapshot.last_mix_verdict, snapshot.last_lot_verdict),
            last_answer=snapshot.last_answer,
            last_review=snapshot.last_review,
            recipe_id=snapshot.recipe_id,
            processes=tuple(snapshot.processes),
            baseline=Baseline(*snapshot.baseline) if snapshot.baseline else None,
        )

    def columns(self) -> dict[str, Any]:
        """The inputs as a snapshot stores them."""
        return {
            "last_result": self.last_result,
            "last_exclusion": self.last_exclusion,
            "settings_version": self.settings_version,
            "pads": self.pads,
            "last_mix_verdict": self.last_verdicts.of_mixes,
            "last_lot_verdict": self.last_verdicts.of_lots,
            "last_answer": self.last_answer,
            "last_review": self.last_review,
            "recipe_id": self.recipe_id,
            "processes": list(self.processes),
            "baseline": list(self.baseline or ()),
        }

    def results(self, fleet: Fleet) -> QuerySet[Any]:
        """The result that each tested coupon then had, with whether it was `excluded`, and the `exclusion_reason`."""
        return results_at(fleet, self.last_result, self.last_exclusion)

    def tested(self, fleet: Fleet) -> list[TestedCoupon]:
        """Those of `results` that were not excluded, whether or not they counted."""
        return load_tested(fleet, self.results(fleet))

    def verdicts(self, fleet: Fleet) -> FleetVerdicts:
        return FleetVerdicts.at(fleet, self.last_verdicts)

    def counted(self, fleet: Fleet) -> dict[str | None, list[TestedCoupon]]:
        """The coupons that counted, by process. In a snapshot of method version 1 they are all under None."""
        if not self.processes:
            return {None: self.tested(fleet)}
        return dict(counted_by_process(self.tested(fleet), self.verdicts(fleet)).items())


def processes_in_use(fleet: Fleet) -> tuple[str, ...]:
    """The process of the fleet's new segments, and then each other that a segment follows or has a pad of."""
    names = process_names()
    travelers = Traveler.objects.filter(segment__fleet=fleet).exclude(status=TravelerStatus.SCRAPPED)
    followed = travelers.order_by("recipe").values_list("recipe", flat=True).distinct()
    in_use = [names[version] for version in (newest_version(fleet.recipe).pk, *followed)]
    if set(in_use) != set(names.values()):
        # A mix of another process can go onto a segment past the gate, with a reason.
        in_place = Exists(bonds().filter(record=OuterRef("pk")))
        records = Record.objects.filter(in_place, traveler__in=travelers, mix__isnull=False)
        in_use += sorted(mix_processes(Mix.objects.filter(pk__in=records.values("mix"))).values())
    return tuple(dict.fromkeys(in_use))
