"""Correcting a mix, and carrying that through to the bonds that were made from it."""

from datetime import datetime

from django.db.models import Q

from process.ledger import services as ledger
from process.people.models import User
from process.recipes.models import Recipe
from process.rules import wording
from process.rules.errors import Invalid
from process.rules.inputs import TEXT_LENGTH
from process.rules.roles import May, require
from process.supplies.models import Mix
from process.supplies.services import mix_columns, store_correction
from process.travelers import gates
from process.travelers.history import History, each_history, segments
from process.travelers.mix_processes import announcing_processes
from process.travelers.services import holding, storing
from process.travelers.services.rejudging import rejudge, restatement


@ledger.writing()
def correct_mix(
    *,
    mix: Mix,
    reason: str,
    lot: str | None = None,
    base_g: float | None = None,
    accelerator_g: float | None = None,
    mixed_at: datetime | None = None,
    recipe_version: int | None = None,
    actor: User,
) -> list[int]:
    """Correct a mix and the bonds made from it. Give only what changes.

    It gives the ids of the nonconformances raised for bonds that a gate would have stopped.
    """
    require(actor, May.CORRECT_RECORDS)
    was = Mix.objects.select_related("lot", "recipe").get(pk=mix.pk)
    versions = Recipe.objects.filter(code=was.recipe.code)
    if recipe_version is None and was.names_version:
        recipe_version = was.recipe.version
    if recipe_version is None:
        # It cannot have been weighed for a version that came later.
        versions = versions.filter(Q(published_at__lte=was.entered_at) | Q(pk=was.recipe_id))
    columns = mix_columns(
        versions,
        recipe_version,
        was.lot.code if lot is None else lot,
        was.base_g if base_g is None else base_g,
        was.accelerator_g if accelerator_g is None else accelerator_g,
        mixed_at or was.mixed_at,
    )
    mix.refresh_from_db()
    with announcing_processes([mix], actor):
        store_correction(mix, reason, actor, **columns)
    reason = f"Follows from the correction of mix {mix}: {reason}"[:TEXT_LENGTH]
    bonded = segments().filter(traveler__in=mix.records.filter(correction=None).values("traveler"))
    return [raised for history in each_history(bonded) for raised in _judge_bonds(history, was, mix, reason, actor)]


def _judge_bonds(history: History, was: Mix, mix: Mix, reason: str, actor: User) -> list[int]:
    """Give each bond of the mix a correction of its own, which shows on the traveler and flags a release."""
    version, before = history.traveler.recipe, history.progress
    holds_before = len(history.holds)
    bonds = [
        record for record in history.records if record.mix_id == mix.pk and record.pads and not record.corrected_by
    ]
    for old in bonds:
        at = old.performed_at
        if at < mix.mixed_at:
            work = f"record {old.id} of segment {history.segment} used it, at {wording.moment(at)}"
            raise Invalid(f"Is after {work}.", field="mixed_at")
        rejudge(history, actor, reason, restatement(history, old, actor, reason))
        closed = gates.newly_closed(gates.mix_gates(mix, version, at), gates.mix_gates(was, version, at))
        if closed and before.unreworked_pads(old) and not history.is_scrapped:
            holding.hold_for_gates(history, old, reason, closed, actor)
    storing.refresh(history)
    return [hold.id for hold in history.holds[holds_before:]]
