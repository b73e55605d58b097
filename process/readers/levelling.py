"""Step height and roughness from a stylus trace."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from process.readers.blocks import Floats
from process.readers.options import Region
from process.rules.errors import Invalid

FEWEST_POINTS = 8
_FEWEST_IN_A_REGION = 3
_BINS = 200
_TRIM = 0.1
_CLEAR = 4


@dataclass(frozen=True, eq=False)
class Levelling:
    """A trace with its tilt removed, and the step and roughness that it shows.

    `regions_mm` has the upper region first. In `levelled_um` the tilt is gone and that region is at zero.
    """

    regions_mm: tuple[Region, Region]
    levelled_um: Floats
    step_um: float
    roughness_um: float
    has_clear_step: bool


def level_trace(distance_mm: Floats, height_um: Floats, regions_mm: tuple[Region, Region] | None = None) -> Levelling:
    """Fit two parallel lines by least squares, one through each region. The step is the height between them.

    Roughness is Ra in the lower, etched region: the mean distance from that region's own line, with no filter.
    """
    regions = [(min(region), max(region)) for region in regions_mm or _find_regions(distance_mm, height_um)]
    if regions_mm and max(low for low, _ in regions) < min(high for _, high in regions):
        raise Invalid("The two regions overlap. Put one on each side of the step.", field="regions_mm")
    parts = []
    for low, high in regions:
        inside = (distance_mm >= low) & (distance_mm <= high)
        if np.unique(distance_mm[inside]).size < _FEWEST_IN_A_REGION:
            raise Invalid(
                f"The region from {low:g} to {high:g} mm holds fewer than {_FEWEST_IN_A_REGION} points. "
                f"The scan runs from {distance_mm.min():g} to {distance_mm.max():g} mm.",
                field="regions_mm",
            )
        parts.append((distance_mm[inside], height_um[inside]))
    slope = _common_slope(parts)
    levels = [float(np.mean(z - slope * x)) for x, z in parts]
    upper = 0 if levels[0] >= levels[1] else 1
    lower = 1 - upper
    step = levels[upper] - levels[lower]
    scatter = max(np.std(z - slope * x) for x, z in parts)
    return Levelling(
        regions_mm=(regions[upper], regions[lower]),
        levelled_um=height_um - slope * distance_mm - levels[upper],
        step_um=step,
        roughness_um=_roughness(*parts[lower]),
        has_clear_step=bool(step > max(_CLEAR * scatter, 1e-6)),
    )


def _common_slope(parts: list[tuple[Floats, Floats]]) -> float:
    """The slope of parallel least-squares lines, one through each part's distances and heights."""
    centred = [(x - x.mean(), z - z.mean()) for x, z in parts]
    spread = sum(x @ x for x, _ in centred)
    return float(sum(x @ z for x, z in centred) / spread) if spread else 0.0


def _roughness(x: Floats, z: Floats) -> float:
    return float(np.abs(z - z.mean() - _common_slope([(x, z)]) * (x - x.mean())).mean())


def _find_regions(distance_mm: Floats, height_um: Floats) -> tuple[Region, Region]:
    """The level parts of the best-fitting step, pit or ridge, and of the longer stretch beside it."""
    distances, firsts = np.unique(distance_mm, return_index=True)
    if len(distances) < FEWEST_POINTS:
        raise Invalid(f"A profile needs at least {FEWEST_POINTS} different distances. Check the columns.")
    bins = np.array_split(np.arange(len(distances)), min(_BINS, len(distances)))
    x = np.array([distances[indexes].mean() for indexes in bins])
    z = np.array([np.median(height_um[firsts[indexes]]) for indexes in bins])
    start, stop = _best_stretch(x, _without_spikes(x, z))
    beside = (0, start) if start >= len(x) - stop else (stop, len(x))
    stretches = [np.arange(start, stop), np.arange(*beside)]
    # The middle of each stretch is clear of the wall, so it gives the tilt by which the wall is told apart.
    middles = [stretch[len(stretch) // 4 : len(stretch) - len(stretch) // 4] for stretch in stretches]
    tilt = np.median(np.concatenate([_slopes(x[middle], z[middle]) for middle in middles]))
    flat = z - tilt * x
    step = abs(np.median(flat[middles[0]]) - np.median(flat[middles[1]]))
    regions = []
    for stretch, middle in zip(stretches, middles, strict=True):
        even = _even_bins(flat, stretch, middle, step)
        trim = int(_TRIM * (even[-1] - even[0]))
        first_bin, last_bin = bins[even[0] + trim], bins[even[-1] - trim]
        regions.append((float(distances[first_bin[0]]), float(distances[last_bin[-1]])))
    return regions[0], regions[1]


def _even_bins(flat: Floats, stretch: NDArray[np.intp], middle: NDArray[np.intp], step: float) -> NDArray[np.intp]:
    """The most bins of a stretch that are level with its middle, with no wall or dust between them."""
    away = np.abs(flat - np.median(flat[middle]))
    noise = np.median(away[middle])
    breaks = np.flatnonzero(away[stretch] > max(10 * noise, 0.1 * step))
    tolerance = max(4 * noise, 0.005 * step)
    even = max((run[away[run] <= tolerance] for run in np.split(stretch, breaks)), key=len)
    return even if len(even) >= _FEWEST_IN_A_REGION else stretch


def _slopes(x: Floats, z: Floats) -> Floats:
    """The slope between every two points."""
    first, second = np.triu_indices(len(x), 1)
    return (z[second] - z[first]) / (x[second] - x[first])


def _without_spikes(x: Floats, z: Floats) -> Floats:
    """The heights under a running median, which drops dust and scratches and keeps a wall as sharp as it was."""
    reach = len(x) // 30
    window = 2 * reach + 1
    tilt = np.median(np.diff(z) / np.diff(x)) * x
    padded = np.pad(z - tilt, reach, mode="median", stat_length=window)
    return tilt + np.median(sliding_window_view(padded, window), axis=1)


def _best_stretch(x: Floats, z: Floats) -> tuple[int, int]:
    """The run of bins that, raised or lowered as one, best fits the trace together with a straight line."""
    count = len(x)
    x = (x - x.mean()) / np.ptp(x)
    residual = z - z.mean() - x * (x @ z) / (x @ x)
    fewest = max(_FEWEST_IN_A_REGION, count // 25)
    start, stop = np.triu_indices(count + 1, fewest)
    usable = np.maximum(start, count - stop) >= fewest
    start, stop = start[usable], stop[usable]
    sum_x, sum_residual = (np.r_[0, np.cumsum(values)] for values in (x, residual))
    size = stop - start
    spread = size - size**2 / count - (sum_x[stop] - sum_x[start]) ** 2 / (x @ x)
    best = np.argmax((sum_residual[stop] - sum_residual[start]) ** 2 / np.maximum(spread, 1e-12))
    return int(start[best]), int(stop[best])
