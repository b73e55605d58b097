"""How the whole snapshot job grows with the coupons: `python -m tests.benchmarks.snapshots`.

Each run follows one new coupon, and finds the stale fleet, reads its coupons, computes with every cache emptied, and
commits the snapshot and its events. Times are the least elapsed time of several runs, taken in turn for the two sizes.
Memory is Python's peak, with NumPy's and without the database's own. Exits 1 if the target is missed.
"""

import gc
import sys
import time
import tracemalloc
from contextlib import closing
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analytics.methods.strength import basis, diagnostics, normal
from bondtrack.commands.output import print_table
from tests.fixtures.installation import Installation
from tests.fixtures.processes import Postgres

SIZES = (1000, 10_000)
MOST_GROWTH = 15
RUNS = 7
POPULATIONS = (("tensile", "butt"), ("shear", "double-lap"))
COUPONS_PER_MIX = 8
CACHES = (
    normal.fleet_factor,
    normal._sampling_distribution,
    basis.hanson_koopmans_factor,
    diagnostics._critical_residual,
)


def empty_caches():
    for cache in CACHES:
        cache.cache_clear()


def seed(size, actor):
    """Makes a fleet with `size` coupons."""
    from analytics.limits.services import set_criteria
    from process.coupons.entries import CouponEntry
    from process.coupons.services import record_coupons
    from process.ledger.transactions import writing
    from process.supplies.services import add_lot, add_mix
    from tests.factories import make_fleet

    with writing():
        fleet = make_fleet(actor, f"F{size}", installed_segments=492)
        set_criteria(fleet=fleet, tensile_stress_mpa=0.5, shear_stress_mpa=0.5, reason="Benchmark", actor=actor)
        lot = add_lot(code=f"L{size}", material="adhesive", expires_on=date(2099, 1, 1), actor=actor)
        mixes = [f"M{size}-{number}" for number in range(size // COUPONS_PER_MIX)]
        for code in mixes:
            add_mix(code=code, lot=lot.code, base_g=50, accelerator_g=70, actor=actor)
        entries = [
            CouponEntry(f"C{place}", *POPULATIONS[place % 2], strength, mix=mixes[place // COUPONS_PER_MIX])
            for place, strength in enumerate(np.random.default_rng(size).normal(12, 0.5, size).tolist())
        ]
        record_coupons(fleet=fleet, entries=entries, actor=actor)
    return fleet


def measure():
    """For each size: the time in ms, and the peak memory in MB."""
    from analytics.limits.snapshots import JOB
    from process.ledger.jobs import run_now
    from process.people.services import add_user
    from tests.coupons import add_coupon

    actor = add_user(username="bench", roles=["engineer", "operator"], actor=None)
    fleets = [seed(size, actor) for size in SIZES]
    run_now(JOB)

    def make_stale(fleet, run):
        add_coupon(fleet, actor, f"NEW{run}", 12.0, mix=f"M{SIZES[0]}-0")
        empty_caches()
        gc.collect()

    times, peaks = {fleet: [] for fleet in fleets}, {}
    for run in range(RUNS):
        for fleet in fleets:
            make_stale(fleet, run)
            start = time.perf_counter()
            run_now(JOB)
            times[fleet].append(time.perf_counter() - start)
    for fleet in fleets:
        make_stale(fleet, RUNS)
        tracemalloc.start()
        run_now(JOB)
        peaks[fleet] = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert fleet.snapshots.count() == RUNS + 2, "Each run must have stored a snapshot"
    return [(1000 * min(times[fleet]), peaks[fleet] / 1e6) for fleet in fleets]


def main():
    rows, met = [], []
    with Postgres() as cluster:
        for database, url in (("SQLite", None), ("PostgreSQL", cluster.new_database())):
            with TemporaryDirectory() as folder, closing(Installation(Path(folder), database_url=url)) as installation:
                small, large = installation.call(measure)
            for name, before, after in zip(("time, ms", "peak memory, MB"), small, large, strict=True):
                met.append(after <= MOST_GROWTH * before)
                verdict = "met" if met[-1] else "MISSED"
                rows.append([database, name, f"{before:.1f}", f"{after:.1f}", f"{after / before:.1f} ×", verdict])
    print_table(["database", "whole snapshot", *(f"{size:,} coupons" for size in SIZES), "growth", "target"], rows)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
