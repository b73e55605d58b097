import errno
import io
import json
import os
from datetime import timedelta
from hashlib import sha256
from zipfile import ZipFile

import pytest
from django.db.models import F

from analytics.dossiers.models import Package
from analytics.dossiers.packages import building, services, writer
from analytics.dossiers.packages.format import file_name
from analytics.dossiers.packages.verification import verify_package
from process.attachments.services import attach
from process.attachments.storage import path_of
from process.ledger.jobs import run_now
from process.ledger.models import Event
from process.supplies.models import Lot
from tests.coupons import add_coupon
from tests.dossiers import attach_to_record, body, pdf_text
from tests.factories import make_fleet
from tests.pages import elements, text


def build(client, subject="segments/S-1"):
    asked = client.post(f"{subject}/packages/")
    assert asked.status_code == 202, asked.content
    run_now(building.JOB)
    return client.get(f"packages/{asked.json()['id']}/").json()


def unpack(client, package):
    archive = ZipFile(io.BytesIO(body(client.get(f"packages/{package['id']}/content/"))))
    return {name: archive.read(name) for name in archive.namelist()}


def while_drawing(monkeypatch, act):
    """Calls `act` with each segment's serial, just before its PDF is drawn."""
    draw = writer.traveler_pdf

    def drawing(content, pause):
        act(content.dossier.segment.serial)
        return draw(content, pause)

    monkeypatch.setattr(writer, "traveler_pdf", drawing)


@pytest.mark.slow
def test_a_read_only_integrator_gets_a_segments_package_that_verifies(released, api, integrator):
    photo = attach_to_record(released, "S-1", "掩模 1.jpg", b"a photo")
    certificate = attach(
        subject=Lot.objects.get(code="AD-1"), fleet=None, name="coa.pdf", content=b"certified", actor=released.engineer
    )
    released.start("S-2")
    released.record("S-2", "mask")
    attach_to_record(released, "S-2", "other.jpg", b"another photo")
    client = api(integrator, read_only=True)

    asked = client.post("segments/S-1/packages/").json()
    assert (asked["state"], asked["segments_done"], asked["segments"]) == ("queued", 0, 1)
    assert client.get(f"packages/{asked['id']}/content/").json()["code"] == "package_not_ready"
    package = build(client)
    files = unpack(client, package)

    assert (package["id"], package["state"], package["segments_done"]) == (asked["id"], "done", 1)
    assert set(files) == {
        *("manifest.json", "SHA256SUMS", "ledger.jsonl", "limits.json", "coupons.jsonl", "attachments.jsonl"),
        *("segments/S-1/as-built.json", "segments/S-1/traveler.json", "segments/S-1/traveler.pdf"),
        *("recipes/pad-bonding-v1.json", f"files/{photo.pk}-掩模 1.jpg", f"files/{certificate.pk}-coa.pdf"),
    }
    assert files[f"files/{photo.pk}-掩模 1.jpg"] == b"a photo"
    assert json.loads(files["segments/S-1/traveler.json"]) == client.get("segments/S-1/traveler/").json()
    assert "A07 (attempt 2) 0.262" in pdf_text(files["segments/S-1/traveler.pdf"])
    assert len(files["coupons.jsonl"].splitlines()) == 13
    kinds = [json.loads(line)["kind"] for line in files["ledger.jsonl"].splitlines()]
    assert (kinds.count("segment.added"), kinds[-2:]) == (1, ["segment.released", "file.attached"])
    assert set(files.pop("SHA256SUMS").decode().splitlines()) == {
        f"{sha256(content).hexdigest()}  {name}" for name, content in files.items()
    }
    announced = json.loads(Event.objects.get(kind="package.built").content)["data"]["sha256"]
    assert verify_package(Package.objects.get().path)[-1].endswith(announced)


@pytest.mark.slow
def test_a_token_limited_to_a_fleet_finds_nothing_of_another_that_shares_its_mix(shop, api, integrator):
    shop.run("S-1", before="cure")
    add_coupon(shop.fleet, shop.operator, "OURS", 14.0, mix="M-1")
    shop.fleet = other = make_fleet(shop.engineer, "SECRET")
    shop.start("SECRET-1")
    coupon = add_coupon(other, shop.operator, "SECRET-C", 13.0, mix="M-1")
    attach(subject=coupon, fleet=other, name="SECRET.csv", content=b"SECRET", actor=shop.operator)
    attach(subject=Lot.objects.get(code="AD-1"), fleet=None, name="a.txt", content=b"For SECRET", actor=shop.operator)
    insider, outsider = api(integrator), api(integrator, fleets=["SECTOR"])
    hidden = [build(insider, subject)["id"] for subject in ("fleets/SECRET", "segments/S-1")]

    seen = {"pdf": body(outsider.get("segments/S-1/pdf/")), "json": outsider.get("segments/S-1/as-built/").content}
    seen |= {kind: body(outsider.get(f"fleets/SECTOR/as-built.{kind}")) for kind in ("csv", "jsonl")}
    for subject in ("fleets/SECTOR", "segments/S-1"):
        seen |= {f"{subject} {name}": file for name, file in unpack(outsider, build(outsider, subject)).items()}
    texts = {name: pdf_text(file) if name.endswith("pdf") else file.decode() for name, file in seen.items()}
    assert "OURS" in texts["pdf"]
    assert "OURS" in texts["segments/S-1 coupons.jsonl"]
    assert [name for name, text in texts.items() if "SECRET" in name + text] == []

    closed = [f"segments/SECRET-1/{tail}/" for tail in ("pdf", "as-built")]
    closed += [f"fleets/SECRET/as-built.{kind}" for kind in ("csv", "jsonl")]
    closed += [f"packages/{number}/{tail}" for number in hidden for tail in ("", "content/")]
    assert {outsider.get(path).status_code for path in closed} == {404}
    assert {outsider.post(f"{each}/packages/").status_code for each in ("fleets/SECRET", "segments/SECRET-1")} == {404}
    assert {row["id"] for row in outsider.get("packages/").json()["results"]}.isdisjoint(hidden)


@pytest.mark.slow
def test_a_fleets_package_shows_its_progress_and_lets_a_segments_go_first(shop, api, integrator, monkeypatch):
    shop.start("../CON.")
    client, seen = api(integrator), []

    def look(serial):
        if not seen:
            client.post("segments/S-1/packages/")
        seen.append((serial, client.get("packages/", sort="id").json()["results"][0]["segments_done"]))

    monkeypatch.setattr(building, "REPORT_SECONDS", 0)
    while_drawing(monkeypatch, look)
    package = build(client, "fleets/SECTOR")
    assert [serial for serial, _ in seen] == ["S-1", "S-1", "../CON."]
    assert (seen[0][1], seen[-1][1], package["segments_done"]) == (0, 1, 2)
    assert "segments/%2E.%2FCON%2E/traveler.pdf" in unpack(client, package)
    assert verify_package(Package.objects.get(pk=package["id"]).path)[0].startswith("Fleet SECTOR")


@pytest.mark.parametrize(
    ("name", "safe"), [("a:b?.txt", "a%3Ab%3F.txt"), ("nul.txt", "%6Eul.txt"), ("50%", "50%25"), ("null", "null")]
)
def test_a_name_is_made_safe_for_every_system(name, safe):
    assert file_name(name) == safe


class Killed(BaseException):
    pass


def kill(serial):
    raise Killed


def test_a_package_whose_worker_died_is_built_again_once_its_claim_runs_out(
    shop, api, integrator, monkeypatch, settings
):
    api(integrator).post("segments/S-1/packages/")
    with monkeypatch.context() as patch, pytest.raises(Killed):
        while_drawing(patch, kill)
        run_now(building.JOB)
    run_now(building.JOB)
    assert Package.objects.get().state == "running"

    Package.objects.update(alive_at=F("alive_at") - services.SILENT_AFTER)
    run_now(building.JOB)
    package = Package.objects.get()
    assert (package.state, list(settings.PACKAGES_DIR.iterdir())) == ("done", [package.path])
    assert verify_package(package.path)


def test_a_package_that_kills_every_worker_is_given_up(shop, api, integrator, monkeypatch):
    api(integrator).post("segments/S-1/packages/")
    while_drawing(monkeypatch, kill)
    for _ in range(building.MOST_STARTS):
        with pytest.raises(Killed):
            run_now(building.JOB)
        Package.objects.update(alive_at=F("alive_at") - services.SILENT_AFTER)
    run_now(building.JOB)
    assert Package.objects.get().state == "failed"


def test_a_stalled_worker_that_wakes_leaves_its_successors_package_alone(shop, api, integrator, monkeypatch, settings):
    def stall(serial):
        if Package.objects.get().starts == 1:
            Package.objects.update(alive_at=F("alive_at") - services.SILENT_AFTER)
            run_now(building.JOB)

    while_drawing(monkeypatch, stall)
    package = build(api(integrator))
    [path] = settings.PACKAGES_DIR.iterdir()
    assert sha256(path.read_bytes()).hexdigest() == package["sha256"]
    assert Event.objects.filter(kind="package.built").count() == 1


def test_building_waits_while_limits_are_computed_in_the_same_process(shop, api, integrator, monkeypatch):
    waits = []

    def sleep(seconds):
        waits.append(seconds)
        building.LIMITS.running.release()

    monkeypatch.setattr(building.time, "sleep", sleep)
    while_drawing(monkeypatch, lambda serial: building.LIMITS.running.acquire())
    assert (build(api(integrator))["state"], len(waits)) == ("done", 1)


def test_a_damaged_attachment_fails_the_package_by_name(shop, api, integrator, settings):
    shop.record("S-1", "mask")
    path_of(attach_to_record(shop, "S-1", "mask.jpg", b"a photo").sha256).write_bytes(b"retouched")
    package = build(client := api(integrator))
    assert (package["state"], package["error"][:34]) == ("failed", "mask.jpg was altered on the server")
    assert client.get(f"packages/{package['id']}/content/").json()["code"] == "package_failed"
    assert list(settings.PACKAGES_DIR.iterdir()) == []


def test_a_full_disk_fails_the_package_and_frees_its_space(shop, api, integrator, monkeypatch, settings):
    def fill(serial):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    while_drawing(monkeypatch, fill)
    assert "No space left" in build(api(integrator))["error"]
    assert list(settings.PACKAGES_DIR.iterdir()) == []


@pytest.mark.slow
def test_only_the_newest_packages_are_kept_and_only_for_a_week(shop, api, integrator, settings):
    client = api(integrator)
    ids = [build(client)["id"] for _ in range(4)]
    Package.objects.filter(pk=ids[1]).update(finished_at=F("finished_at") - timedelta(days=7, minutes=1))
    Package.objects.get(pk=ids[2]).path.unlink()
    run_now(building.JOB)
    assert [client.get(f"packages/{each}/").json()["state"] for each in ids] == [*["expired"] * 3, "done"]
    assert client.get(f"packages/{ids[0]}/content/").json()["code"] == "package_expired"
    assert len(list(settings.PACKAGES_DIR.iterdir())) == 1


def test_one_person_cannot_fill_the_queue(shop, api, integrator, monkeypatch):
    monkeypatch.setattr(services, "MOST_WAITING", 1)
    client = api(integrator)
    assert client.post("segments/S-1/packages/", {"pdf": False}).status_code == 400
    assert client.client.generic("POST", "/api/v1/segments/S-1/packages/").status_code == 202
    assert client.post("fleets/SECTOR/packages/").json()["code"] == "too_many_packages"


def test_the_pages_ask_for_a_package_follow_it_and_download_it(shop, signed_in, integrator):
    client = signed_in(integrator)
    assert "Give a fleet or a segment" in text(client.post("/packages/new", {}), "main .errorlist")
    assert "There is no segment" in text(client.post("/packages/new", {"segment": "S-9"}), "main .errorlist")
    address = client.post("/packages/new", {"fleet": "SECTOR"}).url
    assert all(elements(client.get(page), "main [hx-trigger^=every]") for page in (address, "/packages/"))
    run_now(building.JOB)
    assert not any(elements(client.get(page), "main [hx-trigger^=every]") for page in (address, "/packages/"))
    assert elements(client.get(address), f'main a[href="{address}content/"]')
    assert elements(client.get("/fleets/SECTOR/data/"), f'main a[href="{address}"]')
    assert ZipFile(io.BytesIO(body(client.get(f"{address}content/")))).testzip() is None
