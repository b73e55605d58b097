"""One population's strengths, arranged as the methods need them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytics.methods.strength.inputs import Coupon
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

    `failures` ascend, and `mixes` and `serials` follow them.
    """

    given: Floats
    run_outs: Floats
    fixture: Floats
    double_lap: bool
    given_mixes: tuple[object, ...] = ()
    given_serials: tuple[str, ...] = ()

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
    ) -> Self:
        """A sample of strengths in MPa. Give a mix and a serial for each failure, or none. Serials default to 1, 2…"""
        values = _strengths("failures", failures)
        for name, labels in (("mixes", mixes), ("serials", serials)):
            if labels is not None and len(labels) != values.size:
                raise Invalid(f"There are {len(labels)} for {counted(values.size, 'failure')}.", field=name)
        return cls(
            given=values,
            run_outs=np.sort(_strengths("run_outs", run_outs)),
            fixture=np.sort(_strengths("fixture", fixture)),
            double_lap=double_lap,
            given_mixes=() if mixes is None else tuple(mixes),
            given_serials=() if serials is None else tuple(serials),
        )

    @classmethod
    def of_coupons(cls, coupons: Iterable[Coupon]) -> Self:
        """The sample of the coupons of one population."""
        ordered = sorted(coupons, key=lambda coupon: coupon.serial)
        populations = {(coupon.load, coupon.geometry) for coupon in ordered}
        if len(populations) > 1:
            raise Invalid("These coupons differ in load or geometry, and populations are never pooled.")
        failed = [coupon for coupon in ordered if coupon.failed]
        return cls.of(
            [coupon.strength_mpa for coupon in failed],
            double_lap=any(geometry == DOUBLE_LAP for _, geometry in populations),
            run_outs=[coupon.strength_mpa for coupon in ordered if coupon.failure_mode == "run_out"],
            fixture=[coupon.strength_mpa for coupon in ordered if coupon.failure_mode == "fixture"],
            mixes=[coupon.mix for coupon in failed],
            serials=[coupon.serial for coupon in failed],
        )

    @cached_property
    def failures(self) -> Floats:
        return np.sort(self.given)

    @cached_property
    def mixes(self) -> tuple[str | None, ...]:
        if not self.given_mixes:
            return (None,) * self.given.size
        names = ["" if mix is None else str(mix) for mix in self.given_mixes]
        return tuple(names[place] or None for place in self._order)

    @cached_property
    def serials(self) -> tuple[str, ...]:
        if not self.given_serials:
            return tuple(str(place + 1) for place in self._order)
        return tuple(self.given_serials[place] for place in self._order)

    @cached_property
    def _order(self) -> list[int]:
        return np.argsort(self.given, kind="stable").tolist()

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
    def weibull(self) -> WeibullFit:
        self.require_fit()
        return fit_weibull(self.failures, self.censored)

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
        if self.run_outs.size:
            raise NoAnswer(
                f"With {counted(self.run_outs.size, 'run-out')}, only the Weibull methods apply: "
                "a test that was stopped early hides scatter."
            )


def _strengths(name: str, given: ArrayLike) -> Floats:
    try:
        values = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise Invalid("Must be a list of numbers.", field=name) from None
    if values.ndim != 1 or not (np.isfinite(values) & (values > 0)).all():
        raise Invalid("Must be a flat list of finite strengths above zero.", field=name)
    return values
