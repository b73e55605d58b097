"""Shop work through the API, in a fleet of its own so that the ELT stays as it was seeded."""

import uuid
from datetime import UTC, datetime, timedelta

from tests.benchmarks.client import Client
from tests.steps import GOOD, STEPS

PADS = [f"A{number:02}" for number in range(1, 28)]
LOTS = {"HF-1": "etchant", "PR-1": "primer", "AD-1": "adhesive"}
INSTRUMENTS = {"TRK-1": "tracker", "CMM-1": "cmm"}


def open_shop(site):
    """Makes fleet WORK and its supplies, unless they are there. Gives an engineer."""
    engineer = Client(site, "engineer")
    if not engineer.get("/api/v1/fleets/?q=WORK").json()["results"]:
        fleet = {"code": "WORK", "name": "Benchmark", "installed_segments": 798, "pad_pattern": "whiffletree-27"}
        engineer.post("fleets/", fleet)
        for code, material in LOTS.items():
            engineer.post("lots/", {"code": code, "material": material, "expires_on": "2099-01-01"})
        for code, kind in INSTRUMENTS.items():
            engineer.post("instruments/", {"code": code, "kind": kind, "calibrated_until": "2099-01-01"})
    return engineer


class Operator:
    """A client that takes segments through the recipe. `records` holds each acknowledged record's id, by serial."""

    def __init__(self, site, name):
        self.client = Client(site, name, "operator", "engineer")
        self.records = {}
        self.steps_left = []
        quality = Client(site, "quality")
        for step in ("etch", "bond"):
            dates = {"valid_from": "2000-01-01", "expires_on": "2099-01-01"}
            quality.post("qualifications/", {"user": name, "step": step, **dates})

    def _start_segment(self):
        self.serial = f"W-{uuid.uuid4().hex[:12]}"
        self.steps_left = list(STEPS)
        self.clock = datetime.now(UTC) - timedelta(days=2)
        self.client.post("segments/", {"serial": self.serial, "fleet": "WORK", "final_grit_um": 9.0})

    def record(self):
        """Records the next step, for all 27 pads. Gives the step and its answer."""
        if not self.steps_left:
            self._start_segment()
        step = self.steps_left.pop(0)
        values, pad_values, supplies = GOOD[step]
        if step == "bond":
            mix = {"code": f"M{self.serial}", "lot": "AD-1", "base_g": 50, "accelerator_g": 70, "mixed_at": self.clock}
            supplies = {"mix": self.client.post("mixes/", mix).json()["code"]}
        self.clock += timedelta(hours=3 if step == "cure" else 0.5)
        pads = [{"pad": pad, "values": pad_values} for pad in PADS]
        body = {"values": values, "pads": pads, "performed_at": self.clock, **supplies}
        answer = self.client.post(f"segments/{self.serial}/steps/{step}/", body)
        self.records.setdefault(self.serial, []).append(answer.json()["id"])
        return step, answer
