"""With the real server and real workers, on both databases."""

import json
import os

import pytest

from tests.fixtures.processes import wait_until

SEGMENTS = 45


def outlive_claims():
    from django.db.models import F

    from analytics.dossiers.models import Package
    from analytics.dossiers.packages.services import SILENT_AFTER

    Package.objects.update(alive_at=F("alive_at") - SILENT_AFTER)


@pytest.mark.parametrize("on_a_site", [False, True], ids=["one bench", "a site"])
def test_exports_stream_and_a_package_neither_holds_up_limits_nor_dies_with_its_worker(install, on_a_site, tmp_path):
    running = install(postgresql=on_a_site, celery=on_a_site).start()
    shop, outsider = running.api("shop", "engineer", "operator"), running.api("integrator")
    fleet = {"code": "F", "name": "F", "installed_segments": 82, "pad_pattern": "whiffletree-18"}
    shop.post("fleets/", json=fleet).raise_for_status()
    serials = [f"S-{number}" for number in range(SEGMENTS)]
    shop.post("segments/", json=[{"serial": each, "fleet": "F", "final_grit_um": 9} for each in serials])

    assert [json.loads(line)["serial"] for line in outsider.get("fleets/F/as-built.jsonl").iter_lines()] == serials
    table = outsider.get("fleets/F/as-built.csv")
    assert (table.headers["Transfer-Encoding"], len(table.text.splitlines())) == ("chunked", 1 + 18 * SEGMENTS)

    # The worker will wait for good at a photo that has been swapped for a pipe.
    raised = shop.post("nonconformances/", json={"segment": "S-0", "description": "Chipped"}).json()
    photo = shop.post(f"nonconformances/{raised['id']}/attachments/", files={"file": ("chip.jpg", b"photo")}).json()
    [stored] = running.data_dir.glob(f"attachments/*/{photo['sha256']}")
    stored.unlink()
    os.mkfifo(stored)
    address = f"packages/{outsider.post('segments/S-0/packages/').json()['id']}/"
    wait_until(lambda: list(running.data_dir.glob("packages/*")), "the package to be begun")

    coupon = {"serial": "T1", "load": "tensile", "geometry": "butt", "strength_mpa": 14.0}
    shop.post("fleets/F/coupons/", json=coupon).raise_for_status()
    wait_until(lambda: not outsider.get("fleets/F/limits/").json()["stale"], "the limits")
    assert outsider.get(address).json()["state"] == "running"

    (running.worker.kill if on_a_site else running.kill_web)()
    stored.unlink()
    stored.write_bytes(b"photo")
    running.call(outlive_claims)
    running.start()
    wait_until(lambda: outsider.get(address).json()["state"] == "done", "the package")
    (path := tmp_path / "package.zip").write_bytes(outsider.get(f"{address}content/").content)
    verified = running.run("verify", path)
    assert outsider.get(address).json()["sha256"] in verified.stdout, verified.stderr
