"""What people write in this app: strength settings, reviews of flagged coupons, and answers to doubts."""

from collections.abc import Sequence
from typing import Any

from analytics.limits.coupon_flags import newest_results, open_coupon_flags
from analytics.limits.criteria import criteria_of, method_settings, named_glass
from analytics.limits.current import current_limits
from analytics.limits.documents import DoubtDocument
from analytics.limits.loosening import looseners
from analytics.limits.models import ANSWERABLE, CRITERIA_FORMAT, Criteria, DoubtAnswer, DoubtCode, FlagReview
from analytics.methods.design.glass import PROBABILITY, YEARS
from analytics.methods.strength import METHODS
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict, Forbidden, Invalid, NotFound, Refusal
from process.rules.inputs import CODE_LENGTH, clean_text, fold
from process.rules.roles import May, require

MOST_REVIEWED = 500


@ledger.writing()
def set_criteria(*, fleet: Fleet, reason: str, actor: User, based_on: int | None = None, **values: Any) -> Criteria:
    """Store the next version of a fleet's strength settings.

    `values` are any of `SETTINGS`: one left out is kept, and None clears one. A form sends every value, so it names
    the version that it was `based_on`, lest it undo a later change unseen.
    """
    require(actor, May.SET_CRITERIA)
    old = criteria_of(fleet)
    if based_on not in (None, old.version):
        raise Conflict(f"Version {old.version} was saved after you opened this page. Open it again, and redo yours.")
    given = {name: None if value == "" else value for name, value in values.items()}
    reason = clean_text(reason, "reason", required=True)
    new = Criteria(fleet=fleet, version=old.version + 1, format=CRITERIA_FORMAT, **(old.values | given))
    new.reason, new.by = reason, actor
    ledger.check(new)
    method_settings(new, fleet.pad_count)  # refuses what the methods cannot take
    new.governing = [method for method in METHODS if method in new.governing]
    _settle_glass(new)

    before, after = old.values, new.values
    changes = {name: {"from": before[name], "to": after[name]} for name in before if before[name] != after[name]}
    if not changes:
        raise Conflict("These are the fleet's settings already.", code="unchanged")
    new.save()
    data = {"version": new.version, "reason": reason, "changes": changes}
    ledger.append("strength_settings.changed", actor=actor, subject=fleet, fleet=fleet, rows=[new], data=data)
    return new


def _settle_glass(criteria: Criteria) -> None:
    """Check the settings of the glass, and spell its names as TIE-33's tables do."""
    glass = named_glass(criteria)
    for name, allowed in (("service_years", YEARS), ("failure_probability", PROBABILITY)):
        value = getattr(criteria, name)
        if value is not None:
            allowed.check(**{name: value})
        elif glass:
            raise Invalid("A fleet that names its glass needs this too.", field=name)
    if glass and glass.material:
        criteria.glass_material = glass.material
        criteria.glass_surface = glass.surface
        criteria.glass_medium = glass.medium if criteria.glass_medium else None


@ledger.writing()
def review_coupon_flags(*, fleet: Fleet, serials: Sequence[str], reason: str, actor: User) -> list[FlagReview]:
    """Record what was found of these coupons' open flags, all or none. A later result needs its own review."""
    require(actor, May.REVIEW_COUPONS)
    reason = clean_text(reason, "reason", required=True)
    if not 1 <= len(serials) <= MOST_REVIEWED:
        raise Invalid(f"Name from 1 to {MOST_REVIEWED} coupons.", field="serials")
    waiting = {fold(serial): flags for serial, flags in open_coupon_flags(fleet).items()}
    for serial in serials:
        if fold(serial) not in waiting:
            message = f"Fleet {fleet} has no coupon {serial[:CODE_LENGTH]!r} with a flag that awaits a review."
            raise Conflict(message, field="serials")

    results = newest_results([fleet.pk]).filter(coupon__key__in=[fold(serial) for serial in serials])
    results = results.select_related("coupon").order_by("coupon")
    reviews = []
    for result in results:
        for flag in waiting[result.coupon.key]:
            reviews.append(FlagReview(result=result, kind=flag.value, reason=reason, by=actor))
    FlagReview.objects.bulk_create(reviews)
    data = {"serials": [result.coupon.serial for result in results], "reason": reason}
    subject = results[0].coupon if len(results) == 1 else fleet
    ledger.append("limits.flags_reviewed", actor=actor, subject=subject, fleet=fleet, rows=reviews, data=data)
    return reviews


@ledger.writing()
def answer_doubt(*, fleet: Fleet, doubt_id: str, reason: str, actor: User) -> DoubtAnswer:
    """Say why a limit can be trusted in spite of an open doubt. It covers only what that doubt names."""
    require(actor, May.ANSWER_DOUBTS)
    reason = clean_text(reason, "reason", required=True)
    doubt = find_open_doubt(fleet, doubt_id)
    if obstacle := obstacle_to_answering(fleet, doubt, actor):
        raise obstacle
    answer = DoubtAnswer(
        fleet=fleet,
        doubt=doubt["id"],
        code=doubt["code"],
        topic=doubt["topic"],
        text=doubt["text"],
        covers=doubt["covers"],
        reason=reason,
        by=actor,
    )
    ledger.store(answer)
    data = {"doubt": answer.doubt, "code": answer.code, "text": answer.text, "reason": reason}
    ledger.append("doubt.answered", actor=actor, subject=fleet, fleet=fleet, rows=[answer], data=data)
    return answer


def find_open_doubt(fleet: Fleet, doubt_id: str) -> DoubtDocument:
    """The open doubt with this id in the fleet's newest snapshot."""
    if answer := DoubtAnswer.objects.filter(fleet=fleet, doubt=doubt_id).select_related("by").first():
        raise Conflict(f"{answer.by.display_name} has already answered this doubt.", code="already_answered")
    for doubt in current_limits(fleet)["doubts"]:
        if doubt["id"] == doubt_id:
            return doubt
    raise NotFound(
        f"Fleet {fleet} has no such doubt now. It has closed, or names other evidence. Read the doubts again."
    )


def obstacle_to_answering(fleet: Fleet, doubt: DoubtDocument, person: User) -> Refusal | None:
    """Why this person cannot answer an open doubt, if they cannot."""
    if doubt["code"] == DoubtCode.PROCESS_FAULT:
        return Conflict("This doubt closes when its coupons are reviewed.", code="not_answerable")
    if doubt["code"] not in ANSWERABLE:
        what = f"mix {doubt['mix']}" if doubt["mix"] else f"lot {doubt['lot']}"
        return Conflict(f"This doubt closes when quality decides {what}.", code="not_answerable")
    if doubt["code"] == DoubtCode.LOOSENED and person.username in looseners(fleet, **doubt["covers"]):
        return Forbidden("You made this change, so someone else must answer for it.", code="own_loosening")
    return None
