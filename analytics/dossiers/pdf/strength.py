"""A segment's witness coupons, the fleet's limits now, and each release with the limits that it stood on."""

from typing import Any

from reportlab.platypus import Flowable

from analytics.dossiers.pdf.content import Content
from analytics.dossiers.pdf.layout import heading, table, text
from analytics.limits.margins import margins_of
from analytics.methods.strength.wording import signed_percent
from process.rules.wording import moment, number


def _number(value: float | None) -> str:
    return "-" if value is None else number(value)


def coupons_section(content: Content) -> list[Flowable]:
    rows = [
        [
            coupon["serial"],
            coupon["mix"],
            f"{coupon['load']}, {coupon['geometry']}",
            _number(coupon["strength_mpa"]),
            (coupon["failure_mode"] or "").replace("_", " ") + " (process fault)" * coupon["fault"],
            moment(coupon["tested_at"]) if coupon["tested_at"] else "",
            coupon["status"] + ", simulated" * coupon["simulated"],
        ]
        for coupon in content.coupons
    ]
    header = ["Coupon", "Mix", "Load", "Strength, MPa", "Failure mode", "Tested", "Status"]
    witnessed = {coupon["mix"] for coupon in content.coupons}
    lacking = [code for code in content.dossier.mixes if code not in witnessed]
    return [
        *heading("Witness coupons"),
        table(header, rows, [4, 3.5, 4, 3.3, 3.5, 3.6, 3.8]) if rows else text("None.", "small"),
        *(text(f"Mix {code} has no coupon in this fleet.") for code in lacking),
        *(text(f"{serial} is excluded: {reason}") for serial, reason in content.exclusions.items()),
    ]


def limits_section(content: Content) -> list[Flowable]:
    snapshot = content.limits["snapshot"] or {}
    return [
        *heading("The fleet's limits now"),
        *_limits(content.limits, snapshot.get("number"), snapshot.get("coupons")),
    ]


def _limits(limits: dict[str, Any], snapshot: int | None, coupons: int | None) -> list[Flowable]:
    if snapshot is None:
        return [text("No limits had been computed.")]
    simulated = f", {limits['simulated_coupons']:,} of them simulated" if limits["simulated_coupons"] else ""
    story = [text(f"Snapshot {snapshot}, for {limits['pads']:,} pads, from {coupons:,} coupons{simulated}.")]
    if limits["stale"]:
        story.append(text("Stale: coupons, settings or the pad count had changed since it was computed.", "alert"))
    header = ["Load", "Limit, MPa", "Method", "Design stress, MPa", "Safety factor", "Margin", "Enough"]
    rows = [
        [
            *(load["load"], _number(load["limit_mpa"]), load["method"] or "-"),
            *(_number(load["design_stress_mpa"]), _number(load["safety_factor"])),
            "-" if load["margin"] is None else signed_percent(load["margin"]),
            {True: "yes", False: "NO", None: "-"}[load["enough"]],
        ]
        for load in limits["loads"]
    ]
    if rows:
        story.append(table(header, rows, [2, 2, 3, 3, 2.5, 2, 2]))
    for verdict in margins_of(limits).values():
        story.append(text(verdict["sentence"]))
        for caution in verdict.get("cautions") or verdict.get("warnings") or ():
            story.append(text(caution if isinstance(caution, str) else caution["text"], "small"))
    return story


def releases_section(content: Content) -> list[Flowable]:
    story = heading("Release")
    for release in content.dossier.releases:
        story += heading(f"Release {release['id']}: {'in force' if release['in_force'] else 'superseded'}", "part")
        signer = content.name(release["released_by"])
        story.append(text(f"Signed with their password by {signer}, {moment(release['released_at'])}."))
        if release["note"]:
            story.append(text(f"Note: {release['note']}"))
        rules = release["rules"]
        rows = [[rule["label"], "met" if rule["passed"] else "WAIVED", rule["message"]] for rule in rules]
        waived = [(1, row) for row, rule in enumerate(rules) if not rule["passed"]]
        story.append(table(["Rule", "State", "What it said"], rows, [6, 1.5, 10], marked=waived))
        story += [text(f"Waiver of {key}: {reason}") for key, reason in release["waivers"].items()]
        for flag in release["flags"]:
            story.append(text(f"Flagged for review, {moment(flag['raised_at'])}: {flag['message']}", "alert"))
            if flag["reviewed_at"]:
                reviewer = content.name(flag["reviewed_by"])
                story.append(text(f"Reviewed by {reviewer}, {moment(flag['reviewed_at'])}: {flag['finding']}"))
        if limits := release["limits"]:
            story += heading(f"The limits at release {release['id']}", "part")
            story += _limits(limits, limits["snapshot"], limits["coupons"])
    return story if content.dossier.releases else [*story, text("This segment has not been released.")]
