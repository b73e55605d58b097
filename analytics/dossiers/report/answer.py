"""The report's first page: the verdict, the claim, the margins and the open doubts."""

from django.conf import settings
from reportlab.platypus import Flowable

from analytics.dossiers.pdf.strength import loads_table
from analytics.dossiers.pdf.typesetting import paragraph, part_heading, section_heading, table
from analytics.dossiers.report.claims import claim
from analytics.dossiers.report.content import ReportContent, ReportedProcess
from analytics.limits.models import DoubtCode, FleetVerdict
from analytics.methods.strength.wording import counted
from analytics.verdicts.models import RELEASABLE, MixStatus
from process.rules.wording import listed, moment

# More failed mixes than this share one row, so that they push no other doubt off the first page.
MOST_MIXES_APART = 3
_SCOPE = (
    "The claim is about pads that were bonded as their recipe says, from mixes that have passed or are used as is. "
    "It takes the coupons to stand for the pads. Coupons cannot show one weak pad in a sound mix, nor a slightly weak "
    "mix that passes: only a proof load finds those."
)


def answer_section(content: ReportContent) -> list[Flowable]:
    story = [paragraph(f"Strength report: {content.fleet}", "title"), *_verdict(content), _facts(content)]
    if content.snapshot is None:
        return story
    in_use = [process for process in content.processes if process.limits["in_use"]]
    return [*story, *_claims(content, in_use), *_margins(content, in_use), *_doubts(content)]


def _verdict(content: ReportContent) -> list[Flowable]:
    limits, verdict = content.limits, content.limits["verdict"]
    if content.snapshot is None:
        return [
            paragraph("No verdict", "bad_verdict"),
            paragraph("No limits have been computed for this fleet yet, so nothing is claimed. Print it again later."),
        ]
    if limits["stale"]:
        if verdict is None:
            why = "An earlier release computed it, with no verdicts on mixes and no search for doubts."
        else:
            why = f"What it rests on has changed since. Its verdict was “{verdict.replace('_', ' ')}”."
        stale = f"The figures in this report are those of snapshot {content.snapshot.number}. {why}"
        return [
            paragraph("STALE: no current verdict", "bad_verdict"),
            paragraph(f"{stale} Do not sign it: print it again once the limits are current.", "alert"),
        ]
    if verdict == FleetVerdict.ENOUGH:
        meaning = "Every margin that has a design stress is enough, and no doubt is open."
        return [paragraph("Verdict: enough", "verdict"), paragraph(meaning)]
    if verdict == FleetVerdict.IN_DOUBT:
        meaning = (
            f"The margins are enough, but not to be relied on with {counted(len(content.open_doubts), 'doubt')} open."
        )
        return [paragraph("Verdict: in doubt", "bad_verdict"), paragraph(meaning)]
    if all(load["enough"] is None for load in limits["loads"]):
        meaning = "The fleet has no design stress, so it has no margin."
    else:
        meaning = "A margin is negative, or a limit that it needs is missing."
    return [paragraph("Verdict: not enough", "bad_verdict"), paragraph(meaning)]


def _facts(content: ReportContent) -> Flowable:
    fleet, segments, coupons, decisions = content.fleet, content.segments, content.coupons, content.decisions
    verdicts = [mix.verdict for mix in coupons.mixes.values()]
    mixes = [f"{verdicts.count(each):,} {each.replace('_', ' ')}" for each in MixStatus.values if each in verdicts]
    installed = counted(fleet.installed_segments, "installed segment")
    released = f"{segments.released:,} released, of which {segments.under_review:,} under review"
    on_record = [
        f"exclusions and reinstatements {len(decisions.exclusions):,}",
        f"corrections {len(decisions.corrections):,}",
        f"answered doubts {len(decisions.answers):,}",
        f"waivers {len(decisions.waivers):,}",
    ]
    facts = [
        ["Fleet", f"{fleet}: {fleet.name}"],
        ["Pads", f"{fleet.pad_count:,}: {installed} of {fleet.pad_pattern.pad_count} pads"],
        ["Segments", f"{segments.started:,} started, {released}"],
        ["Coupons", f"{sum(map(len, coupons.counted.values())):,} count, {len(coupons.uncounted):,} do not"],
        ["Mixes", ", ".join(mixes) or "None"],
        ["Listed below", ", ".join(on_record).capitalize()],
        ["Printed", f"{moment(content.printed_at)}. All times are in the zone {settings.TIME_ZONE}."],
    ]
    return table(None, facts, [1, 5])


def _claims(content: ReportContent, processes: list[ReportedProcess]) -> list[Flowable]:
    story = section_heading("The claim")
    for process in processes:
        story += part_heading(process.title)
        story += [paragraph(claim(content.limits, process.limits, load)) for load in process.limits["loads"]]
    outside = [mix for mix in content.coupons.mixes.values() if mix.segments and mix.verdict not in RELEASABLE]
    if outside:
        mixes = counted(len(outside), "mix")
        story.append(paragraph(f"It does not cover the pads in place from {mixes}: pending, failed or rejected."))
    return [*story, paragraph(_SCOPE, "small")]


def _margins(content: ReportContent, processes: list[ReportedProcess]) -> list[Flowable]:
    story = section_heading("Margins")
    for process in processes:
        if len(processes) > 1:
            story += part_heading(process.title)
        story.append(loads_table(process.limits["loads"]))
    story.append(paragraph("Margin = limit ÷ (safety factor × design stress) − 1. Each load is judged alone.", "small"))
    if glass := content.limits["glass"]:
        story.append(paragraph(glass["sentence"], "alert" if glass["enough"] is False else "body"))
        story += [paragraph(warning, "small") for warning in glass["warnings"]]
    else:
        story.append(paragraph("The settings name no glass, so its strength is not judged.", "small"))
    return story


def _doubts(content: ReportContent) -> list[Flowable]:
    story = section_heading("Open doubts")
    if content.limits["verdict"] is None:
        return [*story, paragraph("This snapshot was not searched for doubts.")]
    failed_mixes = [doubt["mix"] for doubt in content.open_doubts if doubt["mix"]]
    are_together = len(failed_mixes) > MOST_MIXES_APART
    apart = [doubt for doubt in content.open_doubts if not (are_together and doubt["mix"])]
    rows = [[DoubtCode(doubt["code"]).label, doubt["text"]] for doubt in apart]
    if are_together:
        words = f"Quality has not decided {listed(failed_mixes, most=20)}. Each is under “Mixes that have not passed”."
        rows.append([f"{len(failed_mixes):,} mixes failed", words])
    return [*story, table(None, rows, [1, 4]) if rows else paragraph("None.")]
