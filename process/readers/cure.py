"""How far a climate log shows a cure schedule to have come."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from process.readers.blocks import Values
from process.readers.climate import Climate

LONGEST_STEP_HOURS = 6
_USUAL_STEPS = 1.5
_NEIGHBOURS = 4
_SLACK_SECONDS = 1e-3


@dataclass(frozen=True)
class TemperatureBand:
    """At least `hours` within a band. The bounds are inclusive, and already hold any tolerance."""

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
    """`hours` has an entry for each stage. `gaps` are the stretches between start and end that the log doesn't cover.

    `readings`, `min_c` and `max_c` describe the readings between start and end.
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


def cure_progress(
    trace: TemperatureTrace, stages: Sequence[TemperatureBand], start: datetime, end: datetime
) -> CureProgress:
    """Count the time between two aware moments.

    The time between two readings counts if both are in the band and it is no gap. Time outside the band resets
    nothing. A stage starts counting when the one before it is complete.
    """
    seconds, coolest, hottest, covered = trace.seconds, trace.coolest_c, trace.hottest_c, trace.covered
    first, last = start.timestamp(), max(start.timestamp(), end.timestamp())
    low, high = np.minimum(coolest[:-1], coolest[1:]), np.maximum(hottest[:-1], hottest[1:])
    hours = [0.0] * len(stages)
    ranges: list[tuple[float, float] | None] = [None] * len(stages)
    reached = first if stages else None
    for index, stage in enumerate(stages):
        if reached is None:
            break
        edges = seconds.clip(reached, last)
        in_band = covered & (low >= stage.min_c) & (high <= (np.inf if stage.max_c is None else stage.max_c))
        total = np.cumsum(np.diff(edges) * in_band)
        needed = stage.hours * 3600
        step = int(np.searchsorted(total, needed - _SLACK_SECONDS))
        reached = min(last, float(edges[step + 1] - (total[step] - needed))) if step < len(total) else None
        is_last = reached is None or index == len(stages) - 1
        hours[index] = float(total[-1:].sum()) / 3600 if is_last else stage.hours
        counted = np.flatnonzero((in_band & (np.diff(edges) > 0))[: None if is_last else step + 1])
        if counted.size:
            ranges[index] = float(low[counted].min()), float(high[counted].max())
    within = (seconds >= first) & (seconds <= last)
    return CureProgress(
        hours=tuple(hours),
        ranges_c=tuple(ranges),
        met_at=None if reached is None else datetime.fromtimestamp(reached, UTC),
        gaps=_gaps(np.r_[first, seconds.clip(first, last), last], np.r_[False, covered, False]),
        readings=int(within.sum()),
        min_c=float(coolest[within].min()) if within.any() else None,
        max_c=float(hottest[within].max()) if within.any() else None,
    )


def _is_covered(steps: Values) -> NDArray[np.bool_]:
    """A step is a gap if it is much longer than those around it; a logger's rate may change along the way."""
    if not steps.size:
        return np.zeros(0, bool)
    padded = np.pad(steps, _NEIGHBOURS, constant_values=np.quantile(steps, 0.5, method="lower"))
    usual = np.median(sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
    # The last few steps have no later neighbours, and are judged by the rate before them. Likewise the first.
    if len(steps) > 2 * _NEIGHBOURS:
        usual[:_NEIGHBOURS], usual[-_NEIGHBOURS:] = usual[_NEIGHBOURS], usual[-_NEIGHBOURS - 1]
    return steps <= np.minimum(_USUAL_STEPS * usual, LONGEST_STEP_HOURS * 3600)


def _gaps(edges: Values, covered: NDArray[np.bool_]) -> tuple[tuple[datetime, datetime], ...]:
    bounds = edges[np.flatnonzero(np.diff(np.r_[True, covered, True]))].reshape(-1, 2)
    return tuple((datetime.fromtimestamp(a, UTC), datetime.fromtimestamp(b, UTC)) for a, b in bounds if b > a)
