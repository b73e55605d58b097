"""Releasing a segment."""

from collections.abc import Mapping
from dataclasses import replace

from analytics.limits.current import current_limits
from analytics.releases.margin import margin_rule
from analytics.releases.rules import Rule
from analytics.releases.witness import witness_rules
from process.fleets.models import Segment
from process.ledger import services as ledger
from process.people.models import User
from process.people.sign_in import Signature
from process.rules import wording
from process.rules.errors import Conflict, Fault, Forbidden, Invalid
from process.rules.inputs import CODE_LENGTH, clean_text
from process.rules.roles import May, require
from process.supplies.models import Mix
from process.travelers.history import History, load_history
from process.travelers.models import Release
from process.travelers.services import storing


def release_rules(history: History, person: User) -> list[Rule]:
    """The page shows these, and the service refuses by them."""
    undone = [key for key, state in history.states.items() if state != "done"]
    holds = [f"NC-{held.id}" for held in history.progress.open]
    own = {record.step: None for record in history.records if person.username in (record.by, record.performed_by)}
    fixed = [
        ("not_scrapped", "Not scrapped", history.is_scrapped and "A scrapped segment is never released."),
        ("steps_done", "Every step done", undone and f"Not done: {wording.listed(undone, 8)}."),
        ("no_open_nonconformance", "No open nonconformance", holds and f"Open: {wording.listed(holds)}."),
        (
            "second_person",
            "Released by someone who recorded none of its steps",
            own and f"{person} recorded or corrected {wording.listed(own, 8)}. Someone else must release it.",
        ),
    ]
    rules = [Rule(key, label, not failure, str(failure or "")) for key, label, failure in fixed]
    [witness] = witness_rules(history.segment.fleet, [history.mix_ids])
    if unknown := _pads_of_unknown_mix(history):
        message = f"No mix is on record for {wording.listed(unknown)}, so no coupon witnesses that bond."
        witness = replace(witness, passed=False, message=message if witness.passed else f"{message} {witness.message}")
    return [*rules, witness, margin_rule(current_limits(history.segment.fleet))]


def _pads_of_unknown_mix(history: History) -> list[str]:
    """A deviation can record a bond that names none."""
    steps = history.recipe.step_by_key
    live = history.progress.live().values()
    return sorted(pad for record, pads in live if steps[record.step].gates.mix and not record.mix for pad in pads)


def lots_in(history: History) -> list[str]:
    adhesives = Mix.objects.filter(pk__in=history.mix_ids).values_list("lot__code", flat=True)
    return sorted({*history.lot_codes, *adhesives})


@ledger.writing()
def release_segment(
    *,
    segment: Segment | str,
    signature: Signature,
    waivers: Mapping[str, str] | None = None,
    note: str = "",
    actor: User,
) -> Release:
    """`waivers` gives a reason for each check that may fail. One for a check that passes is not used."""
    require(actor, May.RELEASE_SEGMENTS)
    if signature.user != actor:
        raise Forbidden("Enter your own password to release.", field="password", code="wrong_password")
    history = load_history(str(segment))
    if history.release_id:
        raise Conflict(f"Segment {history.segment} is already released.", code="already_released")
    rules = release_rules(history, actor)
    waivable = [rule.key for rule in rules if rule.waivable]
    if others := [key[:CODE_LENGTH] for key in waivers or () if key not in waivable]:
        raise Invalid(f"Only {wording.listed(waivable)} can be waived, not {wording.listed(others)}.", field="waivers")
    reasons = {key: clean_text(reason, "waivers", required=True) for key, reason in (waivers or {}).items()}
    failed = [rule for rule in rules if not rule.passed]
    if unmet := [Fault(rule.message, code=rule.key) for rule in failed if rule.key not in reasons]:
        raise Conflict(code="release_refused", faults=unmet)
    release = Release(
        traveler=history.traveler,
        after_record=history.last_record_id,
        rules=[rule.document() for rule in rules],
        waivers={rule.key: {"reason": reasons[rule.key], "message": rule.message} for rule in failed},
        mixes=sorted(history.mix_ids),
        lots=lots_in(history),
        note=note,
        by=actor,
    )
    ledger.store(release)
    history.releases.append((release.pk, release.after_record))
    storing.append("segment.released", history, actor, [release], release=release.pk, waived=list(release.waivers))
    storing.refresh(history)
    return release
