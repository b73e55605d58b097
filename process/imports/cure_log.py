"""What a climate log lets a cure record vouch for. No Django.

The traveler judges a cure from its records' hours and temperatures, so a log is put as those same values.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate

from process.readers import CureProgress, TemperatureBand, TemperatureTrace, cure_progress
from process.recipes.cure import CureReading, best_progress, is_staged, progress_pct
from process.recipes.definition import Schedule


@dataclass(frozen=True)
class JudgedSchedule:
    """One schedule against a log. `hours` has each stage's, rounded down to the second decimal unless it is met."""

    schedule: Schedule
    progress: CureProgress

    @property
    def hours(self) -> list[float]:
        by_stage = []
        for logged, stage in zip(self.progress.hours, self.schedule.stages, strict=True):
            hours = math.floor(round(logged * 100, 6)) / 100
            if self.progress.met or logged >= stage.hours:
                hours = max(hours, stage.hours)
            by_stage.append(hours)
        return by_stage

    @property
    def met_pct(self) -> float:
        needed = [stage.hours for stage in self.schedule.stages]
        return 100 * sum(map(min, self.hours, needed)) / sum(needed)


def judge_log(
    trace: TemperatureTrace, schedules: Sequence[Schedule], start: datetime, end: datetime
) -> list[JudgedSchedule]:
    """Each schedule against the log. The first to be met comes first, or else the furthest on."""
    judged = []
    for schedule in schedules:
        bands = [TemperatureBand(stage.lowest_c, stage.max_c, stage.hours) for stage in schedule.stages]
        judged.append(JudgedSchedule(schedule, cure_progress(trace, bands, start, end)))
    return sorted(judged, key=lambda each: (not each.progress.met, each.progress.met_at or end, -each.met_pct))


def readings_for(
    judged: Sequence[JudgedSchedule], past: Sequence[CureReading], too_hot_c: float | None
) -> list[CureReading]:
    """The records to add to `past`: one for each stage that the log takes further. They pass only if the log does."""
    schedules, overall = [each.schedule for each in judged], judged[0].progress
    assert overall.min_c is not None
    assert overall.max_c is not None
    for each in judged:
        readings = _by_stage(each, past, schedules)
        # Earlier typed hours and the log's must not add up to a cure that the log itself does not show.
        passes = (best_progress(schedules, [*past, *readings[:n]])[0] >= 100 for n in range(1, len(readings) + 1))
        if readings and (overall.met or not any(passes)):
            break
    else:
        return [CureReading(0.0, overall.min_c, overall.max_c)]
    # The record has the log's peak, unless that lies outside the hours that count and would only spoil them.
    last = readings.pop()
    peak = max(overall.max_c, last.max_temperature_c or overall.max_c)
    with_peak = CureReading(last.hours, last.min_temperature_c, peak)
    before = progress_pct(each.schedule, [*past, *readings, last], schedules)
    after = progress_pct(each.schedule, [*past, *readings, with_peak], schedules)
    is_too_hot = too_hot_c is not None and peak > too_hot_c
    return [*readings, with_peak if is_too_hot or after >= before else last]


def _by_stage(judged: JudgedSchedule, past: Sequence[CureReading], among: Sequence[Schedule]) -> list[CureReading]:
    """A reading for each stage of a schedule in which the log has hours that `past` is not credited with."""
    stages, ranges = judged.schedule.stages, judged.progress.ranges_c
    if not is_staged(among):
        return [CureReading(judged.hours[0], *ranges[0])] if ranges[0] else []
    needed = sum(stage.hours for stage in stages)
    credited = needed * progress_pct(judged.schedule, past, among) / 100
    total = max((each.hours for each in past), default=0.0)
    readings = []
    for reached, range_c in zip(accumulate(judged.hours), ranges, strict=True):
        added = math.ceil(round((reached - credited) * 1e4, 4)) / 1e4
        if range_c and added > 0:
            total = round(total + added, 6)
            credited = reached
            readings.append(CureReading(total, *range_c))
    return readings
