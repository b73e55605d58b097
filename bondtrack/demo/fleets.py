"""The demo's fleets. Each is seeded once, and seeding that was cut short goes on where it stopped."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.utils import timezone
from tqdm import tqdm

from analytics.limits.services import set_criteria
from analytics.limits.snapshots import refresh_stale
from analytics.releases.services import release_segment
from bondtrack.demo.people import person
from bondtrack.demo.simulation import STEPS, Run, add_instruments, hours_through, lot
from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons, set_exclusion
from process.fleets.models import Fleet
from process.fleets.services import add_fleet
from process.ledger import services as ledger
from process.ledger.jobs import run_all
from process.people.sign_in import Signature
from process.quality.models import Nonconformance
from process.quality.services import give_disposition
from process.supplies.services import add_mix
from process.travelers.services.corrections import correct_record

# Hu et al. 2024: each population's area in mm², and its strengths in MPa.
PAPER_COUPONS = {
    ("tensile", "butt"): (500.0, (13.2, 14.3, 14.5, 14.4, 13.0, 14.8)),
    ("shear", "double-lap"): (350.0, (11.4, 11.4, 11.1, 12.2, 12.2, 12.0)),
}
TMT_FINISHED = 44
TMT_RELEASED = 26
TMT_SNAPSHOTS = range(10, TMT_FINISHED, 5)  # so that the limit has a history
TMT_REWORKED, TMT_CORRECTED, TMT_EXCLUDED = 12, 7, 5
WEAK_LOT, WEAK_FACTOR = "SIM-2216-3", 0.86
DRIFT_FROM, DRIFT_UM_PER_SEGMENT = 36, 0.02
ELT_INSTALLED, ELT_TRAVELERS = 798, 931
WITNESSES = ("tensile", "tensile", "shear")


def _fleet(code: str, name: str, installed: int, *, simulated: bool = True) -> Fleet:
    values = {"code": code, "name": name, "pad_pattern": "whiffletree-27"}
    fleet = add_fleet(**values, installed_segments=installed, simulated=simulated, actor=person("engineer"))
    settings: dict[str, Any] = {
        "tensile_stress_mpa": 0.7,
        "shear_stress_mpa": 0.5,
        "glass_material": "ZERODUR",
        "glass_surface": "D64 etched",
        "service_years": 50,
        "failure_probability": 0.01,
    }
    set_criteria(fleet=fleet, **settings, reason="Example values for the demo", actor=person("engineer"))
    return fleet


def _positions(per_sector: int) -> Iterator[str]:
    """From the middle outward."""
    return (f"{sector}{number}" for number in range(1, per_sector + 1) for sector in "ABCDEF")


def _store(run: Run, entries: list[CouponEntry]) -> None:
    record_coupons(fleet=run.fleet, entries=entries, actor=run.operator)


@ledger.writing()
def seed_sector() -> None:
    if Fleet.objects.filter(code="SECTOR").exists():
        return
    fleet = _fleet("SECTOR", "One TMT sector, with the coupons of Hu et al. 2024", 82, simulated=False)
    entries = [
        CouponEntry(f"{load[0].upper()}{number}", load, geometry, strength, area_mm2=area_mm2)
        for (load, geometry), (area_mm2, strengths) in PAPER_COUPONS.items()
        for number, strength in enumerate(strengths, 1)
    ]
    record_coupons(fleet=fleet, entries=entries, simulated=False, actor=person("engineer"))


@ledger.writing()
def seed_tmt() -> None:
    """Finished segments, then two waiting at each step, with a primer drift and a weak adhesive lot among them."""
    if Fleet.objects.filter(code="TMT-M1").exists():
        return
    fleet, now, positions = _fleet("TMT-M1", "TMT primary mirror", 492), timezone.now(), _positions(82)
    add_instruments()
    lot("SIM-2216-0", "adhesive", days_left=-200)
    waiting_at = [None] * TMT_FINISHED + [step for step in reversed(STEPS) for _ in range(2)]
    for number, waits in enumerate(tqdm(waiting_at, "TMT-M1", unit="segment", mininterval=1), 1):
        done = STEPS[: STEPS.index(waits) if waits else None]
        idle = (
            timedelta(hours=(len(waiting_at) - number) / 2)
            if waits
            else timedelta(days=2.5 * (TMT_FINISHED + 1 - number))
        )
        start = now - idle - hours_through(done[-1] if done else "mask")
        adhesive = lot(f"SIM-2216-{min(5, number // 10 + 1)}", "adhesive")
        run = Run(
            fleet, f"TMT-{number:03}", start, adhesive, strength_factor=WEAK_FACTOR if adhesive == WEAK_LOT else 1
        )
        run.primer_um += DRIFT_UM_PER_SEGMENT * max(0, number - DRIFT_FROM)
        run.start(None if number % 20 == 0 else next(positions))
        _work_tmt(run, number, done)
        if number in TMT_SNAPSHOTS:
            refresh_stale()
    excluded = fleet.coupons.get(serial=f"C-TMT-{TMT_EXCLUDED:03}-1-1")
    set_exclusion(coupon=excluded, excluded=True, reason="Pulled off its axis", actor=person("quality"))
    add_mix(code="M-LIVE", lot=adhesive, base_g=50.0, accelerator_g=70.0, actor=person("operator"))
    run_all()
    quality = person("quality")
    for number in range(1, TMT_RELEASED + 1):
        release_segment(segment=f"TMT-{number:03}", signature=Signature(quality), actor=quality)


def _work_tmt(run: Run, number: int, steps: list[str]) -> None:
    planted = {
        (TMT_CORRECTED, "locate"): {"A04": {"dx_mm": 0.41}},
        (TMT_REWORKED, "inspect"): {"A07": {"bondline_mm": 0.16, "tilt_deg": 0.01}},
        (TMT_FINISHED, "inspect"): {"A19": {"bondline_mm": 0.34}},
    }
    for step in steps:
        outcome = run.record(step, **planted.get((number, step), {}))
        if outcome.record.result == "repeat":
            pads = [{"pad": "A04", "values": {"dx_mm": 0.041}}]
            correct_record(
                segment=run.serial, record=outcome.record.id, pads=pads, reason="Slipped a digit", actor=run.operator
            )
    if run.mixes:
        _store(run, run.coupons(WITNESSES, tested="cure" in steps))
    if number == TMT_REWORKED:
        thin = Nonconformance.objects.get(segment__serial=run.serial)
        reason = "Too thin to take the thermal strain"
        give_disposition(nonconformance=thin, decision="rework", step="clean", reason=reason, actor=person("quality"))
        run.work(STEPS[STEPS.index("clean") :], ["A07"])
        _store(run, run.coupons(WITNESSES))


def seed_elt(index: int, travelers: int = ELT_TRAVELERS) -> None:
    """Fleet ELT-M1 for an `index` of 1, and ELT-M1-2 and so on after it."""
    suffix = "" if index == 1 else f"-{index}"
    with ledger.writing():
        fleet = Fleet.objects.filter(code=f"ELT-M1{suffix}").first() or _fleet(
            f"ELT-M1{suffix}", "ELT primary mirror", ELT_INSTALLED
        )
        add_instruments()
    now, positions, done = timezone.now(), list(_positions(133)), fleet.segments.count()
    for number in tqdm(
        range(done + 1, travelers + 1), fleet.code, travelers, initial=done, unit="segment", mininterval=1
    ):
        with ledger.writing():
            start = now - hours_through("inspect") - timedelta(days=1.5 * (travelers + 1 - number))
            run = Run(
                fleet, f"ELT{suffix}-{number:04}", start, lot(f"SIM-2216-E{index}-{number // 50 + 1}", "adhesive")
            )
            run.start(positions[number - 1] if number <= ELT_INSTALLED else None)
            run.work(STEPS)
            _store(run, run.coupons(WITNESSES[1:] if number % 13 == 0 else [WITNESSES[number % 3]]))
