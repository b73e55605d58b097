"""The limits of Hu et al. 2024, for normal strengths. About one pad in m is expected below them."""

import math

import numpy as np
from scipy import special

from analytics.methods.strength.sample import NoAnswer, Sample


def paper_limit(sample: Sample, pads: int, *, as_printed: bool) -> float:
    """The paper's limit for m pads: L = E − T(p, n−1)·s/√n − T(p, ν)·s, with p = 1 − 1/m.

    The paper's Eq. 1 prints ν = m − 1. Its tensile results come from ν = min(n, m) − 1.
    """
    if pads < 3:
        raise NoAnswer("The paper's method needs at least 3 pads.")
    if sample.double_lap:
        return _double_lap_limit(sample, pads)
    n = sample.failures.size
    freedom = pads - 1 if as_printed else min(n, pads) - 1
    return sample.mean - (_student(pads, n - 1) / math.sqrt(n) + _student(pads, freedom)) * sample.sd


def _double_lap_limit(sample: Sample, pads: int) -> float:
    """The least of E₂ − (T(p, 2n−1)/√(2n) + T(p, m−1))·S₂ over all strengths that the unbroken bonds may have.

    Each lies between its partner's strength and T(p, n−1)·s above it. The limit is concave in them, so its least is
    at a corner; and with k bonds raised, raising the k strongest gives the most scatter. So n + 1 trials are exact.
    """
    n = sample.failures.size
    lift = _student(pads, n - 1)
    raised = np.arange(n + 1)
    # In units of s from the mean, the broken bonds sum to zero and their squares to n − 1.
    raised_sum = np.concatenate([[0.0], np.cumsum((sample.failures[::-1] - sample.mean) / sample.sd)])
    mean = raised * lift / (2 * n)
    squares = 2 * (n - 1) + 2 * lift * raised_sum + raised * lift**2 - 2 * n * mean**2
    factor = _student(pads, 2 * n - 1) / math.sqrt(2 * n) + _student(pads, pads - 1)
    return sample.mean + sample.sd * float((mean - factor * np.sqrt(squares / (2 * n - 1))).min())


def _student(pads: int, freedom: int) -> float:
    """The paper's T(p, ν): Student's quantile at p = 1 − 1/m."""
    # From the lower tail, because 1 − 1/m loses digits.
    return -float(special.stdtrit(freedom, 1 / pads))
