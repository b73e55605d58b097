"""One population's strengths, arranged as the methods need them."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytics.methods.strength.inputs import Coupon, require_positive
from analytics.methods.strength.mix_density import MixedCoupons
from analytics.methods.strength.mix_fit import MixFit, Spread, fit_mixes, spread_of
from analytics.methods.strength.roots import Floats
from analytics.methods.strength.weibull import WeibullFit, fit_weibull
from analytics.methods.strength.wording import counted
from process.rules.errors import Invalid
from process.rules.specimens import DOUBLE_LAP

LEAST_FAILURES = 3
# Far finer than any testing machine reads, and far coarser than the rounding of load ÷ area.
RESOLUTION = 1e-9


class NoAnswer(Exception):
    """Raised where coupons cannot give the number asked for. The message is the reason, as a sentence."""


def has_scatter(ascending: Floats) -> bool:
    """Whether the strongest and the weakest differ by more than rounding."""
    return bool(ascending.size and ascending[-1] - ascending[0] > RESOLUTION * ascending[-1])


@dataclass(frozen=True, eq=False)
class Sample:
    """The strengths of one population, in MPa. Make one with `Sample.of` or `Sample.of_coupons`.

    `failures` ascend, and `mixes` and `serials` follow them. `censored_mixes` follow `censored`, and
    `run_out_serials` follow `run_outs`. `area_mm2` is the coupons' median loaded area.
    """

    given: Floats
    run_outs: Floats
    fixture: Floats
    double_lap: bool
    given_mixes: tuple[object, ...] = ()
    given_serials: tuple[str, ...] = ()
    censored_mixes: tuple[str | None, ...] = ()
    run_out_serials: tuple[str, ...] = ()
    area_mm2: float | None = None

    @classmethod
    def of(
        cls,
        failures: ArrayLike,
        *,
        double_lap: bool = False,
        run_outs: ArrayLike = (),
        fixture: ArrayLike = (),
        mixes: Sequence[object] | None = None,
        serials: Sequence[str] | None = None,
        run_out_mixes: Sequence[object] | None = None,
        fixture_mixes: Sequence[object] | None = None,
        run_out_serials: Sequence[str] | None = None,
        area_mm2: float | None = None,
    ) -> Self:
        """A sample of strengths in MPa. Give a mix and a serial for each failure, or none. Serials default to 1, 2…

        The same goes for the mixes of run-outs and of fixture failures, and for the run-outs' serials.
        """
        values = _strengths("failures", failures)
        stopped, slipped = _strengths("run_outs", run_outs), _strengths("fixture", fixture)
        for name, labels, count, noun in (
            ("mixes", mixes, values.size, "failure"),
            ("serials", serials, values.size, "failure"),
            ("run_out_mixes", run_out_mixes, stopped.size, "run-out"),
            ("run_out_serials", run_out_serials, stopped.size, "run-out"),
            ("fixture_mixes", fixture_mixes, slipped.size, "fixture failure"),
        ):
            if labels is not None and len(labels) != count:
                raise Invalid(f"There are {len(labels)} for {counted(count, noun)}.", field=name)
        if area_mm2 is not None:
            require_positive("area_mm2", area_mm2)
        return cls(
            given=values,
            run_outs=np.sort(stopped),
            fixture=np.sort(slipped),
            double_lap=double_lap,
            given_mixes=() if mixes is None else tuple(mixes),
            given_serials=() if serials is None else tuple(serials),
            censored_mixes=_mixes_by_strength(run_out_mixes, stopped) + _mixes_by_strength(fixture_mixes, slipped),
            run_out_serials=() if run_out_serials is None else tuple(run_out_serials[i] for i in _ascending(stopped)),
            area_mm2=area_mm2,
        )

    @classmethod
    def of_coupons(cls, coupons: Iterable[Coupon]) -> Self:
        """The sample of the coupons of one population."""
        ordered = sorted(coupons, key=lambda coupon: coupon.serial)
        populations = {(coupon.load, coupon.geometry) for coupon in ordered}
        if len(populations) > 1:
            raise Invalid("These coupons differ in load or geometry, and populations are never pooled.")
        failed = [coupon for coupon in ordered if coupon.failed]
        run_outs = [coupon for coupon in ordered if coupon.failure_mode == "run_out"]
        fixture = [coupon for coupon in ordered if coupon.failure_mode == "fixture"]
        areas = [coupon.area_mm2 for coupon in ordered if coupon.area_mm2]
        return cls.of(
            [coupon.strength_mpa for coupon in failed],
            double_lap=any(geometry == DOUBLE_LAP for _, geometry in populations),
            run_outs=[coupon.strength_mpa for coupon in run_outs],
            fixture=[coupon.strength_mpa for coupon in fixture],
            mixes=[coupon.mix for coupon in failed],
            serials=[coupon.serial for coupon in failed],
            run_out_mixes=[coupon.mix for coupon in run_outs],
            fixture_mixes=[coupon.mix for coupon in fixture],
            run_out_serials=[coupon.serial for coupon in run_outs],
            area_mm2=_median(areas) if areas else None,
        )

    @property
    def bonds_per_coupon(self) -> int:
        """A double-lap coupon is the weaker of two bonds, each of half its loaded area."""
        return 2 if self.double_lap else 1

    @cached_property
    def failures(self) -> Floats:
        return np.sort(self.given)

    @cached_property
    def mixes(self) -> tuple[str | None, ...]:
        return _mixes_by_strength(self.given_mixes or None, self.given)

    @cached_property
    def serials(self) -> tuple[str, ...]:
        if not self.given_serials:
            return tuple(str(place + 1) for place in _ascending(self.given))
        return tuple(self.given_serials[place] for place in _ascending(self.given))

    @cached_property
    def relative(self) -> Floats:
        """The failures as shares of the strongest, whose squares cannot overflow."""
        return self.failures / self.failures[-1]

    @cached_property
    def mean(self) -> float:
        return float(self.relative.mean() * self.failures[-1])

    @cached_property
    def sd(self) -> float:
        return float(self.relative.std(ddof=1) * self.failures[-1])

    @cached_property
    def censored(self) -> Floats:
        return np.concatenate([self.run_outs, self.fixture])

    @cached_property
    def late_run_outs(self) -> int:
        """How many run-outs may hide scatter. One below the weakest failure says as little as a fixture failure."""
        weakest = self.failures[0] if self.failures.size else 0.0
        return int((self.run_outs >= weakest).sum())

    @cached_property
    def weibull(self) -> WeibullFit:
        self.require_fit()
        return fit_weibull(self.failures, self.censored)

    @cached_property
    def mix_spread(self) -> Spread:
        return spread_of(self._mixed)

    @cached_property
    def mix_fit(self) -> MixFit:
        return fit_mixes(self._mixed, self.weibull.shape)

    @cached_property
    def _mixed(self) -> MixedCoupons:
        self.require_fit()
        censored_mixes = self.censored_mixes or (None,) * self.censored.size
        return MixedCoupons.of(self.failures, self.censored, self.mixes + censored_mixes)

    @cached_property
    def batches(self) -> NDArray[np.intp]:
        """Each failure's mix as 0, 1, 2…, or −1 if it names none."""
        named = dict.fromkeys(mix for mix in self.mixes if mix)
        numbers = {mix: number for number, mix in enumerate(named)}
        return np.array([numbers[mix] if mix else -1 for mix in self.mixes], dtype=np.intp)

    def require_fit(self, least: int = LEAST_FAILURES) -> None:
        """Raise `NoAnswer` unless there are enough failures, and they differ."""
        if self.failures.size < least:
            raise NoAnswer(
                f"It takes at least {least} failures, and these coupons have {self.failures.size or 'none'}."
            )
        if not has_scatter(self.failures):
            raise NoAnswer("Every failure has the same strength, so there is no scatter to judge from.")

    def require_no_run_outs(self) -> None:
        if self.late_run_outs:
            raise NoAnswer(
                f"With {counted(self.late_run_outs, 'run-out')}, only the Weibull methods apply: "
                "a test that was stopped early hides scatter."
            )


def _median(values: Sequence[float]) -> float:
    """The median, with no sum that could overflow."""
    low, high = statistics.median_low(values), statistics.median_high(values)
    return low + (high - low) / 2


def _ascending(strengths: Floats) -> list[int]:
    return np.argsort(strengths, kind="stable").tolist()


def _mixes_by_strength(mixes: Sequence[object] | None, strengths: Floats) -> tuple[str | None, ...]:
    """The mixes as text, from the weakest coupon's to the strongest's."""
    if mixes is None:
        return (None,) * strengths.size
    names = ["" if mix is None else str(mix) for mix in mixes]
    return tuple([names[place] or None for place in _ascending(strengths)])


def _strengths(name: str, given: ArrayLike) -> Floats:
    try:
        values = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise Invalid("Must be a list of numbers.", field=name) from None
    if values.ndim != 1 or not (np.isfinite(values) & (values > 0)).all():
        raise Invalid("Must be a flat list of finite strengths above zero.", field=name)
    return values
