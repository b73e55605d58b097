"""`make bench`: the real server over HTTP, at the size of one ELT and of ten. Exits 1 if a target is missed."""

import argparse
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.benchmarks import crowd, ratios, tools
from tests.benchmarks.report import show
from tests.benchmarks.sites import DATABASES, ONE_ELT, TEN_ELTS, Sites
from tests.fixtures.processes import Postgres

SERVED = ("tools", "ratios", "crowd")
ALONE = ("methods", "snapshots", "reader")  # each is a program of its own
PARTS = (*ALONE, *SERVED)


def parse_arguments():
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--databases", nargs="+", choices=DATABASES, default=DATABASES)
    parser.add_argument("--one-elt", action="store_true", help="leave out the ten ELTs, which are slow to seed")
    parser.add_argument("--rounds", type=int, default=20, help="turns that each request takes")
    parser.add_argument("--crowd-seconds", type=int, default=300)
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="where the seeded data is kept")
    return parser.parse_args()


def measure_served(database, args):
    """Runs the chosen parts that need a server, on one database. Gives for each table whether its targets were met."""
    met = []
    sizes = [ONE_ELT] if args.one_elt else [ONE_ELT, TEN_ELTS]
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres(durable=True)) if database == "postgresql" else None
        sites = Sites(args.folder.resolve(), stack, postgres)
        if "tools" in args.parts:
            for size in sizes:
                rows = tools.measure(sites.get(database, size), sites.new(f"restored-{size}", database))
                met.append(show(f"Tools, {database}, {size}", rows))
        if "ratios" in args.parts:
            rows = ratios.measure([sites.get(database, size) for size in sizes], args.rounds)
            met.append(show(f"Requests, {database}", rows))
        if "crowd" in args.parts:
            sites.close(database, TEN_ELTS)
            rows = crowd.measure(sites.get(database, ONE_ELT), args.crowd_seconds)
            met.append(show(f"Crowd, {database}", rows))
    return met


def main():
    args = parse_arguments()
    met = []
    for part in ALONE:
        if part in args.parts:
            status = subprocess.call([sys.executable, "-m", f"tests.benchmarks.{part}"])
            met.append(status == 0)
    if set(SERVED) & set(args.parts):
        for database in args.databases:
            met += measure_served(database, args)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
