"""A simulated shop that follows the shipped recipe. One serial always gives the same readings."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from random import Random
from typing import Any

from django.utils import timezone

from bondtrack.demo.people import SECOND_OPERATOR, person
from process.coupons.entries import CouponEntry
from process.fleets.models import Fleet
from process.people.models import User
from process.supplies.models import Instrument, Lot
from process.supplies.services import add_instrument, add_lot, add_mix
from process.travelers.services.recording import StoredWork, record_step
from process.travelers.services.segments import start_segments

# The hours from the step before.
HOURS = {"mask": 0, "etch": 3, "clean": 20, "prime": 1, "locate": 1.5, "bond": 1, "cure": 169, "inspect": 3}
STEPS = list(HOURS)
INSTRUMENTS = {"SIM-TRACKER": ("tracker", 200), "SIM-CMM": ("cmm", 20), "SIM-STYLUS": ("profilometer", 300)}
MEAN_STRENGTH_MPA = {("tensile", "butt"): 14.0, ("shear", "double-lap"): 11.7}
UM_PER_FRINGE = 0.193


def lot(code: str, material: str, days_left: int = 365) -> str:
    if not Lot.objects.filter(code=code).exists():
        expires_on = timezone.localdate() + timedelta(days=days_left)
        add_lot(code=code, material=material, expires_on=expires_on, description="Simulated", actor=person("engineer"))
    return code


def add_instruments() -> None:
    for code, (kind, days_left) in INSTRUMENTS.items():
        if not Instrument.objects.filter(code=code).exists():
            until = timezone.localdate() + timedelta(days=days_left)
            add_instrument(
                code=code, kind=kind, calibrated_until=until, description="Simulated", actor=person("engineer")
            )


def hours_through(step: str) -> timedelta:
    return timedelta(hours=sum(HOURS[key] for key in STEPS[: STEPS.index(step) + 1]))


@dataclass
class Run:
    """One segment's way through the shop, from `clock` on."""

    fleet: Fleet
    serial: str
    clock: datetime
    adhesive: str
    primer_um: float = 1.9
    strength_factor: float = 1.0
    mixes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.random = Random(self.serial)
        self.operator = User.objects.get(username=self.random.choice(["demo-operator", SECOND_OPERATOR]))

    def start(self, position: str | None) -> None:
        row = {"serial": self.serial, "fleet": self.fleet.code, "final_grit_um": 9.0, "position": position}
        start_segments(rows=[row], actor=person("engineer"))

    def work(self, steps: Iterable[str], pads: Iterable[str] | None = None) -> None:
        for step in steps:
            self.record(step, pads)

    def record(self, step: str, pads: Iterable[str] | None = None, **at_pads: dict[str, Any]) -> StoredWork:
        """`at_pads` plants readings, by pad."""
        self.clock += timedelta(hours=HOURS[step])
        values, spreads, supplies = self._step(step)
        # Pads of one segment share an offset, as they do in a real shop.
        means = {key: self._near(mean, between, 9) for key, (mean, between, _, _) in spreads.items()}
        entries = []
        for pad in pads or self.fleet.pad_pattern.pads:
            readings: dict[str, Any] = {key: self._near(means[key], *spreads[key][2:]) for key in spreads}
            entries.append({"pad": pad, "values": _FIXED.get(step, {}) | readings | at_pads.get(pad, {})})
        return record_step(
            segment=self.serial,
            step=step,
            values=values,
            pads=entries,
            performed_at=self.clock,
            **supplies,
            actor=self.operator,
        )

    def _near(self, mean: float, sd: float, digits: int) -> float:
        """Normal scatter, cut off at three deviations so that only planted readings leave their windows."""
        while abs(deviations := self.random.gauss()) > 3:
            pass
        return round(mean + sd * deviations, digits)

    def _step(self, step: str) -> tuple[dict[str, Any], dict[str, tuple[float, float, float, int]], dict[str, Any]]:
        """The segment's values; each pad field's mean, scatter between and within segments, and digits; supplies."""
        near = self._near
        supplies: dict[str, Any]
        match step:
            case "mask":
                values = {"ppe_and_venting_checked": True, "figure_rms_before_waves": near(0.02, 0.0005, 4)}
                return values, {"mask_hole_diameter_mm": (36.2, 0.15, 0.2, 1)}, {}
            case "etch":
                supplies = {"lots": [lot("SIM-ETCH-1", "etchant")], "instruments": ["SIM-STYLUS"]}
                return {}, {"depth_um": (36, 1.1, 1.5, 1)}, supplies
            case "clean":
                return {"rinse_ph": near(7, 0.2, 1)}, {}, {}
            case "prime":
                after = 3 + self.primer_um / UM_PER_FRINGE
                return {}, {"fringes_after": (after, 0.15, 0.22, 1)}, {"lots": [lot("SIM-PRIMER-1", "primer", 25)]}
            case "locate":
                return {}, dict.fromkeys(("dx_mm", "dy_mm"), (0, 0.012, 0.03, 3)), {"instruments": ["SIM-TRACKER"]}
            case "bond":
                room = {"room_temperature_c": near(23, 0.8, 1), "room_humidity_pct": near(42, 4, 0)}
                supplies = {
                    "mix": self._mix(),
                    "lots": [lot("SIM-BEADS-1", "beads", 900), lot("SIM-PADS-1", "pad", 3000)],
                }
                return room | {"pressure_kpa": near(6.9, 0.2, 1)}, {}, supplies
            case "cure":
                return (
                    {"hours": 168, "min_temperature_c": near(23.5, 0.4, 1), "max_temperature_c": near(26.5, 0.4, 1)},
                    {},
                    {},
                )
        spreads = {"bondline_mm": (0.25, 0.005, 0.008, 3), "tilt_deg": (0.024, 0.002, 0.005, 3)}
        return {"figure_rms_after_waves": near(0.021, 0.0005, 4)}, spreads, {"instruments": ["SIM-CMM"]}

    def _mix(self) -> str:
        base_g = self._near(50, 1, 1)
        mix = add_mix(
            code=f"M-{self.serial}-{len(self.mixes) + 1}",
            lot=self.adhesive,
            base_g=base_g,
            accelerator_g=self._near(base_g * 1.4, 0.3, 1),
            mixed_at=self.clock - timedelta(minutes=self.random.uniform(15, 70)),
            actor=self.operator,
        )
        self.mixes.append(mix.code)
        return mix.code

    def coupons(self, loads: Iterable[str], *, tested: bool = True) -> list[CouponEntry]:
        """Witnesses of the newest mix."""
        mix, entries = self.mixes[-1], []
        quality = self.strength_factor * self._near(1, 0.01, 4)
        for number, wanted in enumerate(loads, 1):
            (load, geometry), mean = next(each for each in MEAN_STRENGTH_MPA.items() if each[0][0] == wanted)
            result: dict[str, Any] = {"failure_mode": "cohesive", "tested_at": self.clock} if tested else {}
            result["strength_mpa"] = self._near(mean * quality, 0.04 * mean, 2) if tested else None
            entries.append(CouponEntry(f"C{mix[1:]}-{number}", load, geometry, area_mm2=491.0, mix=mix, **result))
        return entries


_FIXED: dict[str, dict[str, Any]] = {
    "etch": {"cycles": 4},
    "clean": {"water_break_passed": True},
    "prime": {"fringes_before": 3},
}
