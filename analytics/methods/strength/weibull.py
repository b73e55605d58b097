"""The two-parameter Weibull fit, with right censoring, and limits by Lawless's conditional method.

Lawless, "Statistical Models and Methods for Lifetime Data". With zᵢ = c·ln(aᵢ/η), r failures and G(v) = Σ exp(v·zᵢ),
the ratio v of true to fitted shape has the weight v^(r−2)·exp(v·Σ z over failures)/G(v)^r. Given v, the cumulative
hazard at η·exp(q/c) is exp(q·v)/G(v) times a Gamma(r) variable. Both limits follow from that. They are exact for
complete samples, and for tests stopped at a set count of failures; under other censoring they are approximate.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from analytics.methods.strength.roots import Floats, solve_rising

NODES = 192
TAIL = 1e-13


@dataclass(frozen=True, eq=False)
class WeibullFit:
    """A fitted Weibull distribution, with the count of failures and each coupon's z."""

    shape: float
    log_scale: float
    failures: int
    z: Floats  # Failures first, then censored coupons.

    @property
    def scale_mpa(self) -> float:
        return math.exp(self.log_scale)

    def fleet_limit(self, units: float, confidence: float) -> float:
        """The stress that `units` more specimens like the coupons all exceed, with this confidence."""
        v, log_g, weights = self._conditional
        offset = math.log(units) - log_g

        def risk(q: float) -> float:
            return float(weights @ -np.expm1(-self.failures * np.logaddexp(0, q * v + offset)))

        return self._stress(solve_rising(lambda q: risk(q) - (1 - confidence), math.log((1 - confidence) / units)))

    def basis_value(self, content: float, confidence: float) -> float:
        """The stress that the share `content` of the population exceeds, with this confidence."""
        v, log_g, weights = self._conditional
        log_hazard = math.log(-math.log(content))

        def risk(q: float) -> float:
            # Capped, so that the exponential does not overflow.
            exponent = np.minimum(log_hazard + log_g - q * v, 700)
            return float(weights @ special.gammaincc(self.failures, np.exp(exponent)))

        return self._stress(solve_rising(lambda q: risk(q) - (1 - confidence), log_hazard))

    def _stress(self, q: float) -> float:
        return math.exp(self.log_scale + q / self.shape)

    @cached_property
    def _conditional(self) -> tuple[Floats, Floats, Floats]:
        """Nodes v, evenly spaced in ln v, with ln G(v) and the weight of each."""
        r = self.failures
        # The weight falls away from v = 1 at least as fast as a Gamma(r − 1) density of rate r, which so bounds it.
        v = np.geomspace(float(special.gammaincinv(r - 1, TAIL)), float(special.gammainccinv(r - 1, TAIL)), NODES) / r
        top = self.z.max()
        below = self.z - top
        blocks = np.array_split(v, min(NODES, 1 + below.size * NODES // 2**15))
        log_g = v * top + np.log(np.concatenate([np.exp(np.outer(block, below)).sum(axis=1) for block in blocks]))
        return v, log_g, special.softmax((r - 1) * np.log(v) + v * self.z[:r].sum() - r * log_g)


def fit_weibull(failures: Floats, censored: Floats) -> WeibullFit:
    """The fit of greatest likelihood, found in logs so that nothing overflows. The failures must not all be equal."""
    r = failures.size
    logs = np.log(np.concatenate([failures, censored]))
    top = logs.max()
    below = logs - top
    gap = -float(below[:r].mean())

    def score(log_shape: float) -> float:
        shape = math.exp(log_shape)
        powers = np.exp(shape * below)
        return shape * (gap + float(powers @ below / powers.sum())) - 1

    # The shape is never below 1/gap.
    shape = math.exp(solve_rising(score, -math.log(gap)))
    shift = math.log(np.exp(shape * below).sum() / r)
    return WeibullFit(shape, float(top + shift / shape), r, shape * below - shift)
