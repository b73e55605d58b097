"""Writes to lots, instruments and mixes. What a demo sign-in enters is simulated.

Correcting a mix judges its bonds again, so that is in `process.travelers.services.mixes`.
"""

from datetime import date, datetime, timedelta
from typing import TypedDict

from django.db.models import QuerySet
from django.utils import timezone

from process.ledger import services as ledger
from process.ledger.coded import claim_code, find
from process.people.models import User
from process.recipes.models import Recipe
from process.recipes.services import SHIPPED, newest_version
from process.rules.errors import Conflict, Invalid
from process.rules.inputs import clean_code, clean_number, clean_past, clean_text, fold
from process.rules.roles import May, require
from process.supplies.models import Calibration, Instrument, Lot, LotMaterial, Mix

LEAST_WEIGHT_G = 0.001


@ledger.writing()
def add_lot(
    *, code: str, material: str, expires_on: date, description: str = "", product: str = "", actor: User
) -> Lot:
    require(actor, May.MANAGE_SUPPLIES)
    lot = Lot(
        **claim_code(Lot, "code", code),
        material=material,
        expires_on=expires_on,
        description=description,
        product=product,
        simulated=actor.demo,
    )
    ledger.store(lot)
    ledger.append("lot.added", actor=actor, subject=lot, rows=[lot], data={"material": material})
    return lot


@ledger.writing()
def set_quarantine(*, lot: Lot, quarantined: bool, reason: str, actor: User) -> Lot:
    """Put a lot in quarantine, or lift it."""
    require(actor, May.QUARANTINE_LOTS if quarantined else May.LIFT_QUARANTINES)
    reason = clean_text(reason, "reason", required=True)
    changes = ledger.change(lot, quarantined=quarantined, quarantine_reason=reason if quarantined else "")
    if "quarantined" not in changes:
        state = "already in quarantine" if quarantined else "not in quarantine"
        raise Conflict(f"Lot {lot} is {state}.")
    kind = "lot.quarantined" if quarantined else "lot.quarantine_lifted"
    ledger.append(kind, actor=actor, subject=lot, rows=[lot], data={"reason": reason})
    return lot


@ledger.writing()
def set_mix_rejected(*, mix: Mix, rejected: bool, actor: User) -> None:
    """Close a mix's gate as quality rejects it, or open it again. The decision itself has the reason."""
    require(actor, May.DECIDE_VERDICTS)
    if ledger.change(mix, rejected=rejected):
        ledger.append("mix.rejected" if rejected else "mix.rejection_lifted", actor=actor, subject=mix, rows=[mix])


def store_correction(supply: Lot | Instrument | Mix, reason: str, actor: User, **values: object) -> set[str]:
    """Set the values that are not None, and give the names of those that differ. The event holds the old and new."""
    reason = clean_text(reason, "reason", required=True)
    given = {name: value for name, value in values.items() if value is not None}
    changes = ledger.change(supply, **given)
    if not changes:
        raise Invalid("This changes nothing.")
    kind = f"{supply._meta.model_name}.corrected"
    ledger.append(kind, actor=actor, subject=supply, rows=[supply], data={"changes": changes, "reason": reason})
    return set(changes)


def _refuse_if_relied_on(supply: Lot | Instrument, field: str) -> None:
    """Refuse a correction if a gate may have opened on what the supply was said to be.

    A record with a deviation does not stand in the way, because it has been to quality.
    """
    usage = supply.usages.filter(record__correction=None, record__deviation="").order_by("pk").first()
    if usage:
        where = f"Record {usage.record_id} of segment {usage.record.traveler}"
        message = f"{where} relies on the {field} of {supply}. First correct the records that name it."
        raise Conflict(message, field=field, code="in_use")


@ledger.writing()
def correct_lot(
    *,
    lot: Lot,
    reason: str,
    material: str | None = None,
    expires_on: date | None = None,
    description: str | None = None,
    product: str | None = None,
    actor: User,
) -> Lot:
    """Correct what was mistyped for a lot. Work already recorded keeps its verdict on the expiry and product."""
    require(actor, May.MANAGE_SUPPLIES)
    changed = store_correction(
        lot, reason, actor, material=material, expires_on=expires_on, description=description, product=product
    )
    if "material" in changed:
        if mix := lot.mixes.order_by("pk").first():
            raise Conflict(f"Mix {mix} was made from {lot}. First correct its lot.", field="material", code="in_use")
        _refuse_if_relied_on(lot, "material")
    return lot


def _clean_kind(kind: str) -> str:
    """An instrument's kind as a recipe's gate names it: `Laser Tracker` is `laser_tracker`."""
    return "_".join(fold(clean_code(kind, "kind")).split())


@ledger.writing()
def add_instrument(*, code: str, kind: str, calibrated_until: date, description: str = "", actor: User) -> Instrument:
    """Add an instrument, with its first calibration."""
    require(actor, May.MANAGE_SUPPLIES)
    instrument = Instrument(
        **claim_code(Instrument, "code", code),
        kind=_clean_kind(kind),
        description=description,
        calibrated_until=calibrated_until,
        simulated=actor.demo,
    )
    ledger.store(instrument)
    calibration = ledger.store(Calibration(instrument=instrument, calibrated_until=calibrated_until, by=actor))
    data = {"kind": instrument.kind}
    ledger.append("instrument.added", actor=actor, subject=instrument, rows=[instrument, calibration], data=data)
    return instrument


@ledger.writing()
def correct_instrument(
    *, instrument: Instrument, reason: str, kind: str | None = None, description: str | None = None, actor: User
) -> Instrument:
    """Correct what was mistyped for an instrument. A wrong date is corrected by a new calibration."""
    require(actor, May.MANAGE_SUPPLIES)
    if kind is not None:
        kind = _clean_kind(kind)
    changed = store_correction(instrument, reason, actor, kind=kind, description=description)
    if "kind" in changed:
        _refuse_if_relied_on(instrument, "kind")
    return instrument


@ledger.writing()
def calibrate(*, instrument: Instrument, calibrated_until: date, note: str = "", actor: User) -> Calibration:
    """Record a calibration. Its date may be earlier than the last, if the instrument was found out of calibration."""
    require(actor, May.MANAGE_SUPPLIES)
    calibration = Calibration(instrument=instrument, calibrated_until=calibrated_until, note=note, by=actor)
    ledger.store(calibration)
    changes = ledger.change(instrument, calibrated_until=calibrated_until)
    ledger.append(
        "instrument.calibrated", actor=actor, subject=instrument, rows=[instrument, calibration], data=changes
    )
    return calibration


@ledger.writing()
def add_mix(
    *,
    code: str,
    lot: str,
    base_g: float,
    accelerator_g: float,
    mixed_at: datetime | None = None,
    recipe: str = SHIPPED,
    recipe_version: int | None = None,
    actor: User,
) -> Mix:
    """Record a mix. One that is off ratio, or from a bad lot, is a true reading: the bond's gate stops it.

    A `recipe_version` settles its process. Without one, its first bond does.
    """
    require(actor, May.RECORD_MIXES)
    versions = Recipe.objects.filter(code=newest_version(recipe).code)
    columns = mix_columns(versions, recipe_version, lot, base_g, accelerator_g, mixed_at)
    mix = Mix(**claim_code(Mix, "code", code), **columns, by=actor, simulated=actor.demo)
    ledger.store(mix)
    data = {"lot": mix.lot.code, "in_ratio": mix.in_ratio}
    ledger.append("mix.added", actor=actor, subject=mix, rows=[mix], data=data)
    return mix


class MixColumns(TypedDict):
    """The columns of a mix that a correction may change."""

    lot: Lot
    recipe: Recipe
    names_version: bool
    base_g: float
    accelerator_g: float
    mixed_at: datetime
    usable_until: datetime
    in_ratio: bool


def mix_columns(
    versions: QuerySet[Recipe],
    named_version: int | None,
    lot: str,
    base_g: float,
    accelerator_g: float,
    mixed_at: datetime | None,
) -> MixColumns:
    """What was entered for a mix, checked, and what follows from it. `versions` are those of its recipe."""
    adhesive_lot = find(Lot, lot, field="lot")
    if adhesive_lot.material != LotMaterial.ADHESIVE:
        raise Invalid(f"Lot {adhesive_lot} is {adhesive_lot.material}, not adhesive.", field="lot")
    for field, weight in (("base_g", base_g), ("accelerator_g", accelerator_g)):
        if clean_number(weight, field) < LEAST_WEIGHT_G:
            raise Invalid(f"Give a weight of at least {LEAST_WEIGHT_G} g.", field=field)
    mixed_at = clean_past(mixed_at, "mixed_at")
    if named_version is None:
        recipe = _likeliest_version(versions, adhesive_lot, base_g, accelerator_g)
    else:
        recipe = _named_version(versions, named_version)
    adhesive = recipe.definition.adhesive
    return {
        "lot": adhesive_lot,
        "recipe": recipe,
        "names_version": named_version is not None,
        "base_g": base_g,
        "accelerator_g": accelerator_g,
        "mixed_at": mixed_at,
        "usable_until": mixed_at + timedelta(minutes=adhesive.work_life_minutes),
        "in_ratio": adhesive.in_ratio(base_g, accelerator_g),
    }


def _named_version(versions: QuerySet[Recipe], number: int) -> Recipe:
    if version := versions.filter(version=number).first():
        return version
    newest = versions.latest("version")
    raise Invalid(
        f"There is no version {number} of {newest.code}. The newest is {newest.version}.", field="recipe_version"
    )


def _likeliest_version(versions: QuerySet[Recipe], lot: Lot, base_g: float, accelerator_g: float) -> Recipe:
    """The newest version whose ratio the weights meet, or else the newest.

    Of those that they meet, one whose adhesive the lot is comes first. Otherwise the coupons of a leftover lot would
    count for a new adhesive.
    """
    newest_first = list(versions.order_by("-version"))
    met = [version for version in newest_first if version.definition.adhesive.in_ratio(base_g, accelerator_g)]
    of_lot = [version for version in met if not lot.names_other_product(version.definition.adhesive)]
    if not lot.product and len({fold(version.definition.adhesive.name) for version in met}) > 1:
        bonded_as = _adhesives_bonded_as(lot)
        of_lot = [version for version in met if fold(version.definition.adhesive.name) in bonded_as]
    return (of_lot or met or newest_first)[0]


def _adhesives_bonded_as(lot: Lot) -> set[str]:
    """The folded names of the adhesives of the recipe versions under which a lot has bonded pads."""
    followed = lot.mixes.filter(records__correction=None).values("records__traveler__recipe")
    return {fold(version.definition.adhesive.name) for version in Recipe.objects.filter(pk__in=followed)}


def suggest_mix_code() -> str:
    """A free code for a new mix, such as `M-261221-3` for the third mix of that day."""
    stem = f"M-{timezone.localdate():%y%m%d}-"
    taken = set(Mix.objects.filter(key__startswith=fold(stem)).values_list("key", flat=True))
    number = 1
    while fold(f"{stem}{number}") in taken:
        number += 1
    return f"{stem}{number}"
