"""The lists of snapshots, their coupons, versions of strength settings and reviews of flagged coupons."""

from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from analytics.limits.documents import SnapshotCauseDocument
from analytics.limits.models import ANSWERABLE, SETTINGS, Criteria, DoubtAnswer, FlagReview, FleetVerdict, Snapshot
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.verdicts.models import MixStatus, MixVerdict
from process.coupons.models import Result
from process.coupons.origins import PURPOSE
from process.fleets.models import Fleet
from process.rules.errors import NotFound
from process.rules.specimens import GEOMETRIES, LOADS, PURPOSES
from process.web.listing import Column, Listing
from process.web.replies import document_reply


def find_snapshot(fleet: Fleet, number: int) -> Snapshot:
    if (snapshot := fleet.snapshots.filter(number=number).first()) is None:
        raise NotFound(f"Fleet {fleet} has no snapshot {number}.")
    return snapshot


class Snapshots(Listing):
    """The history of limits, newest first."""

    name = "Snapshot"
    shapes = {"causes": partial(document_reply(SnapshotCauseDocument), many=True)}
    columns = (
        Column("number", "Snapshot", int, link=("snapshot", "fleet", "number")),
        Column("fleet", source="fleet__code"),
        Column("computed_at", "Computed", datetime),
        Column("coupons", "Coupons", int),
        Column("pads", "Pads", int),
        Column("tensile_mpa", "Tensile limit, MPa", float, null=True),
        Column("shear_mpa", "Shear limit, MPa", float, null=True),
        Column("enough", type=bool, filter=True),
        Column("verdict", "Verdict", null=True, filter=True, choices=FleetVerdict.values, tag=True),
        Column("settings_version", "Settings version", int),
        Column("method_version", "Method version", int),
        Column("causes", type=list),
        Column("sha256"),
    )
    search = ("causes", "sha256")
    time = "computed_at"
    ordering = "-number"

    def rows(self) -> QuerySet[Any]:
        return Snapshot.objects.all()


class SnapshotCoupons(Listing):
    """Each tested coupon as it stood for one snapshot. The rows come from `of`."""

    name = "SnapshotCoupon"
    columns = (
        Column("serial", "Coupon", source="coupon__serial", link=("coupon", "fleet", "serial")),
        Column("fleet", source="fleet__code"),
        Column("load", "Load", filter=True, choices=LOADS),
        Column("geometry", "Geometry", filter=True, choices=GEOMETRIES),
        Column("strength_mpa", "Strength, MPa", float),
        Column("area_mm2", "Area, mm²", float, null=True),
        Column("failure_mode", "Failure mode", null=True),
        Column("mix", "Mix", source="mix__code", null=True),
        Column("purpose", "Purpose", source="effective_purpose", filter=True, choices=PURPOSES),
        Column("mix_verdict", "Its mix", null=True, choices=MixStatus.values, tag=True),
        Column("excluded", "Excluded", bool, filter=True, tag=True),
        Column("exclusion_reason", "Why excluded or reinstated", null=True),
        Column("simulated", "Data", bool, source="coupon__simulated", tag=True),
    )
    search = ("coupon__serial",)
    ordering = "pk"

    def rows(self) -> QuerySet[Any]:
        return Result.objects.none()

    @staticmethod
    def of(snapshot: Snapshot) -> QuerySet[Any]:
        verdicts = MixVerdict.objects.filter(
            fleet=snapshot.fleet, mix=OuterRef("mix"), pk__lte=snapshot.last_mix_verdict
        )
        results = SnapshotInputs.of(snapshot).results(snapshot.fleet)
        mix_verdict = Subquery(verdicts.order_by("-pk").values("verdict")[:1])
        return results.annotate(effective_purpose=PURPOSE, mix_verdict=mix_verdict)


def _setting_column(name: str) -> Column:
    field: Any = Criteria._meta.get_field(name)
    kind = {"FloatField": float, "JSONField": list}.get(field.get_internal_type(), str)
    return Column(name, type=kind, null=field.null)


class CriteriaVersions(Listing):
    """Every stored version of strength settings."""

    name = "StrengthSettingsVersion"
    columns = (
        Column("version", type=int),
        *map(_setting_column, SETTINGS),
        Column("reason"),
        Column("by", source="by__username"),
        Column("entered_at", type=datetime),
    )
    search = ("reason", "by__username")

    def rows(self) -> QuerySet[Any]:
        return Criteria.objects.all()


class FlagReviews(Listing):
    """What was found of flagged coupons, with a row for each flag."""

    name = "FlagReview"
    columns = (
        Column("serial", source="result__coupon__serial"),
        Column("kind"),
        Column("strength_mpa", type=float, source="result__strength_mpa"),
        Column("reason"),
        Column("by", source="by__username"),
        Column("entered_at", type=datetime),
    )
    search = ("result__coupon__serial", "reason")

    def rows(self) -> QuerySet[Any]:
        return FlagReview.objects.all()


class DoubtAnswers(Listing):
    """Quality's answers to doubts."""

    name = "AnsweredDoubt"
    columns = (
        Column("doubt"),
        Column("code", filter=True, choices=[code.value for code in ANSWERABLE]),
        Column("text"),
        Column("reason"),
        Column("by", source="by__username"),
        Column("entered_at", type=datetime),
    )
    search = ("text", "reason")

    def rows(self) -> QuerySet[Any]:
        return DoubtAnswer.objects.all()
