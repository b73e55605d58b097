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
        """Whether the temperatures stayed in a stage's band."""
        highest = self.min_temperature_c if self.max_temperature_c is None else self.max_temperature_c
        return self.min_temperature_c >= stage.lowest_c and (stage.max_c is None or highest <= stage.max_c)


def is_staged(schedules: Iterable[Schedule]) -> bool:
    """Whether any of the schedules has more than one stage."""
    return any(len(schedule.stages) > 1 for schedule in schedules)


def progress_pct(schedule: Schedule, readings: Sequence[CureReading], among: Sequence[Schedule]) -> float:
    """How much of a schedule the readings meet, from 0 to 100. `among` is all the recipe's schedules.

    Where each has one stage, a reading is a total and stands alone, so a cold one takes nothing away. Otherwise each
    reading adds its hours since the one before to the first unfinished stage, if it lies in that stage's band. That
    goes for a schedule of one stage too, or a cool stage's hours would count as hours in the oven.
    """
    hours_left = [stage.hours for stage in schedule.stages]
    if not is_staged(among):
        readings = [reading for reading in readings if reading.within(schedule.stages[0])]
    hours_before = 0.0
    for reading in readings:
        added = max(0.0, reading.hours - hours_before)
        hours_before = max(hours_before, reading.hours)
        for index, stage in enumerate(schedule.stages):
            used = min(added, hours_left[index]) if reading.within(stage) else 0.0
            hours_left[index] = round(hours_left[index] - used, 9)
            added -= used
            if hours_left[index] > 0:
                break
    hours_needed = sum(stage.hours for stage in schedule.stages)
    return rounded(100 * (1 - sum(hours_left) / hours_needed))


def best_progress(schedules: Sequence[Schedule], readings: Sequence[CureReading]) -> tuple[float, str]:
    """The furthest that any schedule has got, and its name. Of two that are level, the first is named."""
    reached = [progress_pct(schedule, readings, schedules) for schedule in schedules]
    furthest = max(reached)
    if not furthest:
        return furthest, "outside every schedule"
    return furthest, schedules[reached.index(furthest)].name
