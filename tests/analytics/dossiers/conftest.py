import pytest

from analytics.limits import snapshots
from analytics.limits.services import set_criteria
from process.ledger.jobs import run_now
from tests.coupons import add_coupon, add_paper_coupons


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
