"""Each mix's verdict: what its witnesses say, with what was found and decided before. Nothing here writes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any

from analytics.methods.strength import Coupon, judge_mixes
from analytics.methods.strength.mix_verdicts import MixJudgement
from analytics.verdicts.counting import purpose_counts
from analytics.verdicts.evidence import FleetEvidence, JudgedMix
from analytics.verdicts.models import MixStatus, MixVerdict

# A `MixCheck`, as JSON.
StoredCheck = Mapping[str, Any]
NO_WITNESS = "It has no tested witness that counts in this fleet."


class MixCause(StrEnum):
    """A reason for a verdict that its checks do not show."""

    FAILED_BEFORE = "failed_before"
    FAILED_ELSEWHERE = "failed_elsewhere"
    REOPENED = "reopened"
    REJECTED = "rejected"
    LOT_REJECTED = "lot_rejected"
    PADS_KEPT = "pads_kept"
    WEAK_RESULTS_GONE = "weak_results_gone"


CAUSE_SENTENCES = {
    MixCause.FAILED_BEFORE: (
        "What failed it no longer does, as after a correction or an exclusion. It stays failed until quality decides."
    ),
    MixCause.FAILED_ELSEWHERE: "It failed in another fleet.",
    MixCause.REOPENED: "It was used as is. Since then a weaker result has come, or one that failed it was corrected.",
    MixCause.REJECTED: "Quality rejected it.",
    MixCause.LOT_REJECTED: "Quality rejected its lot.",
    MixCause.PADS_KEPT: "Some of its pads were used as they are, so its coupons count again.",
    MixCause.WEAK_RESULTS_GONE: "Quality used it as is when what had failed it no longer did.",
}


def judge_fleet_mixes(evidence: FleetEvidence) -> dict[int, MixVerdict]:
    """The verdict on each mix, by its id: the stored row where that still holds, and otherwise an unsaved one."""
    judgements = _judge_witnesses(evidence)
    verdicts = {}
    for mix in evidence.mixes:
        before = evidence.before.mixes.get(mix.id)
        now = _verdict(evidence, mix, before, judgements[mix.code])
        verdicts[mix.id] = before if before and _substance(before) == _substance(now) else now
    return verdicts


def _counts(evidence: FleetEvidence, mix: JudgedMix) -> bool:
    return evidence.rejections.of(mix.id, mix.lot_id) is None or mix.id in evidence.kept


def _is_barred(evidence: FleetEvidence, mix: JudgedMix) -> bool:
    """Whether something is known against a mix, so that it joins no standard however its witnesses now look."""
    before = evidence.before.mixes.get(mix.id)
    is_rejected = evidence.rejections.of(mix.id, mix.lot_id) is not None
    return is_rejected or mix.id in evidence.failures_elsewhere or (before is not None and before.is_weak)


def _judge_witnesses(evidence: FleetEvidence) -> dict[str, MixJudgement]:
    """What the coupons say of each mix, by its code. Each process has its own standard.

    Lot acceptance coupons alone pass no mix until their lot is accepted. Beside a witness, they are judged with it.
    """
    mixes = {mix.id: mix for mix in evidence.mixes}
    witnessed = {each.mix_id for each in evidence.tested if purpose_counts(each.purpose, lot_was_accepted=False)}
    coupons: dict[str | None, list[Coupon]] = defaultdict(list)
    for each in evidence.tested:
        mix = mixes.get(each.mix_id or 0)
        is_judged = mix is not None and (mix.id in witnessed or evidence.lot_was_accepted(mix.lot_id))
        if not purpose_counts(each.purpose, lot_was_accepted=is_judged):
            continue
        if mix is None:
            coupons[each.process].append(each.coupon)
        elif _counts(evidence, mix):
            coupons[mix.process].append(each.coupon)

    judgements: dict[str, MixJudgement] = {}
    for process in {mix.process for mix in evidence.mixes}:
        own = [mix for mix in evidence.mixes if mix.process == process]
        barred = {mix.code for mix in own if _is_barred(evidence, mix)}
        judgements |= judge_mixes(coupons[process], [mix.code for mix in own], barred)
    return judgements


def _verdict(evidence: FleetEvidence, mix: JudgedMix, before: MixVerdict | None, judged: MixJudgement) -> MixVerdict:
    was_weak = before is not None and before.is_weak
    fails_now = judged.passed is False
    # What `plain` gives, without its recursion, which would cost every snapshot 10 ms for 330 mixes.
    checks = [{**vars(check), "serials": list(check.serials)} for check in judged.checks]
    causes = []

    if rejection := evidence.rejections.of(mix.id, mix.lot_id):
        status = MixStatus.REJECTED
        causes.append(MixCause.REJECTED if isinstance(rejection, MixVerdict) else MixCause.LOT_REJECTED)
        if mix.id in evidence.kept:
            causes.append(MixCause.PADS_KEPT)
        else:
            checks = before.checks if before else []
    elif not (was_weak or fails_now or mix.id in evidence.failures_elsewhere):
        status = MixStatus.PASSED if judged.passed else MixStatus.PENDING
    elif before and before.verdict == MixStatus.USED_AS_IS and not _is_reopened(evidence, before, checks):
        status = MixStatus.USED_AS_IS
        checks, causes = before.checks, before.causes
    else:
        status = MixStatus.FAILED
        if before and (before.verdict == MixStatus.USED_AS_IS or MixCause.REOPENED in before.causes):
            causes.append(MixCause.REOPENED)
        if before and was_weak and not fails_now:
            checks = before.checks
            causes.append(MixCause.FAILED_BEFORE)
        if mix.id in evidence.failures_elsewhere:
            causes.append(MixCause.FAILED_ELSEWHERE)

    return MixVerdict(
        fleet=evidence.fleet,
        mix_id=mix.id,
        lot_id=mix.lot_id,
        process=mix.process,
        verdict=status.value,
        causes=[str(cause) for cause in causes],
        is_weak=was_weak or (fails_now and status != MixStatus.REJECTED),
        counts=_counts(evidence, mix),
        checks=checks,
        reasons=mix_reasons(checks, causes),
    )


def mix_reasons(checks: Sequence[StoredCheck], causes: Sequence[str]) -> list[str]:
    """A verdict's reasons in words, with the checks that failed before those that did not."""
    ordered = sorted(checks, key=lambda check: check["passed"] is not False)
    sentences = [CAUSE_SENTENCES[MixCause(cause)] for cause in causes] + [check["sentence"] for check in ordered]
    return sentences or [NO_WITNESS]


def _is_reopened(evidence: FleetEvidence, accepted: MixVerdict, checks: Sequence[StoredCheck]) -> bool:
    """Whether quality must decide again: something worse is known than it saw, or what it saw has left the limit."""
    if evidence.failures_elsewhere.get(accepted.mix_id, 0) > accepted.pk:
        return True
    seen = {(check["load"], check["geometry"]): check for check in accepted.checks if check["passed"] is False}
    now = {(check["load"], check["geometry"]): check for check in checks}
    for population, check in now.items():
        was = seen.get(population)
        if check["passed"] is False and (was is None or check["weakest_mpa"] < was["weakest_mpa"]):
            return True
    if MixCause.WEAK_RESULTS_GONE in accepted.causes:
        return False
    return any(_is_corrected_away(was, now.get(population), evidence.excluded) for population, was in seen.items())


def _is_corrected_away(failed: StoredCheck, now: StoredCheck | None, excluded: set[str]) -> bool:
    """Whether a correction has taken a witness out of a failed check, or raised its weakest.

    An exclusion is quality's own act, and so needs no second decision.
    """
    gone = set(failed["serials"]).difference(now["serials"] if now else ())
    if now is None or gone:
        return not gone <= excluded
    return now["weakest_mpa"] is None or now["weakest_mpa"] > failed["weakest_mpa"]


def _substance(verdict: MixVerdict) -> tuple[object, ...]:
    """What is worth a new row when it changes. Thresholds move with each refit, and that alone is not."""
    witnesses = [
        (check["load"], check["geometry"], check["passed"], check["serials"], check["weakest_mpa"], check["mean_mpa"])
        for check in verdict.checks
    ]
    return verdict.lot_id, verdict.process, verdict.verdict, verdict.causes, verdict.is_weak, verdict.counts, witnesses
