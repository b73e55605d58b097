"""A segment's witness coupons, the fleet's limits now, and each release with the limits that it stood on."""

from collections.abc import Sequence

from reportlab.platypus import Flowable

from analytics.dossiers.documents import AsBuiltReleaseDocument
from analytics.dossiers.pdf.content import PdfContent
from analytics.dossiers.pdf.typesetting import paragraph, part_heading, section_heading, table
from analytics.limits.documents import LoadFiguresDocument, ReleasedLimitsDocument
from analytics.methods.strength.wording import METHOD_NAMES, digits, signed_percent
from analytics.releases.margin import margin_evidence
from process.coupons.models import Coupon
from process.recipes.processes import process_of
from process.rules.specimens import PROCESS_FAULTS
from process.rules.wording import moment, number

_ENOUGH = {True: "yes", False: "NO", None: "-"}


def _number_or_dash(value: float | None) -> str:
    return "-" if value is None else number(value)


def coupons_section(content: PdfContent) -> list[Flowable]:
    """The witness coupons, the mixes that have none, and why any is excluded."""
    story = section_heading("Witness coupons")
    if content.coupons:
        header = ["Coupon", "Mix", "Load", "Strength, MPa", "Failure mode", "Tested", "Status"]
        rows = [_coupon_row(coupon) for coupon in content.coupons]
        story.append(table(header, rows, [4, 3.5, 4, 3.3, 3.5, 3.6, 3.8]))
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
    status = coupon.status
    if coupon.simulated:
        status += ", simulated"
    return [
        coupon.serial,
        str(coupon.mix),
        f"{coupon.load}, {coupon.geometry}",
        _number_or_dash(coupon.strength_mpa),
        failure_mode,
        moment(coupon.tested_at) if coupon.tested_at else "",
        status,
    ]


def limits_section(content: PdfContent) -> list[Flowable]:
    """The fleet's newest limits, printed as those of a release are."""
    process = process_of(content.dossier.history.traveler.recipe)
    return section_heading("The fleet's limits now") + _limits(margin_evidence(content.limits, process))


def _limits(limits: ReleasedLimitsDocument) -> list[Flowable]:
    if limits["snapshot"] is None:
        return [paragraph("No limits had been computed.")]
    source = f"Snapshot {limits['snapshot']}, for {limits['pads']:,} pads, from {limits['coupons']:,} coupons"
    if limits["simulated_coupons"]:
        source += f", {limits['simulated_coupons']:,} of them simulated"
    story = [paragraph(f"{source}.")]
    if limits["stale"]:
        story.append(paragraph("Stale: coupons, settings or the pad count had changed since it was computed.", "alert"))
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
        story.append(paragraph(f"Flagged for review, {moment(flag['raised_at'])}: {flag['message']}", "alert"))
        if flag["reviewed_by"] and flag["reviewed_at"]:
            reviewer = content.name(flag["reviewed_by"])
            story.append(paragraph(f"Reviewed by {reviewer}, {moment(flag['reviewed_at'])}: {flag['finding']}"))
    if release["limits"]:
        story += part_heading(f"The limits at release {release['id']}")
        story += _limits(release["limits"])
    return story
