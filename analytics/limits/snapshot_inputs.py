"""What a snapshot is computed from."""

from dataclasses import dataclass
from typing import Any, Self

from django.db.models import Exists, F, Max, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from analytics.limits.criteria import criteria_of
from analytics.limits.models import Snapshot
from analytics.methods.strength import Coupon
from process.coupons.models import Exclusion, Result
from process.fleets.models import Fleet


@dataclass(frozen=True)
class SnapshotInputs:
    """A fleet's results, exclusions, settings and pad count at one moment.

    It holds only numbers. All that they name is written once, so it can be read at any later time.
    """

    last_result: int
    last_exclusion: int
    settings_version: int
    pads: int

    @classmethod
    def now(cls, fleet: Fleet) -> Self:
        """The inputs as they stand. Call it inside `reading()`, with a fleet that was read there too."""
        return cls(
            last_result=_last_id(Result.objects.filter(fleet=fleet)),
            last_exclusion=_last_id(Exclusion.objects.filter(fleet=fleet)),
            settings_version=criteria_of(fleet).version,
            pads=fleet.pad_count,
        )

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        """The inputs that a snapshot was computed from."""
        return cls(snapshot.last_result, snapshot.last_exclusion, snapshot.settings_version, snapshot.pads)

    def results(self, fleet: Fleet) -> QuerySet[Any]:
        """The result that each tested coupon then had, with whether it was `excluded`, and the `exclusion_reason`."""
        stated = Result.objects.filter(pk__lte=self.last_result)
        # `+ 0` keeps PostgreSQL from scanning a range of ids for each row, until it has analysed a large import.
        others = stated.filter(coupon=OuterRef("coupon")).alias(place=F("pk") + 0)
        replaced = Exists(others.filter(place__gt=OuterRef("pk")))
        last = Exclusion.objects.filter(coupon=OuterRef("coupon"), pk__lte=self.last_exclusion).order_by("-pk")
        return stated.filter(~replaced, fleet=fleet).annotate(
            excluded=Coalesce(Subquery(last.values("excluded")[:1]), False),
            exclusion_reason=Subquery(last.values("reason")[:1]),
        )

    def counted(self, fleet: Fleet) -> QuerySet[Any]:
        """Those of `results` that were not excluded."""
        return self.results(fleet).filter(excluded=False)


def _last_id(rows: QuerySet[Any]) -> int:
    return rows.aggregate(last=Max("pk"))["last"] or 0


def method_coupons(results: QuerySet[Any]) -> list[Coupon]:
    """Stored results as the methods take them."""
    columns = ("coupon__serial", "load", "geometry", "strength_mpa", "failure_mode", "mix__code", "area_mm2")
    return [Coupon(*row) for row in results.values_list(*columns)]


def count_simulated(results: QuerySet[Any]) -> int:
    return results.filter(coupon__simulated=True).count()
