"""One mix's witnesses in one population, held against the thresholds of a standard."""

from collections.abc import Sequence
from dataclasses import dataclass

from analytics.methods.strength.inputs import Coupon
from analytics.methods.strength.limits import strength_limit
from analytics.methods.strength.mix_standards import MixThresholds, Standard, Strengths
from analytics.methods.strength.sample import LEAST_FAILURES, Sample
from analytics.methods.strength.wording import counted, first_serials, load_noun, stress
from process.rules.specimens import DOUBLE_LAP

_NO_THRESHOLDS = MixThresholds(None, None)


@dataclass(frozen=True)
class MixCheck:
    """How a mix's witnesses of one load and geometry compare with the standard. `passed` is None if they can't tell.

    `serials` are all those witnesses; the weakest and the mean are of the failures. A threshold that was not applied
    is None. `standard` is `passed_mixes`, `other_coupons`, `own_failures` or `none`.
    """

    load: str
    geometry: str
    passed: bool | None
    serials: tuple[str, ...]
    weakest_mpa: float | None
    mean_mpa: float | None
    least_single_mpa: float | None
    least_mean_mpa: float | None
    standard: str
    standard_coupons: int
    sentence: str


class Witnesses:
    """One mix's coupons of one population, in order of serial."""

    def __init__(self, coupons: Sequence[Coupon]) -> None:
        self.coupons = coupons
        self.load, self.geometry = coupons[0].load, coupons[0].geometry
        failures: list[float] = []
        censored: list[float] = []
        for coupon in coupons:
            (failures if coupon.failed else censored).append(coupon.strength_mpa)
        self.strengths = Strengths(tuple(sorted(failures)), tuple(sorted(censored)))
        self.weakest = min(failures, default=None)
        # Each is divided first, so that the sum cannot overflow.
        self.mean = sum([value / len(failures) for value in self.strengths.failures]) if failures else None

    def against(self, standard: Standard, kind: str) -> MixCheck | None:
        """The check against a standard, or None if that gives no least single strength.

        A censored witness below that strength says nothing, and is not counted. Fewer witnesses raise the strength,
        so they are counted again until none drops out.
        """
        failures, censored = self.strengths
        while True:
            thresholds = standard.thresholds(len(failures) + len(censored) or 1)
            least = thresholds.least_single_mpa
            if least is None:
                return None
            if not censored or censored[0] >= least:
                break
            censored = tuple(strength for strength in censored if strength >= least)
        if censored:
            thresholds = MixThresholds(least, None)
        passed, findings = self._compare(least, thresholds.least_mean_mpa, held=len(censored))
        if kind == "passed_mixes":
            source = f"{counted(standard.coupons, 'coupon')} of {counted(standard.mixes, 'passed mix')}"
        else:
            source = f"{counted(standard.coupons, 'other coupon')}, since the passed mixes set no standard yet"
        return self._check(passed, thresholds, kind, standard.coupons, f"{findings}. It is judged against {source}.")

    def alone(self) -> MixCheck:
        """The check where no other coupons give a threshold: the mix passes if its own failures give a limit."""
        failures = self.strengths.failures
        sample = Sample.of(failures, double_lap=self.geometry == DOUBLE_LAP)
        if strength_limit("fleet_weibull", sample, pads=len(failures) or 1).limit_mpa is None:
            words = (
                "no other coupons give a threshold, and its own give no limit. "
                f"It takes {LEAST_FAILURES} failures that differ, of this mix or of others."
            )
            return self._check(None, _NO_THRESHOLDS, "none", 0, words)
        words = f"no other coupons give a threshold, and its own {len(failures):,} failures give a limit."
        return self._check(True, _NO_THRESHOLDS, "own_failures", len(failures), words)

    def _compare(self, least: float, least_mean: float | None, held: int) -> tuple[bool | None, str]:
        """The verdict and its grounds. `held` counts the censored witnesses that reached the least strength."""
        findings = []
        met = []
        for name, value, threshold in (("weakest failure", self.weakest, least), ("mean", self.mean, least_mean)):
            if value is not None and threshold is not None:
                met.append(value >= threshold)
                verb = "meets" if met[-1] else "is below"
                findings.append(f"its {name}, {stress(value)}, {verb} the least allowed, {stress(threshold)}")
        if held:
            met.append(True)
            findings.append(f"{counted(held, 'censored coupon')} held at least {stress(least)}, so no mean is tested")
        if held < len(self.strengths.censored):
            silent = [coupon.serial for coupon in self.coupons if not coupon.failed and coupon.strength_mpa < least]
            findings.append(
                f"the test of {first_serials(silent)} ended below {stress(least)} with the bond unbroken, "
                "which says nothing"
            )
        return all(met) if met else None, "; ".join(findings)

    def _check(self, passed: bool | None, thresholds: MixThresholds, kind: str, coupons: int, words: str) -> MixCheck:
        verdict = "cannot be judged yet" if passed is None else "passes" if passed else "fails"
        return MixCheck(
            load=self.load,
            geometry=self.geometry,
            passed=passed,
            serials=tuple([coupon.serial for coupon in self.coupons]),
            weakest_mpa=self.weakest,
            mean_mpa=self.mean,
            least_single_mpa=thresholds.least_single_mpa,
            least_mean_mpa=thresholds.least_mean_mpa,
            standard=kind,
            standard_coupons=coupons,
            sentence=f"In {load_noun(self.load)} ({self.geometry}), the mix {verdict}: {words}",
        )
