"""Whether each mix is as strong as those that passed before it: a replay of one process's mixes, in order of mixing.

Each population has its own standard, and a mix that fails in any joins none. The design stress plays no part.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from analytics.methods.strength.inputs import Coupon
from analytics.methods.strength.mix_checks import MixCheck, Witnesses
from analytics.methods.strength.mix_standards import Standard
from analytics.methods.strength.populations import by_population
from process.rules.errors import Invalid
from process.rules.specimens import DOUBLE_LAP

LEAST_PASSED = 3
REVIEW_AT = 12
REFIT_GROWTH = 1.25
MOST_HIDING = 3
LEAST_EARLIER_COUPONS = 10


@dataclass(frozen=True)
class MixJudgement:
    """A mix passes if some population could be judged and none fails. `passed` is None while it is pending."""

    passed: bool | None
    checks: tuple[MixCheck, ...]


def judge_mixes(
    coupons: Iterable[Coupon], order: Sequence[str], barred: Collection[str] = ()
) -> dict[str, MixJudgement]:
    """The judgement of every mix in `order`, from the counted coupons of one process, given in any order.

    A `barred` mix is judged, but no other is compared with its coupons.
    """
    if repeated := [mix for mix, count in Counter(order).items() if count > 1]:
        raise Invalid(f"Mix {repeated[0]} is listed twice.", field="order")
    populations = [_Witnessed(members) for members in by_population(coupons).values()]
    barred = frozenset(barred)
    distrusted = barred
    # The first mixes are compared with later ones too, so the replay is repeated without any that then failed.
    while True:
        judgements = _Replay(populations, barred, distrusted).judge(order)
        failed = {mix for mix, judgement in judgements.items() if judgement.passed is False}
        if failed <= distrusted:
            return judgements
        distrusted |= failed


class _Witnessed:
    """One population's coupons by mix. It remembers its standards and checks from one replay to the next."""

    def __init__(self, coupons: Sequence[Coupon]) -> None:
        by_mix: dict[str | None, list[Coupon]] = {}
        for coupon in coupons:
            by_mix.setdefault(coupon.mix or None, []).append(coupon)
        self.witnesses = {mix: Witnesses(members) for mix, members in by_mix.items()}
        self.double_lap = coupons[0].geometry == DOUBLE_LAP
        self._standards: dict[tuple[str, ...], Standard] = {}
        self._checks: dict[tuple[str, Standard], MixCheck | None] = {}

    def standard_of(self, mixes: Iterable[str]) -> Standard:
        key = tuple(mixes)
        if key not in self._standards:
            strengths = tuple(self.witnesses[mix].strengths for mix in key)
            self._standards[key] = Standard(strengths, double_lap=self.double_lap)
        return self._standards[key]

    def against_passed(self, mix: str, standard: Standard) -> MixCheck | None:
        if (mix, standard) not in self._checks:
            self._checks[mix, standard] = self.witnesses[mix].against(standard, "passed_mixes")
        return self._checks[mix, standard]

    def against_others(self, mix: str, distrusted: Collection[str]) -> MixCheck:
        others = self._pooled(name for name in self.witnesses if name != mix and name not in distrusted)
        return self.witnesses[mix].against(others, "other_coupons") or self.witnesses[mix].alone()

    def against_earlier(self, mix: str, passed: Sequence[str]) -> MixCheck | None:
        """The check against the coupons of no mix and of these passed mixes, if they are enough."""
        earlier = self._pooled(name for name in self.witnesses if name is None or name in passed)
        if earlier.coupons < LEAST_EARLIER_COUPONS:
            return None
        return self.witnesses[mix].against(earlier, "other_coupons")

    def _pooled(self, mixes: Iterable[str | None]) -> Standard:
        return Standard(tuple(self.witnesses[mix].strengths for mix in mixes), double_lap=self.double_lap, pooled=True)


class _Passed:
    """The mixes that have passed in one population so far, and the standard as it was last fitted."""

    def __init__(self, population: _Witnessed) -> None:
        self.population = population
        self.mixes: list[str] = []
        self.fitted: Standard | None = None
        self.reviewed = False

    def check(self, mix: str, distrusted: Collection[str]) -> MixCheck:
        if len(self.mixes) >= LEAST_PASSED:
            if self.fitted is None or len(self.mixes) >= REFIT_GROWTH * self.fitted.mixes:
                self.fitted = self.population.standard_of(self.mixes)
            if check := self.population.against_passed(mix, self.fitted):
                return check
        # Weak mixes whose results arrive together would hide one another among all the other coupons.
        earlier = self.population.against_earlier(mix, self.mixes)
        if earlier and earlier.passed is False:
            return earlier
        return self.population.against_others(mix, distrusted)

    def review(self, distrusted: frozenset[str]) -> dict[str, MixCheck]:
        """Each passed mix against the rest, where those give a threshold."""
        self.reviewed, self.fitted = True, None
        checks = {}
        for mix in self.mixes:
            rest = self.population.standard_of(other for other in self.mixes if other != mix)
            if check := self.population.against_passed(mix, rest):
                checks[mix] = check
        return checks | self._hiding_one_another(distrusted)

    def _hiding_one_another(self, distrusted: frozenset[str]) -> dict[str, MixCheck]:
        """The failed checks of the few weakest mixes, if each fails once none of them is in its standard.

        The weakest are picked after the event, so each must also fail against all the other coupons.
        """
        population = self.population
        weakest_first = sorted(self.mixes, key=lambda mix: population.witnesses[mix].weakest or math.inf)
        for count in range(MOST_HIDING, 1, -1):
            suspects = weakest_first[:count]
            rest = population.standard_of(mix for mix in self.mixes if mix not in suspects)
            checks = {}
            for mix in reversed(suspects):
                check = population.against_passed(mix, rest)
                if check is None or check.passed is not False:
                    break
                if population.against_others(mix, distrusted.union(suspects)).passed is not False:
                    break
                checks[mix] = check
            else:
                return checks
        return {}

    def remove(self, mix: str) -> None:
        if mix in self.mixes:
            self.mixes.remove(mix)
            self.fitted = None


class _Replay:
    """One pass through the mixes. The coupons of `distrusted` mixes are not among any mix's other coupons."""

    def __init__(self, populations: Sequence[_Witnessed], barred: frozenset[str], distrusted: frozenset[str]) -> None:
        self.standards = [_Passed(population) for population in populations]
        self.barred, self.distrusted = barred, distrusted
        self.checks: dict[str, dict[_Passed, MixCheck]] = {}

    def judge(self, order: Sequence[str]) -> dict[str, MixJudgement]:
        for mix in order:
            checks = self.checks[mix] = {
                passed: passed.check(mix, self.distrusted)
                for passed in self.standards
                if mix in passed.population.witnesses
            }
            if mix not in self.barred and _verdict(checks.values()):
                self._admit(mix)
        return {
            mix: MixJudgement(_verdict(checks.values()), tuple(checks.values())) for mix, checks in self.checks.items()
        }

    def _admit(self, mix: str) -> None:
        for passed, check in self.checks[mix].items():
            if check.passed:
                passed.mixes.append(mix)
        for passed in self.checks[mix]:
            if len(passed.mixes) >= REVIEW_AT and not passed.reviewed:
                self._review(passed)

    def _review(self, passed: _Passed) -> None:
        """Judge the first mixes again, since they met only the loose thresholds of a few coupons."""
        for mix, check in passed.review(self.distrusted).items():
            self.checks[mix][passed] = check
            if check.passed is None:
                passed.remove(mix)
            elif not check.passed:
                for standard in self.standards:
                    standard.remove(mix)


def _verdict(checks: Iterable[MixCheck]) -> bool | None:
    verdicts = [check.passed for check in checks if check.passed is not None]
    return all(verdicts) if verdicts else None
