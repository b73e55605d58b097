"""Each segment's own limit, from the mixes under its pads and the coupons of its fleet's newest snapshot.

It is worked out when it is read, so it delays no snapshot. There is no figure wherever the coupons cannot speak for
every pad, and above all where something is known against a mix that they do not show.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, TypedDict

from analytics.limits.criteria import pad_areas_mm2
from analytics.limits.current import freshness
from analytics.limits.documents import DoubtDocument
from analytics.limits.models import Snapshot
from analytics.limits.open_doubts import doubts_touching
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import Coupon, Sample, by_population, equivalent_bonds, segment_limits
from analytics.methods.strength.limits import Limit, lowest
from analytics.methods.strength.sample import LEAST_FAILURES
from analytics.methods.strength.wording import percent, stress
from analytics.verdicts.counting import method_coupons
from analytics.verdicts.models import MixStatus
from analytics.verdicts.standings import MixStanding, mix_standings
from process.fleets.models import Fleet
from process.recipes.processes import process_names
from process.rules.specimens import LOADS
from process.rules.wording import listed
from process.travelers.history import History

SNAPSHOTS_KEPT = 8
_NO_SNAPSHOT = "The fleet's limits are being computed. Ask again in a moment."


class SegmentLimitDocument(TypedDict):
    """One segment's own limit for one load. It informs, and does not replace the fleet's limit at release."""

    load: str
    limit_mpa: Annotated[float | None, "All of this segment's pads exceed it, with `confidence`."]
    reason: Annotated[str | None, "Why there is no limit."]
    geometry: Annotated[str | None, "Of the coupons that give the lowest."]
    confidence: float | None
    cautions: list[str]
    process: str
    snapshot: Annotated[int | None, "The number of the fleet's snapshot whose coupons it is from."]
    stale: Annotated[bool, "Something that it rests on has changed since. Ask again in a moment."]
    in_doubt: Annotated[bool, "An open doubt touches this segment."]
    simulated: Annotated[bool, "It is from simulated coupons."]


class SegmentStrength(NamedTuple):
    """A segment's limit for each load, the open doubts that touch it, and by code each mix that a record names."""

    process: str
    limits: list[SegmentLimitDocument]
    doubts: list[DoubtDocument]
    mixes: dict[str, MixStanding]


class _Population(NamedTuple):
    """The coupons of one load and geometry, whose `sample` keeps its fit. `weakest` is each mix's weakest failure."""

    load: str
    geometry: str
    sample: Sample
    weakest: dict[str | None, Coupon]
    is_withheld: bool
    fails_fit: bool

    @property
    def can_be_fitted(self) -> bool:
        return self.sample.failures.size >= LEAST_FAILURES


@dataclass(frozen=True)
class _SnapshotCoupons:
    """What a snapshot holds for segments' limits. `populations` are by process, and `simulated` are processes."""

    confidence: float
    populations: dict[str, list[_Population]]
    simulated: set[str]
    open_doubts: list[DoubtDocument]

    def of(self, process: str, load: str) -> list[_Population]:
        return [population for population in self.populations.get(process, ()) if population.load == load]

    def show(self, mix: MixStanding, check: Mapping[str, Any]) -> bool:
        """Whether these hold a result as weak as the one that failed a mix. It may since have been excluded."""
        for population in self.of(mix.process, check["load"]):
            if population.geometry == check["geometry"] and mix.code in population.weakest:
                return population.weakest[mix.code].strength_mpa <= check["weakest_mpa"]
        return False


class _Figure(NamedTuple):
    limit_mpa: float | None = None
    reason: str | None = None
    geometry: str | None = None
    cautions: tuple[str, ...] = ()


class _Bonding(NamedTuple):
    """A segment's mixes, with the area of each one's pads. With an `obstacle`, it has no limit for any load."""

    process: str
    mixes: list[MixStanding]
    areas_mm2: dict[str, list[float]]
    obstacle: str | None


def how_to_read(limit: SegmentLimitDocument) -> str:
    """What a segment's limit is and is not, for wherever it shows."""
    words = "It informs, and does not replace the fleet's limit at release."
    if limit["confidence"] is None:
        return words
    return (
        f"The stress that all of this segment's pads exceed, at {percent(limit['confidence'])} confidence, from the "
        f"mixes under them and the coupons of process {limit['process']} in snapshot {limit['snapshot']}. "
        f"It knows nothing of a fault in one pad. {words}"
    )


def segment_strengths(fleet: Fleet, histories: Sequence[History]) -> list[SegmentStrength]:
    """The strength of some segments of one fleet, in a number of queries that does not grow with them.

    Call it inside `reading()`.
    """
    number, stale = freshness(fleet)
    snapshot = Snapshot.objects.filter(fleet=fleet, number=number).values_list("pk", "sha256").first()
    coupons = _snapshot_coupons(*snapshot) if snapshot else None
    records = [record for history in histories for record in history.records]
    standings = mix_standings(fleet, {record.mix_id for record in records if record.mix_id})
    names, areas = process_names(), pad_areas_mm2(fleet)
    bondings = [_bonding(history, names[history.traveler.recipe_id], standings, areas) for history in histories]

    strengths = []
    by_load = [_figures(coupons, load, bondings) for load in LOADS]
    for history, bonding, *figures in zip(histories, bondings, *by_load, strict=True):
        lot_of_mix = {mix.code: mix.lot for mix in bonding.mixes}
        doubts = doubts_touching(coupons.open_doubts if coupons else (), [bonding.process], lot_of_mix)
        limits: list[SegmentLimitDocument] = [
            {
                "load": load,
                "limit_mpa": figure.limit_mpa,
                "reason": figure.reason,
                "geometry": figure.geometry,
                "confidence": coupons.confidence if coupons else None,
                "cautions": list(figure.cautions),
                "process": bonding.process,
                "snapshot": number or None,
                "stale": stale,
                "in_doubt": bool(doubts),
                "simulated": bool(coupons and figure.limit_mpa and bonding.process in coupons.simulated),
            }
            for load, figure in zip(LOADS, figures, strict=True)
        ]
        mixes = {record.mix: standings[record.mix] for record in history.records if record.mix}
        strengths.append(SegmentStrength(bonding.process, limits, doubts, mixes))
    return strengths


@lru_cache(maxsize=SNAPSHOTS_KEPT)
def _snapshot_coupons(snapshot_id: int, sha256: str) -> _SnapshotCoupons | None:
    """The coupons that a snapshot counted, or None if it pooled every process, as method version 1 did."""
    snapshot = Snapshot.objects.select_related("fleet").get(pk=snapshot_id, sha256=sha256)
    limits = snapshot.read()
    if limits["process"] is None:
        return None
    counted = SnapshotInputs.of(snapshot).counted(snapshot.fleet)
    populations = {}
    for process in limits["processes"]:
        coupons = by_population(method_coupons(counted.get(process["process"], [])))
        populations[process["process"]] = [
            _population(stored, coupons[stored["load"], stored["geometry"]]) for stored in process["populations"]
        ]
    simulated = {process["process"] for process in limits["processes"] if process["simulated_coupons"]}
    open_doubts = [doubt for doubt in limits["doubts"] if doubt["open"]]
    return _SnapshotCoupons(limits["confidence"] or 0, populations, simulated, open_doubts)


def _population(stored: Mapping[str, Any], coupons: Sequence[Coupon]) -> _Population:
    strongest_first = sorted(coupons, key=lambda coupon: -coupon.strength_mpa)
    return _Population(
        load=stored["load"],
        geometry=stored["geometry"],
        sample=Sample.of_coupons(coupons),
        weakest={coupon.mix: coupon for coupon in strongest_first if coupon.failed},
        is_withheld=bool(stored["withheld_mpa"]),
        fails_fit=any(each["name"] == "fit_weibull" and each["status"] == "failed" for each in stored["diagnostics"]),
    )


def _bonding(
    history: History, process: str, standings: Mapping[str, MixStanding], areas_mm2: Mapping[str, float]
) -> _Bonding:
    """A pad that two mixes hold, in two steps or two tries, counts in both."""
    pads_by_mix: dict[str | None, set[str]] = defaultdict(set)
    unbonded: set[str] = set()
    bond_steps = [step for step in history.recipe.steps if step.gates.mix]
    for step in bond_steps:
        tries = history.progress.tries[step.key]
        unbonded.update(pad for pad in history.pads if not tries.get(pad))
        for pad, records in tries.items():
            for record in records:
                pads_by_mix[record.mix].add(pad)
    without_mix = pads_by_mix.pop(None, set()) if bond_steps else set(history.pads)
    mixes = [standings[code] for code in pads_by_mix if code]
    areas = {mix.code: [areas_mm2[pad] for pad in sorted(pads_by_mix[mix.code])] for mix in mixes}

    obstacle: str | None
    if history.is_scrapped:
        obstacle = "The segment is scrapped."
    elif unbonded:
        obstacle = f"Not bonded yet: {listed(sorted(unbonded))}." if mixes else "No pad is bonded from a mix yet."
    elif without_mix:
        obstacle = f"No mix is on record for {listed(sorted(without_mix))}, so no coupon speaks for that bond."
    else:
        obstacle = next(filter(None, (_against_mix(mix, process) for mix in mixes)), None)
    return _Bonding(process, mixes, areas, obstacle)


def _against_mix(mix: MixStanding, process: str) -> str | None:
    if mix.verdict == MixStatus.REJECTED:
        return f"Mix {mix.code} is rejected, so no figure is given for its pads."
    if mix.process != process:
        return f"Mix {mix.code} is of process {mix.process}, so the coupons of {process} do not speak for it."
    if mix.failed_elsewhere:
        return f"Mix {mix.code} failed in another fleet, which this fleet's coupons do not show."
    return None


def _figures(coupons: _SnapshotCoupons | None, load: str, bondings: Sequence[_Bonding]) -> list[_Figure]:
    """Each segment's figure for one load. Those of one process are solved together, which is much the faster."""
    if coupons is None:
        return [_Figure(reason=bonding.obstacle or _NO_SNAPSHOT) for bonding in bondings]
    figures = [_Figure(reason=bonding.obstacle or _missing(coupons, load, bonding)) for bonding in bondings]
    waiting = defaultdict(list)
    for place, bonding in enumerate(bondings):
        if figures[place].reason is None:
            waiting[bonding.process].append(place)
    for process, places in waiting.items():
        populations = coupons.of(process, load)
        fitted = [population for population in populations if population.can_be_fitted]
        solved = [_solve(each.sample, [bondings[place] for place in places], coupons.confidence) for each in fitted]
        for place, *limits in zip(places, *solved, strict=True):
            limit = lowest(limits)
            figures[place] = _qualified(limit, fitted[limits.index(limit)], populations, bondings[place])
    return figures


def _solve(sample: Sample, bondings: Sequence[_Bonding], confidence: float) -> list[Limit]:
    segments: list[dict[str | None, float]] = [
        {mix: equivalent_bonds(sample, areas) for mix, areas in bonding.areas_mm2.items()} for bonding in bondings
    ]
    return segment_limits(sample, segments, confidence)


def _missing(coupons: _SnapshotCoupons, load: str, bonding: _Bonding) -> str | None:
    """Why the snapshot's coupons give these mixes no limit for this load, if they do not."""
    fitted = [population for population in coupons.of(bonding.process, load) if population.can_be_fitted]
    if not fitted:
        return f"It takes {LEAST_FAILURES} {load} failures of one geometry, and process {bonding.process} has fewer."
    if any(population.is_withheld for population in fitted):
        return f"The fleet's {load} limit is withheld, because a coupon refutes it."
    for mix in bonding.mixes:
        if mix.verdict not in (MixStatus.FAILED, MixStatus.USED_AS_IS):
            continue
        if not all(coupons.show(mix, check) for check in mix.failed_checks):
            return f"Mix {mix.code} failed on a result that is not among the coupons that count."
        if not any(mix.code in population.weakest for population in fitted):
            return f"Mix {mix.code} failed, and has no {load} failure of its own that a limit could come from."
    return None


def _qualified(limit: Limit, source: _Population, populations: Sequence[_Population], bonding: _Bonding) -> _Figure:
    """A limit from `source` with its cautions. A weaker witness, of a mix that has not passed, takes it away."""
    if limit.limit_mpa is None:
        return _Figure(reason=limit.reason)
    cautions = [limit.note] if limit.note else []
    if source.fails_fit:
        cautions.append("The coupons fail the test for a Weibull distribution, so the confidence is not assured.")
    for mix in bonding.mixes:
        for population in populations:
            witness = population.weakest.get(mix.code)
            if witness and witness.strength_mpa < limit.limit_mpa:
                broke = f"{witness.serial}, of mix {mix.code}, broke at {stress(witness.strength_mpa)}"
                if mix.verdict != MixStatus.PASSED:
                    return _Figure(reason=f"{broke}, which is below the figure that the fit gives.")
                cautions.append(f"{broke}, which is below this figure.")
        if mix.verdict != MixStatus.PASSED:
            cautions.append(f"Mix {mix.code} has not passed: its verdict is “{mix.verdict.replace('_', ' ')}”.")
        if mix.code not in source.weakest:
            kind = f"{source.load} {source.geometry} coupon"
            cautions.append(f"No {kind} of mix {mix.code} has broken, so the figure rests on the other mixes.")
    return _Figure(limit.limit_mpa, None, source.geometry, tuple(cautions))
