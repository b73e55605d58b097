"""A record as the traveler's page and the pad's page show it, in `travelers/record.html`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from django.urls import reverse

from process.attachments.models import Attachment
from process.attachments.services import files_by_subject
from process.recipes.definition import Field, Step
from process.rules import wording
from process.travelers.history import History
from process.travelers.judging import show_window
from process.travelers.models import Record
from process.travelers.progress import SEGMENT, Recorded
from process.travelers.step_form.form import places_of
from process.travelers.step_form.labels import field_heading, show_measured
from process.travelers.views.pad_map import pad_addresses
from process.travelers.views.record_values import record_facts, record_table

# A record entered later than this after the work shows both times.
ENTERED_PROMPTLY = timedelta(minutes=1)


class CorrectedValue(NamedTuple):
    """Something that a correction may have changed, in words: as it was, and as it is now."""

    subject: str
    was: str
    now: str


@dataclass(frozen=True)
class RecordCard:
    """One record on a page. It `is_old` if it counts for no pad, and `superseded` has the pads for which it does not.

    `attempt` is that of the one pad that the page is about. `facts` and `table` are HTML.
    """

    record: Recorded
    step: Step
    pads: str
    attempt: int | None
    attempt_words: str
    correct_address: str
    attach_address: str
    is_old: bool
    superseded: list[str]
    is_backdated: bool
    changes: list[CorrectedValue]
    facts: str
    table: str
    files: Sequence[Attachment]


def record_cards(history: History, pad: str | None = None) -> list[RecordCard]:
    """A card for each record, in the order of the work, with each correction after the record that it replaces.

    With `pad`, only the records that cover it or withdrew it, and only its values and the segment's.
    """
    files = files_by_subject(Record, Record.objects.filter(traveler=history.traveler))
    by_id = {record.id: record for record in history.records}
    counts_for = {record.id: pads for record, pads in history.progress.live().values()}
    shown_pads = [pad] if pad else list(history.pads)
    addresses = {} if pad else pad_addresses(history)
    cards = []
    for record in sorted(history.records, key=lambda each: each.original):
        old = by_id[record.corrects] if record.corrects else None
        attempts = record.pads | old.pads if old else record.pads
        if pad and pad not in attempts:
            continue
        step = history.recipe.step_by_key[record.step]
        pads = [name for name in shown_pads if name in record.pads]
        superseded = [name for name in pads if name not in counts_for.get(record.id, ())]
        numbers = sorted({attempts[name] for name in pads})
        card = RecordCard(
            record=record,
            step=step,
            pads=_pads_words(history, pads),
            attempt=attempts[pad] if pad else None,
            attempt_words="" if numbers == [1] else wording.listed(map(str, numbers)),
            correct_address=reverse("record-correct", args=[history.segment.serial, record.id]),
            attach_address=reverse("record-attach", args=[history.segment.serial, record.id]),
            is_old=superseded == pads,
            superseded=superseded,
            is_backdated=bool(old) or record.entered_at - record.performed_at > ENTERED_PROMPTLY,
            changes=_changes(step, old, record, pad) if old else [],
            facts=record_facts(step, record, pads),
            table=record_table(step, record, pads, addresses) if len(pads) > 1 else "",
            files=files.get(record.id, []),
        )
        cards.append(card)
    return cards


def _pads_words(history: History, pads: Sequence[str]) -> str:
    if len(pads) > 1 and len(pads) == len(history.pads):
        return f"all {len(pads)} pads"
    return wording.listed(pads)


def _changes(step: Step, old: Recorded, new: Recorded, only: str | None) -> list[CorrectedValue]:
    """What a correction changed, for the segment and for every pad or `only` one. Pads with one change share a line."""
    pads_of: dict[CorrectedValue, list[str]] = {}
    for pad, change in _compared(step, old, new):
        if change.was == change.now or (only and pad not in (SEGMENT, only)):
            continue
        pads = pads_of.setdefault(change, [])
        if pad != SEGMENT:
            pads.append(pad)
    lines = []
    for change, pads in pads_of.items():
        subject = ", ".join(filter(None, [change.subject, wording.listed(pads)]))
        lines.append(change._replace(subject=subject))
    return lines


def _compared(step: Step, old: Recorded, new: Recorded) -> Iterator[tuple[str, CorrectedValue]]:
    """All that a correction can change, each with its pad."""
    for pad in old.pads:
        if pad not in new.pads:
            yield pad, CorrectedValue("", "recorded", "withdrawn")
    for field in step.measured:
        for pad in places_of(field, list(new.pads)):
            for change in _compared_value(step, field, pad, old, new):
                yield pad, change
    times = wording.moment(old.performed_at), wording.moment(new.performed_at)
    yield SEGMENT, CorrectedValue("Time of the work", *times)
    yield SEGMENT, CorrectedValue("Lots", _codes(old.lots), _codes(new.lots))
    yield SEGMENT, CorrectedValue("Instruments", _codes(old.instruments), _codes(new.instruments))
    yield SEGMENT, CorrectedValue("Mix", old.mix or "", new.mix or "")
    yield SEGMENT, CorrectedValue("Note", old.note, new.note)
    yield SEGMENT, CorrectedValue("Deviation", old.deviation, new.deviation)


def _compared_value(step: Step, field: Field, pad: str, old: Recorded, new: Recorded) -> Iterator[CorrectedValue]:
    """One value, and its window if that has moved."""
    was = old.values.get((pad, field.key))
    now = new.values.get((pad, field.key))
    was_words = show_measured(step, field, was) if was else ""
    now_words = show_measured(step, field, now) if now else ""
    yield CorrectedValue(field_heading(field), was_words, now_words)
    if was and now and (was.low, was.high) != (now.low, now.high):
        windows = show_window(field, was.low, was.high), show_window(field, now.low, now.high)
        yield CorrectedValue(f"Window of {field.label}", *windows)


def _codes(codes: Sequence[str]) -> str:
    return ", ".join(sorted(codes))
