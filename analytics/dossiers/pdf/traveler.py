"""The PDF's sections, in order."""

from collections.abc import Callable
from datetime import datetime

import orjson
from django.conf import settings
from reportlab.platypus import Flowable

from analytics.dossiers.documents import AsBuiltNonconformanceDocument
from analytics.dossiers.pdf.content import PdfContent
from analytics.dossiers.pdf.pads import pads_section
from analytics.dossiers.pdf.records import records_section
from analytics.dossiers.pdf.strength import (
    coupons_section,
    limits_section,
    own_limit_section,
    releases_section,
    verdicts_section,
)
from analytics.dossiers.pdf.typesetting import labelled, paragraph, part_heading, section_heading, table, typeset
from process.ledger.models import Event
from process.quality.models import Decision
from process.rules.wording import moment, number
from process.supplies.models import Instrument, Lot, Mix
from process.travelers.states import StepState

# The members of an event's data that say what it is about.
_NAMED_IN_EVENTS = ("record", "step", "nonconformance", "release", "name")


def traveler_pdf(content: PdfContent, pause: Callable[[], None] = lambda: None) -> bytes:
    """A segment's whole traveler as a PDF. `pause` is called often, so that other work can go first."""
    sections = (
        _summary,
        pads_section,
        records_section,
        _supplies,
        _nonconformances,
        coupons_section,
        verdicts_section,
        releases_section,
        own_limit_section,
        limits_section,
        _signatures,
        _files,
        _ledger,
    )

    def story() -> list[Flowable]:
        parts: list[Flowable] = []
        for section in sections:
            pause()
            parts += section(content)
        return parts

    segment, head = content.dossier.segment, content.head
    return typeset(
        story,
        title=f"Traveler of segment {segment}, fleet {segment.fleet}",
        footer=f"As of ledger event {head.number}, hash {head.hash}",
        simulated=content.simulated,
        pause=pause,
    )


def _summary(content: PdfContent) -> list[Flowable]:
    history, segment = content.dossier.history, content.dossier.segment
    status = history.status.replace("_", " ")
    if content.dossier.under_review:
        status += ", FLAGGED FOR REVIEW"
    done = sum(state == StepState.DONE for state in history.states.values())
    holds = ", ".join(f"NC-{held.id}" for held in history.progress.open)
    facts = [
        ["Status", status],
        ["Release", _release_in_short(content)],
        ["Fleet", f"{segment.fleet}: {segment.fleet.name}"],
        ["Position", segment.position or "None: a spare"],
        ["Recipe", f"{history.traveler.recipe}: {history.recipe.name}"],
        ["Process", content.dossier.strength.process],
        ["Adhesive", history.recipe.adhesive.name],
        ["Final grit", f"{number(segment.final_grit_um)} µm"],
        ["Steps done", f"{done} of {len(history.states)}"],
        ["Nonconformances", f"{len(history.holds)} raised, open: {holds or 'none'}"],
        ["Printed", f"{moment(content.printed_at)}. All times are in the zone {settings.TIME_ZONE}."],
    ]
    return [paragraph(f"Segment {segment}", "title"), table(None, facts, [1, 5])]


def _release_in_short(content: PdfContent) -> str:
    release = content.dossier.release
    if release is None:
        return "Not released"
    words = f"{content.name(release['released_by'])}, {moment(release['released_at'])}"
    if release["waivers"]:
        words += f", with a waiver of {' and '.join(release['waivers'])}"
    return words


def _supplies(content: PdfContent) -> list[Flowable]:
    dossier = content.dossier
    tables = []
    if dossier.lots:
        header = ["Lot", "Material", "Description", "Expires", "State now"]
        rows = [_lot_row(lot) for lot in dossier.lots.values()]
        tables.append(table(header, rows, [3, 2, 6, 2, 2.5]))
    if dossier.mixes:
        header = ["Mix", "Lot", "Base, g", "Accelerator, g", "In ratio", "Mixed", "By"]
        rows = [_mix_row(content, mix) for mix in dossier.mixes.values()]
        tables.append(table(header, rows, [3, 3, 2, 2.5, 2, 3, 4]))
    if dossier.instruments:
        header = ["Instrument", "Kind", "Description", "Now calibrated until"]
        rows = [_instrument_row(instrument) for instrument in dossier.instruments.values()]
        tables.append(table(header, rows, [3, 2, 6, 4.5]))
    return section_heading("Lots, mixes and instruments") + (tables or [paragraph("None.", "small")])


def _lot_row(lot: Lot) -> list[str]:
    return [lot.code, lot.material, lot.description, str(lot.expires_on), "QUARANTINED" if lot.quarantined else ""]


def _mix_row(content: PdfContent, mix: Mix) -> list[str]:
    return [
        mix.code,
        mix.lot.code,
        number(mix.base_g),
        number(mix.accelerator_g),
        "yes" if mix.in_ratio else "NO",
        moment(mix.mixed_at),
        content.name(mix.by.username),
    ]


def _instrument_row(instrument: Instrument) -> list[str]:
    return [instrument.code, instrument.kind, instrument.description, str(instrument.calibrated_until)]


def _nonconformances(content: PdfContent) -> list[Flowable]:
    story = section_heading("Nonconformances")
    for nonconformance in content.dossier.nonconformances:
        story += _nonconformance(content, nonconformance)
    if not content.dossier.nonconformances:
        story.append(paragraph("None.", "small"))
    return story


def _nonconformance(content: PdfContent, row: AsBuiltNonconformanceDocument) -> list[Flowable]:
    outcome = (row["decision"] or "open").replace("_", " ")
    raised = f"Raised by {content.name(row['raised_by'])}, {moment(row['raised_at'])}. "
    about = {"Cause": row["cause"], "Step": row["step"], "Record": row["record"], "Pads": ", ".join(row["pads"])}
    story = part_heading(f"NC-{row['id']}: {outcome}")
    story.append(paragraph(raised + labelled(about)))
    story.append(paragraph(row["description"]))
    if row["decided_by"] and row["decided_at"]:
        decided = f"Decided by {content.name(row['decided_by'])}, {moment(row['decided_at'])}."
        if row["decision"] == Decision.REWORK:
            decided += f" A new attempt from {row['rework_step']}, for {', '.join(row['rework_pads'] or ())}."
        story.append(paragraph(decided))
        story.append(paragraph(f"Reason: {row['reason']}"))
    return story


def _signatures(content: PdfContent) -> list[Flowable]:
    dossier = content.dossier
    signed: list[tuple[datetime, str, str]] = []  # when, who and what
    for record in dossier.history.records:
        verb = "Corrected" if record.corrects else "Recorded"
        step = dossier.history.recipe.step_by_key[record.step]
        signed.append((record.entered_at, record.by, f"{verb} {step.name}, record {record.id}"))
    for row in dossier.nonconformances:
        if row["decided_by"] and row["decided_at"]:
            signed.append((row["decided_at"], row["decided_by"], f"Gave the disposition of NC-{row['id']}"))
    for release in dossier.releases:
        what = f"Signed release {release['id']} with their password"
        signed.append((release["released_at"], release["released_by"], what))

    if not signed:
        return [*section_heading("Signatures"), paragraph("None.", "small")]
    rows = [[content.name(who), what, moment(when)] for when, who, what in sorted(signed)]
    return [*section_heading("Signatures"), table(["Who", "What", "When"], rows, [3, 4, 2])]


def _files(content: PdfContent) -> list[Flowable]:
    if not content.files:
        return []
    rows = [[f"{file.name}\n{file.note}", file.subject, file.sha256] for file in content.files]
    return [*section_heading("Attached files"), table(["File", "On", "SHA-256"], rows, [3.5, 1.5, 6])]


def _ledger(content: PdfContent) -> list[Flowable]:
    rows = [[str(event.number), moment(event.at), event.actor, event.kind, _detail(event)] for event in content.events]
    newest = content.events[-1]
    hashes = [
        ["This segment's newest event", str(newest.number), newest.hash],
        ["The ledger's newest event", str(content.head.number), content.head.hash],
    ]
    return [
        *section_heading("Ledger"),
        table(["Event", "Time", "By", "Kind", "Detail"], rows, [1.3, 2.5, 2.5, 3.7, 7]),
        table(["Ledger hash", "Event", "SHA-256"], hashes, [4, 1.5, 10]),
        paragraph("A hash vouches for its event and all before it. Compare it with that event in the feed.", "small"),
    ]


def _detail(event: Event) -> str:
    """What an event changed, and what it is about. A changed grit or position is on record nowhere else."""
    data = orjson.loads(event.content)["data"]
    phrases = []
    for key, value in data.items():
        is_change = isinstance(value, dict) and value.keys() == {"from", "to"}
        if is_change:
            phrases.append(f"{key} from {value['from'] or 'none'} to {value['to'] or 'none'}")
    if phrases and data.get("reason"):
        phrases.append(f"reason: {data['reason']}")
    phrases += [f"{key} {data[key]}" for key in _NAMED_IN_EVENTS if data.get(key)]
    return ", ".join(phrases)
