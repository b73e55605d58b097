"""The core of the API on a real server, as a stranger's script meets it: nothing is sent but what is needed."""

from datetime import UTC, date, datetime, timedelta

import httpx
import pytest

from tests.fixtures.processes import wait_until
from tests.pages import elements
from tests.steps import GOOD, STEPS

PADS = [f"A{number:02}" for number in range(1, 28)]
LATER = "2099-01-01"
MASK = {"values": {"ppe_and_venting_checked": True}, "pads": [{"pad": "A01", "values": {"mask_hole_diameter_mm": 36}}]}


def made(response):
    assert response.status_code == 201, response.text
    return response.json()


def refused(response, status):
    assert (response.status_code, response.headers["Content-Type"]) == (status, "application/problem+json")
    problem = response.json()
    assert problem["status"] == status
    assert problem.keys() >= {"type", "title", "detail", "code"}
    return problem


class Site:
    def __init__(self, server):
        self.url = server.url
        self.engineer, self.operator, self.quality, self.reader, self.admin = map(
            server.api, ["engineer", "operator", "quality", "integrator", "admin"]
        )
        self.began = datetime.now(UTC) - timedelta(days=3)

    def fleet(self, code):
        fleet = {"code": code, "name": code, "installed_segments": 82, "pad_pattern": "whiffletree-27"}
        return made(self.engineer.post("fleets/", json=fleet))

    def segment(self, serial, fleet="F"):
        return made(self.engineer.post("segments/", json={"serial": serial, "fleet": fleet, "final_grit_um": 9}))

    def lot(self, code, material, expires_on=LATER):
        return made(self.engineer.post("lots/", json={"code": code, "material": material, "expires_on": expires_on}))

    def instrument(self, code, kind, until=LATER):
        return made(self.engineer.post("instruments/", json={"code": code, "kind": kind, "calibrated_until": until}))

    def mix(self, code, hours, accelerator_g=70):
        mix = {"code": code, "lot": "AD-1", "base_g": 50, "accelerator_g": accelerator_g, "mixed_at": self.at(hours)}
        return made(self.operator.post("mixes/", json=mix))

    def at(self, hours):
        return (self.began + timedelta(hours=hours)).isoformat()

    def step(self, serial, step, *, by=None, pad=None, **more):
        """Step n of every segment is done 3n hours after `began`."""
        values, pad_values, supplies = GOOD[step]
        pads = [{"pad": name, "values": pad_values | (pad or {})} for name in PADS] if pad_values else None
        body = {"values": values, "pads": pads, "performed_at": self.at(3 * STEPS.index(step)), **supplies, **more}
        body = {name: value for name, value in body.items() if value}
        return (by or self.operator).post(f"segments/{serial}/steps/{step}/", json=body)

    def states(self, serial):
        return {step["key"]: step["state"] for step in self.reader.get(f"segments/{serial}/traveler/").json()["steps"]}


@pytest.fixture(scope="module")
def site(server):
    site = Site(server)
    site.fleet("F")
    for code, material in [("HF-1", "etchant"), ("PR-1", "primer"), ("AD-1", "adhesive"), ("B", "beads"), ("P", "pad")]:
        site.lot(code, material)
    site.instrument("TRK-1", "tracker")
    site.instrument("CMM-1", "cmm")
    for step in ("etch", "bond"):
        granted = {"user": "operator", "step": step, "valid_from": "2020-01-01", "expires_on": LATER}
        made(site.quality.post("qualifications/", json=granted))
    return site


def test_only_healthz_is_open_and_a_browser_is_sent_to_sign_in_for_the_docs(site):
    with httpx.Client(base_url=site.url, trust_env=False, timeout=90) as anyone:
        assert anyone.get("/healthz").status_code == 200
        for path in ("me/", "schema/", "docs/"):
            refused(anyone.get(f"/api/v1/{path}"), 401)
        page = anyone.get("/api/v1/docs/", headers={"Accept": "text/html"})
    assert page.headers["Location"] == "/sign-in/?next=/api/v1/docs/"
    assert site.reader.get("me/").json() == {"username": "integrator", "roles": ["integrator"]}
    assert site.reader.get("schema/").json()["openapi"].startswith("3.")
    assert len(elements(site.reader.get("docs/"), "#swagger-ui")) == 1


def test_every_role_reads_every_list_in_one_shape(site):
    lists = ["fleets", "segments", "fleets/F/coupons", "lots", "mixes", "instruments", "qualifications"]
    for client in (site.engineer, site.operator, site.quality, site.reader, site.admin):
        for path in (*lists, "nonconformances", "events"):
            assert client.get(f"{path}/").json().keys() == {"results", "next"}, path
    assert "twice" in refused(site.reader.get("segments/?fleet=F&fleet=G"), 400)["detail"]
    first = site.reader.get("lots/", params={"limit": 2}).json()
    second = site.reader.get(first["next"]).json()
    assert len({lot["code"] for lot in first["results"] + second["results"]}) == 4


def test_errors_are_problem_documents(site):
    assert refused(site.reader.post("lots/", json={}), 403)["code"] == "forbidden"
    assert refused(site.reader.get("segments/NONE/traveler/"), 404)["code"] == "not_found"
    refused(site.reader.get("nothing/"), 404)
    refused(site.reader.delete("fleets/F/"), 405)
    refused(site.engineer.post("lots/", data={"code": "X"}), 415)
    refused(site.engineer.post("lots/", content="{", headers={"Content-Type": "application/json"}), 400)
    assert refused(site.engineer.post("fleets/F/coupons/", json=[{}] * 100_000), 413)["code"] == "too_large"
    lot = {"code": " hf-1 ", "material": "etchant", "expires_on": LATER}
    assert refused(site.engineer.post("lots/", json=lot), 409)["code"] == "duplicate"
    (fault,) = refused(site.engineer.post("lots/", json=lot | {"colour": "red"}), 400)["errors"]
    assert fault["field"] == "colour"


def test_a_post_without_its_closing_slash_is_not_lost(site):
    lot = {"code": "SLASH", "material": "pad", "expires_on": LATER}
    assert made(site.engineer.post("lots", json=lot, follow_redirects=True))["code"] == "SLASH"


def test_bad_input_names_the_field_and_the_pad(site):
    site.segment("BAD")
    for value in ("1e999", "NaN", '"36"', "null"):
        body = '{"values": {"ppe_and_venting_checked": true}, "pads": [{"pad": "A02", "values": {"%s": %s}}]}'
        sent = {"content": body % ("mask_hole_diameter_mm", value), "headers": {"Content-Type": "application/json"}}
        (fault,) = refused(site.operator.post("segments/BAD/steps/mask/", **sent), 400)["errors"]
        assert (fault["pad"], fault["field"]) == ("A02", "mask_hole_diameter_mm")
    assert site.reader.get("segments/BAD/traveler/").json()["records"] == []


def test_a_key_repeats_the_first_answer_and_refuses_another_body(site):
    site.segment("KEY")
    path, key = "segments/KEY/steps/mask/", {"Idempotency-Key": "one"}
    first = made(site.operator.post(path, json=MASK, headers=key))
    assert made(site.operator.post(path, json=MASK, headers=key)) == first
    refused(site.operator.post(path, json=MASK | {"note": "Another"}, headers=key), 409)
    assert len(site.reader.get("segments/KEY/traveler/").json()["records"]) == 1


def test_a_step_takes_every_member_at_its_default_and_a_time_within_order(site):
    site.segment("TIME")
    defaults = {"lots": [], "instruments": [], "mix": None, "performed_at": None, "note": "", "deviation": None}
    assert made(site.operator.post("segments/TIME/steps/mask/", json=MASK | defaults))["result"] == "pass"
    site.segment("PAPER")
    assert "future" in refused(site.step("PAPER", "mask", performed_at=site.at(100)), 400)["detail"]
    copied = made(site.step("PAPER", "mask"))
    assert datetime.fromisoformat(copied["performed_at"]) == site.began < datetime.fromisoformat(copied["entered_at"])
    assert refused(site.step("PAPER", "etch", performed_at=site.at(-1)), 400)["errors"][0]["field"] == "performed_at"


def test_a_qualification_starts_today_unless_told(site):
    granted = made(site.quality.post("qualifications/", json={"user": "quality", "step": "etch", "expires_on": LATER}))
    assert abs(date.fromisoformat(granted["valid_from"]) - datetime.now(UTC).date()) <= timedelta(days=1)


def test_a_segment_meets_every_gate_and_every_result(site, server):
    def gate(step, **more):
        return refused(site.step("G", step, **more), 409)["code"]

    def result(step, **more):
        return made(site.step("G", step, **more))["result"]

    site.fleet("GATES")
    site.segment("G", "GATES")
    assert [each["serial"] for each in site.reader.get("segments/?fleet=GATES").json()["results"]] == ["G"]
    assert site.states("G") == dict.fromkeys(STEPS, "waiting") | {"mask": "ready"}
    assert gate("etch") == "step_not_ready"
    assert result("mask", pad={"mask_hole_diameter_mm": 30}) == "repeat"
    assert result("mask") == "pass"

    site.lot("OLD", "etchant", "2020-01-01")
    site.lot("RECALLED", "etchant")
    site.instrument("DUE", "tracker", "2020-01-01")
    site.quality.post("lots/RECALLED/quarantine/", json={"reason": "Recalled"}).raise_for_status()
    assert gate("etch", by=server.api("novice", "operator")) == "not_qualified"
    assert gate("etch", lots=[]) == "supply_missing"
    assert gate("etch", lots=["OLD"]) == "lot_expired"
    assert gate("etch", lots=["RECALLED"]) == "lot_quarantined"
    assert [result(step) for step in ("etch", "clean", "prime")] == ["pass"] * 3
    assert gate("locate", instruments=["DUE"]) == "instrument_overdue"
    assert result("locate") == "pass"

    site.mix("STALE", 13)
    site.mix("RICH", 14.5, accelerator_g=80)
    site.mix("GOOD", 14.5)
    assert gate("bond", mix="STALE") == "mix_expired"
    assert gate("bond", mix="RICH") == "mix_off_ratio"
    assert [result("bond", mix="GOOD"), result("cure")] == ["pass"] * 2
    assert result("inspect", pad={"bondline_mm": 0.4}) == "nonconforming"
    (raised,) = site.reader.get("nonconformances/?segment=G").json()["results"]
    assert site.reader.get("segments/G/traveler/").json()["status"] == "on_hold"
    assert gate("inspect") == "segment_on_hold"
    accepted = {"decision": "use_as_is", "reason": "Analysed"}
    made(site.quality.post(f"nonconformances/{raised['id']}/disposition/", json=accepted))
    assert site.states("G") == dict.fromkeys(STEPS, "done")


def test_coupons_are_stored_all_or_none_and_give_limits(site):
    site.fleet("PULL")
    coupons = [
        {"serial": f"T{number}", "load": "tensile", "geometry": "butt", "strength_mpa": strength}
        for number, strength in enumerate([13.2, 14.3, 14.5, 14.4, 13.0, 14.8])
    ]
    refused(site.operator.post("fleets/PULL/coupons/", json=[*coupons[:5], coupons[5] | {"strength_mpa": -1}]), 400)
    assert site.reader.get("fleets/PULL/coupons/").json()["results"] == []
    made(site.operator.post("fleets/PULL/coupons/", json=coupons[:5]))
    made(site.engineer.post("fleets/PULL/coupons/", json=coupons[5]))
    wait_until(lambda: not site.reader.get("fleets/PULL/limits/").json()["stale"], "current limits")
    (population,) = site.reader.get("fleets/PULL/limits/").json()["populations"]
    assert (population["n"], round(population["mean_mpa"], 3), round(population["sd_mpa"], 3)) == (6, 14.033, 0.745)
    limit = next(each for each in population["limits"] if each["method"] == "hu2024")
    assert (limit["pads"], round(limit["limit_mpa"], 3), limit["reason"]) == (2214, 6.668, None)
    assert isinstance(population["diagnostics"], list)


def test_a_chart_has_a_point_for_each_segment(site):
    site.fleet("CHART")
    holes = {f"C{number}": 36 + number % 2 for number in range(6)}
    for serial, hole in holes.items():
        site.segment(serial, "CHART")
        made(site.step(serial, "mask", pad={"mask_hole_diameter_mm": hole}))
    chart = site.reader.get("fleets/CHART/charts/mask_hole_diameter_mm/").json()
    assert chart["lower"] < chart["center"] == 36.5 < chart["upper"]
    assert {point["segment"]: (point["value"], point["signals"]) for point in chart["points"]} == {
        serial: (hole, []) for serial, hole in holes.items()
    }


def test_events_run_from_one_with_no_gap(site):
    events = site.reader.get("events/?after=0").json()["results"]
    assert [event["number"] for event in events] == list(range(1, len(events) + 1))
    assert all(event["kind"] and len(event["hash"]) == 64 for event in events)
    assert site.reader.get("events/?after=3").json()["results"][0] == events[3]
