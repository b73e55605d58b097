"""Whether a new lot's coupons are as strong as the earlier ones.

Vangel, "Lot Acceptance and Compliance Testing Using the Sample Mean and an Extremum". A lot is rejected if its weakest
coupon or its mean is too low. The two tests are equally likely to reject a good lot, and together do so with
probability α. Strengths are taken as normal, and the earlier coupons' mean and deviation as exact.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from analytics.methods.strength.between_mixes import anderson_darling
from analytics.methods.strength.cautions import FEW_FAILURES
from analytics.methods.strength.roots import solve_rising
from analytics.methods.strength.sample import NoAnswer, Sample
from analytics.methods.strength.wording import counted, first_serials, percent, stress
from process.rules.errors import Invalid


@dataclass(frozen=True)
class LotAcceptance:
    """The verdict on a lot, with its mean and minimum and the least that each may be.

    `accepted` is None where the test cannot be made, and `sentence` then says why. Counts are of failures.
    `mixes_differ` says that the earlier coupons' mixes do, so that a good lot fails more often than α.
    """

    accepted: bool | None
    sentence: str
    alpha: float
    n: int
    earlier_n: int
    mean_mpa: float | None = None
    minimum_mpa: float | None = None
    least_mean_mpa: float | None = None
    least_minimum_mpa: float | None = None
    mixes_differ: bool = False


def accept_lot(earlier: Sample, lot: Sample, alpha: float = 0.01) -> LotAcceptance:
    """Judge `lot` against `earlier`, of the same load and geometry. CMH-17 uses α = 0.01 for lot acceptance.

    Run-outs and fixture failures are left out on both sides, so the verdict rests on failures alone. Leaving out
    the strongest lowers the standard, and a lot that passes only for that reason gets no verdict.
    """
    if not 1e-5 <= alpha <= 0.5:
        raise Invalid(f"Must be from 0.00001 to 0.5, not {alpha}.", field="alpha")
    n, earlier_n = lot.failures.size, earlier.failures.size
    try:
        _require_comparable(earlier, lot)
        least_minimum, least_mean = _least_allowed(earlier, n, alpha)
        if least_minimum <= 0:
            raise NoAnswer("The earlier coupons scatter so widely that no strength would be too low.")
        accepted = _meets(lot, least_minimum, least_mean)
        if accepted and earlier.late_run_outs and not _meets(lot, *_least_allowed(_as_if_broken(earlier), n, alpha)):
            raise NoAnswer("It would pass only because the earlier coupons that outlasted their tests are left out.")
    except NoAnswer as reason:
        return LotAcceptance(None, f"The lot cannot be judged. {reason}{_left_out(earlier, lot)}", alpha, n, earlier_n)
    minimum = float(lot.failures[0])
    verdict = "passes" if accepted else "fails"
    of_mean = _comparison("mean", lot.mean, least_mean)
    of_minimum = _comparison("minimum", minimum, least_minimum)
    sentence = f"The lot {verdict}: {of_mean} and {of_minimum}."
    if earlier_n < FEW_FAILURES:
        sentence += f" With only {earlier_n} earlier failures, a good lot fails more often than {percent(alpha)}."
    if mixes_differ := _mixes_differ(earlier):
        sentence += (
            " The earlier mixes differ, and the test takes coupons as independent, "
            f"so a good lot of few mixes fails more often than {percent(alpha)}."
        )
    return LotAcceptance(
        accepted=accepted,
        sentence=sentence + _left_out(earlier, lot),
        alpha=alpha,
        n=n,
        earlier_n=earlier_n,
        mean_mpa=lot.mean,
        minimum_mpa=minimum,
        least_mean_mpa=least_mean,
        least_minimum_mpa=least_minimum,
        mixes_differ=mixes_differ,
    )


def _least_allowed(earlier: Sample, n: int, alpha: float) -> tuple[float, float]:
    """The least minimum and the least mean of a lot of n."""
    for_minimum, for_mean = acceptance_factors(n, alpha)
    return earlier.mean - for_minimum * earlier.sd, earlier.mean - for_mean * earlier.sd


def _meets(lot: Sample, least_minimum: float, least_mean: float) -> bool:
    return float(lot.failures[0]) >= least_minimum and lot.mean >= least_mean


def _as_if_broken(earlier: Sample) -> Sample:
    """The earlier coupons, had each late run-out broken where its test stopped. They were no weaker than this."""
    return Sample.of(np.concatenate([earlier.failures, earlier.run_outs[-earlier.late_run_outs :]]))


def _mixes_differ(earlier: Sample) -> bool:
    try:
        statistic, critical = anderson_darling(earlier)
    except NoAnswer:
        return False
    return statistic > critical


def _left_out(earlier: Sample, lot: Sample) -> str:
    """A sentence on the censored coupons, to follow another; empty if there are none."""
    parts = []
    for sample, whose in ((earlier, "among the earlier coupons"), (lot, "of the lot")):
        if sample.run_outs.size:
            serials = f" ({first_serials(sorted(sample.run_out_serials))})" if sample.run_out_serials else ""
            parts.append(f"{counted(sample.run_outs.size, 'run-out')} {whose}{serials}")
    if fixture := earlier.fixture.size + lot.fixture.size:
        parts.append(f"{counted(fixture, 'coupon')} whose fixture failed")
    return f" This leaves out {', and '.join(parts)}." if parts else ""


def _comparison(name: str, value: float, least: float) -> str:
    verb = "meets" if value >= least else "is below"
    return f"its {name} of {stress(value)} {verb} {stress(least)}"


def _require_comparable(earlier: Sample, lot: Sample) -> None:
    if lot.failures.size < 2:
        found = "is 1" if lot.failures.size else "are none"
        raise NoAnswer(f"It takes at least 2 failures from the lot, and there {found}.")
    try:
        earlier.require_fit()
    except NoAnswer as reason:
        raise NoAnswer(f"The earlier coupons set no standard. {reason}") from None
    if earlier.double_lap != lot.double_lap:
        raise Invalid("The lot and the earlier coupons differ in geometry.")


@lru_cache(maxsize=256)
def acceptance_factors(n: int, alpha: float) -> tuple[float, float]:
    """k₁ and k₂: the least acceptable value is mean − k₁·s, and the least acceptable mean is mean − k₂·s."""
    # The mean is independent of its distance above the minimum. Vangel's saddlepoint density of that distance is
    # parametrised by t, through the normal hazard h(t); t = sinh(u) follows its slowly falling right tail.
    u = np.linspace(-3.2, 8.0, 8001)
    t = np.sinh(u)
    log_hazard = np.where(
        t > 0,
        -np.log(math.sqrt(math.pi / 2) * special.erfcx(np.abs(t) / math.sqrt(2))),
        -(t**2) / 2 - math.log(2 * math.pi) / 2 - special.log_ndtr(-t),
    )
    # Far out, the differences below lose all their digits, and the leading terms of their series take over.
    far = t > 100
    inverse = 1 / np.maximum(t, 100)
    excess = np.where(far, inverse - 2 * inverse**3, np.exp(log_hazard) - t)
    variance = np.where(far, inverse**2 - 6 * inverse**4, 1 - np.exp(log_hazard) * excess)
    distance = (n - 1) / n * excess
    weights = special.softmax(
        (n - 1) * (t * excess - log_hazard) + n * distance**2 / 2 + np.log(variance) / 2 + np.log(np.cosh(u))
    )

    def factors(each: float) -> tuple[float, float]:
        """The factors at which each test alone rejects a good lot with this chance."""
        for_minimum = -float(special.ndtri(-math.expm1(math.log1p(-each) / n)))
        for_mean = -float(special.ndtri(each)) / math.sqrt(n)
        return for_minimum, for_mean

    def either(each: float) -> float:
        """The chance that one test or both reject a good lot."""
        for_minimum, for_mean = factors(each)
        both = weights @ special.ndtr(math.sqrt(n) * np.minimum(-for_mean, distance - for_minimum))
        return 2 * each - float(both)

    share_of_alpha = solve_rising(lambda share: either(alpha * share) - alpha, 0.5, step=0.2)
    return factors(alpha * share_of_alpha)
