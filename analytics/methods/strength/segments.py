"""One segment's own limit: `fleet_mixes` over the mixes that bonded its pads, given what their witnesses showed.

A mix's level is taken in two ways, and the lower limit is reported. Shrunk towards the fleet, it is well known but
would hide a rogue mix. From its own witnesses alone, it is vague but cannot.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from analytics.methods.strength.fleet_mixes import spread_note
from analytics.methods.strength.inputs import require_probability
from analytics.methods.strength.limits import NO_SOLUTION, Limit, require_usable
from analytics.methods.strength.mix_density import omega
from analytics.methods.strength.mix_fit import BLOCK, MixFit
from analytics.methods.strength.mix_survival import Mixes, new_mixes, stresses_held
from analytics.methods.strength.sample import NoAnswer, Sample
from process.rules.errors import Invalid

METHOD = "fleet_mixes"
# A segment's mixes, each as its number in the fit (−1 for a new mix) and the coupons that its pads are as weak as.
_Bonded = tuple[tuple[int, float], ...]


def segment_limit(sample: Sample, bonds: Mapping[str | None, float], confidence: float = 0.95) -> Limit:
    """The stress that all of one segment's pads exceed. The limit's `pads` is None.

    `bonds` has the `equivalent_bonds` of the pads of each mix. None, or a mix with no coupon, is a new mix.
    """
    return segment_limits(sample, [bonds], confidence)[0]


def segment_limits(
    sample: Sample, segments: Sequence[Mapping[str | None, float]], confidence: float = 0.95
) -> list[Limit]:
    """The `segment_limit` of each of many segments, several times as fast as one by one."""
    require_probability("confidence", confidence)
    for bonds in segments:
        for count in bonds.values():
            if not 1 <= count < math.inf:
                raise Invalid(f"Each mix's pads count as at least 1 bond, not {count}.", field="bonds")
    try:
        fit = sample.mix_fit
    except NoAnswer as reason:
        return [Limit(METHOD, None, None, str(reason))] * len(segments)
    except ArithmeticError:
        return [Limit(METHOD, None, None, NO_SOLUTION)] * len(segments)
    bonded = [
        tuple(sorted((fit.numbers.get(mix or "", -1), count / sample.bonds_per_coupon) for mix, count in bonds.items()))
        for bonds in segments
    ]
    limits: dict[_Bonded, Limit] = {(): Limit(METHOD, None, None, "No pad is bonded yet.")}
    distinct = [mixes for mixes in dict.fromkeys(bonded) if mixes]
    together = max(1, BLOCK // fit.c.size)
    for start in range(0, len(distinct), together):
        some = distinct[start : start + together]
        stresses = stresses_held(fit, [case for mixes in some for case in _both_ways(fit, mixes)], confidence)
        for mixes, lower in zip(some, np.reshape(stresses, (-1, 2)).min(axis=1).tolist(), strict=True):
            limits[mixes] = _limit(sample, lower)
    return [limits[mixes] for mixes in bonded]


def _both_ways(fit: MixFit, bonded: _Bonded) -> tuple[list[Mixes], list[Mixes]]:
    """A segment's mixes shrunk towards the fleet, and then from their own witnesses where any broke."""
    shrunk, alone = [], []
    variance = fit.tau**2
    for number, coupons in bonded:
        if number < 0:
            shrunk.append(new_mixes(fit, 1, coupons))
            alone.append(shrunk[-1])
            continue
        failures = float(fit.coupons.failures_by_mix[number])
        log_exposure = fit.coupons.log_exposure(number, fit.c)
        omegas = omega(fit.a, variance, log_exposure, failures)
        level = fit.a + failures * variance - omegas + math.log(coupons)
        shrunk.append(Mixes(1, level, np.sqrt(variance / (1 + omegas))))
        if failures:
            alone.append(Mixes(1, math.log(failures * coupons) - log_exposure, np.full_like(fit.c, failures**-0.5)))
        else:
            alone.append(shrunk[-1])
    return shrunk, alone


def _limit(sample: Sample, value: float) -> Limit:
    try:
        require_usable(value, sample, pads=None)
    except NoAnswer as reason:
        return Limit(METHOD, None, None, str(reason))
    return Limit(METHOD, None, value, note=spread_note(sample))
