"""How far a climate log shows a cure schedule to have come."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from process.readers.blocks import Floats
from process.readers.climate import Climate

LONGEST_STEP_HOURS = 6
_USUAL_STEPS = 1.5
_NEIGHBOURS = 4
_SLACK_SECONDS = 1e-3


@dataclass(frozen=True)
class TemperatureBand:
    """One stage of a cure: at least `hours` between two bounds, which are inclusive and hold any tolerance."""

    min_c: float
    max_c: float | None
    hours: float


class TemperatureTrace:
    """One or more logs on one clock. `zone` serves a log that states none.

    Each moment is there once, with its lowest and highest reading, so that a repeated stretch is counted once.
    """

    def __init__(self, logs: Sequence[Climate], zone: tzinfo) -> None:
        seconds = np.concatenate([log.seconds(zone) for log in logs])
        order = np.argsort(seconds, kind="stable")
        temperature_c = np.concatenate([log.temperature_c for log in logs])[order]
        self.seconds, firsts = np.unique(seconds[order], return_index=True)
        self.coolest_c = np.minimum.reduceat(temperature_c, firsts)
        self.hottest_c = np.maximum.reduceat(temperature_c, firsts)
        self.covered = _is_covered(np.diff(self.seconds))


@dataclass(frozen=True)
class CureProgress:
    """How far a cure has come between a start and an end.

    `hours` has an entry for each stage. `gaps` are the stretches that the log doesn't cover. `readings`, `min_c` and
    `max_c` describe the readings in that time.
    """

    hours: tuple[float, ...]
    ranges_c: tuple[tuple[float, float] | None, ...]  # the lowest and highest reading in each stage's hours
    met_at: datetime | None
    gaps: tuple[tuple[datetime, datetime], ...]
    readings: int
    min_c: float | None
    max_c: float | None

    @property
    def met(self) -> bool:
        return self.met_at is not None

    @property
    def gap_hours(self) -> float:
        return sum((end - start).total_seconds() for start, end in self.gaps) / 3600


class _StageTime(NamedTuple):
    """The time that one stage has had. `met_at` is a Unix time, and None while the stage is short of its hours."""

    hours: float
    range_c: tuple[float, float] | None
    met_at: float | None


_NOT_STARTED = _StageTime(0.0, None, None)


def cure_progress(
    trace: TemperatureTrace, stages: Sequence[TemperatureBand], start: datetime, end: datetime
) -> CureProgress:
    """Count each stage's time between two aware moments.

    The time between two readings counts if both are in the band and it is no gap. Time outside the band resets
    nothing. A stage starts counting when the one before it is complete.
    """
    first = start.timestamp()
    last = max(first, end.timestamp())
    times = []
    reached = first if stages else None
    for number, stage in enumerate(stages, start=1):
        if reached is None:
            times.append(_NOT_STARTED)
            continue
        time = _stage_time(trace, stage, reached, last, is_final=number == len(stages))
        times.append(time)
        reached = time.met_at
    within = (trace.seconds >= first) & (trace.seconds <= last)
    return CureProgress(
        hours=tuple(time.hours for time in times),
        ranges_c=tuple(time.range_c for time in times),
        met_at=None if reached is None else datetime.fromtimestamp(reached, UTC),
        gaps=_gaps(trace, first, last),
        readings=int(within.sum()),
        min_c=float(trace.coolest_c[within].min()) if within.any() else None,
        max_c=float(trace.hottest_c[within].max()) if within.any() else None,
    )


def _stage_time(
    trace: TemperatureTrace, stage: TemperatureBand, first: float, last: float, *, is_final: bool
) -> _StageTime:
    """One stage's time between two Unix times. Only the final stage counts on past its hours."""
    low = np.minimum(trace.coolest_c[:-1], trace.coolest_c[1:])
    high = np.maximum(trace.hottest_c[:-1], trace.hottest_c[1:])
    in_band = trace.covered & (low >= stage.min_c)
    if stage.max_c is not None:
        in_band &= high <= stage.max_c
    edges = trace.seconds.clip(first, last)
    steps = np.where(in_band, np.diff(edges), 0.0)
    total = np.cumsum(steps)
    hours = float(total[-1]) / 3600 if total.size else 0.0
    needed = stage.hours * 3600
    completing = int(np.searchsorted(total, needed - _SLACK_SECONDS))
    met_at = None
    if completing < len(total):
        excess = total[completing] - needed
        met_at = min(last, float(edges[completing + 1] - excess))
        if not is_final:
            hours = stage.hours
            steps = steps[: completing + 1]
    counted = np.flatnonzero(steps > 0)
    range_c = (float(low[counted].min()), float(high[counted].max())) if counted.size else None
    return _StageTime(hours, range_c, met_at)


def _is_covered(steps: Floats) -> NDArray[np.bool_]:
    """Whether each step is no gap. A gap is much longer than the steps around it, since a logger's rate may change."""
    if not steps.size:
        return np.zeros(0, bool)
    padded = np.pad(steps, _NEIGHBOURS, constant_values=np.quantile(steps, 0.5, method="lower"))
    usual = np.median(sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
    # The last few steps have no later neighbours, and are judged by the rate before them. Likewise the first.
    if len(steps) > 2 * _NEIGHBOURS:
        usual[:_NEIGHBOURS], usual[-_NEIGHBOURS:] = usual[_NEIGHBOURS], usual[-_NEIGHBOURS - 1]
    return steps <= np.minimum(_USUAL_STEPS * usual, LONGEST_STEP_HOURS * 3600)


def _gaps(trace: TemperatureTrace, first: float, last: float) -> tuple[tuple[datetime, datetime], ...]:
    """The stretches between two Unix times that the trace does not cover, those before and after it included."""
    edges = np.r_[first, trace.seconds.clip(first, last), last]
    covered = np.r_[False, trace.covered, False]
    changes = np.flatnonzero(np.diff(np.r_[True, covered, True]))
    return tuple(
        (datetime.fromtimestamp(start, UTC), datetime.fromtimestamp(end, UTC))
        for start, end in edges[changes].reshape(-1, 2)
        if end > start
    )
