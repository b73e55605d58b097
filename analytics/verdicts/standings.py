"""Where mixes stand in one fleet now, with what was found or decided since its verdicts were stored."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from analytics.verdicts.mixes import CAUSE_SENTENCES, NO_WITNESS, MixCause
from analytics.verdicts.models import MixStatus, MixVerdict
from analytics.verdicts.stored import Rejections, failures_elsewhere, newest
from process.fleets.models import Fleet
from process.supplies.models import Mix
from process.travelers.mix_processes import mix_processes


class MixStanding(NamedTuple):
    """Where a mix stands in one fleet now. `failed_checks` are those of its witnesses here that failed it."""

    code: str
    lot: str
    process: str
    verdict: str
    reasons: list[str]
    failed_checks: list[Mapping[str, Any]]
    failed_elsewhere: bool


def mix_standings(fleet: Fleet, ids: Collection[int]) -> dict[str, MixStanding]:
    """By code. A rejection, or a failure in another fleet, holds at once: before the job has stored it in this one."""
    if not ids:
        return {}
    mixes = Mix.objects.filter(pk__in=ids)
    processes = mix_processes(mixes)
    stored = {row.mix_id: row for row in newest(MixVerdict.objects.filter(fleet=fleet, mix__in=ids), "mix")}
    unjudged = MixVerdict(verdict=MixStatus.PENDING.value, reasons=[NO_WITNESS])
    rejections, elsewhere = Rejections.now(), failures_elsewhere(fleet)
    standings = {}
    for pk, code, lot_id, lot in mixes.values_list("pk", "code", "lot", "lot__code"):
        row = stored.get(pk, unjudged)
        verdict, reasons = row.verdict, row.reasons
        if rejections.of(pk, lot_id) and verdict != MixStatus.REJECTED:
            cause = MixCause.REJECTED if pk in rejections.mixes else MixCause.LOT_REJECTED
            verdict, reasons = MixStatus.REJECTED.value, [CAUSE_SENTENCES[cause]]
        elif pk in elsewhere and verdict in (MixStatus.PENDING, MixStatus.PASSED):
            verdict, reasons = MixStatus.FAILED.value, [CAUSE_SENTENCES[MixCause.FAILED_ELSEWHERE]]
        failed_checks = [check for check in row.checks if check["passed"] is False]
        standings[code] = MixStanding(code, lot, processes[pk], verdict, reasons, failed_checks, pk in elsewhere)
    return standings
