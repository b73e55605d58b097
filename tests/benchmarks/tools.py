"""Time and peak memory of verify, backup, restore and a fleet export."""

import os
import re
import subprocess
import time
from pathlib import Path
from unittest.mock import patch

from tests.benchmarks.client import Client
from tests.benchmarks.report import Row
from tests.benchmarks.sites import FLEET
from tests.fixtures.installation import BONDTRACK

MOST_MB = 300
MOST_FOR_OWN_LIMITS = 1.5


def _row(name, seconds, megabytes):
    return Row(name, {"seconds": f"{seconds:.1f}", "peak MB": f"{megabytes:.0f}"}, megabytes < MOST_MB)


def _command(site, *arguments):
    """Measures a `bondtrack` command."""
    began = time.perf_counter()
    with subprocess.Popen([*BONDTRACK, *map(str, arguments)], env=site.env, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"{arguments[0]} failed"
    return _row(arguments[0], time.perf_counter() - began, usage.ru_maxrss / 1024)


def _children(pid):
    found = []
    for thread in Path(f"/proc/{pid}/task").iterdir():
        found += (thread / "children").read_text().split()
    return found


def _peak_mb(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024


def _export(site, address):
    """Measures a download from a newly started server. The peak is that of its largest process."""
    site.web.stop()
    site.start()
    client = Client(site, "integrator")
    began = time.perf_counter()
    response = client.open("GET", address)
    assert response.status == 200, address
    while response.read(2**16):
        pass
    seconds = time.perf_counter() - began
    pid = site.web.popen.pid
    peak_mb = max(_peak_mb(each) for each in [pid, *_children(pid)])
    return _row(f"export {address.rsplit('.')[-1]}", seconds, peak_mb)


def _slowing_by_own_limits():
    """The time of the quicker export ÷ that time less what segments' own limits took, with the snapshot's fit."""
    from analytics.dossiers import dossier, downloads
    from process.fleets.models import Fleet

    spent, segment_strengths = [], dossier.segment_strengths

    def timed(*arguments):
        began = time.perf_counter()
        strengths = segment_strengths(*arguments)
        spent.append(time.perf_counter() - began)
        assert any(limit["limit_mpa"] for strength in strengths for limit in strength.limits)
        return strengths

    began = time.perf_counter()
    with patch.object(dossier, "segment_strengths", timed):
        for _ in downloads.fleet_json_lines(Fleet.objects.get(code=FLEET)):
            pass
    whole = time.perf_counter() - began
    return whole / (whole - sum(spent))


def measure(site, empty):
    """Gives a row for each tool. `empty` is an installation to restore into."""
    archive = site.folder / "backup.zip"
    yield _command(site, "verify")
    yield _command(site, "backup", archive)
    yield _command(empty, "restore", archive)
    for kind in ("csv", "jsonl"):
        yield _export(site, f"/api/v1/fleets/{FLEET}/as-built.{kind}")
    ratio = site.call(_slowing_by_own_limits)
    yield Row("export jsonl ÷ that without segments' limits", {"ratio": f"{ratio:.2f}"}, ratio <= MOST_FOR_OWN_LIMITS)
