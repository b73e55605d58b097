"""How the whole job of verdicts and limits grows with the coupons: `python -m tests.benchmarks.snapshots`.

Each run follows one new coupon. It finds the stale fleet, reads its coupons, judges its mixes and lots, computes its
limits, and commits all that with its events. A warm run is that of a server at work, whose newest mix gets a witness.
A cold one has every cache emptied, as after a restart, or after a late result for the oldest mix.
Times are the least elapsed time of several runs, taken in turn for the two sizes. Memory is Python's peak, with NumPy's
and without the database's own. Exits 1 if the target is missed.
"""

import gc
import sys
import time
import tracemalloc
from contextlib import closing
from datetime import date, timedelta
from itertools import count, product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bondtrack.commands.output import print_table
from tests.fixtures.installation import Installation
from tests.fixtures.processes import Postgres

SIZES = (1000, 10_000)
MOST_GROWTH = 12
RUNS = 5
POPULATIONS = (("tensile", "butt"), ("tensile", "butt"), ("shear", "double-lap"))
MIXES_PER_THOUSAND = 330
MIXES_PER_LOT = 50


def empty_caches():
    for name, module in list(sys.modules.items()):
        if name.startswith("analytics.methods.strength."):
            for member in vars(module).values():
                if hasattr(member, "cache_clear"):
                    member.cache_clear()


def seed(size, actor):
    """Makes fleet `F{size}`, with that many simulated coupons: three to a mix, and fifty mixes to a lot."""
    from django.utils import timezone

    from analytics.limits.services import set_criteria
    from process.coupons.entries import CouponEntry
    from process.coupons.services import record_coupons
    from process.ledger.transactions import writing
    from process.supplies.services import add_lot, add_mix
    from tests.factories import make_fleet

    random, mixes = np.random.default_rng(size), size * MIXES_PER_THOUSAND // 1000
    with writing():
        fleet = make_fleet(actor, f"F{size}", installed_segments=492, simulated=True)
        set_criteria(fleet=fleet, tensile_stress_mpa=0.5, shear_stress_mpa=0.5, reason="Benchmark", actor=actor)
        for number in range(mixes):
            lot = f"L{size}-{number // MIXES_PER_LOT}"
            if number % MIXES_PER_LOT == 0:
                add_lot(code=lot, material="adhesive", expires_on=date(2099, 1, 1), actor=actor)
            at = timezone.now() - timedelta(hours=mixes - number)
            add_mix(code=f"M{size}-{number}", lot=lot, base_g=50, accelerator_g=70, mixed_at=at, actor=actor)
        levels = random.normal(12, 0.15, mixes)
        entries = []
        for place in range(size):
            mix = place * mixes // size
            strength = float(random.normal(levels[mix], 0.5))
            entries.append(CouponEntry(f"C{place}", *POPULATIONS[place % 3], strength, mix=f"M{size}-{mix}"))
        record_coupons(fleet=fleet, entries=entries, actor=actor)
    return fleet


def newest_mix(size):
    return f"M{size}-{size * MIXES_PER_THOUSAND // 1000 - 1}"


def measure():
    """For each size: the warm and the cold time in ms, and the warm and the cold peak of memory in MB."""
    from analytics.limits.snapshots import JOB
    from process.ledger.jobs import run_now
    from process.people.services import add_user
    from tests.coupons import add_coupon

    actor = add_user(username="bench", roles=["engineer", "operator"], actor=None)
    fleets = {size: seed(size, actor) for size in SIZES}
    run_now(JOB)
    serials = count()

    def run(size, *, cold, traced=False):
        add_coupon(fleets[size], actor, f"NEW{next(serials)}", 12.0, mix=newest_mix(size))
        before = fleets[size].snapshots.count()
        if cold:
            empty_caches()
        gc.collect()
        if traced:
            tracemalloc.start()
        start = time.perf_counter()
        run_now(JOB)
        taken = time.perf_counter() - start
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert fleets[size].snapshots.count() == before + 1, "Each run must store a snapshot"
        return peak / 1e6 if traced else 1000 * taken

    figures = {size: [] for size in SIZES}
    for traced, cold in product((False, True), (False, True)):
        if not cold:
            for size in SIZES:
                run(size, cold=False)
        rounds = [[run(size, cold=cold, traced=traced) for size in SIZES] for _ in range(1 if traced else RUNS)]
        for size, taken in zip(SIZES, zip(*rounds, strict=True), strict=True):
            figures[size].append(min(taken))
    return list(figures.values())


FIGURES = ("warm time, ms", "cold time, ms", "warm peak memory, MB", "cold peak memory, MB")


def main():
    rows, met = [], []
    with Postgres() as cluster:
        for database, url in (("SQLite", None), ("PostgreSQL", cluster.new_database())):
            with TemporaryDirectory() as folder, closing(Installation(Path(folder), database_url=url)) as installation:
                small, large = installation.call(measure)
            for name, before, after in zip(FIGURES, small, large, strict=True):
                met.append(after <= MOST_GROWTH * before)
                verdict = "met" if met[-1] else "MISSED"
                rows.append([database, name, f"{before:.1f}", f"{after:.1f}", f"{after / before:.1f} ×", verdict])
    print_table(["database", "verdicts and limits", *(f"{size:,} coupons" for size in SIZES), "growth", "target"], rows)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
