"""From bare glass to a fleet's limits, and a segment's way through rework to release, all in the browser."""

import re

from playwright.sync_api import expect

from tests.browser.bench import backdate, enter, make_mix, open_next, open_shop, open_step, record, start_segment
from tests.coupons import PAPER, add_coupon, add_paper_coupons
from tests.fixtures.processes import wait_until

ROOM = (22, 40, "6,9")
MASK_TO_LOCATE = [
    ("Mask", 6, ["y"], [36]),
    ("Etch", 5, ["HF-1"], [3]),
    ("Clean", 4.6, [7], ["y"]),
    ("Prime", 4.4, ["PR-1"], [3, 12]),
    ("Locate", 4.2, ["TRK-1"], [0.02, -0.03]),
]


def same_for_all(page, *values):
    page.locator(".same :is(input, select)").first.focus()
    enter(page, *values)


def run_steps(page, steps):
    """Each step is its name, the hours since it was done, the values above the grid, and those of every pad."""
    for name, hours_ago, above, every_pad in steps:
        open_next(page, name)
        enter(page, *above)
        if every_pad:
            same_for_all(page, *every_pad)
        backdate(page, hours=hours_ago)
        expect(record(page)).to_have_text(re.compile(rf"^Recorded {name} for \d+ pads?\.$"))


def bond_to_inspect(mix, hours_ago):
    return [
        ("Bond", hours_ago, [mix, *ROOM], []),
        ("Cure", hours_ago - 1, [0.5, 93], []),
        ("Inspect", hours_ago - 1.2, ["CMM-1"], [0.28, 0.06]),
    ]


def import_the_papers_coupons(page):
    rows = [
        f"{load}-{number},{load},{geometry},{strength}"
        for (load, geometry), strengths in PAPER.items()
        for number, strength in enumerate(strengths)
    ]
    table = "\n".join(["serial,load,geometry,strength_mpa", *rows]).encode()
    page.goto("/fleets/SECTOR/coupons/")
    page.get_by_role("link", name="Import results").first.click()
    page.wait_for_url("**/imports/new?*")
    page.set_input_files("[name=file]", {"name": "paper.csv", "mimeType": "text/csv", "buffer": table})
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Imported paper.csv")).to_be_visible()


def papers_limit(page, load):
    """The cell of the methods page that has a load's limit by the paper's method."""
    methods = page.locator(f"h2:has-text('{load},') + div")
    return methods.locator("[data-method=hu2024] .number")


def test_a_new_segment_goes_from_bare_glass_to_the_papers_limits(server, sign_in):
    server.call(make_mix, "M-MAIN", 250)
    desk = sign_in(server, "pat", "engineer", "quality")
    desk.goto("/fleets/new")
    desk.get_by_label("Code").fill("SECTOR")
    desk.get_by_label("Name").fill("One sector")
    desk.get_by_label("Installed segments").fill("82")
    desk.get_by_role("button", name="Create fleet").click()
    desk.get_by_role("navigation", name="Fleet").get_by_role("link", name="Segments").click()
    desk.get_by_role("link", name="Add segments").click()
    desk.get_by_label("Serials").fill("SEG-1")
    desk.get_by_label("Final grit").fill("9")
    desk.get_by_role("button", name="Add segments").click()
    expect(desk.locator("#status")).to_have_text("in progress")

    tablet = sign_in(server, "operator")
    tablet.wait_for_load_state()
    enter(tablet, "seg-1")
    run_steps(tablet, [*MASK_TO_LOCATE, *bond_to_inspect("M-MAIN", 4)])
    expect(tablet.locator("#status")).to_have_text("finished")

    import_the_papers_coupons(desk)
    # From here on the tablet only watches: it is never reloaded.
    tablet.goto("/fleets/SECTOR/methods/")
    tensile = papers_limit(tablet, "Tensile")
    shear = papers_limit(tablet, "Shear")
    # Hu et al. 2024, for 2,214 pads.
    expect(tensile).to_have_text("6.668 MPa")
    expect(shear).to_have_text("4.220 MPa")
    expect(tablet.locator("#shear .figure")).to_have_text("4.220 MPa")
    expect(tablet.locator("figure[data-drawn]").first).to_be_visible()

    desk.goto("/fleets/SECTOR/coupons/new")
    desk.locator("select[name=load]").select_option("tensile")
    desk.locator("select[name=geometry]").select_option("butt")
    desk.get_by_label("Serial").focus()
    enter(desk, "weak", 12)
    expect(desk.locator(".notice.success")).to_contain_text("Saved coupon weak:")
    expect(tensile).not_to_have_text("6.668 MPa")
    assert 0 < float(tensile.inner_text().split()[0]) < 6.668
    desk.goto("/fleets/SECTOR/coupons/weak/")
    desk.get_by_role("link", name="Exclude").click()
    desk.get_by_label("Reason").fill("Pulled askew")
    desk.get_by_role("button", name="Exclude").click()
    expect(tensile).to_have_text("6.668 MPa")
    expect(tablet.locator("#freshness")).to_be_empty()


def test_an_open_strength_page_says_when_it_cannot_check_its_limits(server, sign_in, complaints):
    fleet = {"code": "CUT", "name": "Cut off", "installed_segments": 82, "pad_pattern": "whiffletree-27"}
    server.api("pat", "engineer", "quality").post("fleets/", json=fleet).raise_for_status()
    page = sign_in(server, "integrator")
    page.goto("/fleets/CUT/")
    warning = page.get_by_text("These limits may be out of date")
    expect(page.locator("#tensile")).to_be_visible()
    page.context.set_offline(True)
    expect(warning).to_be_visible()
    page.context.set_offline(False)
    expect(warning).to_be_hidden()
    complaints.clear()
    page.context.clear_cookies()
    expect(warning).to_be_visible()


def give_evidence_of_strength(*mixes):
    from analytics.limits.services import set_criteria

    shop = open_shop()
    add_paper_coupons(shop.fleet, shop.engineer, mix=mixes[0])
    add_coupon(shop.fleet, shop.engineer, "W-2", 14.0, mix=mixes[1])
    set_criteria(fleet=shop.fleet, tensile_stress_mpa=0.5, shear_stress_mpa=0.5, reason="Design", actor=shop.engineer)


def test_an_expired_mix_a_thin_bond_line_rework_and_release_by_a_second_person(server, sign_in):
    server.call(start_segment, "SEG-2", "bond")
    for code, minutes_ago in [("M-STALE", 460), ("M-FIRST", 370), ("M-AGAIN", 130)]:
        server.call(make_mix, code, minutes_ago)
    tablet = sign_in(server, "operator")
    open_step(tablet, "SEG-2", "bond")
    expect(tablet.locator("#stops")).to_contain_text("No mix is usable")
    enter(tablet, "M-STALE", *ROOM)
    backdate(tablet, hours=6)
    expect(tablet.locator("[data-mark=mix]")).to_contain_text("passed its 90-minute work life")
    tablet.locator("#record").click()
    expect(tablet.get_by_role("alert")).to_contain_text("Mix M-STALE passed its 90-minute work life")
    tablet.locator("[name=mix]").fill("M-FIRST")
    record(tablet)
    run_steps(tablet, [("Cure", 5, [0.5, 93], [])])

    open_next(tablet, "Inspect")
    enter(tablet, "CMM-1", *[0.25] * 4, 0.12, *[0.25] * 22)
    tablet.locator("[name='same.tilt_deg']").fill("0.01")
    backdate(tablet, hours=4)
    expect(record(tablet)).to_contain_text("The segment is on hold")
    expect(tablet.get_by_role("link", name="A05: held")).to_be_visible()

    judge = sign_in(server, "quality")
    judge.goto("/segments/SEG-2/")
    judge.get_by_role("link", name="Open NC-").click()
    judge.get_by_role("link", name="Give disposition").click()
    judge.locator("[name=decision][value=rework]").check()
    judge.locator("[name=step]").select_option("bond")
    judge.get_by_label("Reason").fill("Too thin")
    judge.get_by_role("button", name="Give disposition").click()
    expect(judge.locator(".notice.success")).to_have_text(re.compile(r"^Closed NC-\d+: rework\.$"))

    tablet.reload()
    # With one pad there is no row for all: its values follow those above the grid.
    run_steps(tablet, [(name, ago, above + own, []) for name, ago, above, own in bond_to_inspect("M-AGAIN", 2)])
    expect(tablet.locator("#status")).to_have_text("finished")
    tablet.get_by_role("link", name="A05: done").click()
    expect(tablet.get_by_role("heading", name="Attempt")).to_have_text(["Attempt 1 ended by rework", "Attempt 2"])

    server.call(give_evidence_of_strength, "M-FIRST", "M-AGAIN")
    limits = server.api("quality")
    wait_until(lambda: not limits.get("fleets/BENCH/limits/").json()["stale"], "the new limits")
    judge.goto("/segments/SEG-2/")
    judge.get_by_role("link", name="Release", exact=True).click()
    judge.get_by_label("Your password").fill(server.person("quality").password)
    judge.get_by_role("button", name="Sign and release").click()
    expect(judge.locator(".notice.success")).to_have_text("Released SEG-2.")
    tablet.goto("/segments/SEG-2/")
    expect(tablet.locator("#status")).to_have_text("released")
