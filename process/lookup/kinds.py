"""The kinds of thing that have a code, and how each is found and described."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Model, QuerySet
from django.urls import reverse
from django.utils import timezone

from process.coupons.models import Coupon
from process.fleets.models import Fleet, Segment
from process.rules import wording
from process.supplies.models import Instrument, Lot, Mix


@dataclass(frozen=True)
class LookupItem:
    """Something with a code, as a search or a label shows it.

    `lines` say what it is. The first is the one that matters most at the bench.
    """

    kind: str
    code: str
    fleet: str | None
    lines: list[str]
    simulated: bool
    page: str


@dataclass(frozen=True)
class ThingKind:
    """A model whose rows have a code, with how to find and describe them.

    `name` is also the URL name of a row's page, and `plural` of the list. `fleet` and `search` are as in a `Listing`.
    `related` are the relations that `lines` follows.
    """

    name: str
    plural: str
    model: type[Model]
    lines: Callable[[Any], list[str]]
    fleet: str | None = None
    related: Sequence[str] = ()
    search: Sequence[str] = ()

    def rows(self, fleet_keys: Sequence[str] | None = None) -> QuerySet[Any]:
        """The rows of this kind, newest first. `fleet_keys` keeps only what belongs to those fleets."""
        rows = self.model._default_manager.order_by("-pk")
        if self.related:
            rows = rows.select_related(*self.related)
        if fleet_keys is None:
            return rows
        if self.fleet is None:
            return rows.none()
        key_path = f"{self.fleet}__key" if self.fleet else "key"
        return rows.filter(**{f"{key_path}__in": fleet_keys})

    def thing(self, row: Any) -> LookupItem:
        # A coupon's serial is unique only in its fleet.
        address = [row.fleet.code, str(row)] if self.model is Coupon else [str(row)]
        return LookupItem(
            kind=self.name,
            code=str(row),
            fleet=row.fleet.code if self.fleet else None,
            lines=self.lines(row),
            simulated=row.simulated if hasattr(row, "simulated") else row.fleet.simulated,
            page=reverse(self.name, args=address),
        )


def _segment_lines(segment: Segment) -> list[str]:
    return [f"Fleet {segment.fleet}"]


def _mix_lines(mix: Mix) -> list[str]:
    if not mix.in_ratio:
        use = "OFF RATIO: do not use"
    elif mix.lot.quarantined:
        use = "LOT IN QUARANTINE"
    elif mix.lot.expires_on < timezone.localdate(mix.mixed_at):
        use = "LOT EXPIRED: do not use"
    else:
        use = f"Use by {wording.moment(mix.usable_until)}"
    return [use, f"Lot {mix.lot}"]


def _coupon_lines(coupon: Coupon) -> list[str]:
    lines = [f"{coupon.fleet}, {coupon.load} {coupon.geometry}"]
    if coupon.mix:
        lines.append(f"Mix {coupon.mix}")
    return lines


def _lot_lines(lot: Lot) -> list[str]:
    use = "IN QUARANTINE" if lot.quarantined else f"Good through {lot.expires_on}"
    contents = f"{lot.material}, {lot.description}" if lot.description else lot.material
    return [use, contents]


def _instrument_lines(instrument: Instrument) -> list[str]:
    return [f"Calibrated to {instrument.calibrated_until}", instrument.kind]


def _fleet_lines(fleet: Fleet) -> list[str]:
    return [fleet.name]


# The kinds whose rows can have a QR label.
LABELLED_KINDS = {
    kind.name: kind
    for kind in (
        ThingKind(
            "segment", "segments", Segment, _segment_lines, fleet="fleet", related=["fleet"], search=["position"]
        ),
        ThingKind("mix", "mixes", Mix, _mix_lines, related=["lot"]),
        ThingKind("lot", "lots", Lot, _lot_lines, search=["description", "material"]),
        ThingKind("instrument", "instruments", Instrument, _instrument_lines, search=["description", "kind"]),
        ThingKind("coupon", "coupons", Coupon, _coupon_lines, fleet="fleet", related=["fleet", "mix"]),
    )
}
THING_KINDS = {**LABELLED_KINDS, "fleet": ThingKind("fleet", "fleets", Fleet, _fleet_lines, fleet="", search=["name"])}
