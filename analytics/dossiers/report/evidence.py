"""The evidence for the claim: each process with its methods, checks and coupons, and what is left out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from reportlab.platypus import Flowable

from analytics.dossiers.pdf.typesetting import paragraph, part_heading, section_heading, table, table_or_none
from analytics.dossiers.report.content import RecipeVersion, ReportContent, ReportedProcess
from analytics.dossiers.report.drawing import KEY, CouponsFlowable, Level, MixCoupons
from analytics.methods.strength import METHOD_NAMES, Coupon, by_population
from analytics.methods.strength.wording import counted, digits, stress
from analytics.verdicts.models import MixStatus
from process.rules.wording import moment, number

COUPONS_IN_A_ROW = 3
_USUAL_MODES = (None, "cohesive", "unknown")
_CHECKED = {"passed": "passed", "failed": "FAILED", "not_applicable": "not made"}

# The methods' `Population`, as JSON.
StoredPopulation = Mapping[str, Any]


def processes_section(content: ReportContent) -> list[Flowable]:
    """For each process, what it is, and then for each population the drawing, the methods and their checks."""
    story = []
    for process in content.processes:
        story += section_heading(process.title)
        if not process.limits["in_use"]:
            story.append(paragraph("No segment follows this process, so it has no part in the verdict."))
        header = ["Recipe version", "Name", "Adhesive", "Base : accelerator", "Published", "Segments"]
        story.append(table(header, [_version_row(each) for each in process.versions], [3, 4.5, 4, 3, 3, 1.8]))
        coupons = by_population(content.coupons.counted.get(process.key, []))
        for population in process.limits["populations"]:
            story += _population(content, process, population, coupons[population["load"], population["geometry"]])
        if not coupons:
            story.append(paragraph("No coupon of this process counts."))
    return story


def _version_row(version: RecipeVersion) -> list[str]:
    recipe = version.recipe
    adhesive = recipe.definition.adhesive
    ratio = f"{number(adhesive.base_parts)} : {number(adhesive.accelerator_parts)}"
    published = moment(recipe.published_at)
    return [str(recipe), recipe.definition.name, adhesive.name, ratio, published, f"{version.segments:,}"]


def _population(
    content: ReportContent, process: ReportedProcess, population: StoredPopulation, coupons: Sequence[Coupon]
) -> list[Flowable]:
    title = f"{population['load'].capitalize()}, {population['geometry']} coupons"
    return [
        *part_heading(title, room=270),
        paragraph(_summary(population)),
        CouponsFlowable(_by_mix(content, coupons), _levels(process, population)),
        paragraph(KEY, "small"),
        *_methods(population),
        _checks(population),
        *(paragraph(caution["text"], "small") for caution in population["cautions"]),
    ]


def _summary(population: StoredPopulation) -> str:
    words = (
        f"{counted(population['n'], 'coupon')} of {counted(population['mixes'], 'mix')}: "
        f"{counted(population['failures'], 'failure')}, {counted(population['run_outs'], 'run-out')} and "
        f"{counted(population['fixture_failures'], 'fixture failure')}."
    )
    if population["sd_mpa"] is not None:
        mean, deviation = stress(population["mean_mpa"]), stress(population["sd_mpa"])
        words += f" The failures' mean is {mean}, and their standard deviation {deviation}."
    return words


def _levels(process: ReportedProcess, population: StoredPopulation) -> list[Level]:
    required = next(load["required_mpa"] for load in process.limits["loads"] if load["load"] == population["load"])
    levels = [
        ("Limit", population["governing"]["limit_mpa"], False),
        ("Withheld", population["withheld_mpa"], True),
        ("Required", required, True),
    ]
    return [Level(name, stress_mpa, dashed) for name, stress_mpa, dashed in levels if stress_mpa]


def _methods(population: StoredPopulation) -> list[Flowable]:
    """The methods that could govern, and then the others."""
    governing = population["governing"]
    chosen: list[list[str]] = []
    others = []
    for limit in population["limits"]:
        method = limit["method"]
        value = "none" if limit["limit_mpa"] is None else digits(limit["limit_mpa"])
        remark = limit["reason"] or limit["note"] or ""
        if method == governing["method"]:
            role = "governs, WITHHELD" if population["withheld_mpa"] else "governs"
            chosen.insert(0, [METHOD_NAMES[method], value, role, governing["reason"] or remark])
        elif method in population["governing_methods"]:
            chosen.append([METHOD_NAMES[method], value, "could govern", remark])
        else:
            others.append([METHOD_NAMES[method], value, "for comparison", remark])
    return [table(["Method", "Limit, MPa", "Role", "Remark"], chosen + others, [4.6, 1.8, 2.8, 9])]


def _checks(population: StoredPopulation) -> Flowable:
    checks = population["diagnostics"]
    rows = [[check["title"], _CHECKED[check["status"]], _finding(check)] for check in checks]
    failed = [(1, row) for row, check in enumerate(checks) if check["status"] == "failed"]
    return table(["Check", "Result", "Figures"], rows, [6.4, 2.8, 9], marked=failed)


def _finding(check: Mapping[str, Any]) -> str:
    figures = {"Statistic": check["statistic"], "critical value": check["critical"], "p": check["p_value"]}
    words = ", ".join(f"{name} {number(value, 3)}" for name, value in figures.items() if value is not None)
    if check["outliers"]:
        words += f". Flagged: {', '.join(check['outliers'])}"
    return check["reason"] or words


def _by_mix(content: ReportContent, coupons: Sequence[Coupon]) -> list[MixCoupons]:
    """Those with no mix first, and then each mix in the order of mixing."""
    of_mix: dict[str | None, list[Coupon]] = defaultdict(list)
    for coupon in coupons:
        of_mix[coupon.mix].append(coupon)
    groups = [MixCoupons("No mix", "", "", of_mix[None])]
    groups += [MixCoupons(code, mix.lot, mix.verdict, of_mix[code]) for code, mix in content.coupons.mixes.items()]
    return [group for group in groups if group.coupons]


def verdicts_section(content: ReportContent) -> list[Flowable]:
    """Each lot's verdict, and the reasons of each mix that has not passed."""
    lots = [[lot.code, lot.verdict, " ".join(lot.reasons)] for lot in content.coupons.lots]
    mixes = [
        [mix.code, mix.lot, mix.verdict.replace("_", " "), f"{mix.segments:,}", " ".join(mix.reasons)]
        for mix in content.coupons.mixes.values()
        if mix.verdict != MixStatus.PASSED
    ]
    return [
        *section_heading("Mixes that have not passed"),
        table_or_none(["Mix", "Lot", "Verdict", "Segments", "Why"], mixes, [2.6, 2.4, 1.8, 1.7, 10]),
        *section_heading("Verdicts on adhesive lots"),
        table_or_none(["Lot", "Verdict", "What its test found"], lots, [2.6, 1.8, 14.1]),
    ]


def uncounted_section(content: ReportContent) -> list[Flowable]:
    """The coupons that are in no limit: for a reason, or because they are newer than the snapshot."""
    header, shares = ["Coupon", "Mix", "Load", "Strength, MPa"], [3, 2.6, 3, 3.4]
    rows = [[*_coupon_row(each.coupon), each.why] for each in content.coupons.uncounted]
    story = [*section_heading("Coupons that do not count"), table_or_none([*header, "Why"], rows, [*shares, 6.5])]
    if later := content.coupons.later:
        story += section_heading("Results since the snapshot, which are in none of its figures")
        story.append(table(header, [_coupon_row(coupon) for coupon in later], shares))
    return story


def _coupon_row(coupon: Coupon) -> list[str]:
    return [coupon.serial, coupon.mix or "", f"{coupon.load}, {coupon.geometry}", _result(coupon)]


def _result(coupon: Coupon) -> str:
    strength = number(coupon.strength_mpa, 5)
    if coupon.failure_mode in _USUAL_MODES:
        return strength
    return f"{strength} ({(coupon.failure_mode or '').replace('_', ' ')})"


def counted_section(content: ReportContent) -> list[Flowable]:
    """Every coupon that counts, by population and mix."""
    parts = []
    header = ["Mix", "Lot", "Verdict", *["Coupon: MPa"] * COUPONS_IN_A_ROW]
    for process in content.processes:
        for (load, geometry), coupons in by_population(content.coupons.counted.get(process.key, [])).items():
            rows = [row for mix in _by_mix(content, coupons) for row in _mix_rows(mix)]
            parts += part_heading(f"{process.title}: {load}, {geometry}")
            parts.append(table(header, rows, [2.6, 2.4, 1.8, *[4.2] * COUPONS_IN_A_ROW]))
    return section_heading("Coupons that count, by mix") + (parts or [paragraph("None.")])


def _mix_rows(mix: MixCoupons) -> list[list[str]]:
    rows = []
    for first in range(0, len(mix.coupons), COUPONS_IN_A_ROW):
        some = mix.coupons[first : first + COUPONS_IN_A_ROW]
        cells = [f"{coupon.serial}: {_result(coupon)}" for coupon in some]
        cells += [""] * (COUPONS_IN_A_ROW - len(cells))
        rows.append([mix.mix, mix.lot, mix.verdict.replace("_", " "), *cells])
    return rows
