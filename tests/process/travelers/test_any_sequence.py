"""Random sequences of actions on a two-pad segment, judged from the stored rows and not by the traveler's replay."""

from contextlib import suppress
from datetime import timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from analytics.limits.services import set_criteria
from process.coupons.models import Coupon
from process.fleets.models import Pad
from process.fleets.patterns import add_pattern
from process.ledger.jobs import all_jobs, run_now
from process.ledger.verification import verify_rows
from process.quality.models import Disposition, Nonconformance
from process.quality.services import raise_nonconformance
from process.rules.errors import Refusal
from process.supplies.models import Mix
from process.travelers.history import load_history
from process.travelers.models import Measurement, Record
from process.travelers.services.corrections import correct_record
from process.travelers.verification import verify_travelers
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet, make_user, qualify
from tests.shop import Shop
from tests.steps import GOOD, STEPS

pytestmark = pytest.mark.slow

PADS = ["A01", "A02"]
BAD = {
    "mask": ({}, {"mask_hole_diameter_mm": 30}),
    "etch": ({}, {"cycles": 1}),
    "clean": ({"rinse_ph": 3}, {}),
    "prime": ({}, {"fringes_after": 30}),
    "locate": ({}, {"dx_mm": 1}),
    "bond": ({"room_humidity_pct": 80}, {}),
    "cure": ({"min_temperature_c": 10}, {}),
    "inspect": ({}, {"bondline_mm": 0.1}),
}
some_pads = st.sampled_from([["A01"], ["A02"], PADS])
any_step = st.sampled_from(STEPS)


def reopens(start, step):
    return STEPS.index(step) >= STEPS.index(start) and (start, step) != ("prime", "locate")


def assert_every_step_stands():
    """Gives the ids of the mixes under the pads."""
    records = sorted(Record.objects.filter(correction=None), key=first_id)
    failed = list(Measurement.objects.exclude(outcome="pass").values_list("record", "pad", "outcome"))
    reworks, mixes = list(Disposition.objects.filter(decision="rework")), set()
    for pad in PADS:
        for step in STEPS:
            record = [each for each in records if each.step == step and pad in each.pads][-1]
            outcomes = {outcome for pk, place, outcome in failed if pk == record.pk and place in (pad, "")}
            assert "repeat" not in outcomes
            if "nonconforming" in outcomes:
                assert any(pad in raised.pads for raised in Nonconformance.objects.filter(record=first_id(record)))
            for rework in (each for each in reworks if each.after_record >= first_id(record)):
                assert not (pad in rework.pads and reopens(rework.step, step))
            mixes |= {record.mix_id} - {None}
    return mixes


def first_id(record):
    return first_id(record.corrects) if record.corrects else record.pk


@pytest.mark.only_on("sqlite")
def test_no_sequence_releases_against_a_rule_or_strands_a_segment(operator, engineer, quality):
    add_pattern(code="two", pads=[Pad(name, "axial", x, 0, 25) for x, name in enumerate(PADS)], actor=engineer)
    fleet = make_fleet(engineer, pad_pattern="two")
    shop = Shop(fleet, operator, engineer, quality)
    shop.start("S-1")
    both = make_user("operator", "quality", name="both")
    qualify(both, quality)
    add_paper_coupons(fleet, engineer)
    started, seen = shop.clock, set()

    def design_for(stress_mpa):
        with suppress(Refusal):
            set_criteria(fleet=fleet, tensile_stress_mpa=stress_mpa, reason="Design", actor=engineer)
        run_now(all_jobs()["limits"])

    design_for(0.5)

    class Floor(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.savepoint, shop.clock, self.margin = transaction.savepoint(), started, True

        @initialize(before=st.sampled_from([None, "inspect", "bond", "prime", "mask"]))
        def begin(self, before):
            shop.run("S-1", before=before)

        @rule(
            step=st.none() | any_step, pads=some_pads, bad=st.booleans(), deviation=st.booleans(), by_both=st.booleans()
        )
        def record(self, step, pads, bad, deviation, by_both):
            step = step or next((key for key, state in load_history("S-1").states.items() if state == "ready"), "cure")
            values, at_pad = BAD[step] if bad else ({}, {})
            more = {"deviation": "Anyway" if deviation else "", "actor": both if by_both else operator}
            with suppress(Refusal):
                shop.record("S-1", step, only=pads, values=values, at_pads={pads[0]: at_pad}, **more)

        @rule(before=st.none() | any_step)
        def carry_on(self, before):
            with suppress(Refusal):
                shop.run("S-1", before=before)

        @rule()
        def wait_a_day(self):
            shop.clock += timedelta(hours=25)

        @rule(back=st.integers(1, 9), pads=some_pads, change=st.sampled_from(["bad", "good", "withdraw"]))
        def correct(self, back, pads, change):
            for record in list(Record.objects.filter(correction=None).order_by("pk"))[-back:][:1]:
                values, at_pad = (BAD if change == "bad" else GOOD)[record.step][:2]
                edit = {"values": values, "pads": [{"pad": pads[0], "values": at_pad}]}
                with suppress(Refusal):
                    edit = {"withdraw": pads} if change == "withdraw" else edit
                    correct_record(segment="S-1", record=record.pk, reason="Typo", **edit, actor=operator)

        @rule(pads=some_pads)
        def report(self, pads):
            with suppress(Refusal):
                raise_nonconformance(segment="S-1", description="Seen", pads=pads, actor=engineer)

        @rule(decision=st.sampled_from(["use_as_is"] * 3 + ["rework"] * 4 + ["scrap"]), step=any_step, pads=some_pads)
        def dispose(self, decision, step, pads):
            more = {"step": step, "pads": pads, "accept_rest": True} if decision == "rework" else {}
            for raised in Nonconformance.objects.filter(disposition=None).order_by("pk")[:1]:
                with suppress(Refusal):
                    shop.dispose(raised.pk, decision, **more)

        @rule(tested=st.booleans())
        def witness(self, tested):
            for mix in Mix.objects.filter(records__isnull=False).order_by("-pk")[:1]:
                add_coupon(fleet, engineer, f"W{next(shop.numbers)}", 14.0 if tested else None, mix=mix.code)
                self.margin = self.margin and not tested

        @rule(stress_mpa=st.sampled_from([0.5, 5.0]))
        def set_design_stress(self, stress_mpa):
            design_for(stress_mpa)
            self.margin = stress_mpa == 0.5  # 4 × 5 MPa is above every coupon; 4 × 0.5 is far below them

        @rule()
        def release(self):
            self.try_release(("witness", "margin"), quality)

        @invariant()
        def no_release_breaks_a_rule(self):
            """After every action, try each way to release. What every waiver cannot release, fewer cannot."""
            if self.would_release(("witness", "margin"), quality):
                for waived, actor in [(("margin",), quality), (("witness",), quality), (("witness", "margin"), both)]:
                    self.would_release(waived, actor)

        def would_release(self, waived, actor):
            with transaction.atomic():
                released = self.try_release(waived, actor)
                transaction.set_rollback(True)
            return released

        def try_release(self, waived, actor):
            try:
                shop.release("S-1", dict.fromkeys(waived, "Accepted"), actor)
            except Refusal:
                seen.add(("refused", *waived))
                return False
            seen.add(("released", *waived))
            mixes = assert_every_step_stands()
            assert not Nonconformance.objects.filter(disposition=None).exists()
            assert not Disposition.objects.filter(decision="scrap").exists()
            assert not Record.objects.filter(by=actor).exists()
            assert "witness" in waived or mixes <= set(
                Coupon.objects.exclude(strength_mpa=None).values_list("mix", flat=True)
            )
            assert "margin" in waived or self.margin
            return True

        def teardown(self):
            try:
                if load_history("S-1").status == "released":
                    assert_every_step_stands()
                if not Disposition.objects.filter(decision="scrap").exists():
                    self.finish()
                verify_travelers()
                verify_rows()
            finally:
                transaction.savepoint_rollback(self.savepoint)

        def finish(self):
            for step in STEPS:
                self.accept_all()
                if load_history("S-1").states[step] != "done":
                    shop.record("S-1", step)
            self.accept_all()
            if load_history("S-1").status != "released":
                shop.release("S-1")
            assert_every_step_stands()
            seen.add("finished")

        def accept_all(self):
            for raised in Nonconformance.objects.filter(disposition=None):
                shop.dispose(raised.pk, "use_as_is")

    quick = settings(
        max_examples=20,
        stateful_step_count=20,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Floor, settings=quick)
    assert {"finished", ("released", "witness"), ("refused", "margin"), ("refused", "witness", "margin")} <= seen
