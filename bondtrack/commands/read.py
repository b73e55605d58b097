"""`bondtrack read`: what an instrument file holds."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from bondtrack.commands.file_options import add_file_options, read_with_flags
from bondtrack.commands.output import print_json, print_table
from process import readers
from process.readers.options import Region


class _CurveSummary(TypedDict):
    peak_load_n: float
    points: int
    serial: str | None
    area_mm2: float | None


class _ClimateSummary(TypedDict):
    readings: int
    min_c: float
    max_c: float
    first_at: str
    last_at: str
    zone: str | None


class _ProfileSummary(TypedDict):
    points: int
    length_mm: float
    min_um: float
    max_um: float
    step_um: float
    roughness_um: float
    regions_mm: tuple[Region, Region]


def _coupons(table: readers.CouponFile) -> dict[str, list[Mapping[str, object]]]:
    return {"coupons": [_coupon(row) for row in table.rows]}


def _coupon(row: readers.CouponRow) -> Mapping[str, object]:
    return {**asdict(row), "tested_at": row.tested_at.isoformat() if row.tested_at else None}


def _points(table: readers.Points) -> dict[str, list[Mapping[str, object]]]:
    return {"points": [asdict(row) for row in table.rows]}


def _curve(curve: readers.Curve) -> _CurveSummary:
    return {
        "peak_load_n": curve.peak_load_n,
        "points": curve.points,
        "serial": curve.serial,
        "area_mm2": curve.area_mm2,
    }


def _climate(log: readers.Climate) -> _ClimateSummary:
    return {
        "readings": len(log.times),
        "min_c": float(log.temperature_c.min()),
        "max_c": float(log.temperature_c.max()),
        "first_at": log.times[0].isoformat(),
        "last_at": log.times[-1].isoformat(),
        "zone": str(log.zone) if log.zone else None,
    }


def _profile(profile: readers.Profile) -> _ProfileSummary:
    return {
        "points": len(profile.lines),
        "length_mm": float(profile.distance_mm.max() - profile.distance_mm.min()),
        "min_um": float(profile.height_um.min()),
        "max_um": float(profile.height_um.max()),
        "step_um": profile.step_um,
        "roughness_um": profile.roughness_um,
        "regions_mm": profile.regions_mm,
    }


class _FileKind(NamedTuple):
    """A reader, and what to print of its result. A list of rows is summarised under the name of its kind."""

    read: Callable[[bytes, readers.Options], readers.FileReading]
    summarise: Callable[[Any], Mapping[str, object]]


KINDS = {
    "coupons": _FileKind(readers.read_coupons, _coupons),
    "curve": _FileKind(readers.read_curve, _curve),
    "points": _FileKind(readers.read_points, _points),
    "climate": _FileKind(readers.read_climate, _climate),
    "profile": _FileKind(readers.read_profile, _profile),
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
    kind = KINDS[arguments.kind]
    regions_mm = None
    if arguments.regions:
        first_from, first_to, second_from, second_to = arguments.regions
        regions_mm = (first_from, first_to), (second_from, second_to)
    reading = read_with_flags(kind.read, arguments.file, arguments, regions_mm=regions_mm, start=arguments.start)
    summary = kind.summarise(reading)
    if arguments.json:
        print_json({**summary, "notes": reading.notes, "columns": [asdict(column) for column in reading.columns]})
        return
    rows = summary.get(arguments.kind)
    if isinstance(rows, list):
        _print_rows(rows)
    else:
        quantities = [(name, _shown(value)) for name, value in summary.items() if value is not None]
        print_table(("quantity", "value"), quantities)
    print("", *reading.notes, sep="\n")


def _print_rows(rows: Sequence[Mapping[str, object]]) -> None:
    """Print a list without its empty columns."""
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    print_table(names, ([_shown(row[name]) for name in names] for row in rows))


def _shown(value: object) -> object:
    """A value as a table shows it. A tuple is a profile's regions."""
    if isinstance(value, tuple):
        return " and ".join(f"{low:.4g} to {high:.4g}" for low, high in value)
    return f"{value:.8g}" if isinstance(value, float) else value
