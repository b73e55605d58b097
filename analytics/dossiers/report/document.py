"""The report's sections, in order, with its lists of decisions and its signature lines."""

from reportlab.platypus import Flowable, KeepTogether, PageBreak

from analytics.dossiers.pdf.typesetting import paragraph, section_heading, table, table_or_none, typeset
from analytics.dossiers.report.answer import answer_section
from analytics.dossiers.report.content import ReportContent
from analytics.dossiers.report.decisions import Decision
from analytics.dossiers.report.evidence import counted_section, processes_section, uncounted_section, verdicts_section
from process.rules.wording import moment

SIGNERS = ("Bonding engineer", "Quality", "For the review board")


def report_pdf(content: ReportContent) -> bytes:
    """A fleet's strength report as a PDF."""
    sections = (processes_section, verdicts_section, counted_section, uncounted_section, _decisions, _seal)

    def story() -> list[Flowable]:
        parts = [*answer_section(content), PageBreak()]
        for section in sections:
            parts += section(content)
        return parts

    title = f"Strength report of fleet {content.fleet}"
    return typeset(
        story,
        title=f"{title} (STALE)" if content.limits["stale"] else title,
        footer=f"As of ledger event {content.head.number}, hash {content.head.hash}",
        simulated=content.simulated,
    )


def _decisions(content: ReportContent) -> list[Flowable]:
    decisions = content.decisions
    lists = (
        ("Exclusions and reinstatements", "Coupon", decisions.exclusions),
        ("Corrections of coupons", "Coupon", decisions.corrections),
        ("Decisions on mixes and lots", "Mix or lot", decisions.verdicts),
        ("Dispositions of the pads of rejected mixes", "Segment", decisions.dispositions),
        ("Reviews of flagged coupons", "Coupon", decisions.reviews),
        ("Answered doubts", "Doubt", decisions.answers),
        ("Waivers", "Segment", decisions.waivers),
        ("Reviews of flagged releases", "Of", decisions.release_reviews),
        ("Changes of settings", "Settings", decisions.settings),
        ("Changes of the pad count and the recipe", "Of", decisions.fleet_changes),
    )
    story = []
    for title, subject, entries in lists:
        rows = [_decision_row(content, decision) for decision in entries]
        story += section_heading(title, room=110 if rows else 50)
        story.append(table_or_none([subject, "What", "Why", "Who", "When"], rows, [2.8, 6, 5.2, 2.6, 2.7]))
    return story


def _decision_row(content: ReportContent, decision: Decision) -> list[str]:
    who = content.names.get(decision.by, decision.by)
    return [decision.subject, decision.what, decision.reason or "No reason was asked for.", who, moment(decision.at)]


def _seal(content: ReportContent) -> list[Flowable]:
    """The hashes that the signatures are put under, on one page with them."""
    hashes = [["The ledger's newest event", str(content.head.number), content.head.hash]]
    if snapshot := content.snapshot:
        hashes.insert(0, ["The snapshot", str(snapshot.number), snapshot.sha256])
        source = (
            f"The snapshot was computed on {moment(snapshot.computed_at)}, as of ledger event {snapshot.as_of_event}, "
            f"with version {snapshot.settings_version} of the settings and method version {snapshot.method_version}."
        )
    else:
        source = "There is no snapshot yet."
    lines = [[f"\n{signer}\n\n", "", "", ""] for signer in SIGNERS]
    parts = [
        paragraph("Hashes and signatures", "section"),
        paragraph(source),
        table(["Of", "Number", "SHA-256"], hashes, [4, 1.5, 10]),
        paragraph("An event's hash vouches for it and all before it. Compare it with that event in the feed.", "small"),
        table(["Signed as", "Name", "Signature", "Date"], lines, [3, 4, 5, 2.5], dividers=(1, 2, 3)),
    ]
    if content.limits["stale"]:
        parts.insert(1, paragraph("The limits are not current. This copy is not for signing.", "alert"))
    return [KeepTogether(parts)]
