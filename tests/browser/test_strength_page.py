"""Quality finishes the demo's story, and an open strength page follows."""

import pytest
from playwright.sync_api import expect

PAGE = "/fleets/TMT-M1/"
TWO_SCREENS_PX = 2 * 768


@pytest.fixture(scope="module")
def demo(install_for_file):
    installation = install_for_file()
    seeded = installation.run("demo", "--no-serve")
    assert seeded.returncode == 0, seeded.stderr
    return installation.start()


def decide(page, what, decision):
    page.goto(PAGE)
    page.get_by_role("link", name=f"Decide {what}").click()
    page.get_by_role("link", name=decision, exact=True).click()
    page.get_by_label("Reason").fill("Decided with the review board")
    page.get_by_role("button", name=decision, exact=True).click()
    expect(page.locator(".notice.success")).to_be_visible()


@pytest.mark.parametrize("viewport", [{"width": 1024, "height": 768}, {"width": 1280, "height": 800}])
def test_it_fits_two_screens_with_its_doubts_on_the_first(demo, sign_in, viewport):
    page = sign_in(demo, "demo-engineer", viewport=viewport)
    page.goto(PAGE)
    expect(page.locator("#picture figure[data-drawn]")).to_be_visible()
    expect(page.locator("#verdict")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollHeight") <= TWO_SCREENS_PX


def test_deciding_the_last_mix_and_its_lot_turns_the_verdict(demo, sign_in):
    watcher = sign_in(demo, "demo-engineer")
    watcher.goto(PAGE)
    expect(watcher.locator("#verdict h2")).to_have_text("In doubt")
    expect(watcher.locator(".doubts > li")).to_contain_text(["Lot SIM-2216-3 failed", "Mix M-TMT-029-1 failed"])
    watcher.get_by_text("2 answered doubts").click()

    quality = sign_in(demo, "demo-quality")
    decide(quality, "mix", "Reject")
    expect(watcher.locator(".doubts > li")).to_have_count(1)
    expect(watcher.locator("#tensile .tag")).to_have_text("in doubt")
    decide(quality, "lot", "Accept")
    expect(watcher.locator("#verdict h2")).to_have_text("Enough")
    expect(watcher.locator("#tensile .tag.good")).to_have_text("enough")
    expect(watcher.locator("#answered .typed").first).to_be_visible()
    names = watcher.locator("#picture figure[data-drawn]").evaluate("plot => plot.data.map(trace => trace.name)")
    assert set(names) == {"passed", "used as is", "rejected, left out", "limit", "required stress"}


def test_a_coupon_that_breaks_below_the_limit_is_a_doubt_until_quality_answers_it(demo, sign_in):
    coupon = {"serial": "LOW", "load": "tensile", "geometry": "single-lap", "strength_mpa": 5.0}
    demo.api("demo-engineer").post("fleets/SECTOR/coupons/", json=coupon).raise_for_status()
    page = sign_in(demo, "demo-quality")
    page.goto("/fleets/SECTOR/")
    expect(page.locator("#verdict h2")).to_have_text("In doubt")
    page.locator(".doubts > li", has_text="LOW").get_by_role("link", name="Answer").click()
    page.get_by_label("Why the limit can be trusted").fill("This geometry peels, and no pad does")
    page.get_by_role("button", name="Save answer").click()
    expect(page.locator("#verdict h2")).to_have_text("Enough")
