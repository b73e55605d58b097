import pytest

from analytics.limits import snapshots
from analytics.limits.services import set_criteria
from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons
from process.ledger.jobs import run_now
from tests.coupons import add_coupon, add_paper_coupons

# The worked example of `fleet_mixes`, in MPa.
MIXES = {
    "A": [13.2, 14.3, 14.5, 14.4],
    "B": [13.0, 13.6, 12.8],
    "C": [14.8, 15.1, 14.2, 14.9, 15.4],
    "D": [13.9, 14.1],
    "E": [14.6, 13.7, 14.0],
    "F": [13.1, 13.8, 13.5],
}


@pytest.fixture(autouse=True)
def own_folders(settings, tmp_path):
    settings.PACKAGES_DIR = tmp_path / "packages"
    settings.ATTACHMENTS_DIR = tmp_path / "attachments"


@pytest.fixture
def released(shop):
    """S-1, released on the paper's coupons. Pad A07 was too thin, and was bonded again from mix M-2."""
    shop.run("S-1", before="locate")
    shop.record("S-1", "locate", at_pads={"A03": {"dx_mm": 0.111}})
    shop.correct("S-1", "locate", at_pads={"A03": {"dx_mm": -0.077}})
    shop.run("S-1", before="inspect")
    [thin] = shop.record("S-1", "inspect", at_pads={"A07": {"bondline_mm": 0.173}}).raised
    shop.dispose(thin, "rework", step="clean")
    shop.run("S-1", before="bond")
    shop.record("S-1", "bond", values={"room_temperature_c": 19.5})
    shop.record("S-1", "cure")
    shop.record("S-1", "inspect", at_pads={"A07": {"bondline_mm": 0.262}})
    add_paper_coupons(shop.fleet, shop.operator, mix="M-1")
    add_coupon(shop.fleet, shop.operator, "W-2", mix="M-2")
    stresses = {"tensile_stress_mpa": 0.5, "shear_stress_mpa": 0.5}
    set_criteria(fleet=shop.fleet, **stresses, governing=["hu2024"], reason="Design", actor=shop.engineer)
    run_now(snapshots.JOB)
    shop.release("S-1", waivers={"witness": "W-2 is still curing"})
    return shop


@pytest.fixture
def six_mixes(shop):
    """Mixes A to F have their tensile witnesses, A1 and so on. S-1 is bonded from B, and S-2 from C."""
    shop.start("S-2")
    for serial in ("S-1", "S-2"):
        shop.run(serial, before="bond")
    for code in MIXES:
        shop.mix(code=code)
    shop.record("S-1", "bond", mix="B")
    shop.record("S-2", "bond", mix="C")
    entries = [
        CouponEntry(f"{code}{number}", "tensile", "butt", strength, mix=code)
        for code, strengths in MIXES.items()
        for number, strength in enumerate(strengths, 1)
    ]
    record_coupons(fleet=shop.fleet, entries=entries, actor=shop.operator)
    set_criteria(fleet=shop.fleet, tensile_stress_mpa=0.5, reason="From the model", actor=shop.engineer)
    run_now(snapshots.JOB)
    return shop
