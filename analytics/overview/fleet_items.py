"""Finding Today's action items that concern fleets: margins, doubts, coupons, holds, signals, mixes and releases."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import Exists, F, OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator

from analytics.control.signals import recent_signals
from analytics.limits.documents import DoubtDocument
from analytics.limits.models import ANSWERABLE, CouponFlag, DoubtCode
from analytics.limits.standings import Standing
from analytics.overview.action_items import ActionItem, FoundItems
from analytics.releases.readiness import assess
from analytics.releases.witness import pending_bonds
from process.coupons.models import Coupon, CouponStatus
from process.quality.models import Nonconformance
from process.rules.wording import listed, moment
from process.supplies.models import Mix
from process.travelers.models import Flag, Record, Traveler
from process.travelers.states import TravelerStatus

UNUSED_MIX_DAYS = 7
TEXT_SHOWN = 160


class FleetItems:
    """A search of some fleets, in a number of queries that does not grow with them. `most` of a kind are shown."""

    def __init__(self, standings: Sequence[Standing], most: int, *, with_unused_mixes: bool) -> None:
        self.standings = {standing.fleet.pk: standing for standing in standings}
        self.most = most
        self.with_unused_mixes = with_unused_mixes

    def by_kind(self) -> dict[str, FoundItems]:
        return {
            "margin_negative": self.negative_margins(),
            "doubt": self.doubts(ANSWERABLE, "fleet"),
            "lot_failed": self.doubts([DoubtCode.LOT_FAILED], "lot-verdict"),
            "mix_failed": self.doubts([DoubtCode.MIX_FAILED], "mix-verdict"),
            **{kind.value: self.flagged_coupons(kind) for kind in CouponFlag},
            "release_flagged": self.flagged_releases(),
            "hold": self.holds(),
            "signal": self.signals(),
            "mix_unwitnessed": self.mixes_without_coupons(),
            "mix_untested": self.mixes_awaiting_tests(),
            "release_ready": self.ready_for_release(),
        }

    def item(self, fleet_id: int, subject: str, text: str, url: str) -> ActionItem:
        fleet = self.standings[fleet_id].fleet
        return ActionItem(subject, text, url, fleet.code, fleet.simulated)

    def negative_margins(self) -> FoundItems:
        rows = [
            (fleet_id, standing.fleet.code, alert.text, alert.url)
            for fleet_id, standing in self.standings.items()
            for alert in standing.alerts
            if alert.kind == "margin_negative"
        ]
        return FoundItems(rows, self.item)

    def doubts(self, codes: Sequence[DoubtCode], page: str) -> FoundItems:
        """The open doubts of these kinds. `page` is the name of the fleet's page, or of that of its mix or lot."""

        def describe(fleet_id: int, doubt: DoubtDocument) -> ActionItem:
            fleet = self.standings[fleet_id].fleet.code
            subject = doubt["mix"] or doubt["lot"]
            address = reverse(page, args=[fleet, subject] if subject else [fleet])
            return self.item(fleet_id, subject or fleet, doubt["text"], address)

        rows = [
            (fleet_id, doubt)
            for fleet_id, standing in self.standings.items()
            for doubt in standing.limits["doubts"]
            if doubt["open"] and doubt["code"] in codes
        ]
        return FoundItems(rows, describe)

    def flagged_coupons(self, kind: CouponFlag) -> FoundItems:
        def describe(fleet_id: int, serial: str) -> ActionItem:
            page = reverse("coupon", args=[self.standings[fleet_id].fleet.code, serial])
            return self.item(fleet_id, serial, f"{kind.label}.", page)

        rows = [
            (fleet_id, serial) for fleet_id, standing in self.standings.items() for serial in standing.unreviewed[kind]
        ]
        return FoundItems(rows, describe)

    def flagged_releases(self) -> FoundItems:
        def describe(fleet_id: int, serial: str, messages: list[str]) -> ActionItem:
            return self.item(fleet_id, serial, _short(" ".join(messages)), reverse("segment-release", args=[serial]))

        segment = "release__traveler__segment"
        flags = Flag.objects.filter(reviewed_at=None, release__traveler__release=F("release")).order_by("pk")
        messages = defaultdict(list)
        for fleet_id, serial, message in flags.values_list(f"{segment}__fleet", f"{segment}__serial", "message"):
            if fleet_id in self.standings:
                messages[fleet_id, serial].append(message)
        return FoundItems([(*place, said) for place, said in messages.items()], describe)

    def holds(self) -> FoundItems:
        def describe(fleet_id: int, serial: str, pk: int, description: str) -> ActionItem:
            return self.item(fleet_id, serial, f"NC-{pk}: {_short(description)}", reverse("nonconformance", args=[pk]))

        undecided = Nonconformance.objects.filter(disposition=None).order_by("pk")
        rows = undecided.values_list("segment__fleet", "segment__serial", "pk", "description")
        return FoundItems([row for row in rows if row[0] in self.standings], describe)

    def signals(self) -> FoundItems:
        ids = {standing.fleet.code: fleet_id for fleet_id, standing in self.standings.items()}
        signals = [signal for signal in recent_signals() if signal["fleet"] in ids]
        rows = [(ids[signal["fleet"]], signal["label"], signal["sentence"], signal["url"]) for signal in signals]
        return FoundItems(rows, self.item)

    @cached_property
    def unwitnessed(self) -> dict[bool, dict[tuple[int, str], list[str]]]:
        """By whether a coupon of it awaits its test, each fleet's pending mixes, with their segments."""
        fleet, serial = "traveler__segment__fleet", "traveler__segment__serial"
        awaited = Coupon.objects.filter(mix=OuterRef("mix"), fleet=OuterRef(fleet), status=CouponStatus.REGISTERED)
        bonds = pending_bonds().exclude(traveler__status=TravelerStatus.SCRAPPED)
        rows = bonds.order_by("record").values_list(fleet, "mix__code", serial, Exists(awaited)).distinct()
        found: dict[bool, dict[tuple[int, str], list[str]]] = {True: defaultdict(list), False: defaultdict(list)}
        for fleet_id, mix, segment, is_awaited in rows:
            if fleet_id in self.standings:
                found[is_awaited][fleet_id, mix].append(segment)
        return found

    def describe_mix(self, mix: str, fleet_id: int, serials: list[str]) -> ActionItem:
        segments = listed(dict.fromkeys(serials))
        return self.item(fleet_id, mix, f"Under pads of {segments}.", reverse("mix", args=[mix]))

    def mixes_awaiting_tests(self) -> FoundItems:
        rows = [(mix, fleet_id, serials) for (fleet_id, mix), serials in self.unwitnessed[True].items()]
        return FoundItems(rows, self.describe_mix)

    def mixes_without_coupons(self) -> FoundItems:
        """The mixes that lack a witness: those under pads, and then the new ones that no record names."""
        used = list(self.unwitnessed[False].items())
        unused = _new_mixes_without_pads_or_coupons() if self.with_unused_mixes else []
        items = [self.describe_mix(mix, fleet_id, serials) for (fleet_id, mix), serials in used[: self.most]]
        for mix, mixed_at, simulated in unused[: self.most]:
            text = f"Mixed {moment(mixed_at)}. No pad is on record with it."
            items.append(ActionItem(mix, text, reverse("mix", args=[mix]), None, simulated))
        return FoundItems([(item,) for item in items], lambda item: item, total=len(used) + len(unused))

    def ready_for_release(self) -> FoundItems:
        """The unreleased segments that need no waiver."""

        def describe(pk: int, fleet_id: int, serial: str, at: datetime) -> ActionItem:
            text = f"Finished {moment(at)}."
            if readiness[pk].doubts:
                text += " A doubt is open, so its release would be under review."
            return self.item(fleet_id, serial, text, reverse("segment-release", args=[serial]))

        finished = Traveler.objects.filter(status=TravelerStatus.FINISHED, segment__fleet__in=list(self.standings))
        limits = {fleet_id: standing.limits for fleet_id, standing in self.standings.items()}
        readiness = assess(finished, limits)
        ready = [pk for pk, own in readiness.items() if not own.unmet]
        shown = Traveler.objects.filter(pk__in=ready[: self.most]).order_by("pk")
        rows = shown.values_list("pk", "segment__fleet", "segment__serial", "finished_at")
        return FoundItems(rows, describe, len(ready))


def _new_mixes_without_pads_or_coupons() -> list[tuple[str, datetime, bool]]:
    coupons = Coupon.objects.filter(mix=OuterRef("pk")).exclude(status=CouponStatus.EXCLUDED)
    mixes = Mix.objects.filter(mixed_at__gte=timezone.now() - timedelta(days=UNUSED_MIX_DAYS))
    alone = mixes.filter(~Exists(coupons), ~Exists(Record.objects.filter(mix=OuterRef("pk"))))
    return list(alone.order_by("mixed_at").values_list("code", "mixed_at", "simulated"))


def _short(text: str) -> str:
    return Truncator(" ".join(text.split())).chars(TEXT_SHOWN)
