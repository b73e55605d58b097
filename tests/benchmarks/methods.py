"""The strength methods beside what people would otherwise use: `python -m tests.benchmarks.methods`.

Needs the `bench` extra. Times are the least processor time of several runs. Each of our runs starts from the raw
strengths with every cache emptied. Exits 1 if a target is missed.
"""

import sys
import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from reliability.Fitters import Fit_Weibull_2P
from scipy import optimize, stats
from toleranceinterval import oneside

from analytics.methods.strength import Sample, strength_limit
from bondtrack.commands.output import print_table
from tests.benchmarks.snapshots import empty_caches

PADS = 2214


@dataclass(frozen=True)
class Timed:
    """A computed value, and the best time that it took."""

    value: float
    ms: float


@dataclass(frozen=True)
class Comparison:
    """One job, done by us and by a peer."""

    job: str
    peer: str
    ours: Timed
    theirs: Timed
    met: bool

    def cells(self):
        return [
            self.job,
            self.peer,
            f"{self.ours.ms:.3f}",
            f"{self.theirs.ms:.3f}",
            f"{self.theirs.ms / self.ours.ms:,.1f} ×",
            f"{self.ours.value:.4f}",
            f"{self.theirs.value:.4f}",
            "met" if self.met else "MISSED",
        ]


def timed(function, runs):
    """Runs a function that gives one number, perhaps in an array, several times with every cache emptied."""
    times = []
    for _ in range(runs):
        empty_caches()
        start = time.process_time()
        result = function()
        times.append(time.process_time() - start)
    return Timed(float(np.ravel(result)[0]), 1000 * min(times))


def strengths(n, seed=0):
    return np.random.default_rng([n, seed]).normal(12, 0.5, n)


def our_limit(method, values, **options):
    return strength_limit(method, Sample.of(values, **options), pads=PADS).limit_mpa


def searched_double_lap_limit(broken):
    """The double-lap limit, found the paper's way: a global search over the unbroken bonds, then SQP."""
    n, p = broken.size, 1 - 1 / PADS
    lift = stats.t.ppf(p, n - 1) * broken.std(ddof=1)
    factor = stats.t.ppf(p, 2 * n - 1) / np.sqrt(2 * n) + stats.t.ppf(p, PADS - 1)

    def limit(shares):
        bonds = np.concatenate([broken, broken + shares * lift])
        return bonds.mean() - factor * bonds.std(ddof=1)

    start = optimize.differential_evolution(limit, [(0, 1)] * n, rng=1, polish=False)
    return optimize.minimize(limit, start.x, method="SLSQP", bounds=[(0, 1)] * n).fun


def double_lap():
    """Compares the exact limit with the search. It must be a thousand times as quick, and never higher."""
    for seed in range(5):
        values = strengths(30, seed)
        exact = timed(partial(our_limit, "hu2024", values, double_lap=True), 200)
        searched = timed(partial(searched_double_lap_limit, values), 1)
        met = searched.ms >= 1000 * exact.ms and exact.value <= searched.value + 1e-9
        yield Comparison(f"double-lap limit, n = 30, set {seed}", "SciPy search", exact, searched, met)


def basis_values():
    for method, peer, sizes in (
        ("basis_normal", oneside.normal, (18, 1000)),
        ("basis_lognormal", oneside.lognormal, (18, 1000)),
        ("basis_nonparametric", partial(oneside.hanson_koopmans_cmh, j=8), (18,)),
        ("basis_nonparametric", oneside.non_parametric, (1000,)),
    ):
        for n in sizes:
            ours = timed(partial(our_limit, method, strengths(n)), 100)
            theirs = timed(partial(peer, strengths(n), 0.10, 0.95), 20)
            yield Comparison(f"{method}, n = {n:,}", "toleranceinterval", ours, theirs, ours.ms <= theirs.ms)


def our_weibull_shape(failures, run_outs):
    return Sample.of(failures, run_outs=run_outs).weibull.shape


def their_weibull_shape(failures, run_outs):
    return Fit_Weibull_2P(failures, run_outs, show_probability_plot=False, print_results=False).beta


def weibull_fits():
    for n in (18, 1000):
        failures, run_outs = strengths(n), np.full(n // 6, 12.5)
        ours = timed(partial(our_weibull_shape, failures, run_outs), 100)
        theirs = timed(partial(their_weibull_shape, failures, run_outs), 3)
        yield Comparison(f"censored Weibull shape, {n:,} failures", "reliability", ours, theirs, ours.ms <= theirs.ms)


def main():
    comparisons = [*double_lap(), *basis_values(), *weibull_fits()]
    headings = ["job", "against", "ours, ms", "theirs, ms", "faster", "our value", "their value", "target"]
    print_table(headings, [comparison.cells() for comparison in comparisons])
    return 0 if all(comparison.met for comparison in comparisons) else 1


if __name__ == "__main__":
    sys.exit(main())
