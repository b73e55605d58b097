"""Coupons for tests, entered through the real service."""

from datetime import date

from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons
from process.supplies.models import Lot
from process.supplies.services import add_lot, add_mix

# Hu et al. 2024, in MPa.
PAPER = {
    ("tensile", "butt"): [13.2, 14.3, 14.5, 14.4, 13.0, 14.8],
    ("shear", "double-lap"): [11.4, 11.4, 11.1, 12.2, 12.2, 12.0],
}


def add_coupon(fleet, actor, serial, strength_mpa=None, *, reason="", confirm_units=False, **more):
    entry = CouponEntry(serial, **{"load": "tensile", "geometry": "butt", "strength_mpa": strength_mpa, **more})
    batch = record_coupons(fleet=fleet, entries=[entry], reason=reason, confirm_units=confirm_units, actor=actor)
    return batch.coupons[0]


def add_paper_coupons(fleet, actor, mix=None, prefix=""):
    """Store the paper's coupons, as T1 to T6 and S1 to S6."""
    entries = [
        CouponEntry(f"{prefix}{load[0].upper()}{number}", load, geometry, strength, mix=mix)
        for (load, geometry), strengths in PAPER.items()
        for number, strength in enumerate(strengths, 1)
    ]
    return record_coupons(fleet=fleet, entries=entries, actor=actor).coupons


def make_mix(engineer, operator, code, lot="ADH-1", **more):
    if not Lot.objects.filter(code=lot).exists():
        add_lot(code=lot, material="adhesive", expires_on=date(2100, 1, 1), actor=engineer)
    return add_mix(code=code, lot=lot, base_g=50, accelerator_g=70, **more, actor=operator)
