"""The thresholds that a mix's witnesses must meet, from the coupons that it is compared with."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from analytics.methods.strength.inputs import require_count
from analytics.methods.strength.limits import strength_limit
from analytics.methods.strength.normal_mixes import NormalMixes, fit_normal_mixes
from analytics.methods.strength.sample import NoAnswer, Sample

# The chance that a sound mix misses one threshold. There are two.
RISK = 0.005


@dataclass(frozen=True)
class MixThresholds:
    """The least that a mix's weakest witness, and their mean, may be. None where the standard gives no such number."""

    least_single_mpa: float | None
    least_mean_mpa: float | None


def mix_thresholds(standard: Sample, witnesses: int) -> MixThresholds:
    """What so many witnesses of a new mix each meet with 99.5 % confidence, if it is like the mixes of the standard.

    The least single strength is the lower of the normal model's and that of `fleet_mixes`; one that is not above zero
    is passed over. The normal model leaves censored coupons out.
    """
    require_count("witnesses", witnesses)
    bonds = int(witnesses) * standard.bonds_per_coupon
    singles = [strength_limit("fleet_mixes", standard, pads=bonds, confidence=1 - RISK, pads_per_mix=bonds).limit_mpa]
    mean = 0.0
    with suppress(NoAnswer, ArithmeticError):
        normal = _normal_model(standard)
        singles.append(normal.least_single(int(witnesses), RISK))
        mean = normal.least_mean(int(witnesses), RISK)
    single = min((value for value in singles if value and value > 0), default=None)
    return MixThresholds(single, mean if mean > 0 else None)


class Strengths(NamedTuple):
    """The strengths of one mix's coupons in one population, each kind ascending."""

    failures: tuple[float, ...]
    censored: tuple[float, ...]


class Standard:
    """Coupons to compare a mix with: mixes that passed or, if `pooled`, any coupons, taken as independent.

    Thresholds are remembered by the strengths that gave them, so a replay works out only those that have changed.
    """

    def __init__(self, mixes: tuple[Strengths, ...], *, double_lap: bool, pooled: bool = False) -> None:
        self.mixes = len(mixes)
        self.coupons = sum(len(mix.failures) + len(mix.censored) for mix in mixes)
        self._content = _Content(mixes, double_lap, pooled)
        self._thresholds: dict[int, MixThresholds] = {}

    def thresholds(self, witnesses: int) -> MixThresholds:
        if witnesses not in self._thresholds:
            self._thresholds[witnesses] = _thresholds_of(self._content, witnesses)
        return self._thresholds[witnesses]


class _Content(NamedTuple):
    mixes: tuple[Strengths, ...]
    double_lap: bool
    pooled: bool


@lru_cache(maxsize=1024)
def _thresholds_of(content: _Content, witnesses: int) -> MixThresholds:
    sample = _sample_of(content)
    if not content.pooled:
        return mix_thresholds(sample, witnesses)
    bonds = witnesses * sample.bonds_per_coupon
    return MixThresholds(strength_limit("fleet_weibull", sample, pads=bonds, confidence=1 - RISK).limit_mpa, None)


# A sample holds its fits, which mixes with other counts of witnesses soon need again.
@lru_cache(maxsize=8)
def _sample_of(content: _Content) -> Sample:
    mixes = content.mixes
    return Sample.of(
        [strength for mix in mixes for strength in mix.failures],
        double_lap=content.double_lap,
        fixture=[strength for mix in mixes for strength in mix.censored],
        mixes=[number for number, mix in enumerate(mixes) for _ in mix.failures],
        fixture_mixes=[number for number, mix in enumerate(mixes) for _ in mix.censored],
    )


@lru_cache(maxsize=8)
def _normal_model(standard: Sample) -> NormalMixes:
    return fit_normal_mixes(standard)
