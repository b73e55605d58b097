"""`bondtrack limits FILE`: strength limits, their checks, the planner and lot acceptance, from a coupon file."""

import argparse
from dataclasses import replace
from pathlib import Path

from analytics.methods import strength
from analytics.methods.strength import Analysis, Coupon, Sample, Settings
from analytics.methods.strength.inputs import require_positive
from analytics.methods.strength.limits import Limit
from analytics.methods.strength.loads import LoadVerdict
from analytics.methods.strength.planner import Plan
from analytics.methods.strength.populations import Population
from bondtrack.commands.coupon_file import load_coupons
from bondtrack.commands.file_options import add_file_options
from bondtrack.commands.limits_report import JudgedLot, LimitsReport, PlanForPads, print_as_json, print_as_text
from bondtrack.commands.refusals import fields_as_flags
from process.rules.errors import Invalid
from process.rules.specimens import GEOMETRIES, LOADS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, help="coupons, at the plainest with the columns serial,load,geometry,strength_mpa")
    add("--pads", type=int, action="append", default=[], metavar="M", help="the fleet's pad count; may be repeated")
    add(
        "--method",
        action="append",
        default=[],
        choices=strength.METHODS,
        metavar="NAME",
        help=f"one of {', '.join(strength.METHODS)}; may be repeated, and the lowest governs. By default all are "
        f"shown, and the lowest of {', '.join(strength.DEFAULT_GOVERNING)} governs. Basis methods need no --pads",
    )
    add("--confidence", type=float, default=Settings.confidence, help="default %(default)s")
    add("--content", type=float, default=Settings.content, help="of basis values: 0.90 is B (default), 0.99 is A")
    add("--json", action="store_true", help="print JSON, unrounded")
    add = parser.add_argument_group("columns that the file lacks").add_argument
    add("--load", choices=LOADS, type=str.lower)
    add("--geometry", choices=GEOMETRIES, type=lambda word: word.lower().replace("_", "-"))
    add("--area-mm2", type=float, metavar="AREA", help="the area that carried the load")
    add = parser.add_argument_group("decisions").add_argument
    for load in LOADS:
        add(f"--{load}-stress-mpa", type=float, metavar="MPA", help=f"the {load} design stress, for a margin")
    add("--safety-factor", type=float, default=Settings.safety_factor, metavar="F", help="default %(default)s")
    add(
        "--pad-area-mm2",
        type=float,
        metavar="AREA",
        help="one pad's area: fleet_mixes allows for pads that are larger than the coupons' bonds",
    )
    add(
        "--pads-per-mix",
        type=int,
        default=Settings.pads_per_mix,
        metavar="P",
        help="the pads that one mix bonds, for fleet_mixes; default %(default)s",
    )
    add("--target-mpa", type=float, metavar="MPA", help="estimate how many coupons this limit would need")
    add("--new-lot", type=Path, metavar="FILE", help="a new lot's coupons, to accept or reject against the first file")
    add("--alpha", type=float, default=0.01, help="the chance of rejecting a good lot; default %(default)s")
    add_file_options(parser)


def run(arguments: argparse.Namespace) -> None:
    with fields_as_flags():
        each = _settings(arguments)
    coupons, notes = load_coupons(arguments.file, arguments)
    analyses = [strength.analyse(coupons, settings) for settings in each]
    plans = _plans(coupons, each, analyses, arguments.target_mpa) if arguments.target_mpa else []
    lots = []
    if arguments.new_lot:
        lot, lot_notes = load_coupons(arguments.new_lot, arguments, new_lot=True)
        with fields_as_flags():
            lots = _judge_lot(coupons, lot, arguments.alpha)
        notes += [f"{arguments.new_lot}: {note}" for note in lot_notes]
    if arguments.pad_area_mm2 and not any(coupon.area_mm2 for coupon in coupons):
        notes.append("No coupon has an area, so --pad-area-mm2 changes nothing. Add a column, or use --area-mm2.")
    if not arguments.pads and not arguments.method:
        notes.append("These are basis values. Give --pads for the limit that a fleet can be trusted with.")
    report = LimitsReport(
        confidence=arguments.confidence,
        content=arguments.content,
        loads=_verdicts(analyses, each[0]),
        populations=_populations(analyses, each[0]),
        plans=plans,
        lots=lots,
        notes=notes,
    )
    if arguments.json:
        print_as_json(report)
    else:
        print_as_text(report)


def _settings(arguments: argparse.Namespace) -> list[Settings]:
    """The settings for each pad count, which differ in nothing else."""
    stresses = {load: getattr(arguments, f"{load}_stress_mpa") for load in LOADS}
    governing = arguments.method or strength.DEFAULT_GOVERNING
    asks_for_a_limit = arguments.method or arguments.target_mpa or any(stresses.values())
    fleet_methods = [name for name in governing if name in strength.FLEET_METHODS]
    if asks_for_a_limit and fleet_methods and not arguments.pads:
        raise Invalid(f"{fleet_methods[0]} needs the fleet's pad count. Give --pads, such as --pads 2214.")
    for name in ("area_mm2", "target_mpa", *(f"{load}_stress_mpa" for load in LOADS)):
        value = getattr(arguments, name)
        if value is not None:
            require_positive(name, value)
    usable_methods = strength.METHODS if arguments.pads else strength.BASIS_METHODS
    common = Settings(
        confidence=arguments.confidence,
        content=arguments.content,
        methods=arguments.method or usable_methods,
        governing=governing,
        safety_factor=arguments.safety_factor,
        design_stress_mpa=stresses,
        pad_area_mm2=arguments.pad_area_mm2,
        pads_per_mix=arguments.pads_per_mix,
    )
    if not arguments.pads:
        return [common]
    return [replace(common, pads=pads) for pads in dict.fromkeys(arguments.pads)]


def _verdicts(analyses: list[Analysis], settings: Settings) -> list[LoadVerdict]:
    """The verdicts on the loads that have coupons or a design stress; none if they would need a pad count."""
    if not settings.pads and set(settings.governing) & set(strength.FLEET_METHODS):
        return []
    tested = {population.load for population in analyses[0].populations}
    verdicts = []
    for analysis in analyses:
        verdicts += [verdict for verdict in analysis.loads if verdict.load in tested or verdict.design_stress_mpa]
    return verdicts


def _populations(analyses: list[Analysis], settings: Settings) -> list[Population]:
    """Each population once, with the limits for every pad count, by method. A basis value is the same for all."""
    populations = []
    for alike in zip(*(analysis.populations for analysis in analyses), strict=True):
        limits = dict.fromkeys(limit for population in alike for limit in _marked_limits(population))
        by_method = sorted(limits, key=lambda limit: settings.methods.index(limit.method))
        populations.append(replace(alike[0], limits=tuple(by_method)))
    return populations


def _marked_limits(population: Population) -> list[Limit]:
    """The population's limits, with a note on the one that is withheld."""
    governing = population.governing
    return [
        replace(limit, note=governing.reason) if population.withheld_mpa and limit.method == governing.method else limit
        for limit in population.limits
    ]


def _plans(
    coupons: list[Coupon], each: list[Settings], analyses: list[Analysis], target_mpa: float
) -> list[PlanForPads]:
    plans = []
    for place, members in enumerate(strength.by_population(coupons).values()):
        sample = Sample.of_coupons(members)
        for settings, analysis in zip(each, analyses, strict=True):
            population = analysis.populations[place]
            if population.withheld_mpa:
                plan = Plan(target_mpa, None, None, "No coupons are planned while the limit is withheld.")
            else:
                plan = strength.plan_coupons(sample, settings, target_mpa)
            plans.append(PlanForPads(population.load, population.geometry, settings.pads, plan))
    return plans


def _judge_lot(earlier: list[Coupon], lot: list[Coupon], alpha: float) -> list[JudgedLot]:
    """Judge each of the lot's populations against the earlier coupons of the same one."""
    standards = strength.by_population(earlier)
    judged = []
    for (load, geometry), members in strength.by_population(lot).items():
        standard = Sample.of_coupons(standards.get((load, geometry), []))
        judged.append(JudgedLot(load, geometry, strength.accept_lot(standard, Sample.of_coupons(members), alpha)))
    return judged
