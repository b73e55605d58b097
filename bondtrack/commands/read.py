"""`bondtrack read`: what an instrument file holds."""

import argparse
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from bondtrack.commands.files import add_file_options, read_file
from bondtrack.commands.output import print_json, print_table
from process import readers


def _coupons(table: readers.Coupons) -> dict[str, Any]:
    return {"coupons": [asdict(row) | {"tested_at": row.tested_at and row.tested_at.isoformat()} for row in table.rows]}


def _curve(curve: readers.Curve) -> dict[str, Any]:
    return {name: getattr(curve, name) for name in ("peak_load_n", "points", "serial", "area_mm2")}


def _points(table: readers.Points) -> dict[str, Any]:
    return {"points": [asdict(row) for row in table.rows]}


def _climate(log: readers.Climate) -> dict[str, Any]:
    return {
        "readings": len(log.times),
        "min_c": float(log.temperature_c.min()),
        "max_c": float(log.temperature_c.max()),
        "first_at": log.times[0].isoformat(),
        "last_at": log.times[-1].isoformat(),
        "zone": log.zone and str(log.zone),
    }


def _profile(profile: readers.Profile) -> dict[str, Any]:
    return {
        "points": len(profile.lines),
        "length_mm": float(profile.distance_mm.max() - profile.distance_mm.min()),
        "min_um": float(profile.height_um.min()),
        "max_um": float(profile.height_um.max()),
        "step_um": profile.step_um,
        "roughness_um": profile.roughness_um,
        "regions_mm": profile.regions_mm,
    }


KINDS: dict[str, tuple[Callable[[bytes, readers.Options], readers.FileReading], Callable[[Any], dict[str, Any]]]] = {
    "coupons": (readers.read_coupons, _coupons),
    "curve": (readers.read_curve, _curve),
    "points": (readers.read_points, _points),
    "climate": (readers.read_climate, _climate),
    "profile": (readers.read_profile, _profile),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--regions", type=float, nargs=4, metavar="MM", help="a profile's two level stretches: from, to, from, to"
    )
    parser.add_argument(
        "--start", type=datetime.fromisoformat, metavar="TIME", help="of the first reading, in a log with no dates"
    )
    add_file_options(parser)


def run(arguments: argparse.Namespace) -> None:
    reader, summarise = KINDS[arguments.kind]
    bounds = arguments.regions
    regions_mm = bounds and (tuple(bounds[:2]), tuple(bounds[2:]))
    reading = read_file(reader, arguments, regions_mm=regions_mm, start=arguments.start)
    summary = summarise(reading)
    if arguments.json:
        print_json(summary | {"notes": reading.notes, "columns": [asdict(column) for column in reading.columns]})
        return
    if isinstance(rows := summary.get(arguments.kind), list):
        names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
        print_table(names, ([_shown(row[name]) for name in names] for row in rows))
    else:
        print_table(("quantity", "value"), ((name, _shown(v)) for name, v in summary.items() if v is not None))
    print("", *reading.notes, sep="\n")


def _shown(value: object) -> object:
    if isinstance(value, tuple):
        return " and ".join(f"{low:.4g} to {high:.4g}" for low, high in value)
    return f"{value:.8g}" if isinstance(value, float) else value
