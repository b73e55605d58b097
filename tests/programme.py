"""A fleet with a standard of sound mixes, driven through the API as quality and its programs would drive it."""

import re
from datetime import timedelta
from random import Random

import numpy as np
import pytest

from analytics.limits.verification import verify_snapshots
from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons
from process.ledger.jobs import run_all
from process.ledger.verification import verify_chain, verify_rows
from process.supplies.models import Lot
from process.travelers.verification import verify_travelers
from tests.factories import PASSWORD, Api, make_lot
from tests.steps import STEPS

SOUND = (13.8, 14.1, 14.4)
WEAK = (9.9, 10.0, 10.2)

# A strength that another fleet must not be told. The seconds of a time, as in 10:15:29.876, are not it.
SECRET_MPA = re.compile(r"(?<!:\d\d:\d)9\.876")


def sound_strengths(count, seed=1):
    """The quantiles of a Weibull distribution with a mean of 14 MPa and a deviation of 0.6, shuffled."""
    shares = (np.arange(count) + 0.5) / count
    strengths = np.round(14.26 * (-np.log1p(-shares)) ** (1 / 30), 3).tolist()
    Random(seed).shuffle(strengths)
    return strengths


class Programme:
    """Each method that changes something also runs the background jobs."""

    def __init__(self, shop, fleet=None):
        self.shop, self.fleet = shop, fleet or shop.fleet
        self.quality, self.engineer = Api(shop.quality), Api(shop.engineer)
        self.at = f"fleets/{self.fleet.code}/"

    def sent(self, response, status=201):
        assert response.status_code == status, response.content
        run_all()
        return response.json()

    def settings(self, by=None, **values):
        self.sent((by or self.engineer).patch(f"{self.at}strength-settings/", {**values, "reason": "Design"}), 200)

    def new_mix(self, code, lot="AD-1", **more):
        if not Lot.objects.filter(code=lot).exists():
            make_lot(self.shop.engineer, lot)
        self.shop.clock += timedelta(minutes=1)
        return self.shop.mix(code=code, lot=lot, **more).code

    def enter(self, mix, strengths, **more):
        """Enter tensile coupons without running the jobs, and give their serials."""
        serials = [f"C{next(self.shop.numbers)}" for _ in strengths]
        values = {"load": "tensile", "geometry": "butt", "mix": mix, **more}
        entries = [
            CouponEntry(serial, strength_mpa=each, **values) for serial, each in zip(serials, strengths, strict=True)
        ]
        record_coupons(fleet=self.fleet, entries=entries, confirm_units=True, actor=self.shop.engineer)
        return serials

    def coupons(self, mix, strengths, **more):
        serials = self.enter(mix, strengths, **more)
        run_all()
        return serials

    def standard(self, mixes=15, each=4, lot="AD-1", **more):
        strengths = sound_strengths(mixes * each)
        for number in range(mixes):
            self.enter(self.new_mix(f"{lot}-{number}", lot), strengths[number * each :][:each], **more)
        run_all()

    def segment(self, serial, strengths=SOUND, *, lot="AD-1", mix=None, **more):
        """A finished segment, bonded from mix `M-{serial}` unless another is named. Gives its witnesses' serials."""
        shop = self.shop
        shop.fleet = self.fleet
        if serial != "S-1":
            shop.start(serial)
        for step in STEPS:
            bond = {"mix": (mix := mix or self.new_mix(f"M-{serial}", lot))} if step == "bond" else {}
            shop.record(serial, step, **bond)
        return self.coupons(mix, strengths, **more) if strengths else run_all()

    def limits(self):
        limits = self.quality.get(f"{self.at}limits/").json()
        assert not limits["stale"]
        return limits

    def limit(self):
        return self.limits()["loads"][0]["limit_mpa"]

    def counted(self):
        return self.limits()["snapshot"]["coupons"]

    def doubts(self, code=None):
        """The open ones."""
        return [each for each in self.limits()["doubts"] if each["open"] and code in (None, each["code"])]

    def answer(self, code, by=None):
        [doubt] = self.doubts(code)
        return (by or self.quality).post(f"{self.at}doubts/{doubt['id']}/answer/", {"reason": "Looked into"})

    def mix(self, code):
        [row] = self.quality.get(f"{self.at}mix-verdicts/", mix=code).json()["results"]
        return row

    def verdict(self, code):
        return self.mix(code)["verdict"]

    def lot(self, code):
        [row] = self.quality.get(f"{self.at}lot-verdicts/", lot=code).json()["results"]
        return row

    def decide(self, mix, decision, status=201):
        body = {"decision": decision, "reason": "Decided"}
        return self.sent(self.quality.post(f"{self.at}mix-verdicts/{mix}/decision/", body), status)

    def decide_lot(self, lot, decision, status=201):
        body = {"lot": lot, "decision": decision, "reason": "Decided"}
        return self.sent(self.quality.post(f"{self.at}lot-verdicts/", body), status)

    def exclude(self, *serials):
        for serial in serials:
            self.sent(self.quality.post(f"{self.at}coupons/{serial}/exclusion/", {"reason": "Off its axis"}))

    def state(self, serial):
        return self.quality.get(f"segments/{serial}/release/").json()

    def unmet(self, serial):
        return [rule["key"] for rule in self.state(serial)["rules"] if not rule["passed"]]

    def release(self, serial, *waived):
        body = {"password": PASSWORD, "waivers": dict.fromkeys(waived, "Accepted")}
        return self.sent(self.quality.post(f"segments/{serial}/release/", body))

    def flags(self, serial):
        """The causes of the open flags on a segment's newest release."""
        return [flag["cause"] for flag in self.state(serial)["releases"][-1]["flags"] if not flag["reviewed_at"]]

    def holds(self, serial):
        return self.quality.get("nonconformances/", segment=serial, status="open").json()["results"]

    def today(self, kind):
        groups = self.quality.get("today/", kind=kind).json()["groups"]
        return [matter["subject"] for group in groups for matter in group["matters"]]


@pytest.fixture
def bare(shop):
    """SECTOR, with a design stress of 0.5 MPa and no coupon. Whatever a test does, `verify` passes afterwards."""
    made = Programme(shop)
    made.settings(tensile_stress_mpa=0.5)
    yield made
    for verify in (verify_chain, verify_rows, verify_travelers, verify_snapshots):
        verify()


@pytest.fixture
def programme(bare):
    """With 60 sound coupons in 15 mixes of lot AD-1."""
    bare.standard()
    assert bare.limits()["verdict"] == "enough"
    return bare
