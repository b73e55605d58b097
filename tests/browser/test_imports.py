import re
from statistics import mean, stdev

import pytest
from playwright.sync_api import expect

from tests.fixtures.processes import wait_until
from tests.process.imports.files import profile

LOADS_KN = [7.0, 7.25, 6.8, 7.4, 6.95, 7.1, 7.3, 6.7]


def open_shop(*segments):
    from tests.factories import make_fleet, make_user
    from tests.shop import Shop

    operator, engineer, quality = (make_user(role, name=f"shop-{role}") for role in ("operator", "engineer", "quality"))
    shop = Shop(make_fleet(engineer), operator, engineer, quality)
    for serial, before in segments:
        shop.run(shop.start(serial), before=before)


@pytest.fixture(scope="module", autouse=True)
def shop(server):
    server.call(open_shop, ("S-1", "etch"))


def preview(page, name, content):
    """A file is sent as soon as it is chosen."""
    page.wait_for_url("**/imports/new?*")
    page.set_input_files("[name=file]", {"name": name, "mimeType": "text/csv", "buffer": content})
    page.wait_for_url("**/imports/previews/**")


def test_a_chinese_gbk_spreadsheet_goes_from_upload_to_a_new_fleet_limit(server, sign_in):
    rows = [f"试样{number},{load},500" for number, load in enumerate(LOADS_KN, 1)]
    sheet = "\r\n".join(["拉伸试验报告", "", "试样编号,最大力(kN),粘接面积(mm2)", *rows, "平均值,7.06,500", ""])
    page = sign_in(server, "engineer")
    page.goto("/fleets/SECTOR/coupons/")
    page.get_by_role("link", name="Import results").first.click()
    preview(page, "拉伸.csv", sheet.encode("gbk"))
    expect(page.get_by_role("cell", name="试样8")).to_be_visible()
    expect(page.get_by_text("Skipped statistics: row 12")).to_be_visible()
    page.get_by_text("Columns, units and how the file is read").click()
    expect(page.get_by_label("Column of peak load")).to_contain_text("最大力")
    page.locator("[name=load]").select_option("tensile")
    page.locator("[name=geometry]").select_option("butt")
    page.get_by_role("button", name="Update preview").click()
    expect(page.get_by_text("8 coupons: 8 tested.")).to_be_visible()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Imported 拉伸.csv")).to_be_visible()

    api = server.api("engineer")
    wait_until(lambda: not api.get("fleets/SECTOR/limits/").json()["stale"], "the new limits")
    (population,) = api.get("fleets/SECTOR/limits/").json()["populations"]
    strengths = [load * 1000 / 500 for load in LOADS_KN]
    assert [population[key] for key in ("n", "mean_mpa", "sd_mpa")] == pytest.approx(
        [8, mean(strengths), stdev(strengths)]
    )
    limit = next(each["limit_mpa"] for each in population["limits"] if each["method"] == "hu2024")
    assert 0 < limit < min(strengths)
    page.goto("/fleets/SECTOR/methods/")
    expect(page.get_by_text(f"{limit:.3f} MPa").first).to_be_visible()


def test_the_operator_moves_a_region_on_the_plot_and_records_the_etch(server, sign_in):
    page = sign_in(server, "operator")
    qualification = {"user": "operator", "step": "etch", "expires_on": "2099-01-01"}
    server.api("quality").post("qualifications/", json=qualification).raise_for_status()
    page.goto("/segments/S-1/steps/etch/")
    page.get_by_role("link", name="Profile file").click()
    preview(page, "A03.csv", profile(30).encode())
    for name, text in {"lot.etchant": "HF-1", "instrument.profilometer": "PRO-1", "value.cycles": "3"}.items():
        page.fill(f"[name='{name}']", text)
    expect(page.locator("figure[data-drawn]")).to_be_visible()
    page.locator("figure").scroll_into_view_if_needed()
    area = page.locator(".nsewdrag").bounding_box()
    page.mouse.move(area["x"] + 0.7 * area["width"], area["y"] + 60)
    page.mouse.down()
    page.mouse.move(area["x"] + 0.8 * area["width"], area["y"] + 60, steps=4)
    page.mouse.up()
    expect(page.get_by_text("Ready to import.")).to_be_visible()
    expect(page.locator("[name=region2_from_mm]")).to_have_value(re.compile(r"^1\.[34]"))
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Etch for 1 pad: 1 pass.")).to_be_visible()
