"""Judging a cure against the recipe's schedules. No Django."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from process.recipes.definition import Schedule, Stage
from process.recipes.formulas import rounded


@dataclass(frozen=True)
class CureReading:
    """One cure record: the total hours so far, and the temperatures that it vouches for."""

    hours: float
    min_temperature_c: float
    max_temperature_c: float | None = None

    def within(self, stage: Stage) -> bool:
        highest = self.min_temperature_c if self.max_temperature_c is None else self.max_temperature_c
        return self.min_temperature_c >= stage.lowest_c and (stage.max_c is None or highest <= stage.max_c)


def is_staged(schedules: Iterable[Schedule]) -> bool:
    return any(len(schedule.stages) > 1 for schedule in schedules)


def progress_pct(schedule: Schedule, readings: Sequence[CureReading], among: Sequence[Schedule]) -> float:
    """How much of a schedule the readings meet, from 0 to 100. `among` is all the recipe's schedules.

    Where each has one stage, a reading is a total and stands alone, so a cold one takes nothing away. Otherwise each
    reading adds its hours since the one before to the first unfinished stage, if it lies in that stage's band. That
    goes for a schedule of one stage too, or a cool stage's hours would count as hours in the oven.
    """
    left = [stage.hours for stage in schedule.stages]
    if not is_staged(among):
        readings = [reading for reading in readings if reading.within(schedule.stages[0])]
    before = 0.0
    for reading in readings:
        added, before = max(0.0, reading.hours - before), max(before, reading.hours)
        for index, stage in enumerate(schedule.stages):
            used = min(added, left[index]) if reading.within(stage) else 0.0
            left[index], added = round(left[index] - used, 9), added - used
            if left[index] > 0:
                break
    return rounded(100 * (1 - sum(left) / sum(stage.hours for stage in schedule.stages)))


def best_progress(schedules: Sequence[Schedule], readings: Sequence[CureReading]) -> tuple[float, str]:
    """The furthest that any schedule has got, and its name."""
    reached = ((progress_pct(each, readings, schedules), each.name) for each in schedules)
    progress, name = max(reached, key=lambda found: found[0])
    return progress, name if progress else "outside every schedule"
