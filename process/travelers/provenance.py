"""Everything that went into one pad."""

from dataclasses import dataclass

from process.fleets.models import Pad
from process.rules.errors import NotFound
from process.rules.inputs import CODE_LENGTH, fold
from process.supplies.models import Mix
from process.travelers.history import History
from process.travelers.progress import Hold, Recorded


@dataclass(frozen=True)
class Provenance:
    """What went into a pad: its uncorrected `records` of every attempt, of which rework undid the `reworked` ids.

    The supplies and people are those of the work that counts, failed tries included.
    """

    pad: Pad
    records: list[Recorded]
    reworked: set[int]
    mixes: list[Mix]
    lots: list[str]
    instruments: list[str]
    people: list[str]
    nonconformances: list[int]


def pad_provenance(history: History, name: str) -> Provenance:
    pad = next((each for each in history.pads.values() if fold(each.name) == fold(name)), None)
    if pad is None:
        raise NotFound(f"Segment {history.segment} has no pad {name[:CODE_LENGTH]!r}.")
    records = [record for record in history.records if pad.name in record.pads and not record.corrected_by]
    counted = history.progress.counted(pad.name)
    mix_ids = [record.mix_id for record in counted if record.mix_id]
    mixes = list(Mix.objects.filter(pk__in=mix_ids).select_related("lot", "by").order_by("pk"))
    lots = {code for record in counted for code in record.lots} | {mix.lot.code for mix in mixes}
    people = {person for record in counted for person in (record.performed_by, record.by)}
    return Provenance(
        pad=pad,
        records=sorted(records, key=lambda record: record.original),
        reworked={record.id for record in records if pad.name not in history.progress.unreworked_pads(record)},
        mixes=mixes,
        lots=sorted(lots),
        instruments=sorted({code for record in counted for code in record.instruments}),
        people=sorted(people | {mix.by.username for mix in mixes}),
        nonconformances=[hold.id for hold in history.holds if _concerns(hold, pad.name)],
    )


def _concerns(hold: Hold, pad: str) -> bool:
    """One that names no pad is about the whole segment."""
    return not hold.pads or pad in hold.pads or pad in (hold.rework_pads or ())
