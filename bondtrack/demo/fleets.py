"""The demo's fleets. Each is seeded once, and seeding that was cut short goes on where it stopped."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils import timezone
from tqdm import tqdm

from analytics.limits.services import set_criteria
from analytics.limits.snapshots import refresh_stale
from analytics.releases.services import release_segment
from bondtrack.demo import weak_lot
from bondtrack.demo.people import person
from bondtrack.demo.simulation import STEPS, Readings, SimulatedSegment, ensure_instruments, ensure_lot, time_taken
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
from process.travelers.entries import PadValues
from process.travelers.services.corrections import correct_record
from process.travelers.states import Outcome

# Hu et al. 2024: each population's area in mm², and its strengths in MPa.
PAPER_COUPONS = {
    ("tensile", "butt"): (500.0, (13.2, 14.3, 14.5, 14.4, 13.0, 14.8)),
    ("shear", "double-lap"): (350.0, (11.4, 11.4, 11.1, 12.2, 12.2, 12.0)),
}
TMT_FINISHED = 44
TMT_WAITING_AT_EACH_STEP = 2
# Segments of TMT-M1, by number.
TMT_SNAPSHOTS = range(10, TMT_FINISHED, 5)  # so that the limit has a history
TMT_RELEASED = (*range(1, 20), *range(30, 37))  # none has a pad of the weak lot
TMT_EXCLUDED = 5
TMT_CORRECTED = 7
TMT_REWORKED = 12
TMT_DRIFT_FROM = 36
# By segment and step, the readings that leave their windows.
TMT_PLANTED: dict[tuple[int, str], dict[str, Readings]] = {
    (TMT_CORRECTED, "locate"): {"A04": {"dx_mm": 0.41}},
    (TMT_REWORKED, "inspect"): {"A07": {"bondline_mm": 0.16, "tilt_deg": 0.01}},
    (TMT_FINISHED, "inspect"): {"A19": {"bondline_mm": 0.34}},
}
DRIFT_UM_PER_SEGMENT = 0.02
ELT_INSTALLED = 798
ELT_TRAVELERS = 931
WITNESS_LOADS = ("tensile", "tensile", "shear")


def _add_fleet(code: str, name: str, installed: int, *, simulated: bool = True) -> Fleet:
    """Add a fleet, with example strength settings."""
    engineer = person("engineer")
    fleet = add_fleet(
        code=code,
        name=name,
        pad_pattern="whiffletree-27",
        installed_segments=installed,
        simulated=simulated,
        actor=engineer,
    )
    set_criteria(
        fleet=fleet,
        tensile_stress_mpa=0.7,
        shear_stress_mpa=0.5,
        glass_material="ZERODUR",
        glass_surface="D64 etched",
        service_years=50,
        failure_probability=0.01,
        reason="Example values for the demo",
        actor=engineer,
    )
    return fleet


def _positions(per_sector: int) -> Iterator[str]:
    """A mirror's positions, from the middle outward."""
    for number in range(1, per_sector + 1):
        for sector in "ABCDEF":
            yield f"{sector}{number}"


@ledger.writing()
def seed_sector() -> None:
    """Add fleet SECTOR, which has the paper's twelve coupons and nothing simulated."""
    if Fleet.objects.filter(code="SECTOR").exists():
        return
    fleet = _add_fleet("SECTOR", "One TMT sector, with the coupons of Hu et al. 2024", 82, simulated=False)
    entries = []
    for (load, geometry), (area_mm2, strengths) in PAPER_COUPONS.items():
        for number, strength in enumerate(strengths, 1):
            entries.append(CouponEntry(f"{load[0].upper()}{number}", load, geometry, strength, area_mm2=area_mm2))
    record_coupons(fleet=fleet, entries=entries, simulated=False, actor=person("engineer"))


@ledger.writing()
def seed_tmt() -> None:
    """Add fleet TMT-M1: finished segments, then two waiting at each step, with a primer drift and a weak lot."""
    if Fleet.objects.filter(code="TMT-M1").exists():
        return
    fleet = _add_fleet("TMT-M1", "TMT primary mirror", 492)
    now = timezone.now()
    positions = _positions(82)
    ensure_instruments()
    ensure_lot("SIM-2216-0", "adhesive", days_left=-200)

    steps_done = [STEPS] * TMT_FINISHED
    for count in reversed(range(len(STEPS))):
        steps_done += [STEPS[:count]] * TMT_WAITING_AT_EACH_STEP
    for number, steps in enumerate(tqdm(steps_done, "TMT-M1", unit="segment", mininterval=1), 1):
        if number <= TMT_FINISHED:
            idle = timedelta(days=2.5 * (TMT_FINISHED + 1 - number))
        else:
            idle = timedelta(hours=(len(steps_done) - number) / 2)
        segment = _tmt_segment(fleet, number, start=now - idle - time_taken(steps))
        is_spare = number % 20 == 0
        segment.start(None if is_spare else next(positions))
        _work_tmt(segment, number, steps)
        if number in TMT_SNAPSHOTS:
            refresh_stale()

    quality = person("quality")
    excluded = fleet.coupons.get(serial=f"C-TMT-{TMT_EXCLUDED:03}-1-1")
    set_exclusion(coupon=excluded, excluded=True, reason="Pulled off its axis", actor=quality)
    add_mix(code="M-LIVE", lot=segment.adhesive, base_g=50.0, accelerator_g=70.0, actor=person("operator"))
    run_all()
    weak_lot.decide_all_but_one_mix(fleet)
    for number in TMT_RELEASED:
        release_segment(segment=f"TMT-{number:03}", signature=Signature(quality), actor=quality)


def _tmt_segment(fleet: Fleet, number: int, start: datetime) -> SimulatedSegment:
    """A segment with its adhesive lot, which may be the weak one, and its share of the primer's drift."""
    adhesive = ensure_lot(f"SIM-2216-{min(5, number // 10 + 1)}", "adhesive")
    segment = SimulatedSegment(fleet, f"TMT-{number:03}", start, adhesive)
    if adhesive == weak_lot.CODE:
        segment.strength_factor = weak_lot.STRENGTH_FACTOR
    if number > TMT_DRIFT_FROM:
        segment.primer_um += DRIFT_UM_PER_SEGMENT * (number - TMT_DRIFT_FROM)
    return segment


def _work_tmt(segment: SimulatedSegment, number: int, steps: list[str]) -> None:
    """Take a segment through these steps, with any slip or rework that is planted in it."""
    for step in steps:
        record = segment.record(step, planted=TMT_PLANTED.get((number, step))).record
        if record.result == Outcome.REPEAT:
            pads: list[PadValues] = [{"pad": "A04", "values": {"dx_mm": 0.041}}]
            correct_record(
                segment=segment.serial, record=record.id, pads=pads, reason="Slipped a digit", actor=segment.operator
            )
    if segment.mixes:
        segment.record_witnesses(WITNESS_LOADS, tested="cure" in steps)
    if number == TMT_REWORKED:
        thin = Nonconformance.objects.get(segment__serial=segment.serial)
        reason = "Too thin to take the thermal strain"
        give_disposition(nonconformance=thin, decision="rework", step="clean", reason=reason, actor=person("quality"))
        segment.work(STEPS[STEPS.index("clean") :], ["A07"])
        segment.record_witnesses(WITNESS_LOADS)


def seed_elt(index: int, travelers: int = ELT_TRAVELERS) -> None:
    """Add a finished fleet: ELT-M1 for an `index` of 1, and ELT-M1-2 and so on after it."""
    suffix = "" if index == 1 else f"-{index}"
    with ledger.writing():
        fleet = Fleet.objects.filter(code=f"ELT-M1{suffix}").first()
        if fleet is None:
            fleet = _add_fleet(f"ELT-M1{suffix}", "ELT primary mirror", ELT_INSTALLED)
        ensure_instruments()
    now = timezone.now()
    positions = list(_positions(133))
    done = fleet.segments.count()
    remaining = range(done + 1, travelers + 1)
    for number in tqdm(remaining, fleet.code, travelers, initial=done, unit="segment", mininterval=1):
        with ledger.writing():
            start = now - time_taken(STEPS) - timedelta(days=1.5 * (travelers + 1 - number))
            adhesive = ensure_lot(f"SIM-2216-E{index}-{number // 50 + 1}", "adhesive")
            segment = SimulatedSegment(fleet, f"ELT{suffix}-{number:04}", start, adhesive)
            segment.start(positions[number - 1] if number <= ELT_INSTALLED else None)
            segment.work(STEPS)
            # One witness for most segments and two for a few, which makes about a thousand.
            if number % 13 == 0:
                segment.record_witnesses(["tensile", "shear"])
            else:
                segment.record_witnesses([WITNESS_LOADS[number % 3]])
