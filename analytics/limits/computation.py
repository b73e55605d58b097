"""Computing a fleet's verdicts and limits from its inputs. Nothing here writes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from analytics.limits.criteria import criteria_of, method_settings, settings_document
from analytics.limits.documents import DoubtDocument, FleetLimitsDocument, ProcessLimitsDocument
from analytics.limits.doubts import DoubtSearch, Loosening
from analytics.limits.glass import glass_verdict
from analytics.limits.loosening import Baseline, loosened_margins
from analytics.limits.models import Criteria, FleetVerdict
from analytics.limits.open_doubts import is_in_doubt
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import METHOD_VERSION, analyse, plain
from analytics.verdicts.counting import TestedCoupon, count_simulated, counted_by_process, method_coupons
from analytics.verdicts.evidence import FleetEvidence
from analytics.verdicts.lots import judge_fleet_lots
from analytics.verdicts.mixes import judge_fleet_mixes
from analytics.verdicts.stored import FleetVerdicts
from process.fleets.models import Fleet
from process.ledger.jobs import head_number
from process.ledger.transactions import reading

CountedCoupons = dict[str, list[TestedCoupon]]


@dataclass(frozen=True)
class ComputedSnapshot:
    """A snapshot that is computed, and not yet stored or numbered. Its new `verdicts` are not stored either."""

    fleet: Fleet
    as_of_event: int
    inputs: SnapshotInputs
    verdicts: FleetVerdicts
    limits: FleetLimitsDocument


def compute_snapshot(fleet_id: int) -> ComputedSnapshot:
    """Judge a fleet's mixes and lots, and compute its limits. This is the slow part, so it holds no lock."""
    with reading():
        as_of_event = head_number()
        fleet = Fleet.objects.select_related("pad_pattern").get(pk=fleet_id)
        inputs = SnapshotInputs.now(fleet)
        evidence = FleetEvidence.read(fleet, inputs.tested(fleet), inputs.last_verdicts)
    mixes = judge_fleet_mixes(evidence)
    verdicts = FleetVerdicts(mixes, judge_fleet_lots(evidence, mixes))
    limits = compute_limits(fleet, inputs, evidence.tested, verdicts)
    return ComputedSnapshot(fleet, as_of_event, inputs, verdicts, limits)


def compute_limits(
    fleet: Fleet, inputs: SnapshotInputs, tested: Sequence[TestedCoupon], verdicts: FleetVerdicts
) -> FleetLimitsDocument:
    """The limits and margins of each process and of the glass, and the doubts. The same inputs give the same answer."""
    criteria = criteria_of(fleet, inputs.settings_version)
    settings = method_settings(criteria, inputs.pads)
    counted = counted_by_process(tested, verdicts)
    search = DoubtSearch(fleet, inputs)
    analyses = {}
    for process in dict.fromkeys([*inputs.processes, *sorted(counted)]):
        coupons = counted.get(process, [])
        analyses[process] = analyse(method_coupons(coupons), settings, explained=search.explained(coupons))

    newest_process = inputs.processes[0]
    glass = glass_verdict(criteria, inputs.pads, plain(analyses[newest_process].loads))
    doubts: list[DoubtDocument] = []
    for process in inputs.processes:
        doubts += search.about_process(process, analyses[process], counted.get(process, []))
    doubts += search.about_verdicts(verdicts)
    doubts += search.about_settings(_find_loosening(criteria, inputs, counted))
    doubts.sort(key=lambda doubt: not doubt["open"])

    processes: list[ProcessLimitsDocument] = []
    for process, analysis in analyses.items():
        enough = analysis.enough and (glass is None or glass["enough"] is True)
        processes.append(
            {
                "process": process,
                "in_use": process in inputs.processes,
                "verdict": _verdict(enough, is_in_doubt(doubts, process)),
                "enough": enough,
                "loads": plain(analysis.loads),
                "populations": plain(analysis.populations),
                "simulated_coupons": count_simulated(counted.get(process, [])),
            }
        )
    all_enough = all(each["enough"] for each in processes if each["in_use"])
    return {
        "fleet": fleet.code,
        "verdict": _verdict(all_enough, in_doubt=any(doubt["open"] for doubt in doubts)),
        "doubts": doubts,
        "process": newest_process,
        "method_version": METHOD_VERSION,
        "pads": settings.pads,
        "confidence": settings.confidence,
        "content": settings.content,
        "enough": processes[0]["enough"],
        "loads": processes[0]["loads"],
        "populations": processes[0]["populations"],
        "processes": processes,
        "glass": glass,
        "settings": settings_document(criteria),
        "simulated_coupons": sum(each["simulated_coupons"] for each in processes),
    }


def _verdict(enough: bool, in_doubt: bool) -> FleetVerdict:
    if not enough:
        return FleetVerdict.NOT_ENOUGH
    return FleetVerdict.IN_DOUBT if in_doubt else FleetVerdict.ENOUGH


def _find_loosening(criteria: Criteria, inputs: SnapshotInputs, counted: CountedCoupons) -> Loosening | None:
    """How today's settings and pad count are looser than the baseline, on today's coupons, if they are."""
    if inputs.baseline is None:
        return None
    earlier = criteria_of(criteria.fleet, inputs.baseline.settings_version)
    before = _margins(earlier, inputs.baseline.pads, inputs.processes, counted)
    now = _margins(criteria, inputs.pads, inputs.processes, counted)
    loosened = loosened_margins(before, now)
    if not loosened:
        return None
    hides_a_shortfall = any(_is_short(before[name]) and not _is_short(now.get(name, 0)) for name in loosened)
    current = Baseline(criteria.version, inputs.pads)
    # With no margin at all, the margin rule fails by itself.
    return Loosening(earlier, criteria, inputs.baseline, current, hides_a_shortfall and bool(now))


def _is_short(margin: float | None) -> bool:
    return margin is None or margin < 0


def _margins(
    criteria: Criteria, pads: int, processes: Collection[str], counted: CountedCoupons
) -> dict[str, float | None]:
    """Each margin that these settings ask for. No limit is withheld, since a lower one can escape being refuted."""
    settings = replace(method_settings(criteria, pads), methods=())
    margins: dict[str, float | None] = {}
    for process in processes:
        coupons = method_coupons(counted.get(process, []))
        analysis = analyse(coupons, settings, explained={coupon.serial for coupon in coupons})
        for load in analysis.loads:
            if load.required_mpa:
                margins[f"{load.load} {process}"] = load.margin
            if load.required_mpa and load.margin is None:
                # With no limit yet, this rises and falls as the margin would.
                margins[f"{load.load} {process}, for each MPa of limit"] = 1 / load.required_mpa
    glass = glass_verdict(criteria, pads, plain(analysis.loads))
    if glass and glass["enough"] is not None:
        margins["glass"] = glass["margin"]
    return margins
