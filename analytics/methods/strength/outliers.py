"""Which of the coupons that the handbook's screens pick out are flagged for an engineer.

The screen within a mix picks a coupon from one sound mix in twenty, mostly because its two or three fellows happened to
agree closely. A fleet has hundreds of mixes, so those picks are judged again, against the scatter within all of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.methods.strength.diagnostics import Diagnostic
from analytics.methods.strength.sample import Sample


@dataclass(frozen=True)
class Outliers:
    """The serials of the coupons that the screens picked out.

    Those `by_chance` stand out in their own mix, but by no more than so many coupons would scatter.
    """

    flagged: tuple[str, ...]
    by_chance: tuple[str, ...]


def sort_outliers(sample: Sample, diagnostics: Sequence[Diagnostic]) -> Outliers:
    """Flag the outliers of the whole population, and those of a mix that are too far out for chance."""
    picked = {diagnostic.name: diagnostic.outliers for diagnostic in diagnostics}
    within = picked["mnr_within_mixes"]
    far = _far_from_their_mix(sample, set(within)) if within else []
    flagged = dict.fromkeys([*picked["mnr"], *far])
    return Outliers(tuple(flagged), tuple(serial for serial in within if serial not in flagged))


def _far_from_their_mix(sample: Sample, suspects: set[str]) -> list[str]:
    """The suspects that meet Chauvenet's criterion.

    That is, under half a coupon of the whole population is expected so far from the others of its mix.
    """
    values, batches = sample.relative, sample.batches
    suspect = np.array([serial in suspects for serial in sample.serials])
    kept = (batches >= 0) & ~suspect
    # The screen leaves at least two coupons in a mix, so no size is zero, and some freedom remains.
    sizes = np.bincount(batches[kept])
    means = np.bincount(batches[kept], values[kept]) / sizes
    freedom = int(kept.sum()) - sizes.size
    deviation = math.sqrt(float(((values[kept] - means[batches[kept]]) ** 2).sum()) / freedom)
    with_a_mix = int((batches >= 0).sum())
    reach = -float(special.stdtrit(freedom, 1 / (4 * with_a_mix))) * deviation
    far = []
    for place in np.flatnonzero(suspect).tolist():
        mix = batches[place]
        if abs(values[place] - means[mix]) > reach * math.sqrt(1 + 1 / sizes[mix]):
            far.append(sample.serials[place])
    return far
