"""Everything that people have decided about one fleet's strength, with who decided it and why. Oldest first."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple, Self

import orjson
from django.db.models import Exists, OuterRef, Q

from analytics.dossiers.report.coupons import mixes_of
from analytics.limits.doubt_wording import setting_changes
from analytics.limits.models import Criteria, DoubtAnswer, FlagReview
from analytics.methods.strength.wording import counted
from analytics.verdicts.models import LotDecision, LotVerdict, MixDecision, MixStatus, MixVerdict, RejectionHold
from analytics.verdicts.stored import Rejections
from process.coupons.models import CouponColumns, Exclusion, Result
from process.fleets.models import Fleet
from process.ledger.models import Event
from process.quality.models import Disposition
from process.recipes.models import Recipe
from process.recipes.processes import formulation, process_names
from process.rules.wording import moment, number
from process.travelers.models import Flag, Release, Traveler

_DECIDED = {
    MixDecision.USE_AS_IS.value: "Used as is",
    MixDecision.REJECT.value: "Rejected",
    MixDecision.JUDGE_AGAIN.value: "To be judged again",
    LotDecision.ACCEPT.value: "Accepted",
}
_UNITS = {"strength": " MPa", "peak load": " N", "area": " mm²"}


class Decision(NamedTuple):
    """What someone did to a `subject`. `by` is a username, and is empty for a decision made in another fleet."""

    at: datetime
    by: str
    subject: str
    what: str
    reason: str


@dataclass(frozen=True)
class FleetDecisions:
    exclusions: list[Decision]
    corrections: list[Decision]
    verdicts: list[Decision]
    reviews: list[Decision]
    answers: list[Decision]
    dispositions: list[Decision]
    waivers: list[Decision]
    release_reviews: list[Decision]
    settings: list[Decision]
    fleet_changes: list[Decision]

    @classmethod
    def read(cls, fleet: Fleet) -> Self:
        """Call it inside `reading()`."""
        return cls(
            exclusions=list(_exclusions(fleet)),
            corrections=sorted(_corrections(fleet), key=_time),
            verdicts=sorted([*_on_mixes(fleet), *_on_lots(fleet), *_rejections_elsewhere(fleet)], key=_time),
            reviews=list(_reviews(fleet)),
            answers=list(_answers(fleet)),
            dispositions=list(_dispositions(fleet)),
            waivers=list(_waivers(fleet)),
            release_reviews=list(_release_reviews(fleet)),
            settings=list(_settings(fleet)),
            fleet_changes=sorted([*_fleet_changes(fleet), *_carried_over(fleet)], key=_time),
        )


def _time(decision: Decision) -> datetime:
    return decision.at


def _described(coupon: CouponColumns) -> str:
    """Such as `tensile, 13.2 MPa, mix M-1`."""
    strength = "not tested" if coupon.strength_mpa is None else f"{number(coupon.strength_mpa)} MPa"
    mix = f"mix {coupon.mix}" if coupon.mix else "no mix"
    return f"{coupon.load}, {strength}, {mix}"


def _exclusions(fleet: Fleet) -> Iterator[Decision]:
    for row in Exclusion.objects.filter(fleet=fleet).select_related("coupon__mix", "by").order_by("pk"):
        what = f"{'Excluded' if row.excluded else 'Reinstated'} ({_described(row.coupon)})"
        yield Decision(row.entered_at, row.by.username, row.coupon.serial, what, row.reason)


def _corrections(fleet: Fleet) -> Iterator[Decision]:
    """Each result that replaced another. One that only filled a blank has no reason, and can still change a limit."""
    others = Result.objects.filter(coupon=OuterRef("coupon")).exclude(pk=OuterRef("pk"))
    results = Result.objects.filter(Exists(others), fleet=fleet).select_related("coupon", "mix", "by")
    newest: dict[int, Result] = {}
    repurposed = set()
    for result in results.order_by("pk"):
        if before := newest.get(result.coupon_id):
            repurposed.add((result.coupon.serial, before.purpose_or_default, result.purpose_or_default))
            what = _changes(before, result)
            yield Decision(result.entered_at, result.by.username, result.coupon.serial, what, result.reason)
        newest[result.coupon_id] = result
    yield from _purposes_changed_untested(fleet, repurposed)


def _purposes_changed_untested(fleet: Fleet, listed: set[tuple[str, str, str]]) -> Iterator[Decision]:
    """The changes of purpose that replaced no result, and so are only in the ledger. `listed` are the others.

    A weak witness that is called a trial as its result is entered leaves the limit just as a corrected one does.
    """
    events = Event.objects.filter(kind__in=("coupon.recorded", "coupon.corrected"), fleet=fleet.code)
    for event in events.filter(content__contains='"reclassified"').order_by("number"):
        data = orjson.loads(event.content)["data"]
        for coupon in data.get("reclassified", ()):
            change = coupon.get("purpose")
            if change and (coupon["serial"], change["from"], change["to"]) not in listed:
                what = f"purpose from {change['from']} to {change['to']}, before or with its first result"
                yield Decision(event.at, event.actor, coupon["serial"], what.replace("_", " "), data.get("reason", ""))


def _changes(before: Result, after: Result) -> str:
    old, new = _stated(before), _stated(after)
    lines = []
    for name in old | new:
        if old.get(name) != new.get(name):
            lines.append(f"{name} from {_shown(name, old.get(name))} to {_shown(name, new.get(name))}")
    return "\n".join(lines) or "stated what had been taken by default"


def _stated(result: Result) -> dict[str, object]:
    """A result's values by their names in words, with first the one that decides whether it counts."""
    return {
        "purpose": result.purpose_or_default.replace("_", " "),
        "strength": result.strength_mpa,
        "failure mode": result.failure_mode and result.failure_mode.replace("_", " "),
        "mix": result.mix,
        "process": result.process,
        "load": result.load,
        "geometry": result.geometry,
        "peak load": result.peak_load_n,
        "area": result.area_mm2,
        "time of the test": result.tested_at,
        **{f"measurement {key}": value for key, value in result.measurements.items()},
    }


def _shown(name: str, value: object) -> str:
    if isinstance(value, float):
        return number(value, 12) + _UNITS.get(name, "")
    if isinstance(value, datetime):
        return moment(value)
    return "none" if value is None else str(value)


def _on_mixes(fleet: Fleet) -> Iterator[Decision]:
    for row in MixVerdict.objects.filter(fleet=fleet, decision__isnull=False).select_related("mix", "by"):
        yield _decided(row, f"Mix {row.mix}")


def _on_lots(fleet: Fleet) -> Iterator[Decision]:
    for row in LotVerdict.objects.filter(fleet=fleet, decision__isnull=False).select_related("lot", "by"):
        yield _decided(row, f"Lot {row.lot}")


def _decided(row: MixVerdict | LotVerdict, subject: str) -> Decision:
    return Decision(
        row.entered_at, row.by.username if row.by else "", subject, _DECIDED[row.decision or ""], row.reason
    )


def _rejections_elsewhere(fleet: Fleet) -> Iterator[Decision]:
    """Other fleets' rejections of this one's mixes and lots. Who made them, where and why is for those fleets alone."""
    standing = Rejections.now()
    own = mixes_of(fleet)
    felt_here = MixVerdict.objects.filter(
        fleet=fleet, verdict=MixStatus.REJECTED, entered_at__gte=OuterRef("entered_at")
    )
    of_mixes = MixVerdict.objects.filter(
        Q(pk__in=[row.pk for row in standing.mixes.values()]) | Exists(felt_here.filter(mix=OuterRef("mix"))),
        decision=MixDecision.REJECT,
        mix__in=own,
    )
    of_lots = LotVerdict.objects.filter(
        Q(pk__in=[row.pk for row in standing.lots.values()]) | Exists(felt_here.filter(lot=OuterRef("lot"))),
        decision=LotDecision.REJECT,
        lot__in=own.values("lot"),
    )
    for row in of_mixes.exclude(fleet=fleet).select_related("mix"):
        yield _rejected_elsewhere(row, f"Mix {row.mix}", stands=standing.mixes.get(row.mix_id) == row)
    for of_lot in of_lots.exclude(fleet=fleet).select_related("lot"):
        yield _rejected_elsewhere(of_lot, f"Lot {of_lot.lot}", stands=standing.lots.get(of_lot.lot_id) == of_lot)


def _rejected_elsewhere(row: MixVerdict | LotVerdict, subject: str, *, stands: bool) -> Decision:
    what = "Rejected in another fleet" if stands else "Rejected in another fleet, and since taken back"
    return Decision(row.entered_at, "", subject, what, "On record in that fleet.")


def _reviews(fleet: Fleet) -> Iterator[Decision]:
    reviews = FlagReview.objects.filter(result__fleet=fleet).select_related("result__coupon", "result__mix", "by")
    for row in reviews.order_by("pk"):
        what = f"{row.get_kind_display()} ({_described(row.result)})"
        yield Decision(row.entered_at, row.by.username, row.result.coupon.serial, what, row.reason)


def _answers(fleet: Fleet) -> Iterator[Decision]:
    for row in DoubtAnswer.objects.filter(fleet=fleet).select_related("by").order_by("pk"):
        yield Decision(row.entered_at, row.by.username, row.get_code_display(), row.text, row.reason)


def _dispositions(fleet: Fleet) -> Iterator[Decision]:
    """What became of the pads of rejected mixes. A pad that stays brings its mix's coupons back into the limit."""
    holds = RejectionHold.objects.filter(nonconformance__segment__fleet=fleet)
    mixes = dict(holds.values_list("nonconformance", "mix__code"))
    given = Disposition.objects.filter(nonconformance__in=holds.values("nonconformance"))
    for row in given.select_related("nonconformance__segment", "by").order_by("pk"):
        raised = row.nonconformance
        what = f"{row.decision.replace('_', ' ').capitalize()}: {raised}, on the pads of mix {mixes[raised.pk]}"
        if row.step:
            what += f". {counted(len(row.pads), 'pad')} start again from {row.step}"
        yield Decision(row.given_at, row.by.username, raised.segment.serial, what, row.reason)


def _release_reviews(fleet: Fleet) -> Iterator[Decision]:
    """The findings with which people closed flags. Flags that one action closed for one cause share a row."""
    flags = Flag.objects.filter(release__traveler__segment__fleet=fleet, reviewed_by__isnull=False)
    columns = ("reviewed_at", "reviewed_by__username", "finding", "message", "release__traveler__segment__serial")
    serials = defaultdict(list)
    for at, by, finding, message, serial in flags.order_by("reviewed_at", "pk").values_list(*columns):
        serials[at, by, finding, message].append(serial)
    for (at, by, finding, message), reviewed in serials.items():
        what = f"{', '.join(reviewed)}\nFlagged because: {message}"
        yield Decision(at, by, counted(len(reviewed), "release"), what, finding)


def _carried_over(fleet: Fleet) -> Iterator[Decision]:
    """The fleet's recipe versions whose publisher let coupons of another adhesive or ratio count for them."""
    names = process_names()
    followed = Traveler.objects.filter(segment__fleet=fleet).values("recipe")
    in_use = Recipe.objects.filter(Q(pk__in=followed) | Q(code=fleet.recipe)).values_list("pk", flat=True)
    processes = {names[pk] for pk in in_use}
    formulations: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for version in Recipe.objects.select_related("published_by").order_by("pk"):
        process, adhesive = names[version.pk], version.definition.adhesive
        earlier = formulations[process]
        if process in processes and earlier and formulation(adhesive) not in earlier:
            ratio = f"{number(adhesive.base_parts)} : {number(adhesive.accelerator_parts)}"
            what = f"{version} has another adhesive or ratio ({adhesive.name}, {ratio}), and keeps process {process}"
            by = version.published_by.username if version.published_by else ""
            yield Decision(version.published_at, by, "Coupons carried over", what, "")
        earlier.add(formulation(adhesive))


def _waivers(fleet: Fleet) -> Iterator[Decision]:
    releases = Release.objects.filter(traveler__segment__fleet=fleet).exclude(waivers={}).order_by("pk")
    columns = ("pk", "traveler__release", "traveler__segment__serial", "released_at", "by__username", "waivers")
    for pk, in_force, serial, released_at, by, waivers in releases.values_list(*columns):
        subject = f"{serial}, release {pk}" if pk == in_force else f"{serial}, release {pk} (superseded)"
        for rule, waiver in waivers.items():
            yield Decision(released_at, by, subject, f"The {rule} rule: {waiver['message']}", waiver["reason"])


def _settings(fleet: Fleet) -> Iterator[Decision]:
    versions = [Criteria(fleet=fleet), *fleet.criteria.select_related("by").order_by("version")]
    for before, now in pairwise(versions):
        what = "\n".join(setting_changes(before, now))
        yield Decision(now.entered_at, now.by.username, f"Version {now.version}", what, now.reason)


def _fleet_changes(fleet: Fleet) -> Iterator[Decision]:
    """The changes of the pad count, and of the recipe that new segments follow. Only the ledger has them."""
    per_segment = fleet.pad_pattern.pad_count
    for event in Event.objects.filter(kind="fleet.changed", fleet=fleet.code).order_by("number"):
        data = orjson.loads(event.content)["data"]
        reason = data.get("reason", "")
        if change := data.get("installed_segments"):
            old, new = change["from"], change["to"]
            what = f"from {old * per_segment:,} to {new * per_segment:,} (installed segments from {old:,} to {new:,})"
            yield Decision(event.at, event.actor, "Pad count", what, reason)
        if change := data.get("recipe"):
            yield Decision(event.at, event.actor, "Recipe", f"from {change['from']} to {change['to']}", reason)
