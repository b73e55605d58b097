"""Reading stored verdicts: those in force now, or as they stood at one row."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce

from analytics.verdicts.models import LotDecision, LotVerdict, MixDecision, MixStatus, MixVerdict, Verdict
from process.fleets.models import Fleet
from process.ledger.prepared import PreparedInstances

_mix_decisions = PreparedInstances(MixVerdict, by="decision")
_lot_decisions = PreparedInstances(LotVerdict, by="decision")


class LastVerdicts(NamedTuple):
    """The ids of a fleet's newest verdicts. Verdicts are only ever appended, so these name them all."""

    of_mixes: int = 0
    of_lots: int = 0

    @classmethod
    def now(cls, fleet: Fleet) -> Self:
        return cls(last_id(MixVerdict.objects.filter(fleet=fleet)), last_id(LotVerdict.objects.filter(fleet=fleet)))


def last_id(rows: QuerySet[Any]) -> int:
    return rows.aggregate(last=Max("pk"))["last"] or 0


def newest(rows: QuerySet[Any], of: str) -> QuerySet[Any]:
    """The newest of these verdicts for each fleet and each `mix` or `lot`."""
    # `+ 0` keeps PostgreSQL from scanning a range of ids for each row, until it has analysed a large import.
    same = rows.filter(**{"fleet": OuterRef("fleet"), of: OuterRef(of)}).alias(place=F("pk") + 0)
    return rows.filter(~Exists(same.filter(place__gt=OuterRef("pk"))))


@dataclass(frozen=True)
class FleetVerdicts:
    """The verdicts in force in one fleet, by the id of their mix or lot."""

    mixes: dict[int, MixVerdict]
    lots: dict[int, LotVerdict]

    @classmethod
    def at(cls, fleet: Fleet, last: LastVerdicts) -> Self:
        mixes = newest(MixVerdict.objects.filter(fleet=fleet, pk__lte=last.of_mixes), "mix")
        lots = newest(LotVerdict.objects.filter(fleet=fleet, pk__lte=last.of_lots), "lot")
        return cls({row.mix_id: row for row in mixes}, {row.lot_id: row for row in lots})


def of_mix(column: str, *, fleet: Any, mix: Any) -> Subquery:
    """One column of the verdict in force on a mix, for use in a query. It is null where there is none."""
    return Subquery(MixVerdict.objects.filter(fleet=fleet, mix=mix).order_by("-pk").values(column)[:1])


def mix_status(*, fleet: Any, mix: Any) -> Coalesce:
    """Where a mix stands in a fleet, for use in a query."""
    return Coalesce(of_mix("verdict", fleet=fleet, mix=mix), Value(MixStatus.PENDING.value))


@dataclass(frozen=True)
class Rejections:
    """The decisions to reject that stand, by the id of their mix or lot. One made in any fleet holds in all."""

    mixes: dict[int, MixVerdict]
    lots: dict[int, LotVerdict]

    @classmethod
    def now(cls) -> Self:
        # Decisions are few and come oldest first, so the last in each fleet stands.
        mixes = {(row.fleet_id, row.mix_id): row for row in _mix_decisions(MixDecision.values)}
        lots = {(row.fleet_id, row.lot_id): row for row in _lot_decisions(LotDecision.values)}
        return cls(
            {row.mix_id: row for row in mixes.values() if row.decision == MixDecision.REJECT},
            {row.lot_id: row for row in lots.values() if row.decision == LotDecision.REJECT},
        )

    def of(self, mix_id: int, lot_id: int) -> Verdict | None:
        """The decision that rejects a mix: its own, or else its lot's."""
        return self.mixes.get(mix_id) or self.lots.get(lot_id)

    def among(self, mix: str = "pk", lot: str = "lot") -> Q:
        """The condition that a row's mix is rejected, given the paths to the mix and to its lot."""
        return Q(**{f"{mix}__in": list(self.mixes)}) | Q(**{f"{lot}__in": list(self.lots)})


def weak_verdicts() -> QuerySet[MixVerdict]:
    """The verdicts in force, in any fleet, on mixes whose witnesses failed there."""
    later = MixVerdict.objects.filter(fleet=OuterRef("fleet"), mix=OuterRef("mix"), pk__gt=OuterRef("pk"))
    return MixVerdict.objects.filter(~Exists(later), is_weak=True)


def failures_elsewhere(fleet: Fleet) -> dict[int, int]:
    """For each mix that is weak in another fleet, the id of the verdict that last failed it there."""
    weak = weak_verdicts().exclude(fleet=fleet).values("mix")
    failures = MixVerdict.objects.filter(mix__in=weak, is_weak=True, verdict=MixStatus.FAILED).exclude(fleet=fleet)
    return dict(failures.values_list("mix").annotate(last=Max("pk")))
