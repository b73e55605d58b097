"""The conditions that a mix was used in: the measurements of the pads bonded from it, and its age at bonding."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import Avg

from analytics.control.fields import ChartedField
from analytics.control.series import current_numbers
from process.fleets.models import Fleet
from process.travelers.models import Record
from process.travelers.pad_work import undone_pads

MIX_AGE = "mix_age_minutes"


class CountedBond(NamedTuple):
    """One record of a bond, with the pads for which it counts."""

    mix_id: int
    pads: set[str]
    mix_age_minutes: float


class _WeightedMeans:
    def __init__(self) -> None:
        self.totals: dict[tuple[int, str], float] = defaultdict(float)
        self.weights: dict[tuple[int, str], float] = defaultdict(float)

    def add(self, mix_id: int, key: str, value: float, weight: float) -> None:
        self.totals[mix_id, key] += value * weight
        self.weights[mix_id, key] += weight

    def means(self) -> dict[tuple[int, str], float]:
        return {place: total / self.weights[place] for place, total in self.totals.items()}


def mix_conditions(fleet: Fleet, fields: Iterable[ChartedField]) -> dict[tuple[int, str], float]:
    """By mix id and key, the mean over this fleet's pads that still hang on that mix."""
    bondings = _bondings(fleet)
    means = _WeightedMeans()
    for of_traveler in bondings.values():
        for bonding in of_traveler.values():
            means.add(bonding.mix_id, MIX_AGE, bonding.mix_age_minutes, len(bonding.pads))

    # Most segments are bonded in one go, and for those the database takes the mean.
    every_pad = fleet.pad_pattern.pad_count
    only_mix = {}
    for traveler, of_traveler in bondings.items():
        first, *others = of_traveler.values()
        if not others and len(first.pads) == every_pad:
            only_mix[traveler] = first.mix_id
    split = list(bondings.keys() - only_mix.keys())

    for field in fields:
        numbers = current_numbers(fleet, field)
        for traveler, mean in numbers.values_list("traveler").annotate(Avg("number")):
            if traveler in only_mix:
                means.add(only_mix[traveler], field.key, mean, every_pad)
        rows: Iterable[tuple[int, int, str, Any]] = numbers.filter(traveler__in=split).values_list(
            "traveler", "record", "pad", "number"
        )
        for traveler, record, pad, number in rows:
            of_traveler = bondings[traveler]
            # A value that was entered with one bonding, such as the room's humidity, belongs to that one alone.
            concerned = [of_traveler[record]] if record in of_traveler else of_traveler.values()
            for bonding in concerned:
                if not pad:
                    means.add(bonding.mix_id, field.key, number, len(bonding.pads))
                elif pad in bonding.pads:
                    means.add(bonding.mix_id, field.key, number, 1)
    return means.means()


def _bondings(fleet: Fleet) -> dict[int, dict[int, CountedBond]]:
    """By traveler and record, the fleet's bonds that count and name a mix."""
    records = Record.objects.filter(traveler__segment__fleet=fleet, mix__isnull=False)
    undone = undone_pads(records.values_list("traveler", flat=True))
    bondings: dict[int, dict[int, CountedBond]] = defaultdict(dict)
    rows = records.values_list("pk", "traveler", "pads", "mix", "mix__mixed_at", "performed_at")
    for record, traveler, attempts, mix_id, mixed_at, bonded_at in rows:
        if pads := attempts.keys() - undone.get(record, ()):
            bondings[traveler][record] = CountedBond(mix_id, pads, (bonded_at - mixed_at).total_seconds() / 60)
    return dict(bondings)
