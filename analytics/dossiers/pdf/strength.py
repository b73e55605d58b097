"""A segment's coupons and mixes, its own limit and the fleet's, and each release with the limits that it stood on."""

from collections.abc import Sequence

from reportlab.platypus import Flowable

from analytics.dossiers.documents import AsBuiltReleaseDocument
from analytics.dossiers.pdf.content import PdfContent
from analytics.dossiers.pdf.typesetting import paragraph, part_heading, section_heading, table
from analytics.limits.documents import LoadFiguresDocument, ReleasedLimitsDocument
from analytics.limits.segment_limits import how_to_read
from analytics.methods.strength.wording import METHOD_NAMES, digits, signed_percent
from analytics.verdicts.models import RELEASABLE
from process.coupons.models import Coupon
from process.rules.specimens import NEVER_COUNTED, PROCESS_FAULTS
from process.rules.wording import moment, number

_STALE = "Stale: something that the snapshot rests on had changed since it was computed."
_ENOUGH = {True: "yes", False: "NO", None: "-"}


def _number_or_dash(value: float | None) -> str:
    return "-" if value is None else number(value)


def coupons_section(content: PdfContent) -> list[Flowable]:
    """The coupons of the segment's mixes, the mixes that have none, and why any is excluded."""
    story = section_heading("Witness coupons")
    if content.coupons:
        header = ["Coupon", "Mix", "Load", "Strength, MPa", "Failure mode", "Purpose", "Tested", "Status"]
        rows = [_coupon_row(coupon) for coupon in content.coupons]
        story.append(table(header, rows, [4.2, 3.3, 3.9, 3.3, 3.2, 3.2, 3.8, 3.8]))
    else:
        story.append(paragraph("None.", "small"))
    witnessed = {coupon.mix_id for coupon in content.coupons}
    for code, mix in content.dossier.mixes.items():
        if mix.pk not in witnessed:
            story.append(paragraph(f"Mix {code} has no coupon in this fleet."))
    for serial, reason in content.exclusions.items():
        story.append(paragraph(f"{serial} is excluded: {reason}"))
    return story


def _coupon_row(coupon: Coupon) -> list[str]:
    failure_mode = (coupon.failure_mode or "").replace("_", " ")
    if coupon.failure_mode in PROCESS_FAULTS:
        failure_mode += " (process fault)"
    purpose = coupon.purpose_or_default.replace("_", " ")
    if coupon.purpose in NEVER_COUNTED:
        purpose += " (never counts)"
    status = coupon.status
    if coupon.simulated:
        status += ", simulated"
    return [
        coupon.serial,
        str(coupon.mix),
        f"{coupon.load}, {coupon.geometry}",
        _number_or_dash(coupon.strength_mpa),
        failure_mode,
        purpose,
        moment(coupon.tested_at) if coupon.tested_at else "",
        status,
    ]


def verdicts_section(content: PdfContent) -> list[Flowable]:
    """Where each mix that a record names stands now, and why."""
    in_place = {record.mix for record in content.dossier.history.counted_records}
    rows: list[list[str]] = []
    marked = []
    for code, mix in content.dossier.strength.mixes.items():
        if code in in_place and mix.verdict not in RELEASABLE:
            marked.append((3, len(rows)))
        under_pads = "yes" if code in in_place else "no longer"
        rows.append([code, mix.process, under_pads, mix.verdict.replace("_", " "), " ".join(mix.reasons)])
    if not rows:
        return []
    header = ["Mix", "Process", "Under pads", "Verdict", "Why"]
    return [*section_heading("Verdicts on the mixes"), table(header, rows, [2.6, 2.6, 2, 2, 9], marked=marked)]


def own_limit_section(content: PdfContent) -> list[Flowable]:
    """The segment's own limit for each load, or why it has none."""
    limits = content.dossier.strength.limits
    rows = []
    for limit in limits:
        figure = "none" if limit["limit_mpa"] is None else digits(limit["limit_mpa"])
        rows.append([limit["load"], figure, limit["reason"] or " ".join(limit["cautions"])])
    story = [*section_heading("This segment's own limit"), table(["Load", "Limit, MPa", "Remarks"], rows, [1.5, 2, 15])]
    if limits[0]["stale"]:
        story.append(paragraph(_STALE, "alert"))
    if limits[0]["in_doubt"]:
        story.append(paragraph("In doubt: see the open doubts under the fleet's limits.", "alert"))
    return [*story, paragraph(how_to_read(limits[0]), "small")]


def limits_section(content: PdfContent) -> list[Flowable]:
    """The fleet's newest limits for the segment, printed as those of a release are."""
    return section_heading("The fleet's limits now") + _limits(content.limits, "Open doubt")


def _limits(limits: ReleasedLimitsDocument, doubt_label: str) -> list[Flowable]:
    """What release 1.0.0 stored has no process and no doubts."""
    if limits["snapshot"] is None:
        return [paragraph("No limits had been computed.")]
    source = f"Snapshot {limits['snapshot']}, for {limits['pads']:,} pads, from {limits['coupons'] or 0:,} coupons"
    if limits.get("process") and limits["method_version"] != 1:
        source += f" of process {limits['process']}"
    if limits["simulated_coupons"]:
        source += f", {limits['simulated_coupons']:,} of them simulated"
    story = [paragraph(f"{source}.")]
    if limits["stale"]:
        story.append(paragraph(_STALE, "alert"))
    story += [paragraph(f"{doubt_label}: {doubt['text']}", "alert") for doubt in limits.get("doubts", ())]
    if limits["loads"]:
        story.append(loads_table(limits["loads"]))
    for load in limits["loads"]:
        story += _verdict(load["sentence"], load["cautions"])
    if glass := limits["glass"]:
        story += _verdict(glass["sentence"], glass["warnings"])
    return story


def loads_table(loads: Sequence[LoadFiguresDocument]) -> Flowable:
    """Each load's limit against what is required of it."""
    header = [
        "Load",
        "Limit, MPa",
        "Method",
        "Design stress, MPa",
        "Safety factor",
        "Required, MPa",
        "Margin",
        "Enough",
    ]
    short = [(len(header) - 1, row) for row, load in enumerate(loads) if load["enough"] is False]
    return table(header, [_load_row(load) for load in loads], [1.5, 2, 4, 3.1, 2.2, 2.5, 1.7, 1.5], marked=short)


def _load_row(load: LoadFiguresDocument) -> list[str]:
    return [
        load["load"],
        _limit_or_why_not(load),
        METHOD_NAMES[load["method"]] if load["method"] else "-",
        _number_or_dash(load["design_stress_mpa"]),
        _number_or_dash(load["safety_factor"]),
        _number_or_dash(load["required_mpa"]),
        "-" if load["margin"] is None else signed_percent(load["margin"]),
        _ENOUGH[load["enough"]],
    ]


def _limit_or_why_not(load: LoadFiguresDocument) -> str:
    if load["limit_mpa"] is not None:
        return digits(load["limit_mpa"])
    # Release 1.0.0 withheld no limit, and stored no such member.
    return "WITHHELD" if load.get("withheld_mpa") else "none"


def _verdict(sentence: str, cautions: list[str]) -> list[Flowable]:
    return [paragraph(sentence), *(paragraph(caution, "small") for caution in cautions)]


def releases_section(content: PdfContent) -> list[Flowable]:
    """Every release, in force or not."""
    story = section_heading("Release")
    for release in content.dossier.releases:
        story += _release(content, release)
    if not content.dossier.releases:
        story.append(paragraph("This segment has not been released."))
    return story


def _release(content: PdfContent, release: AsBuiltReleaseDocument) -> list[Flowable]:
    story = part_heading(f"Release {release['id']}: {'in force' if release['in_force'] else 'superseded'}")
    signer = content.name(release["released_by"])
    story.append(paragraph(f"Signed with their password by {signer}, {moment(release['released_at'])}."))
    if release["note"]:
        story.append(paragraph(f"Note: {release['note']}"))

    rules = release["rules"]
    rows = [[rule["label"], "met" if rule["passed"] else "WAIVED", rule["message"]] for rule in rules]
    waived = [(1, row) for row, rule in enumerate(rules) if not rule["passed"]]
    story.append(table(["Rule", "State", "What it said"], rows, [6, 1.5, 10], marked=waived))
    story += [paragraph(f"Waiver of {key}: {reason}") for key, reason in release["waivers"].items()]

    for flag in release["flags"]:
        style = "body" if flag["reviewed_at"] else "alert"
        story.append(paragraph(f"Flagged for review, {moment(flag['raised_at'])}: {flag['message']}", style))
        if flag["reviewed_by"] and flag["reviewed_at"]:
            reviewer = content.name(flag["reviewed_by"])
            story.append(paragraph(f"Reviewed by {reviewer}, {moment(flag['reviewed_at'])}: {flag['finding']}"))
        elif flag["reviewed_at"]:
            story.append(paragraph(f"{flag['finding']} No person reviewed it. ({moment(flag['reviewed_at'])})"))
    if release["limits"]:
        story += part_heading(f"The limits at release {release['id']}")
        story += _limits(release["limits"], "Released under an open doubt")
    return story
