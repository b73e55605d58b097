"""`bondtrack glass`: design strength of glass, after SCHOTT's TIE-33."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from analytics.methods.design.glass import GlassStrength, glass_strength
from analytics.methods.design.glass_tables import choose_glass, glass_surfaces
from bondtrack.commands.output import print_json, print_table
from bondtrack.commands.refusals import fields_as_flags


def add_arguments(parser: ArgumentParser) -> None:
    required = {
        "--area-mm2": "the whole area under tension",
        "--failure-probability": "accepted chance of a break anywhere in that area, such as 0.001",
        "--years": "time under load",
    }
    for flag, meaning in required.items():
        parser.add_argument(flag, type=float, required=True, metavar="X", help=meaning)
    parser.add_argument("--json", action="store_true", help="print JSON")
    table = parser.add_argument_group("a glass from TIE-33's tables")
    table.add_argument("--material", help=", ".join(glass_surfaces()))
    table.add_argument("--surface", help="such as 'SiC 600', D64 or 'D64 etched'")
    table.add_argument("--medium", help="air or water (default: the one with the lowest corrosion constant)")
    own = parser.add_argument_group("or your own glass")
    own.add_argument("--strength-mpa", type=float, metavar="X", help="characteristic strength on 113 mm2 at 2 MPa/s")
    own.add_argument("--weibull-modulus", type=float, metavar="X", help="shape of its Weibull distribution")
    own.add_argument("--corrosion-constant", type=float, metavar="X", help="stress corrosion constant n")


def run(arguments: Namespace) -> None:
    with fields_as_flags():
        glass = choose_glass(
            material=arguments.material,
            surface=arguments.surface,
            medium=arguments.medium,
            strength_mpa=arguments.strength_mpa,
            weibull_modulus=arguments.weibull_modulus,
            corrosion_constant=arguments.corrosion_constant,
        )
        result = glass_strength(
            glass, area_mm2=arguments.area_mm2, failure_probability=arguments.failure_probability, years=arguments.years
        )
    if arguments.json:
        print_json(asdict(result))
    else:
        _print_factors(result)


def _print_factors(result: GlassStrength) -> None:
    glass = result.glass
    print_table(
        ["glass", f"{glass.material}, {glass.surface}, in {glass.medium}" if glass.material else "your own"],
        [
            ["characteristic strength", f"{glass.strength_mpa:g} MPa"],
            ["Weibull modulus", f"{glass.weibull_modulus:g}"],
            ["corrosion constant", f"{glass.corrosion_constant:g}"],
            ["area factor", f"{result.area_factor:#.5g}"],
            ["probability factor", f"{result.probability_factor:#.5g}"],
            ["fatigue factor", f"{result.fatigue_factor:#.5g}"],
            ["design strength", f"{result.design_strength_mpa:#.4g} MPa"],
        ],
    )
    for warning in result.warnings:
        print(f"\nNote: {warning}")
