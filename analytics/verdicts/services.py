"""Every write of this app: the verdicts that the background job finds, and quality's decisions."""

from collections.abc import Collection

from django.db.models import Q, QuerySet

from analytics.verdicts.holds import hold_rejected_pads
from analytics.verdicts.mixes import MixCause, mix_reasons
from analytics.verdicts.models import LotDecision, LotStatus, LotVerdict, MixDecision, MixStatus, MixVerdict
from analytics.verdicts.stored import FleetVerdicts, Rejections, failures_elsewhere
from process.coupons.models import Coupon
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict, Invalid, NotFound
from process.rules.inputs import clean_text
from process.rules.roles import May, require
from process.supplies.models import Lot, LotMaterial, Mix
from process.supplies.services import set_mix_rejected, set_quarantine
from process.travelers.mix_processes import mix_processes
from process.travelers.models import Record

REASON_LENGTH = 3000
# Makes the limits of the fleet that it concerns stale.
CHANGED_ELSEWHERE = "verdicts.changed_elsewhere"


@ledger.writing()
def store_verdicts(fleet: Fleet, verdicts: FleetVerdicts) -> None:
    """Store those of a fleet's verdicts that are new, each with its event."""
    of_mixes = [verdict for verdict in verdicts.mixes.values() if verdict.pk is None]
    MixVerdict.objects.bulk_create(of_mixes)
    mixes = Mix.objects.in_bulk([verdict.mix_id for verdict in of_mixes])
    for verdict in of_mixes:
        data = {"verdict": verdict.verdict, "reasons": verdict.reasons}
        ledger.append("mix.judged", actor=None, subject=mixes[verdict.mix_id], fleet=fleet, rows=[verdict], data=data)
    _tell_other_fleets(fleet, [verdict.mix_id for verdict in of_mixes if verdict.is_weak])

    for of_lot in verdicts.lots.values():
        if of_lot.pk is None:
            of_lot.save()
            data = {"verdict": of_lot.verdict, "reasons": of_lot.reasons}
            ledger.append("lot.judged", actor=None, subject=of_lot.lot, fleet=fleet, rows=[of_lot], data=data)


def fleets_using(mixes: Collection[int] | QuerySet[Mix]) -> QuerySet[Fleet]:
    """The fleets that have, or have had, a coupon or a bond of any of these mixes."""
    return Fleet.objects.filter(
        Q(pk__in=Coupon.objects.filter(mix__in=mixes).values("fleet"))
        | Q(pk__in=MixVerdict.objects.filter(mix__in=mixes).values("fleet"))
        | Q(pk__in=Record.objects.filter(mix__in=mixes).values("traveler__segment__fleet"))
    )


def _tell_other_fleets(fleet: Fleet, mixes: Collection[int] | QuerySet[Mix]) -> None:
    """Have each other fleet that shares one of these mixes judge its own again. The event names none of them."""
    for other in fleets_using(mixes).exclude(pk=fleet.pk):
        ledger.append(CHANGED_ELSEWHERE, actor=None, subject=other, fleet=other)


def _require_unchanged(subject: Mix | Lot, before: MixVerdict | LotVerdict | None, seen: int | None) -> None:
    if seen is not None and seen != (before.pk if before else 0):
        message = f"The verdict on {subject} changed after you opened this page. Read it again, and then decide."
        raise Conflict(message, code="verdict_changed")


@ledger.writing()
def decide_mix(
    *, fleet: Fleet, mix: Mix, decision: str, reason: str, seen: int | None = None, actor: User
) -> MixVerdict:
    """Use a failed mix as is, reject any mix, or have one judged again on its witnesses as they now stand.

    `seen` is the id of the verdict that a page showed, or 0 if it showed none.
    """
    require(actor, May.DECIDE_VERDICTS)
    reason = clean_text(reason, "reason", required=True, limit=REASON_LENGTH)
    if decision not in MixDecision.values:
        raise Invalid(f"Give one of {', '.join(MixDecision.values)}.", field="decision")
    if not fleets_using([mix.pk]).filter(pk=fleet.pk).exists():
        raise NotFound(f"Fleet {fleet} has no pad and no coupon of mix {mix}.")
    mix.refresh_from_db()
    before = MixVerdict.objects.filter(fleet=fleet, mix=mix).order_by("-pk").first()
    _require_unchanged(mix, before, seen)
    if obstacle := _mix_obstacle(fleet, mix, before, decision):
        raise Conflict(obstacle, code="not_decidable")

    verdict = _decided(fleet, mix, before, decision)
    verdict.reason, verdict.by = reason, actor
    ledger.store(verdict)
    data = {"decision": decision, "verdict": verdict.verdict, "reason": reason}
    ledger.append("mix.decided", actor=actor, subject=mix, fleet=fleet, rows=[verdict], data=data)
    set_mix_rejected(mix=mix, rejected=decision == MixDecision.REJECT, actor=actor)
    if decision != MixDecision.USE_AS_IS:
        _tell_other_fleets(fleet, [mix.pk])
    hold_rejected_pads()
    return verdict


def open_mix_decisions(fleet: Fleet, mix: Mix, before: MixVerdict | None) -> list[str]:
    """The decisions that quality can make on a mix as it stands."""
    return [decision for decision in MixDecision.values if not _mix_obstacle(fleet, mix, before, decision)]


def _mix_obstacle(fleet: Fleet, mix: Mix, before: MixVerdict | None, decision: str) -> str | None:
    """Why this decision cannot be made, if it cannot."""
    rejections = Rejections.now()
    if mix.lot_id in rejections.lots:
        return f"Mix {mix} is rejected with its lot, {mix.lot}. Only a decision on that lot changes this."
    if rejection := rejections.mixes.get(mix.pk):
        if rejection.fleet_id != fleet.pk:
            return f"Mix {mix} was rejected in another fleet. Only a decision there changes this."
        if decision != MixDecision.JUDGE_AGAIN:
            return f"Mix {mix} is rejected. If that was a mistake, have it judged again."
        return None

    status = before.verdict if before else MixStatus.PENDING
    if before is None and mix.pk in failures_elsewhere(fleet):
        status = MixStatus.FAILED
    words = status.replace("_", " ")
    if decision == MixDecision.USE_AS_IS and status != MixStatus.FAILED:
        return f"Only a failed mix can be used as is, and {mix} stands as {words}."
    if decision == MixDecision.JUDGE_AGAIN and status not in (MixStatus.FAILED, MixStatus.USED_AS_IS):
        return f"Mix {mix} stands as {words}, and is judged again by itself whenever its witnesses change."
    return None


def _decided(fleet: Fleet, mix: Mix, before: MixVerdict | None, decision: str) -> MixVerdict:
    """The unsaved row for a decision. It keeps the checks that quality saw."""
    verdict = MixVerdict(
        fleet=fleet,
        mix=mix,
        lot_id=mix.lot_id,
        process=mix_processes(Mix.objects.filter(pk=mix.pk))[mix.pk],
        decision=decision,
    )
    if decision == MixDecision.JUDGE_AGAIN:
        verdict.verdict = MixStatus.PENDING
        verdict.reasons = ["Quality has it judged again."]
        return verdict
    if before:
        verdict.checks, verdict.is_weak = before.checks, before.is_weak
    if decision == MixDecision.REJECT:
        verdict.verdict, verdict.counts = MixStatus.REJECTED, False
        verdict.causes = [MixCause.REJECTED.value]
    else:
        verdict.verdict = MixStatus.USED_AS_IS
        verdict.causes = [MixCause.FAILED_ELSEWHERE.value] if mix.pk in failures_elsewhere(fleet) else []
        if before and MixCause.FAILED_BEFORE in before.causes:
            verdict.causes.append(MixCause.WEAK_RESULTS_GONE.value)
    verdict.reasons = mix_reasons(verdict.checks, verdict.causes)
    return verdict


@ledger.writing()
def decide_lot(
    *, fleet: Fleet, lot: Lot, decision: str, reason: str, seen: int | None = None, actor: User
) -> LotVerdict:
    """Accept an adhesive lot for one fleet, or reject it and its mixes for all. A rejected lot is quarantined.

    Accepting takes back this fleet's own rejection, but lifts no quarantine and closes no nonconformance.
    """
    require(actor, May.DECIDE_VERDICTS)
    reason = clean_text(reason, "reason", required=True, limit=REASON_LENGTH)
    if decision not in LotDecision.values:
        raise Invalid(f"Give one of {', '.join(LotDecision.values)}.", field="decision")
    lot.refresh_from_db()
    if lot.material != LotMaterial.ADHESIVE:
        raise Invalid(f"Lot {lot} is {lot.material}, not adhesive.", field="lot")
    before = LotVerdict.objects.filter(fleet=fleet, lot=lot).order_by("-pk").first()
    _require_unchanged(lot, before, seen)
    if obstacle := _lot_obstacle(fleet, lot, before, decision):
        raise Conflict(obstacle, code="not_decidable")

    is_accepted = decision == LotDecision.ACCEPT
    verdict = LotVerdict(
        fleet=fleet,
        lot=lot,
        verdict=LotStatus.ACCEPTED if is_accepted else LotStatus.REJECTED,
        # A rejection takes no coupons out by itself: they leave with their mixes.
        was_accepted=is_accepted or (before is not None and before.was_accepted),
        checks=before.checks if before else [],
        reasons=before.reasons if before else [],
        decision=decision,
        reason=reason,
        by=actor,
    )
    ledger.store(verdict)
    data = {"decision": decision, "verdict": verdict.verdict, "reason": reason}
    ledger.append("lot.decided", actor=actor, subject=lot, fleet=fleet, rows=[verdict], data=data)
    if not is_accepted or (before and before.verdict == LotStatus.REJECTED):
        _tell_other_fleets(fleet, lot.mixes.all())
    if not is_accepted and not lot.quarantined:
        # Every fleet sees a quarantine, and quality's reason may quote this one's coupons.
        set_quarantine(lot=lot, quarantined=True, reason="Quality rejected it.", actor=actor)
    hold_rejected_pads()
    return verdict


def open_lot_decisions(fleet: Fleet, lot: Lot, before: LotVerdict | None) -> list[str]:
    """The decisions that quality can make on a lot as it stands."""
    return [decision for decision in LotDecision.values if not _lot_obstacle(fleet, lot, before, decision)]


def _lot_obstacle(fleet: Fleet, lot: Lot, before: LotVerdict | None, decision: str) -> str | None:
    """Why this decision cannot be made, if it cannot."""
    if rejection := Rejections.now().lots.get(lot.pk):
        if rejection.fleet_id != fleet.pk:
            return f"Lot {lot} was rejected in another fleet. Only a decision there changes this."
        return f"Lot {lot} is already rejected." if decision == LotDecision.REJECT else None
    if decision == LotDecision.ACCEPT and before and before.verdict == LotStatus.ACCEPTED:
        return f"Lot {lot} is already accepted."
    return None
