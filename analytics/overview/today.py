"""What needs an engineer today, and how each fleet stands."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Q

from analytics.limits.models import FleetVerdict
from analytics.limits.standings import Standing, standings
from analytics.overview import expiries
from analytics.overview.action_items import ACT, CHECK, ITEM_KINDS, READY, ItemGroup
from analytics.overview.first_steps import FirstStep, first_steps
from analytics.overview.fleet_items import FleetItems
from process.fleets.models import Segment
from process.ledger.transactions import reading
from process.rules.errors import Invalid
from process.rules.wording import listed
from process.travelers.states import TravelerStatus

SHOWN_OF_EACH = 5
SHOWN_OF_ONE = 1000
_OPENINGS = {ACT: "Act on", CHECK: "Nothing is urgent. Look at", READY: "All is well, with"}


@dataclass(frozen=True)
class MarginSummary:
    """One margin, `of` tensile, shear or glass. A `margin` of 0.25 is 25 %. `enough` is null with no design stress."""

    schema_name = "TodayMargin"

    of: str
    margin: float | None
    enough: bool | None
    sentence: str


@dataclass(frozen=True)
class FleetSummary:
    """How a fleet stands. `segments` counts them by status. `stale` margins are being recomputed."""

    schema_name = "TodayFleet"

    code: str
    name: str
    simulated: bool
    installed_segments: int
    segments: dict[str, int]
    stale: bool
    margins: tuple[MarginSummary, ...]
    verdict: FleetVerdict | None


@dataclass(frozen=True)
class Overview:
    """What needs an engineer, in `groups` with the most urgent first. `first_steps` is empty once a site is set up."""

    sentence: str
    groups: tuple[ItemGroup, ...]
    fleets: tuple[FleetSummary, ...]
    first_steps: tuple[FirstStep, ...]


def load_today(actor: Any, query: Mapping[str, Any], fleet_keys: Collection[str] | None = None) -> Overview:
    """Today's overview.

    `query` may name one `kind`. `fleet_keys` limits it to those fleets, and leaves out what belongs to none.
    """
    only = query.get("kind")
    if only is not None and only not in ITEM_KINDS:
        raise Invalid(f"Give one of {', '.join(ITEM_KINDS)}.", field="kind")
    most = SHOWN_OF_ONE if only else SHOWN_OF_EACH
    is_whole_site = fleet_keys is None
    with reading():
        fleets = [each for each in standings() if fleet_keys is None or each.fleet.key in fleet_keys]
        found = FleetItems(fleets, most, with_unused_mixes=is_whole_site).by_kind()
        if is_whole_site:
            found["lot_expiring"] = expiries.lots()
            found["calibration_expiring"] = expiries.calibrations()
            found["qualification_expiring"] = expiries.qualifications()
        kinds = [kind for kind in ITEM_KINDS if kind in found and only in (None, kind)]
        groups = [found[kind].group(kind, most) for kind in kinds]
        groups = [group for group in groups if group.count]
        statuses = _statuses_by_fleet()
        return Overview(
            sentence=_sentence(groups),
            groups=tuple(groups),
            fleets=tuple(_summary(standing, statuses) for standing in fleets),
            first_steps=first_steps(actor) if is_whole_site else (),
        )


def _sentence(groups: Sequence[ItemGroup]) -> str:
    for urgency, opening in _OPENINGS.items():
        if counts := [group.counted for group in groups if group.urgency == urgency]:
            return f"{opening} {listed(counts)}."
    return "Nothing needs you today."


def _statuses_by_fleet() -> dict[int, dict[str, int]]:
    # A count for each status, because to group by it too would sort every traveler.
    counts = {status: Count("pk", filter=Q(traveler__status=status)) for status in TravelerStatus.values}
    rows = Segment.objects.values_list("fleet").annotate(**counts)
    return {fleet: dict(zip(TravelerStatus.values, numbers, strict=True)) for fleet, *numbers in rows}


def _summary(standing: Standing, statuses: Mapping[int, dict[str, int]]) -> FleetSummary:
    fleet = standing.fleet
    margins = [
        MarginSummary(of, verdict["margin"], verdict["enough"], verdict["sentence"])
        for of, verdict in standing.margins.items()
    ]
    return FleetSummary(
        code=fleet.code,
        name=fleet.name,
        simulated=fleet.simulated,
        installed_segments=fleet.installed_segments,
        segments=statuses.get(fleet.pk) or dict.fromkeys(TravelerStatus.values, 0),
        stale=standing.limits["stale"],
        margins=tuple(margins),
        verdict=standing.limits["verdict"],
    )
