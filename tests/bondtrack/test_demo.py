"""The demo, run as a user runs it: from a wheel, outside the checkout."""

import re
import subprocess
import sys
from collections import Counter
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.fixtures.installation import BONDTRACK, ROOT
from tests.steps import STEPS


@pytest.fixture(scope="module")
def server(install_for_file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder)
    site = install_for_file(PYTHONPATH=str(folder))
    where = [sys.executable, "-c", "import bondtrack; print(bondtrack.__file__)"]
    assert subprocess.check_output(where, env=site.env, cwd=site.folder, text=True).startswith(str(folder))
    site.web = site.process("demo", [*BONDTRACK, "demo", "--port", site.port], lambda: site.url in site.web.log)
    return site.start()


def test_it_has_the_papers_limits_and_segments_at_every_step(server):
    api = server.api("integrator")
    sector = api.get("fleets/SECTOR/limits/").json()
    limits = {
        each["load"]: {one["method"]: one["limit_mpa"] for one in each["limits"]} for each in sector["populations"]
    }
    assert (round(limits["tensile"]["hu2024"], 3), round(limits["shear"]["hu2024"], 3)) == (6.668, 4.220)
    assert [coupon["simulated"] for coupon in api.get("fleets/SECTOR/coupons/").json()["results"]] == [False] * 12
    segments = api.get("segments/", params={"fleet": "TMT-M1", "limit": 100}).json()["results"]
    assert all(segment["simulated"] for segment in segments)
    assert {segment["step"] for segment in segments} == {*STEPS, ""}
    statuses = Counter(segment["status"] for segment in segments)
    assert statuses == {"released": 26, "finished": 10, "in_progress": 17, "on_hold": 7}
    assert api.get("segments/TMT-012/traveler/").json()["attempts"]["A07"] == 2
    assert server.run("verify").returncode == 0


def test_the_weak_lots_mixes_failed_and_one_is_left_to_decide(server):
    api = server.api("integrator")
    rows = api.get("fleets/TMT-M1/mix-verdicts/", params={"limit": 100}).json()["results"]
    weak = {row["mix"]: row["verdict"] for row in rows if row["verdict"] not in ("passed", "pending")}
    assert sorted(weak) == [f"M-TMT-{number:03}-1" for number in range(20, 30)]
    assert Counter(weak.values()) == {"rejected": 7, "used_as_is": 2, "failed": 1}

    limits = api.get("fleets/TMT-M1/limits/").json()
    assert (limits["stale"], limits["enough"], limits["verdict"]) == (False, True, "in_doubt")
    left = [(doubt["code"], doubt["lot"] or doubt["mix"]) for doubt in limits["doubts"] if doubt["open"]]
    assert left == [("lot_failed", "SIM-2216-3"), ("mix_failed", "M-TMT-029-1")]


def test_only_sound_segments_are_released_with_no_waiver_and_no_flag(server):
    api = server.api("integrator")
    releases = api.get("releases/", params={"limit": 100}).json()["results"]
    assert len(releases) == 26
    assert not [each for each in releases if each["waivers"] or "TMT-020" <= each["segment"] <= "TMT-029"]
    assert api.get("fleets/TMT-M1/release-reviews/").json()["causes"] == []


def test_a_second_run_adds_nothing_and_its_sign_ins_work(server, visit):
    segments = server.api("integrator").get("segments/", params={"limit": 100}).json()
    assert len(segments["results"]) == 60
    again = server.run("demo", "--no-serve")
    assert (again.returncode, "API token of demo-integrator" in again.stdout) == (0, True)
    assert again.stdout.strip() in server.web.log
    assert server.api("integrator").get("segments/", params={"limit": 100}).json() == segments
    page = visit(server)
    page.goto("/")
    page.locator("[name=username]").fill("demo-engineer")
    page.locator("[name=password]").fill(re.search(r"demo-engineer +(\S+)", again.stdout)[1])
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("main")).to_contain_text("Demo sign-in")


def test_it_refuses_a_database_with_real_records(server):
    lot = {"code": "REAL-1", "material": "primer", "expires_on": "2099-01-01"}
    assert server.api("engineer").post("lots/", json=lot).status_code == 201
    refused = server.run("demo", "--no-serve")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "real records (lot REAL-1" in refused.stderr
