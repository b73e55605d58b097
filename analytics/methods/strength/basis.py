"""Basis values of CMH-17-1G chapter 8: a stress that a share of the coupons' population exceeds."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from analytics.methods.strength.normal import tolerance_factor
from analytics.methods.strength.roots import solve_rising
from analytics.methods.strength.sample import NoAnswer, Sample, has_scatter
from analytics.methods.strength.wording import counted

# CMH-17-1G Table 8.5.14: the rank that the Hanson-Koopmans B-basis value pairs with the weakest, for n = 2 to 28.
B_BASIS_RANKS = dict(
    enumerate((2, 3, 4, 4, 5, 5, 6, 6, 6, 7, 7, 7, 8, 8, 8, 8, 9, 9, 10, 10, 10, 11, 11, 11, 11, 11, 12), start=2)
)


def normal_basis(sample: Sample, content: float, confidence: float) -> float:
    """The basis value of normal strengths: E − k·s."""
    return sample.mean - tolerance_factor(sample.failures.size, content, confidence) * sample.sd


def lognormal_basis(sample: Sample, content: float, confidence: float) -> float:
    """The normal basis value of the logarithms."""
    logs = np.log(sample.failures)
    return math.exp(logs.mean() - tolerance_factor(logs.size, content, confidence) * logs.std(ddof=1))


def nonparametric_basis(sample: Sample, content: float, confidence: float) -> float:
    """The basis value as a ranked strength, which assumes no distribution.

    With too few coupons for that, it is Hanson and Koopmans's x(r)·(x(1)/x(r))^k, which assumes that the distribution
    function of the log strengths is log-concave.
    """
    values, n = sample.failures, sample.failures.size
    if rank := basis_rank(n, content, confidence):
        return float(values[rank - 1])
    rank = B_BASIS_RANKS[n] if (content, confidence) == (0.90, 0.95) else n
    if not has_scatter(values[:rank]):
        raise NoAnswer(f"The {rank} weakest failures are equal, and the Hanson-Koopmans method needs them to differ.")
    factor = hanson_koopmans_factor(n, rank, content, confidence)
    return float(values[rank - 1] * (values[0] / values[rank - 1]) ** factor)


def basis_rank(n: int, content: float, confidence: float) -> int:
    """The highest rank, from the weakest, that is a basis value; 0 if even the weakest is not."""
    low, high = 0, n
    while low < high:
        rank = (low + high + 1) // 2
        if special.betainc(rank, n - rank + 1, 1 - content) >= confidence:
            low = rank
        else:
            high = rank - 1
    return low


@lru_cache(maxsize=1024)
def hanson_koopmans_factor(n: int, rank: int, content: float, confidence: float) -> float:
    """The k at which U(r)·(U(1)/U(r))^k ≤ 1 − content with this confidence, for n ranked uniform values.

    U(r) has a beta distribution, and U(1)/U(r) is the least of r − 1 further uniform values, independent of it.
    """
    log_share = math.log1p(-content)
    start = max(log_share, math.log(special.betaincinv(rank, n - rank + 1, 1e-15)))
    nodes, weights = special.roots_legendre(64)
    log_u = start * (nodes + 1) / 2
    log_density = rank * log_u + (n - rank) * np.log(-np.expm1(log_u)) - special.betaln(rank, n - rank + 1)
    weights = weights * np.exp(log_density) * -start / 2

    def risk(log_k: float) -> float:
        return float(weights @ (-np.expm1((log_share - log_u) / math.exp(log_k))) ** (rank - 1))

    return math.exp(solve_rising(lambda log_k: 1 - confidence - risk(log_k), 0.0))


def anova_basis(sample: Sample, content: float, confidence: float) -> float:
    """The basis value of normal strengths within mixes whose means are themselves normal: E − T·S."""
    values, batches, n = sample.relative, sample.batches, sample.failures.size
    if unnamed := int((batches < 0).sum()):
        raise NoAnswer(f"The ANOVA method needs each coupon's mix, which is missing for {counted(unnamed, 'coupon')}.")
    sizes = np.bincount(batches)
    mixes = sizes.size
    if mixes < 2:
        raise NoAnswer("The ANOVA method needs at least 2 mixes.")
    if mixes == n:
        raise NoAnswer("Every mix has one failure, so scatter within mixes cannot be told from scatter between them.")
    means = np.bincount(batches, values) / sizes
    between = float(sizes @ (means - values.mean()) ** 2) / (mixes - 1)
    within = float(((values - means[batches]) ** 2).sum()) / (n - mixes)
    size = (n - float(sizes @ sizes) / n) / (mixes - 1)
    deviation = math.sqrt((between + (size - 1) * within) / size) * float(sample.failures[-1])
    # The handbook raises a mean-square ratio below 1 to 1. Written without the ratio, since `within` may be zero.
    raised = max(between, within)
    share = math.sqrt(raised / (raised + (size - 1) * within))
    pooled, of_mixes = (tolerance_factor(count, content, confidence) for count in (n, mixes))
    factor = (pooled - of_mixes / math.sqrt(size) + (of_mixes - pooled) * share) / (1 - 1 / math.sqrt(size))
    return sample.mean - factor * deviation
