"""docs/tutorial.md, followed in Chromium from an empty data folder. Its tables and its file are read from the page."""

import re
import shlex
from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from tests.factories import PASSWORD
from tests.fixtures.installation import ROOT

TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
BOLD = set(re.findall(r"\*\*(.+?)\*\*", TUTORIAL))


def table(first_heading):
    """The rows of the tutorial's table whose headings start so, each as a dictionary by heading."""
    [found] = re.findall(rf"^\| {re.escape(first_heading)}.*?\n\n", TUTORIAL, re.DOTALL | re.MULTILINE)
    headings, _rule, *rows = [line.split("|")[1:-1] for line in found.strip().splitlines()]
    assert rows
    headings = [heading.strip(" *") for heading in headings]
    return [dict(zip(headings, map(str.strip, row), strict=True)) for row in rows]


def as_typed(cell):
    """What a table's cell tells the reader to type. Days and times are given from today."""
    today = timezone.localdate()
    if cell == "a year from now":
        return str(today + timedelta(days=365))
    if cell.startswith("yesterday"):
        return cell.replace("yesterday", str(today - timedelta(days=1))).replace(" ", "T")
    return cell.strip("`")


def labelled_values(cell):
    """The pairs in a cell such as "Fringes before `3`, Fringes after `12`"."""
    return re.findall(r"(\w[^`,]*) `(.+?)`", cell)


def put(box, value):
    if box.evaluate("box => box.tagName") == "SELECT":
        box.select_option(label=value)
    else:
        box.fill(value)


class Newcomer:
    """Someone in one browser window, who uses only labels and values that the tutorial gives."""

    def __init__(self, page, name):
        self.page = page
        self.labels_used = set()
        page.goto("/")
        self.fill("Name", name)
        self.box("Password").fill(PASSWORD)
        self.press("Sign in")

    def use(self, label):
        assert label in BOLD, f"The tutorial does not name {label}"
        self.labels_used.add(label)
        return label

    def box(self, label):
        return self.page.get_by_label(re.compile(rf"^\s*{re.escape(self.use(label))}"))

    def fill(self, label, value):
        assert f"`{value}`" in TUTORIAL
        put(self.box(label), value)

    def fill_row(self, row):
        for label, cell in row.items():
            put(self.box(label), as_typed(cell))

    def follow(self, *names):
        """Follow links in turn: those that the tutorial names, or a code."""
        for name in names:
            if f"`{name}`" not in TUTORIAL:
                self.use(name)
            with self.page.expect_navigation():
                self.page.get_by_role("link", name=name, exact=True).first.click()

    def press(self, label):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=self.use(label), exact=True).click()
        expect(self.page.locator(".errorlist")).to_have_count(0)

    def sees(self, selector, words):
        assert f"*{words}*" in TUTORIAL
        expect(self.page.locator(selector)).to_contain_text(words)

    def enter_each(self, rows, link, button):
        for row in rows:
            self.follow("Today", link)
            self.fill_row(row)
            self.press(button)

    def record(self, step):
        """Record one row of the table of steps, from the traveler."""
        page = self.page
        page.get_by_role("link", name=f"Next: {step['step']}").click()
        expect(page.locator("[data-ready]")).to_be_attached()
        for label, value in labelled_values(step["above the grid"]):
            put(page.locator(".entries").get_by_label(re.compile(rf"^\s*{label}")), value)
        same_for_all = page.get_by_role("row", name=self.use("Same for all"))
        for label, value in labelled_values(step["for all pads"]):
            put(same_for_all.get_by_label(label), value)
        page.get_by_text(self.use("Time, note, deviation, more supplies")).click()
        self.box("Time of the work").fill(as_typed(step["time"]))
        page.get_by_role("button", name=f"Record {step['step']}").click()
        expect(page.locator(".notice.success")).to_have_text(f"Recorded {step['step']} for 27 pads.")


def test_the_tutorial_leads_from_an_empty_database_to_a_release_with_no_waiver(install, visit):
    server = install()
    [first_command] = re.findall(r"^bondtrack (user add .*)", TUTORIAL, re.MULTILINE)
    added = server.run(*shlex.split(first_command, comments=True), "--password-stdin", stdin=PASSWORD)
    assert added.returncode == 0, added.stderr
    maker = Newcomer(visit(server.start()), "maker")

    maker.follow("Add people")
    maker.fill("Name", "checker")
    maker.box("Password").fill(PASSWORD)
    maker.box("Quality").check()
    maker.press("Add")
    checker = Newcomer(visit(server), "checker")
    checker.enter_each(table("**Person**"), "Qualify an operator", "Grant")

    maker.enter_each(table("**Code** | **Material**"), "Enter lots", "Enter lot")
    maker.enter_each(table("**Code** | **Kind**"), "Enter instruments", "Enter instrument")

    maker.follow("Today", "Create a fleet")
    maker.fill("Code", "SECTOR")
    maker.fill("Name", "One sector")
    maker.fill("Installed segments", "82")
    maker.press("Create fleet")
    maker.follow("Today", "Add segments")
    maker.fill("Serials", "SEG-1")
    maker.fill("Final grit", "9")
    maker.press("Add segments")
    expect(maker.page.locator("#status")).to_have_text("in progress")

    maker.follow("Queue", "New mix")
    [mix] = table("**Adhesive lot**")
    maker.fill_row(mix)
    maker.press("Record mix")
    maker.follow("Queue")
    maker.page.get_by_role("link", name=re.compile("^SEG-1")).click()
    for step in table("step"):
        maker.record(step)
    maker.sees("#status", "finished")

    [coupons] = re.findall(r"```csv\n(.*?)```", TUTORIAL, re.DOTALL)
    maker.follow("Fleets", "SECTOR", "Import results")
    maker.page.set_input_files(
        "[name=file]", {"name": "coupons.csv", "mimeType": "text/csv", "buffer": coupons.encode()}
    )
    maker.press("Import")
    maker.follow("Fleets", "SECTOR", "Strength settings")
    maker.fill("Design stress in tension", "0.5")
    maker.fill("Reason", "Example")
    maker.press("Save and recompute")
    maker.sees("#tensile", "4.786 MPa")
    maker.sees("#tensile", "+139 %")
    expect(maker.page.locator("#freshness")).to_be_empty()

    checker.follow("Today")
    checker.sees("#release_ready h2", "Ready for release")
    checker.follow("SEG-1")
    expect(checker.page.locator("main table .tag")).to_have_text(["met"] * 6)
    checker.box("Your password").fill(PASSWORD)
    checker.press("Sign and release")
    checker.sees("h1", "released")
    with checker.page.expect_download():
        checker.page.get_by_role("link", name=checker.use("PDF")).click()

    assert BOLD - maker.labels_used - checker.labels_used == {"Next: Mask", "Record Mask"}, "`record` uses these two"
