"""Releasing a segment."""

from collections.abc import Mapping

from analytics.releases.causes import released_under
from analytics.releases.checklist import release_checklist
from process.fleets.models import Segment
from process.ledger import services as ledger
from process.people.models import User
from process.people.sign_in import Signature
from process.rules import wording
from process.rules.errors import Conflict, Fault, Forbidden, Invalid
from process.rules.inputs import CODE_LENGTH, TEXT_LENGTH, clean_text
from process.rules.roles import May, require
from process.supplies.models import Mix
from process.travelers import pad_work
from process.travelers.history import History, load_history
from process.travelers.models import Flag, Release
from process.travelers.services import storing


def lots_in(history: History) -> list[str]:
    """The codes of the lots in the work that counts, adhesive included."""
    named = [code for record in history.counted_records for code in record.lots]
    adhesives = Mix.objects.filter(pk__in=history.mix_ids).values_list("lot__code", flat=True)
    return sorted({*named, *adhesives})


@ledger.writing()
def release_segment(
    *,
    segment: Segment | str,
    signature: Signature,
    waivers: Mapping[str, str] | None = None,
    note: str = "",
    actor: User,
) -> Release:
    """Sign a segment's release, and store the rules as they stand.

    `waivers` gives a reason for each rule that may fail. One for a rule that passes is not used.
    A release that is made under an open doubt is flagged at once, and stays so until the doubt is closed.
    """
    require(actor, May.RELEASE_SEGMENTS)
    if signature.user != actor:
        raise Forbidden("Enter your own password to release.", field="password", code="wrong_password")
    history = load_history(str(segment))
    if history.release_id:
        raise Conflict(f"Segment {history.segment} is already released.", code="already_released")
    # The rules read derived rows, for which the ledger does not vouch. A release rests on the records alone.
    pad_work.rewrite(history)
    storing.refresh(history)
    rules, doubts = release_checklist(history, actor)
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
    for doubt in doubts:
        raise_flag(release.pk, released_under(doubt), f"Released under an open doubt. {doubt['text']}")
    return release


def raise_flag(release_id: int, cause: str, message: str, replaces: Flag | None = None) -> None:
    """Put a release under review. It `replaces` a reviewed flag whose cause has worsened. Call it in `writing()`."""
    if replaces:
        ledger.change(replaces, standing=False)
    flag = ledger.store(Flag(release_id=release_id, cause=cause, message=message[:TEXT_LENGTH]))
    segment = Segment.objects.select_related("fleet").get(traveler__releases=release_id)
    data = {"release": release_id, "flag": flag.pk, "cause": cause, "message": flag.message}
    rows = [flag, replaces] if replaces else [flag]
    ledger.append("release.flagged", actor=None, subject=segment, fleet=segment.fleet, rows=rows, data=data)
