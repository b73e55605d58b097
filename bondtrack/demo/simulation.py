"""A simulated shop that follows the shipped recipe. One serial always gives the same readings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from random import Random
from typing import NamedTuple

from django.utils import timezone

from bondtrack.demo.people import SECOND_OPERATOR, person
from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons
from process.fleets.models import Fleet
from process.people.models import User
from process.recipes.services import newest_version
from process.supplies.models import Instrument, Lot
from process.supplies.services import add_instrument, add_lot, add_mix
from process.travelers.entries import PadValues
from process.travelers.services.recording import StoredWork, record_step
from process.travelers.services.segments import SegmentEntry, start_segments

# The hours from the step before.
HOURS = {"mask": 0, "etch": 3, "clean": 20, "prime": 1, "locate": 1.5, "bond": 1, "cure": 169, "inspect": 3}
STEPS = list(HOURS)
# Each instrument's kind, and the days that its calibration has left.
INSTRUMENTS = {"SIM-TRACKER": ("tracker", 200), "SIM-CMM": ("cmm", 20), "SIM-STYLUS": ("profilometer", 300)}
# By load.
WITNESS_GEOMETRY = {"tensile": "butt", "shear": "double-lap"}
WEIBULL_SCALE_MPA = {"tensile": 14.25, "shear": 11.9}
WEIBULL_SHAPE = 31  # a scatter of 4 %
LEAST_SHARE_OF_SCALE = 0.863  # three deviations below the mean
UM_PER_FRINGE = 0.193
FRINGES_BEFORE = 3

# By the key of a recipe's field.
Readings = dict[str, float | bool]


class Scatter(NamedTuple):
    """How a pad field varies: its standard deviations `between` segments and `within` one, and its `digits`."""

    mean: float
    between: float
    within: float
    digits: int


@dataclass(frozen=True)
class SimulatedStep:
    """What one record holds: the segment's `values`, the pads' `fixed` and `scattered` ones, and its supplies."""

    values: Readings = field(default_factory=dict)
    fixed: Readings = field(default_factory=dict)
    scattered: dict[str, Scatter] = field(default_factory=dict)
    lots: Sequence[str] = ()
    instruments: Sequence[str] = ()
    mix: str | None = None


def ensure_lot(code: str, material: str, days_left: int = 365) -> str:
    """Add a lot unless it exists, and give its code."""
    if not Lot.objects.filter(code=code).exists():
        expires_on = timezone.localdate() + timedelta(days=days_left)
        product = newest_version().definition.adhesive.name if material == "adhesive" else ""
        add_lot(
            code=code,
            material=material,
            product=product,
            expires_on=expires_on,
            description="Simulated",
            actor=person("engineer"),
        )
    return code


def ensure_instruments() -> None:
    """Add those of the shop's instruments that are missing."""
    for code, (kind, days_left) in INSTRUMENTS.items():
        if not Instrument.objects.filter(code=code).exists():
            until = timezone.localdate() + timedelta(days=days_left)
            add_instrument(
                code=code, kind=kind, calibrated_until=until, description="Simulated", actor=person("engineer")
            )


def time_taken(steps: Iterable[str]) -> timedelta:
    """How long these steps take, with the wait before each."""
    return timedelta(hours=sum(HOURS[step] for step in steps))


@dataclass
class SimulatedSegment:
    """One segment's way through the shop, from `clock` on. `adhesive` is the lot that its mixes are made from."""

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
        """Start its traveler. A spare has no `position`."""
        row = SegmentEntry(serial=self.serial, fleet=self.fleet.code, final_grit_um=9.0, position=position)
        start_segments(rows=[row], actor=person("engineer"))

    def work(self, steps: Iterable[str], pads: Iterable[str] | None = None) -> None:
        """Record each of these steps, by default for every pad."""
        for step in steps:
            self.record(step, pads)

    def record(
        self, step: str, pads: Iterable[str] | None = None, planted: Mapping[str, Readings] | None = None
    ) -> StoredWork:
        """Record one step, by default for every pad. `planted` readings, by pad, replace the simulated ones."""
        self.clock += timedelta(hours=HOURS[step])
        simulated = self._simulate(step)
        # Pads of one segment share an offset, as they do in a real shop.
        means = {key: self._near(scatter.mean, scatter.between, 9) for key, scatter in simulated.scattered.items()}
        entries: list[PadValues] = []
        for pad in pads or self.fleet.pad_pattern.pads:
            readings = dict(simulated.fixed)
            for key, scatter in simulated.scattered.items():
                readings[key] = self._near(means[key], scatter.within, scatter.digits)
            if planted and pad in planted:
                readings |= planted[pad]
            entries.append({"pad": pad, "values": readings})
        return record_step(
            segment=self.serial,
            step=step,
            values=simulated.values,
            pads=entries,
            performed_at=self.clock,
            lots=simulated.lots,
            instruments=simulated.instruments,
            mix=simulated.mix,
            actor=self.operator,
        )

    def record_witnesses(self, loads: Iterable[str], *, tested: bool = True) -> None:
        """Enter a coupon of the newest mix for each of these loads, with its result if it is `tested`."""
        mix = self.mixes[-1]
        quality = self.strength_factor * self._near(1, 0.01, 4)
        entries = []
        for number, load in enumerate(loads, 1):
            serial = f"C-{mix.removeprefix('M-')}-{number}"
            entry = CouponEntry(serial, load, WITNESS_GEOMETRY[load], area_mm2=491.0, mix=mix)
            if tested:
                strength = round(quality * WEIBULL_SCALE_MPA[load] * self._share_of_scale(), 2)
                entry = replace(entry, strength_mpa=strength, failure_mode="cohesive", tested_at=self.clock)
            entries.append(entry)
        record_coupons(fleet=self.fleet, entries=entries, actor=self.operator)

    def _near(self, mean: float, sd: float, digits: int) -> float:
        """A normal draw, cut off at three deviations so that only planted readings leave their windows."""
        deviations = self.random.gauss()
        while abs(deviations) > 3:
            deviations = self.random.gauss()
        return round(mean + sd * deviations, digits)

    def _share_of_scale(self) -> float:
        """A Weibull draw for a coupon's strength, cut off as `_near` is."""
        share = 0.0
        while share < LEAST_SHARE_OF_SCALE:
            share = self.random.weibullvariate(1, WEIBULL_SHAPE)
        return share

    def _simulate(self, step: str) -> SimulatedStep:
        """Draw a step's values, and make ready its supplies. The order of the draws decides every later reading."""
        near = self._near
        match step:
            case "mask":
                return SimulatedStep(
                    values={"ppe_and_venting_checked": True, "figure_rms_before_waves": near(0.02, 0.0005, 4)},
                    scattered={"mask_hole_diameter_mm": Scatter(36.2, between=0.15, within=0.2, digits=1)},
                )
            case "etch":
                return SimulatedStep(
                    fixed={"cycles": 4},
                    scattered={"depth_um": Scatter(36, between=1.1, within=1.5, digits=1)},
                    lots=[ensure_lot("SIM-ETCH-1", "etchant")],
                    instruments=["SIM-STYLUS"],
                )
            case "clean":
                return SimulatedStep(values={"rinse_ph": near(7, 0.2, 1)}, fixed={"water_break_passed": True})
            case "prime":
                fringes_after = FRINGES_BEFORE + self.primer_um / UM_PER_FRINGE
                return SimulatedStep(
                    fixed={"fringes_before": FRINGES_BEFORE},
                    scattered={"fringes_after": Scatter(fringes_after, between=0.15, within=0.22, digits=1)},
                    lots=[ensure_lot("SIM-PRIMER-1", "primer", 25)],
                )
            case "locate":
                offset = Scatter(0, between=0.012, within=0.03, digits=3)
                return SimulatedStep(scattered={"dx_mm": offset, "dy_mm": offset}, instruments=["SIM-TRACKER"])
            case "bond":
                room = {"room_temperature_c": near(23, 0.8, 1), "room_humidity_pct": near(42, 4, 0)}
                mix = self._make_mix()
                return SimulatedStep(
                    values={**room, "pressure_kpa": near(6.9, 0.2, 1)},
                    lots=[ensure_lot("SIM-BEADS-1", "beads", 900), ensure_lot("SIM-PADS-1", "pad", 3000)],
                    mix=mix,
                )
            case "cure":
                return SimulatedStep(
                    values={
                        "hours": 168,
                        "min_temperature_c": near(23.5, 0.4, 1),
                        "max_temperature_c": near(26.5, 0.4, 1),
                    }
                )
            case "inspect":
                return SimulatedStep(
                    values={"figure_rms_after_waves": near(0.021, 0.0005, 4)},
                    scattered={
                        "bondline_mm": Scatter(0.25, between=0.005, within=0.008, digits=3),
                        "tilt_deg": Scatter(0.024, between=0.002, within=0.005, digits=3),
                    },
                    instruments=["SIM-CMM"],
                )
        raise ValueError(f"The shipped recipe has no step {step!r}.")

    def _make_mix(self) -> str:
        """Record a fresh mix, and give its code."""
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
