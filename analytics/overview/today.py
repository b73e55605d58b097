"""What needs an engineer today, and how each fleet stands."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator

from analytics.control.signals import recent_signals
from analytics.limits.models import CouponFlag
from analytics.limits.standings import Standing, standings
from analytics.overview import expiries
from analytics.overview.first_steps import FirstStep, first_steps
from analytics.overview.matters import KINDS, Found, Group, Matter
from analytics.overview.witnesses import Unwitnessed, unwitnessed
from process.coupons.models import Coupon, CouponStatus
from process.fleets.models import Segment
from process.ledger.transactions import reading
from process.quality.models import Nonconformance
from process.rules.errors import Invalid
from process.rules.wording import listed, moment
from process.supplies.models import Mix
from process.travelers.models import Flag, Record, Traveler
from process.travelers.states import TravelerStatus

SHOWN_OF_EACH = 5
SHOWN_OF_ONE = 1000
UNUSED_MIX_DAYS = 7
TEXT_SHOWN = 160


@dataclass(frozen=True)
class Margin:
    """`of` is tensile, shear or glass. A `margin` of 0.25 is 25 %. `enough` is null with no design stress."""

    of: str
    margin: float | None
    enough: bool | None
    sentence: str


@dataclass(frozen=True)
class Fleet:
    """`segments` counts them by status. `stale` margins are being recomputed."""

    code: str
    name: str
    simulated: bool
    installed_segments: int
    segments: dict[str, int]
    stale: bool
    margins: tuple[Margin, ...]


@dataclass(frozen=True)
class Overview:
    """`groups` are the kinds that have a matter, most urgent first. `first_steps` is empty once a site is set up."""

    sentence: str
    groups: tuple[Group, ...]
    fleets: tuple[Fleet, ...]
    first_steps: tuple[FirstStep, ...]


def load_today(actor: Any, query: Mapping[str, Any], fleet_keys: Collection[str] | None = None) -> Overview:
    """`query` may name one `kind`. `fleet_keys` limits it to those fleets, and leaves out what belongs to none."""
    if (only := query.get("kind")) is not None and only not in KINDS:
        raise Invalid(f"Give one of {', '.join(KINDS)}.", field="kind")
    with reading():
        search = _Search(fleet_keys)
        found = search.found()
        most = SHOWN_OF_ONE if only else SHOWN_OF_EACH
        groups = [found[kind].group(kind, most) for kind in KINDS if kind in found and only in (None, kind)]
        groups = [group for group in groups if group.count]
        fleets = tuple(_fleet(standing, search.statuses[pk]) for pk, standing in search.standings.items())
        return Overview(_sentence(groups), tuple(groups), fleets, first_steps(actor) if fleet_keys is None else ())


def _sentence(groups: Sequence[Group]) -> str:
    for urgency, opening in (
        ("act", "Act on"),
        ("check", "Nothing is urgent. Look at"),
        ("ready", "All is well, with"),
    ):
        if counts := [group.counted for group in groups if group.urgency == urgency]:
            return f"{opening} {listed(counts)}."
    return "Nothing needs you today."


def _fleet(standing: Standing, segments: dict[str, int]) -> Fleet:
    fleet = standing.fleet
    margins = (Margin(of, each["margin"], each["enough"], each["sentence"]) for of, each in standing.margins.items())
    stale = standing.limits["stale"]
    return Fleet(fleet.code, fleet.name, fleet.simulated, fleet.installed_segments, segments, stale, tuple(margins))


class _Search:
    def __init__(self, fleet_keys: Collection[str] | None) -> None:
        self.is_limited = fleet_keys is not None
        self.standings = {
            each.fleet.pk: each for each in standings() if each.fleet.key in (fleet_keys or ()) or not self.is_limited
        }

    def found(self) -> dict[str, Found]:
        of_fleets = {
            "margin_negative": self.negative_margins(),
            **{kind.value: self.flagged_coupons(kind) for kind in CouponFlag},
            "release_flagged": self.flagged_releases(),
            "hold": self.holds(),
            "signal": self.signals(),
            "mix_unwitnessed": self.mixes(is_registered=False),
            "mix_untested": self.mixes(is_registered=True),
            "release_ready": self.ready(),
        }
        if self.is_limited:
            return of_fleets
        return of_fleets | {
            "lot_expiring": expiries.lots(),
            "calibration_expiring": expiries.calibrations(),
            "qualification_expiring": expiries.qualifications(),
        }

    def matter(self, fleet_id: int, subject: str, text: str, url: str) -> Matter:
        fleet = self.standings[fleet_id].fleet
        return Matter(subject, text, url, fleet.code, fleet.simulated)

    @cached_property
    def statuses(self) -> dict[int, dict[str, int]]:
        # A count for each status, because to group by it too would sort every traveler.
        counts = {status: Count("pk", filter=Q(traveler__status=status)) for status in TravelerStatus.values}
        rows = Segment.objects.values_list("fleet").annotate(**counts)
        found = {fleet: dict(zip(TravelerStatus.values, numbers, strict=True)) for fleet, *numbers in rows}
        return {pk: found.get(pk) or dict.fromkeys(TravelerStatus.values, 0) for pk in self.standings}

    @cached_property
    def unwitnessed(self) -> list[Unwitnessed]:
        return [use for use in unwitnessed() if use.fleet in self.standings]

    def negative_margins(self) -> Found:
        alerts = ((pk, each.fleet.code, alert) for pk, each in self.standings.items() for alert in each.alerts)
        rows = [(pk, code, alert.text, alert.url) for pk, code, alert in alerts if alert.kind == "margin_negative"]
        return Found(rows, self.matter)

    def flagged_coupons(self, kind: CouponFlag) -> Found:
        def state(fleet: int, serial: str) -> Matter:
            page = reverse("coupon", args=[self.standings[fleet].fleet.code, serial])
            return self.matter(fleet, serial, f"{kind.label}.", page)

        return Found([(pk, serial) for pk, each in self.standings.items() for serial in each.unreviewed[kind]], state)

    def flagged_releases(self) -> Found:
        def state(fleet: int, serial: str, messages: list[str]) -> Matter:
            return self.matter(fleet, serial, _short(" ".join(messages)), reverse("segment-release", args=[serial]))

        segment = "release__traveler__segment"
        flags = Flag.objects.filter(reviewed_at=None, release__traveler__release=F("release")).order_by("pk")
        messages = defaultdict(list)
        for fleet, serial, message in flags.values_list(f"{segment}__fleet", f"{segment}__serial", "message"):
            if fleet in self.standings:
                messages[fleet, serial].append(message)
        return Found([(*place, said) for place, said in messages.items()], state)

    def holds(self) -> Found:
        def state(fleet: int, serial: str, pk: int, description: str) -> Matter:
            return self.matter(fleet, serial, f"NC-{pk}: {_short(description)}", reverse("nonconformance", args=[pk]))

        rows = Nonconformance.objects.filter(disposition=None).order_by("pk")
        held = rows.values_list("segment__fleet", "segment__serial", "pk", "description")
        return Found([row for row in held if row[0] in self.standings], state)

    def signals(self) -> Found:
        ids = {each.fleet.code: pk for pk, each in self.standings.items()}
        lines = (line for line in recent_signals() if line["fleet"] in ids)
        return Found(
            [(ids[line["fleet"]], line["label"], line["sentence"], line["url"]) for line in lines], self.matter
        )

    def mixes(self, *, is_registered: bool) -> Found:
        def state(fleet: int | None, mix: str, about: Any) -> Matter:
            page = reverse("mix", args=[mix])
            if fleet is None:
                return Matter(mix, f"Mixed {moment(about[0])}. No pad is on record with it.", page, None, about[1])
            return self.matter(fleet, mix, f"Under pads of {listed(about)}.", page)

        serials: dict[tuple[int, str], dict[str, None]] = defaultdict(dict)
        for use in self.unwitnessed:
            if use.is_registered == is_registered:
                serials[use.fleet, use.mix][use.serial] = None
        rows: list[Any] = [(*place, used_on) for place, used_on in serials.items()]
        if not (is_registered or self.is_limited):
            rows += [(None, code, about) for code, *about in _new_mixes_without_pads_or_coupons()]
        return Found(rows, state)

    def ready(self) -> Found:
        """Finished, with a witness for each mix and a current margin that is enough: no waiver is needed."""

        def state(fleet: int, serial: str, at: datetime) -> Matter:
            return self.matter(fleet, serial, f"Finished {moment(at)}.", reverse("segment-release", args=[serial]))

        fleets = [pk for pk, each in self.standings.items() if each.limits["enough"] and not each.limits["stale"]]
        waiting = {use.traveler for use in self.unwitnessed if use.status == "finished" and use.fleet in fleets}
        rows = Traveler.objects.filter(status="finished", segment__fleet__in=fleets).exclude(pk__in=waiting)
        total = sum(self.statuses[pk]["finished"] for pk in fleets) - len(waiting)
        return Found(rows.order_by("pk").values_list("segment__fleet", "segment__serial", "finished_at"), state, total)


def _new_mixes_without_pads_or_coupons() -> Any:
    coupons = Coupon.objects.filter(mix=OuterRef("pk")).exclude(status=CouponStatus.EXCLUDED)
    mixes = Mix.objects.filter(mixed_at__gte=timezone.now() - timedelta(days=UNUSED_MIX_DAYS))
    alone = mixes.filter(~Exists(coupons), ~Exists(Record.objects.filter(mix=OuterRef("pk"))))
    return alone.order_by("mixed_at").values_list("code", "mixed_at", "simulated")


def _short(text: str) -> str:
    return Truncator(" ".join(text.split())).chars(TEXT_SHOWN)
