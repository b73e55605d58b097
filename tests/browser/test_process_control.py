"""An engineer finds the two faults that are planted in the demo."""

import pytest
from playwright.sync_api import expect

DRIFTED = [f"TMT-{number:03}" for number in range(37, 53)]
OF_THE_WEAK_LOT = [f"TMT-{number:03}" for number in range(20, 30)]


@pytest.fixture(scope="module")
def demo(install_for_file):
    installation = install_for_file()
    seeded = installation.run("demo", "--no-serve")
    assert seeded.returncode == 0, seeded.stderr
    return installation.start()


def follow(page, *names):
    """One click for each name."""
    for name in names:
        page.get_by_role("main").get_by_role("link", name=name, exact=True).first.click()
        page.wait_for_load_state()


def marked(page):
    """The points that the first plot draws as signals."""
    plot = page.locator("figure.plot[data-drawn]").first
    return plot.evaluate("plot => plot.data.find(trace => trace.name === 'Signal').text")


def test_the_primer_drift_shows_on_its_chart_and_a_baseline_says_where_it_began(demo, sign_in):
    page = sign_in(demo, "demo-engineer")
    follow(page, "TMT-M1", "Charts", "Primer thickness")
    expect(page.get_by_text("10 of the latest 10 points signal")).to_be_visible()
    follow(page, "Freeze baseline")
    page.get_by_label("Last point").select_option("TMT-030")
    page.get_by_label("Reason").fill("Steady until then")
    page.get_by_role("button", name="Freeze baseline").click()
    # TMT-020 is being bonded again, and its primer no longer counts.
    expect(page.get_by_text("TMT-001 to TMT-030 (29 points)")).to_be_visible()
    for chart in ("Individuals and S", "EWMA"):
        follow(page, chart)
        expect(page.get_by_role("link", name=chart, exact=True)).to_have_attribute("aria-current", "page")
        signals = set(marked(page))
        assert set(DRIFTED[3:]) <= signals
        # Of 36 steady points, one or two may signal by chance.
        assert len(signals - set(DRIFTED)) <= 2


def test_the_weak_lot_is_found_from_the_strength_page_and_all_that_it_touched_is_held(demo, sign_in):
    def held():
        rows = demo.api("demo-engineer").get("segments/", params={"status": "on_hold"}).json()["results"]
        return {row["serial"] for row in rows}

    before = held()
    page = sign_in(demo, "demo-engineer")
    follow(page, "TMT-M1")
    expect(page.get_by_role("link", name="Strength", exact=True)).to_have_attribute("aria-current", "page")
    follow(page, "Drivers")
    expect(page.locator(".notice").first).to_contain_text("Adhesive lot SIM-2216-3 is")
    expect(page.locator(".notice").first).to_contain_text("weaker than the others")
    expect(page.locator("figure.plot[data-drawn]")).to_have_count(2)
    follow(page, "Trace SIM-2216-3")
    expect(page.get_by_text("touched 270 pads on 10 segments, and 30 coupons")).to_be_visible()
    expect(page.locator("tbody tr td:first-child")).to_have_text(OF_THE_WEAK_LOT)
    follow(page, "Hold them all")
    page.get_by_label("Reason").fill("Weak coupons")
    page.get_by_role("button", name="Hold 10 segments").click()
    expect(page.get_by_text("10 held because of it")).to_be_visible()
    assert held() == before | set(OF_THE_WEAK_LOT)
