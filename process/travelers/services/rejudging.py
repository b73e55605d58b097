"""Carrying a correction through to the later records whose values were derived from it."""

from collections.abc import Sequence
from dataclasses import dataclass

from process.people.models import User
from process.recipes.definition import Step
from process.travelers import gates
from process.travelers.entries import Entered, entered_in
from process.travelers.history import History
from process.travelers.judging import Work
from process.travelers.models import Record
from process.travelers.progress import SEGMENT, Measured, Progress, Recorded
from process.travelers.services import holding, storing
from process.travelers.states import Outcome


@dataclass(frozen=True)
class PendingCorrection:
    """A record that is to take another's place, before it is judged and stored."""

    row: Record
    entered: Entered
    supplies: gates.Supplies


def successor(old: Recorded, actor: User, reason: str) -> Record:
    """An unstored correction of a record, which as yet says the same."""
    return Record(
        step=old.step,
        pads=old.pads,
        performed_by=User.objects.get(username=old.performed_by),
        performed_at=old.performed_at,
        by=actor,
        note=old.note,
        deviation=old.deviation,
        corrects_id=old.id,
        reason=reason,
    )


def restatement(history: History, old: Recorded, actor: User, reason: str) -> PendingCorrection:
    """A correction that changes nothing that was entered, for when something that the record rests on has changed."""
    step = history.recipe.step_by_key[old.step]
    supplies = gates.find_supplies(step, old.lots, old.instruments, old.mix)
    return PendingCorrection(successor(old, actor, reason), entered_in(old, step), supplies)


def rejudge(history: History, actor: User, reason: str, correction: PendingCorrection | None = None) -> None:
    """Replay the traveler, store `correction` in its place, and correct each record that now comes out otherwise.

    `reason` is given to those further corrections.
    """
    before = history.progress
    progress = Progress(history.recipe, history.pads)
    for old in progress.replay(list(history.records), list(history.holds)):
        if correction and correction.row.corrects_id == old.id:
            change = correction
            judged = _judge(history, progress, change.row, change.entered)
        else:
            step = history.recipe.step_by_key[old.step]
            judged = _judge(history, progress, old, entered_in(old, step))
            if _still_stands(old, step, judged):
                progress.add(old)
                continue
            change = restatement(history, old, actor, reason)
        measurements = [_with_outcome(measured, old, before) for measured in judged]
        new = storing.store_record(history, change.row, change.supplies, measurements)
        progress.add(new)
        changed = [measured for measured in measurements if not _is_same(measured, old)]
        _hold_for_changed_values(history, new, changed, before.unreworked_pads(new), actor)


def _judge(history: History, progress: Progress, record: Record | Recorded, entered: Entered) -> list[Measured]:
    pads = [pad for name, pad in history.pads.items() if name in record.pads]
    step = history.recipe.step_by_key[record.step]
    work = Work(progress, step, pads, record.performed_at, history.segment.final_grit_um)
    work.check_time()
    return work.judge(entered) if pads else []


def _still_stands(old: Recorded, step: Step, judged: list[Measured]) -> bool:
    """Whether a record comes out as it was stored.

    A note is only words, except that of a cure with some progress: it is the recipe's name for the schedule.
    """
    if len(judged) != len(old.measurements) or not all(_is_same(measured, old) for measured in judged):
        return False
    cures = [measured for measured in judged if step.cure_field and measured.field == step.cure_field.key]
    return all(cure.note == old.values[cure.pad, cure.field].note for cure in cures if cure.value)


def _is_same(measured: Measured, old: Recorded) -> bool:
    """Whether the old record has this value, within the same bounds."""
    was = old.values.get((measured.pad, measured.field))
    return was is not None and (was.value, was.low, was.high) == (measured.value, measured.low, measured.high)


def _with_outcome(measured: Measured, old: Recorded, before: Progress) -> Measured:
    """The value with its outcome in a correction. One that has not changed keeps the outcome that it had.

    A step cannot be repeated under a bonded pad, so there a value that calls for that is a nonconformance.
    """
    if _is_same(measured, old):
        return measured._replace(outcome=old.values[measured.pad, measured.field].outcome)
    pads = [measured.pad] if measured.pad else list(old.pads)
    is_buried = any(before.latest(old.step, pad) is old and before.is_bonded_after(old.step, pad) for pad in pads)
    if measured.outcome == Outcome.REPEAT and is_buried:
        return measured._replace(outcome=Outcome.NONCONFORMING)
    return measured


def _hold_for_changed_values(
    history: History, record: Recorded, changed: Sequence[Measured], pads: set[str], actor: User
) -> None:
    """Hold the segment for the changed values that are nonconforming, where they concern one of `pads`."""
    if not pads or history.is_scrapped:
        return
    places = {SEGMENT, *pads}
    failed = [each for each in changed if each.outcome == Outcome.NONCONFORMING and each.pad in places]
    holding.hold_for_values(history, record, failed, actor)
