"""`bondtrack athermal`: the bond thickness that leaves no radial stress, by each of seven equations."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, fields

from analytics.methods.design.athermal import LOWER_BOUND, UPPER_BOUND, AthermalThickness, Joint, athermal_thickness
from bondtrack.commands.output import print_json, print_table
from bondtrack.commands.refusals import fields_as_flags


def add_arguments(parser: ArgumentParser) -> None:
    required = {
        "--radius-mm": "radius of the inner part",
        "--width-mm": "width of the bond, along the axis",
        "--cte-optic": "CTE of the glass, in ppm/K",
        "--cte-cell": "CTE of the metal, in ppm/K",
        "--cte-adhesive": "CTE of the adhesive, in ppm/K",
        "--poisson": "Poisson's ratio of the adhesive",
    }
    for flag, meaning in required.items():
        parser.add_argument(flag, type=float, required=True, metavar="X", help=meaning)
    parser.add_argument("--insert", action="store_true", help="the metal sits inside the glass")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> None:
    with fields_as_flags():
        result = athermal_thickness(Joint(**{field.name: getattr(arguments, field.name) for field in fields(Joint)}))
    if arguments.json:
        print_json(asdict(result))
    elif any(result.thickness_mm.values()):
        _print_equations(result)
    else:
        print(result.reason)


def _print_equations(result: AthermalThickness) -> None:
    notes = {LOWER_BOUND: "lower bound", UPPER_BOUND: "upper bound", result.recommended: "recommended"}
    rows = []
    for name, thickness_mm in result.thickness_mm.items():
        thickness = None if thickness_mm is None else f"{thickness_mm:#.4g}"
        rows.append([name, thickness, result.reasons.get(name) or notes.get(name, "")])
    print_table(["equation", "thickness, mm", "note"], rows)
    choice = f"{result.recommended}, {result.recommended_mm:#.4g} mm" if result.recommended else "none"
    print(f"\nRecommended: {choice}. {result.reason}")
    for warning in result.warnings:
        print(f"Warning: {warning}")
