"""The operator's pages: the step form, mixes, labels and photos. One file, so that they share a server and a tablet."""

import io
import re
from datetime import UTC, datetime

import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.browser.bench import enter, make_mix, open_next, open_step, record, records_of, start_segment, values_of
from tests.fixtures.browser import PATIENCE_MS, TABLET

HOLES = [36 + number / 10 for number in range(27)]
# Digits, capitals, mixed case, Latin-1, Chinese, markup, and the longest code.
CODES = ["0042", "HF-1/2", "lot a", "Lot-é", "批次甲", "<b>&x", "w" * 64]
# What the browser itself saw of the operator's hands, across pages.
LOG_TOUCHES = """
const log = (text) => (sessionStorage.touches = (sessionStorage.touches ?? "") + text);
addEventListener("keydown", ({ key }) => log(key === "Enter" ? "⏎" : key), true);
addEventListener("pointerdown", () => log("☛"), true);
"""


@pytest.fixture
def serial(request):
    return re.sub(r"\W", "", request.node.name)[-40:]


@pytest.fixture(scope="module", autouse=True)
def tablet(server, browser):
    """One for the file, because a new profile costs more than a test. Drafts are kept by segment, so none is shared."""
    server.call(start_segment, "FIRST")  # which opens the shop, with its qualified operator
    with browser.new_context(base_url=server.url, viewport=TABLET) as context:
        context.set_default_timeout(PATIENCE_MS)
        (page := context.new_page()).goto("/sign-in/")
        give_password(page, server.person("operator"))
        expect(page.locator("#queue")).to_be_attached()
        yield page


@pytest.fixture
def page(tablet):
    """The tablet, put back afterwards: online, and signed in as the operator."""
    context, errors = tablet.context, []
    cookies = context.cookies()
    tablet.once("pageerror", lambda error: errors.append(error))
    yield tablet
    context.set_offline(False)
    tablet.unroute_all()
    context.clear_cookies()
    context.add_cookies(cookies)
    assert not errors


@pytest.fixture
def at_step(server, page, serial):
    """Opens that step's form, for a segment of the test's own."""

    def opened(step):
        server.call(start_segment, serial, step)
        open_step(page, serial, step)
        return page

    return opened


def give_password(page, person):
    page.fill("[name=username]", person.username)
    page.fill("[name=password]", person.password)
    page.keyboard.press("Enter")


def box(page, name):
    return page.locator(f'[name="{name}"]')


def paste(page, name, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    box(page, name).focus()
    page.keyboard.press("ControlOrMeta+V")


def let_pat_try_a01(server, serial):
    """With too small a hole, so that the step stays open for it."""
    pads = [{"pad": "A01", "values": {"mask_hole_diameter_mm": 30}}]
    body = {"values": {"ppe_and_venting_checked": True}, "pads": pads}
    server.api("pat", "operator").post(f"segments/{serial}/steps/mask/", json=body).raise_for_status()


def test_27_pads_take_27_values_27_enters_and_at_most_five_actions(server, page, serial):
    server.call(start_segment, serial, "etch")
    page.add_init_script(LOG_TOUCHES)
    page.goto("/queue/")
    cycles = [3 + number % 4 for number in range(27)]

    enter(page, serial)
    open_next(page, "Etch")
    enter(page, "HF-1", *map(str, cycles))
    expect(page.locator("#record")).to_be_focused()
    assert not records_of(server, serial, "etch")
    expect(record(page)).to_have_text("Recorded Etch for 27 pads.")

    assert values_of(records_of(server, serial, "etch")[0], "cycles") == cycles
    touches = page.evaluate("sessionStorage.touches").replace("☛", "☛⏎").split("⏎")[:-1]
    assert touches == [serial, "☛", "HF-1", *map(str, cycles), "☛"]  # two scans and two taps


def test_derived_values_and_marks_follow_the_typing(at_step):
    page = at_step("prime")
    enter(page, "PR-1", "3")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Tab")
    enter(page, "12")
    page.keyboard.type("3")
    page.keyboard.press("Tab")
    page.keyboard.type("4,5")
    # 0.546 µm × sin 45° / 2 for each fringe: 9 of them, then 1.5.
    expect(page.locator("tr[data-pad=A01]")).to_contain_text("1.737")
    expect(page.locator("tr[data-pad=A02]")).to_contain_text("0.2896 Nonconforming: needs 1.5 to 2.5 µm")
    expect(page.locator("#tally")).to_contain_text("This will put the segment on hold.")


def test_a_scan_finds_its_box_wherever_the_focus_is_and_never_sends_the_form(server, at_step, serial):
    page = at_step("etch")
    box(page, "same.cycles").fill("3")
    box(page, "cycles:A02").fill("4")
    box(page, "cycles:A01").focus()
    enter(page, "", "pro-1")
    expect(box(page, "instrument.profilometer")).to_have_value("PRO-1")
    expect(box(page, "cycles:A02")).to_have_value("4")
    page.locator("#record").focus()
    enter(page, "HF-1")
    expect(page.locator('[data-mark="lot.etchant"]')).to_contain_text("In date until")
    assert not records_of(server, serial, "etch")


def test_a_pasted_column_or_block_fills_the_pads_and_one_that_does_not_fit_fills_none(server, at_step, serial):
    page = at_step("locate")
    enter(page, "TRK-1")
    paste(page, "dx_mm:A02", "0.01\r\n" * 27)
    expect(page.get_by_role("alert")).to_contain_text("27 lines do not fit the 26 pads")
    expect(box(page, "dx_mm:A02")).to_have_value("")
    paste(page, "dx_mm:A01", "".join(f"0,{number:03}\t-0.02\r\n" for number in range(27)))
    paste(page, "dy_mm:A01", "Pad\tdy\nA27\t0.07\na03\t0.03\n")
    record(page)
    [stored] = records_of(server, serial, "locate")
    assert values_of(stored, "dx_mm") == [number / 1000 for number in range(27)]
    assert values_of(stored, "dy_mm") == [-0.02, -0.02, 0.03, *[-0.02] * 23, 0.07]


def test_blank_pads_are_an_error_until_they_are_unticked(server, at_step, serial):
    page = at_step("mask")
    enter(page, "y", 36, 37)
    page.locator("#record").click()
    expect(page.get_by_role("alert")).to_contain_text("A03, A04, A05, A06, A07 and 20 more, Mask hole diameter")
    page.get_by_role("button", name="Untick the blank pads").click()
    expect(record(page)).to_have_text("Recorded Mask for 2 pads.")
    open_next(page, "Mask")
    expect(page.locator("#restored")).to_be_hidden()


def test_a_reload_keeps_the_typing_for_that_person_alone(server, at_step, serial):
    page = at_step("mask")
    enter(page, "y", *HOLES[:5])
    page.reload()
    expect(page.locator("#restored")).to_contain_text("is back")
    expect(box(page, "mask_hole_diameter_mm:A05")).to_have_value("36.4")

    page.context.clear_cookies(name="sessionid")
    page.reload()
    give_password(page, server.person("pat", "operator"))
    expect(page.locator("[data-ready]")).to_be_attached()
    expect(box(page, "mask_hole_diameter_mm:A05")).to_have_value("")


def test_a_dropped_connection_loses_nothing_and_a_lost_answer_records_once(server, at_step, serial):
    page = at_step("mask")
    page.context.set_offline(True)
    enter(page, "y", *HOLES, "")
    expect(page.get_by_role("alert")).to_contain_text("No connection")
    page.context.set_offline(False)
    expect(page.get_by_role("alert")).to_be_hidden()

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/steps/mask/", lose_the_answer)
    page.locator("#record").click()
    expect(page.get_by_role("alert")).to_contain_text("No connection")
    expect(page.locator("#record")).to_be_enabled()
    assert len(records_of(server, serial, "mask")) == 1
    page.unroute_all(behavior="wait")
    expect(record(page).first).to_have_text("Recorded Mask for 27 pads.")
    [stored] = records_of(server, serial, "mask")
    assert values_of(stored, "mask_hole_diameter_mm") == HOLES


@pytest.mark.parametrize("where", ["here", "in_another_tab"])
def test_signing_in_again_loses_nothing(server, at_step, serial, where):
    page = at_step("mask")
    page.context.clear_cookies(name="sessionid")
    enter(page, "y", *HOLES, "")
    expect(page.get_by_role("alert")).to_contain_text("Your sign-in has ended")
    if where == "here":
        (tab := page).get_by_role("link", name="Sign in").click()
    else:
        (tab := page.context.new_page()).goto("/sign-in/")
    give_password(tab, server.person("operator"))
    expect(tab.locator("[data-ready], #queue")).to_be_attached()
    if tab is not page:
        tab.close()
    record(page)
    assert values_of(records_of(server, serial, "mask")[0], "mask_hole_diameter_mm") == HOLES


def test_a_double_tap_records_once_even_where_a_second_try_would_be_taken(server, at_step, serial):
    page = at_step("mask")
    enter(page, "y")
    box(page, "same.mask_hole_diameter_mm").fill("30")
    page.locator("#record").dblclick()
    expect(page.get_by_role("status")).to_contain_text("It stays open for A01")
    assert len(records_of(server, serial, "mask")) == 1


def test_two_operators_do_not_overwrite_each_other(server, at_step, serial):
    page = at_step("mask")
    enter(page, "y", *HOLES)
    let_pat_try_a01(server, serial)
    page.locator("#record").click()
    expect(page.get_by_role("alert")).to_contain_text("Pad A01: pat recorded mask")
    expect(record(page)).to_have_text("Recorded Mask for 26 pads.")
    assert [values_of(each, "mask_hole_diameter_mm") for each in records_of(server, serial, "mask")] == [
        [30],
        HOLES[1:],
    ]


def test_a_draft_is_not_brought_back_for_a_pad_that_was_worked_on_since(server, at_step, serial):
    page = at_step("mask")
    enter(page, "y", 36, 37)
    let_pat_try_a01(server, serial)
    page.reload()
    expect(page.locator("#restored")).to_contain_text("Left out: 1 pad")
    expect(box(page, "mask_hole_diameter_mm:A01")).to_have_value("")
    expect(box(page, "mask_hole_diameter_mm:A02")).to_have_value("37")


def test_the_form_works_without_javascript(server, sign_in, serial):
    server.call(start_segment, serial, "etch")
    page = sign_in(server, "operator", java_script_enabled=False)
    page.goto(f"/segments/{serial}/steps/etch/")
    box(page, "same.cycles").fill("3")
    box(page, "lot.etchant").focus()
    enter(page, "HF-1")
    page.get_by_role("button", name="Check").click()
    expect(page.locator("tr[data-pad=A27]")).to_contain_text("28.5")
    assert not records_of(server, serial, "etch")
    expect(record(page)).to_have_text("Recorded Etch for 27 pads.")


def add_lots(server, material, year, *codes):
    for code in codes:
        lot = {"code": code, "material": material, "expires_on": f"{year}-01-01"}
        server.api("engineer").post("lots/", json=lot).raise_for_status()


def test_the_mix_page_works_out_the_accelerator_and_checks_the_ratio_as_it_is_typed(server, page):
    add_lots(server, "adhesive", 2020, "OLD")
    add_lots(server, "adhesive", 2099, "AD-2")
    page.goto("/mixes/new")
    page.keyboard.type("old\n")
    expect(page.get_by_text("This lot is expired")).to_be_visible()
    page.get_by_role("button", name="AD-2").click()
    expect(page.get_by_text("This lot is expired")).to_be_hidden()
    page.keyboard.type("50,0\n")
    expect(page.locator("#wanted")).to_have_text("70.00 g")
    expect(page.locator("#window")).to_contain_text("67.90 g to 72.10 g")
    for typed, verdict in [("60", "Add 10.00 g of accelerator"), ("72.11", "Off ratio"), ("72.1", "In ratio")]:
        page.get_by_label("Accelerator, g").fill(typed)
        expect(page.locator("#ratio-verdict")).to_contain_text(verdict)
    page.keyboard.type("\n\n")
    expect(page.get_by_role("timer")).to_contain_text(re.compile(r"8\d min"))
    expect(page.get_by_role("link", name="Register coupons")).to_be_visible()


def test_the_countdown_follows_the_servers_clock_and_runs_out(server, sign_in):
    server.call(make_mix, "LATE", 30)
    page = sign_in(server, "operator")
    page.clock.install(time=datetime(2001, 1, 1, tzinfo=UTC))
    page.goto("/mixes/LATE/")
    expect(page.get_by_role("timer")).to_contain_text(re.compile(r"5\d min"))
    page.clock.fast_forward("01:00:00")
    expect(page.get_by_role("timer")).to_have_text("expired")


def test_a_printed_label_holds_the_plain_code_and_its_scan_opens_the_lot(server, sign_in):
    add_lots(server, "beads", 2099, *CODES)
    page = sign_in(server, "operator", device_scale_factor=2)  # 192 dpi, under a cheap label printer's 203
    lots = {lot["code"] for lot in server.api("engineer").get("lots/").json()["results"]}
    page.goto("/labels/?kind=lot")
    page.get_by_role("button", name="Tick all").click()
    page.get_by_role("button", name="Make labels").click()
    expect(page.locator(".label")).to_have_count(len(lots))
    page.emulate_media(media="print")
    scans = {symbol.text for symbol in zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot(full_page=True))))}
    assert scans == lots >= set(CODES)
    page.emulate_media(media="screen")
    for scan in CODES:
        (search := page.get_by_role("searchbox", name="Scan or search")).fill(scan)
        search.press("Enter")
        expect(page.get_by_role("heading", level=1)).to_contain_text(f"Lot {scan}")


def test_a_photo_is_attached_as_soon_as_it_is_taken(page, tmp_path):
    Image.new("RGB", (64, 48), "teal").save(photo := tmp_path / "can.jpg")
    page.goto("/lots/AD-1/")
    page.get_by_label("Take a photo").set_input_files(photo)
    expect(page.get_by_role("status")).to_have_text("Attached can.jpg.")
    expect(page.locator(".files img")).to_have_js_property("naturalWidth", 64)
