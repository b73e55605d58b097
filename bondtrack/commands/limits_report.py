"""What `bondtrack limits` finds, and how it is printed: as JSON, or as sentences and tables."""

from dataclasses import dataclass

from analytics.methods.strength import METHOD_VERSION, plain
from analytics.methods.strength.acceptance import LotAcceptance
from analytics.methods.strength.diagnostics import Diagnostic
from analytics.methods.strength.limits import Limit
from analytics.methods.strength.loads import LoadVerdict
from analytics.methods.strength.planner import Plan
from analytics.methods.strength.populations import Population
from analytics.methods.strength.wording import METHOD_NAMES, counted, digits, first_serials, percent, stress
from bondtrack.commands.output import print_json, print_table

# These cautions depend on the pad count, and so belong to no population.
_ABOUT_THE_LIMIT = ("below_limit", "above_tested")


@dataclass(frozen=True)
class PlanForPads:
    """The coupons that one population would need, for one pad count."""

    load: str
    geometry: str
    pads: int | None
    plan: Plan


@dataclass(frozen=True)
class JudgedLot:
    """The verdict on a new lot's coupons of one population."""

    load: str
    geometry: str
    acceptance: LotAcceptance


@dataclass(frozen=True, kw_only=True)
class LimitsReport:
    """The analyses of one file. `loads`, `plans` and each population's limits have entries for every pad count.

    `plans` is empty without a target, and `lots` without a new lot.
    """

    confidence: float
    content: float
    loads: list[LoadVerdict]
    populations: list[Population]
    plans: list[PlanForPads]
    lots: list[JudgedLot]
    notes: list[str]


def print_as_json(report: LimitsReport) -> None:
    populations = plain(report.populations)
    for population in populations:
        # These are of the first pad count alone. The loads say as much for each.
        for member in ("governing", "plan", "refuted_by", "withheld_mpa", "failed_fit"):
            del population[member]
    members = {
        "method_version": METHOD_VERSION,
        "confidence": report.confidence,
        "content": report.content,
        "loads": plain(report.loads),
        "populations": populations,
    }
    if report.plans:
        members["plans"] = [
            {"load": each.load, "geometry": each.geometry, "pads": each.pads, **plain(each.plan)}
            for each in report.plans
        ]
    if report.lots:
        members["acceptance"] = [
            {"load": lot.load, "geometry": lot.geometry, **plain(lot.acceptance)} for lot in report.lots
        ]
    print_json({**members, "notes": report.notes})


def print_as_text(report: LimitsReport) -> None:
    """Print the answers first, then each population's tables, then the cautions and notes."""
    for verdict in report.loads:
        print(verdict.sentence)
    for each in report.plans:
        pads = f", {counted(each.pads, 'pad')}" if each.pads else ""
        print(f"{_title(each.load, each.geometry)}{pads}: {each.plan.sentence}")
    for lot in report.lots:
        print(f"{_title(lot.load, lot.geometry)}: {lot.acceptance.sentence}")
    print(f"Confidence {percent(report.confidence)}; basis values at {percent(report.content)} content.")
    for population in report.populations:
        _print_population(population)
    cautions = []
    for verdict in report.loads:
        cautions += [f"Caution: {caution.text}" for caution in verdict.cautions if caution.code in _ABOUT_THE_LIMIT]
    notes = [f"Note: {note}" for note in report.notes]
    _print_paragraph([*dict.fromkeys(cautions), *notes])


def _print_population(population: Population) -> None:
    facts = [counted(population.n, "coupon")]
    if population.failures != population.n:
        facts.append(counted(population.failures, "failure"))
    if population.mean_mpa is not None:
        facts.append(f"mean {stress(population.mean_mpa)}")
    if population.sd_mpa is not None:
        facts.append(f"sd {stress(population.sd_mpa)}")
    print(f"\n{_title(population.load, population.geometry)}: {', '.join(facts)}\n")
    print_table(["method", "name", "pads", "limit, MPa", ""], map(_limit_row, population.limits))
    print()
    print_table(["check", "result", "statistic", ""], map(_check_row, population.diagnostics))
    _print_paragraph([f"Caution: {caution.text}" for caution in population.cautions])


def _limit_row(limit: Limit) -> list[str | None]:
    pads = f"{limit.pads:,}" if limit.pads else None
    value = digits(limit.limit_mpa) if limit.limit_mpa else "none"
    return [limit.method, METHOD_NAMES[limit.method], pads, value, limit.reason or limit.note or ""]


def _check_row(check: Diagnostic) -> list[str | None]:
    statistic = None if check.statistic is None else f"{check.statistic:.3f}"
    return [check.title, check.status.replace("_", " "), statistic, _detail(check)]


def _detail(check: Diagnostic) -> str:
    if check.reason:
        return check.reason
    if check.critical is None:
        return f"p = {check.p_value:.3g}"
    if check.outliers:
        return f"critical {check.critical:.3f}; flagged {first_serials(check.outliers)}"
    return f"critical {check.critical:.3f}"


def _title(load: str, geometry: str) -> str:
    return f"{load.capitalize()}, {geometry}"


def _print_paragraph(lines: list[str]) -> None:
    if lines:
        print("", *lines, sep="\n")
