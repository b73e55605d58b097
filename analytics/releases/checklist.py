"""One segment's readiness as a list of rules in words, which its page shows and its release stores."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from analytics.limits.current import limits_by_fleet
from analytics.limits.documents import DoubtDocument
from analytics.methods.strength.wording import counted
from analytics.releases import rules
from analytics.releases.readiness import Readiness, assess
from analytics.releases.rules import Rule
from analytics.releases.witness import witness_evidence, witnesses_found, witnesses_lacking
from process.ledger.transactions import reading
from process.people.models import User
from process.rules.wording import listed
from process.travelers.history import History
from process.travelers.models import Traveler

STEPS_NAMED = 8


class Checklist(NamedTuple):
    """How each rule stands for one segment and one signer, and the open doubts that a release would be made under."""

    rules: list[Rule]
    doubts: Sequence[DoubtDocument]


def release_checklist(history: History, signer: User) -> Checklist:
    """How things stand if this person were to sign the segment's release now."""
    traveler = history.traveler
    with reading():
        limits = limits_by_fleet(history.segment.fleet.key)
        readiness = assess(Traveler.objects.filter(pk=traveler.pk), limits)[traveler.pk]
        checked = [
            _not_scrapped(readiness),
            _steps_done(readiness, history),
            _no_open_nonconformance(readiness),
            _second_person(history, signer),
            _witness(readiness, history.segment.fleet_id),
            _margin(readiness),
        ]
    return Checklist(checked, readiness.doubts)


def _rule(key: str, label: str, passed: bool, failure: str) -> Rule:
    """A rule that nobody can waive. It has words only when it fails."""
    return Rule(key, label, passed, message="" if passed else failure)


def _not_scrapped(readiness: Readiness) -> Rule:
    passed = rules.NOT_SCRAPPED not in readiness.unmet
    return _rule(rules.NOT_SCRAPPED, "Not scrapped", passed, "A scrapped segment is never released.")


def _steps_done(readiness: Readiness, history: History) -> Rule:
    passed = rules.STEPS_DONE not in readiness.unmet
    failure = f"Not done: {listed(history.steps_not_done, STEPS_NAMED)}."
    return _rule(rules.STEPS_DONE, "Every step done", passed, failure)


def _no_open_nonconformance(readiness: Readiness) -> Rule:
    passed = rules.NO_OPEN_NONCONFORMANCE not in readiness.unmet
    names = [f"NC-{number}" for number in readiness.open_nonconformances]
    return _rule(rules.NO_OPEN_NONCONFORMANCE, "No open nonconformance", passed, f"Open: {listed(names)}.")


def _second_person(history: History, signer: User) -> Rule:
    """The one rule that is about the signer, and not the segment."""
    own = [record for record in history.records if signer.username in (record.by, record.performed_by)]
    steps = dict.fromkeys(record.step for record in own)
    failure = f"{signer} recorded or corrected {listed(steps, STEPS_NAMED)}. Someone else must release it."
    return _rule(rules.SECOND_PERSON, "Released by someone who recorded none of its steps", not own, failure)


def _witness(readiness: Readiness, fleet_id: int) -> Rule:
    passed = rules.WITNESS not in readiness.unmet
    mixes = readiness.mixes
    message = witnesses_found(mixes) if passed else witnesses_lacking(readiness.pads_without_mix, mixes)
    label = "Each mix has passed on its witnesses, or is used as is"
    return Rule(rules.WITNESS, label, passed, message, waivable=True, evidence=witness_evidence(fleet_id, mixes))


def _margin(readiness: Readiness) -> Rule:
    """The rule, with the doubts that touch this segment among its evidence."""
    margin = readiness.margin
    doubts = [{"id": doubt["id"], "code": doubt["code"], "text": doubt["text"]} for doubt in readiness.doubts]
    message = margin.message
    if doubts and margin.passed:
        message += f" This is in doubt: {counted(len(doubts), 'doubt')} {'is' if len(doubts) == 1 else 'are'} open."
    return replace(margin, message=message, evidence={**margin.evidence, "doubts": doubts})
