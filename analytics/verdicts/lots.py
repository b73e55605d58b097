"""Each adhesive lot's verdict: Vangel's test against the sound lots before it. Nothing here writes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict

from analytics.methods.strength import Coupon, Sample, accept_lot
from analytics.verdicts.counting import purpose_counts
from analytics.verdicts.evidence import FleetEvidence, JudgedLot
from analytics.verdicts.models import LotStatus, LotVerdict, MixStatus, MixVerdict

ALPHA = 0.01
_WORTH_A_NEW_ROW = ("process", "load", "geometry", "accepted", "n", "mean_mpa", "minimum_mpa", "standard_lots")


class PopulationKey(NamedTuple):
    process: str
    load: str
    geometry: str


class PopulationLotVerdictDocument(TypedDict):
    process: str
    load: str
    geometry: str
    accepted: bool | None
    sentence: str
    alpha: float
    n: int
    earlier_n: int
    mean_mpa: float | None
    minimum_mpa: float | None
    least_mean_mpa: float | None
    least_minimum_mpa: float | None
    standard_lots: Annotated[list[str], "The earlier lots whose passed mixes it was held against."]


CouponsByPopulation = dict[PopulationKey, list[Coupon]]
# For each population, the coupons of each lot that is in the standard, by the lot's code.
Standard = dict[PopulationKey, dict[str, list[Coupon]]]


class LotTest(NamedTuple):
    """One lot's coupons, the standard as it stood before that lot, and the checks of the one against the other."""

    lot: JudgedLot
    coupons: CouponsByPopulation
    standard: Standard
    checks: list[PopulationLotVerdictDocument]


def check_lot(
    key: PopulationKey, coupons: Sequence[Coupon], earlier: Sequence[Coupon], lots: Collection[str], alpha: float
) -> PopulationLotVerdictDocument:
    """Vangel's test in one population. `lots` are those that the `earlier` coupons are of."""
    found = accept_lot(Sample.of_coupons(earlier), Sample.of_coupons(coupons), alpha)
    return {
        "process": key.process,
        "load": key.load,
        "geometry": key.geometry,
        "accepted": found.accepted,
        "sentence": found.sentence,
        "alpha": found.alpha,
        "n": found.n,
        "earlier_n": found.earlier_n,
        "mean_mpa": found.mean_mpa,
        "minimum_mpa": found.minimum_mpa,
        "least_mean_mpa": found.least_mean_mpa,
        "least_minimum_mpa": found.least_minimum_mpa,
        "standard_lots": list(lots),
    }


def lot_tests(evidence: FleetEvidence, mixes: Mapping[int, MixVerdict]) -> Iterator[LotTest]:
    """Test each lot in turn, given the verdicts on the mixes. A test's `standard` changes once the next is drawn.

    A lot is judged on all its coupons but trial and aged ones, whether or not they count.
    """
    own: dict[int, CouponsByPopulation] = defaultdict(lambda: defaultdict(list))
    sound: dict[int, CouponsByPopulation] = defaultdict(lambda: defaultdict(list))
    for each in evidence.tested:
        mix = mixes.get(each.mix_id or 0)
        if mix is None or not purpose_counts(each.purpose, lot_was_accepted=True):
            continue
        key = PopulationKey(mix.process, each.coupon.load, each.coupon.geometry)
        own[mix.lot_id][key].append(each.coupon)
        counts = purpose_counts(each.purpose, lot_was_accepted=evidence.lot_was_accepted(mix.lot_id))
        if counts and mix.verdict == MixStatus.PASSED:
            sound[mix.lot_id][key].append(each.coupon)

    standard: Standard = defaultdict(dict)
    for lot in evidence.lots:
        checks = []
        for key in sorted(own[lot.id], key=_place):
            earlier = [coupon for of_lot in standard[key].values() for coupon in of_lot]
            checks.append(check_lot(key, own[lot.id][key], earlier, standard[key], ALPHA))
        yield LotTest(lot, own[lot.id], standard, checks)
        if not (_failed(checks) or lot.quarantined or lot.id in evidence.rejections.lots):
            for key, coupons in sound[lot.id].items():
                standard[key][lot.code] = coupons


def try_lot(
    evidence: FleetEvidence, mixes: Mapping[int, MixVerdict], lot_id: int, alpha: float, without: str | None
) -> list[PopulationLotVerdictDocument]:
    """One lot's checks at any α, and `without` one lot of its standard. They decide nothing.

    A population with no earlier lot is held against the coupons that name no mix, if it has any.
    """
    test = next((test for test in lot_tests(evidence, mixes) if test.lot.id == lot_id), None)
    if test is None:
        return []
    unmixed: CouponsByPopulation = defaultdict(list)
    for each in evidence.tested:
        if each.process and purpose_counts(each.purpose, lot_was_accepted=False):
            unmixed[PopulationKey(each.process, each.coupon.load, each.coupon.geometry)].append(each.coupon)

    checks = []
    for key in sorted(test.coupons, key=_place):
        lots = {code: coupons for code, coupons in test.standard[key].items() if code != without}
        earlier = [coupon for coupons in lots.values() for coupon in coupons]
        check = check_lot(key, test.coupons[key], earlier or unmixed[key], lots, alpha)
        if check["earlier_n"] and not lots:
            check["sentence"] += " No earlier lot sets a standard: this is against the coupons with no mix, as a guide."
        checks.append(check)
    return checks


def _place(key: PopulationKey) -> tuple[str, bool, str]:
    return key.process, key.load != "tensile", key.geometry


def _failed(checks: Sequence[Any]) -> dict[PopulationKey, Any]:
    """The checks that failed, by population."""
    return {
        PopulationKey(check["process"], check["load"], check["geometry"]): check
        for check in checks
        if check["accepted"] is False
    }


def judge_fleet_lots(evidence: FleetEvidence, mixes: Mapping[int, MixVerdict]) -> dict[int, LotVerdict]:
    """The verdict on each lot, by its id: the stored row where that still holds, and otherwise an unsaved one."""
    verdicts = {}
    for test in lot_tests(evidence, mixes):
        before = evidence.before.lots.get(test.lot.id)
        status = _status(evidence, test, before)
        if before and before.verdict == status and not _has_moved(before, test):
            verdicts[test.lot.id] = before
        elif before or status != LotStatus.PENDING:
            verdicts[test.lot.id] = LotVerdict(
                fleet=evidence.fleet,
                lot_id=test.lot.id,
                verdict=status.value,
                was_accepted=evidence.lot_was_accepted(test.lot.id),
                checks=test.checks,
                reasons=lot_reasons(test.checks),
            )
    return verdicts


def _status(evidence: FleetEvidence, test: LotTest, before: LotVerdict | None) -> LotStatus:
    if test.lot.id in evidence.rejections.lots:
        return LotStatus.REJECTED
    if failed := _failed(test.checks):
        is_accepted = before and before.verdict == LotStatus.ACCEPTED and not _is_worse(failed, _failed(before.checks))
        return LotStatus.ACCEPTED if is_accepted else LotStatus.FAILED
    if evidence.lot_was_accepted(test.lot.id):
        return LotStatus.ACCEPTED
    return LotStatus.PASSED if any(check["accepted"] for check in test.checks) else LotStatus.PENDING


def _is_worse(failed: Mapping[PopulationKey, Any], seen: Mapping[PopulationKey, Any]) -> bool:
    """Whether a lot fails in a population in which quality did not see it fail, or has a weaker coupon there."""
    return any(key not in seen or check["minimum_mpa"] < seen[key]["minimum_mpa"] for key, check in failed.items())


def _has_moved(before: LotVerdict, test: LotTest) -> bool:
    """Whether a lot's coupons or the lots of its standard have changed. A decided lot keeps what quality saw."""

    def figures(checks: Sequence[Any]) -> list[tuple[object, ...]]:
        return [tuple(check[name] for name in _WORTH_A_NEW_ROW) for check in checks]

    is_decided = before.verdict in (LotStatus.ACCEPTED, LotStatus.REJECTED)
    return not is_decided and figures(before.checks) != figures(test.checks)


def lot_reasons(checks: Sequence[Any]) -> list[str]:
    """A verdict's reasons in words, with the checks that failed before those that did not."""
    ordered = sorted(checks, key=lambda check: check["accepted"] is not False)
    return [f"{check['load'].capitalize()}, {check['geometry']}: {check['sentence']}" for check in ordered]
