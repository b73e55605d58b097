"""Raising a nonconformance by hand, and giving one its disposition."""

from collections.abc import Iterable
from dataclasses import replace

from django.db.models import QuerySet

from process.fleets.models import Segment
from process.ledger import services as ledger
from process.people.models import User
from process.quality.models import Cause, Decision, Disposition, Nonconformance
from process.rules import wording
from process.rules.errors import Conflict, Invalid, NotFound
from process.rules.inputs import clean_text
from process.rules.roles import May, require
from process.travelers.entries import pad_names
from process.travelers.history import History, load_history
from process.travelers.services import holding, storing


def find_nonconformance(number: int, among: QuerySet[Nonconformance] | None = None) -> Nonconformance:
    rows = Nonconformance.objects.all() if among is None else among
    if found := rows.select_related("segment__fleet", "by", "disposition__by").filter(pk=number).first():
        return found
    raise NotFound(f"There is no nonconformance {number}.")


@ledger.writing()
def raise_nonconformance(
    *, segment: Segment | str, description: str, step: str = "", pads: Iterable[str] = (), actor: User
) -> Nonconformance:
    """Hold a segment for something that a person has seen."""
    require(actor, May.RAISE_NONCONFORMANCES)
    history = load_history(str(segment))
    if history.is_scrapped:
        raise Conflict(f"Segment {history.segment} is scrapped, so there is nothing to hold.", code="segment_scrapped")
    description = clean_text(description, "description", required=True)
    key = history.step(step, field="step").key if step else ""
    names = pad_names(history, pads)
    raised = holding.store_nonconformance(history, actor, description, cause=Cause.REPORTED, step=key, pads=names)
    storing.refresh(history)
    return raised


def rework_steps(history: History, nonconformance: Nonconformance) -> list[str]:
    """The steps that rework can start from: ones that were begun, and that take in what went wrong."""
    begun = [key for key in history.states if history.progress.tries[key]]
    wrong = nonconformance.step if nonconformance.record else ""
    return [key for key in begun if not wrong or wrong in history.recipe.onward[key]]


@ledger.writing()
def give_disposition(
    *,
    nonconformance: Nonconformance,
    decision: str,
    reason: str,
    step: str = "",
    pads: Iterable[str] = (),
    accept_rest: bool = False,
    actor: User,
) -> Disposition:
    """Close a nonconformance with a decision.

    Rework starts a new attempt from `step` for `pads`, by default the nonconformance's own.
    To leave some of its pads out is to use them as they are, which `accept_rest` must say.
    """
    require(actor, May.GIVE_DISPOSITIONS)
    history = load_history(nonconformance.segment.serial)
    hold = next(hold for hold in history.holds if hold.id == nonconformance.pk)
    if hold.decision:
        raise Conflict(f"{nonconformance} already has a disposition.", code="already_disposed")
    if history.is_scrapped and decision != Decision.SCRAP:
        raise Conflict(f"Segment {history.segment} is scrapped, which is final.", code="segment_scrapped")
    names = pad_names(history, pads)
    if decision == Decision.REWORK:
        names = names or hold.pads
        step = _check_rework(history, nonconformance, step, names, accept_rest)
    elif step or names:
        raise Invalid("Only rework takes a step and pads.", field="step" if step else "pads")
    given = Disposition(
        nonconformance=nonconformance,
        decision=decision,
        reason=reason,
        step=step,
        pads=names,
        after_record=history.last_record_id,
        by=actor,
    )
    ledger.store(given)
    history.holds[history.holds.index(hold)] = replace(
        hold,
        disposition_id=given.pk,
        decision=decision,
        rework_step=step,
        rework_pads=names,
        after_record=given.after_record,
    )
    history.changed()
    data = {"nonconformance": hold.id, "decision": decision, "reason": given.reason, "step": step, "pads": names}
    storing.append("nonconformance.closed", history, actor, [given], **data)
    storing.refresh(history)
    return given


def _check_rework(
    history: History, nonconformance: Nonconformance, step: str, pads: list[str], accept_rest: bool
) -> str:
    """Refuse a rework that cannot be done, and give its step's key."""
    steps = rework_steps(history, nonconformance)
    if not steps:
        raise Invalid("There is no recorded work to do again. Choose another decision.", field="decision")
    key = history.step(step, field="step").key if step else ""
    if key not in steps:
        raise Invalid(f"Rework of this can start from {', '.join(steps)}.", field="step")
    if not pads:
        raise Invalid("Name the pads to rework.", field="pads")
    rest = [pad for pad in nonconformance.pads if pad not in pads]
    if rest and not accept_rest:
        message = (
            f"{nonconformance} also covers {wording.listed(rest)}. Rework those too, or accept the rest as they are."
        )
        raise Invalid(message, field="pads")
    return key
