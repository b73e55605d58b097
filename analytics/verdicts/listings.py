"""The lists of a fleet's mixes and lots with their verdicts, and of every verdict that one of them has had."""

from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import Case, Exists, FilteredRelation, JSONField, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from analytics.methods.strength.mix_verdicts import MixCheck
from analytics.verdicts.lots import PopulationLotVerdictDocument
from analytics.verdicts.mixes import MixCause, mix_reasons
from analytics.verdicts.models import LotDecision, LotStatus, LotVerdict, MixDecision, MixStatus, MixVerdict
from analytics.verdicts.stored import Rejections, failures_elsewhere
from process.coupons.models import Coupon
from process.fleets.models import Fleet
from process.recipes.processes import process_names
from process.rules.errors import NotFound
from process.rules.inputs import CODE_LENGTH, fold
from process.supplies.models import Lot, Mix
from process.travelers.mix_processes import process_of_mix
from process.travelers.models import Record
from process.web.listing import Column, Listing
from process.web.replies import dataclass_reply, document_reply

_MIX_CHECKS = {"checks": partial(dataclass_reply(MixCheck, "Strength"), many=True)}
_LOT_CHECKS = {"checks": partial(document_reply(PopulationLotVerdictDocument), many=True)}
_NOT_JUDGED = "It has no coupons in this fleet that can be held against an earlier lot."


def mixes_of(fleet: Fleet) -> QuerySet[Mix]:
    """The mixes that a fleet has, or has had, a coupon or a bond of."""
    mix = OuterRef("pk")
    # Most have a verdict, so that is tried first.
    return Mix.objects.filter(
        Exists(MixVerdict.objects.filter(mix=mix, fleet=fleet))
        | Exists(Coupon.objects.filter(mix=mix, fleet=fleet))
        | Exists(Record.objects.filter(mix=mix, traveler__segment__fleet=fleet))
    )


def _in_force(verdicts: QuerySet[Any], of: str) -> FilteredRelation:
    """For a query of mixes or lots, the join to the newest of these verdicts on each."""
    newest = verdicts.filter(**{of: OuterRef("pk")}).order_by("-pk").values("pk")[:1]
    return FilteredRelation("verdicts", condition=Q(verdicts__pk=Subquery(newest)))


def find_fleet_mix(fleet: Fleet, code: str) -> Mix:
    for mix in mixes_of(fleet).select_related("lot").filter(key=fold(code)):
        return mix
    raise NotFound(f"Fleet {fleet} has no pad and no coupon of a mix {code.strip()[:CODE_LENGTH]!r}.")


def _json(value: object) -> Value:
    return Value(value, output_field=JSONField())


class MixVerdicts(Listing):
    """Each mix of one fleet, with the verdict in force. The rows come from `of`."""

    name = "MixVerdict"
    shapes = _MIX_CHECKS
    columns = (
        Column("mix", "Mix", source="code", filter="key", link=("mix-verdict", "fleet", "mix")),
        Column("fleet", source="fleet_code"),
        Column("verdict", "Verdict", filter=True, choices=MixStatus.values, tag=True),
        Column("lot", "Lot", source="lot__code", filter="lot__key", link=("lot-verdict", "fleet", "lot")),
        Column("process", "Process", source="judged_process"),
        Column("mixed_at", "Mixed", datetime),
        Column("reasons", type=list),
        Column("checks", type=list),
        Column("simulated", "Data", bool, tag=True),
    )
    search = ("code", "lot__code")
    time = "mixed_at"
    ordering = "-mixed_at"

    def rows(self) -> QuerySet[Any]:
        return Mix.objects.none()

    @staticmethod
    def of(fleet: Fleet) -> QuerySet[Any]:
        # A mix whose first bond here is newer than the snapshot has no row yet. What was found elsewhere holds at once.
        rejections = Rejections.now()
        without_a_row = [
            (Q(pk__in=list(rejections.mixes)), MixStatus.REJECTED, MixCause.REJECTED),
            (Q(lot__in=list(rejections.lots)), MixStatus.REJECTED, MixCause.LOT_REJECTED),
            (Q(pk__in=list(failures_elsewhere(fleet))), MixStatus.FAILED, MixCause.FAILED_ELSEWHERE),
        ]
        statuses = [When(condition, then=Value(status.value)) for condition, status, _ in without_a_row]
        reasons = [When(condition, then=_json(mix_reasons([], [cause]))) for condition, _, cause in without_a_row]
        mixes = mixes_of(fleet).alias(stored=_in_force(MixVerdict.objects.filter(fleet=fleet), "mix"))
        return mixes.annotate(
            fleet_code=Value(fleet.code),
            verdict=Coalesce("stored__verdict", Case(*statuses, default=Value(MixStatus.PENDING.value))),
            reasons=Coalesce("stored__reasons", Case(*reasons, default=_json(mix_reasons([], [])))),
            checks=Coalesce("stored__checks", _json([])),
            judged_process=Coalesce("stored__process", process_of_mix(process_names())),
        )


class LotVerdicts(Listing):
    """Each adhesive lot of one fleet, with the verdict in force. The rows come from `of`."""

    name = "LotStanding"
    shapes = _LOT_CHECKS
    columns = (
        Column("lot", "Lot", source="code", filter="key", link=("lot-verdict", "fleet", "lot")),
        Column("fleet", source="fleet_code"),
        Column("verdict", "Verdict", filter=True, choices=LotStatus.values, tag=True),
        Column("quarantined", "Quarantined", bool, tag=True),
        Column("reasons", type=list),
        Column("checks", type=list),
        Column("simulated", "Data", bool, tag=True),
    )
    search = ("code",)

    def rows(self) -> QuerySet[Any]:
        return Lot.objects.none()

    @staticmethod
    def of(fleet: Fleet) -> QuerySet[Any]:
        is_used = Q(stored__isnull=False) | Exists(mixes_of(fleet).filter(lot=OuterRef("pk")))
        return LotVerdicts.annotated(Lot.objects.all(), fleet).filter(is_used)

    @staticmethod
    def annotated(lots: QuerySet[Lot], fleet: Fleet) -> QuerySet[Any]:
        """Any lots, as they stand in this fleet."""
        lots = lots.alias(stored=_in_force(LotVerdict.objects.filter(fleet=fleet), "lot"))
        rejected = When(pk__in=list(Rejections.now().lots), then=Value(LotStatus.REJECTED.value))
        return lots.annotate(
            fleet_code=Value(fleet.code),
            verdict=Case(rejected, default=Coalesce("stored__verdict", Value(LotStatus.PENDING.value))),
            reasons=Coalesce("stored__reasons", _json([_NOT_JUDGED])),
            checks=Coalesce("stored__checks", _json([])),
        )


def _history_columns(statuses: list[str], decisions: list[str]) -> tuple[Column, ...]:
    return (
        Column("verdict", choices=statuses),
        Column("reasons", type=list),
        Column("checks", type=list),
        Column("decision", null=True, choices=decisions),
        Column("reason"),
        Column("by", source="by__username", null=True),
        Column("entered_at", type=datetime),
    )


class MixVerdictHistory(Listing):
    """Every stored verdict on a mix, with the thresholds that decided it."""

    name = "StoredMixVerdict"
    shapes = _MIX_CHECKS
    columns = (
        Column("mix", source="mix__code"),
        Column("process"),
        *_history_columns(MixStatus.values, MixDecision.values),
    )

    def rows(self) -> QuerySet[Any]:
        return MixVerdict.objects.all()


class LotVerdictHistory(Listing):
    """Every stored verdict on a lot, with the thresholds that decided it."""

    name = "StoredLotVerdict"
    shapes = _LOT_CHECKS
    columns = (Column("lot", source="lot__code"), *_history_columns(LotStatus.values, LotDecision.values))

    def rows(self) -> QuerySet[Any]:
        return LotVerdict.objects.all()
