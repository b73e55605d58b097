"""A shop with supplies and qualified people, that takes segments through the shipped recipe by the real services."""

from datetime import date, timedelta
from itertools import count

from django.utils import timezone

from analytics.releases.services import release_segment
from process.people.sign_in import Signature
from process.quality.models import Nonconformance
from process.quality.services import give_disposition
from process.supplies.services import add_instrument, add_lot, add_mix
from process.travelers.history import load_history
from process.travelers.services.corrections import correct_record
from process.travelers.services.recording import record_step
from process.travelers.services.segments import start_segments
from tests.factories import qualify
from tests.steps import GOOD, STEPS

LATER = date(2099, 1, 1)


class Shop:
    """Its clock starts 60 days ago. Each step takes half an hour, and a cure three."""

    def __init__(self, fleet, operator, engineer, quality):
        self.fleet, self.operator, self.engineer, self.quality = fleet, operator, engineer, quality
        self.clock = timezone.now() - timedelta(days=60)
        self.numbers = count(1)
        for code, material in [("HF-1", "etchant"), ("PR-1", "primer"), ("AD-1", "adhesive")]:
            add_lot(code=code, material=material, expires_on=LATER, actor=engineer)
        for code, kind in [("TRK-1", "tracker"), ("CMM-1", "cmm"), ("PRO-1", "profilometer")]:
            add_instrument(code=code, kind=kind, calibrated_until=LATER, actor=engineer)
        qualify(operator, quality)

    def start(self, serial="S-1", **more):
        row = {"serial": serial, "fleet": self.fleet.code, "final_grit_um": 9.0, **more}
        return start_segments(rows=[row], actor=self.engineer)[0]

    def mix(self, **more):
        values = {"lot": "AD-1", "base_g": 50.0, "accelerator_g": 70.0, "mixed_at": self.clock, **more}
        return add_mix(**{"code": f"M-{next(self.numbers)}", **values}, actor=self.operator)

    def entry(self, serial, step, *, only=None, values=None, at_pads=None, **more):
        """A good body for the open pads, or for `only`. `at_pads` holds the values that differ, by pad."""
        segment_values, pad_values, supplies = GOOD[step]
        if step == "bond" and "mix" not in more:
            more["mix"] = self.mix().code
        self.clock += timedelta(hours=3 if step == "cure" else 0.5)
        history = load_history(str(serial))
        pads = only or history.progress.open_pads(step) or list(history.pads)
        return {
            "values": segment_values | (values or {}),
            "pads": [{"pad": pad, "values": pad_values | (at_pads or {}).get(pad, {})} for pad in pads],
            "performed_at": self.clock,
            **supplies,
            **more,
        }

    def record(self, serial, step, *, actor=None, **more):
        return record_step(segment=serial, step=step, **self.entry(serial, step, **more), actor=actor or self.operator)

    def run(self, serial, *, before=None):
        """Record every step that is not done, up to but not including `before`."""
        for step in STEPS[: STEPS.index(before) if before else None]:
            if load_history(str(serial)).states[step] != "done":
                self.record(serial, step)
        return load_history(str(serial))

    def correct(self, serial, step, *, at_pads=None, **more):
        """Correct the newest record of a step."""
        record = [each for each in load_history(str(serial)).records if each.step == step][-1]
        pads = [{"pad": pad, "values": values} for pad, values in (at_pads or {}).items()]
        return correct_record(segment=serial, record=record.id, pads=pads, reason="Typo", actor=self.operator, **more)

    def dispose(self, nonconformance_id, decision, **more):
        found = Nonconformance.objects.get(pk=nonconformance_id)
        return give_disposition(nonconformance=found, decision=decision, reason="Reviewed", actor=self.quality, **more)

    def release(self, serial, waivers=None, actor=None):
        """By default, with a waiver for whichever check fails."""
        waivers = {"witness": "Accepted", "margin": "Accepted"} if waivers is None else waivers
        actor = actor or self.quality
        return release_segment(segment=serial, signature=Signature(actor), waivers=waivers, actor=actor)
