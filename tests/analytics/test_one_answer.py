"""After any work, corrections and reworks, everything that says which work counts for a pad says the same.

The expected answer comes from the stored records and dispositions and the table below, and not from the replay.
"""

import random
from collections import defaultdict
from contextlib import suppress
from importlib.resources import files
from statistics import mean

import pytest
from django.db import transaction

from analytics.control.conditions import mix_conditions
from analytics.control.fields import recipe_fields
from analytics.dossiers.as_built import as_built
from analytics.dossiers.dossier import load_dossier
from analytics.limits.services import set_criteria
from analytics.overview.today import load_today
from analytics.releases.checklist import release_checklist
from analytics.tracing.listings import PAD_KEYS, pad_rows
from analytics.tracing.pads import pad_trace
from analytics.tracing.traces import Trace
from process.fleets.models import Pad
from process.fleets.patterns import add_pattern
from process.ledger.jobs import all_jobs, run_now
from process.quality.models import Disposition, Nonconformance
from process.quality.services import raise_nonconformance
from process.recipes.drafts import import_draft, publish_draft
from process.rules.errors import Refusal
from process.travelers.history import load_history
from process.travelers.models import PadWork, Record
from process.travelers.services.corrections import correct_record
from process.travelers.verification import verify_travelers
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet
from tests.shop import Shop
from tests.steps import STEPS

SEQUENCES, ACTIONS = 8, 20
# Each pad has a hole of its own size, so that a mean of them tells which pads were counted.
HOLES_MM = {"A01": 36.0, "A02": 37.0, "A03": 41.0}
PADS = list(HOLES_MM)
# The steps that rework from a step reopens. Prime and locate do not follow each other.
REOPENS = {step: set(STEPS[index:]) for index, step in enumerate(STEPS)}
REOPENS["prime"].remove("locate")
# The steps that are undone by doing a step again. The recipe's second cleaning leaves a pad located.
UNDOES = {step: reopened - {step} for step, reopened in REOPENS.items()}
UNDOES["clean"].remove("locate")


@pytest.fixture
def shop(operator, engineer, quality):
    """Its recipe is the shipped one, but a bond at the wrong pressure is repeated. The margin is enough."""
    shipped = files("process.recipes").joinpath("shipped/pad-bonding.toml").read_text(encoding="utf-8")
    recipe = shipped.replace('max = 8.3, otherwise = "nonconformance"', 'max = 8.3, otherwise = "repeat"')
    draft = import_draft(text=recipe, actor=engineer)
    publish_draft(draft=draft, revision=draft.revision, actor=quality)
    add_pattern(code="three", pads=[Pad(name, "axial", 50 * x, 0, 25) for x, name in enumerate(PADS)], actor=engineer)
    shop = Shop(make_fleet(engineer, pad_pattern="three"), operator, engineer, quality)
    shop.start("S-1")
    shop.record("S-1", "mask", at_pads={pad: {"mask_hole_diameter_mm": mm} for pad, mm in HOLES_MM.items()})
    add_paper_coupons(shop.fleet, engineer)
    set_criteria(fleet=shop.fleet, tensile_stress_mpa=0.1, reason="Design", actor=engineer)
    run_now(all_jobs()["limits"])
    return shop


class Floor:
    """Random actions on segment S-1. One that the product refuses changes nothing."""

    def __init__(self, shop, seed):
        self.shop, self.random, self.witnessed = shop, random.Random(seed), set()

    def act(self):
        weights = {
            self.carry_on: 4,
            self.bond: 3,
            self.rework: 2,
            self.clean_again: 1,
            self.correct: 3,
            self.witness: 3,
            self.finish: 2,
        }
        [action] = self.random.choices(list(weights), list(weights.values()))
        with suppress(Refusal):
            action()
        for raised in Nonconformance.objects.filter(disposition=None):
            self.shop.dispose(raised.pk, "use_as_is")

    def some_pads(self, among=PADS):
        return self.random.sample(among, self.random.randint(1, len(among))) if among else None

    def carry_on(self):
        self.shop.run("S-1", before=self.random.choice(["bond", None, None]))

    def finish(self):
        self.shop.run("S-1")
        self.witness()

    def bond(self):
        pads = self.some_pads(self.shop.run("S-1", before="bond").progress.open_pads("bond"))
        ways = [{}, {"values": {"pressure_kpa": 20}}, {"mix": None, "deviation": "Nobody noted the pot"}]
        self.shop.record("S-1", "bond", only=pads, **self.random.choice(ways))

    def rework(self):
        raised = raise_nonconformance(
            segment="S-1", description="Doubt", pads=self.some_pads(), actor=self.shop.quality
        )
        self.shop.dispose(raised.pk, "rework", step=self.random.choice(STEPS[1:]))

    def clean_again(self):
        self.shop.run("S-1", before="bond")
        self.shop.record("S-1", "clean", only=self.some_pads())

    def correct(self):
        records = list(Record.objects.filter(correction=None).exclude(step="mask").order_by("pk"))
        if not records:
            return
        record = self.random.choice(records[-4:])
        changes = [{"withdraw": self.some_pads(list(record.pads)) or []}, {"note": f"Note {self.random.random()}"}]
        if record.step == "bond":
            changes.append({"mix": self.shop.mix(mixed_at=record.performed_at).code})
        correct_record(
            segment="S-1", record=record.pk, reason="Typo", **self.random.choice(changes), actor=self.shop.operator
        )

    def witness(self):
        used = set(Record.objects.filter(mix__isnull=False).values_list("mix__code", flat=True))
        for mix in sorted(used - self.witnessed):
            if self.random.random() < 0.8:
                add_coupon(self.shop.fleet, self.shop.engineer, f"W-{mix}", 14.0, mix=mix)
                self.witnessed.add(mix)
        run_now(all_jobs()["limits"])


def first_id(record):
    return first_id(record.corrects) if record.corrects else record.pk


def expected_work():
    """By pad, its uncorrected records, each with why it does not count, or None if it does."""
    records = sorted(Record.objects.filter(correction=None).select_related("mix"), key=first_id)
    reworks = list(Disposition.objects.filter(decision="rework"))
    work = {}
    for pad in PADS:
        own = [record for record in records if pad in record.pads]
        work[pad] = dict.fromkeys(own)
        for index, record in enumerate(own):
            later_reworks = [each for each in reworks if pad in each.pads and each.after_record >= first_id(record)]
            if any(record.step in REOPENS[rework.step] for rework in later_reworks):
                work[pad][record] = "reworked"
            elif any(record.step in UNDOES[later.step] for later in own[index + 1 :]):
                work[pad][record] = "restarted"
    return work


def is_released_without_a_waiver(shop):
    with transaction.atomic():
        try:
            shop.release("S-1", {})
        except Refusal:
            return False
        finally:
            transaction.set_rollback(True)
    return True


def check_agreement(floor):
    """Gives, for each situation that the sequences must reach, whether this state is in it."""
    shop, work, history = floor.shop, expected_work(), load_history("S-1")
    counted = {pad: [record for record, why in work[pad].items() if not why] for pad in PADS}
    bonds = {pad: [record for record in counted[pad] if record.step == "bond"] for pad in PADS}
    mixes = {pad: sorted({bond.mix.code for bond in bonds[pad] if bond.mix}) for pad in PADS}
    under_pads = {mix for pad in PADS for mix in mixes[pad]}
    lacks_a_mix = any(bond.mix is None for pad in PADS for bond in bonds[pad])

    rows = PadWork.objects.filter(counts=True).values_list("record", "pad")
    assert set(rows) == {(record.pk, pad) for pad in PADS for record in counted[pad]}

    # Tracing, forwards from the person who did everything, and back from each pad
    traced = [dict(zip(PAD_KEYS, row, strict=True)) for row in pad_rows(Trace("person", shop.operator))]
    expected = {(record.pk, pad): why == "reworked" for pad in PADS for record, why in work[pad].items()}
    assert {(row["record"], row["pad"]): row["reworked_since"] for row in traced} == expected
    behind = {pad: pad_trace(history, pad) for pad in PADS}
    assert {pad: sorted(mix["code"] for mix in behind[pad]["mixes"]) for pad in PADS} == mixes

    # As-built data
    built = {pad["pad"]: pad for pad in as_built(load_dossier("S-1"))["pads"]}
    assert {pad: built[pad]["mixes"] for pad in PADS} == mixes
    assert {pad: built[pad]["lots"] for pad in PADS} == {pad: behind[pad]["lots"] for pad in PADS}

    # Drivers
    holes = defaultdict(list)
    for pad in PADS:
        for bond in bonds[pad]:
            if bond.mix:
                holes[bond.mix_id].append(HOLES_MM[pad])
    conditions = mix_conditions(shop.fleet, [recipe_fields(shop.fleet)["mask_hole_diameter_mm"]])
    assert {mix for mix, _ in conditions} == holes.keys()
    for mix, sizes in holes.items():
        assert conditions[mix, "mask_hole_diameter_mm"] == pytest.approx(mean(sizes))

    # Release
    witness = next(rule for rule in release_checklist(history, shop.quality).rules if rule.key == "witness")
    is_witnessed = under_pads <= floor.witnessed and not lacks_a_mix
    assert ({each["mix"] for each in witness.evidence["mixes"]}, witness.passed) == (under_pads, is_witnessed)
    is_ready = is_witnessed and history.is_finished
    assert is_released_without_a_waiver(shop) == is_ready

    # Today
    today = defaultdict(set)
    for kind in ("mix_unwitnessed", "release_ready"):
        for group in load_today(shop.engineer, {"kind": kind}, [shop.fleet.key]).groups:
            today[kind] = {item.subject for item in group.matters}
    assert today["mix_unwitnessed"] == under_pads - floor.witnessed
    assert today["release_ready"] == ({"S-1"} if is_ready else set())

    verify_travelers()
    return {
        "ready": is_ready,
        "only a pad's mix is lacking": history.is_finished and lacks_a_mix and under_pads <= floor.witnessed,
        "two mixes under a pad": any(len(codes) > 1 for codes in mixes.values()),
        "a bond was reworked": any(why and each.mix for pad in PADS for each, why in work[pad].items()),
        "work was restarted": any("restarted" in work[pad].values() for pad in PADS),
        "a bond was corrected": Record.objects.filter(step="bond", corrects__isnull=False).exists(),
    }


@pytest.mark.slow
def test_today_tracing_drivers_as_built_data_and_release_agree(shop):
    reached = defaultdict(bool)
    for seed in range(SEQUENCES):
        with transaction.atomic():
            floor = Floor(shop, seed)
            for _ in range(ACTIONS):
                floor.act()
                for situation, holds in check_agreement(floor).items():
                    reached[situation] |= holds
            transaction.set_rollback(True)
    assert [situation for situation, was_reached in reached.items() if not was_reached] == []
