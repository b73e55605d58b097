"""Random sequences of coupons, decisions, versions and settings, with the jobs running late or not at all.

No sequence may release, with no waiver, a pad whose mix has not passed or been used as is, or whose process has no
margin. What is allowed is worked out here from what each action was, and not from the product's verdicts or limits.
"""

from contextlib import suppress
from dataclasses import dataclass, field

import pytest
from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from analytics.limits import snapshots
from analytics.limits.services import set_criteria
from analytics.limits.verification import verify_snapshots
from analytics.verdicts.services import decide_lot, decide_mix
from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons, set_exclusion
from process.fleets.models import Pad
from process.fleets.patterns import add_pattern
from process.ledger.jobs import run_now
from process.ledger.verification import verify_rows
from process.quality.models import Nonconformance
from process.rules.errors import Refusal
from process.supplies.models import Lot, Mix
from tests.factories import make_fleet
from tests.programme import Programme, sound_strengths
from tests.shop import Shop
from tests.versions import SECOND, publish_version

pytestmark = pytest.mark.slow

# Among sound strengths of 14 ± 0.6 MPa. A fixture failure at 0.3 MPa says nothing.
WITNESSES = {"sound": (14.1, None), "weak": (10.0, None), "weaker": (8.0, None), "void": (0.3, "fixture")}
# S-1 is of the first process, and S-2 of the second, which starts with no coupon.
MIXES = {"S-1": ("A1", "A2"), "S-2": ("B1",)}
LOTS = {"A1": "AD-2", "A2": "AD-3", "B1": "AD-3"}
any_mix = st.sampled_from(list(LOTS))
soon = st.sampled_from([True, True, False])


@dataclass
class Known:
    """What has been done to one mix. `witnesses` has the strength of each that counts and broke, by serial."""

    witnesses: dict = field(default_factory=dict)
    failed: bool = False
    accepted_down_to: float | None = None
    rejected: bool = False

    @property
    def weakest(self):
        return min(self.witnesses.values(), default=None)

    def may_be_released(self, has_a_standard):
        if self.rejected:
            return False
        if self.accepted_down_to is not None:
            return self.weakest is None or self.weakest >= self.accepted_down_to
        if not has_a_standard:
            # With nothing to hold it against, a mix passes once its own failures give a limit.
            return len(self.witnesses) >= 3
        return not self.failed and self.weakest is not None and self.weakest > 12


@pytest.mark.only_on("sqlite")
def test_no_sequence_releases_on_evidence_that_does_not_apply(operator, engineer, quality):
    pads = [Pad(name, "axial", x, 0, 25) for x, name in enumerate(["A01", "A02"])]
    add_pattern(code="two", pads=pads, actor=engineer)
    fleet = make_fleet(engineer, pad_pattern="two")
    shop = Shop(fleet, operator, engineer, quality)
    programme = Programme(shop)
    programme.settings(tensile_stress_mpa=0.5)
    programme.standard(mixes=6)
    shop.run(shop.start("S-1"), before="bond")
    for mix, pad in zip(MIXES["S-1"], ("A01", "A02"), strict=True):
        shop.record("S-1", "bond", mix=programme.new_mix(mix, LOTS[mix]), only=[pad])
    shop.run("S-1")
    publish_version(name="EA 9394")
    shop.run(shop.start("S-2"), before="bond")
    shop.record("S-2", "bond", mix=programme.new_mix("B1", LOTS["B1"]))
    shop.run("S-2")
    run_now(snapshots.JOB)
    seen = set()

    class Evidence(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.savepoint = transaction.savepoint()
            self.mixes = {mix: Known() for mix in LOTS}
            self.rejected_lots, self.is_qualified, self.stress_mpa = set(), False, 0.5
            self.was_judged_qualified = False

        @initialize(witnessed=st.booleans())
        def begin(self, witnessed):
            for mix in LOTS if witnessed else ():
                self.witness(mix, "sound", "witness", judge=True)

        def has_a_standard(self, mix):
            return mix != "B1" or self.was_judged_qualified

        def judge(self, now):
            if now:
                run_now(snapshots.JOB)
                self.was_judged_qualified = self.is_qualified
                for mix, known in self.mixes.items():
                    is_out = known.rejected or LOTS[mix] in self.rejected_lots
                    known.failed |= self.has_a_standard(mix) and not is_out and (known.weakest or 14) < 12

        @rule(
            mix=any_mix,
            kind=st.sampled_from(list(WITNESSES)),
            purpose=st.sampled_from(["witness"] * 4 + ["trial", "aged"]),
            judge=soon,
        )
        def witness(self, mix, kind, purpose, judge):
            strength, mode = WITNESSES[kind]
            [serial] = programme.enter(mix, [strength], failure_mode=mode, purpose=purpose)
            if purpose == "witness" and mode is None:
                self.mixes[mix].witnesses[serial] = strength
            self.judge(judge)

        @rule(mix=any_mix, how=st.sampled_from(["exclude", "correct", "reclassify"]), judge=soon)
        def take_away_the_weakest(self, mix, how, judge):
            witnesses = self.mixes[mix].witnesses
            for serial in sorted(witnesses, key=witnesses.get)[:1]:
                if how == "exclude":
                    set_exclusion(coupon=fleet.coupons.get(serial=serial), excluded=True, reason="Bent", actor=quality)
                else:
                    change = {"strength_mpa": 14.2} if how == "correct" else {"purpose": "trial"}
                    record_coupons(fleet=fleet, entries=[CouponEntry(serial, **change)], reason="Slip", actor=engineer)
                del witnesses[serial]
                if how == "correct":
                    witnesses[serial] = 14.2
            self.judge(judge)

        @rule(mix=any_mix, decision=st.sampled_from(["use_as_is"] * 3 + ["judge_again"] * 2 + ["reject"]), judge=soon)
        def decide_a_mix(self, mix, decision, judge):
            known = self.mixes[mix]
            with suppress(Refusal):
                found = Mix.objects.get(code=mix)
                decided = decide_mix(fleet=fleet, mix=found, decision=decision, reason="Seen", actor=quality)
                known.rejected = decision == "reject"
                known.failed &= decision != "judge_again"
                shown = [check["weakest_mpa"] for check in decided.checks]
                known.accepted_down_to = min(shown) if decision == "use_as_is" else None
            self.judge(judge)

        @rule(
            lot=st.sampled_from(["AD-2", "AD-3"]), decision=st.sampled_from(["accept", "accept", "reject"]), judge=soon
        )
        def decide_a_lot(self, lot, decision, judge):
            with suppress(Refusal):
                decide_lot(fleet=fleet, lot=Lot.objects.get(code=lot), decision=decision, reason="Seen", actor=quality)
                self.rejected_lots = self.rejected_lots | {lot} if decision == "reject" else self.rejected_lots - {lot}
            self.judge(judge)

        @rule(judge=soon)
        def use_the_held_pads_as_they_are(self, judge):
            for raised in Nonconformance.objects.filter(disposition=None):
                shop.dispose(raised.pk, "use_as_is")
            self.judge(judge)

        @rule(judge=soon)
        def qualify_the_second_process(self, judge):
            if not self.is_qualified:
                programme.enter(None, sound_strengths(20), process=SECOND)
                self.is_qualified = True
            self.judge(judge)

        @rule(stress_mpa=st.sampled_from([0.5, 0.5, 5.0]), judge=soon)
        def set_design_stress(self, stress_mpa, judge):
            with suppress(Refusal):
                set_criteria(fleet=fleet, tensile_stress_mpa=stress_mpa, reason="Design", actor=engineer)
            self.stress_mpa = stress_mpa
            self.judge(judge)

        @invariant()
        def no_release_rests_on_the_wrong_evidence(self):
            for serial, mixes in MIXES.items():
                if not self.would_release(serial, {"margin": "Accepted"}):
                    seen.add("refused")
                    continue
                for mix in mixes:
                    assert self.mixes[mix].may_be_released(self.has_a_standard(mix))
                    assert LOTS[mix] not in self.rejected_lots
                    seen.add("used as is" if self.mixes[mix].accepted_down_to else "passed")
                if self.would_release(serial, {}):
                    # 4 × 5 MPa is above every coupon, and a limit takes three failures of the segment's own process.
                    assert self.stress_mpa == 0.5
                    assert serial == "S-1" or self.is_qualified or len(self.mixes["B1"].witnesses) >= 3
                    seen.add(f"released {serial}")

        def would_release(self, serial, waivers):
            with transaction.atomic():
                try:
                    return bool(shop.release(serial, waivers))
                except Refusal:
                    return False
                finally:
                    transaction.set_rollback(True)

        def teardown(self):
            try:
                verify_rows()
                verify_snapshots()
            finally:
                transaction.savepoint_rollback(self.savepoint)

    quick = settings(
        max_examples=25,
        stateful_step_count=16,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Evidence, settings=quick)
    assert seen == {"refused", "passed", "used as is", "released S-1", "released S-2"}
