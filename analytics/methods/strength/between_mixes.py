"""Whether mixes differ. Failures that name no mix are left out. Time and memory don't grow with the count of mixes."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from analytics.methods.strength.roots import Floats
from analytics.methods.strength.sample import RESOLUTION, NoAnswer, Sample, has_scatter

Integers = NDArray[np.intp]


def anderson_darling(sample: Sample) -> tuple[float, float]:
    """The k-sample statistic and its critical value at α = 0.025.

    The midrank form of Scholz and Stephens, "K-Sample Anderson-Darling Tests", divided by k − 1 as in the handbook.
    """
    values, batches, sizes = _mixes(sample, least=1)
    n, k = values.size, sizes.size
    if n < 4 or n == k:
        raise NoAnswer("It takes at least 4 failures, and a mix with more than one.")
    _, levels, ties = np.unique(values, return_inverse=True, return_counts=True)
    midranks = np.cumsum(ties) - ties / 2
    weights = ties / n / (midranks * (n - midranks) - n * ties / 4)
    weight_above = np.cumsum(weights[::-1])[::-1] - weights
    # A mix's running count steps only at its own values, so its weighted square is summed by those steps.
    cells, counts = np.unique(batches * ties.size + levels, return_counts=True)
    batch, level = np.divmod(cells, ties.size)
    after = np.cumsum(counts) - (np.cumsum(sizes) - sizes)[batch]
    before = after - counts
    steps = (after**2 - before**2) * weight_above[level] + ((before + counts / 2) ** 2 - before**2) * weights[level]
    statistic = (n - 1) * (n * float((steps / sizes[batch]).sum()) - float(weights @ midranks**2))
    quantile = 1.96 + 1.149 / math.sqrt(k - 1) - 0.391 / (k - 1)
    return max(statistic, 0.0) / (k - 1), 1 + quantile * math.sqrt(_variance(sizes)) / (k - 1)


def _variance(sizes: Integers) -> float:
    """The variance of the k-sample statistic, by Scholz and Stephens's Eq. 4."""
    n, k, inverse = int(sizes.sum()), sizes.size, float((1 / sizes).sum())
    harmonic = np.cumsum(1 / np.arange(1, n))
    h = float(harmonic[-1])
    g = float(((h - harmonic[:-1]) / np.arange(n - 1, 1, -1)).sum())
    a = (4 * g - 6) * (k - 1) + (10 - 6 * g) * inverse
    b = (2 * g - 4) * k**2 + 8 * h * k + (2 * g - 14 * h - 4) * inverse - 8 * h + 4 * g - 6
    c = (6 * h + 2 * g - 2) * k**2 + (4 * h - 4 * g + 6) * k + (2 * h - 6) * inverse + 4 * h
    d = (2 * h + 6) * k**2 - 4 * h * k
    return max(a * n**3 + b * n**2 + c * n + d, 0.0) / ((n - 1) * (n - 2) * (n - 3))


def levene(sample: Sample) -> tuple[float, float]:
    """The F statistic of the distances from each mix's median, and its p-value. A mix of one shows no scatter."""
    values, batches, sizes = _mixes(sample, least=2)
    n, k = values.size, sizes.size
    by_mix = values[np.argsort(batches, kind="stable")]
    starts = np.cumsum(sizes) - sizes
    medians = (by_mix[starts + (sizes - 1) // 2] + by_mix[starts + sizes // 2]) / 2
    distances = np.abs(values - medians[batches])
    means = np.bincount(batches, distances) / sizes
    within = float(((distances - means[batches]) ** 2).sum()) / (n - k)
    if within <= RESOLUTION**2:
        raise NoAnswer("Within every mix, the failures are all equally far from its median.")
    statistic = float(sizes @ (means - distances.mean()) ** 2) / (k - 1) / within
    return statistic, float(special.fdtrc(k - 1, n - k, statistic))


def _mixes(sample: Sample, least: int) -> tuple[Floats, Integers, Integers]:
    """The ascending failures of mixes that have at least `least`, the mix of each, and the mixes' sizes."""
    sample.require_fit()
    # Shifted by one, because a failure with no mix has −1.
    own_mix_size = np.bincount(sample.batches + 1)[sample.batches + 1]
    kept = (sample.batches >= 0) & (own_mix_size >= least)
    _, batches, sizes = np.unique(sample.batches[kept], return_inverse=True, return_counts=True)
    if sizes.size < 2:
        each = f" with {least} failures each" if least > 1 else ""
        raise NoAnswer(f"It takes at least 2 mixes{each}.")
    if not has_scatter(sample.relative[kept]):
        raise NoAnswer("Every failure in these mixes has the same strength.")
    return sample.relative[kept], batches, sizes
