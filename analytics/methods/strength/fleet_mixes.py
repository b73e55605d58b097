"""`fleet_mixes`: the stress that all of a fleet's pads exceed, where mixes differ and pads are larger than coupons."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analytics.methods.strength.inputs import require_positive
from analytics.methods.strength.mix_fit import ASSUMED_SHARE, LEAST_MIXES, LEAST_REPEATS, MixFit
from analytics.methods.strength.mix_survival import new_mixes, stresses_held
from analytics.methods.strength.sample import Sample
from analytics.methods.strength.wording import percent


@dataclass(frozen=True)
class MixOfPads:
    """The pads that one mix bonds: how many, and how many of the coupons' bonds they are together as weak as."""

    pads: int
    bonds: float

    @classmethod
    def of(
        cls, sample: Sample, pads_per_mix: int, pad_area_mm2: float | None, pad_areas_mm2: Sequence[float]
    ) -> "MixOfPads":
        if len(pad_areas_mm2):
            return cls(len(pad_areas_mm2), equivalent_bonds(sample, pad_areas_mm2))
        return cls(int(pads_per_mix), pads_per_mix * equivalent_bonds(sample, [pad_area_mm2]))


def equivalent_bonds(sample: Sample, pad_areas_mm2: Iterable[float | None]) -> float:
    """How many of the coupons' bonds these pads are together as weak as: Σ max(1, pad's area / a coupon bond's area).

    A pad counts as one where either area is unknown. A small pad gets no credit for its size.
    """
    bond_mm2 = sample.area_mm2 and sample.area_mm2 / sample.bonds_per_coupon
    bonds = 0.0
    for area in pad_areas_mm2:
        if area is not None:
            require_positive("pad_areas_mm2", area)
        bonds += max(1.0, area / bond_mm2) if area and bond_mm2 else 1.0
    return bonds


def fleet_limit(sample: Sample, pads: int, mix: MixOfPads, confidence: float, fit: MixFit | None = None) -> float:
    """The limit for whole mixes and, of any pads left over, one smaller mix. `fit` stands in for the sample's own."""
    coupons_per_pad = mix.bonds / mix.pads / sample.bonds_per_coupon
    if pads * coupons_per_pad == math.inf:
        raise ArithmeticError("The pads are too large beside the coupons.")
    if sample.mix_spread == "none":
        return sample.weibull.fleet_limit(pads * coupons_per_pad, confidence)
    fit = fit or sample.mix_fit
    whole, rest = divmod(pads, mix.pads)
    sizes = [(number, size) for number, size in ((whole, mix.pads), (1, rest)) if number and size]
    mixes = [new_mixes(fit, number, size * coupons_per_pad) for number, size in sizes]
    return stresses_held(fit, [mixes], confidence)[0]


def spread_note(sample: Sample) -> str | None:
    """What was taken for granted, where the coupons cannot show how far mixes differ."""
    if sample.mix_spread == "assumed":
        return (
            f"Too few mixes to tell how they differ, so {percent(ASSUMED_SHARE)} of the variance is taken to lie "
            f"between them. It takes failures in {LEAST_MIXES} mixes, and {LEAST_REPEATS} beyond each one's first."
        )
    if sample.mix_spread == "tied":
        return (
            "The failures within each mix hardly differ, so each mix counts as one coupon, "
            f"and {percent(ASSUMED_SHARE)} of the variance is taken to lie between mixes."
        )
    if sample.mix_spread == "none":
        return "No two coupons are known to share a mix, so they are taken as independent."
    return None
