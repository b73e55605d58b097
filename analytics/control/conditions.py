"""The conditions that a mix was used in: the measurements of the pads bonded from it, and its age at bonding."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Avg

from analytics.control.fields import ChartedField
from analytics.control.series import current_numbers
from process.fleets.models import Fleet
from process.travelers.models import Record
from process.travelers.reworks import load_reworks

MIX_AGE = "mix_age_minutes"


class _Means:
    def __init__(self) -> None:
        self.sums: dict[tuple[int, str], list[float]] = defaultdict(lambda: [0.0, 0.0])

    def add(self, mix: int, key: str, value: float, weight: float) -> None:
        sums = self.sums[mix, key]
        sums[0] += value * weight
        sums[1] += weight


def mix_conditions(fleet: Fleet, fields: Iterable[ChartedField]) -> dict[tuple[int, str], float]:
    """By mix id and key, the mean over this fleet's pads that still hang on that mix."""
    records: Any = Record.objects.filter(traveler__segment__fleet=fleet, mix__isnull=False, correction=None)
    reworks = load_reworks(records.values("traveler"))
    means = _Means()
    bonds: dict[int, dict[int, tuple[int, set[str]]]] = defaultdict(dict)  # by traveler and record: mix and pads
    for pk, traveler, step, pads, mix, mixed_at, at in records.values_list(
        "pk", "traveler", "step", "pads", "mix", "mix__mixed_at", "performed_at"
    ):
        if pads:
            means.add(mix, MIX_AGE, (at - mixed_at).total_seconds() / 60, len(pads))
        if kept := pads.keys() - reworks[traveler].undone(step, pads):
            bonds[traveler][pk] = mix, kept
    every_pad = fleet.pad_pattern.pad_count
    whole = {
        traveler: mix
        for traveler, found in bonds.items()
        for mix, pads in found.values()
        if len(found) == 1 and len(pads) == every_pad
    }
    split = list(bonds.keys() - whole.keys())
    for field in fields:
        rows: Any = current_numbers(fleet, field)
        for traveler, mean in rows.values_list("traveler").annotate(Avg("number")):
            if traveler in whole:
                means.add(whole[traveler], field.key, mean, every_pad)
        for traveler, record, pad, number in rows.filter(traveler__in=split).values_list(
            "traveler", "record", "pad", "number"
        ):
            # A value that was entered with one bonding, such as the room's humidity, belongs to that one alone.
            found = bonds[traveler]
            for mix, pads in [found[record]] if record in found else found.values():
                if not pad or pad in pads:
                    means.add(mix, field.key, number, 1 if pad else len(pads))
    return {place: total / weight for place, (total, weight) in means.sums.items()}
