"""A fleet's coupons and settings in; its limits, checks and margins out."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, is_dataclass
from itertools import chain
from typing import Any

from analytics.methods.strength.inputs import Coupon, Settings
from analytics.methods.strength.loads import LoadVerdict, judge_load
from analytics.methods.strength.populations import Population, analyse_population, by_population
from process.rules.specimens import LOADS

# Raise this with any change that moves a number or a verdict, so that stored results are known to be stale.
METHOD_VERSION = 2


@dataclass(frozen=True)
class Analysis:
    """A fleet's limits, checks and margins.

    `enough` is what release asks: at least one design stress, and a non-negative margin on each.
    """

    method_version: int
    pads: int | None
    confidence: float
    content: float
    enough: bool
    loads: tuple[LoadVerdict, ...]
    populations: tuple[Population, ...]

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON values, all finite, and the same whatever the order of the coupons."""
        return plain(self)


def analyse(coupons: Iterable[Coupon], settings: Settings, explained: Collection[str] = ()) -> Analysis:
    """Every population that has coupons, and a verdict for both loads. Awkward data gives reasons, never an error.

    A coupon that refutes a limit withholds it, unless its serial is among those whose cause is `explained`.
    """
    groups = list(by_population(coupons).values())
    populations = tuple(analyse_population(members, settings, explained) for members in groups)
    loads = []
    for load in LOADS:
        own_populations = [population for population in populations if population.load == load]
        own_coupons = [coupon for coupon in chain.from_iterable(groups) if coupon.load == load]
        loads.append(judge_load(load, own_populations, own_coupons, settings))
    verdicts = [verdict.enough for verdict in loads if verdict.enough is not None]
    return Analysis(
        method_version=METHOD_VERSION,
        pads=settings.pads,
        confidence=settings.confidence,
        content=settings.content,
        enough=bool(verdicts) and all(verdicts),
        loads=tuple(loads),
        populations=populations,
    )


def plain(result: Any) -> Any:
    """Any result of this package as dicts and lists, equal to itself after a round trip through JSON."""
    if is_dataclass(result):
        return {name: plain(value) for name, value in vars(result).items()}
    if isinstance(result, dict):
        return {name: plain(value) for name, value in result.items()}
    if isinstance(result, tuple | list):
        return [plain(item) for item in result]
    return result
